// The methods that Matrix and SparseMatrix share. Each makes a new matrix, and leaves its operands as they were.
import { isFloat64Array } from 'node:util/types';
import { shapeError, typeError } from '../runtime/errors.js';
import { typedKernel } from '../runtime/kernel.js';
import { allocate, ensureInt32 } from '../runtime/memory.js';
import { ComplexVector } from './complex-vector.js';
import { type Csr, compressTriplets } from './compress.js';
import { type Column, copyToDense, Matrix } from './dense.js';
import { entriesOf } from './entries.js';
import type { DTypeOf, MatrixLike } from './matrix-like.js';
import { revived } from './revive.js';
import { type Complex, commonDType, type DType, finiteComplex, isComplex, widthOf } from './scalar.js';
import { SparseMatrix } from './sparse.js';
import { copyValues, isList, revivedList, type VectorLike } from './values.js';

type Stored = Matrix | SparseMatrix;

/** The dtype that holds two others. */
export type Wider<A extends DType, B extends DType> = A extends 'complex128' ? A : B;

export type Scaled<D extends DType, Factor> = Wider<D, Factor extends number ? 'float64' : 'complex128'>;

/** The sum or product of a dense matrix and another. */
export type DenseWith<D extends DType, Other> = Matrix<Wider<D, DTypeOf<Other>>>;

/** The same for a sparse matrix, which stays sparse with another SparseMatrix. */
export type SparseWith<D extends DType, Other> =
  Other extends SparseMatrix<infer E> ? SparseMatrix<Wider<D, E>> : DenseWith<D, Other>;

/** The product with a vector, or else `WithMatrix`. */
export type Product<D extends DType, Other, WithMatrix> = Other extends MatrixLike
  ? WithMatrix
  : Column<Wider<D, Other extends ArrayLike<number> ? 'float64' : 'complex128'>>;

const gemm = typedKernel<[A: Matrix, adjointA: boolean, B: Matrix, adjointB: boolean, C: Matrix]>('dense.multiply');

const shapeOf = ({ rows, cols }: { rows: number; cols: number }): string => `${rows}×${cols}`;

export function transposeDense(A: Matrix, conjugate: boolean): Matrix {
  const { rows, cols, dtype } = entriesOf(A, 'matrix');
  const [from, width] = [A.data, widthOf(dtype)];
  const result = new Matrix({ rows: cols, cols: rows, dtype });
  const to = result.data;
  // A band of rows at a time, so that both sides stay in the cache.
  for (let top = 0; top < rows; top += 32) {
    for (let j = 0; j < cols; j++) {
      for (let i = top; i < Math.min(rows, top + 32); i++) {
        const p = width * (i + j * rows);
        const q = width * (j + i * cols);
        to[q] = from[p];
        if (width === 2) to[q + 1] = conjugate ? 0 - from[p + 1] : from[p + 1];
      }
    }
  }
  return result;
}

type Put = (i: number, j: number, re: number, im: number) => void;

/** The sum of the `count` entries that `fill` gives. */
function collect(rows: number, cols: number, dtype: DType, count: number, fill: (put: Put) => void): SparseMatrix {
  const what = `A sparse matrix with ${count} entries`;
  const width = widthOf(dtype);
  ensureInt32(count, what);
  const [i, j] = [allocate(Int32Array, count, what), allocate(Int32Array, count, what)];
  const data = allocate(Float64Array, count * width, what);
  let p = 0;
  fill((row, col, re, im) => {
    i[p] = row;
    j[p] = col;
    data[p * width] = re;
    if (width === 2) data[2 * p + 1] = im;
    p++;
  });
  return SparseMatrix.wrap(compressTriplets(rows, cols, i, j, { dtype, length: count, data }));
}

export function transposeSparse(A: SparseMatrix, conjugate: boolean): SparseMatrix {
  const { forEach } = entriesOf(A, 'matrix');
  return collect(A.cols, A.rows, A.dtype, A.nnz, (put) =>
    forEach((i, j, re, im) => put(j, i, re, conjugate ? 0 - im : im)),
  );
}

