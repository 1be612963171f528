// Reads the archives of scipy.sparse.save_npz.

import type { Shape, Triplets } from '../matrix/compress.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { describe } from '../runtime/errors.js';
import { allocate } from '../runtime/memory.js';
import { pause, type Task } from '../runtime/task.js';
import { assembleSparse, ensureSparseFits } from './assemble.js';
import { ensureLength, type Listed, readIndices, readPointers } from './indices.js';
import { readNpyHeader, readNpyValues } from './npy.js';
import type { Source } from './source.js';
import type { Member } from './zip.js';

interface Stored extends Listed {
  dtype: DType;
  shape: number[];
  fortranOrder: boolean;
}

type Load = (name: string) => Task<Stored>;
type Layout = (load: Load, shape: Shape, data: Stored) => Task<Triplets>;

/** The arrays of a sparse matrix without its format, as recipes for numpy.savez have them, are not taken for one. */
export function isSparseNpz(members: Member[]): boolean {
  return ['format.npy', 'shape.npy'].every((name) => members.some((member) => member.name === name));
}

export function* parseSparseNpz(source: Source, members: Member[]): Task<SparseMatrix> {
  function open(name: string): Task<Source> {
    const member = members.find((member) => member.name === `${name}.npy`);
    if (!member) throw source.error(`the archive has no ${name}.npy`);
    return member.open();
  }

  function* load(name: string): Task<Stored> {
    const array = yield* open(name);
    const header = readNpyHeader(array);
    const values = yield* readNpyValues(array, header);
    if (name !== 'data' && values.dtype !== 'float64') throw array.error('indices and sizes cannot be complex');
    return { name, ...header, ...values, error: (problem) => source.errorAt(0, problem) };
  }

  const format = readNpyHeader(yield* open('format'))
    .body.toString('latin1', 0, 64)
    .replaceAll('\0', '');
  if (!Object.hasOwn(LAYOUTS, format)) throw source.error(`the sparse format ${describe(format)} is not known`);
  const sizes = (yield* load('shape')).data;
  if (sizes.length !== 2 || !sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    throw source.error(`the shape must be two sizes; found (${sizes.subarray(0, 8).join(', ')})`);
  }
  const data = yield* load('data');
  const shape: Shape = { rows: sizes[0], cols: sizes[1], dtype: data.dtype, symmetry: 'U' };
  ensureSparseFits(source.name, shape, countOf(data));
  return yield* assembleSparse(source.name, shape, yield* LAYOUTS[format](load, shape, data));
}

function countOf({ data, dtype }: Stored): number {
  return data.length / widthOf(dtype);
}

function* loadIndices(load: Load, name: string, size: number, count: number): Task<Int32Array> {
  const list = yield* load(name);
  yield* ensureLength(list, count);
  return yield* readIndices(list, size);
}

/** The line of each entry, and its place in that line. */
function* loadCompressed(load: Load, lines: number, length: number, count: number): Task<Int32Array[]> {
  return [yield* readPointers(yield* load('indptr'), lines, count), yield* loadIndices(load, 'indices', length, count)];
}

const LAYOUTS: Record<string, Layout> = {
  *coo(load, { rows, cols }, data) {
    const i = yield* loadIndices(load, 'row', rows, countOf(data));
    return { i, j: yield* loadIndices(load, 'col', cols, countOf(data)), values: data.data };
  },

  *csr(load, { rows, cols }, data) {
    const [i, j] = yield* loadCompressed(load, rows, cols, countOf(data));
    return { i, j, values: data.data };
  },

  *csc(load, { rows, cols }, data) {
    const [j, i] = yield* loadCompressed(load, cols, rows, countOf(data));
    return { i, j, values: data.data };
  },

  *bsr(load, shape, data) {
    const [blocks, height, width] = data.shape;
    if (data.shape.length !== 3 || shape.rows % height !== 0 || shape.cols % width !== 0) {
      throw yield* data.error(`blocks of shape (${data.shape.join(', ')}) do not tile the matrix`);
    }
    const [top, left] = yield* loadCompressed(load, shape.rows / height, shape.cols / width, blocks);
    return yield* gather(shape, data, ([block, i, j]) => [top[block] * height + i, left[block] * width + j]);
  },

  *dia(load, shape, data) {
    if (data.shape.length !== 2) throw yield* data.error('the diagonals must be a two-dimensional array');
    const offsets = yield* load('offsets');
    yield* ensureLength(offsets, data.shape[0]);
    if (!offsets.data.every(Number.isInteger)) throw yield* offsets.error('the offsets must be whole numbers');
    return yield* gather(shape, data, ([diagonal, j]) => [j - offsets.data[diagonal], j]);
  },
};

/** The nonzero items of an array that lie within the matrix, where `place` puts each by its subscripts. */
function* gather({ rows, cols }: Shape, array: Stored, place: (subscripts: number[]) => number[]): Task<Triplets> {
  const { name, data, shape, fortranOrder } = array;
  const [count, width] = [countOf(array), widthOf(array.dtype)];
  const [i, j] = [allocate(Int32Array, count, name), allocate(Int32Array, count, name)];
  const axes = fortranOrder ? [...shape.keys()] : [...shape.keys()].reverse();
  const subscripts = shape.map(() => 0);
  let kept = 0;
  for (let p = 0; p < count; p++) {
    if (p % 2 ** 15 === 0) yield* pause();
    const [row, col] = place(subscripts);
    const [first, last] = [data[p * width], data[p * width + width - 1]];
    if (row >= 0 && row < rows && col < cols && (first !== 0 || last !== 0)) {
      [i[kept], j[kept], data[kept * width], data[kept * width + width - 1]] = [row, col, first, last];
      kept++;
    }
    for (const axis of axes) {
      if (++subscripts[axis] < shape[axis]) break;
      subscripts[axis] = 0;
    }
  }
  return { i: i.subarray(0, kept), j: j.subarray(0, kept), values: data.subarray(0, kept * width) };
}
