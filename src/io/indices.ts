// Checks the indices and pointers that a file gives, and makes 0-based integers of them.
import { expand } from '../matrix/compress.js';
import { kernel } from '../runtime/kernel.js';
import { allocate, ensureInt32 } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';

/** A list of numbers from a file. */
export interface Listed {
  /** What messages call it. */
  name: string;
  data: Float64Array;
  /** The error for a problem with one of its items, or with the whole. */
  error(problem: string, position?: number): Task<Error>;
}

const narrow = kernel<[Float64Array, base: number, size: number, out: Int32Array], number>('matrix.narrowIndices');

export function* ensureLength(list: Listed, length: number): Task<void> {
  if (list.data.length !== length) {
    throw yield* list.error(`${list.name} must hold ${length} numbers; found ${list.data.length}`);
  }
}

/** Indices into `size` rows or columns, which the file counts from `base`. */
export function* readIndices(list: Listed, size: number, base = 0): Task<Int32Array> {
  const { name, data } = list;
  ensureInt32(data.length, name);
  const indices = allocate(Int32Array, data.length, name);
  const wrong = yield* narrow(data, base, size, indices);
  if (wrong < 0) return indices;
  const range = `the whole numbers from ${base} to ${base + size - 1}`;
  throw yield* list.error(`the index ${data[wrong]} in ${name} is outside ${range}`, wrong);
}

/** The row or column of each of `count` entries, from the pointers to `lines` compressed ones. */
export function* readPointers(list: Listed, lines: number, count: number, base = 0): Task<Int32Array> {
  const { name, data } = list;
  yield* ensureLength(list, lines + 1);
  const owners = allocate(Int32Array, count, name);
  const wrong = yield* expand(data, base, owners);
  if (wrong < 0) return owners;
  throw yield* list.error(`${name} must ascend from ${base} to ${base + count}; found ${data[wrong]}`, wrong);
}
