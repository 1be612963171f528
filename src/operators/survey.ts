// What a pass or two over a Hermitian matrix tell of its lowest eigenvalues' cost. See native/operators/survey.h.
import { type Handle, kernel } from '../runtime/kernel.js';

/** Of a pencil (a·A, b·B). */
export interface Diagonals {
  /** Of aᵢᵢ/bᵢᵢ. The lowest eigenvalue is no greater than the least. */
  leastRatio: number;
  meanRatio: number;
  greatestRatio: number;
  /** Gershgorin's bound from below on the eigenvalues of a·A alone. */
  floor: number;
}

/** Of the level sets of a sparse matrix's graph. */
export interface Levels {
  depth: number;
  /** About the operations of a Cholesky factorization, and the entries of its factor. */
  work: number;
  entries: number;
}

type Vector = Float64Array;

/** Fills those of the three arrays that are not empty. */
export const diagonalsOf = kernel<
  [A: Handle, a: number, B: Handle | undefined, b: number, excess: Vector, masses: Vector, sums: Vector],
  Diagonals
>('sparse.diagonals');

export const levelsOf = kernel<[A: Handle], Levels>('sparse.levels');

/** Whether a graph of order n is as deep as a mesh of up to four dimensions. Multigrid needs that, and small worlds lack it. */
export function isMesh({ depth }: Levels, n: number): boolean {
  return depth >= n ** (1 / 4);
}
