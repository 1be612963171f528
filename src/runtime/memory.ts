// Checks on memory, made before anything is allocated or read.
import { isTypedArray } from 'node:util/types';
import { currentCall } from './call.js';
import { chosenTotalBytes, configure, maxBytes } from './config.js';
import { codedError, shapeError } from './errors.js';
import { INT32_MAX } from './options.js';
import { canHoldInput, claimedBytes, UNCOUNTED_BYTES } from './room.js';

/**
 * Says that the call needs `bytes` in all, and throws `ERR_TOO_LARGE` if no call may. Its next step waits until
 * `maxTotalBytes` has that much room. `what` starts the message: "eig of order 90000".
 */
export function ensureBytes(bytes: number, what: string): void {
  if (!(bytes <= maxBytes())) throw tooLarge(bytes, what, 'maxBytes', maxBytes());
  const call = currentCall();
  if (!call || bytes <= call.declared) return;
  if (bytes > UNCOUNTED_BYTES && bytes > chosenTotalBytes())
    throw tooLarge(bytes, what, 'maxTotalBytes', chosenTotalBytes());
  call.declared = bytes;
}

function tooLarge(bytes: number, what: string, setting: string, limit: number): Error {
  const need = `${what} needs ${formatBytes(bytes)}, and the limit is ${formatBytes(limit)}`;
  return codedError('ERR_TOO_LARGE', `${need}. configure({ ${setting} }) changes it.`);
}

/** Comes before a copy of the user's input, which cannot wait. Throws `ERR_QUEUE_FULL` if there is no room for it. */
export function holdInput(bytes: number, what: string): void {
  ensureBytes(bytes, what);
  const call = currentCall();
  // What is copied after the first step is the solver's own, and part of what it has declared.
  if (!call?.capturing) return;
  call.input += bytes;
  if (canHoldInput(call)) return;
  const limit = `maxTotalBytes is ${formatBytes(configure().maxTotalBytes)}`;
  const advice = 'Try again later, or raise the limit with configure({ maxTotalBytes }).';
  throw codedError(
    'ERR_QUEUE_FULL',
    `${what} needs ${formatBytes(bytes)}, for which the calls in flight leave no room: ${limit}. ${advice}`,
  );
}

/** All that a call may have. Unlike {@link budget} it does not vary with the load, so a choice of method may rest on it. */
export function mostBytes(): number {
  return Math.min(maxBytes(), chosenTotalBytes());
}

/**
 * The budget for native work that learns its own size as it goes: all that a call may have when it is alone, and else
 * a part of the free room that every thread could take. Work that needs more calls {@link raiseBudget} and starts again.
 */
export function budget(): number {
  const [call, most] = [currentCall(), mostBytes()];
  const claimed = claimedBytes.now();
  if (!call || claimed <= call.granted) return most;
  const { threads, maxTotalBytes } = configure();
  return Math.min(most, call.bytes + Math.max(0, maxTotalBytes - claimed) / (2 * threads));
}

/** As {@link ensureBytes}, with a margin: the work may know only that it needs at least this much. */
export function raiseBudget(bytes: number, what: string): void {
  ensureBytes(bytes, what);
  ensureBytes(Math.min(1.5 * bytes, mostBytes()), what);
}

/** Throws `ERR_TOO_LARGE` unless a size or workspace length fits the libraries' 32-bit integers. */
export function ensureInt32(count: number, what: string): void {
  if (count <= INT32_MAX) return;
  throw codedError(
    'ERR_TOO_LARGE',
    `${what} needs ${count} elements, and the limit of 32-bit indexing is ${INT32_MAX}`,
  );
}

interface ArrayType<T> {
  new (length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A zeroed typed array whose length comes from the user's input. */
export function allocate<T>(type: ArrayType<T>, length: number, what: string): T {
  const bytes = length * type.BYTES_PER_ELEMENT;
  ensureBytes(bytes, what);
  try {
    return new type(length);
  } catch (cause) {
    throw codedError('ERR_TOO_LARGE', `${what} needs ${formatBytes(bytes)}, which could not be allocated`, { cause });
  }
}

/** Throws for a typed array whose buffer has been transferred away, which would otherwise pass as empty. */
export function ensureAttached(array: unknown, name: string): void {
  if (!isTypedArray(array) || array.length > 0) return;
  try {
    array.slice();
  } catch {
    throw shapeError(name, 'an array that still has its memory', 'one whose buffer is detached');
  }
}

function formatBytes(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(4))} ${units[power]}`;
}
