// A file of one sparse matrix in PETSc's binary format: a header, the length of each row, the columns, and the values,
// all big-endian. A process can find any rows in it without reading the others.
import { type DType, widthOf } from '../matrix/scalar.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { INT32_MAX } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { BIG_ENDIAN, bytesOf } from './binary.js';
import { OpenFile } from './open-file.js';
import { integerAt, integerSize, MAT, VEC } from './petsc.js';

export interface PetscLayout {
  rows: number;
  cols: number;
  /** Its entries. */
  count: number;
  dtype: DType;
  /** The bytes of an integer. */
  integer: number;
}

/** The bytes of an integer in a file with at most this many entries. */
export const integerFor = (count: number): number => (count > INT32_MAX ? 8 : 4);

export function* bigEndian(numbers: Int32Array | Float64Array, size = 8): Iterable<Uint8Array> {
  const own = numbers.BYTES_PER_ELEMENT;
  for (const bytes of bytesOf(numbers)) {
    const part = Buffer.from(bytes);
    if (!BIG_ENDIAN) own === 4 ? part.swap32() : part.swap64();
    const wide = own === size ? part : Buffer.alloc(2 * part.length);
    for (let at = 0; wide !== part && at < part.length; at += 4) wide.writeUInt32BE(part.readUInt32BE(at), 2 * at + 4);
    yield wide;
  }
}

export function petscHeader({ rows, cols, count, integer }: PetscLayout): Uint8Array {
  const header = Buffer.alloc(4 * integer);
  const bytes = Math.min(integer, 6);
  for (const [p, number] of [MAT, rows, cols, count].entries())
    header.writeUIntBE(number, (p + 1) * integer - bytes, bytes);
  return header;
}

/** An empty vector, which ends eigenpack's own files and so marks their numbers as doubles. PETSc stops before it. */
export function petscTrailer(integer: number): Uint8Array {
  const trailer = Buffer.alloc(2 * integer);
  trailer.writeInt32BE(VEC, integer - 4);
  return trailer;
}

export const rowLengths = (indptr: Int32Array): Int32Array => indptr.subarray(1).map((end, i) => end - indptr[i]);

export function* petscBytes({ rows, cols, nnz, dtype, indptr, indices, values }: SparseMatrix): Iterable<Uint8Array> {
  yield petscHeader({ rows, cols, count: nnz, dtype, integer: 4 });
  yield* bigEndian(rowLengths(indptr), 4);
  yield* bigEndian(indices, 4);
  yield* bigEndian(values);
  yield petscTrailer(4);
}

/** The layout of a file that holds one sparse matrix in double precision, and at most the trailer besides. */
export function* petscLayoutOf(path: string): Task<PetscLayout | undefined> {
  using file = new OpenFile();
  yield* file.open(path, 'r');
  const stats = yield* file.stat();
  const head = Buffer.alloc(32);
  if (stats.isFile()) yield* file.fill(head);
  const integer = integerSize(head) ?? 4;
  const [id, rows, cols, count] = [0, 1, 2, 3].map((p) => integerAt(head, p * integer, integer));
  const [trailer, tail] = [petscTrailer(integer), Buffer.alloc(2 * integer)];
  if (id === MAT && stats.size > tail.length) yield* file.fill(tail, stats.size - tail.length);
  const size = stats.size - (tail.equals(trailer) ? tail.length : 0);
  const fills = (dtype: DType): boolean => (4 + rows + count) * integer + 8 * widthOf(dtype) * count === size;
  const dtype = (['float64', 'complex128'] as const).find(fills);
  return id === MAT && Math.min(rows, cols, count) >= 0 && dtype ? { rows, cols, count, dtype, integer } : undefined;
}
