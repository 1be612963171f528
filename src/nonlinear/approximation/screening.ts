// Quick checks for the two usual reasons why a function cannot be approximated. The approximation would fail without
// them too, but slowly, and with a vaguer message.

import { abs, add, distance, dot, mul, polar, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { codedError, describe } from '../../runtime/errors.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { circle, gapTo, interior, type Shape, turns } from '../../spectrum/shapes.js';
import type { Approximation } from './approximate.js';
import type { Evaluate } from './samples.js';

const POINTS = 240;
/** Enough for the trapezoidal rule to be exact to rounding on a small circle. */
const CIRCLE_POINTS = 32;

/** `isPole` decides a point of the edge at which a function jumps. */
export function* screen(evaluate: Evaluate, region: Shape, isPole: (z: Complex) => Task<boolean>): Task<void> {
  yield* ensureComplexDerivative(evaluate, region);
  const places = turns(POINTS);
  const table = yield* evaluate(places.map(region.edge));
  for (const t of range(table[0].length)) {
    const step = (i: number): number => distance(table[i][t], table[(i + 1) % table.length][t]);
    // A jump stands out from the steps on either side of it.
    const excess = (i: number): number =>
      step(i) - step((i + 1) % table.length) / 2 - step((i || table.length) - 1) / 2;
    const i = cheapest(range(table.length), (i) => -excess(i));
    const jump = excess(i) > step(i) / 20 ? yield* findJump(evaluate, region, t, places[i]) : undefined;
    if (!jump || (yield* isPole(jump))) continue;
    const where = `has a branch cut or another singularity that meets the region near ${describe(jump)}`;
    throw codedError('ERR_NO_APPROXIMATION', `terms[${t}].f ${where}. Choose a region that leaves it out.`);
  }
}

/**
 * Whether the pole of a fit comes from rounding alone. The integrals of f(z)·(z − pole)ᵏ round it then vanish, to the
 * accuracy of the functions. It cannot be told where the circle leaves the region.
 */
export function* isAnalyticAt(
  evaluate: Evaluate,
  { pole, error }: Approximation,
  radius: number,
  region: Shape,
): Task<boolean> {
  const points = pole ? circle(pole, radius, CIRCLE_POINTS) : [];
  if (points.some((z) => gapTo(region, z) > 0)) return false;
  const table = yield* evaluate(points);
  return range(table[0].length).every((t) => {
    const values = table.map((row) => row[t]);
    const noise = 100 * Math.max(error, Number.EPSILON) * CIRCLE_POINTS * largest(values.map(abs));
    const powers = (k: number): Complex[] => turns(CIRCLE_POINTS).map((turn) => polar(1, 2 * Math.PI * k * turn));
    return range(CIRCLE_POINTS / 4).every((k) => abs(dot(values, powers(k + 1))) <= noise);
  });
}

/**
 * Bisects one step along the edge. A function that is continuous there loses its step on the way, though the step
 * grows at first if a pole is near.
 */
function* findJump(evaluate: Evaluate, { edge }: Shape, t: number, start: number): Task<Complex | undefined> {
  let [from, peak] = [start, 0];
  for (let width = 1 / POINTS; width > 1e-13; width /= 2) {
    const [a, b, c] = (yield* evaluate([0, 0.5, 1].map((x) => edge((from + x * width) % 1)))).map((row) => row[t]);
    peak = Math.max(peak, distance(a, c));
    if (!(distance(a, c) > 1e-3 * peak && peak > 1e-6 * abs(a))) return undefined;
    if (distance(b, c) > distance(a, b)) from += width / 2;
  }
  return edge(from % 1);
}

/** The Cauchy–Riemann equations, which a formula in |z|, z.re or the conjugate breaks everywhere. */
function* ensureComplexDerivative(evaluate: Evaluate, region: Shape): Task<void> {
  const cross = (z: Complex): Complex[] => range(4).map((i) => add(z, polar(1e-4 * region.radius, (i * Math.PI) / 2)));
  const crosses = interior(region)
    .filter((_, i) => i % 7 === 6)
    .map(cross)
    .filter((points) => points.every((z) => gapTo(region, z) === 0));
  if (crosses.length < 3) return;
  const table = yield* evaluate(crosses.flat());
  for (const t of range(table[0].length)) {
    const broken = range(crosses.length).filter((j) => {
      const [right, up, left, down] = table.slice(4 * j, 4 * j + 4).map((row) => row[t]);
      const [across, along] = [sub(right, left), sub(up, down)];
      return distance(mul({ re: 0, im: 1 }, across), along) > 0.1 * (abs(across) + abs(along)) + 1e-6 * abs(right);
    });
    if (2 * broken.length <= crosses.length) continue;
    const advice = 'It must be a differentiable function of z as a whole, not of its real part, modulus or conjugate';
    throw codedError('ERR_NO_APPROXIMATION', `terms[${t}].f is not analytic in the region. ${advice}.`);
  }
}
