// The matrices Cₜ of a problem in split form, T(λ) = Σ fₜ(λ)·Cₜ, in the user's coordinates or in better ones.

import { normalizeColumns } from '../../dense/algebra.js';
import { columnOf } from '../../matrix/columns.js';
import { abs } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { type Entries, ensureSquare } from '../../matrix/entries.js';
import { type Complex, commonDType, type DType } from '../../matrix/scalar.js';
import { scaleVector, unscaleVector } from '../../operators/equilibrate.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { typeError } from '../../runtime/errors.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import { ensureBytes } from '../../runtime/memory.js';
import { pause, type Task } from '../../runtime/task.js';
import { asColumns, complexMatrix, isDue, pack, type Table } from './table.js';

/** The columns in which one of the matrices has an entry that is not zero. */
export const usedColumns = kernel<[terms: Handle[]], Int32Array>('cork.usedColumns');
const triplets = kernel<[matrix: Handle], { i: Int32Array; j: Int32Array; values: Float64Array }>('cork.triplets');
const rowSums = kernel<[terms: Handle[], sums: Matrix]>('cork.rowSums');
const residualNorms = kernel<[terms: Handle[], weights: Matrix, X: Matrix], Float64Array>('cork.residualNorms');
const rowwiseErrors = kernel<
  [terms: Handle[], weights: Matrix, X: Matrix, sums: Matrix, magnitudes: Float64Array],
  Float64Array
>('cork.rowwiseErrors');
const newtonStep = kernel<[terms: Handle[], slopes: Float64Array, inverse: Handle, x: Float64Array], Complex>(
  'cork.newtonStep',
);

/** A matrix-like, and what messages call it. */
export type Named = [input: unknown, name: string];

/** How the rows, or the columns, of some terms come from those of others: scaled by powers of two, or only some kept. */
export interface Lines {
  exponents?: Int32Array;
  kept?: Int32Array;
}

export interface Origin {
  terms: Terms;
  rows: Lines;
  columns: Lines;
  /** See `Scaling`. */
  decouples?: boolean;
}

/** In binary orders: more than units explain. */
const STEEPEST_SCALING = 256;

export class Terms implements Disposable {
  /** The 1-norms, by which errors are weighed. */
  readonly norms: number[];
  readonly n: number;
  readonly dtype: DType;
  /** With those of the terms that these come from. */
  readonly bytes: number;
  private sums?: Matrix;

  /** Takes over the matrices, unless they are those of `origin`. */
  constructor(
    readonly matrices: NativeMatrix[],
    readonly origin?: Origin,
  ) {
    this.n = matrices[0].rows;
    this.norms = matrices.map((matrix) => matrix.norm1);
    this.dtype = commonDType(...new Set(matrices.map((matrix) => matrix.dtype)));
    this.bytes = this.owned.reduce((sum, matrix) => sum + matrix.bytes, origin?.terms.bytes ?? 0);
  }

  /** Copies square matrices of one order. */
  static capture(inputs: Named[]): Terms {
    const matrices: NativeMatrix[] = [];
    try {
      for (const [input, name] of inputs) {
        const matrix = NativeMatrix.capture(input, name);
        matrices.push(matrix);
        ensureSquare(matrix, name, matrices.length > 1 ? matrices[0].rows : undefined);
      }
    } catch (error) {
      for (const matrix of matrices) matrix[Symbol.dispose]();
      throw error;
    }
    return new Terms(matrices);
  }

  /** The terms that are made from each of these in turn. */
  *map(make: (matrix: NativeMatrix) => Task<NativeMatrix>, origin?: Origin): Task<Terms> {
    const copies = this.matrices.reduce((sum, matrix) => sum + matrix.bytes, 0);
    ensureBytes(this.bytes + copies, `A second copy of matrices of order ${this.n}`);
    const matrices: NativeMatrix[] = [];
    try {
      for (const matrix of this.matrices) matrices.push(yield* make(matrix));
      return new Terms(matrices, origin);
    } finally {
      if (matrices.length < this.matrices.length) for (const matrix of matrices) matrix[Symbol.dispose]();
    }
  }

  /** The user's own terms. */
  get given(): Terms {
    return this.origin?.terms.given ?? this;
  }

  /**
   * Whether the scaling is too steep to take vectors back through. That of a long cascade puts its links below rounding
   * error, which keeps the values exact, but loses the parts of a vector that the links drive.
   */
  get losesVectors(): boolean {
    const exponents = this.origin?.columns.exponents ?? new Int32Array(1);
    const span = exponents.reduce((a, b) => Math.max(a, b)) - exponents.reduce((a, b) => Math.min(a, b));
    return span > STEEPEST_SCALING || Boolean(this.origin?.decouples || this.origin?.terms.losesVectors);
  }

  /** Unit right vectors, or with `'rows'` left vectors, as unit vectors of the user's problem. X may be returned. */
  *toGiven(X: Matrix, side: 'rows' | 'columns' = 'columns'): Task<Matrix> {
    if (!this.origin) return X;
    const { terms } = this.origin;
    const { exponents, kept } = this.origin[side];
    if (!exponents && !kept) return yield* terms.toGiven(X, side);
    const Y = complexMatrix(terms.n, X.cols);
    for (let j = 0; j < X.cols; j++) {
      const [x, y] = [columnOf(X, j), columnOf(Y, j)];
      if (kept) for (const [i, p] of kept.entries()) y.set(x.subarray(2 * i, 2 * i + 2), 2 * p);
      else y.set(x);
      if (exponents) yield* unscaleVector(y, { cols: exponents });
    }
    yield* normalizeColumns.complex128(Y);
    return yield* terms.toGiven(Y, side);
  }

