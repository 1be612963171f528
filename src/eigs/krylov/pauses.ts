// Under a shift a step is a solve, and gains a digit or so: a search is often done well before its basis is full. The
// copies of a repeated value also come out of rounding errors a few steps apart, and each unsettles the earlier ones
// until it has converged itself. So such a search pauses within its cycles, wherever it may be able to stop.
import { abs, distance } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { largest, range } from '../../runtime/lists.js';
import { blurAt } from './blur.js';
import type { Filter } from './confirm.js';
import type { Iteration, Ritz } from './engine.js';
import { bytesOf } from './sizes.js';

/** Residuals stop falling within this factor of the rounding errors in OP. */
export const NOISE_FACTOR = 16;

/** Pauses save about half a cycle, which is little beside more than this many. */
export const PAUSING_CYCLES = 8;

/** The operations for the Schur form and eigenvectors of a projection, over the cube of its order. */
const SCHUR_WORK = 25;

/** Convergence speeds up as it goes, so a pause comes after this share of the steps that are expected. */
const EARLY = 0.75;

const HALF_DIGITS = Math.sqrt(Number.EPSILON);

/**
 * The steps to the first pause of a search for so many values, or undefined if it makes none. Without `verify` it does
 * not, since its spare steps are then the only chance of a value that is slow to show. Nor does a search in a disk, which
 * does not know how many values to wait for.
 */
export function firstPause({ call }: Iteration, wanted: number, ncv: number): number | undefined {
  const { verify, radius } = call.settings;
  return call.problem.sigma && verify && !radius ? Math.max(wanted + 2, Math.floor(ncv / 2)) : undefined;
}

/**
 * The steps until the `awaited` Ritz values may have converged, and at least as many as a pause costs. Each step
 * multiplies the share of a value θ in the newest vector by about |θ|/β, where β is the norm that it divides by.
 */
export function nextPause(
  iteration: Iteration,
  { values, estimates, kept, logNorms }: Ritz,
  awaited: number[],
): number {
  const { op, locked, tol } = iteration;
  const { n } = locked.space;
  const logNorm = logNorms / (values.length - kept);
  const expected = awaited.map((i) => {
    const goal = Math.max(tol * abs(values[i]), limitsAt(iteration, values[i]).residual);
    return estimates[i] > goal ? Math.log(estimates[i] / goal) / Math.max(Math.log(abs(values[i])) - logNorm, 0) : 0;
  });
  const stepWork = 4 * n * (locked.size + values.length) + (op.chain ? bytesOf(op.chain).read : 0);
  const steps = Math.ceil(Math.max(EARLY * largest(expected), (SCHUR_WORK * values.length ** 3) / stepWork));
  // A value of 0 leaves no estimate.
  return steps < n ? Math.max(steps, 1) : n;
}

/** Whether a search that has paused has all its targets, or else has shown that there are none. */
export function canStop(iteration: Iteration, ritz: Ritz, targets: number[], filter?: Filter): boolean {
  const { values, estimates } = ritz;
  // Beside a value that the pole lies on, the others are noise whatever their estimates. A whole cycle places them better.
  const least = HALF_DIGITS * largest(values.map(abs));
  const copies = (i: number): number[] => settledCopies(iteration, ritz, i);
  const isWithin = (i: number, tol: number): boolean =>
    abs(values[i]) >= least && (estimates[i] <= tol * abs(values[i]) || copies(i).length > 0);
  if (targets.length > 0) return targets.every((i) => isWithin(i, iteration.tol));
  // A tie hides values in proportion to its residual, so the proof is cut short for none that more steps would improve.
  return (filter?.progress(ritz, (i) => (isWithin(i, Number.EPSILON) ? copies(i) : undefined), true) ?? 0) >= 1;
}

/**
 * The Ritz values that are copies of the ith, where both have residuals near the distance by which rounding has split
 * them. That distance measures the errors in OP. Residuals stay below it only once every copy has come out.
 */
export function settledCopies(iteration: Iteration, { values, estimates }: Ritz, i: number): number[] {
  const most = limitsAt(iteration, values[i]);
  if (!(most.residual > 0 && estimates[i] <= most.residual)) return [];
  return range(values.length).filter((j) => {
    const split = distance(values[i], values[j]);
    const residual = Math.max(estimates[i], estimates[j]);
    return j !== i && split <= most.split && residual <= Math.min(NOISE_FACTOR * split, most.residual);
  });
}

/** The most that the errors of a solve are taken to split a value by, and to leave of its residual. */
function limitsAt(iteration: Iteration, theta: Complex): { split: number; residual: number } {
  const estimate = Math.min(NOISE_FACTOR * (iteration.transform.leastNoise?.(theta) ?? 0), HALF_DIGITS * abs(theta));
  const { radius = 0, residual = 0 } = blurAt(iteration, theta) ?? {};
  return { split: Math.max(estimate, radius), residual: Math.max(estimate, residual) };
}
