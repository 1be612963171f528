// Builds compressed sparse rows from entries in any order.
import { rangeError, shapeError, typeError } from '../runtime/errors.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import { allocate, ensureInt32 } from '../runtime/memory.js';
import { runBlocking } from '../runtime/runners.js';
import type { Task } from '../runtime/task.js';
import type { Entries } from './entries.js';
import { type DType, widthOf } from './scalar.js';
import { isList, revivedList, type Values } from './values.js';

/** Compressed sparse rows, with each row's columns ascending and distinct. */
export interface Csr<D extends DType = DType> {
  rows: number;
  cols: number;
  dtype: D;
  indptr: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

/** Copies a list of integers that run from 0 to `max` once `base` is taken off. */
export function copyIndices(list: unknown, name: string, max: number, count?: number, base = 0): Int32Array {
  const input = revivedList(list);
  if (!isList(input)) throw typeError(name, 'an array of integers', input);
  if (count !== undefined && input.length !== count)
    throw shapeError(name, `of length ${count}`, `length ${input.length}`);
  ensureInt32(input.length, name);
  const copy = allocate(Int32Array, input.length, name);
  for (let p = 0; p < copy.length; p++) {
    const given = input[p];
    const index = typeof given === 'bigint' ? Number(given) : given;
    if (typeof index !== 'number') throw typeError(`${name}[${p}]`, 'an integer', given);
    if (!(index >= base && index <= max + base && Number.isInteger(index))) {
      throw rangeError(`${name}[${p}]`, `an integer from ${base} to ${max + base}`, given);
    }
    copy[p] = index - base;
  }
  return copy;
}

/** Gives each entry the number of its row or column. Returns the position of the first wrong pointer, or -1. */
export const expand = kernel<[pointers: Float64Array, base: number, out: Int32Array], number>('matrix.expandPointers');

/** Turns the pointers of `lines` compressed rows or columns into the line number of each of `count` entries. */
export function expandPointers(input: unknown, lines: number, count: number): Int32Array {
  const pointers = copyIndices(input, 'indptr', count, lines + 1);
  const owners = allocate(Int32Array, count, 'indices');
  const wrong = expand.now(new Float64Array(pointers), 0, owners);
  if (wrong < 0) return owners;
  const inner = wrong === lines ? `${count}, the length of indices` : `at least the ${pointers[wrong - 1]} before it`;
  throw rangeError(`indptr[${wrong}]`, pointers[0] === 0 ? inner : '0', pointers[wrong]);
}

/** What a stored entry implies of its mirror image: nothing, or that it is equal, opposite or conjugate. */
export type Symmetry = 'U' | 'S' | 'Z' | 'H';

export interface Shape {
  rows: number;
  cols: number;
  dtype: DType;
  symmetry: Symmetry;
}

/** Entries with 0-based indices that are in range. */
export interface Triplets {
  i: Int32Array;
  j: Int32Array;
  values: Float64Array;
}

const assemble = typedKernel<
  [Int32Array, Int32Array, Float64Array, Symmetry, indptr: Int32Array, indices: Int32Array, out: Float64Array],
  number
>('matrix.assembleSparse');

/** Compresses triplets, summing duplicates in the order given. `what` names the matrix if it is too large. */
export function* compressTask(
  what: string,
  { rows, cols, dtype, symmetry }: Shape,
  { i, j, values }: Triplets,
): Task<Csr> {
  const [most, width] = [symmetry === 'U' ? i.length : 2 * i.length, widthOf(dtype)];
  const indptr = allocate(Int32Array, rows + 1, what);
  const indices = allocate(Int32Array, most, what);
  const out = allocate(Float64Array, most * width, what);
  const nnz = yield* assemble[dtype](i, j, values, symmetry, indptr, indices, out);
  // Much unused room, as a finite-element assembly leaves, is worth a copy to give back.
  const trim = nnz < most / 2 ? 'slice' : 'subarray';
  return { rows, cols, dtype, indptr, indices: indices[trim](0, nnz), values: out[trim](0, nnz * width) };
}

/** The same on this thread, with no symmetry. */
export function compressTriplets(
  rows: number,
  cols: number,
  i: Int32Array,
  j: Int32Array,
  { dtype, data }: Values,
): Csr {
  return runBlocking(
    compressTask(`A ${rows}×${cols} sparse matrix`, { rows, cols, dtype, symmetry: 'U' }, { i, j, values: data }),
  );
}

/** Compresses the nonzero entries of any source. */
export function compressEntries(source: Entries, dtype: DType): Csr {
  let count = 0;
  source.forEach((_i, _j, re, im) => {
    if (re !== 0 || im !== 0) count++;
  });
  const what = `A sparse matrix with ${count} entries`;
  const width = widthOf(dtype);
  ensureInt32(count, what);
  const [i, j] = [allocate(Int32Array, count, what), allocate(Int32Array, count, what)];
  const data = allocate(Float64Array, count * width, what);
  let p = 0;
  source.forEach((row, col, re, im) => {
    if (re === 0 && im === 0) return;
    i[p] = row;
    j[p] = col;
    data[p * width] = re;
    if (width === 2) data[p * width + 1] = im;
    p++;
  });
  return compressTriplets(source.rows, source.cols, i, j, { dtype, length: count, data });
}
