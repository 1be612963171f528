// Machine numbers, as doubles.
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import { pause, type Task } from '../runtime/task.js';
import { STEP } from './bytes.js';

export interface NumberType {
  kind: string;
  size: number;
  bigEndian: boolean;
}

/** See native/io/binary.h. */
interface Layout extends NumberType {
  width: number;
  rowLength: number;
}

const decodeBinary = kernel<[Uint8Array, Layout, out: Float64Array]>('io.decodeBinary');

export const BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** The numbers in the order stored, unless `rowLength` turns rows of that many entries of `width` into columns. */
export function* decode(
  name: string,
  bytes: Uint8Array,
  type: NumberType,
  width = 1,
  rowLength = 1,
): Task<Float64Array> {
  const data = allocate(Float64Array, bytes.length / type.size, name);
  yield* decodeBinary(bytes, { ...type, width, rowLength }, data);
  return data;
}

/** The first `count` entries of a real part and perhaps an imaginary one, as a matrix stores them. */
export function* interleave(name: string, count: number, re: Float64Array, im?: Float64Array): Task<Float64Array> {
  if (!im) return re.subarray(0, count);
  const data = allocate(Float64Array, 2 * count, name);
  for (let p = 0; p < count; p++) {
    if (p % STEP === 0) yield* pause();
    data[2 * p] = re[p];
    data[2 * p + 1] = im[p];
  }
  return data;
}

/** An array's bytes in this machine's order, in parts and without a copy. */
export function* bytesOf(array: Float64Array | Int32Array): Iterable<Uint8Array> {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  for (let start = 0; start < bytes.length; start += STEP) yield bytes.subarray(start, start + STEP);
}
