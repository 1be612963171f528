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
import { regularPart } from '../problem/null-space.js';
import { pack } from '../problem/table.js';
import { Coverage } from './coverage.js';
import { Decomposition, excess, hasConverged, isResolved, type Ritz, workspaceBytes } from './decomposition.js';
import type { Problem } from './linearization.js';
import { type CorkStats, recover, type Settings } from './options.js';
import { Extraction, type Pair } from './pairs.js';
import { BasisSize, firstLimit } from './restart.js';
import { better, type Outcome } from './result.js';
import { withSensitivity } from './sensitivity.js';
import { Shifts } from './shifts.js';
import type { Target } from './target.js';

/** Finds the target's eigenpairs, and adds its work to `stats`. Without `given` shifts, it chooses its own. */
export function* cork(
  problem: Problem,
  target: Target,
  settings: Settings,
  stats: CorkStats,
  given?: Complex[],
): Task<Outcome> {
  const { name, terms, linearization } = problem;
  const dimension = linearization.grows ? Infinity : terms.n * linearization.degree;
  const { tail } = linearization;
  /** The entries of a random start vector. */
  const entries = terms.n * (linearization.degree - tail.blocks) + tail.blocks * tail.columns.length;
  const steps = firstLimit(settings, target.k, dimension);
  const reserved = workspaceBytes(problem, { size: steps, rank: steps, degree: linearization.degree });
  ensureBytes(reserved, `${name} of order ${terms.n} with ${steps} Krylov vectors`);
  const lastRestart = stats.restarts + settings.maxRestarts;
  const stopped = (reason: string): Outcome['failure'] => ({
    reason,
    limited: settings.ncv !== undefined || stats.restarts === lastRestart,
  });
  const converged = (ritz: Ritz): boolean => hasConverged(ritz, settings.tol);

  // Place the shifts. Where T is singular at and beside the first, the terms may share null vectors.
  using shifts = yield* Shifts.of(problem, stats, reserved);
  const points = given ?? [target.middle];
  if (!(yield* shifts.add(points[0], false)) && !terms.origin?.columns.kept) {
    using regular = (yield* regularPart(terms, stats))?.terms;
    const kept = regular?.origin?.columns.kept;
    if (regular && kept) {
      shifts[Symbol.dispose]();
      recover(stats, 'shared-null-space');
      const restricted = linearization.restrictedTo?.(kept) ?? linearization;
      return yield* cork({ ...problem, terms: regular, linearization: restricted }, target, settings, stats, given);
    }
  }
  for (const point of points.slice(shifts.poles.length)) yield* shifts.add(point);

  // A shift near a defective eigenvalue spoils the Ritz values before they can show that it is near.
  let best = yield* iterate();
  for (let idle = 0; best.failure?.inaccurate && idle < 2; ) {
    if (!(yield* shifts.retreat(target.region?.radius ?? target.extent(best.pairs)))) break;
    const previous = best;
    best = better(best, yield* iterate());
    // The copies of a defective value all pass at once, so one retreat without a gain says little.
    idle = best === previous && best.pairs.length > 0 ? idle + 1 : 0;
  }
  const all = problem.mismatch === undefined && best.pairs.length === dimension;
  const factorBytes = shifts.poles[0].factors.bytes;
  shifts[Symbol.dispose]();
  const pairs =
    settings.left && best.pairs.length > 0
      ? yield* withSensitivity(problem, target, best.pairs, settings, stats)
      : best.pairs;
  return { ...best, pairs, all, factorBytes };

  function* iterate(): Task<Outcome> {
    using krylov = yield* Decomposition.of(terms, shifts.linearization, shifts.poles[0].shift, steps);
    const basis = new BasisSize(settings, steps, dimension);
    const coverage = new Coverage(target, settings);
    const extraction = new Extraction(problem, target, krylov, shifts, settings.tol);
    /** The pairs of earlier sequences, in the order in which they are locked. */
    let locked: Pair[] = [];
    const isLocked = ({ index }: Ritz): boolean => index < locked.length;
    /** Rounding splits a large multiple value into a cloud that no basis can resolve. Any part of it will do. */
    const isTied = (ritz: Ritz): boolean => basis.restarts > 1 && target.tiesWithLast(ritz);
    const isSettled = (ritz: Ritz): boolean => isLocked(ritz) || isTied(ritz);

    // Nothing is left of a start vector that lies in a shared null space.
    const v0 = settings.v0 && (yield* terms.fromGiven(settings.v0));
    const isUsable = v0?.some((entry) => entry !== 0);
    yield* v0 && isUsable
      ? krylov.startFrom(v0, shifts.poles[0])
      : krylov.start(problem.startBlocks ?? linearization.degree, settings.seed, 0);
    for (let sequence = 0; ; ) {
      // Expand the basis, and choose among its Ritz values.
      yield* expand(krylov, basis);
      const values = yield* krylov.ritzValues(settings.tol);
      for (const ritz of values.filter(isLocked)) ritz.value = locked[ritz.index].value;
      let choice = target.choose(values, isLocked);
      // Whether values tie matters once they have converged, or if they fail to or a shift has been moved off them.
      const isUrgent = basis.restarts > 0 || stats.recoveries.length > 0;
      if (yield* extraction.measureLast(choice.wanted, isUrgent)) choice = target.choose(values, isLocked);
      if (sequence === 0 && (yield* shifts.correct(target, values, choice.wanted))) {
        krylov[Symbol.dispose]();
        return yield* iterate();
      }
      yield* report(choice.wanted);

      // Confirm that the set is complete. Until it is, go on, and restart whenever the basis is full.
      const anyNew = !choice.wanted.every(isSettled);
      const unconverged = choice.wanted.filter((ritz) => !converged(ritz) && !isTied(ritz));
      const open = yield* workLeft(krylov, unconverged, choice.short, () =>
        coverage.testPoints(choice, values, anyNew),
      );
      basis.note(stats.applications, open?.deficit);
      if (open) {
        if (krylov.sizes.size < basis.limit) continue;
        const reason = basis.obstacle(choice.pending.filter(converged).length, open.deficit) ?? countRestart();
        if (reason) return { pairs: yield* extraction.salvage(choice.wanted, locked), failure: stopped(reason) };
        if (!choice.short && basis.enlarge()) {
          recover(stats, 'larger-basis');
          continue;
        }
        const { keep, lockable } = basis.select(choice, krylov.sizes.locked, converged);
        const active = values.filter(({ index }) => index >= krylov.sizes.locked);
        coverage.purge(
          choice,
          active.filter((ritz) => !keep.includes(ritz)),
        );
        yield* krylov.restart(keep, sequence === 0 ? lockable : 0);
        if (!given && target.region) yield* shifts.moveTowards(target.region, open.point);
        continue;
      }

      // Check the Ritz pairs against the user's own problem.
      if (yield* extraction.admitScattered(values)) continue;
      if (yield* extraction.excludeOutside(choice.wanted.filter((ritz) => !isLocked(ritz)))) continue;
      const found = yield* extraction.pairs(choice.wanted, locked);
      const passed = [...found.keys()];
      const outcome = { pairs: [...found.values()], failure: coverage.shortfall(choice, passed) };
      const random = sequence > 0 || !isUsable;
      const ending = {
        random,
        invariant: krylov.invariant,
        anyNew: !passed.every(isSettled),
        failed: !!outcome.failure,
      };
      if (!coverage.end(choice, ending)) return outcome;
      const reason = sequence > 0 ? countRestart() : undefined;
      if (reason) return { pairs: outcome.pairs, failure: stopped(reason) };

      // Lock them and start a new sequence. With converged neighbours locked too, its filter grows faster.
      const neighbours = choice.rest.filter((ritz) => converged(ritz) && isResolved(ritz));
      yield* krylov.close(basis.toLock(passed.filter(converged), neighbours));
      locked = outcome.pairs.filter((_, j) => converged(passed[j]));
      yield* krylov.start(krylov.sizes.degree, settings.seed, ++sequence);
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

  /**
   * A Ritz value that has yet to converge, or else a test point at which the filter is still too small, with the
   * logarithm of the factor that is yet to be gained.
   */
  function* workLeft(
    krylov: Decomposition,
    unconverged: Ritz[],
    short: boolean,
    testPoints: () => Complex[],
  ): Task<{ point: Complex; deficit: number } | undefined> {
    if (krylov.invariant) return undefined;
    const needed = growthNeeded(entries, 'complex128');
    if (unconverged.length > 0) {
      const deficit = unconverged.reduce((sum, ritz) => sum + Math.log(excess(ritz, settings.tol)), 0);
      return { point: cheapest(unconverged, ({ estimate }) => -estimate).value, deficit };
    }
    if (short) return { point: target.centres[0], deficit: needed };
    const points = testPoints();
    if (points.length === 0) return undefined;
    const growth = yield* krylov.growth(points);
    const weakest = cheapest(range(points.length), (i) => growth[i]);
    return growth[weakest] >= needed ? undefined : { point: points[weakest], deficit: needed - growth[weakest] };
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
