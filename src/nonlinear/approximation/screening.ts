// Quick checks for the two usual reasons why a function cannot be approximated. The approximation would fail without
// them too, but slowly, and with a vaguer message.
import { abs, add, distance, mul, polar, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { codedError, describe } from '../../runtime/errors.js';
import { cheapest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { gapTo, interior, type Shape, turns } from '../../spectrum/shapes.js';
import type { Evaluate } from './samples.js';

const POINTS = 240;

export function* screen(evaluate: Evaluate, region: Shape): Task<void> {
  yield* ensureComplexDerivative(evaluate, region);
  const places = turns(POINTS);
  const table = yield* evaluate(places.map(region.edge));
  for (const t of range(table[0].length)) {
    const step = (i: number): number => distance(table[i][t], table[(i + 1) % table.length][t]);
    // A jump stands out from the steps on either side of it.
    const excess = (i: number): number =>
      step(i) - step((i + 1) % table.length) / 2 - step((i || table.length) - 1) / 2;
    const i = cheapest(range(table.length), (i) => -excess(i));
    if (excess(i) > step(i) / 20) yield* ensureNoJump(evaluate, region, t, places[i]);
  }
}

/** Bisects one step along the edge. A function that is continuous there loses its step on the way. */
function* ensureNoJump(evaluate: Evaluate, { edge }: Shape, t: number, start: number): Task<void> {
  let [from, first] = [start, 0];
  for (let width = 1 / POINTS; width > 1e-13; width /= 2) {
    const [a, b, c] = (yield* evaluate([0, 0.5, 1].map((x) => edge((from + x * width) % 1)))).map((row) => row[t]);
    first ||= distance(a, c);
    if (!(distance(a, c) > 1e-3 * first && first > 1e-6 * abs(a))) return;
    if (distance(b, c) > distance(a, b)) from += width / 2;
  }
  const where = `has a pole or a branch cut that meets the region near ${describe(edge(from % 1))}`;
  throw codedError('ERR_NO_APPROXIMATION', `terms[${t}].f ${where}. Choose a region that leaves it out.`);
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
