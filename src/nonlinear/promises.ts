import { promised } from '../runtime/runners.js';
import { delayEigsTask } from './delay-eigs.js';
import { nonlinearEigsTask } from './nonlinear-eigs.js';
import { corkTask, polyeigsTask, rationalKrylovTask } from './pencil-eigs.js';
import { polyeigTask } from './polynomial/polyeig.js';

export { complex } from './complex.js';
export type * from './index.js';

/** All d·n eigenvalues of the matrix polynomial A₀ + λA₁ + … + λᵈA_d. */
export const polyeig = promised(polyeigTask);

/** The k eigenvalues of a large, sparse matrix polynomial that are nearest `sigma`. */
export const polyeigs = promised(polyeigsTask);

/** The k characteristic roots of a delay system that are nearest `sigma`, or rightmost. */
export const delayEigs = promised(delayEigsTask);

/** Every eigenvalue of T(λ) in a region. The functions are called on the event loop, and only `at` may be async. */
export const nonlinearEigs = promised(nonlinearEigsTask);

/** The compact rational Krylov method on a structured pencil of your own. */
export const cork = promised(corkTask);

/** The k eigenvalues of A x = λ B x that are nearest the shifts. */
export const rationalKrylov = promised(rationalKrylovTask);
