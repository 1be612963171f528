import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import type { VectorLike } from '../matrix/values.js';
import type { CommonOptions } from '../runtime/options.js';
import { promised } from '../runtime/runners.js';
import { Factorized, type FactorizeOptions, factorizeTask, solveTask } from './factorize.js';

export type { Inertia } from '../operators/factor.js';
export type { Factorization, FactorizeOptions };

const solve = promised(solveTask, 'factorize.solve');

/** The factors of A − σB. Any number of solves may run at once. */
class Factorization extends Factorized {
  /** (A − σB)⁻¹b, off the event loop, as a new vector or matrix of the same kind. */
  solve(b: Float64Array, options?: CommonOptions): Promise<Float64Array>;
  solve(b: ComplexVector, options?: CommonOptions): Promise<ComplexVector>;
  solve(b: VectorLike, options?: CommonOptions): Promise<Float64Array | ComplexVector>;
  solve(b: MatrixLike, options?: CommonOptions): Promise<Matrix>;
  solve(b: unknown, options?: CommonOptions): Promise<unknown> {
    return solve(this, b, options);
  }
}

/** Factors A − σB off the event loop. */
export const factorize = promised(function* (A: MatrixLike, options?: FactorizeOptions) {
  return new Factorization(yield* factorizeTask(A, options));
}, 'factorize');
