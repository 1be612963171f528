// The compact rational Krylov method with implicit restarts (Van Beeumen, Meerbergen and Michiels, report TW 651,
// Algorithm 3 and section 6).
//
// A Krylov sequence runs until the wanted Ritz values have converged and its filter has grown so large on the edge of
// the wanted set that no eigenvalue inside can have escaped it. One sequence sees one copy of a multiple eigenvalue,
// so the values are then locked and a new sequence looks for further copies, until one finds nothing.
import { ComplexVector } from '../../matrix/complex-vector.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, range } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import { callUser, type Task } from '../../runtime/task.js';
import { growthNeeded } from '../../spectrum/completeness.js';
import { pack } from '../problem/table.js';
import { Decomposition, hasConverged, isResolved, type Ritz, workspaceBytes } from './decomposition.js';
import type { Problem } from './linearization.js';
import type { CorkStats, Settings } from './options.js';
import { Extraction, type Pair } from './pairs.js';
import { BasisSize, firstLimit } from './restart.js';
import { type CorkResult, emptyStats, type Outcome, resultOf, shortfall } from './result.js';
import { Shifts } from './shifts.js';
import type { Choice, Target } from './target.js';

/** A search from start to result. */
export function* solve<Options>(
  problem: Problem,
  target: Target,
  settings: Settings,
  shifts?: Complex[],
): Task<CorkResult<Options>> {
  const stats = emptyStats(problem.name);
  const outcome = yield* cork(problem, target, settings, stats, shifts);
  return yield* resultOf(problem.name, outcome, target, settings, stats);
}

