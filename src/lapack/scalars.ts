// Checks a call's scalar arguments and turns them into numbers.
import { isComplex } from '../matrix/scalar.js';
import { notFiniteError, rangeError, typeError } from '../runtime/errors.js';
import { ensureInt32 } from '../runtime/memory.js';
import { INT32_MAX } from '../runtime/options.js';
import { cellOf, lengthIfAny } from './operand.js';
import type { ScalarParameter, Signature } from './signature.js';

/** Keeps the sum of two dimensions, and a loop's final counter, within 32 bits. */
export const MAX_DIMENSION = 2 ** 30 - 1;

/** The block size that LAPACK multiplies dimensions by, in 32 bits, when it lays out a workspace. */
export const MAX_BLOCK = 64;

const MAX_SINGLE = (2 - 2 ** -23) * 2 ** 127;

export const largestReal = (single: boolean): number => (single ? MAX_SINGLE : Number.MAX_VALUE);

export interface Scalars {
  /** By position. A letter is its code, and a complex number its real part. */
  values: number[];
  imaginary: number[];
  /** Whether the call only asks how much workspace it needs. */
  query: boolean;
  /** The sum of the dimensions. */
  order: number;
}

export function readScalars(signature: Signature, args: unknown[]): Scalars {
  const { names, parameters, single } = signature;
  const values: number[] = new Array(names.length).fill(0);
  values[parameters.length] = largestReal(single);
  const scalars: Scalars = { values, imaginary: [], query: false, order: 0 };
  const lengths: ScalarParameter[] = [];
  // A condition or a range names only arguments that come before it.
  for (const parameter of signature.scalars) {
    const { kind, label, position } = parameter;
    const given = args[position];
    if (parameter.referenced && !parameter.referenced(values)) continue;
    if (kind === 'complex') {
      if (typeof given !== 'number' && !isComplex(given)) throw typeError(label, 'a number or { re, im }', given);
      const { re, im } = typeof given === 'number' ? { re: given, im: 0 } : given;
      values[position] = readReal(parameter, re, single);
      scalars.imaginary[position] = readReal(parameter, im, single);
    } else {
      values[position] = kind === 'real' ? readReal(parameter, given, single) : read(parameter, given, values);
    }
    if (kind === 'dimension') scalars.order += values[position];
    if (kind === 'length') lengths.push(parameter);
  }
  const interchanges = signature.arrays.find(({ structure }) => structure === 'interchanges');
  if (interchanges) values[parameters.length + 1] = topRow(args[interchanges.position], values, names);

  // Some routines heed a query in only one of their workspaces' lengths.
  scalars.query = lengths.some(({ position }) => values[position] < 0);
  for (const { position, name } of lengths) {
    if (scalars.query && name.endsWith('work') && !signature.scalars.some(({ minimal }) => minimal))
      values[position] = -1;
  }
  if (lengths.length > 0) ensureInt32(MAX_BLOCK * (scalars.order + 2 * MAX_BLOCK), `${signature.name}: the workspace`);
  if (signature.counts) ensureInt32(signature.counts(values), `${signature.name}: the workspace`);
  return scalars;
}

/** ?laswp is not told how many rows its matrix has, so they are as many as its interchanges reach. */
function topRow(ipiv: unknown, values: number[], names: string[]): number {
  const [k1, k2, incx] = ['k1', 'k2', 'incx'].map((name) => values[names.indexOf(name)]);
  if (k2 < k1 || incx === 0) return 0;
  let top = k2;
  for (let k = k1, p = k1 - 1; k <= k2 && p < lengthIfAny(ipiv, Int32Array); k++, p += Math.abs(incx)) {
    top = Math.max(top, (ipiv as Int32Array)[p]);
  }
  return top;
}

function read(parameter: ScalarParameter, given: unknown, values: number[]): number {
  const { kind, label, range, from, minimal, unasked } = parameter;
  switch (kind) {
    case 'letter':
      return readLetter(parameter, parameter.returned ? returnedLetter(parameter, given, values) : given);
    case 'function':
      if (typeof given !== 'function') throw typeError(label, 'a function', given);
      return 1;
    case 'bool':
      if (typeof given !== 'boolean' && !Number.isInteger(given)) throw typeError(label, 'a boolean', given);
      return given ? 1 : 0;
    case 'leading':
      return readInteger(label, given, 0, MAX_DIMENSION);
    case 'length':
      if ((given === -1 && !unasked) || (given === -2 && minimal)) return given;
      return readInteger(label, given, from?.(values) ?? 0, INT32_MAX);
  }
  if (given === 0 && parameter.nonzero) throw rangeError(label, 'an integer other than 0', given);
  const low = range?.[0]?.(values) ?? (kind === 'dimension' ? 0 : -MAX_DIMENSION);
  return readInteger(label, given, low, range?.[1]?.(values) ?? MAX_DIMENSION);
}

/** A character that the routine sets lives in a Uint8Array. Where the caller needs no answer, a string will do. */
function returnedLetter(parameter: ScalarParameter, given: unknown, values: number[]): unknown {
  const cell = cellOf(given);
  if (!cell && (typeof given !== 'string' || parameter.returned?.(values))) {
    throw typeError(parameter.label, 'a Uint8Array that holds one character', given);
  }
  if (!parameter.given?.(values)) return parameter.letters;
  return cell ? String.fromCharCode(cell[0]) : given;
}

/** As in Fortran, only the first character counts, in either case: 'V', 'v' and 'Vectors' are the same. */
function readLetter({ label, letters = '', open }: ScalarParameter, given: unknown): number {
  const letter = typeof given === 'string' ? given.charAt(0).toUpperCase() : '';
  if (letter.length === 1 && letters.includes(letter)) return letter.charCodeAt(0);
  if (letter && open) return letters.charCodeAt(0);
  const expected = `one of ${Array.from(letters, (each) => `'${each}'`).join(', ')}`;
  throw (typeof given === 'string' ? rangeError : typeError)(label, expected, given);
}

export function readInteger(label: string, given: unknown, low: number, high: number): number {
  if (typeof given !== 'number') throw typeError(label, 'an integer', given);
  if (Number.isInteger(given) && given >= low && given <= high) return given;
  throw rangeError(label, `an integer from ${low} to ${high}`, given);
}

function readReal({ label, unchecked, infinite }: ScalarParameter, given: unknown, single: boolean): number {
  if (typeof given !== 'number') throw typeError(label, 'a number', given);
  const rounded = single ? Math.fround(given) : given;
  if (Number.isFinite(rounded) || unchecked || (infinite && !Number.isNaN(rounded))) return rounded;
  throw notFiniteError(label, rounded);
}
