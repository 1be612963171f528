// eigenpack/lapacke/promises: the routines of eigenpack/lapacke, off the event loop.
export * from './generated/promises.js';
export { COL_MAJOR as LAPACK_COL_MAJOR, type Layout, ROW_MAJOR as LAPACK_ROW_MAJOR } from './layout.js';
