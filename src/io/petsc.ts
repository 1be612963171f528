// Reads what PETSc's binary viewer writes: matrices and vectors end to end, big-endian. The file does not say whether
// its numbers are real or complex, so they have the size with which its objects fill it exactly. That leaves a double
// and a complex number in single precision to be told apart by their bits.
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import { decode } from './binary.js';
import { type Listed, readIndices, readPointers } from './indices.js';
import type { Source } from './source.js';
import { type Budget, type Stored, VARIABLE_BYTES, type Variable } from './variables.js';

export const [MAT, VEC] = [1211216, 1211214];
/** In place of the count of entries. */
const DENSE = -1;

export interface PetscOptions {
  /** Of a PETSc file's numbers. Default: by their size and, where that leaves it open, `'double'`. */
  precision?: 'single' | 'double';
}

interface Scalar {
  precision: PetscOptions['precision'];
  dtype: DType;
  bytes: number;
}

const SCALARS: Scalar[] = [
  { precision: 'double', dtype: 'float64', bytes: 8 },
  { precision: 'double', dtype: 'complex128', bytes: 16 },
  { precision: 'single', dtype: 'float64', bytes: 4 },
  { precision: 'single', dtype: 'complex128', bytes: 8 },
];

/** The numbers of an object by which its precision is judged. */
const SAMPLE = 1024;
/** The parts of complex numbers are mostly within this factor of each other. One in ten runs of random bits is. */
const LIKE_SIZE = 2 ** 12;
/** No imaginary part is this many times every real part. One in four runs of random bits is. */
const UNLIKE_SIZE = 2 ** 64;

interface Stated {
  kind: 'Mat' | 'Vec';
  rows: number;
  cols: number;
  count: number;
  start: number;
  end: number;
}

export function integerAt(bytes: Buffer, at: number, size: number): number {
  if (at + size > bytes.length) return Number.NaN;
  return size === 4 ? bytes.readInt32BE(at) : Number(bytes.readBigInt64BE(at));
}

export function integerSize(bytes: Buffer): number | undefined {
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

export function listPetsc(source: Source, { precision }: PetscOptions, budget: Budget): Variable[] {
  const integer = integerSize(source.bytes) ?? 4;
  for (const scalar of SCALARS.filter((each) => each.precision === (precision ?? each.precision))) {
    const objects = walk(source.bytes, integer, scalar.bytes, budget);
    if (!objects?.length) continue;
    const isOwn = hasTrailer(objects);
    if (isOwn) objects.pop();
    if (
      !precision &&
      !isOwn &&
      scalar.bytes === 8 &&
      objects.some((object) => seemsSingleComplex(source.bytes, object))
    ) {
      throw source.error(
        "the numbers could be doubles, or complex in single precision. Set precision to 'single' or 'double'",
      );
    }
    const seen = { Mat: 0, Vec: 0 };
    return objects.map((object) => ({
      name: `${object.kind}${++seen[object.kind]}`,
      load: () => readObject(source, object, integer, scalar),
    }));
  }
  throw source.error("the file is damaged or cut short, or holds more than PETSc's matrices and vectors");
}

/** Whether the objects are one matrix and the empty vector with which eigenpack marks its own files of doubles. */
function hasTrailer([first, second, third]: Stated[]): boolean {
  return first.kind === 'Mat' && second?.kind === 'Vec' && second.rows === 0 && !third;
}

/** Whether numbers of 8 bytes make more sense as pairs of floats, whose second is the tail of a double's digits. */
function seemsSingleComplex(bytes: Buffer, { rows, cols, count, end }: Stated): boolean {
  const total = count === DENSE ? rows * cols : count;
  const length = Math.min(total, SAMPLE);
  const places = Array.from({ length }, (_, p) => end - 8 * (1 + Math.floor((p * total) / length)));
  const sizes = (offset: number): number[] =>
    [...new Set(places.map((at) => Math.abs(bytes.readFloatBE(at + offset))))].filter((x) => x !== 0);
  const [re, im] = [sizes(0), sizes(4)];
  if (im.length === 0) {
    // Floats such as 0.1f fill their last bits, where fractions in doubles stop sooner or go on into the tail.
    const full = places.filter((at) => (bytes[at + 3] & 3) !== 0 && !Number.isInteger(bytes.readDoubleBE(at)));
    return 4 * new Set(full.map((at) => bytes.readUInt32BE(at))).size > re.length;
  }
  const largest = Math.max(...re);
  if (re.length > 0 && im.some((x) => x > largest * UNLIKE_SIZE)) return false;
  // As doubles, imaginary numbers would be subnormal.
  if (places.some((at) => bytes.readFloatBE(at) === 0 && bytes.readFloatBE(at + 4) !== 0)) return true;
  const alike = im.filter((x) => x < largest * LIKE_SIZE && x > largest / LIKE_SIZE);
  const isShort = (x: number): boolean => Number.isInteger(x * LIKE_SIZE) && x < LIKE_SIZE;
  return 2 * alike.length > im.length && (alike.length > 1 || isShort(alike[0]));
}

function* readObject(source: Source, object: Stated, integer: number, scalar: Scalar): Task<Stored> {
  const { name, bytes } = source;
  const { rows, cols, count, start, end } = object;
  const { dtype } = scalar;
  const shape: Shape = { rows, cols, dtype, symmetry: 'U' };
  const values = (from: number, rowLength?: number): Task<Float64Array> =>
    decode(
      name,
      bytes.subarray(from, end),
      { kind: 'f', size: scalar.bytes / widthOf(dtype), bigEndian: true },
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
