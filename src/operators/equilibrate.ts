// Scalings of rows and columns that take the units out of a problem. native/operators/equilibrate.h has the method.

import { abs, ZERO } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { type Handle, kernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';
import type { NativeMatrix } from './native-matrix.js';

/** Entry (i, j) of each term is multiplied by 2^(rows[i] + cols[j]), which is exact. See `NativeMatrix.scaled`. */
export interface Scaling {
  rows: Int32Array;
  cols: Int32Array;
  /** Whether it makes the one-way links between diagonal blocks negligible. That keeps the values, but not the vectors. */
  decouples: boolean;
}

const findScaling = kernel<
  [n: number, A: Handle, B: Handle | undefined, ratio: number, near: Complex, leadsWithA: boolean, hermitian: boolean],
  Scaling | undefined
>('sparse.equilibrate');
const typicalRatio = kernel<[n: number, A: Handle, B: Handle | undefined], number>('sparse.typicalRatio');
const scale = kernel<[x: Float64Array, exponents: Int32Array, normalize: boolean]>('sparse.scaleVector');

/** Where each equation of A − λB belongs, if they are not in the order of the unknowns. */
export const alignRows = kernel<[n: number, A: Handle, B: Handle], Int32Array | undefined>('sparse.alignRows');

/** Near a given λ the entries of A − λB decide the scaling, except where those of λB are this many times larger. */
const CANCELLATION = 16;

/**
 * The scaling of A − λB that suits the eigenvalues `near` a point, or all, or undefined if it needs none. It brings the
 * diagonal of B to 1, or that of A if it `leadsWithA`, and is a congruence if `hermitian`.
 */
export function* equilibrate(
  A: NativeMatrix,
  B: NativeMatrix | undefined,
  { near, leadsWithA, hermitian }: { near?: Complex; leadsWithA: boolean; hermitian: boolean },
): Task<Scaling | undefined> {
  const typical = yield* typicalRatio(A.rows, A, B);
  const point = B && !hermitian ? near : undefined;
  const ratio = point ? (typical + abs(point)) / CANCELLATION : typical;
  if (!(ratio > 0 && Number.isFinite(ratio + 1 / ratio))) return undefined;
  return yield* findScaling(A.rows, A, B, ratio, point ?? ZERO, leadsWithA, hermitian);
}

/** Turns an eigenvector of the scaled problem into one of the given problem. Its length is arbitrary unless `exact`. */
export function unscaleVector(x: Float64Array, { cols }: Pick<Scaling, 'cols'>, exact = false): Task<void> {
  return scale(x, cols, !exact);
}

/** The reverse, for a start vector. */
export function scaleVector(x: Float64Array, { cols }: Pick<Scaling, 'cols'>): Task<void> {
  return scale(
    x,
    cols.map((exponent) => -exponent),
    true,
  );
}
