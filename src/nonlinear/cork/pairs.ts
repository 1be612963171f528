// From Ritz pairs of the linearization to eigenpairs of the user's own problem.

import { normalizeColumns } from '../../dense/algebra.js';
import { columnsOf } from '../../matrix/columns.js';
import {
  abs,
  add,
  between,
  distance,
  div,
  isFiniteComplex,
  isZero,
  ONE,
  real,
  scale,
  sub,
  ZERO,
} from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { dot, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { FRINGE, gapTo, inward, type Shape } from '../../spectrum/shapes.js';
import { type Expansion, nullVectors } from '../problem/left.js';
import { complexMatrix, minusMultiple, pack } from '../problem/table.js';
import { type Decomposition, errorOf, hasConverged, isResolved, type Ritz } from './decomposition.js';
import type { Problem } from './linearization.js';
import { recover } from './options.js';
import { CREDIBLE, type Shifts } from './shifts.js';
import { ERROR_MARGIN, type Target } from './target.js';

export interface Pair {
  value: Complex;
  /** One column of norm 1, in the coordinates of the search. */
  vector: Matrix;
  /** The same in the user's coordinates. */
  given: Matrix;
  /** The backward error in the user's coordinates. */
  residual: number;
  /** The larger of that and the row-wise backward error in those of the search, which scaling cannot flatter. */
  error: number;
  /** The backward error that rounding the value alone causes. It matters where the fₜ change fast. */
  floor: number;
  /** The size of T by which the residual is divided. */
  size: number;
  /** With the option `left`: the left vector in the user's coordinates, the relative condition, and the value's absolute error. */
  left?: { vector: Float64Array; condition: number; error: number };
}

/** A few rounding errors. */
const ROUNDING = 4 * Number.EPSILON;
/** Values that differ by this many times `tol`, relative to their scale, are equal to within their errors. */
export const ACCURACY = 100;
/** Newton's method doubles the digits at each step, so three take two digits to all sixteen. */
const NEWTON_STEPS = 3;
/**
 * At a defective value a step only divides the error by about 2, and an early one may by chance land far below that
 * trend. So steps go on, up to a limit, while each gains this much on the worst of the `NEWTON_STEPS` errors before it.
 */
const [LINEAR_GAIN, LINEAR_STEPS] = [1.5, 30];
/** The fraction of its scale by which Newton's method may always move a value. */
const LEAST_STEP = 1e-5;
/** Unit vectors whose inner product is this near 1 are the same vector: their angle is about 1e-5. */
const PARALLEL = 1 - 1e-10;
/** A backward error or a size may be this much worse than usual before it counts as a failure or as zero. */
const FOUR_DIGITS = 1e4;

/** Such copies lie within this many times the distance of any that is well outside the region, from its foot on the edge. */
const SCATTER = 3;
/** A share of the way from there that is off any simple value on the edge, and well within the scatter. */
const NEAR_FOOT = 0.137;

const meets = ({ error, floor }: Pair, tol: number): boolean => error <= tol + floor;

function* areParallel(a: Pair, b: Pair): Task<boolean> {
  return abs(yield* dot.complex128(a.vector.data, b.vector.data)) > PARALLEL;
}

export class Extraction {
  /** The scale of the value in hand: the distance over which the wanted values spread. */
  private length: number;

  constructor(
    private readonly problem: Problem,
    private readonly target: Target,
    private readonly krylov: Decomposition,
    private readonly shifts: Shifts,
    private readonly tol: number,
  ) {
    this.length = target.region?.radius ?? problem.nudge;
  }

  /** The pairs of those converged Ritz values that meet the tolerance, or can be made to. */
  *pairs(wanted: Ritz[], locked: Pair[]): Task<Map<Ritz, Pair>> {
    const found = new Map<Ritz, Pair>();
    for (const ritz of wanted) {
      const earlier = [...new Set([...locked, ...found.values()])];
      const pair = locked.at(ritz.index) ?? (yield* this.pairOf(ritz, wanted, earlier));
      if (pair && !(yield* isRepeat(ritz, pair, found))) found.set(ritz, pair);
    }
    return found;
  }

  /** The pairs that are good as they stand, for a search that has failed. */
  *salvage(wanted: Ritz[], locked: Pair[]): Task<Pair[]> {
    const pairs: Pair[] = [];
    for (const ritz of wanted.filter((ritz) => hasConverged(ritz, this.tol))) {
      const pair = locked.at(ritz.index) ?? (yield* this.pairOf(ritz, wanted));
      if (pair) pairs.push(pair);
    }
    return pairs;
  }

  /** Excludes the values that are farther outside the region than their errors explain. Returns whether there are any. */
  *excludeOutside(values: Ritz[]): Task<boolean> {
    const { region } = this.target;
    if (!region) return false;
    let any = false;
    for (const ritz of values) {
      const gap = this.target.gap(ritz.value);
      if (!(gap > ERROR_MARGIN * errorOf(ritz))) continue;
      const [foot, vector] = [region.nearest(ritz.value), yield* this.krylov.ritzVector(ritz)];
      const uncertainty = ritz.condition * (yield* this.uncertainty(foot, vector));
      if (!(gap > ERROR_MARGIN * uncertainty)) continue;
      // The estimates miss what the linearization itself loses, so the true problem decides a near thing.
      const doubt = Math.min(FOUR_DIGITS * (errorOf(ritz) + uncertainty), LEAST_STEP * region.radius);
      const better = gap < doubt ? yield* this.newtonStep(foot, vector) : undefined;
      if (better && distance(better, foot) < doubt && ERROR_MARGIN * gapTo(region, better) < gap) continue;
      this.target.exclude(ritz.value);
      any = true;
    }
    return any;
  }

  /**
   * Admits the unwanted values that are copies of a defective one on the edge, and returns whether there are any.
   * Rounding scatters those far, and leaves T singular to rounding all the way from them to the edge.
   */
  *admitScattered(values: Ritz[]): Task<boolean> {
    const { target } = this;
    const { region } = target;
    if (!region) return false;
    let any = false;
    for (const ritz of values.filter(({ estimate }) => estimate < CREDIBLE)) {
      const gap = target.gap(ritz.value);
      if (!(gap > FRINGE * region.radius && gap <= ERROR_MARGIN * ritz.noise)) continue;
      const foot = region.nearest(ritz.value);
      if (!(yield* this.isSingularAt(foot)) || !(yield* this.isSingularAt(between(foot, ritz.value, NEAR_FOOT))))
        continue;
      target.admit(foot, SCATTER * gap);
      any = true;
    }
    return any;
  }

  /** Whether inverse iteration finds a vector that T(z) annihilates to rounding. */
  private *isSingularAt(z: Complex): Task<boolean> {
    const { terms } = this.problem;
    const expansion = yield* this.expansion(z);
    if (!expansion.weights.every(isFiniteComplex)) return false;
    const start = complexMatrix(terms.n, 1);
    yield* fillRandom(start.data, 0, 0);
    const x = yield* nullVectors(terms, expansion, start, [0, ROUNDING * this.length], this.shifts.stats);
    return x !== undefined && (yield* terms.backwardErrors([expansion.weights], x))[0] <= ACCURACY * ROUNDING;
  }

  /**
   * Tells the target how far rounding errors can have moved the k-th value, and returns whether that is news. It waits
   * for the value to converge, or if it is `urgent` only to be credible.
   */
  *measureLast(wanted: Ritz[], urgent: boolean): Task<boolean> {
    const { target } = this;
    const last = wanted.length === target.k ? wanted.at(-1) : undefined;
    if (!last || !(hasConverged(last, this.tol) || (urgent && last.estimate < CREDIBLE))) return false;
    if (target.last && distance(target.last.value, last.value) <= target.slack(last)) return false;
    this.length = target.region?.radius ?? last.span;
    const vector = yield* this.krylov.ritzVector(last);
    const uncertainty = yield* this.uncertainty(target.region?.nearest(last.value) ?? last.value, vector);
    // A value that is resolved keeps two digits.
    target.last = { value: last.value, error: Math.min(last.noise + uncertainty || 0, last.span / 100) };
    return true;
  }

  /** Without `earlier` pairs of a result for it to join, the pair is taken as it stands. */
  private *pairOf(ritz: Ritz, wanted: Ritz[], earlier?: Pair[]): Task<Pair | undefined> {
    const { problem, target, tol } = this;
    // A value that drowns in rounding errors may be infinite, unless it is in a region.
    if (!isResolved(ritz) && !(target.region && earlier)) return undefined;
    this.length = target.region?.radius ?? Math.max(target.extent(wanted), ritz.span, problem.nudge * 1e-6);
    let pair = yield* this.measure(ritz.value, yield* this.krylov.ritzVector(ritz));

    // A stiff problem has small backward errors even for poor values, so their own errors count as well.
    const unit = target.region?.radius ?? ritz.span;
    const error = ritz.noise + (problem.mismatch ?? 0) * unit;
    // A value far nearer to 0 than to the shift has few digits of its own, unless it is 0 to within its error.
    const isCoarse = ERROR_MARGIN * ritz.noise < abs(ritz.value) && ritz.noise > Math.sqrt(tol) * abs(ritz.value);
    if (earlier && (isCoarse || !(meets(pair, tol) && error <= ACCURACY * tol * unit))) {
      const start = pair;
      const trustRadius = Math.max(LEAST_STEP, ACCURACY * tol) * unit + Math.min(ACCURACY * error, unit);
      pair = yield* this.newton(start, trustRadius);
      // Newton's method must vouch for such a value, unless it is one of the copies of a defective one: it does not
      // converge on those, and first-order estimates of their errors are far too large.
      const isCopy = (other: Ritz): boolean =>
        other !== ritz && isResolved({ ...ritz, noise: distance(other.value, ritz.value) });
      const isVouchedFor = pair !== start && isResolved({ ...ritz, noise: distance(pair.value, start.value) });
      if (!isResolved(ritz) && !isVouchedFor && !wanted.some(isCopy)) return undefined;
    }
    return meets(pair, tol) ? yield* this.orthogonalize(pair, earlier ?? []) : undefined;
  }

  /** The pair with its backward error. A value that rounding left just outside the region is put on its edge. */
  private *measure(value: Complex, vector: Matrix): Task<Pair> {
    const { terms, complete } = this.problem;
    const given = yield* terms.toGiven(complete ? columnsOf(vector, [0]) : vector);
    if (complete) yield* complete(given.data);
    const inside = this.target.region?.nearest(value) ?? value;
    let pair = yield* this.withErrors(inside, vector, given);
    const solved = !meets(pair, this.tol) && terms.losesVectors ? yield* this.solvedAfresh(inside) : undefined;
    const second = solved && (yield* this.withErrors(inside, vector, solved));
    if (second && second.error < pair.error) pair = second;
    if (meets(pair, this.tol) || distance(inside, value) === 0) return pair;
    const unmoved = yield* this.withErrors(value, vector, given);
    return unmoved.error < pair.error ? unmoved : pair;
  }

  /** A vector from inverse iteration on the user's own terms. Each has another start, so that copies differ. */
  private *solvedAfresh(value: Complex): Task<Matrix | undefined> {
    const [{ complete }, { given }, { stats }] = [this.problem, this.problem.terms, this.shifts];
    const start = complexMatrix(given.n, 1);
    yield* fillRandom(start.data, 0, stats.factorizations);
    const offset = ROUNDING * Math.max(abs(value), this.length);
    const x = yield* nullVectors(given, yield* this.expansion(value), start, [0, offset], stats);
    if (x && complete) yield* complete(x.data);
    return x;
  }

  /**
   * Newton's method on the true problem, at one factorization a step, for a pair that the linearization cannot give
   * well enough. It gives up if the value moves more than `trustRadius`, since it may then be another pair's.
   */
  private *newton(start: Pair, trustRadius: number): Task<Pair> {
    const { shifts, tol } = this;
    let pair = start;
    recover(shifts.stats, 'newton');
    // The error after a step is about the square of that step, on the scale of the values.
    let change = Infinity;
    const isDone = (): boolean => meets(pair, tol) && change <= Math.sqrt(tol) * this.length;
    const errors: number[] = [];
    const isGaining = (): boolean =>
      !meets(pair, tol) && errors.slice(-NEWTON_STEPS).some((error) => LINEAR_GAIN * pair.error < error);
    for (let step = 0; step < (isGaining() ? LINEAR_STEPS : NEWTON_STEPS) && !isDone(); step++) {
      const vector = columnsOf(pair.vector, [0]);
      const value = yield* this.newtonStep(pair.value, vector);
      if (!value || !(distance(value, start.value) <= trustRadius)) break;
      change = distance(value, pair.value);
      errors.push(pair.error);
      pair = yield* this.measure(value, vector);
    }
    return meets(pair, Math.max(tol, start.error)) ? pair : start;
  }

  /** Improves the vector in place and returns the next value, unless T cannot be factored. */
  private *newtonStep(value: Complex, vector: Matrix): Task<Complex | undefined> {
    const { shifts } = this;
    const { weights, slopes } = yield* this.expansion(value);
    // At an exact eigenvalue the vector still needs a matrix that can be factored.
    const offset = ACCURACY * ROUNDING * this.length;
    using exact = yield* shifts.factor(weights);
    using near = exact ? undefined : yield* shifts.factor(weights.map((w, t) => add(w, scale(slopes[t], offset))));
    const factors = exact ?? near;
    if (!factors) return undefined;
    const correction = yield* this.problem.terms.newtonStep(slopes, factors, vector);
    return add(value, exact ? correction : add(correction, real(offset)));
  }

  /**
   * The copies of a multiple value come with any basis of their eigenspace, at times a poor one. So a pair's vector is
   * made orthogonal to those of the `earlier` copies, unless it then fails, as it does when the value is defective.
   */
  private *orthogonalize(pair: Pair, earlier: Pair[]): Task<Pair> {
    const { tol } = this;
    const reach = ACCURACY * tol * this.length;
    const copies = earlier.filter((other) => distance(other.value, pair.value) <= reach);
    if (copies.length === 0) return pair;
    const y = columnsOf(pair.vector, [0]);
    for (const copy of copies) {
      if (yield* areParallel(copy, pair)) return pair;
      const x = copy.vector.data;
      yield* subtractMultiple.complex128(y.data, pack([yield* dot.complex128(x, y.data)]), x);
    }
    if (!((yield* norm(y.data)) > Math.sqrt(Number.EPSILON))) return pair;
    yield* normalizeColumns.complex128(y);
    let separated = yield* this.measure(pair.value, y);
    // The subtraction magnifies the vectors' errors.
    if (!meets(separated, tol) && meets(separated, FOUR_DIGITS * tol)) separated = yield* this.newton(separated, reach);
    return meets(separated, tol) ? separated : pair;
  }

  /**
   * How far a well-conditioned eigenvalue with this vector is moved by rounding errors in the matrices, and by the
   * error in the functions that are not constant.
   */
  private *uncertainty(value: Complex, vector: Matrix): Task<number> {
    const { terms, mismatch = 0 } = this.problem;
    const { weights, slopes } = yield* this.expansion(value);
    const varying = terms.size(weights.map((weight, t) => (isZero(slopes[t]) ? ZERO : weight)));
    const change = ROUNDING * terms.size(weights) + mismatch * (varying + this.length * terms.size(slopes));
    const [rate] = yield* terms.residualNorms([slopes], vector);
    return change / rate + ROUNDING * abs(value);
  }

  /**
   * ‖T(λ)x‖ / Σ|fₜ(λ)|‖Cₜ‖. Where every fₜ vanishes at once, as in sin(λ)·A, that is never small however good λ is, so
   * their common factor is then taken a twentieth of the scale away. It grows as the fₜ that grows least on the way.
   */
  private *withErrors(value: Complex, vector: Matrix, given: Matrix): Task<Pair> {
    const { terms } = this.problem;
    const other = inward(this.target.region, value, this.length / 20);
    const next = neighbour(this.target.region, value, this.length);
    const [weights, beside, ahead] = yield* this.problem.weightsNear([value, other, next]);
    if (!weights.every(isFiniteComplex))
      return { value, vector, given, residual: Infinity, error: Infinity, floor: 0, size: 0 };
    const nearby = beside.every(isFiniteComplex) ? beside : weights;
    const [here, there] = [terms.given.size(weights), terms.given.size(nearby)];
    const shrinkage = largest(weights.map((w, t) => (terms.given.norms[t] > 0 && abs(w) / abs(nearby[t])) || 0));
    const divisor = FOUR_DIGITS * shrinkage < 1 ? here / shrinkage || there : here;
    const [residual] = yield* terms.given.backwardErrors([weights], given, [divisor]);
    // A single row is much more likely to vanish at λ than all are.
    const magnitudes = weights.map((weight, t) => Math.max(abs(weight), abs(nearby[t])));
    const slopes = minusMultiple(ahead, ONE, weights).map((step) => scale(step, 1 / distance(next, value)));
    // But no row counts as far larger than it is, unless it does vanish, or rounding λ changes it by more than tol.
    const limits = weights.map(
      (w, t) => FOUR_DIGITS * abs(w) + ((ROUNDING * abs(value) * abs(slopes[t])) / this.tol || 0),
    );
    const rowwise = yield* terms.rowwiseError(weights, vector, magnitudes, limits);

    const change = minusMultiple(nearby, ONE, weights);
    const steepest = largest(change.map((step, t) => abs(step) / magnitudes[t] || 0));
    const slope = Math.max(terms.given.size(slopes) / divisor || 0, steepest / distance(other, value));
    // However steep the functions are, six digits of their size around the value must be right.
    const floor = Math.min(ROUNDING * abs(value) * slope || 0, 1e-6 * Math.max(1, there / divisor || 0));
    return { value, vector, given, residual, error: Math.max(residual, rowwise), floor, size: divisor };
  }

  private expansion(z: Complex): Task<Expansion> {
    return expansionAt(this.problem, this.target.region, z, this.length);
  }
}

/** The weights, and their derivatives by a difference towards the side where they are known to be analytic. */
export function* expansionAt(problem: Problem, region: Shape | undefined, z: Complex, length: number): Task<Expansion> {
  const next = neighbour(region, z, length);
  const [weights, ahead] = yield* problem.weightsNear([z, next]);
  return { weights, slopes: ahead.map((weight, t) => div(sub(weight, weights[t]), sub(next, z))) };
}

/** The other point of a difference quotient, for values on the scale of `length`. */
function neighbour(region: Shape | undefined, z: Complex, length: number): Complex {
  // About √ε of the smaller of |z| and the scale, but enough to change some digits of either.
  return inward(region, z, Math.max(1e-8 * Math.min(abs(z), length), 1e-13 * abs(z), 1e-12 * length));
}

/**
 * Whether Newton's method has led two Ritz values to one eigenpair: they have come a thousand times closer, and have
 * one vector. True copies keep their own vectors.
 */
function* isRepeat(ritz: Ritz, pair: Pair, found: Map<Ritz, Pair>): Task<boolean> {
  for (const [start, other] of found) {
    const merged = 1e3 * distance(other.value, pair.value) < distance(start.value, ritz.value);
    if (merged && (yield* areParallel(other, pair))) return true;
  }
  return false;
}
