import { rangeError, shapeError, typeError } from '../runtime/errors.js';
import { jsonNumbers } from '../runtime/json.js';
import { anything, boolean, INT32_MAX, integer, readOptions } from '../runtime/options.js';
import { runBlocking } from '../runtime/runners.js';
import {
  diagonalOf,
  type Product,
  product,
  type Scaled,
  type SparseWith,
  scaled,
  sum,
  transposeSparse,
  widthOfApply,
} from './arithmetic.js';
import { type Csr, compressEntries, compressTriplets, copyIndices, expandPointers } from './compress.js';
import { multiplyComplex, multiplyReal } from './csr-product.js';
import { type Column, copyToDense, type Matrix } from './dense.js';
import { diagonalEntries } from './diagonals.js';
import { formatMatrix, inspect } from './display.js';
import { type Entries, ensureIntact, entriesOf } from './entries.js';
import { type DTypeOf, entries, type MatrixLike } from './matrix-like.js';
import { mirrorTask } from './mirror.js';
import { type Complex, type DType, dtypeCheck, type Scalar, scalarAt, widthOf } from './scalar.js';
import { copyValues, type VectorLike } from './values.js';

/** What the factories share. With `dtype: 'complex128'`, plain numbers in `values` are interleaved. */
interface SparseInit<D extends DType, V extends VectorLike> {
  rows: number;
  cols: number;
  values: V;
  dtype?: D;
}

type Indices = ArrayLike<number> | ArrayLike<bigint>;
type Compressed = { indptr: Indices; indices: Indices };
type Diagonal = number | Complex | VectorLike;

/** The dtype that a list or a scalar implies. */
type Implied<V> = [V] extends [number | ArrayLike<number>] ? 'float64' : 'complex128';

const size = integer(0, INT32_MAX - 1);
const shared = { rows: anything, cols: anything, values: anything, dtype: dtypeCheck };
const tripletSchema = { ...shared, i: anything, j: anything, base: integer(0, 1), symmetric: boolean };
const compressedSchema = { ...shared, indptr: anything, indices: anything, nnz: anything };

/** Proves to the constructor that its arrays come from this module. */
const trusted = Symbol('trusted');

/**
 * A sparse matrix, stored as compressed rows. The factories copy their input.
 *
 * @example
 * const laplacian = SparseMatrix.diagonals(1000, { [-1]: -1, 0: 2, 1: -1 });
 * const A = SparseMatrix.fromTriplets({ rows: 2, cols: 2, i: [0, 1], j: [1, 0], values: [5, 7] });
 */
export class SparseMatrix<D extends DType = DType> {
  readonly rows: number;
  readonly cols: number;
  readonly dtype: D;
  /** The number of stored entries. */
  readonly nnz: number;
  /** Row i has the entries from `indptr[i]` up to `indptr[i + 1]`. */
  readonly indptr: Int32Array;
  /** Each entry's column, ascending within a row. */
  readonly indices: Int32Array;
  /** Each entry's value, interleaved when complex. */
  readonly values: Float64Array;

  private constructor(key: symbol, csr: Csr<D>) {
    if (key !== trusted) throw typeError('A SparseMatrix', 'made by fromTriplets, fromCSR, fromCSC or from', key);
    this.rows = csr.rows;
    this.cols = csr.cols;
    this.dtype = csr.dtype;
    this.nnz = csr.indices.length;
    this.indptr = csr.indptr;
    this.indices = csr.indices;
    this.values = csr.values;
  }

  /** @internal Wraps rows that are known to be valid, without a copy. */
  static wrap<D extends DType = DType>(csr: Csr): SparseMatrix<D> {
    return new SparseMatrix(trusted, csr as Csr<D>);
  }

