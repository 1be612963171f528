// What stands behind an exported function, which makes it on first use.
import { noteOrder } from '../runtime/call.js';
import { codedError } from '../runtime/errors.js';
import { promised } from '../runtime/runners.js';
import type { Task } from '../runtime/task.js';
import { type Convention, callTask } from './call.js';
import { callerOf } from './direct.js';
import type { Result } from './frame.js';
import type { Signature } from './signature.js';

export type Routine = (args: unknown[]) => unknown;

/** Makes the function that calls a routine under one convention, blocking or as a task. */
export type Runner<R> = (signature: Signature, convention: Convention) => (args: unknown[]) => R;

/** An argument list: the names in it, and how to get from it to a Fortran call. */
export interface List<R> {
  names: string[];
  run(args: unknown[]): R;
}

export type Style = <R>(name: string, runner: Runner<R>) => List<R>;

/** Checks the number of arguments. */
export function counted<R>(name: string, { names, run }: List<R>): (args: unknown[]) => R {
  const count = names.length;
  return (args) => {
    if (args.length === count) return run(args);
    const expected = `${name} takes ${count} arguments (${names.join(', ')})`;
    throw codedError('ERR_INVALID_ARGUMENT', `${expected}; received ${args.length}`);
  };
}

export function blockingRoutine(name: string, style: Style): Routine {
  return counted(name, style(name, callerOf));
}

const taskOf: Runner<Task<Result>> = (signature, convention) => (args) => callTask(signature, args, convention);

/** The arguments go in as one record, so that the runner takes none of them for options or for a matrix. */
export function promisedRoutine(name: string, style: Style): Routine {
  const list = style(name, taskOf);
  const [start, place] = [counted(name, list), list.names.indexOf('n')];
  const run = promised(({ args }: { args: unknown[] }) => {
    const n = args[place];
    if (typeof n === 'number') noteOrder(n);
    return start(args);
  }, name);
  return (args) => run({ args });
}
