import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import type { VectorLike } from '../matrix/values.js';
import type { CommonOptions } from '../runtime/options.js';
import { blocking } from '../runtime/runners.js';
import { Factorized, type FactorizeOptions, factorizeTask, solveTask } from './factorize.js';

export type { Inertia } from '../operators/factor.js';
export type { Factorization, FactorizeOptions };

const solve = blocking(solveTask, 'factorize.solve');

/** The factors of A − σB. */
class Factorization extends Factorized {
  /**
   * (A − σB)⁻¹b, as a new vector or matrix of the same kind. Complex factors take a Float64Array as interleaved, unless
   * it has just n entries: it is then real, and the answer is a ComplexVector.
   */
  solve(b: Float64Array, options?: CommonOptions): Float64Array;
  solve(b: ComplexVector, options?: CommonOptions): ComplexVector;
  solve(b: VectorLike, options?: CommonOptions): Float64Array | ComplexVector;
  solve(b: MatrixLike, options?: CommonOptions): Matrix;
  solve(b: unknown, options?: CommonOptions): unknown {
    return solve(this, b, options);
  }
}

/**
 * Factors A − σB once, to solve with many times: by Cholesky's method, as L D Lᴴ or as LU, as the matrix allows.
 *
 * @example
 * const f = factorize(SparseMatrix.diagonals(1000, { [-1]: -1, 0: 2, 1: -1 }), { sigma: 0.01 });
 * const x = f.solve(new Float64Array(1000).fill(1));
 * console.log(f.inertia); // 31 eigenvalues are below 0.01
 * f.close();
 */
export const factorize = blocking(function* (A: MatrixLike, options?: FactorizeOptions) {
  return new Factorization(yield* factorizeTask(A, options));
}, 'factorize');
