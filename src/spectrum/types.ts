// The public types of eigs, eigsh and svds.
import type { VectorsOf } from '../dense/eig.js';
import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { LinearOperator, MatrixLike } from '../matrix/matrix-like.js';
import type { Complex, DType } from '../matrix/scalar.js';
import type { VectorLike } from '../matrix/values.js';
import type { CommonOptions } from '../runtime/options.js';

export type Method = 'auto' | 'arpack' | 'krylov-schur';

/** The work that an iterative solver did. */
export interface IterationStats {
  /** `'dense'` when the problem was solved without iterating. */
  method: 'arpack' | 'krylov-schur' | 'dense';
  /** How often the Krylov basis was filled. */
  restarts: number;
  /** Products with the operator of the iteration: A, B⁻¹A or (A − σB)⁻¹B. */
  applications: number;
  factorizations: number;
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
  /** The start vector. */
  v0?: VectorLike;
  /** Chooses the random start vectors. */
  seed?: number;
  /** Whether to search the complement of the converged space for wanted values that were missed. Default `true`. */
  verify?: boolean;
  method?: Method;
  /** Called at each restart. */
  onProgress?: (progress: IterationProgress<Values>) => unknown;
}

interface PencilOptions<Values> extends IterationOptions<Values> {
  /** Solves A x = λ B x. */
  B?: MatrixLike | LinearOperator;
  /** Finds the values nearest this point, by shift and invert. */
  sigma?: number | Complex;
  /** Writes (A − σB)⁻¹b into `x`, or B⁻¹b when there is no shift. Operators need it; matrices are factored. */
  solve?: (b: Float64Array, x: Float64Array) => unknown;
}

export interface EigsOptions extends PencilOptions<ComplexVector> {
  /** Largest or smallest, by magnitude, real part or signed imaginary part. Default `'LM'`. */
  which?: 'LM' | 'SM' | 'LR' | 'SR' | 'LI' | 'SI';
  /** Adds `schurVectors` to the result. */
  schur?: boolean;
}

export interface EigshOptions extends PencilOptions<Float64Array> {
  /** Largest or smallest, by magnitude or algebraically, or both ends in turn. Default `'LM'`. */
  which?: 'LM' | 'SM' | 'LA' | 'SA' | 'BE';
  /** With `sigma`. `'buckling'` is for a positive definite A and any Hermitian B. */
  mode?: 'normal' | 'buckling' | 'cayley';
}

export interface SvdsOptions extends IterationOptions<Float64Array> {
  /** The largest (the default) or the smallest singular values. */
  which?: 'LM' | 'SM';
}

/** A matrix of any shape, known by its products with a vector. A square one may give `n` for `rows` and `cols`. */
export type AdjointableOperator<D extends DType = DType> = ({ rows: number; cols: number } | { n: number }) & {
  dtype: D;
  /** Writes A·x into `y`. */
  apply(x: Float64Array, y: Float64Array): unknown;
  /** Writes Aᴴ·x into `y`. */
  applyAdjoint(x: Float64Array, y: Float64Array): unknown;
};

/** A few eigenvalues, most wanted first. */
export interface PartialEigensystem<Values = ComplexVector, D extends DType = 'complex128'> {
  values: Values;
  /** Column j belongs to value j. */
  vectors?: Matrix<D>;
  /** Each pair's backward error, ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖). */
  residuals: Float64Array;
  stats: IterationStats;
}

export type EigsResult<Options = object> = PartialEigensystem & {
  /** Orthonormal columns, of which the first j span the invariant subspace of the first j values. */
  schurVectors?: Matrix<'complex128'>;
} & VectorsOf<Options, Matrix<'complex128'>> &
  (Options extends { schur: true } ? { schurVectors: Matrix<'complex128'> } : unknown);

export type EigshResult<D extends DType = DType, Options = object> = PartialEigensystem<Float64Array, D> &
  VectorsOf<Options, Matrix<D>>;

/** A few singular values, most wanted first, with A V = U diag(values). */
export interface PartialSvd<D extends DType = DType> {
  values: Float64Array;
  U?: Matrix<D>;
  V?: Matrix<D>;
  /** Each triplet's backward error: the larger of ‖Av − σu‖ and ‖Aᴴu − σv‖, over ‖A‖. */
  residuals: Float64Array;
  stats: IterationStats;
}

export type SvdsResult<D extends DType = DType, Options = object> = PartialSvd<D> &
  (VectorsOf<Options, true> extends { vectors: true } ? { U: Matrix<D>; V: Matrix<D> } : unknown);
