// A solver is a generator that yields what it needs done and is resumed with the outcome. The two runners differ only
// in how they do it, so every solver is written once.
//
// A task copies what it needs of the user's input before its first yield: under promises, other code runs after that.
// Only arrays that the user cannot reach, or views of a SharedArrayBuffer (which cannot be detached), go to a yielded job.

import { codedError } from './errors.js';

/** Native work: run on the spot, or on the addon's threads. */
interface JobStep {
  kind: 'job';
  id: number;
  args: unknown[];
}

/** A call to the user's code, which may return a promise under the promised runner. */
interface CallbackStep {
  kind: 'callback';
  name: string;
  call: () => unknown;
}

/** Work that Node offers in both forms, such as reading a file. */
interface EitherStep {
  kind: 'either';
  blocking: () => unknown;
  promised: () => Promise<unknown>;
}

export type Step = JobStep | CallbackStep | EitherStep;

/** A computation that ends in a T. Compose tasks with `yield*`. */
export type Task<T> = Generator<Step, T, unknown>;

/** Calls the user's function `name`, awaiting it where that is possible. What it throws becomes `ERR_CALLBACK`. */
export function* callUser(name: string, call: () => unknown): Task<unknown> {
  return yield { kind: 'callback', name, call };
}

/** Does one thing in its blocking or its promised form, as the runner requires. */
export function* either<T>(blocking: () => T, promised: () => Promise<T>): Task<T> {
  return (yield { kind: 'either', blocking, promised }) as T;
}

/** Waits for a promise, in a task that has no blocking form. */
export function awaited<T>(promised: () => Promise<T>): Task<T> {
  return either(() => {
    throw codedError('ERR_INTERNAL', 'This task has no blocking form');
  }, promised);
}

/** Lets the event loop turn, in the course of long work in TypeScript. */
export function pause(): Task<void> {
  return either(
    () => undefined,
    () => new Promise<void>((resume) => setImmediate(resume)),
  );
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

/** The error for a callback that returned a promise to a caller that cannot wait for it. */
export function unexpectedPromise(name: string, promise: PromiseLike<unknown>): Error {
  promise.then(undefined, () => {}); // Its rejection would otherwise end the process.
  const advice = "import the solver from 'eigenpack/promises' to use an async function";
  return codedError('ERR_INVALID_ARGUMENT', `${name} must finish before it returns; it returned a promise: ${advice}`);
}
