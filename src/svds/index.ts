import { blocking } from '../runtime/runners.js';
import { svdsTask } from './svds.js';

export type { AdjointableOperator, SvdsOptions, SvdsResult } from './types.js';

/**
 * A few singular values and vectors of a large matrix or operator of any shape, most wanted first.
 *
 * @example
 * const A = SparseMatrix.diagonals(1000, { 0: Array.from({ length: 1000 }, (_, i) => i), 1: 1 });
 * const { values, U, V } = svds(A, { k: 3 }); // A V = U diag(values)
 */
export const svds = blocking(svdsTask);
