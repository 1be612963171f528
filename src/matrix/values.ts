// Reads a flat list of numbers in any of the forms that users hold one in.
import { isFloat64Array, isTypedArray } from 'node:util/types';
import { shapeError, typeError } from '../runtime/errors.js';
import { fromJsonNumber } from '../runtime/json.js';
import { allocate, ensureAttached } from '../runtime/memory.js';
import { isRecord } from '../runtime/options.js';
import { ComplexVector } from './complex-vector.js';
import { type Complex, type DType, isComplex, widthOf } from './scalar.js';

/** A list of real or complex numbers. */
export type VectorLike = ArrayLike<number> | ReadonlyArray<number | Complex> | ComplexVector;

export interface Values {
  dtype: DType;
  /** The number of entries; `data` has twice as many doubles when they are complex. */
  length: number;
  data: Float64Array;
}

/** Whether a value is an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || isTypedArray(value);
}

/**
 * A list or ComplexVector that has been through `structuredClone` or JSON, as it was before. Anything else is returned
 * as it is. JSON has strings for the numbers that are not finite, and writes a bare typed array as an object.
 */
export function revivedList(input: unknown): unknown {
  if (Array.isArray(input)) return holdsText(input) ? input.map(revivedEntry) : input;
  if (!isRecord(input) || input instanceof ComplexVector) return input;
  const keys = Object.keys(input);
  if (keys.length === 2 && typeof input.length === 'number' && keys.includes('data')) {
    const data = isFloat64Array(input.data) ? input.data : listedByIndex(input.data);
    const whole = data?.length === 2 * input.length;
    return whole ? new ComplexVector(isFloat64Array(data) ? data : copyValues(data, 'data').data) : input;
  }
  return (keys.length > 0 && listedByIndex(input)) || input;
}

function listedByIndex(value: unknown): unknown[] | undefined {
  return isRecord(value) && Object.keys(value).every((key, p) => key === String(p)) ? Object.values(value) : undefined;
}

/** It stops at the first entry that is no number of any kind, as an array may be vast and empty. */
function holdsText(list: unknown[]): boolean {
  for (let p = 0; p < list.length; p++) {
    const entry = list[p];
    if (typeof entry !== 'number' && !isComplex(entry)) return typeof entry === 'string' || isRecord(entry);
  }
  return false;
}

function revivedEntry(entry: unknown): unknown {
  if (!isRecord(entry)) return fromJsonNumber(entry);
  const z = { re: fromJsonNumber(entry.re), im: fromJsonNumber(entry.im) };
  return isComplex(z) ? z : entry;
}

/**
 * Copies a list. The result is complex when an entry is, or when `dtype` says so. A list of plain numbers is then taken
 * as interleaved, unless it has exactly `count` entries, which makes them real parts.
 */
export function copyValues(given: unknown, name: string, dtype?: DType, count?: number): Values {
  const input = revivedList(given);
  const boxed = Array.isArray(input) && input.length <= 2 ** 31 && holdsComplex(input, name);
  const list: unknown = input instanceof ComplexVector ? input.data : input;
  if (!isList(list) || typeof list[0] === 'bigint') throw typeError(name, 'an array of numbers or { re, im }', input);
  ensureAttached(list, name);
  const complex = boxed || input instanceof ComplexVector;
  if (complex && dtype === 'float64') throw typeError(name, "real, as dtype is 'float64'", input);
  const type = dtype ?? (complex ? 'complex128' : 'float64');

  const flat = type === 'float64' || input instanceof ComplexVector || (!boxed && list.length !== count);
  const length = flat ? list.length / widthOf(type) : list.length;
  if (!Number.isInteger(length) || (count !== undefined && length !== count)) {
    const expected = count === undefined ? 'pairs of re, im' : `${count} ${type} values`;
    throw shapeError(name, expected, input instanceof ComplexVector ? `${length}` : `length ${list.length}`);
  }
  const data = allocate(Float64Array, length * widthOf(type), name);
  if (flat) data.set(list as ArrayLike<number>);
  else {
    for (let p = 0; p < length; p++) {
      const value = list[p] as number | Complex;
      data[2 * p] = typeof value === 'number' ? value : value.re;
      data[2 * p + 1] = typeof value === 'number' ? 0 : value.im;
    }
  }
  return { dtype: type, length, data };
}

function holdsComplex(list: unknown[], name: string): boolean {
  let found = false;
  for (let p = 0; p < list.length; p++) {
    if (typeof list[p] === 'number') continue;
    if (!isComplex(list[p])) throw typeError(`${name}[${p}]`, 'a number or { re, im }', list[p]);
    found = true;
  }
  return found;
}

/** The storage of a matrix with `count` entries: a Float64Array as it is, any other list copied, and zeros for none. */
export function adoptValues(input: unknown, name: string, dtype: DType | undefined, count: number): Values {
  const type = dtype ?? 'float64';
  const doubles = count * widthOf(type);
  if (input === undefined) return { dtype: type, length: count, data: allocate(Float64Array, doubles, 'The matrix') };
  if (!isFloat64Array(input)) return copyValues(input, name, dtype, count);
  ensureAttached(input, name);
  if (input.length !== doubles)
    throw shapeError(name, `of length ${doubles} (${count} ${type} values)`, `length ${input.length}`);
  return { dtype: type, length: count, data: input };
}