/** Finds the target's eigenpairs, and adds its work to `stats`. Without `given` shifts, it chooses its own. */
export function* cork(
  problem: Problem,
  target: Target,
  settings: Settings,
  stats: CorkStats,
  given?: Complex[],
): Task<Outcome> {
  const { name, terms, linearization } = problem;
  const steps = firstLimit(settings, target.k, linearization.grows ? Infinity : terms.n * linearization.degree);
  const reserved = workspaceBytes(problem, { size: steps, rank: steps, degree: linearization.degree });
  ensureBytes(reserved, `${name} of order ${terms.n} with ${steps} Krylov vectors`);
  using shifts = yield* Shifts.of(problem, stats, reserved);
  yield* shifts.use(given ?? [target.middle]);
  const lastRestart = stats.restarts + settings.maxRestarts;
  const converged = (ritz: Ritz): boolean => hasConverged(ritz, settings.tol);

  const first = yield* iterate();
  if (!first.failure?.inaccurate) return first;
  // A shift very near a defective eigenvalue spoils the other Ritz values before they can show that it is near.
  for (const pole of new Set(shifts.poles)) yield* shifts.move(pole, 3 * problem.nudge);
  const second = yield* iterate();
  return second.failure ? first : second;

  function* iterate(): Task<Outcome> {
    using krylov = yield* Decomposition.of(terms, shifts.linearization, shifts.poles[0].shift, steps);
    const basis = new BasisSize(settings, steps);
    const extraction = new Extraction(problem, target, krylov, shifts, settings.tol);
    /** The pairs of earlier sequences, in the order in which they are locked. */
    let locked: Pair[] = [];
    const isLocked = ({ index }: Ritz): boolean => index < locked.length;
    /** Whether a sequence from a random vector has covered the edge of the wanted set. */
    let covered = false;

    yield* krylov.start(shifts.poles[0], settings.v0, settings.seed, 0);
    for (let sequence = 0; ; ) {
      // Expand the basis, and choose among its Ritz values.
      yield* expand(krylov, basis);
      const values = yield* krylov.ritzValues(settings.tol);
      for (const ritz of values.filter(isLocked)) ritz.value = locked[ritz.index].value;
      const choice = target.choose(values, isLocked);
      if (sequence === 0 && (yield* shifts.correct(target, values, choice.wanted))) {
        krylov[Symbol.dispose]();
        return yield* iterate();
      }
      yield* report(choice.wanted);

      // Confirm that the set is complete. Until it is, go on, and restart whenever the basis is full.
      const copies = settings.verify && choice.wanted.every(isLocked) ? target.repeatable(choice) : [];
      const edge = (): Complex[] => (covered ? [] : target.outline(choice, values.filter(converged)));
      const open = yield* unsettledPoint(krylov, choice, () => [...copies, ...edge()]);
      if (open) {
        if (krylov.sizes.size < basis.limit) continue;
        const reason = basis.obstacle(choice.pending.filter(converged).length) ?? countRestart();
        if (reason) return { pairs: yield* extraction.salvage(choice.wanted, locked), failure: { reason } };
        const { keep, lockable } = basis.select(choice, krylov.sizes.locked, converged);
        yield* krylov.restart(keep, sequence === 0 ? lockable : 0);
        if (!given && target.region) yield* shifts.moveTowards(target.region, open);
        continue;
      }

      // Check the Ritz pairs against the user's own problem.
      if (yield* extraction.excludeOutside(choice.wanted.filter((ritz) => !isLocked(ritz)))) continue;
      const found = yield* extraction.pairs(choice.wanted, locked);
      const outcome = { pairs: [...found.values()], failure: shortfall(choice, found) };

      // A new value may have further copies, and those may also make up for a value that is missing.
      const anyNew = ![...found.keys()].every(isLocked);
      const needsCopies = anyNew && (outcome.failure || (settings.verify && target.repeatable(choice).length > 0));
      covered ||= sequence > 0 || !settings.v0;
      const needsRandomStart = !covered && (settings.verify || krylov.invariant);
      if (!needsCopies && !needsRandomStart) return outcome;
      const reason = sequence > 0 ? countRestart() : undefined;
      if (reason) return { pairs: outcome.pairs, failure: { reason } };

      // Lock them and start a new sequence. With converged neighbours locked too, its filter grows faster.
      const neighbours = choice.rest.filter((ritz) => converged(ritz) && isResolved(ritz));
      yield* krylov.close(basis.toLock([...found.keys()], neighbours));
      locked = outcome.pairs;
      yield* krylov.start(shifts.poles[0], undefined, settings.seed, ++sequence);
      if (krylov.invariant) return outcome;
    }
  }

  /** Takes steps, with each shift in turn, until the Ritz values are worth computing again. */
  function* expand(krylov: Decomposition, basis: BasisSize): Task<void> {
    // A step reads each complex entry of the factors once, and each of Q three times.
    const work = shifts.poles[0].factors.bytes / 16 + 3 * terms.n * krylov.sizes.rank;
    for (let left = basis.stepsBeforeCheck(krylov.sizes.size, work); left > 0 && !krylov.invariant; left--) {
      const { size, rank, degree } = krylov.sizes;
      const bytes = workspaceBytes(problem, { size: size + 1, rank: rank + 1, degree: degree + 1 });
      shifts.reserve(bytes, `${name} with ${size + 1} Krylov vectors`);
      yield* krylov.step(shifts.poles[stats.applications % shifts.poles.length]);
      stats.applications++;
      stats.degree = Math.max(stats.degree, krylov.sizes.degree);
      stats.rank = Math.max(stats.rank, krylov.sizes.rank);
      stats.basisBytes = Math.max(stats.basisBytes, krylov.sizes.bytes);
    }
  }

  /** A Ritz value that has yet to converge, or else a test point at which the filter is still too small. */
  function* unsettledPoint(
    krylov: Decomposition,
    { pending, short }: Choice,
    testPoints: () => Complex[],
  ): Task<Complex | undefined> {
    if (krylov.invariant) return undefined;
    const unconverged = pending.filter((ritz) => !converged(ritz));
    if (unconverged.length > 0) return cheapest(unconverged, ({ estimate }) => -estimate).value;
    if (short) return target.centres[0];
    const points = testPoints();
    if (points.length === 0) return undefined;
    const growth = yield* krylov.growth(points);
    const weakest = cheapest(range(points.length), (i) => growth[i]);
    return growth[weakest] >= growthNeeded(terms.n, 'complex128') ? undefined : points[weakest];
  }

  /** Counts a restart, or says why there can be none. */
  function countRestart(): string | undefined {
    if (stats.restarts === lastRestart) {
      const advice = 'Raise ncv or maxRestarts, or ask for less';
      return `it cannot be sure of having them all after ${settings.maxRestarts} restarts. ${advice}`;
    }
    stats.restarts++;
    return undefined;
  }

  function* report(wanted: Ritz[]): Task<void> {
    const { onProgress, k } = settings;
    if (!onProgress) return;
    const progress = {
      restarts: stats.restarts,
      converged: wanted.filter(converged).length,
      wanted: k ?? wanted.length,
      values: new ComplexVector(pack(wanted.map(({ value }) => value))),
      estimates: Float64Array.from(wanted, ({ estimate }) => estimate),
    };
    yield* callUser('onProgress', () => onProgress(progress));
  }
}
