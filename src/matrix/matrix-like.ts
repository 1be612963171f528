// The types of what solvers accept.
import type { BandMatrix } from './band.js';
import type { Matrix } from './dense.js';
import type { Complex, DType } from './scalar.js';
import type { SparseMatrix } from './sparse.js';

/** The method by which eigenpack's own classes give their entries. */
export const entries: unique symbol = Symbol('entries');

type Numbers = ArrayLike<number | string>;

/** What `structuredClone` or JSON leaves of a Matrix, a SparseMatrix or a BandMatrix. */
type MatrixRecord = { dtype: DType } & (
  | { rows: number; cols: number; data: Numbers }
  | { rows: number; cols: number; indptr: ArrayLike<number>; indices: ArrayLike<number>; values: Numbers }
  | { n: number; kl: number; ku: number; ld?: number; data: Numbers }
);

/** An `ml-matrix` matrix. */
interface MlMatrixLike {
  rows: number;
  columns: number;
  get(i: number, j: number): number;
}

/** A dense or sparse `mathjs` matrix. */
interface MathjsMatrixLike {
  storage(): string;
  size(): number[];
}

/** A two-dimensional scijs or stdlib ndarray. */
interface NdarrayLike {
  shape: ArrayLike<number>;
  data: unknown;
}

/** Anything that eigenpack reads as a matrix. */
export type MatrixLike =
  | Matrix
  | SparseMatrix
  | BandMatrix
  | MatrixRecord
  | ReadonlyArray<ArrayLike<number | Complex>>
  | MlMatrixLike
  | MathjsMatrixLike
  | NdarrayLike;

/**
 * A square matrix known only by its product. `apply` writes A·x into `y`; both are interleaved when `dtype` is complex,
 * and are valid only until it returns. Under `eigenpack/promises` it may return a promise.
 */
export interface LinearOperator<D extends DType = DType> {
  n: number;
  dtype: D;
  apply(x: Float64Array, y: Float64Array): unknown;
  /** Writes Aᴴx into `y`. Only left eigenvectors need it. */
  applyAdjoint?(x: Float64Array, y: Float64Array): unknown;
}

/** The dtype of a matrix-like or operator, as far as its type tells. */
export type DTypeOf<Input> = Input extends { dtype: infer D extends DType }
  ? D
  : Input extends ReadonlyArray<ArrayLike<number>> | MlMatrixLike
    ? 'float64'
    : Input extends ReadonlyArray<ArrayLike<Complex>>
      ? 'complex128'
      : DType;

/** The dtype of a result computed from two inputs, of which the second may be absent. */
export type CommonDType<A, B> = [B] extends [undefined]
  ? DTypeOf<A>
  : DTypeOf<A> extends 'complex128'
    ? 'complex128'
    : DTypeOf<B> extends 'complex128'
      ? 'complex128'
      : DTypeOf<A> | DTypeOf<B>;
