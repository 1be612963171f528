// eigenpack/blas: the BLAS with their Fortran argument lists. `npm run generate` lists them from table/blas.ts.
export * from './generated/blas.js';
