// The Krylov method: transform the spectrum, iterate, lock what has converged, confirm that nothing was missed, and
// check the pairs on the problem itself.
import { Basis } from '../../operators/basis.js';
import type { Task } from '../../runtime/task.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import type { Call, Method, Outcome } from '../problem/call.js';
import type { Projection } from '../problem/pairs.js';
import { measuredBlur } from './blur.js';
import { emptyInvariance, type Guard, provesEmpty, wantedSet } from './confirm.js';
import type { Iteration } from './engine.js';
import { edgeScale, extractPairs, rayleighRitz } from './rayleigh-ritz.js';
import { search } from './search.js';
import { ShiftInvert } from './shift-invert.js';
import { enlarged, ensureRoom, sizesOf } from './sizes.js';
import { unusedVectors } from './start.js';
import { Regular, type Transform, type Verdict } from './transform.js';

export const krylov: Method = { ensureRoom, solve };

/** An attempt that gains less than this on the best before it has made no progress. */
const LEAST_GAIN = 2;

/** A later attempt starts from a better position, so it may not take many more restarts than the first did. */
const RETRY_RESTARTS = { times: 4, least: 50 };

/** Searches in a row that may break down with nothing to show. */
const MAX_BREAKDOWNS = 5;

function* solve(call: Call): Task<Outcome> {
  const { problem, settings, stats } = call;
  const { weight, sigma, space } = problem;
  stats.method = settings.method === 'arpack' ? 'arpack' : 'krylov-schur';
  using transform: Transform = sigma ? new ShiftInvert(call, sigma) : new Regular(call);
  const refusal = yield* transform.start();
  if (refusal) return refusal;

  const sizes = sizesOf(call);
  let tol = Math.max(settings.tol, Number.EPSILON);
  // Lanczos breaks down in a product that is only semidefinite, so such a weight gets Arnoldi in the plain one.
  let hermitian = problem.hermitian && (weight?.definite ?? true);
  let best: { outcome: Outcome; excess: number } | undefined;
  for (;;) {
    const [form, capacity] = [transform.form(hermitian), 2 * (sizes.selection.count + 2)];
    using locked = yield* Basis.create(space, capacity, hermitian ? weight?.operand : undefined);
    using purified = form.rest && (yield* Basis.create(space, capacity));
    const iteration: Iteration = {
      ...sizes,
      ...form,
      call,
      transform,
      locked,
      purified,
      hermitian,
      tol,
      firstApplication: stats.applications,
    };
    iteration.invariance = emptyInvariance(iteration);
    const restarts = stats.restarts;
    const { projection, end } = yield* lockWanted(iteration);
    if (end === 'moved') continue;
    if (end === 'infinite') return { end };

    const pairs = projection && (yield* extractPairs(iteration, projection));
    const advice = `Raise maxRestarts (${sizes.maxRestarts}), ncv (${iteration.ncv}) or tol`;
    const outcome: Outcome = { end, pairs, advice, evidence: settings.verify ? 'search' : 'none' };
    if (!projection || !pairs || end !== 'complete') return best?.outcome ?? outcome;
    const excess = worst(pairs.errors) / residualGoal(settings.tol);
    if (excess <= 1) return outcome;

    // The pairs converged, and then failed their check. Each remedy is tried for as long as it helps.
    const gain = best ? best.excess / excess : Infinity;
    const allowed = Math.max(RETRY_RESTARTS.times * (stats.restarts - restarts), RETRY_RESTARTS.least);
    if (!best) sizes.maxRestarts = Math.min(sizes.maxRestarts, allowed);
    if (!best || gain > 1) best = { outcome, excess };
    if (tol > Number.EPSILON) {
      stats.recoveries.push('tighter-tolerance');
      tol = gain > LEAST_GAIN ? Math.max(Number.EPSILON, tol / (100 * excess)) : Number.EPSILON;
    } else if (hermitian && weight) {
      stats.recoveries.push('arnoldi');
      hermitian = false;
    } else {
      const isStuck = !(gain > LEAST_GAIN) && stats.recoveries.at(-1) === 'moved-shift';
      if (isStuck || !transform.improve || !(yield* transform.improve(sizes.selection.best(projection.values))))
        return best.outcome;
    }
  }
}

/**
 * Locks the wanted invariant subspace: a first search, and then more for as long as they turn up values that it missed.
 * A Krylov space holds one direction of each eigenspace, so the further copies of a repeated value come this way.
 * `projection` is that of the vectors which are locked already.
 */
function* lockWanted(
  iteration: Iteration,
  projection?: Projection,
): Task<{ projection?: Projection; end: Outcome['end'] | Verdict }> {
  const { call, transform, selection, tol } = iteration;
  let guards: Guard[] = [];
  let [scale, breakdowns] = [0, 0];
  for (let round = 0; ; round++) {
    const known = projection?.values ?? [];
    let wanted = wantedSet(iteration, projection, scale);
    const unused = wanted && round > 0 && breakdowns === 0 ? yield* unusedVectors(iteration, wanted) : undefined;
    const counted =
      wanted?.length && !unused && call.isComplete ? yield* call.isComplete(known, call.reserved) : undefined;
    if (
      wanted &&
      !unused &&
      (!call.settings.verify || (counted ?? (yield* provesEmpty(iteration, wanted, round, guards))))
    ) {
      return { projection, end: 'complete' };
    }

    // Ties may be what stopped the probe, and the search must not rank them.
    if (wanted && projection) {
      iteration.blur = yield* measuredBlur(iteration, projection);
      wanted = wantedSet(iteration, projection, scale);
      if (wanted?.length === 0) return { projection, end: 'complete' };
    }
    const found = yield* search(iteration, known, wanted, round, round === 0 ? call.settings.v0 : unused);
    const { added, end } = found;
    guards = found.guards ?? [];
    if (end === 'moved') {
      const kept = added > 0 && (yield* carriedOver(iteration));
      return kept ? yield* lockWanted(iteration, kept) : { end };
    }
    if (added > 0) {
      projection = yield* rayleighRitz(iteration, projection);
      [scale, breakdowns] = [yield* edgeScale(iteration, projection), 0];
      const verdict = transform.review && (yield* transform.review(selection.best(projection.values), scale, tol));
      if (verdict) return { end: verdict };
    } else if (wanted && !unused && end === 'converged') return { projection, end: 'complete' };

    // Values that crowd the edge of the wanted set converge once the basis can hold them all.
    const ncv = end === 'stalled' ? enlarged(call, iteration.ncv) : undefined;
    if (ncv) {
      call.stats.recoveries.push('larger-basis');
      iteration.ncv = ncv;
    } else if (end === 'limit' || end === 'stalled' || (added === 0 && ++breakdowns >= MAX_BREAKDOWNS)) {
      return { projection, end: wanted ? 'unconfirmed' : 'incomplete' };
    }
  }
}

/**
 * Takes an iteration to the pole's new place, with the vectors that it locked at the old one. They must show the same
 * values from there, which those of a defective value do not.
 */
function* carriedOver(iteration: Iteration): Task<Projection | undefined> {
  const { call, transform, hermitian } = iteration;
  Object.assign(iteration, transform.form(hermitian), { firstApplication: call.stats.applications });
  const projection = yield* rayleighRitz(iteration);
  return projection.values.every((value) => transform.isAtShift?.(value)) ? projection : undefined;
}
