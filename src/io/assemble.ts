// Makes whole matrices of the entries that a file stores.
import { compressTask, type Shape, type Symmetry, type Triplets } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { typedKernel } from '../runtime/kernel.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { BIG_ENDIAN, decode } from './binary.js';

const unpack = typedKernel<[packed: Float64Array, Symmetry, Matrix]>('matrix.unpackTriangle');

/** Refuses a sparse matrix of `count` stored entries that is too large, on the word of a file's header. */
export function ensureSparseFits(name: string, { rows, cols, dtype, symmetry }: Shape, count: number): void {
  const what = `${name}, a ${rows}×${cols} matrix with ${count} entries,`;
  const [most, value] = [symmetry === 'U' ? count : 2 * count, 8 * widthOf(dtype)];
  ensureInt32(Math.max(rows + 1, cols + 1, most), what);
  ensureBytes(4 * rows + count * (8 + value) + most * (4 + value), what);
}

/** The same for a dense matrix. */
export function ensureDenseFits(name: string, { rows, cols, dtype }: Omit<Shape, 'symmetry'>): void {
  const what = `${name}, a dense ${rows}×${cols} matrix,`;
  ensureInt32(Math.max(rows, cols), what);
  ensureBytes(rows * cols * 8 * widthOf(dtype), what);
}

export function* assembleSparse(name: string, shape: Shape, triplets: Triplets): Task<SparseMatrix> {
  return SparseMatrix.wrap(yield* compressTask(name, shape, triplets));
}

/** The matrix whose entries `data` lists row by row. */
export function* fromRows(
  name: string,
  { rows, cols, dtype }: Omit<Shape, 'symmetry'>,
  data: Float64Array,
): Task<Matrix> {
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const doubles = { kind: 'f', size: 8, bigEndian: BIG_ENDIAN };
  return new Matrix({ rows, cols, dtype, data: yield* decode(name, bytes, doubles, widthOf(dtype), cols || 1) });
}

/** `stored` is the whole matrix by columns or, where there is a symmetry, its lower triangle. */
export function* assembleDense({ rows, cols, dtype, symmetry }: Shape, stored: Float64Array): Task<Matrix> {
  if (symmetry === 'U') return new Matrix({ rows, cols, dtype, data: stored });
  const matrix = new Matrix({ rows, cols, dtype });
  yield* unpack[dtype](stored, symmetry, matrix);
  return matrix;
}
