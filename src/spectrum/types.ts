// The public types that the iterative solvers share.
import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import type { VectorLike } from '../matrix/values.js';
import type { CommonOptions } from '../runtime/options.js';

/** The work that an iterative solver did. */
export interface IterationStats {
  /** `'dense'` when the problem was solved without iterating. */
  method: 'arpack' | 'krylov-schur' | 'lobpcg' | 'slices' | 'dense';
  /** How often the Krylov basis was filled, plus the steps of LOBPCG. */
  restarts: number;
  /** Products with the operator of the iteration: A, B⁻¹A or (A − σB)⁻¹B. */
  applications: number;
  factorizations: number;
  /**
   * Why no wanted value is missing: they were counted, or the whole spectrum was computed; searches from random vectors
   * found no other; or `'none'`, as with `verify: false`.
   */
  evidence: 'count' | 'search' | 'none';
  /** The fallbacks that ran, in order. There are usually none. */
  recoveries: string[];
}

/** The state of an iteration at a restart. */
export interface IterationProgress<Values = ComplexVector> {
  restarts: number;
  converged: number;
  wanted: number;
  /** The best approximations so far, most wanted first. */
  values: Values;
  /** Their relative residual estimates, which must fall to `tol`. */
  estimates: Float64Array;
}

/** The options that `eigs`, `eigsh` and `svds` share. */
export interface IterationOptions<Values = ComplexVector> extends CommonOptions {
  /** How many values, from 1 to n. The default is 6, or n if that is less. */
  k?: number;
  /** `false` leaves the vectors out of the result. */
  vectors?: boolean;
  /** The relative accuracy to iterate to. The default, 0, means machine precision. */
  tol?: number;
  /** The size of the Krylov basis. A larger one costs memory and saves restarts. */
  ncv?: number;
  /** The most restarts that one search may take. */
  maxRestarts?: number;
  /** The start vector, or a `Matrix` of them as a warm start: the `vectors` of a nearby problem. */
  v0?: VectorLike | Matrix;
  /** Chooses the random start vectors. */
  seed?: number;
  /**
   * Whether to show that no wanted value was missed, by a count or by a search of the complement of the converged space.
   * `'count'` insists on a count, and is an error where none can be had. Default `true`.
   */
  verify?: boolean | 'count';
  method?: 'auto' | 'arpack' | 'krylov-schur';
  /** Called at each restart. */
  onProgress?: (progress: IterationProgress<Values>) => unknown;
}

/** A few eigenvalues, most wanted first. */
export interface PartialEigensystem<Values = ComplexVector, D extends DType = 'complex128'> {
  values: Values;
  /** Column j belongs to value j. */
  vectors?: Matrix<D>;
  /** Each pair's backward error, ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖). */
  residuals: Float64Array;
  stats: IterationStats;
}
