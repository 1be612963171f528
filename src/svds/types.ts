// The public types of svds.
import type { VectorsOf } from '../dense/eig.js';
import type { Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import type { IterationOptions, IterationStats } from '../spectrum/types.js';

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
