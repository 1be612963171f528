// eigenpack/lapacke: LAPACK's routines with LAPACKE's argument lists. `npm run generate` lists them from table/.
export * from './generated/c.js';
export { COL_MAJOR as LAPACK_COL_MAJOR, type Layout, ROW_MAJOR as LAPACK_ROW_MAJOR } from './layout.js';
