// The memory in which a call's scalars cross to native/lapack/call.h, which has the same layout as its `Frame`.
import type { Complex } from '../matrix/scalar.js';
import { codedError } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import type { Signature } from './signature.js';

/** The bytes of one scalar argument. The slot after the last argument receives INFO. */
export const SLOT = 16;
const RESULT = 40 * SLOT;
/** Where the fields of `headerOf` start, followed by whether to use threads. */
export const HEADER = RESULT + 16;
export const FRAME_BYTES = HEADER + 24;

export type Result = number | Complex | undefined;

export const findRoutine = kernel<[name: string], number>('lapack.find');

/** Whether the library that the addon is linked to has this routine of the table. */
export function isAvailable(name: string): boolean {
  return findRoutine.now(name) >= 0;
}

const headers = new WeakMap<Signature, number[]>();

/** The routine's number, how many arguments and characters it takes, and the type of its value. */
export function headerOf(signature: Signature): number[] {
  const known = headers.get(signature);
  if (known) return known;
  const { name, parameters, scalars, returns, single } = signature;
  const routine = findRoutine.now(name);
  if (routine < 0) throw codedError('ERR_ADDON', `the LAPACK that eigenpack is linked to has no ${name}`);
  const type = { info: 0, nothing: 0, real: single ? 1 : 2, double: 2, int: 3, complex: single ? 4 : 5 }[returns];
  const letters = scalars.filter(({ kind }) => kind === 'letter').length;
  const header = [routine, parameters.length + Number(returns === 'info'), letters, type];
  headers.set(signature, header);
  return header;
}

export class Frame {
  readonly bytes: Uint8Array;
  readonly integers: Int32Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;

  /** The frame is the start of `buffer`. */
  constructor(buffer: ArrayBuffer) {
    this.bytes = new Uint8Array(buffer);
    this.integers = new Int32Array(buffer);
    this.singles = new Float32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }

  setHeader(signature: Signature, threaded: boolean): void {
    this.integers.set([...headerOf(signature), Number(threaded)], HEADER / 4);
  }

  setInteger(slot: number, value: number): void {
    this.integers[slot * (SLOT / 4)] = value;
  }

  integer(slot: number): number {
    return this.integers[slot * (SLOT / 4)];
  }

  setLetter(slot: number, code: number): void {
    this.bytes[slot * SLOT] = code;
  }

  letter(slot: number): number {
    return this.bytes[slot * SLOT];
  }

  setScalar(slot: number, single: boolean, re: number, im = 0): void {
    const parts = single ? this.singles : this.doubles;
    const start = slot * (SLOT / parts.BYTES_PER_ELEMENT);
    parts[start] = re;
    parts[start + 1] = im;
  }

  /** INFO, or a function's value. */
  result({ returns, parameters }: Signature): Result {
    if (returns === 'nothing') return undefined;
    if (returns === 'info') return this.integer(parameters.length);
    const re = this.doubles[RESULT / 8];
    return returns === 'complex' ? { re, im: this.doubles[RESULT / 8 + 1] } : re;
  }
}
