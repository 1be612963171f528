// Puts arrays where a stray access shows. A resizable buffer ends at a page that may not be touched, so going past an
// array faults; what lies before the array is a sentinel.
import { expect } from 'vitest';
import { Scratch } from '../../src/lapack/scratch.js';

const BYTES = 2 ** 20;
const ZONE = 64;
const SENTINEL = 123;

const guardedBuffers = () => Array.from({ length: 24 }, () => new ArrayBuffer(BYTES, { maxByteLength: 2 * BYTES }));
const [buffers, privateBuffers] = [guardedBuffers(), guardedBuffers()];

/** Calls the routine on guarded copies of the arrays. Returns its result and the arrays as it left them. */
export function callGuarded(routine, args) {
  const zones = [];
  const placed = args.map((arg) => {
    if (!ArrayBuffer.isView(arg)) return arg;
    const offset = BYTES - arg.byteLength - ZONE * arg.BYTES_PER_ELEMENT;
    const all = new arg.constructor(buffers[zones.length], offset, ZONE + arg.length).fill(SENTINEL, 0, ZONE);
    all.set(arg, ZONE);
    zones.push(all.subarray(0, ZONE));
    return all.subarray(ZONE);
  });
  const result = routine(...placed);
  if (!zones.every((zone) => zone.every((x) => x === SENTINEL))) expect.fail(`${routine.name} wrote before an array`);
  return { result, after: placed.map((arg) => (ArrayBuffer.isView(arg) ? arg.slice() : arg)) };
}

/** Makes a call whose workspaces and private copies each end at such a page too. */
export function withGuardedScratch(call) {
  const { take } = Scratch.prototype;
  let taken = 0;
  Scratch.prototype.take = (type, length) =>
    new type(privateBuffers[taken++ % 24], BYTES - length * type.BYTES_PER_ELEMENT, length).fill(0);
  try {
    return call();
  } finally {
    Scratch.prototype.take = take;
  }
}

/** The error that a call throws, or undefined. */
export function errorOf(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  return undefined;
}