export function diagonalOf(A: Stored): Float64Array | ComplexVector {
  const { rows, cols, dtype } = entriesOf(A, 'matrix');
  const data = allocate(Float64Array, Math.min(rows, cols) * widthOf(dtype), 'The diagonal');
  for (let i = 0; i < Math.min(rows, cols); i++) {
    const entry = A.get(i, i);
    if (typeof entry === 'number') data[i] = entry;
    else data.set([entry.re, entry.im], 2 * i);
  }
  return dtype === 'complex128' ? new ComplexVector(data) : data;
}

export function scaled(A: Stored, factor: number | Complex): Stored {
  const c = finiteComplex(factor, 'factor');
  const { rows, cols, forEach } = entriesOf(A, 'matrix');
  const dtype = typeof factor === 'number' ? A.dtype : 'complex128';
  // A real factor must not make a NaN of 0 · ∞ in the other part.
  const fill = (put: Put): void =>
    forEach((i, j, re, im) =>
      c.im === 0 ? put(i, j, c.re * re, c.re * im) : put(i, j, c.re * re - c.im * im, c.re * im + c.im * re),
    );
  if (A instanceof SparseMatrix) return collect(rows, cols, dtype, A.nnz, fill);
  const result = new Matrix({ rows, cols, dtype });
  fill(addingTo(result));
  return result;
}

function addingTo({ rows, dtype, data }: Matrix): Put {
  const width = widthOf(dtype);
  return (i, j, re, im) => {
    data[width * (i + j * rows)] += re;
    if (width === 2) data[2 * (i + j * rows) + 1] += im;
  };
}

export function sum(A: Stored, given: unknown): Stored {
  const other = revived(given);
  const [first, second] = [entriesOf(A, 'matrix'), entriesOf(other, 'other')];
  if (shapeOf(first) !== shapeOf(second)) throw shapeError('other', shapeOf(first), shapeOf(second));
  const dtype = commonDType(first.dtype, second.dtype);
  if (A instanceof SparseMatrix && other instanceof SparseMatrix) {
    return collect(A.rows, A.cols, dtype, A.nnz + other.nnz, (put) => {
      first.forEach(put);
      second.forEach(put);
    });
  }
  const result = copyToDense(other, 'other', dtype);
  first.forEach(addingTo(result));
  return result;
}

function isVector(value: unknown): value is VectorLike {
  return (
    value instanceof ComplexVector ||
    (isList(value) && (!Array.isArray(value) || typeof value[0] === 'number' || isComplex(value[0])))
  );
}

export function product(A: Stored, given: unknown): Stored | Float64Array | ComplexVector {
  const other = revivedList(revived(given));
  if (isVector(other)) {
    const { length, dtype, data } = copyValues(other, 'other');
    if (length !== A.cols) throw shapeError('other', `of length ${A.cols}`, `length ${length}`);
    const column = product(A, new Matrix({ rows: length, cols: 1, dtype, data })) as Matrix;
    return column.dtype === 'complex128' ? new ComplexVector(column.data) : column.data;
  }
  const [first, second] = [entriesOf(A, 'matrix'), entriesOf(other, 'other')];
  if (second.rows !== A.cols) throw shapeError('other', `a matrix of ${A.cols} rows`, shapeOf(second));
  const dtype = commonDType(first.dtype, second.dtype);
  if (A instanceof SparseMatrix && other instanceof SparseMatrix) {
    // Reading the entries checks the arrays, which are open to the user.
    for (const operand of [first, second]) operand.forEach(() => {});
    return SparseMatrix.wrap(sparseProduct(A, other, dtype));
  }
  const dense = (M: unknown): Matrix => (M instanceof Matrix && M.dtype === dtype ? M : copyToDense(M, 'other', dtype));
  const C = new Matrix({ rows: A.rows, cols: second.cols, dtype });
  const width = widthOf(dtype);
  /** Adds (re + i·im) times `count` entries of `from` to those of C. Each run has a start and a stride. */
  const addMultiple = (
    re: number,
    im: number,
    count: number,
    from: Float64Array,
    p: number,
    dp: number,
    q: number,
    dq: number,
  ): void => {
    for (let n = 0, to = C.data; n < count; n++, p += dp, q += dq) {
      if (width === 1) to[q] += re * from[p];
      else {
        to[2 * q] += re * from[2 * p] - im * from[2 * p + 1];
        to[2 * q + 1] += re * from[2 * p + 1] + im * from[2 * p];
      }
    }
  };
  if (A instanceof SparseMatrix) {
    const { data, rows } = dense(other);
    first.forEach((i, k, re, im) => {
      addMultiple(re, im, C.cols, data, k, rows, i, C.rows);
    });
  } else if (!second.dense) {
    const { data, rows } = dense(A);
    second.forEach((k, j, re, im) => {
      addMultiple(re, im, rows, data, k * rows, 1, j * rows, 1);
    });
  } else if (A.cols > 0 && C.data.length > 0) gemm[dtype].now(dense(A), false, dense(other), false, C);
  return C;
}

