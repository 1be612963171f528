// Reads what PETSc's binary viewer writes: matrices and vectors end to end, big-endian. The file does not say whether
// its numbers are real or complex, so they have the size with which its objects fill it exactly.
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import { decode } from './binary.js';
import { type Listed, readIndices, readPointers } from './indices.js';
import type { Source } from './source.js';
import { type Budget, type Stored, VARIABLE_BYTES, type Variable } from './variables.js';

const [MAT, VEC] = [1211216, 1211214];
/** In place of the count of entries. */
const DENSE = -1;
/** Double, double complex and single precision. */
const SCALAR_SIZES = [8, 16, 4];

interface Stated {
  kind: 'Mat' | 'Vec';
  rows: number;
  cols: number;
  count: number;
  start: number;
  end: number;
}

function integerAt(bytes: Buffer, at: number, size: number): number {
  if (at + size > bytes.length) return Number.NaN;
  return size === 4 ? bytes.readInt32BE(at) : Number(bytes.readBigInt64BE(at));
}

function integerSize(bytes: Buffer): number | undefined {
  return [4, 8].find((size) => [MAT, VEC].includes(integerAt(bytes, 0, size)));
}

export function isPetsc({ bytes }: Source): boolean {
  return integerSize(bytes) !== undefined;
}

function walk(bytes: Buffer, integer: number, scalar: number, budget: Budget): Stated[] | undefined {
  const objects: Stated[] = [];
  for (let at = 0; at < bytes.length; at = objects[objects.length - 1].end) {
    const [id, rows, ...more] = [0, 1, 2, 3].map((p) => integerAt(bytes, at + p * integer, integer));
    const [cols, count] = id === MAT ? more : [1, DENSE];
    const start = at + (id === MAT ? 4 : 2) * integer;
    const end = start + (count === DENSE ? rows * cols * scalar : rows * integer + count * (integer + scalar));
    if (![MAT, VEC].includes(id) || !(rows >= 0 && cols >= 0 && count >= DENSE && end <= bytes.length))
      return undefined;
    budget.spend(VARIABLE_BYTES);
    objects.push({ kind: id === MAT ? 'Mat' : 'Vec', rows, cols, count, start, end });
  }
  return objects;
}

export function listPetsc(source: Source, budget: Budget): Variable[] {
  const integer = integerSize(source.bytes) ?? 4;
  for (const scalar of SCALAR_SIZES) {
    const objects = walk(source.bytes, integer, scalar, budget);
    if (!objects?.length) continue;
    const seen = { Mat: 0, Vec: 0 };
    return objects.map((object) => ({
      name: `${object.kind}${++seen[object.kind]}`,
      load: () => readObject(source, object, integer, scalar),
    }));
  }
  throw source.error("the file is damaged or cut short, or holds more than PETSc's matrices and vectors");
}

function* readObject(source: Source, object: Stated, integer: number, scalar: number): Task<Stored> {
  const { name, bytes } = source;
  const { rows, cols, count, start, end } = object;
  const dtype = scalar === 16 ? 'complex128' : 'float64';
  const shape: Shape = { rows, cols, dtype, symmetry: 'U' };
  const values = (from: number, rowLength?: number): Task<Float64Array> =>
    decode(
      name,
      bytes.subarray(from, end),
      { kind: 'f', size: Math.min(scalar, 8), bigEndian: true },
      widthOf(dtype),
      rowLength,
    );
  if (count === DENSE) {
    ensureDenseFits(name, shape);
    return new Matrix({ rows, cols, dtype, data: yield* values(start, cols || 1) });
  }
  ensureSparseFits(name, shape, count);
  const valuesAt = start + (rows + count) * integer;
  const integers = yield* decode(name, bytes.subarray(start, valuesAt), { kind: 'i', size: integer, bigEndian: true });
  const pointers = allocate(Float64Array, rows + 1, name);
  for (let i = 0; i < rows; i++) pointers[i + 1] = pointers[i] + integers[i];
  const list = (name: string, data: Float64Array): Listed => ({ name, data, error: (text) => source.errorAt(0, text) });
  return yield* assembleSparse(name, shape, {
    i: yield* readPointers(list('the sums of the lengths of the rows', pointers), rows, count),
    j: yield* readIndices(list('the columns', integers.subarray(rows)), cols),
    values: yield* values(valuesAt),
  });
}
