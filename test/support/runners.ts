import * as blocking from 'eigenpack';
import * as promised from 'eigenpack/promises';

/** For `describe.each(runners)('%s', (_, api) => …)`, with every call awaited. */
export const runners = [
  ['blocking', blocking],
  ['promised', promised],
];

/** Lets time pass for other threads, while no timer fires and no result is delivered on this one. */
export const standStill = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** The error that a call throws or rejects with. */
export async function failure(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
  throw new Error('The call succeeded');
}
