// Publishes each call on node:diagnostics_channel. Nothing is measured while nobody listens.
import { channel } from 'node:diagnostics_channel';
import { isFloat64Array } from 'node:util/types';
import type { Call } from './call.js';
import { isRecord } from './options.js';

/**
 * The message that ends each call, on the channel `'eigenpack:solve'`.
 *
 * @example
 * subscribe('eigenpack:solve', (message) => console.log((message as SolveEvent).runMs));
 */
export interface SolveEvent {
  /** The function that was called, such as `'eigsh'`. */
  solver: string;
  /** The rows of its largest matrix, or a polynomial's degree, if it got as far as reading one. */
  order: number | undefined;
  /** The time spent waiting for memory or for a thread. */
  queuedMs: number;
  /** The rest of the time until it ended, callbacks included. */
  runMs: number;
  /** The memory that it needed, as `maxBytes` counts it. */
  bytes: number;
  /** `'ok'`, or the error's `code`. */
  outcome: string;
  error?: unknown;
}

const solves = channel('eigenpack:solve');

/** Announces the end of a call, with what it threw if it failed. */
export type Report = (failure?: { error: unknown }) => void;

/** Starts the clock for a call, if anyone listens. */
export function observe(solver: string, call: Call, input: unknown): Report | undefined {
  if (!solves.hasSubscribers) return undefined;
  const start = performance.now();
  return (failure) => {
    const { order = lengthOf(input), queued: queuedMs } = call;
    // Its factors have been freed by now, but the room that it took for them is still on record.
    const bytes = Math.max(call.bytes, call.granted);
    const runMs = Math.max(0, performance.now() - start - queuedMs);
    const outcome = failure ? codeOf(failure.error) : 'ok';
    solves.publish({ solver, order, queuedMs, runMs, bytes, outcome, ...failure } satisfies SolveEvent);
  };
}

/** The quickest paths, for lists and tiny matrices, do not say their order. */
function lengthOf(input: unknown): number | undefined {
  const length = isRecord(input)
    ? input.rows
    : Array.isArray(input) || isFloat64Array(input)
      ? input.length
      : undefined;
  return typeof length === 'number' ? length : undefined;
}

/** Only the getters of the user's own objects can throw something without a code. */
function codeOf(error: unknown): string {
  return isRecord(error) && typeof error.code === 'string' ? error.code : 'error';
}
