// The sizes and limits of a call, and whether it iterates at all.
import { widthOf } from '../matrix/scalar.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import type { Selection } from '../spectrum/selection.js';
import type { Job } from './problem.js';

/** The largest order at which the dense route stands in for an iteration that cannot do the job. */
export const RESCUE_ORDER = 1500;

export interface Budget {
  /** The caller's selection, or one that contains it. */
  selection: Selection;
  ncv: number;
  maxRestarts: number;
}

export function budgetOf(job: Job): Budget {
  const { hermitian, sigma, space } = job.problem;
  const { selection: asked, ncv: askedNcv, maxRestarts } = job.settings;
  const selection = space.dtype === 'float64' && !hermitian ? asked.inRealArithmetic() : asked;
  const { count } = selection;
  const ncv = askedNcv ? askedNcv * (count / asked.count) : Math.max(2 * count + 4, sigma ? 20 : 30);
  return {
    selection,
    // A restart must have something to discard, and the basis must fit beside the locked vectors.
    ncv: Math.min(Math.max(ncv, count + 3), space.n - count - 3),
    maxRestarts: maxRestarts ?? (mayRescue(job) ? Math.max(300, space.n) : Math.max(1000, 10 * space.n)),
  };
}

export function needsDense(job: Job): boolean {
  const { count, criterion } = budgetOf(job).selection;
  const { n } = job.problem.space;
  if (n < 3 * count + 7) return true;
  // With no inverse to iterate on, the smallest values are interior ones, which a Krylov method finds badly.
  return job.settings.method === 'auto' && n <= (criterion === 'SM' ? 500 : 32);
}

/** Whether an iteration that does not converge gives way to the dense route. */
export function mayRescue({ problem, settings }: Job): boolean {
  return settings.method === 'auto' && settings.maxRestarts === undefined && problem.space.n <= RESCUE_ORDER;
}

/** Refuses a job that is too large, and returns the bytes that it needs apart from factors. */
export function ensureRoom(job: Job): number {
  if (needsDense(job)) return ensureDenseRoom(job);
  const { caller, A, B, space } = job.problem;
  const { dtype, vectors, schur } = job.output;
  const { selection, ncv } = budgetOf(job);
  const what = `${caller} of order ${space.n} with ncv = ${ncv}`;
  const working = widthOf(space.dtype) * (space.n * (ncv + 8 + selection.count * (B ? 3 : 1)) + 8 * ncv ** 2);
  const result = widthOf(dtype) * space.n * selection.count * (Number(vectors) + Number(schur));
  const bytes = 8 * (working + result) + (A.matrix?.bytes ?? 0) + (B?.matrix?.bytes ?? 0);
  ensureBytes(bytes, what);
  ensureInt32(Math.max(3 * space.n, 3 * ncv * (ncv + 2)), what);
  return bytes;
}

export function ensureDenseRoom({ problem: { caller, space } }: Job): number {
  const bytes = 8 * space.n ** 2 * (8 * widthOf(space.dtype) + 4);
  ensureBytes(bytes, `${caller} of order ${space.n} by the dense method`);
  return bytes;
}
