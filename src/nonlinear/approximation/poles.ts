// The poles of the user's functions in a region. A fit suggests where they are, and integrals round each one find it to
// rounding and tell it from a branch point, an essential singularity or an artefact of the fit.
import { abs, add, distance, div, isFiniteComplex, mul, polar, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { circle, gapTo, type Shape } from '../../spectrum/shapes.js';
import type { Table } from '../problem/table.js';
import type { Evaluate } from './samples.js';

export interface Pole {
  centre: Complex;
  /** The highest order that a function has there. */
  order: number;
  /** No other singularity is this near. */
  clearance: number;
}

/** A disk about a pole. The search of a cell leaves it out, as the linearization has false eigenvalues in it. */
export interface Hole {
  pole: Pole;
  centre: Complex;
  radius: number;
}

/** The trapezoidal rule is then exact to rounding, if the next singularity is four radii away. */
const POINTS = 32;
const HIGHEST_ORDER = 4;
/** The radius of the first circle, over that of the cell, and the factor by which each of the others is smaller. */
const [FIRST_CIRCLE, SHRINKAGE, CIRCLES] = [0.02, 16, 5];
/** The relative error that the functions may have, and by how much a pole must stand out from what is left of it. */
const [NOISE, DISTINCT] = [1e-9, 1e3];

/** The pole near a guess, if there is just one, in a cell of the given size. */
export function* locate(evaluate: Evaluate, guess: Complex, size: number): Task<Pole | undefined> {
  for (let i = 0, radius = FIRST_CIRCLE * size; i < CIRCLES; i++, radius /= SHRINKAGE) {
    const points = circle(guess, radius, POINTS);
    const table = yield* evaluate(points);
    if (!table.every((values) => values.every(isFiniteComplex))) continue;
    const offsets = points.map((z) => scale(sub(z, guess), 1 / radius));
    // The points themselves are rounded.
    const rounding = 8 * Number.EPSILON * (1 + abs(guess) / radius);
    const parts = table[0].map((_, t) =>
      principalPart(
        offsets,
        table.map((values) => values[t]),
        rounding,
      ),
    );
    const singular = parts.flatMap((part) => (part && part.order > 0 ? [part] : []));
    if (parts.includes(undefined) || singular.length === 0) continue;
    const best = cheapest(singular, ({ error }) => error);
    if (singular.some(({ offset, error }) => distance(offset, best.offset) > DISTINCT * error)) continue;
    const order = largest(singular.map(({ order }) => order));
    return { centre: add(guess, scale(best.offset, radius)), order, clearance: radius };
  }
  return undefined;
}

/** The points of a circle that only corrects a pole, and the factor by which each such circle is smaller than the last. */
const [FEW_POINTS, CLOSER] = [8, 100];

/**
 * The pole to rounding, by the user's own functions on ever smaller circles. From afar, a weak pole is known only as well
 * as it stands out from their rounding errors, or from the errors of a surrogate.
 */
export function* refined(exact: Evaluate, pole: Pole, size: number): Task<Pole> {
  let { centre } = pole;
  const enough = 16 * Number.EPSILON * Math.max(abs(centre), size);
  for (let radius = pole.clearance / SHRINKAGE, previous = Infinity; radius > DISTINCT * enough; radius /= CLOSER) {
    const points = circle(centre, radius, FEW_POINTS);
    const table: Table = [];
    for (const z of points) table.push(...(yield* exact([z])));
    const offsets = points.map((z) => scale(sub(z, centre), 1 / radius));
    const estimates = table[0].map((_, t) => {
      const [last, next, rest] = laurent(
        offsets,
        table.map((values) => values[t]),
        ZERO,
      ).slice(pole.order - 1);
      const offset = div(next, scale(last, pole.order));
      // The coefficient after those is the square of the offset, and noise.
      const expected = mul(scale(mul(offset, offset), (pole.order * (pole.order + 1)) / 2), last);
      return { offset, error: (radius * (distance(rest, expected) + Number.EPSILON)) / abs(last) || Infinity };
    });
    const { offset, error } = cheapest(estimates, ({ error }) => error);
    if (!(error < previous && abs(offset) < 1 / 2)) break;
    centre = add(centre, scale(offset, radius));
    previous = error;
    if (error <= enough && abs(offset) * radius <= DISTINCT * enough) break;
  }
  return { ...pole, centre };
}

/**
 * The first coefficients of negative powers in a function's series about p, over its largest value on the unit circle.
 * That of (u − p)⁻ᵏ is the mean of f(u)·(u − p)ᵏ⁻¹·u.
 */
function laurent(points: Complex[], values: Complex[], p: Complex): Complex[] {
  const size = largest(values.map(abs)) || 1;
  let terms = values.map((value, j) => mul(scale(value, 1 / size / points.length), points[j]));
  return range(2 * HIGHEST_ORDER).map(() => {
    const sum = terms.reduce(add, ZERO);
    terms = terms.map((term, j) => mul(term, sub(points[j], p)));
    return sum;
  });
}

/**
 * The one pole that a function has in the unit circle, given its values there. The order is 0 if it has none. The
 * coefficient after the last is in proportion to an error in p.
 */
function principalPart(
  points: Complex[],
  values: Complex[],
  rounding: number,
): { order: number; offset: Complex; error: number } | undefined {
  const coefficientsAt = (p: Complex): Complex[] => laurent(points, values, p);
  for (let order = 1; order <= HIGHEST_ORDER; order++) {
    let [offset, c] = [ZERO, coefficientsAt(ZERO)];
    for (let step = 0; step < 6 && abs(offset) < 1 / 3; step++) {
      offset = add(offset, div(c[order], scale(c[order - 1], order)));
      c = coefficientsAt(offset);
    }
    const [last, rest] = [abs(c[order - 1]), Math.max(largest(c.slice(order).map(abs)), rounding)];
    if (abs(offset) < 1 / 3 && rest <= Math.max(NOISE, rounding) && last > DISTINCT * rest) {
      // The coefficients of two poles that are close together fall off steadily, and those of one at once.
      if (order === 1 || last > DISTINCT ** 2 * rest) return { order, offset, error: rest / last };
    }
  }
  const isAnalytic = largest(coefficientsAt(ZERO).map(abs)) <= Math.max(NOISE, DISTINCT * rounding);
  return isAnalytic ? { order: 0, offset: ZERO, error: Infinity } : undefined;
}

/** How near to a pole the functions of a cell are sampled. */
const ringRadius = ({ clearance }: Pole, shape: Shape): number => Math.min(clearance, FIRST_CIRCLE * shape.radius);

/** The poles that concern a cell. */
export const polesNear = (poles: Pole[], shape: Shape): Pole[] =>
  poles.filter((pole) => gapTo(shape, pole.centre) < ringRadius(pole, shape));

/** Points round each pole, which tie down the fit's own. */
export const ringsRound = (poles: Pole[], shape: Shape): Complex[] =>
  poles.flatMap((pole) => circle(pole.centre, 0.9 * ringRadius(pole, shape), 4 + 2 * pole.order));

/** The shape for sampling: a point beside a pole is pushed away from it, and sideways so that no two meet. */
export function avoiding(poles: Pole[], shape: Shape): Shape {
  const pushed = (z: Complex): Complex => {
    const pole = poles.find((pole) => distance(z, pole.centre) < ringRadius(pole, shape));
    if (!pole) return z;
    const [offset, radius] = [sub(z, pole.centre), ringRadius(pole, shape)];
    return add(pole.centre, polar(radius, Math.atan2(offset.im, offset.re) + 1 - abs(offset) / radius));
  };
  return poles.length === 0
    ? shape
    : { ...shape, edge: (t) => pushed(shape.edge(t)), nearest: (z) => pushed(shape.nearest(z)) };
}

/**
 * Rounding scatters the m poles of a fit that stand for one of order m, and the false eigenvalues with them. A true value
 * among them would have few digits.
 */
export function holesOf(poles: Pole[], shape: Shape): Hole[] {
  return poles.map((pole) => {
    const radius = Math.min(10 ** (pole.order - 5) * shape.radius, ringRadius(pole, shape) / 3);
    return { pole, centre: pole.centre, radius };
  });
}

export const isInHole = (holes: readonly Hole[], z: Complex, share = 1): boolean =>
  holes.some(({ centre, radius }) => distance(z, centre) < share * radius);
