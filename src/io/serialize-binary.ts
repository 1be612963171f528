// The written binary formats, in this machine's byte order. Every later release must read what these write.
import type { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { codedError } from '../runtime/errors.js';
import { allocate } from '../runtime/memory.js';
import { BIG_ENDIAN, bytesOf } from './binary.js';
import { checksum } from './compression.js';
import { CLASS, COMPLEX_FLAG, ELEMENT } from './matlab.js';
import { NPY_MAGIC } from './npy.js';
import type { Stored } from './variables.js';

type Parts = Uint8Array[];

const ORDER = BIG_ENDIAN ? '>' : '<';
const lengthOf = (parts: Parts): number => parts.reduce((sum, part) => sum + part.length, 0);
const integers = (...values: number[]): Parts => [...bytesOf(Int32Array.from(values))];

function ensureBelow(limit: number, parts: Parts, format: string): void {
  if (lengthOf(parts) < limit) return;
  throw codedError('ERR_TOO_LARGE', `A ${format} file holds less than ${limit} bytes. Write .npy or .mtx instead.`);
}

/** Version 1.0. */
function npyArray(descr: string, shape: number[], data: Iterable<Uint8Array>): Parts {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${descr}', 'fortran_order': ${shape.length > 1 ? 'True' : 'False'}, 'shape': (${sizes}), }`;
  const header = `${dictionary.padEnd(117)}\n`; // The data must start on a multiple of 64 bytes.
  return [Buffer.from(`${NPY_MAGIC}\x01\0${String.fromCharCode(header.length)}\0${header}`, 'latin1'), ...data];
}

const descrOf = (dtype: DType): string => `${ORDER}${dtype === 'float64' ? 'f8' : 'c16'}`;

export function npyBytes({ rows, cols, dtype, data }: Pick<Matrix, 'rows' | 'cols' | 'dtype' | 'data'>): Parts {
  return npyArray(descrOf(dtype), [rows, cols], bytesOf(data));
}

/** As scipy.sparse.save_npz or numpy.savez writes it. */
export function npzBytes(matrix: Stored, name: string): Iterable<Uint8Array> {
  if (!(matrix instanceof SparseMatrix)) return zipBytes({ [name]: npyBytes(matrix) });
  const { rows, cols, dtype, nnz, indptr, indices, values } = matrix;
  const list = (items: Int32Array): Parts => npyArray(`${ORDER}i4`, [items.length], bytesOf(items));
  return zipBytes({
    indices: list(indices),
    indptr: list(indptr),
    format: npyArray('|S3', [], [Buffer.from('csr')]),
    shape: list(Int32Array.of(rows, cols)),
    data: npyArray(descrOf(dtype), [nnz], bytesOf(values)),
  });
}

/** Little-endian fields, each a size and a value. */
function record(...fields: Array<[size: number, value: number]>): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [size]) => sum + size, 0));
  fields.reduce((at, [size, value]) => bytes.writeUIntLE(value, at, size), 0);
  return bytes;
}

/** Stored members, dated 1 January 1980. */
function* zipBytes(arrays: Record<string, Parts>): Iterable<Uint8Array> {
  ensureBelow(2 ** 32 - 2 ** 12, Object.values(arrays).flat(), '.npz');
  const directory: Parts = [];
  let offset = 0;
  for (const [key, parts] of Object.entries(arrays)) {
    const [name, size] = [Buffer.from(`${key}.npy`), lengthOf(parts)];
    let sum = 0;
    for (const part of parts) {
      sum = checksum(part, sum);
      yield new Uint8Array(0); // The writer lets the event loop turn between parts.
    }
    const shared = record([2, 20], [6, 0], [2, 0x21], [4, sum], [4, size], [4, size], [2, name.length], [2, 0]);
    const member = [record([4, 0x04034b50]), shared, name, ...parts];
    directory.push(record([4, 0x02014b50], [2, 20]), shared, record([6, 0], [4, 0], [4, offset]), name);
    offset += lengthOf(member);
    yield* member;
  }
  const count = Object.keys(arrays).length;
  yield Buffer.concat([
    ...directory,
    record([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, lengthOf(directory)], [4, offset], [2, 0]),
  ]);
}

/** A MAT-file of level 5 without compression, as save -v6 writes it. */
export function matBytes(matrix: Stored, name: string): Parts {
  const element = (type: number, data: Iterable<Uint8Array>): Parts => {
    const parts = [...data];
    ensureBelow(2 ** 31, parts, '.mat');
    return [...integers(type, lengthOf(parts)), ...parts, new Uint8Array(-lengthOf(parts) & 7)];
  };
  const width = widthOf(matrix.dtype);
  // MATLAB compresses columns, which are the rows of the transpose.
  const byColumns = matrix instanceof SparseMatrix ? matrix.transpose() : undefined;
  const values = byColumns ? byColumns.values : (matrix as Matrix).data;
  const part = (offset: number): Float64Array =>
    width === 1 ? values : allocate(Float64Array, values.length / 2, 'matrix').map((_, p) => values[2 * p + offset]);
  const flags = (byColumns ? CLASS.sparse : CLASS.double) + (width === 2 ? COMPLEX_FLAG : 0);
  const array = [
    element(ELEMENT.uint32, integers(flags, byColumns ? Math.max(1, byColumns.nnz) : 0)),
    element(ELEMENT.int32, integers(matrix.rows, matrix.cols)),
    element(ELEMENT.int8, [Buffer.from(name)]),
    ...(byColumns ? [byColumns.indices, byColumns.indptr] : []).map((list) => element(ELEMENT.int32, bytesOf(list))),
    ...[0, 1].slice(0, width).map((offset) => element(ELEMENT.double, bytesOf(part(offset)))),
  ];
  const header = `${'MATLAB 5.0 MAT-file, written by eigenpack'.padEnd(124)}${BIG_ENDIAN ? '\x01\0MI' : '\0\x01IM'}`;
  return [Buffer.from(header, 'latin1'), ...element(ELEMENT.array, array.flat())];
}
