// Type-checked against the tarball, as an ES module and as CommonJS.
import {
  type Complex,
  type ComplexVector,
  EigenpackError,
  eig,
  eigh,
  eigs,
  Matrix,
  readMatrix,
  SparseMatrix,
  svd,
} from 'eigenpack';
import { Arpack } from 'eigenpack/arpack';
import { zdotc } from 'eigenpack/blas';
import { CblasRowMajor, CblasUpper, dsyr } from 'eigenpack/cblas';
import * as cluster from 'eigenpack/cluster';
import { dsyev } from 'eigenpack/lapack';
import { dgesv } from 'eigenpack/lapacke';
import { dpotrf } from 'eigenpack/lapacke/promises';
import * as nag from 'eigenpack/nag';
import * as promises from 'eigenpack/promises';

const real = Matrix.from([
  [2, 1],
  [1, 2],
]);
const complex = Matrix.from([[{ re: 1, im: 0 }]]);

export const entry: number = real.get(0, 0);
export const zero: number = new Matrix({ rows: 1, cols: 1 }).get(0, 0);
export const complexZero: Complex = new Matrix({ rows: 1, cols: 1, dtype: 'complex128' }).get(0, 0);
export const complexEntry: Complex = complex.get(0, 0);
export const values: ComplexVector = eigs(SparseMatrix.identity(9), { k: 2, sigma: { re: 0, im: 1 } }).values;
export const component: Complex = eig(real).vectors.get(0, 0);
export const realComponent: number = eigh(real).vectors.get(0, 0);
export const later: Promise<Float64Array> = promises
  .eigh(real, { signal: AbortSignal.timeout(10) })
  .then((r) => r.values);
export const info: number = dsyev('N', 'U', 2, real.data, 2, new Float64Array(2), new Float64Array(8), 8);
export const dot: Complex = zdotc(1, real.data, 1, real.data, 1);
export const factored: Promise<number> = dpotrf('row-major', 'U', 2, real.data, 2);
dsyr(CblasRowMajor, CblasUpper, 2, 1, new Float64Array(2), 1, real.data, 2);
export const layers = [dgesv, Arpack, nag.f12an, cluster.eigsh];

// @ts-expect-error: there is no such option.
eig(real, { vector: true });
// @ts-expect-error: 111 is a transposition, not a triangle.
dsyr(CblasRowMajor, 111, 2, 1, new Float64Array(2), 1, real.data, 2);
// @ts-expect-error: dsyev works in double precision.
dsyev('N', 'U', 2, new Float32Array(4), 2, new Float64Array(2), new Float64Array(8), 8);

export function fromFile(path: string): number[][] {
  const stored = readMatrix(path);
  const either: unknown[][] = stored.transpose().multiply(stored).add(stored).scale(2).toArray();
  if (stored.dtype === 'complex128') return stored.toArray().map((row) => row.map(({ re }) => re + either.length));
  const product: Float64Array = stored.multiply(stored.diagonal());
  return svd(stored).V.scale(product[0]).toArray();
}

export function convergedOf(error: unknown): number {
  return error instanceof EigenpackError ? (error.partial?.values.length ?? 0) : 0;
}
