// Which values belong to a region. One that is computed just outside lies on the edge if rounding errors could have put
// it there, and those of a defective or ill-conditioned value are far larger than others'.
import { abs, add, between, distance, div, ONE } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import type { Factors } from '../../operators/factor.js';
import { copy, divide, dot, fillRandom, norm } from '../../operators/vectors.js';
import { cheapest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { FRINGE, gapTo, isRectangle, type Shape } from '../../spectrum/shapes.js';
import { type Call, matricesOf, type Outcome, type Problem, roundingOf } from './call.js';
import {
  CONTROL,
  doubtfulPoint,
  holds,
  type Scatter,
  SPLITTING,
  scattersOf,
  suspectsAmong,
  trimmed,
  valuesAbout,
} from './scatter.js';
import { Shifted } from './shifted.js';

/** Where the way from the edge to a value is tested: off its middle, where a third of an evenly spaced row would be. */
const BETWEEN = 0.5871;

/** A matrix whose reciprocal condition in norm is above this is far from singular by any measure. */
const WELL_CONDITIONED = 1e-8;

/** The most suspects that are tested: a few, or one for so many of the factorizations that the call has made. */
const SUSPECTS = { least: 3, factorizations: 8 };

/** The error of a well-conditioned value at z against the edge of a region. */
export function blurOf(call: Call, region: Shape, z: Complex, size: number): number {
  const error = roundingOf(call, z, size);
  if (isRectangle(region)) return error;
  // Any other edge has rounding errors too, but the vastness of a region does not blur it beside small values.
  return error + Math.min(4 * Number.EPSILON * (abs(region.centre) + region.radius), 256 * error);
}

/** How far outside a region a value may be computed, and still turn out to be on its edge. */
export function reachOf({ problem }: Call, region: Shape, z: Complex, size: number): number {
  return problem.hermitian ? 0 : Math.min(SPLITTING * (size + abs(z)), FRINGE * region.radius);
}

/** The indices of some values that are in a region, and a failure if it cannot be told whether others are. */
export interface Membership {
  indices: number[];
  doubt?: Outcome;
}

/**
 * The values in the call's region, or all if it has none. `size` is that of the bulk of the spectrum. Those in the `known`
 * scatters belong to it. Each list that was `seen` has all the values in some part of the plane.
 */
export function* valuesInRegion(
  call: Call,
  values: Complex[],
  size: number,
  known: Scatter[] = [],
  seen = [values],
): Task<Membership> {
  const { problem, settings } = call;
  const { region } = settings;
  const [A, B] = matricesOf(problem) ?? [];
  if (!region || !A) return { indices: [...values.keys()] };
  const isInside = values.map((z) => gapTo(region, z) <= blurOf(call, region, z, size));
  if (problem.hermitian) return { indices: [...values.keys()].filter((j) => isInside[j]) };
  using shifted = yield* Shifted.of(A, B);
  const isSingular = (point: Complex, margin?: number): Task<boolean> =>
    isSingularAt({ ...call, shifted }, point, margin);
  const scatters: Scatter[] = [];
  for (const scatter of known) scatters.push(yield* trimmed(scatter, values, isSingular));
  const isScattered = (z: Complex): boolean => scatters.some((scatter) => holds(scatter, z));
  for (const [j, z] of values.entries()) isInside[j] ||= isScattered(z);
  yield* admitNear({ ...call, shifted }, region, values, isInside, size);
  const strays = values.filter((_, j) => !isInside[j]);
  scatters.push(...(yield* scattersOf(values, strays, region, size, isSingular)));
  const indices = [...values.keys()].filter((j) => isInside[j] || isScattered(values[j]));

  // What is left out may yet be a copy, in a group that is too large or too close to other values to be known as one.
  const isFar = (z: Complex): boolean =>
    gapTo(region, z) > blurOf(call, region, z, size) + reachOf(call, region, z, size);
  const kept = indices.map((j) => values[j]);
  const suspects = seen.flatMap((list) => {
    const open = list.filter((z) => !isScattered(z));
    // Another shift may have scattered the copies of a known group more widely, and seen a neighbour among them.
    return suspectsAmong(open, open.filter(isFar), region, size).filter(
      ({ value, origin }) =>
        !isScattered(origin) || valuesAbout(value, list, region).length > valuesAbout(value, kept, region).length + 1,
    );
  });
  const most = Math.max(SUSPECTS.least, call.stats.factorizations / SUSPECTS.factorizations);
  const point = yield* doubtfulPoint(suspects, most, size, isSingular);
  return { indices, doubt: point && scatteredNear(point) };
}

/**
 * Marks the values that only their errors have put outside. Those of a search can be far above rounding, and differ from
 * copy to copy, so a value is also judged by the eigenvalue that it stands for, and follows any copy that is inside.
 */
function* admitNear(call: Call, region: Shape, values: Complex[], isInside: boolean[], size: number): Task<void> {
  const rounding = (z: Complex): number => roundingOf({ ...call, settings: { ...call.settings, tol: 0 } }, z, size);
  const reach = (z: Complex): number => reachOf(call, region, z, size);
  /** Whether rounding could move a value from z to the point. */
  function* reaches(z: Complex, point: Complex): Task<boolean> {
    if (distance(z, point) <= rounding(z)) return true;
    const control = between(point, z, (CONTROL * SPLITTING * (size + abs(z))) / distance(point, z));
    return (yield* isSingularAt(call, between(point, z, BETWEEN))) && !(yield* isSingularAt(call, control));
  }
  const polished = new Map<number, Complex>();
  function* exact(j: number): Task<Complex> {
    const z = polished.get(j) ?? (yield* eigenvalueAt(call, values[j], rounding(values[j]), reach(values[j])));
    polished.set(j, z);
    return z;
  }

  const gaps = values.map((z) => gapTo(region, z));
  const near = [...values.keys()].filter(
    (j) => !isInside[j] && gaps[j] <= blurOf(call, region, values[j], size) + reach(values[j]),
  );
  for (const j of near) {
    isInside[j] = yield* reaches(values[j], region.nearest(values[j]));
    if (isInside[j]) continue;
    const z = yield* exact(j);
    const hasMoved = distance(z, values[j]) > rounding(z);
    isInside[j] =
      gapTo(region, z) <= blurOf(call, region, z, size) || (hasMoved && (yield* reaches(z, region.nearest(z))));
  }
  // Only these are followed, so that a row of close values does not lead away from the edge.
  const kept = [...values.keys()].filter((j) => isInside[j]);
  for (const j of near.filter((j) => !isInside[j] && kept.length > 0)) {
    const z = yield* exact(j);
    const twin = cheapest(kept, (i) => distance(values[i], z));
    if (distance(values[twin], z) <= reach(z)) isInside[j] = yield* reaches(z, yield* exact(twin));
  }
}

/** The steps of inverse iteration at a computed value. The first finds the vector, and the last confirms the second. */
const POLISHING_STEPS = 3;

/** The iteration has settled if its last step is this share of the whole correction. */
const SETTLED = 0.01;

/**
 * The eigenvalue that a computed z stands for, to `rounding`. It is z itself unless inverse iteration settles on one
 * within `reach`, as it does not among the copies of a defective value.
 */
function* eigenvalueAt(call: Call, z: Complex, rounding: number, reach: number): Task<Complex> {
  const { problem, shifted, stats, reserved } = call;
  using factors = shifted && (yield* shifted.factorAt(z, stats, reserved));
  if (!factors) return z;
  const [x, y, solved] = [0, 1, 2].map(() => problem.space.over('complex128').vector());
  let [before, value] = [z, z];
  yield* fillRandom(y, 0, 0);
  for (let step = 0; step < POLISHING_STEPS; step++) {
    const length = yield* norm(y);
    if (!(length > 0 && length < Infinity)) return z;
    yield* divide(y, length, x);
    yield* factors.apply(x, solved);
    yield* problem.B ? problem.B.map.apply(solved, y) : copy(solved, y);
    stats.applications++;
    [before, value] = [value, add(z, div(ONE, yield* dot.complex128(x, y)))];
  }
  const correction = distance(value, z);
  return correction <= reach && distance(value, before) <= rounding + SETTLED * correction ? value : z;
}

function scatteredNear({ re, im }: Complex): Outcome {
  const where = `${re.toPrecision(3)} ${im < 0 ? '−' : '+'} ${Math.abs(im).toPrecision(3)}i`;
  const advice = `They scatter a defective value near ${where} across the edge: move the edge away from there`;
  return { end: 'ill-conditioned', advice };
}

/** Whether A − zB is singular to `margin` times rounding. The call must have a place to factor it. */
export function* isSingularAt({ problem, shifted, stats, reserved }: Call, z: Complex, margin = 1): Task<boolean> {
  using factors = shifted && (yield* shifted.factorAt(z, stats, reserved));
  if (factors && factors.rcond > WELL_CONDITIONED) return false;
  // The first figure depends on the units of the unknowns.
  return !factors || (yield* roundingShares(problem, z, factors)).slice(1).some((share) => !(margin * share < 1));
}

/**
 * By what share of itself rounding the entries of A and B could change a solution with A − zB: first a random one, and
 * then twice one that inverse iteration has turned towards a null vector. From 1 on the matrix is singular to rounding.
 * Unlike a condition number in norm, this is blind to the sizes of the rows.
 */
export function* roundingShares({ A, B, space }: Problem, z: Complex, factors: Factors): Task<number[]> {
  const [x, noise, Ax, Bx] = [0, 1, 2, 3].map(() => space.over('complex128').vector());
  // Errors that all push one way do √n times as much as these random ones.
  const unit = 8 * Math.sqrt(space.n) * Number.EPSILON;
  const shares: number[] = [];
  x.fill(1 / Math.sqrt(x.length));
  for (let step = 0; step < 3; step++) {
    yield* fillRandom(noise, 0, 2 * step);
    for (let p = 0; p < x.length; p++) x[p] *= noise[p];
    yield* A.map.apply(x, Ax);
    yield* B ? B.map.apply(x, Bx) : copy(x, Bx);
    yield* fillRandom(noise, 0, 2 * step + 1);
    const modulus = abs(z);
    for (let p = 0; p < x.length; p++) noise[p] *= Math.abs(Ax[p]) + modulus * Math.abs(Bx[p]);
    yield* factors.apply(noise, x);
    const length = yield* norm(x);
    shares.push(unit * length);
    if (!(length > 0 && length < Infinity)) break;
    yield* divide(x, length, x);
  }
  return shares.length > 1 ? shares : [shares[0], shares[0]];
}
