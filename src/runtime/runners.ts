// The two ways to run a task: `eigenpack` is made with `blocking`, and `eigenpack/promises` with `promised`.
import { addon } from './addon.js';
import { type Call, enter, type Handover, Restart } from './call.js';
import { admit } from './config.js';
import { callerScope, outsideAnyContext } from './context.js';
import { observe } from './diagnostics.js';
import { abortError, callbackError } from './errors.js';
import { withJson } from './json.js';
import { fromNative, Handle, runJob } from './kernel.js';
import { isRecord } from './options.js';
import { awaitRoom, blockForRoom, endCallback, hasRoom, leaveRoom, newCall, startCallback } from './room.js';
import { isThenable, type Step, type Task, unexpectedPromise } from './task.js';

type Solver<Args extends unknown[], Result> = (...args: Args) => Task<Result>;

/** Makes the function that runs a solver to its end on the calling thread. `name` is for the diagnostics. */
export function blocking<Args extends unknown[], Result>(
  solver: Solver<Args, Result>,
  name = nameOf(solver),
): (...args: Args) => Result {
  return (...args) => {
    const call = newCall(false);
    const report = observe(name, call, args[0]);
    const outer = enter(call);
    let failure: { error: unknown } | undefined;
    try {
      const options = optionsOf(args);
      return withJson(runBlocking(taskOf(solver, args, call, options), signalOf(options), call));
    } catch (error) {
      failure = { error: fromNative(error) };
      throw failure.error;
    } finally {
      leaveRoom(call);
      enter(outer);
      report?.(failure);
    }
  };
}

/** Makes the function that runs a solver's native work on the addon's threads. */
export function promised<Args extends unknown[], Result>(
  solver: Solver<Args, Result>,
  name = nameOf(solver),
): (...args: Args) => Promise<Result> {
  return async (...args) => {
    const call = newCall(true);
    const report = observe(name, call, args[0]);
    let failure: { error: unknown } | undefined;
    try {
      using _place = admit();
      const options = optionsOf(args);
      return withJson(await runPromised(() => taskOf(solver, args, call, options), signalOf(options), call));
    } catch (error) {
      failure = { error: fromNative(error) };
      throw failure.error;
    } finally {
      report?.(failure);
    }
  };
}

/** The task of `eig` is called `eigTask`, to which the bundler may add a suffix. */
function nameOf({ name }: { name: string }): string {
  return name.replace(/(Task)?(\$\d+)?$/, '');
}

type Options = Record<string, unknown> | undefined;

/** Options always come last. The solver's own check reports one of the wrong type. */
function optionsOf(args: unknown[]): Options {
  const options = args.findLast((argument) => argument !== undefined);
  return isRecord(options) ? options : undefined;
}

function signalOf(options: Options): AbortSignal | undefined {
  return options?.signal instanceof AbortSignal ? options.signal : undefined;
}

function taskOf<Args extends unknown[], T>(solver: Solver<Args, T>, args: Args, call: Call, options: Options): Task<T> {
  return options?.transfer === true ? restartable(solver, call, { args, cleanups: [] }) : solver(...args);
}

/** Runs a solver whose captures may start it again, as matrix/transfer.ts explains. */
function* restartable<Args extends unknown[], T>(solver: Solver<Args, T>, call: Call, handover: Handover): Task<T> {
  call.handover = handover;
  try {
    for (;;) {
      call.capturing = true;
      call.input = 0;
      try {
        return yield* solver(...(handover.args as Args));
      } catch (error) {
        if (!(error instanceof Restart)) throw error;
        if (error.work) yield* error.work;
      }
    }
  } finally {
    call.handover = undefined;
    for (const cleanup of handover.cleanups) cleanup();
  }
}

/** Runs a task on this thread. Without `call`, it is a brief part of whatever is running. */
export function runBlocking<T>(task: Task<T>, signal?: AbortSignal, call?: Call): T {
  if (signal?.aborted) throw abortError(signal);
  let state = task.next();
  while (!state.done) {
    if (signal?.aborted) throw abandon(task, signal);
    let outcome: unknown;
    try {
      if (call) {
        call.capturing = false;
        if (!hasRoom(call)) blockForRoom(call);
      }
      outcome = perform(state.value, call);
    } catch (error) {
      state = task.throw(error);
      continue;
    }
    state = task.next(outcome);
  }
  return state.value;
}