  /**
   * Entry (i[p], j[p]) is `values[p]`, and duplicates are summed. Indices count from `base`, which is 0 by default.
   * Without `rows` or `cols`, the matrix ends at the largest index. `symmetric` mirrors the entries of one triangle.
   */
  static fromTriplets<V extends VectorLike, D extends DType = Implied<V>>(
    init: Omit<SparseInit<D, V>, 'rows' | 'cols'> & {
      rows?: number;
      cols?: number;
      i: Indices;
      j: Indices;
      base?: 0 | 1;
      symmetric?: boolean;
    },
  ): SparseMatrix<D> {
    const { base = 0, symmetric, ...given } = readOptions('SparseMatrix.fromTriplets', init, tripletSchema);
    const [givenRows, givenCols] = (['rows', 'cols'] as const).map((name) =>
      given[name] === undefined ? undefined : size(given[name], name),
    );
    const stated = symmetric ? [givenRows ?? givenCols, givenCols ?? givenRows] : [givenRows, givenCols];
    const i = copyIndices(given.i, 'i', (stated[0] ?? INT32_MAX - 1) - 1, undefined, base);
    const j = copyIndices(given.j, 'j', (stated[1] ?? INT32_MAX - 1) - 1, i.length, base);
    const reach = (indices: Int32Array): number => indices.reduce((most, index) => Math.max(most, index + 1), 0);
    const [rows, cols] = [i, j].map(
      (indices, axis) => stated[axis] ?? (symmetric ? Math.max(reach(i), reach(j)) : reach(indices)),
    );
    if (symmetric && rows !== cols) throw shapeError('A symmetric matrix', 'square', `${rows}×${cols}`);
    const csr = compressTriplets(rows, cols, i, j, copyValues(given.values, 'values', given.dtype, i.length));
    return SparseMatrix.wrap(symmetric ? runBlocking(mirrorTask('The matrix', csr, base)) : csr);
  }

  /** From compressed rows, as in SciPy's `csr_matrix`. A row may be unsorted, and its duplicates are summed. */
  static fromCSR<V extends VectorLike, D extends DType = Implied<V>>(
    init: SparseInit<D, V> & Compressed,
  ): SparseMatrix<D> {
    return SparseMatrix.wrap(readCompressed('CSR', init));
  }

  /** From compressed columns, as in SciPy's `csc_matrix`. */
  static fromCSC<V extends VectorLike, D extends DType = Implied<V>>(
    init: SparseInit<D, V> & Compressed,
  ): SparseMatrix<D> {
    return SparseMatrix.wrap(readCompressed('CSC', init));
  }

  /** Copies the nonzero entries of any matrix-like. */
  static from<Input extends MatrixLike>(input: Input): SparseMatrix<DTypeOf<Input>> {
    const source = entriesOf(input, 'matrix');
    return SparseMatrix.wrap(compressEntries(source, source.dtype));
  }

  static identity(n: number): SparseMatrix<'float64'> {
    return SparseMatrix.diagonals(n, { 0: 1 });
  }

  /**
   * An n×n matrix from its diagonals, keyed by offset: 0 is the main one, and positive offsets lie above it.
   * Each is one value, or a list of n − |offset| values.
   */
  static diagonals<T extends Record<number, Diagonal>>(n: number, diagonals: T): SparseMatrix<Implied<T[keyof T]>> {
    const source = diagonalEntries(size(n, 'n'), diagonals);
    return SparseMatrix.wrap(compressEntries(source, source.dtype));
  }

  get(i: number, j: number): Scalar<D> {
    const start = this.indptr[integer(0, this.rows - 1)(i, 'i')];
    const found = this.indices.subarray(start, this.indptr[i + 1]).indexOf(integer(0, this.cols - 1)(j, 'j'));
    return found < 0 ? scalarAt(ZERO, this.dtype, 0) : scalarAt(this.values, this.dtype, start + found);
  }

  /** Writes A·x into `y`. Both are interleaved for a complex matrix; a real one takes real or interleaved vectors. */
  apply(x: Float64Array, y: Float64Array): void {
    const width = widthOfApply(this, x, y);
    ensureIntact(this.values, this.nnz * widthOf(this.dtype), 'values');
    const overlap =
      x.buffer === y.buffer && x.byteOffset < y.byteOffset + y.byteLength && y.byteOffset < x.byteOffset + x.byteLength;
    (width === 1 ? multiplyReal : multiplyComplex)(this, overlap ? Float64Array.from(x) : x, y);
  }

