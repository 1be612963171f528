// Scalings of rows and columns that take the units out of a problem. native/operators/equilibrate.h has the method.
import { type Handle, kernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';
import type { Term } from './factor.js';

/** Entry (i, j) of each term is multiplied by 2^(rows[i] + cols[j]), which is exact. See `NativeMatrix.scaled`. */
export interface Scaling {
  rows: Int32Array;
  cols: Int32Array;
}

type Operand = Handle | undefined;
const findScaling = kernel<
  [n: number, terms: Operand[], weights: Float64Array, leading: number, hermitian: boolean],
  Scaling | undefined
>('sparse.equilibrate');
const ratio = kernel<[n: number, A: Operand, B: Operand], number>('sparse.typicalRatio');
const scale = kernel<[x: Float64Array, exponents: Int32Array, normalize: boolean]>('sparse.scaleVector');

const handleOf = (term: Term): Operand => (term === 'identity' ? undefined : term);

/**
 * The scaling of Σ fₜ(λ)·terms[t], where |fₜ| is typically weights[t], or undefined if it needs none. It brings to 1 the
 * diagonal of the `leading` term, or else of the whole sum, and is a congruence if `hermitian`.
 */
export function equilibrate(
  n: number,
  terms: readonly Term[],
  weights: readonly number[],
  { leading = -1, hermitian = false } = {},
): Task<Scaling | undefined> {
  return findScaling(n, terms.map(handleOf), Float64Array.from(weights), leading, hermitian);
}

/** The typical size of the eigenvalues of A − λB, by a measure that no scaling changes. It is 0 if A or B is. */
export function typicalRatio(n: number, A: Term, B: Term): Task<number> {
  return ratio(n, handleOf(A), handleOf(B));
}

/** Turns an eigenvector of the scaled problem into one of the given problem. Its length is arbitrary unless `exact`. */
export function unscaleVector(x: Float64Array, { cols }: Scaling, exact = false): Task<void> {
  return scale(x, cols, !exact);
}

/** The reverse, for a start vector. */
export function scaleVector(x: Float64Array, { cols }: Scaling): Task<void> {
  return scale(
    x,
    cols.map((exponent) => -exponent),
    true,
  );
}
