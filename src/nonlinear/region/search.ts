// All the eigenvalues of Σ fₜ(λ)·Cₜ in a region: approximate the functions on cells, linearize, search with CORK, look
// beside the poles, and count.
import { abs, distance, isFiniteComplex } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { describe } from '../../runtime/errors.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { type Cut, disk, gapTo, joined, type Shape, turns } from '../../spectrum/shapes.js';
import type { LogDeterminant } from '../../spectrum/winding.js';
import { type Cell, cover } from '../approximation/cover.js';
import type { Hole } from '../approximation/poles.js';
import { type Evaluate, usualSizes } from '../approximation/samples.js';
import { cork } from '../cork/cork.js';
import { Determinant } from '../cork/count.js';
import { findTail, NO_TAIL, type Problem, structured } from '../cork/linearization.js';
import { type CorkStats, recover, type Settings } from '../cork/options.js';
import { ACCURACY, type Pair } from '../cork/pairs.js';
import { better, type Outcome, united } from '../cork/result.js';
import { OFFSET } from '../cork/shifts.js';
import { Target } from '../cork/target.js';
import type { Completion } from '../problem/factored.js';
import { equilibrated } from '../problem/scaling.js';
import type { Terms } from '../problem/terms.js';
import { cancelledValues } from './cancelled.js';
import { type Attempt, Counter } from './counter.js';

export interface SplitForm {
  terms: Terms;
  /** The functions that are fitted. They may differ from the user's by the relative `error`. */
  evaluate: Evaluate;
  error: number;
  /** The user's own, at least at the first of some points that lie close together. */
  weightsNear: Evaluate;
  complete?: Completion;
  /** Searches a far smaller disk, for which `evaluate` is too coarse. */
  zoom?(shape: Shape): Task<Outcome>;
}

export interface Request {
  region: Shape;
  target: Target;
  stats: CorkStats;
  shifts?: Complex[];
  lowRank: boolean;
}

export function* searchSplitForm(form: SplitForm, request: Request, settings: Settings): Task<Outcome> {
  const { region, target, stats } = request;
  using determinant = lazyDeterminant(form, region, stats);
  const counter = new Counter(determinant.at, region, stats);
  const search = (attempt: Attempt): Task<Outcome> => searchShape(form, region, request, attempt, counter);
  return yield* counter.checked(search, form.terms, target, settings);
}

/** It is set up at its first use: by then a search has shown whether there are shared null vectors to leave out. */
export function lazyDeterminant(form: SplitForm, shape: Shape, stats: CorkStats): Disposable & { at: LogDeterminant } {
  let terms: Terms | undefined;
  let determinant: Determinant | undefined;
  function* weightsAt(z: Complex): Task<Complex[]> {
    return (yield* form.weightsNear([z]))[0];
  }
  return {
    *at(z) {
      if (!determinant) {
        const table = (yield* form.evaluate(turns(7).map(shape.edge))).filter((values) =>
          values.every(isFiniteComplex),
        );
        terms = yield* equilibrated(form.terms, table.length > 0 ? usualSizes(table) : form.terms.norms.map(() => 1));
        determinant = yield* Determinant.of(terms, weightsAt, stats);
      }
      return yield* determinant.at(z);
    },
    [Symbol.dispose]() {
      determinant?.[Symbol.dispose]();
      terms?.[Symbol.dispose]();
    },
  };
}

/** The outcome for a shape that is cut in two, given the means to get that of either half. */
export function* inHalves(
  cut: Cut,
  visit: (half: Shape) => Task<Outcome>,
  { target, stats }: Request,
  k?: number,
): Task<Outcome> {
  recover(stats, 'divided-region');
  const gap = (half: Shape): number => gapTo(half, target.centres[0]);
  const [near, far] = gap(cut.low) <= gap(cut.high) ? [cut.low, cut.high] : [cut.high, cut.low];
  const first = yield* visit(near);
  // With k values that are nearer than all of the other half, that half needs no search.
  const last = k === undefined ? undefined : target.sorted(first.pairs).at(k - 1);
  if (last && target.distance(last.value) < gap(far) / 2) return first;
  const second = yield* visit(far);
  const [low, high] = near === cut.low ? [first, second] : [second, first];
  const pairs = joined(cut, low.pairs, high.pairs);
  // Each has its vector in two coordinates, and then in the result.
  ensureBytes(3 * pairs.length * (pairs[0]?.given.data.byteLength ?? 0), `The vectors of ${pairs.length} eigenvalues`);
  return { pairs, failure: first.failure ?? second.failure, factorBytes: first.factorBytes ?? second.factorBytes };
}