function perform(step: Step, call?: Call): unknown {
  if (step.kind === 'job') return runJob(step.id, step.args);
  if (step.kind === 'either') return step.blocking();
  let result: unknown;
  try {
    result = call ? startCallback(call, step.call) : step.call();
  } catch (error) {
    throw callbackError(step.name, error);
  } finally {
    if (call) endCallback(call);
  }
  if (isThenable(result)) throw unexpectedPromise(step.name, result);
  return result;
}

/** Ends a task where it stands, so that it releases what it holds and cannot catch the abort. */
function abandon(task: Task<unknown>, signal: AbortSignal): Error {
  task.return(undefined);
  return abortError(signal);
}

let connected = false;

function runPromised<T>(begin: () => Task<T>, signal: AbortSignal | undefined, call: Call): Promise<T> {
  if (signal?.aborted) return Promise.reject(abortError(signal));
  return new Promise<T>((resolve, reject) => {
    const scope = callerScope();
    let task: Task<T>;
    let ticket: number | undefined;
    let waiting = false;

    // Results, room and aborts arrive in other requests' contexts, or in none.
    const inCall = (work: () => void): void => {
      const outer = enter(call);
      try {
        scope.runInAsyncScope(work);
      } catch (error) {
        settle(reject, error);
      } finally {
        enter(outer);
      }
    };

    const abort = (): void => {
      // An abort from inside the task's own code is seen when it next yields.
      if (!waiting || !signal) return;
      waiting = false;
      if (ticket !== undefined) call.queued += addon().cancel(ticket);
      inCall(() => settle(reject, abandon(task, signal)));
    };

    const settle = <V>(outcome: (value: V) => void, value: V): void => {
      unwatch?.();
      leaveRoom(call);
      scope.emitDestroy();
      outcome(value);
    };

    const advance = (state: IteratorResult<Step, T>): void => {
      call.capturing = false;
      if (state.done) settle(resolve, state.value);
      else if (signal?.aborted) settle(reject, abandon(task, signal));
      else {
        waiting = true;
        if (hasRoom(call)) start(state.value);
        else awaitRoom(call, () => inCall(() => start(state.value)));
      }
    };

    // The task is resumed in the same turn as its job's result arrives, so a handle in it is never left unowned.
    const resume = (failed: boolean, outcome: unknown): void => {
      if (!waiting) return;
      waiting = false;
      ticket = undefined;
      inCall(() => advance(failed ? task.throw(outcome) : task.next(outcome)));
    };

    const done = (error: unknown, result: unknown, queued: number): void => {
      call.queued += queued;
      resume(Boolean(error), error ? fromNative(error) : result);
    };

    const start = (step: Step): void => {
      if (step.kind !== 'job') {
        performAsync(step, call).then(
          (result) => resume(false, result),
          (error) => resume(true, error),
        );
        return;
      }
      try {
        if (!connected) outsideAnyContext(addon().connect);
        connected = true;
        ticket = addon().submit(done, step.args.reduce(largerSize, call.bytes), step.id, ...step.args);
      } catch (error) {
        resume(true, fromNative(error));
      }
    };

    const unwatch = signal && watch(signal, abort);
    inCall(() => {
      task = begin();
      advance(task.next());
    });
  });
}

/** The pool lets small jobs pass large ones. A job is as large as its call, or as an array or resource that it is given. */
function largerSize(bytes: number, argument: unknown): number {
  if (ArrayBuffer.isView(argument)) return Math.max(bytes, argument.byteLength);
  return argument instanceof Handle ? Math.max(bytes, addon().bytesOf(argument.id)) : bytes;
}

async function performAsync(step: Exclude<Step, { kind: 'job' }>, call: Call): Promise<unknown> {
  if (step.kind === 'either') return step.promised();
  try {
    return await startCallback(call, step.call);
  } catch (error) {
    throw callbackError(step.name, error);
  } finally {
    endCallback(call);
  }
}

const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` on abort. One event listener serves a signal, however many solves share it. */
function watch(signal: AbortSignal, listener: () => void): () => void {
  const listeners = watchers.get(signal) ?? new Set();
  if (listeners.size === 0) signal.addEventListener('abort', notify, { once: true });
  watchers.set(signal, listeners.add(listener));
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) signal.removeEventListener('abort', notify);
  };
}

function notify(this: AbortSignal): void {
  const listeners = watchers.get(this);
  watchers.delete(this);
  for (const listener of listeners ?? []) listener();
}
