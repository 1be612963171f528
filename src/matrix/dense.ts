import { jsonNumbers } from '../runtime/json.js';
import { allocate, ensureBytes } from '../runtime/memory.js';
import { anything, integer, readOptions } from '../runtime/options.js';
import {
  applyDense,
  type DenseWith,
  diagonalOf,
  type Product,
  product,
  type Scaled,
  scaled,
  sum,
  transposeDense,
} from './arithmetic.js';
import { ComplexVector } from './complex-vector.js';
import { formatMatrix, inspect } from './display.js';
import { type Entries, ensureIntact, entriesOf } from './entries.js';
import { type DTypeOf, entries, type MatrixLike } from './matrix-like.js';
import { revived } from './revive.js';
import { type Complex, commonDType, type DType, dtypeCheck, type Scalar, scalarAt, widthOf } from './scalar.js';
import { adoptValues, type VectorLike } from './values.js';

/** A column of a matrix of the given dtype. */
export type Column<D extends DType> = D extends 'complex128' ? ComplexVector : Float64Array;

const size = integer(0);
const schema = { rows: anything, cols: anything, data: anything, dtype: dtypeCheck };

/** A dense matrix, stored column by column. */
export class Matrix<D extends DType = DType> {
  readonly rows: number;
  readonly cols: number;
  readonly dtype: D;
  /** Column-major, and interleaved when complex. */
  readonly data: Float64Array;

  /** Wraps a `Float64Array` without a copy. Other lists are copied, and without `data` the matrix is zero. */
  constructor(init: { rows: number; cols: number; data?: VectorLike; dtype?: D }) {
    const { rows, cols, data, dtype } = readOptions('Matrix', init, schema);
    this.rows = size(rows, 'rows');
    this.cols = size(cols, 'cols');
    const values = adoptValues(data, 'data', dtype, this.rows * this.cols);
    this.dtype = values.dtype as D;
    this.data = values.data;
  }

  /** Copies any matrix-like. */
  static from<Input extends MatrixLike>(input: Input): Matrix<DTypeOf<Input>> {
    return copyToDense(input, 'matrix') as Matrix<DTypeOf<Input>>;
  }

  get(i: number, j: number): Scalar<D> {
    const position = integer(0, this.rows - 1)(i, 'i') + this.rows * integer(0, this.cols - 1)(j, 'j');
    return scalarAt(this.data, this.dtype, position);
  }

  /** A copy of column `j`. */
  column(j: number): Column<D> {
    const length = this.rows * widthOf(this.dtype);
    const start = length * integer(0, this.cols - 1)(j, 'j');
    ensureIntact(this.data, length * this.cols, 'data');
    const data = this.data.slice(start, start + length);
    return (this.dtype === 'complex128' ? new ComplexVector(data) : data) as Column<D>;
  }

  transpose(): Matrix<D> {
    return transposeDense(this, false) as Matrix<D>;
  }

  /** The conjugate transpose. */
  adjoint(): Matrix<D> {
    return transposeDense(this, true) as Matrix<D>;
  }

  /** A copy of the main diagonal. */
  diagonal(): Column<D> {
    return diagonalOf(this) as Column<D>;
  }

  /** A new matrix, `factor` times this one. */
  scale<Factor extends number | Complex>(factor: Factor): Matrix<Scaled<D, Factor>> {
    return scaled(this, factor) as Matrix<Scaled<D, Factor>>;
  }

  /** The sum with any matrix-like of the same shape. */
  add<Other extends MatrixLike>(other: Other): DenseWith<D, Other> {
    return sum(this, other) as DenseWith<D, Other>;
  }

  /** The matrix product with a matrix-like, or with a vector, which gives a vector. */
  multiply<Other extends MatrixLike | VectorLike>(other: Other): Product<D, Other, DenseWith<D, Other>> {
    return product(this, other) as Product<D, Other, DenseWith<D, Other>>;
  }

  /** Writes A·x into `y`. Both are interleaved for a complex matrix; a real one takes real or interleaved vectors. */
  apply(x: Float64Array, y: Float64Array): void {
    applyDense(this, x, y);
  }

  /** A copy, so that what `readMatrix` gives need not be told apart. */
  toDense(): Matrix<D> {
    return copyToDense(this, 'matrix') as Matrix<D>;
  }

  /** The rows, as arrays. */
  toArray(): Scalar<D>[][] {
    const { rows, cols, data, dtype } = this;
    ensureBytes(rows * (32 + cols * (dtype === 'complex128' ? 80 : 8)), 'The array of rows');
    return Array.from({ length: rows }, (_, i) =>
      Array.from({ length: cols }, (_, j) => scalarAt(data, dtype, i + j * rows)),
    );
  }

  /** The constructor's argument, with `data` as an array. */
  toJSON(): { rows: number; cols: number; dtype: D; data: Array<number | string> } {
    return { rows: this.rows, cols: this.cols, dtype: this.dtype, data: jsonNumbers(this.data) };
  }

  /** @internal */
  [entries](name: string): Entries {
    const { rows, cols, dtype, data } = this;
    const width = widthOf(dtype);
    ensureIntact(data, rows * cols * width, `${name}.data`);
    const forEach: Entries['forEach'] = (visit) => {
      for (let j = 0, p = 0; p < data.length; j++) {
        for (let i = 0; i < rows; i++, p += width) visit(i, j, data[p], width === 2 ? data[p + 1] : 0);
      }
    };
    return { rows, cols, dtype, dense: true, forEach };
  }

  /** @internal */
  [inspect](): string {
    return formatMatrix(`Matrix(${this.rows}×${this.cols}, ${this.dtype})`, this);
  }
}

/** A dense copy of a matrix-like, complex if it is or if `atLeast` is. */
export function copyToDense(input: unknown, name: string, atLeast?: DType): Matrix {
  const own = revived(input);
  const source = entriesOf(own, name);
  const matrix = zerosFor(source, name, commonDType(source.dtype, atLeast));
  fillDense(matrix, own, source);
  return matrix;
}

/** Room for a dense copy of an input. */
export function zerosFor({ rows, cols }: Entries, name: string, dtype: DType): Matrix {
  const data = allocate(Float64Array, rows * cols * widthOf(dtype), `${name} (${rows}×${cols}) as a dense matrix`);
  return new Matrix({ rows, cols, dtype, data });
}

/** Copies an input, whose entries are `source`, into a zero matrix of its shape. */
export function fillDense({ rows, dtype, data }: Matrix, input: unknown, source: Entries): void {
  if (input instanceof Matrix && dtype === source.dtype) data.set(input.data);
  else if (dtype === 'float64' && Array.isArray(input) && transposeRows(input, data)) return;
  else if (dtype === 'float64') {
    source.forEach((i, j, re) => {
      data[i + j * rows] = re;
    });
  } else {
    source.forEach((i, j, re, im) => {
      data[2 * (i + j * rows)] = re;
      data[2 * (i + j * rows) + 1] = im;
    });
  }
}

/** Writes rows as columns, in tiles that stay in the cache. Returns false at an entry that is not a number. */
function transposeRows(rows: ArrayLike<unknown>[], data: Float64Array): boolean {
  const [count, cols, tile] = [rows.length, data.length / rows.length, 32];
  for (let first = 0; first < cols; first += tile) {
    const end = Math.min(cols, first + tile);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      for (let j = first; j < end; j++) {
        const value = row[j];
        if (typeof value !== 'number') return false;
        data[i + j * count] = value;
      }
    }
  }
  return true;
}