  /** A multiple of an interleaved right vector of the user's problem, in these coordinates. */
  *fromGiven(x: Float64Array): Task<Float64Array> {
    if (!this.origin) return x.slice();
    const { exponents, kept } = this.origin.columns;
    const y = yield* this.origin.terms.fromGiven(x);
    if (exponents) yield* scaleVector(y, { cols: exponents });
    return kept ? y.subarray(0, 2 * this.n).map((_, p) => y[2 * kept[p >> 1] + (p & 1)]) : y;
  }

  /** Σ |weights[t]|·‖Cₜ‖ */
  size(weights: Complex[]): number {
    return weights.reduce((sum, weight, t) => (this.norms[t] === 0 ? sum : sum + abs(weight) * this.norms[t]), 0);
  }

  /** Column t holds the absolute row sums of Cₜ. */
  *rowSums(): Task<Matrix> {
    if (this.sums) return this.sums;
    const sums = new Matrix({ rows: this.n, cols: this.matrices.length });
    yield* rowSums(this.matrices, sums);
    this.sums = sums;
    return sums;
  }

  /** ‖Σ weights[j][t]·Cₜ xⱼ‖ for each column of X. */
  residualNorms(weights: Table, X: Matrix): Task<Float64Array> {
    return residualNorms(this.matrices, asColumns(weights, this.matrices.length), X);
  }

  /** ‖T(λⱼ)xⱼ‖ / Σ|fₜ(λⱼ)|‖Cₜ‖ for each unit column of X, given the fₜ(λⱼ) and perhaps other divisors. */
  *backwardErrors(weights: Table, X: Matrix, sizes = weights.map((row) => this.size(row))): Task<Float64Array> {
    return (yield* this.residualNorms(weights, X)).map((norm, j) => (norm === 0 ? 0 : norm / sizes[j]));
  }

  /**
   * The same with each row of T(λⱼ)xⱼ divided by the size of its own row of Σ magnitudes[j][t]·|Cₜ|, so that large rows
   * cannot hide the errors in small ones.
   */
  *rowwiseErrors(weights: Table, X: Matrix, magnitudes: number[][]): Task<Float64Array> {
    const [W, sums] = [asColumns(weights, this.matrices.length), yield* this.rowSums()];
    return yield* rowwiseErrors(this.matrices, W, X, sums, Float64Array.from(magnitudes.flat()));
  }

  /**
   * The same for one vector, with a bound on each row's size: that for the `limits`, times the least factor by which
   * one of the row's own terms has a magnitude above its weight. That factor is large only if the whole row vanishes.
   */
  *rowwiseError(weights: Complex[], x: Matrix, magnitudes: number[], limits: number[]): Task<number> {
    if (magnitudes.every((magnitude, t) => magnitude <= limits[t]))
      return (yield* this.rowwiseErrors([weights], x, [magnitudes]))[0];
    const [{ n }, { data }] = [this, yield* this.rowSums()];
    const growths = magnitudes.map((magnitude, t) => magnitude / abs(weights[t]) || Infinity);
    const sums = new Matrix({ rows: n, cols: weights.length });
    for (let i = 0; i < n; i++) {
      if (isDue(i, weights.length)) yield* pause();
      let [size, limit, growth] = [0, 0, Infinity];
      for (let t = 0; t < weights.length; t++) {
        const sum = data[i + t * n];
        if (sum === 0) continue;
        size += sum * magnitudes[t];
        limit += sum * limits[t];
        growth = Math.min(growth, growths[t]);
      }
      const share = Math.min(1, (limit * growth) / size || 1);
      for (let t = 0; t < weights.length; t++) sums.data[i + t * n] = share * data[i + t * n];
    }
    return (yield* rowwiseErrors(this.matrices, asColumns([weights]), x, sums, Float64Array.from(magnitudes)))[0];
  }

  /** Updates x by a step of Newton's method, given T′ by its weights and the factors of T. Returns the change in λ. */
  newtonStep(slopes: Complex[], factors: Handle, x: Matrix): Task<Complex> {
    return newtonStep(this.matrices, pack(slopes), factors, x.data);
  }

  private get owned(): NativeMatrix[] {
    return this.matrices === this.origin?.terms.matrices ? [] : this.matrices;
  }

  [Symbol.dispose](): void {
    for (const matrix of this.owned) matrix[Symbol.dispose]();
  }
}

/** The entries of an array of at least `least` matrices, with their names. */
export function namedList(given: unknown, name: string, least: number): Named[] {
  if (!Array.isArray(given) || given.length < least)
    throw typeError(name, `an array of ${least} or more matrices`, given);
  return Array.from(given, (input, i) => [input, `${name}[${i}]`]);
}

/** The entries of a native matrix that are not zero. */
export function* nonzeros(matrix: NativeMatrix): Task<Entries> {
  const { i, j, values } = yield* triplets(matrix);
  const { rows, cols, dtype } = matrix;
  const forEach: Entries['forEach'] = (visit) => {
    for (let p = 0; p < i.length; p++) visit(i[p], j[p], values[2 * p], values[2 * p + 1]);
  };
  return { rows, cols, dtype, dense: false, forEach };
}
