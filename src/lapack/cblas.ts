// eigenpack/cblas: the BLAS with CBLAS's argument lists. `npm run generate` lists them from table/blas.ts.
export * from './generated/cblas.js';
export { COL_MAJOR as CblasColMajor, type Layout, ROW_MAJOR as CblasRowMajor } from './layout.js';

export const CblasNoTrans = 111;
export const CblasTrans = 112;
export const CblasConjTrans = 113;
export const CblasUpper = 121;
export const CblasLower = 122;
export const CblasNonUnit = 131;
export const CblasUnit = 132;
export const CblasLeft = 141;
export const CblasRight = 142;
