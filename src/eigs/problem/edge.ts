// Which values belong to a region. One that is computed just outside lies on the edge if rounding errors could have put
// it there, and those of a defective or ill-conditioned value are far larger than others'.
import { abs, between, distance } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import type { Factors } from '../../operators/factor.js';
import { copy, divide, fillRandom, norm } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import { FRINGE, gapTo, isRectangle, type Shape } from '../../spectrum/shapes.js';
import { type Call, matricesOf, type Problem, roundingOf } from './call.js';
import { Shifted } from './shifted.js';

/** Rounding splits a double defective value, such as a free structure's 0, by up to this share of the spectrum's size. */
const SPLITTING = 8 * Math.sqrt(Number.EPSILON);

/** Where the way from the edge to a value is tested: off its middle, where a third of an evenly spaced row would be. */
const BETWEEN = 0.5871;

/** At this many times the splitting from the edge, only a pencil that is singular all about is singular to rounding. */
const CONTROL = 137;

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

/** The indices of the values in the call's region, or of all if it has none. `size` is that of the bulk of the spectrum. */
export function* indicesInRegion(call: Call, values: Complex[], size: number): Task<number[]> {
  const { problem, settings, stats, reserved } = call;
  const { region } = settings;
  const [A, B] = matricesOf(problem) ?? [];
  if (!region || !A) return [...values.keys()];
  const isInside = values.map((z) => gapTo(region, z) <= blurOf(call, region, z, size));
  const doubtful = [...values.entries()].filter(
    ([j, z]) => !isInside[j] && gapTo(region, z) <= reachOf(call, region, z, size),
  );
  using shifted = doubtful.length > 0 ? yield* Shifted.of(A, B) : undefined;
  function* isSingularAt(point: Complex): Task<boolean> {
    using factors = shifted && (yield* shifted.factorAt(point, stats, reserved));
    // The first figure depends on the units of the unknowns.
    return !factors || (yield* roundingShares(problem, point, factors)).slice(1).some((share) => !(share < 1));
  }
  for (const [j, z] of doubtful) {
    const foot = region.nearest(z);
    const control = between(foot, z, (CONTROL * SPLITTING * (size + abs(z))) / distance(foot, z));
    isInside[j] = (yield* isSingularAt(between(foot, z, BETWEEN))) && !(yield* isSingularAt(control));
  }
  return [...values.keys()].filter((j) => isInside[j]);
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