/** A cell about a pole is this much larger than its hole. */
const ZOOM = 2.13;
/** The least radius of such a cell, beside the pole's modulus: its edge then has enough distinct doubles. */
const LEAST_ZOOM = 1e-11;

/** The cells about the holes of simple poles are smaller than this share of the region. */
const SMALL_CELL = 3e-4;

/** Searches the region or a part of it. */
export function searchShape(
  form: SplitForm,
  part: Shape,
  request: Request,
  { settings, forcedCuts }: Attempt,
  counter: Counter,
): Task<Outcome> {
  const { region, target, stats } = request;
  const { weightsNear, complete } = form;
  const divide = (cut: Cut, visit: (half: Shape) => Task<Outcome>): Task<Outcome> =>
    inHalves(cut, visit, request, settings.k);
  const covered = (shape: Shape, forcedCuts: number): Task<Outcome> =>
    cover(
      form.evaluate,
      form.terms,
      shape,
      { search, divide, nothing: { pairs: [] }, counter: stats },
      { poles: counter.poles, forcedCuts, exact: weightsNear },
    );
  return covered(part, forcedCuts);

  function* search({ shape, terms, pencil, degree, error, holes }: Cell, divided?: () => Task<Outcome>): Task<Outcome> {
    const linearization = structured(pencil, request.lowRank ? yield* findTail(pencil, terms) : NO_TAIL);
    const nudge = OFFSET * shape.radius;
    // A start in all the rational blocks would be mostly eigenvectors of the fit's poles, which cost steps to remove.
    const startBlocks = Math.min(degree + 1, linearization.degree);
    const mismatch = error + (form.error * part.radius) / shape.radius;
    const problem = {
      startBlocks,
      name: 'nonlinearEigs',
      terms,
      linearization,
      weightsNear,
      nudge,
      mismatch,
      complete,
    };
    const shifts = shape === region ? request.shifts : undefined;
    let whole = yield* cork(problem, new Target(target.centres, settings.k, shape, holes), settings, stats, shifts);
    for (const hole of holes) if (!whole.failure) whole = yield* withHole(problem, whole, hole);
    for (const hole of holes) {
      const pole = whole.failure ? undefined : counter.blurred(hole);
      // In the small cell about a hole, rounding hides what its parent can see.
      if (!pole || distance(shape.centre, hole.centre) + shape.radius < SMALL_CELL * region.radius) continue;
      const known = whole.pairs.map(({ value }) => value);
      const { pairs, failure } = yield* cancelledValues(problem, pole, known, settings, stats);
      whole = { ...whole, pairs: [...whole.pairs, ...inRegion(pairs, hole)], failure };
    }
    // In a smaller cell the shift is nearer to the values, and the linearization is better conditioned.
    const isWorthDividing = whole.failure?.inaccurate || (whole.failure && !whole.failure.limited && holes.length > 0);
    return isWorthDividing && divided ? better(whole, yield* divided()) : whole;
  }

  /** Adds the values in a hole, if a count does not rule them out, from a cell on the scale of the hole. */
  function* withHole(problem: Problem, outcome: Outcome, hole: Hole): Task<Outcome> {
    const { centre, radius } = hole;
    const known = outcome.pairs.map(({ value }) => value);
    const lacking = yield* counter.lackingIn(hole, known);
    if (lacking === 0) return outcome;
    // So near a pole, a T that is given as one function may be too rough for a fit. One value needs none.
    if (lacking === 1 && hole.pole.order === 1 && form.zoom) {
      const { pairs } = yield* cancelledValues(problem, counter.withOneValue(hole), known, settings, stats);
      if (pairs.length === 1) return { ...outcome, pairs: [...outcome.pairs, ...inRegion(pairs, hole)] };
    }
    if (radius < LEAST_ZOOM * Math.max(abs(centre), LEAST_ZOOM * region.radius)) {
      const reason = `an eigenvalue cannot be told from the pole at ${describe(centre)}`;
      return { ...outcome, failure: { reason, limited: true } };
    }
    const near = disk(centre, ZOOM * radius);
    const inner = yield* form.zoom?.(near) ?? covered(near, 0);
    return {
      ...outcome,
      pairs: united(outcome.pairs, inRegion(inner.pairs, hole), radius / 100),
      failure: inner.failure,
    };
  }

  /** Those from a hole that are outside by no more than their errors, and by far less than their distance from its pole. */
  function inRegion(pairs: Pair[], { centre }: Hole): Pair[] {
    const error = ACCURACY * settings.tol * region.radius;
    return pairs.filter(
      ({ value: z }) => gapTo(region, z) <= Math.min(distance(z, centre) / 10, error) + 8 * Number.EPSILON * abs(z),
    );
  }
}
