import { blocking } from '../runtime/runners.js';
import { delayEigsTask } from './delay-eigs.js';
import { nonlinearEigsTask } from './nonlinear-eigs.js';
import { corkTask, polyeigsTask, rationalKrylovTask } from './pencil-eigs.js';
import { polyeigTask } from './polynomial/polyeig.js';

export type { Region } from '../spectrum/region.js';
export { complex } from './complex.js';
export type { CorkStats } from './cork/options.js';
export type { CorkResult } from './cork/result.js';
export type { DelayEigsOptions, DelaySystem } from './delay-eigs.js';
export type { NonlinearEigsOptions, NonlinearFunction, NonlinearTerm } from './nonlinear-eigs.js';
export type { CorkOptions, PolyeigsOptions, RationalKrylovOptions, StructuredPencil } from './pencil-eigs.js';
export type { PolyeigOptions, PolyeigResult } from './polynomial/polyeig.js';
export type { PolynomialBasis } from './problem/bases.js';
export type { LowRankFactors } from './problem/factored.js';

/**
 * All d·n eigenvalues of the matrix polynomial A₀ + λA₁ + … + λᵈA_d, with backward errors and condition numbers.
 * A singular A₀ gives values that are exactly 0, and a singular A_d infinite ones.
 *
 * @example
 * const K = [[2, -1], [-1, 2]], C = [[0.1, 0], [0, 0.1]], M = [[1, 0], [0, 1]];
 * const { values, vectors } = polyeig([K, C, M]); // (K + λC + λ²M) x = 0
 */
export const polyeig = blocking(polyeigTask);

/**
 * The k eigenvalues of a large, sparse matrix polynomial that are nearest `sigma`.
 *
 * @example
 * const K = SparseMatrix.diagonals(10000, { [-1]: -1, 0: 2, 1: -1 }), M = SparseMatrix.identity(10000);
 * const { values } = polyeigs([K, K, M], { k: 4, sigma: { re: 0, im: 0.1 } });
 */
export const polyeigs = blocking(polyeigsTask);

/**
 * k characteristic roots of the delay system E x′(t) = A0 x(t) + Σ Aᵢ x(t − τᵢ): the nearest to `sigma`, or with
 * `which: 'LR'` the rightmost.
 *
 * @example
 * // x′(t) = −x(t − 1)
 * const { values } = delayEigs({ A0: [[0]], delays: [{ tau: 1, matrix: [[-1]] }] }, { which: 'LR', k: 4 });
 */
export const delayEigs = blocking(delayEigsTask);

/**
 * Every eigenvalue of T(λ) in a region, with its multiplicity. T is given by the terms of Σ fᵢ(λ)·Aᵢ, or as `{ n, at }`.
 * It throws `ERR_NO_APPROXIMATION` if T has a singularity there that is not a pole, and
 * `ERR_NO_CONVERGENCE` if it cannot be sure that it has them all.
 *
 * @example
 * const { values } = nonlinearEigs(
 *   [
 *     { matrix: [[2, 1], [1, 3]], f: () => 1 },
 *     { matrix: [[-1, 0], [0, -1]], f: complex.exp },
 *   ],
 *   { region: { center: 0, radius: 8 } },
 * );
 */
export const nonlinearEigs = blocking(nonlinearEigsTask);

/**
 * The compact rational Krylov method on a structured pencil of your own: first block row Aᵢ − λBᵢ, and below it
 * (M − λN) ⊗ I. The vectors have length n: they belong to the problem that the pencil linearizes.
 *
 * @example
 * // K + λC + λ²I in companion form
 * const { values } = cork({ A: [K, C], B: [zero, minusI], M: [[0, 1]], N: [[1, 0]] }, { k: 4, shifts: [1, 2] });
 */
export const cork = blocking(corkTask);

/**
 * The k eigenvalues of A x = λ B x that are nearest the shifts, from one Krylov space that uses each shift in turn.
 *
 * @example
 * const A = SparseMatrix.diagonals(1000, { [-1]: -1, 0: 2, 1: -1 });
 * const { values } = rationalKrylov(A, { k: 6, shifts: [0.5, 2.5] });
 */
export const rationalKrylov = blocking(rationalKrylovTask);
