import { loadedAddon } from './addon.js';
import { codedError } from './errors.js';
import { hostLimits } from './host.js';
import { kernel } from './kernel.js';
import { integer, readOptions } from './options.js';

/** The limits that {@link configure} sets. */
export interface Configuration {
  /**
   * The threads that all solves together may use, in the whole process, up to 64.
   * Default: `OPENBLAS_NUM_THREADS`, `OMP_NUM_THREADS`, or the cores available to it.
   */
  threads: number;
  /** The memory that one call may need. Default: half of what the process may use. */
  maxBytes: number;
  /** The memory that all calls in the process may need together. Default: 60% of what it may use. */
  maxTotalBytes: number;
  /** The promised calls that may wait, beyond the `threads` that are running. Default: 65,536. */
  maxQueue: number;
}

const threadLimit = kernel<[], number>('runtime.threadLimit');
const setThreadLimit = kernel<[threads: number]>('runtime.setThreadLimit');
const totalByteLimit = kernel<[], number>('runtime.totalByteLimit');
const setTotalByteLimit = kernel<[bytes: number]>('runtime.setTotalByteLimit');

const bytes = integer(1, Number.MAX_SAFE_INTEGER);
const schema = { threads: integer(1, 1024), maxBytes: bytes, maxTotalBytes: bytes, maxQueue: integer(0) };

let byteLimit: number | undefined;
let maxQueue = 65_536;
let inFlight = 0;

/**
 * Changes the limits that are given, and returns all of them. `threads` and `maxTotalBytes` hold for the process;
 * `maxBytes` and `maxQueue` hold for the calling thread, so each worker sets its own.
 *
 * @example
 * configure({ threads: 4, maxBytes: 2 ** 30, maxQueue: 100 });
 */
export function configure(options?: Partial<Configuration>): Configuration {
  const given = readOptions('configure', options, schema);
  if (given.threads !== undefined) setThreadLimit.now(given.threads);
  if (given.maxTotalBytes !== undefined) setTotalByteLimit.now(given.maxTotalBytes);
  byteLimit = given.maxBytes ?? byteLimit;
  maxQueue = given.maxQueue ?? maxQueue;
  return { threads: threadLimit.now(), maxBytes: maxBytes(), maxTotalBytes: totalByteLimit.now(), maxQueue };
}

/** The memory that one call may need. */
export function maxBytes(): number {
  byteLimit ??= Math.floor(hostLimits().bytes / 2);
  return byteLimit;
}

/** `maxTotalBytes`, where the user has set it. The default refuses no call that `maxBytes` allows: that runs alone. */
export function chosenTotalBytes(): number {
  const limit = totalByteLimit.now();
  return limit === loadedAddon().defaultTotal ? Infinity : limit;
}

const place: Disposable = {
  [Symbol.dispose](): void {
    inFlight--;
  },
};

/** Takes a place for a promised call, or refuses it. A call that has a place is never refused later. */
export function admit(): Disposable {
  if (inFlight >= maxQueue && inFlight >= maxQueue + threadLimit.now()) {
    const advice = 'Try again later, or raise the limit with configure({ maxQueue }).';
    throw codedError('ERR_QUEUE_FULL', `${inFlight} calls are in flight and maxQueue is ${maxQueue}. ${advice}`);
  }
  inFlight++;
  return place;
}