  transpose(): SparseMatrix<D> {
    return transposeSparse(this, false) as SparseMatrix<D>;
  }

  /** The conjugate transpose. */
  adjoint(): SparseMatrix<D> {
    return transposeSparse(this, true) as SparseMatrix<D>;
  }

  /** A copy of the main diagonal. */
  diagonal(): Column<D> {
    return diagonalOf(this) as Column<D>;
  }

  /** A new matrix, `factor` times this one. */
  scale<Factor extends number | Complex>(factor: Factor): SparseMatrix<Scaled<D, Factor>> {
    return scaled(this, factor) as SparseMatrix<Scaled<D, Factor>>;
  }

  /** The sum with any matrix-like of the same shape. It is sparse if `other` is a SparseMatrix. */
  add<Other extends MatrixLike>(other: Other): SparseWith<D, Other> {
    return sum(this, other) as SparseWith<D, Other>;
  }

  /** The matrix product with a matrix-like, or with a vector, which gives a vector. Two sparse give a sparse. */
  multiply<Other extends MatrixLike | VectorLike>(other: Other): Product<D, Other, SparseWith<D, Other>> {
    return product(this, other) as Product<D, Other, SparseWith<D, Other>>;
  }

  /** The rows, as arrays, with their zeros. */
  toArray(): Scalar<D>[][] {
    return this.toDense().toArray();
  }

  toDense(): Matrix<D> {
    return copyToDense(this, 'matrix') as Matrix<D>;
  }

  /** The argument of `fromCSR`, with arrays. */
  toJSON(): {
    rows: number;
    cols: number;
    dtype: D;
    indptr: number[];
    indices: number[];
    values: Array<number | string>;
  } {
    const { rows, cols, dtype } = this;
    return {
      rows,
      cols,
      dtype,
      indptr: Array.from(this.indptr),
      indices: Array.from(this.indices),
      values: jsonNumbers(this.values),
    };
  }

  /** @internal */
  [entries](name: string): Entries {
    const { rows, cols, dtype, nnz, indptr, indices, values } = this;
    const width = widthOf(dtype);
    ensureIntact(indptr, rows + 1, `${name}.indptr`);
    ensureIntact(indices, nnz, `${name}.indices`);
    ensureIntact(values, nnz * width, `${name}.values`);
    const forEach: Entries['forEach'] = (visit) => {
      // The arrays are open to the user, so they are checked as they are read.
      for (let i = 0, p = 0; i < rows; i++) {
        const end = indptr[i + 1];
        if (indptr[i] !== p || end > nnz) throw rangeError(`${name}.indptr`, `ascending from 0 to ${nnz}`, end);
        for (let previous = -1; p < end; previous = indices[p++]) {
          const j = indices[p];
          if (j <= previous || j >= cols)
            throw rangeError(`${name}.indices[${p}]`, `above ${previous} and below ${cols}`, j);
          visit(i, j, values[p * width], width === 2 ? values[p * width + 1] : 0);
        }
      }
    };
    return { rows, cols, dtype, dense: false, forEach };
  }

  /** @internal */
  [inspect](): string {
    return formatMatrix(`SparseMatrix(${this.rows}×${this.cols}, ${this.dtype}, ${this.nnz} entries)`, this);
  }
}

const ZERO = new Float64Array(2);

function readCompressed(layout: 'CSR' | 'CSC', init: unknown): Csr {
  const given = readOptions(`SparseMatrix.from${layout}`, init, compressedSchema);
  const [rows, cols] = [size(given.rows, 'rows'), size(given.cols, 'cols')];
  const byRow = layout === 'CSR';
  const minor = copyIndices(given.indices, 'indices', (byRow ? cols : rows) - 1);
  const major = expandPointers(given.indptr, byRow ? rows : cols, minor.length);
  const values = copyValues(given.values, 'values', given.dtype, minor.length);
  return compressTriplets(rows, cols, byRow ? major : minor, byRow ? minor : major, values);
}
