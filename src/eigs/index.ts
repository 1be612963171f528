import { blocking } from '../runtime/runners.js';
import { svdsTask } from '../svds/svds.js';
import { eigsTask } from './eigs.js';
import { eigshTask } from './eigsh.js';

export type {
  AdjointableOperator,
  EigshOptions,
  EigshResult,
  EigsOptions,
  EigsResult,
  IterationOptions,
  IterationProgress,
  IterationStats,
  SvdsOptions,
  SvdsResult,
} from '../spectrum/types.js';

/**
 * A few eigenvalues and eigenvectors of a large matrix, operator or pencil, most wanted first and counted with their
 * multiplicity. Each pair's backward error is checked on the problem as given.
 *
 * @example
 * const A = SparseMatrix.diagonals(1000, { [-1]: -1.01, 0: 2, 1: -0.99 });
 * const { values, vectors, residuals } = eigs(A, { k: 4, sigma: 0 }); // the four nearest 0
 */
export const eigs = blocking(eigsTask);

/**
 * A few eigenvalues of a large real symmetric or complex Hermitian problem. The values are real, and the vectors are
 * orthonormal, or B-orthonormal.
 *
 * @example
 * const K = SparseMatrix.diagonals(1000, { [-1]: -1, 0: 2, 1: -1 });
 * const M = SparseMatrix.diagonals(1000, { [-1]: 1, 0: 4, 1: 1 });
 * const { values, vectors } = eigsh(K, { B: M, k: 3, which: 'SM' }); // the lowest modes
 */
export const eigsh = blocking(eigshTask);

/**
 * A few singular values and vectors of a large matrix or operator of any shape, most wanted first.
 *
 * @example
 * const A = SparseMatrix.diagonals(1000, { 0: Array.from({ length: 1000 }, (_, i) => i), 1: 1 });
 * const { values, U, V } = svds(A, { k: 3 }); // A V = U diag(values)
 */
export const svds = blocking(svdsTask);
