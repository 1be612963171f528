// The array arguments of a call: their types, their extents, and whether they overlap.
import { codedError, rangeError, shapeError, typeError } from '../runtime/errors.js';
import { ensureInt32 } from '../runtime/memory.js';
import type { ArrayParameter, ArrayType } from './signature.js';

export type NumberArray = Float64Array | Float32Array | Int32Array;

/** An array as the routine uses it. A vector has one column. Lengths count elements, of `width` numbers each. */
export interface Operand {
  parameter: ArrayParameter;
  data: NumberArray;
  width: number;
  rows: number;
  cols: number;
  /** The distance from one column to the next or, if `byRows`, from one row to the next. */
  ld: number;
  byRows: boolean;
}

/** A built-in getter, which a subclass or an own property cannot make lie. */
function accessor<T>(prototype: object, key: PropertyKey): () => T {
  return Object.getOwnPropertyDescriptor(prototype, key)?.get as () => T;
}

const typedArray: object = Object.getPrototypeOf(Int32Array.prototype);
export const kindOf = accessor<string | undefined>(typedArray, Symbol.toStringTag);
const bufferOf = accessor<ArrayBuffer>(typedArray, 'buffer');
export const offsetOf = accessor<number>(typedArray, 'byteOffset');
const lengthOf = accessor<number>(typedArray, 'length');
const sizeOf = accessor<number>(ArrayBuffer.prototype, 'byteLength');

/** The bytes between the end of a view and the end of its buffer, which must not be a shared one. */
export function bytesAfter(data: NumberArray): number {
  return sizeOf.call(data.buffer) - data.byteOffset - data.byteLength;
}

/** A view of the first `length` numbers of the user's array, which has to be of this type and at least that long. */
export function viewOf(label: string, given: unknown, type: ArrayType, length: number): NumberArray {
  if (kindOf.call(given) !== type.name)
    throw typeError(label, `${type === Int32Array ? 'an' : 'a'} ${type.name}`, given);
  const actual = lengthOf.call(given);
  if (actual < length) throw shapeError(label, `of length ${length} or more`, `length ${actual}`);
  return length === 0 ? new type(0) : new type(bufferOf.call(given), offsetOf.call(given), length);
}

/** Whether two arrays of one type are views of one buffer, where y would start `gap` numbers after x. */
export function sharesBuffer(x: NumberArray, y: NumberArray, gap: number): boolean {
  // In one buffer these two would be the same number. Asking for the buffers takes longer than a small call.
  const difference = gap > 0 ? x[gap] - y[0] : x[0] - y[Math.abs(gap)];
  return !(Math.abs(difference) > 0) && bufferOf.call(x) === bufferOf.call(y);
}

/** The length of an argument that need not be an array. */
export function lengthIfAny(given: unknown, type: ArrayType): number {
  return kindOf.call(given) === type.name ? lengthOf.call(given) : 0;
}

/** The argument, if it is a Uint8Array with room for a character. */
export function cellOf(given: unknown): Uint8Array | undefined {
  return kindOf.call(given) === 'Uint8Array' && lengthOf.call(given) > 0 ? (given as Uint8Array) : undefined;
}

/** The elements from the first to the last of `count` runs of `run` elements, `ld` apart. */
export function spanOf(run: number, count: number, ld: number): number {
  return run === 0 || count === 0 ? 0 : (count - 1) * ld + run;
}

/** Checks an array against the shape that the scalars give it. One with no elements may be null. */
export function readOperand(parameter: ArrayParameter, given: unknown, values: number[], rowMajor: boolean): Operand {
  const { label, leadingLabel, shape, step, position, matrix, width, arrayType } = parameter;
  const byRows = step !== undefined || (matrix && rowMajor);
  const rows = Math.max(0, shape[0](values));
  const cols = matrix ? Math.max(0, shape[1](values)) : 1;
  const ld = matrix ? values[position + 1] : step ? Math.abs(step(values)) : rows;
  const [run, count] = byRows ? [cols, rows] : [rows, cols];
  if (matrix && ld < run) throw rangeError(leadingLabel, `at least ${run}`, ld);
  const span = spanOf(run, count, ld);
  ensureInt32(parameter.packed || parameter.rectangular ? 2 * span : span, label);
  const data = span === 0 && given == null ? new arrayType(0) : viewOf(label, given, arrayType, span * width);
  return { parameter, data, width, rows, cols, ld, byRows };
}

/** Whether a vector is also one of the others, where its routine allows that. The routine then has to get a copy. */
export function isGivenTwice(operand: Operand, others: Operand[]): boolean {
  const { parameter, data, ld } = operand;
  const isSame = (other: Operand): boolean =>
    other !== operand &&
    other.data.buffer === data.buffer &&
    other.data.byteOffset === data.byteOffset &&
    other.ld === ld;
  return parameter.alias && others.some(isSame);
}

/** Fortran assumes that what a routine writes is reached through no other argument. */
export function refuseOverlap(operands: Operand[]): void {
  const buffers = operands.map(({ data }) => data.buffer);
  for (let p = 1; p < operands.length; p++) {
    for (let q = 0; q < p; q++) {
      if (buffers[p] !== buffers[q]) continue;
      const [a, b] = [operands[q], operands[p]];
      if (a.parameter.intent === 'in' && b.parameter.intent === 'in') continue;
      if (isGivenTwice(b, [a])) continue;
      if (!overlap(a, b)) continue;
      const other = b.parameter.label.split(' ')[1];
      throw codedError('ERR_INVALID_ARGUMENT', `${a.parameter.label} must not overlap ${other}`);
    }
  }
}

/** Compares run by run, since blocks of one matrix interleave without touching. */
function overlap(a: Operand, b: Operand): boolean {
  const [first, second] = [bytesOf(a), bytesOf(b)];
  if (first.end <= second.start || second.end <= first.start) return false;
  while (first.start < first.end && second.start < second.end) {
    if (first.start + first.run <= second.start) first.start += first.step;
    else if (second.start + second.run <= first.start) second.start += second.step;
    else return true;
  }
  return false;
}

function bytesOf({ data, width, rows, cols, ld, byRows }: Operand): Record<'start' | 'end' | 'run' | 'step', number> {
  const size = width * data.BYTES_PER_ELEMENT;
  const start = data.byteOffset;
  return { start, end: start + data.byteLength, run: (byRows ? cols : rows) * size, step: Math.max(1, ld) * size };
}
