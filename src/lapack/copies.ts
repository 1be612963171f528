// Private column-major copies, for the arrays that a routine cannot be given as they are.
import { types } from 'node:util';
import { codedError } from '../runtime/errors.js';
import { ensureInt32 } from '../runtime/memory.js';
import { bytesAfter, type Operand, spanOf } from './operand.js';
import type { Scratch } from './scratch.js';

export interface Copy {
  own: Operand;
  user: Operand;
  /** The length of the user's view before the call. It drops to 0 if the buffer is detached or shrunk. */
  length: number;
  change?: Change;
}

/**
 * How a copy differs from the user's array, besides its spacing: it is the conjugate; or the user's is a triangle that
 * is packed row after row; or it is the rectangle of a triangle in rectangular full packed form, with this many rows.
 */
export type Change = 'conjugate' | 'upper' | 'lower' | number;

/**
 * OpenBLAS's complex vector kernels load one element past a vector, which is a whole column past the matrix
 * when the vector is one of its rows.
 */
function overreadOf({ width, ld, parameter }: Operand, values: number[]): number {
  if (width === 1 || parameter.exact) return 0;
  if (parameter.rectangular) return parameter.rectangular(values) + 2;
  return parameter.matrix || parameter.step ? ld + 1 : 1;
}

/** Whether the routine could not work on the user's own memory safely, or not in its present order. */
export function needsCopy(operand: Operand, values: number[]): boolean {
  const { data, width, rows, cols, byRows, parameter } = operand;
  // Another thread could change shared memory after the checks, and Fortran's LOGICAL has to be exactly 0 or 1.
  if (types.isSharedArrayBuffer(data.buffer) || parameter.type === 'bool') return true;
  if (parameter.room?.some((extent, axis) => extent(values) > (axis ? cols : rows))) return true;
  if ((byRows && !parameter.step) || data.length === 0) return true;
  const overread = overreadOf(operand, values) * width * data.BYTES_PER_ELEMENT;
  return overread > 0 && bytesAfter(data) < overread;
}

/** Copies outputs too, so that what the routine leaves alone comes back unchanged. */
export function copyIn(user: Operand, values: number[], scratch: Scratch, change?: Change): Copy {
  const { parameter, data, width } = user;
  const rows = Math.max(user.rows, parameter.room?.[0](values) ?? 0);
  const cols = Math.max(user.cols, parameter.room?.[1]?.(values) ?? 0);
  const byRows = parameter.step !== undefined;
  const ld = byRows || (parameter.matrix && !user.byRows) ? user.ld : Math.max(1, rows);
  const own = { ...user, ld, byRows };
  const span = byRows ? spanOf(1, rows, ld) : spanOf(rows, cols, Math.max(ld, rows));
  ensureInt32(span, parameter.label);
  const length = (span + (span > 0 ? overreadOf(own, values) : 0) + 1) * width;
  own.data = scratch.take(parameter.arrayType, length, parameter.label);
  const copy = { own, user, length: data.length, change };
  transfer(copy, true);
  if (parameter.type === 'bool') for (let i = 0; i < user.rows; i++) own.data[i] = own.data[i] ? 1 : 0;
  return copy;
}

export function copyOut(copies: Copy[]): void {
  const outputs = copies.filter(({ user }) => user.parameter.intent !== 'in');
  for (const { user, length } of outputs) {
    if (user.data.length === length) continue;
    throw codedError('ERR_INVALID_STATE', `${user.parameter.label} was detached or shrunk during the call`);
  }
  for (const copy of outputs) transfer(copy, false);
}

function transfer({ own, user, change }: Copy, inward: boolean): void {
  if (user.data.length === 0) return;
  const [from, to] = inward ? [user, own] : [own, user];
  if (change === 'upper' || change === 'lower') repack(own, user, change, inward);
  else if (typeof change === 'number') {
    const [rows, cols] = [change, user.rows / change];
    const ours = { ...own, rows, cols, ld: rows };
    const theirs = { ...user, rows, cols, ld: cols, byRows: true };
    copyElements(inward ? theirs : ours, inward ? ours : theirs);
  } else if (from.byRows || to.byRows) copyElements(from, to, change === 'conjugate' ? -1 : 1);
  else copyColumns(from, to);
}

function copyColumns(from: Operand, to: Operand): void {
  const { rows, cols, width } = from;
  const whole = from.ld === rows && to.ld === rows;
  const run = rows * width * (whole ? cols : 1);
  for (let j = 0; j < (whole ? 1 : cols); j++) {
    const start = j * from.ld * width;
    to.data.set(from.data.subarray(start, start + run), j * to.ld * width);
  }
}

/** Goes by strips of rows, so that both sides stay in the cache. */
function copyElements(from: Operand, to: Operand, imaginarySign = 1): void {
  const STRIP = 32;
  const { rows, cols, width } = from;
  const [source, target] = [from.data, to.data];
  const stepsOf = ({ byRows, ld }: Operand): number[] => (byRows ? [ld * width, width] : [width, ld * width]);
  const [[fromDown, fromAcross], [toDown, toAcross]] = [stepsOf(from), stepsOf(to)];
  for (let top = 0; top < rows; top += STRIP) {
    for (let j = 0; j < cols; j++) {
      for (let i = top, bottom = Math.min(rows, top + STRIP); i < bottom; i++) {
        const p = i * fromDown + j * fromAcross;
        const q = i * toDown + j * toAcross;
        target[q] = source[p];
        if (width === 2) target[q + 1] = imaginarySign * source[p + 1];
      }
    }
  }
}

/** Between a triangle packed row after row (the user's) and the same triangle packed column after column. */
function repack(own: Operand, user: Operand, triangle: 'upper' | 'lower', inward: boolean): void {
  const { width } = user;
  const n = Math.floor(Math.sqrt(2 * user.rows));
  const upper = triangle === 'upper';
  for (let i = 0, p = 0; i < n; i++) {
    for (let j = upper ? i : 0; j < (upper ? n : i + 1); j++) {
      const q = (i + (j * (upper ? j + 1 : 2 * n - j - 1)) / 2) * width;
      for (let part = 0; part < width; part++, p++) {
        if (inward) own.data[q + part] = user.data[p];
        else user.data[p] = own.data[q + part];
      }
    }
  }
}
