import { blocking } from '../runtime/runners.js';
import { countEigsTask } from './count.js';
import { eigsTask } from './eigs.js';
import { eigshTask } from './eigsh.js';

export type { IterationOptions, IterationProgress, IterationStats } from '../spectrum/types.js';
export type { CountEigsOptions, CountEigsResult } from './count.js';
export type { EigshOptions, EigshResult, EigsOptions, EigsResult } from './types.js';

/**
 * A few eigenvalues and eigenvectors of a large matrix, operator or pencil, most wanted first and counted with their
 * multiplicity. Each pair's backward error is checked on the problem as given.
 *
 * @example
 * const A = SparseMatrix.diagonals(1000, { [-1]: -1.01, 0: 2, 1: -0.99 });
 * const { values, vectors, residuals } = eigs(A, { k: 4, sigma: 0 }); // the four nearest 0
 * const all = eigs(A, { region: { center: 0, radius: 0.01 }, left: true }); // with conditions and valueErrors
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
 * How many eigenvalues of a large matrix or pencil lie in a part of the spectrum, without computing them.
 *
 * @example
 * const K = SparseMatrix.diagonals(1000, { [-1]: -1, 0: 2, 1: -1 });
 * const { count } = countEigs(K, { interval: [0, 0.01] }); // 31
 * countEigs(K, { region: { center: 0, radius: 0.01 } }); // the same, and for any pencil
 */
export const countEigs = blocking(countEigsTask);
