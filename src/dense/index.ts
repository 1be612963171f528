// Dense eigenproblems, in their blocking forms.
import { blocking } from '../runtime/runners.js';
import { eigBatchTask, eighBatchTask } from './batch.js';
import { condeigTask } from './condeig.js';
import { eigTask, eigvalsTask } from './eig.js';
import { eighTask, eighTridiagonalTask } from './eigh.js';
import { hessenbergTask } from './hessenberg.js';
import { ordqzTask, ordschurTask, qzTask, schurTask } from './schur.js';
import { singularValuesTask } from './svd.js';

export type { Batch, BatchOptions, EigBatchResult, EighBatchResult } from './batch.js';
export type { CondeigOptions, CondeigResult } from './condeig.js';
export type { Balance, EigOptions, EigResult, EigvalsOptions } from './eig.js';
export type { EighOptions, EighResult, EighTridiagonalOptions } from './eigh.js';
export type { HessenbergOptions, HessenbergResult } from './hessenberg.js';
export { type QrIterationsOptions, type QrStep, qrIterations } from './qr/iterations.js';
export type { QzResult, SchurOptions, SchurResult } from './schur.js';
export type { Select } from './select.js';
export type { SvdOptions, SvdResult } from './svd.js';

/**
 * All eigenvalues and eigenvectors of a square matrix, A x = λ x, or of a pencil, A x = λ B x.
 *
 * The values come by ascending real part, with a conjugate pair adjacent. The vectors are complex whatever the input,
 * with 2-norm 1 and their largest component real and positive.
 *
 * @example
 * const { values, vectors } = eig([[0, 1], [-2, -3]]);
 * values.get(0); // { re: -2, im: 0 }
 * vectors.column(0); // its eigenvector
 */
export const eig = blocking(eigTask);

/**
 * The eigenvalues that {@link eig} finds, without the vectors.
 *
 * @example
 * eigvals([[1, 2], [3, 4]], { B: [[1, 0], [0, 0]] }); // -0.5 and Infinity
 */
export const eigvals = blocking(eigvalsTask);

/**
 * Eigenvalues and orthonormal eigenvectors of a symmetric or Hermitian matrix, or of a pencil whose B is also positive
 * definite: all of them, or those chosen by `index` or `interval`. A narrow `BandMatrix` is solved in band form.
 *
 * @example
 * eigh([[2, 1], [1, 2]]).values; // Float64Array [1, 3]
 * eigh(K, { B: M, index: [0, 4] }); // the five lowest modes
 */
export const eigh = blocking(eighTask);

/**
 * As {@link eigh}, for the real symmetric tridiagonal matrix with diagonal `d` and off-diagonal `e`.
 *
 * @example
 * eighTridiagonal([2, 2, 2], [-1, -1], { interval: [0, 1] }).values; // Float64Array [2 − √2]
 */
export const eighTridiagonal = blocking(eighTridiagonalTask);

/**
 * The singular value decomposition A = U diag(values) Vᴴ of a matrix of any shape, with descending values.
 *
 * @example
 * const { values, U, V } = svd([[3, 0], [4, 5]]); // values: √45, √5
 */
export const svd = blocking(singularValuesTask, 'svd');

/**
 * As {@link eigh} for each of many small matrices of one order, which lie end to end in `data`, each by columns.
 *
 * @example
 * eighBatch({ n: 2, data: [2, 1, 1, 2, 5, 0, 0, 4] }).values; // Float64Array [1, 3, 4, 5]
 */
export const eighBatch = blocking(eighBatchTask);

/**
 * As {@link eig} for each of many small matrices of one order, which lie end to end in `data`, each by columns.
 *
 * @example
 * const { values, vectors } = eigBatch({ n: 2, data: [0, 1, -1, 0, 1, 0, 2, 3] }); // i, −i, 1, 3
 * vectors.column(3); // the second matrix's vector for 3
 */
export const eigBatch = blocking(eigBatchTask);

/**
 * The Hessenberg form A = Q H Qᴴ, or with `B` the Hessenberg-triangular form A = Q H Zᴴ, B = Q T Zᴴ.
 *
 * @example
 * const { H, Q } = hessenberg([[1, 2, 3], [4, 5, 6], [7, 8, 10]]);
 * H.get(2, 0); // 0
 */
export const hessenberg = blocking(hessenbergTask);

/**
 * The Schur form A = Z T Zᴴ, with the selected eigenvalues first. A real form never splits a conjugate pair: selecting
 * either value selects both.
 *
 * @example
 * const { Z, selected } = schur([[1, 2], [3, -4]], { select: 'lhp' });
 * // The first `selected` columns of Z span the stable subspace.
 */
export const schur = blocking(schurTask);

/**
 * The generalized Schur form A = Q S Zᴴ, B = Q T Zᴴ, with the selected eigenvalues first.
 *
 * @example
 * const { values, selected } = qz(A, B, { select: ({ re }) => Number.isFinite(re) }); // infinite values last
 */
export const qz = blocking(qzTask);

/**
 * A copy of a Schur form, reordered so that the selected eigenvalues come first.
 *
 * @example
 * ordschur(schur([[1, 2], [0, 3]]), [false, true]).values; // 3, 1
 */
export const ordschur = blocking(ordschurTask);

/**
 * A copy of a generalized Schur form, reordered so that the selected eigenvalues come first.
 *
 * @example
 * const stable = ordqz(qz(A, B), 'iuc');
 */
export const ordqz = blocking(ordqzTask);

/**
 * The eigenvalues of a matrix or pencil, with reciprocal condition numbers and error bounds for them and their vectors.
 *
 * @example
 * const { values, valueErrors } = condeig([[1, 1e6], [0, 2]]); // each is known to about 2e-4
 */
export const condeig = blocking(condeigTask);
