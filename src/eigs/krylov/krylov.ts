// The Krylov method: transform the spectrum, iterate, lock what has converged, confirm that nothing was missed, and
// check the pairs on the problem itself.
import type { Complex } from '../../matrix/scalar.js';
import { Basis } from '../../operators/basis.js';
import type { Task } from '../../runtime/task.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import type { Call, Method, Outcome } from '../problem/call.js';
import type { Projection } from '../problem/pairs.js';
import { provesEmpty, wantedSet } from './confirm.js';
import type { Iteration } from './engine.js';
import { extractPairs, rayleighRitz } from './rayleigh-ritz.js';
import { search } from './search.js';
import { ShiftInvert } from './shift-invert.js';
import { ensureRoom, sizesOf } from './sizes.js';
import { invert, Regular } from './transform.js';

export const krylov: Method = { ensureRoom, solve };

/** Enough for each of the remedies below to be tried twice. */
const MAX_ATTEMPTS = 7;

/** Searches in a row that may break down with nothing to show. */
const MAX_BREAKDOWNS = 5;

function* solve(call: Call): Task<Outcome> {
  const { problem, settings, stats } = call;
  const { B, weight, sigma, space } = problem;
  stats.method = settings.method === 'arpack' ? 'arpack' : 'krylov-schur';
  using shift = sigma && new ShiftInvert(call, sigma);
  using regular = shift ? undefined : yield* Regular.of(call);
  const transform = shift ?? regular;
  if (!transform) return { end: 'infinite' };
  if (shift) yield* shift.start();

  const sizes = sizesOf(call);
  const advice = `Raise maxRestarts (${sizes.maxRestarts}), ncv (${sizes.ncv}) or tol`;
  let tol = Math.max(settings.tol, Number.EPSILON);
  // Lanczos breaks down in a product that is only semidefinite, so such a weight gets Arnoldi in the plain one.
  let hermitian = problem.hermitian && (weight?.definite ?? true);
  let mayBeInfinite = Boolean(B && !(weight?.operand === B && weight.definite));
  const looksInfinite = (values: Complex[]): boolean => mayBeInfinite && Boolean(shift?.looksInfinite(values));

  for (let attempts = 1; ; attempts++) {
    const last = attempts === MAX_ATTEMPTS;
    using locked = yield* Basis.create(space, 2 * (sizes.selection.count + 2), hermitian ? weight?.operand : undefined);
    const iteration = { ...sizes, call, transform, locked, hermitian, tol };
    const rejects = (values: Complex[]): boolean =>
      looksInfinite(values) || (!last && Boolean(shift?.isSwamped(values, tol)));
    const { projection, end } = yield* lockWanted(iteration, rejects);
    if (!projection) return { end: 'incomplete', advice };
    const values = sizes.selection.best(projection.values);

    if (end === 'rejected') {
      if (B && looksInfinite(values)) {
        using factors = yield* invert(B, call);
        if (!factors || last) return { end: 'infinite' };
        mayBeInfinite = false;
      } else if (shift) yield* shift.retreat(values);
      continue;
    }

    const pairs = yield* extractPairs(iteration, projection);
    const excess = worst(pairs) / residualGoal(settings.tol);
    if (end !== 'complete' || excess <= 1 || last) return { end, pairs, advice };
    if (tol > Number.EPSILON) tol = Math.max(Number.EPSILON, tol / (100 * excess));
    else if (hermitian && weight) hermitian = false;
    else if (!shift || !(yield* shift.retreat(values))) return { end, pairs };
  }
}

/**
 * Locks the wanted invariant subspace: a first search, and then more for as long as they turn up values that it missed.
 * A Krylov space holds one direction of each eigenspace, so the further copies of a repeated value come this way.
 */
function* lockWanted(
  iteration: Iteration,
  rejects: (values: Complex[]) => boolean,
): Task<{ projection?: Projection; end: 'complete' | 'unconfirmed' | 'incomplete' | 'rejected' }> {
  const { call, selection } = iteration;
  let projection: Projection | undefined;
  let [breakdowns, additions] = [0, 0];
  for (let round = 0; ; round++) {
    const known = projection?.values ?? [];
    const wanted = projection && known.length >= selection.count ? wantedSet(iteration, projection) : undefined;
    if (wanted && (!call.settings.verify || additions === selection.count)) return { projection, end: 'complete' };
    if (wanted && (yield* provesEmpty(iteration, wanted, round))) return { projection, end: 'complete' };

    const { added, end } = yield* search(iteration, known, wanted, round);
    if (added > 0) {
      projection = yield* rayleighRitz(iteration);
      if (rejects(selection.best(projection.values))) return { projection, end: 'rejected' };
      [breakdowns, additions] = [0, additions + Number(Boolean(wanted))];
    } else if (wanted && end === 'converged') return { projection, end: 'complete' };
    if (end === 'limit' || (added === 0 && ++breakdowns >= MAX_BREAKDOWNS)) {
      return { projection, end: wanted ? 'unconfirmed' : 'incomplete' };
    }
  }
}
