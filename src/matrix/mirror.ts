// Completes a symmetric matrix from the entries that were given of it.
import { codedError } from '../runtime/errors.js';
import { allocate, ensureInt32 } from '../runtime/memory.js';
import { pause, type Task } from '../runtime/task.js';
import { type Csr, compressTask } from './compress.js';
import { widthOf } from './scalar.js';

/** The position of entry (i, j), or −1. */
function positionOf({ indptr, indices }: Csr, i: number, j: number): number {
  let [low, high] = [indptr[i], indptr[i + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < j) low = middle + 1;
    else high = middle;
  }
  return low < indptr[i + 1] && indices[low] === j ? low : -1;
}

/**
 * Gives each nonzero entry of a square matrix its mirror image. An entry that has one already must equal it, and is not
 * counted twice. `name` and `base` are for the message.
 */
export function* mirrorTask(name: string, csr: Csr, base = 0): Task<Csr> {
  const { rows, cols, dtype, indptr, indices, values } = csr;
  const width = widthOf(dtype);
  ensureInt32(2 * indices.length, name);
  const [i, j] = [0, 1].map(() => allocate(Int32Array, indices.length, name));
  const kept = allocate(Float64Array, values.length, name);
  const isZero = (p: number): boolean => values[p * width] === 0 && values[p * width + width - 1] === 0;
  let count = 0;
  for (let row = 0, p = 0; row < rows; row++) {
    for (; p < indptr[row + 1]; p++) {
      if (p % 2 ** 18 === 0) yield* pause();
      const col = indices[p];
      const image = col === row ? -1 : positionOf(csr, col, row);
      if (image >= 0 && !isZero(image)) {
        if (isZero(p)) continue;
        const differs = (part: number): boolean => !(values[p * width + part] === values[image * width + part]);
        if (differs(0) || differs(width - 1)) {
          const pair = `(${row + base}, ${col + base}) and (${col + base}, ${row + base})`;
          throw codedError('ERR_NOT_HERMITIAN', `${name} is said to be symmetric, but the entries ${pair} differ`);
        }
        if (col > row) continue;
      }
      [i[count], j[count]] = [row, col];
      for (let part = 0; part < width; part++) kept[count * width + part] = values[p * width + part];
      count++;
    }
  }
  const triplets = { i: i.subarray(0, count), j: j.subarray(0, count), values: kept.subarray(0, count * width) };
  return yield* compressTask(name, { rows, cols, dtype, symmetry: 'S' }, triplets);
}