/** Gustavson's algorithm: row i of the product is a sum of the rows of B, gathered in a dense row. */
function sparseProduct(A: Csr, B: Csr, dtype: DType): Csr {
  const { rows } = A;
  const { cols } = B;
  const what = `The product, a ${rows}×${cols} sparse matrix,`;
  const lastRow = allocate(Int32Array, cols, what);
  const forTerms = (i: number, visit: (j: number, p: number, q: number, first: boolean) => void): void => {
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      for (let q = B.indptr[A.indices[p]]; q < B.indptr[A.indices[p] + 1]; q++) {
        const j = B.indices[q];
        visit(j, p, q, lastRow[j] !== i);
        lastRow[j] = i;
      }
    }
  };
  const indptr = allocate(Int32Array, rows + 1, what);
  let count = 0;
  lastRow.fill(-1);
  for (let i = 0; i < rows; i++) {
    forTerms(i, (_j, _p, _q, first) => {
      if (first) count++;
    });
    ensureInt32(count, what);
    indptr[i + 1] = count;
  }

  const [width, widthA, widthB] = [dtype, A.dtype, B.dtype].map(widthOf);
  const [indices, values] = [allocate(Int32Array, count, what), allocate(Float64Array, count * width, what)];
  const row = allocate(Float64Array, 2 * cols, what);
  lastRow.fill(-1);
  for (let i = 0, next = 0; i < rows; i++) {
    forTerms(i, (j, p, q, first) => {
      if (first) {
        indices[next++] = j;
        row[2 * j] = row[2 * j + 1] = 0;
      }
      const a = A.values[p * widthA];
      const b = widthA === 2 ? A.values[2 * p + 1] : 0;
      const c = B.values[q * widthB];
      const d = widthB === 2 ? B.values[2 * q + 1] : 0;
      row[2 * j] += a * c - b * d;
      row[2 * j + 1] += a * d + b * c;
    });
    indices.subarray(indptr[i], next).sort();
    for (let p = indptr[i]; p < next; p++) {
      for (let part = 0; part < width; part++) values[p * width + part] = row[2 * indices[p] + part];
    }
  }
  return { rows, cols, dtype, indptr, indices, values };
}

/** Checks the vectors of `apply`, and returns the doubles in each of their entries. */
export function widthOfApply({ rows, cols, dtype }: Stored, x: unknown, y: unknown): 1 | 2 {
  if (!isFloat64Array(x)) throw typeError('x', 'a Float64Array', x);
  if (!isFloat64Array(y)) throw typeError('y', 'a Float64Array', y);
  const width = dtype === 'complex128' || (y.length === 2 * rows && x.length === 2 * cols) ? 2 : 1;
  if (x.length !== width * cols) throw shapeError('x', `of length ${width * cols}`, `length ${x.length}`);
  if (y.length !== width * rows) throw shapeError('y', `of length ${width * rows}`, `length ${y.length}`);
  return width;
}

export function applyDense(A: Matrix, x: Float64Array, y: Float64Array): void {
  const dtype = widthOfApply(A, x, y) === 2 ? 'complex128' : 'float64';
  y.set((product(A, new Matrix({ rows: A.cols, cols: 1, dtype, data: x })) as Matrix).data);
}
