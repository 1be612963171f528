// The CORK iteration with implicit restarts (report TW 651, Algorithm 3 and section 6), and its test of completeness.
//
// A Krylov sequence runs until the wanted Ritz values have converged and its filter has grown so large on the edge of
// the wanted set that no eigenvalue inside can have escaped it. One sequence sees one copy of a multiple eigenvalue,
// so the values are then locked and a new sequence looks for further copies, until one finds nothing.
import { distance } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { describe } from '../runtime/errors.js';
import { cheapest, range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { gapTo } from '../spectrum/shapes.js';
import { type Decomposition, errorOf, isResolved, type Ritz } from './decomposition.js';
import type { Settings } from './options.js';
import { areParallel, Judge, meets, type Pair } from './pairs.js';
import type { Problem } from './problem.js';
import type { Pole, Shifts } from './shifts.js';
import type { Steering } from './steering.js';
import { Subspace } from './subspace.js';
import type { Tally } from './tally.js';
import type { Choice, Target } from './target.js';

export interface Context {
  problem: Problem;
  target: Target;
  settings: Settings;
  shifts: Shifts;
  steering: Steering;
  tally: Tally;
}

/** The pairs that were found, and why the search stopped if they are not known to be all. */
export interface Outcome {
  pairs: Pair[];
  failure?: { reason: string; inaccurate?: boolean };
}

/** An eigenvector whose share of the start vector is this much below the usual 1/√n may be missed: one in a million. */
const RARITY = 1e-3;

export class Iteration {
  /** The pairs of earlier sequences, by the index at which they are locked. */
  private accepted = new Map<number, Pair>();
  /** Whether a sequence from a random vector has covered the wanted set. */
  private surveyed = false;
  private sequence = 0;
  private readonly subspace: Subspace;

  constructor(
    private readonly context: Context,
    private readonly decomposition: Decomposition,
    limit: number,
  ) {
    this.subspace = new Subspace(context.settings, limit);
  }

  /** Returns undefined when the shifts or the scaling have been changed, and the search must begin again. */
  *run(): Task<Outcome | undefined> {
    const { decomposition, subspace } = this;
    const { target, settings, shifts, steering, tally } = this.context;
    yield* decomposition.start(shifts.poles[0], settings.v0, settings.seed, 0);
    for (;;) {
      yield* this.expand();
      const values = yield* decomposition.ritzValues(settings.tol);
      for (const ritz of values) ritz.value = this.accepted.get(ritz.index)?.value ?? ritz.value;
      const choice = target.choose(values, this.isAccepted);
      if (this.sequence === 0 && (yield* steering.review(values, choice))) return undefined;
      yield* tally.report(choice.wanted, this.hasConverged);

      const full = decomposition.sizes.size >= subspace.limit;
      const doubt = yield* this.doubt(values, choice);
      if (!doubt) {
        if (yield* this.ruleOutFringe(choice)) continue;
        const outcome = yield* this.conclude(choice);
        if (outcome) return outcome;
      } else if (full) {
        const reason = subspace.obstacle(choice.pending.filter(this.hasConverged).length) ?? tally.restart();
        if (reason) return { pairs: yield* this.salvage(choice), failure: { reason } };
        const { keep, lockable } = subspace.select(choice, decomposition.sizes.locked, this.hasConverged);
        yield* decomposition.restart(keep, this.sequence === 0 ? lockable : 0);
        yield* steering.turnTo(doubt);
      }
    }
  }

  private readonly isAccepted = (ritz: Ritz): boolean => this.accepted.has(ritz.index);

  /** A badly conditioned value is driven further, since a small residual says little about it. */
  private readonly hasConverged = ({ estimate, condition }: Ritz): boolean => {
    const { tol } = this.context.settings;
    return estimate <= Number.EPSILON || (estimate <= tol && estimate * condition <= 10 * tol);
  };

  /** Takes steps until the Ritz values are worth computing again. */
  private *expand(): Task<void> {
    const { decomposition } = this;
    const { problem, shifts, tally } = this.context;
    const work = shifts.poles[0].factors.bytes / 16 + 3 * problem.terms.n * decomposition.sizes.rank;
    for (const _ of range(this.subspace.stepsBeforeCheck(decomposition.sizes.size, work))) {
      if (decomposition.invariant) return;
      tally.beforeStep(decomposition, shifts);
      yield* decomposition.step(this.nextPole());
      tally.afterStep(decomposition);
    }
  }

  private nextPole(): Pole {
    const { shifts, tally } = this.context;
    return shifts.poles[tally.stats.applications % shifts.poles.length];
  }

  /** A point at which this sequence has more to do, or undefined if it has done all that it can. */
  private *doubt(values: Ritz[], choice: Choice): Task<Complex | undefined> {
    const { problem, target, settings } = this.context;
    if (this.decomposition.invariant) return undefined;
    const open = choice.pending.filter((ritz) => !this.hasConverged(ritz));
    if (open.length > 0) return cheapest(open, ({ estimate }) => -estimate).value;
    if (choice.short) return target.centres[0];

    // After a new find, the next sequence looks for copies.
    const copies = settings.verify && choice.wanted.every(this.isAccepted) ? target.repeatable(choice) : [];
    const points = [...copies, ...(this.surveyed ? [] : target.outline(choice, values.filter(this.hasConverged)))];
    if (points.length === 0) return undefined;
    const growth = yield* this.decomposition.growth(points);
    const weakest = cheapest(range(points.length), (i) => growth[i]);
    return growth[weakest] >= Math.log(Math.sqrt(problem.terms.n) / RARITY) ? undefined : points[weakest];
  }

  /** Rules out the converged values that are farther outside the region than their errors explain, if there are any. */
  private *ruleOutFringe({ wanted }: Choice): Task<boolean> {
    const { problem, target } = this.context;
    const { region } = target;
    if (!region) return false;
    const judge = new Judge(problem, region.radius, region);
    let any = false;
    for (const ritz of wanted) {
      const gap = gapTo(region, ritz.value);
      if (this.isAccepted(ritz) || !(gap > 10 * errorOf(ritz))) continue;
      const vector = yield* this.decomposition.ritzVector(ritz);
      const uncertainty = yield* judge.uncertainty(region.nearest(ritz.value), vector);
      if (!(gap > 10 * ritz.condition * uncertainty)) continue;
      target.ruleOut(ritz.value);
      any = true;
    }
    return any;
  }

  /** Ends a sequence. Returns the outcome, unless another sequence is needed and has been started. */
  private *conclude(choice: Choice): Task<Outcome | undefined> {
    const { decomposition } = this;
    const { target, settings, shifts, tally } = this.context;
    const found = new Map<Ritz, Pair>();
    for (const ritz of choice.wanted) {
      const pair =
        this.accepted.get(ritz.index) ??
        (yield* this.pairOf(ritz, choice, [...new Set([...this.accepted.values(), ...found.values()])]));
      if (pair && !isRepeat(ritz, pair, found)) found.set(ritz, pair);
    }
    const pairs = [...found.values()];
    const outcome = { pairs, failure: shortfall(choice, found) };

    // What is missing may yet be made up by copies of a new find.
    const fresh = ![...found.keys()].every(this.isAccepted);
    const repeatable = outcome.failure || (settings.verify && target.repeatable(choice).length > 0);
    this.surveyed ||= this.sequence > 0 || !settings.v0;
    const unsurveyed = !this.surveyed && (settings.verify || decomposition.invariant);
    if (!unsurveyed && !(fresh && repeatable)) return outcome;
    const reason = this.sequence > 0 ? tally.restart() : undefined;
    if (reason) return { pairs, failure: { reason } };

    // Converged neighbours are locked too: with them out of the way, the filter grows faster.
    const neighbours = choice.rest.filter((ritz) => this.hasConverged(ritz) && isResolved(ritz));
    yield* decomposition.close(this.subspace.toLock([...found.keys()], neighbours));
    this.accepted = new Map(pairs.entries());
    yield* decomposition.start(shifts.poles[0], undefined, settings.seed, ++this.sequence);
    return decomposition.invariant ? outcome : undefined;
  }

  /**
   * The eigenpair of the true problem that a converged Ritz value stands for, if it meets the tolerance. It is taken as
   * it stands, unless it is to join some `earlier` pairs of a result.
   */
  private *pairOf(ritz: Ritz, { wanted }: Choice, earlier?: Pair[]): Task<Pair | undefined> {
    const { problem, target, settings, shifts } = this.context;
    // First-order noise is far too large for the copies of a defective value, and a region holds no infinite one.
    const isCopy = (other: Ritz): boolean => other !== ritz && distance(other.value, ritz.value) <= 0.01 * ritz.span;
    if (!isResolved(ritz) && !(target.region && wanted.some(isCopy))) return undefined;
    const { tol } = settings;
    const length = target.region?.radius ?? Math.max(target.extent(wanted), ritz.span, problem.nudge * 1e-6);
    const judge = new Judge(problem, length, target.region);
    let pair = yield* judge.measure(ritz.value, yield* this.decomposition.ritzVector(ritz), tol);

    // A stiff problem has small backward errors even for poor values, so their own errors count as well.
    const unit = target.region?.radius ?? ritz.span;
    const error = ritz.noise + (problem.mismatch ?? 0) * unit;
    if (earlier && !(meets(pair, tol) && error <= 100 * tol * unit)) {
      const leash = Math.max(1e-5, 100 * tol) * unit + 100 * error;
      pair = yield* judge.polish(pair, shifts, tol, leash);
    }
    return meets(pair, tol) ? yield* judge.separate(pair, earlier ?? [], shifts, tol) : undefined;
  }

  /** The wanted pairs that are good as they stand. */
  private *salvage(choice: Choice): Task<Pair[]> {
    const pairs: Pair[] = [];
    for (const ritz of choice.wanted.filter(this.hasConverged)) {
      const pair = this.accepted.get(ritz.index) ?? (yield* this.pairOf(ritz, choice));
      if (pair) pairs.push(pair);
    }
    return pairs;
  }
}

/** Whether Newton's method has led two Ritz values to one eigenpair. Copies that are real keep their own vectors. */
function isRepeat(ritz: Ritz, pair: Pair, found: Map<Ritz, Pair>): boolean {
  return [...found].some(
    ([start, other]) =>
      1e3 * distance(other.value, pair.value) < distance(start.value, ritz.value) && areParallel(other, pair),
  );
}

/** Why the pairs that were found are not the whole answer, if they are not. */
function shortfall({ wanted, short }: Choice, found: Map<Ritz, Pair>): Outcome['failure'] {
  const lost = wanted.find((ritz) => !found.has(ritz));
  if (!lost) return short ? { reason: 'no other finite one can be found. Lower k', inaccurate: true } : undefined;
  const reason =
    `the value near ${describe(lost.value)} cannot be computed to the tolerance. It may be infinite, badly ` +
    'conditioned or far from every shift: lower k, raise tol, or put a shift near it';
  return { reason, inaccurate: true };
}
