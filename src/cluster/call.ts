// What the three solvers have in common: their options, their statistics, and the wait for their ranks to end.
import { newStats, RESCUE_ORDER } from '../eigs/problem/call.js';
import { codedError } from '../runtime/errors.js';
import { type Check, oneOf } from '../runtime/options.js';
import { promised } from '../runtime/runners.js';
import type { Task } from '../runtime/task.js';
import { iterationSchema, type Settings } from '../spectrum/options.js';
import type { IterationStats } from '../spectrum/types.js';
import type { Job } from './job.js';
import { launchSchema } from './launch.js';
import type { ClusterStats } from './types.js';

/** The order up to which even one Krylov basis is too much of the space. */
const LEAST_ORDER = 32;

/** An option of the local solvers that the ranks cannot honour. */
export const refused: Check<undefined> = (value, name) => {
  if (value === false) return undefined;
  throw codedError('ERR_INVALID_ARGUMENT', `eigenpack/cluster does not support ${name}. The local solvers do.`);
};

export const clusterSchema = {
  ...iterationSchema,
  ...launchSchema,
  method: oneOf('auto', 'krylov-schur'),
  v0: refused,
  preconditioner: refused,
};

/** The options that stay on this side, as a local solver takes them. */
export function localOptions<Given extends object>(given: Given): object {
  const skipped = ['B', 'vectors', 'signal', 'transfer', ...Object.keys(launchSchema)];
  return Object.fromEntries(
    Object.entries(given).filter(([name, value]) => !skipped.includes(name) && value !== undefined),
  );
}

/** Whether a problem is too small for the basis and the searches that confirm it. */
export const isTiny = (n: number, count: number): boolean => n <= LEAST_ORDER || n < 3 * count + 7;

/** A small problem that the ranks fail at is solved in this process, which has more to fall back on. */
export const mayRescue = (n: number, { maxRestarts, method }: Settings): boolean =>
  n <= RESCUE_ORDER && maxRestarts === undefined && method === 'auto';

export function clusterStats({ processes }: Job): ClusterStats {
  return { ...newStats(), method: 'krylov-schur', processes, bytesPerProcess: 0 };
}

/** Completes the statistics, with those of a local solver if one took over. */
export function* finish(job: Job, stats: ClusterStats, local?: IterationStats): Task<void> {
  if (local) Object.assign(stats, local, { recoveries: [...stats.recoveries, 'local', ...local.recoveries] });
  [stats.bytesPerProcess] = yield* job.ask('usage');
}

/** A solver adds its job to `jobs`. */
export type ClusterTask = (input: unknown, options: unknown, jobs: Job[]) => Task<unknown>;

/** Makes the function whose promise settles only when the ranks have ended and the temporary files are gone. */
export function onCluster<Solver>(task: ClusterTask, name: string): Solver {
  const solver = async (A: unknown, options?: unknown): Promise<unknown> => {
    const jobs: Job[] = [];
    const ended = (): Promise<unknown> => Promise.all(jobs.map((job) => job.ended));
    try {
      return await promised((input: unknown, given: unknown) => task(input, given, jobs), `cluster.${name}`)(
        A,
        options,
      );
    } catch (error) {
      await ended();
      throw jobs.reduce((cause, job) => job.causeOf(cause), error);
    } finally {
      await ended();
    }
  };
  return solver as Solver;
}
