// Shows that a cell holds no eigenvalue without approximating the functions, however wildly they vary in it.
//
// If fₜ stays within ρₜ of a constant gₜ on the edge, it does so inside. With T₀ = Σ gₜCₜ, T(z) is T₀ times
// I + Σ (fₜ(z) − gₜ)·T₀⁻¹Cₜ, which is regular wherever Σ ρₜ‖T₀⁻¹Cₜ‖ < 1.
import { distance, div, exp, isFiniteComplex, log, mul, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { factor } from '../../operators/factor.js';
import { divide, fillRandom, norm } from '../../operators/vectors.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { growthNeeded } from '../../spectrum/completeness.js';
import { extent, inward, type Shape } from '../../spectrum/shapes.js';
import type { Table } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';
import type { Evaluate, Samples } from './samples.js';

/** The bound on the sum. It is below 1 because the samples may miss the very peaks of the functions. */
const BOUND = 0.8;
/** After this many steps of the power method, its bounds on a norm are within a factor of about 1.5. */
const STEPS = 12;

/**
 * The samples' values, over the exponential that matches function t at the centre. That changes no eigenvalue, and
 * makes a dominant exponential constant.
 */
export function* withoutGrowthOf(t: number, evaluate: Evaluate, samples: Samples, shape: Shape): Task<Table> {
  const { centre, radius } = shape;
  // Short enough for a million turns of the phase across the cell.
  const next = inward(shape, centre, 1e-7 * radius);
  const [here, there] = yield* evaluate([centre, next]);
  const rate = div(log(div(there[t], here[t])), sub(next, centre));
  return [...samples.edge, ...samples.inner].map(({ z, values }) => {
    // The whole factor might overflow.
    const half = exp(scale(mul(rate, sub(z, centre)), -0.5));
    return values.map((value) => mul(mul(value, half), half));
  });
}

/** Whether T is regular throughout a cell on which the functions take the values in `table`. */
export function* isEmpty(terms: Terms, table: Table, counter: { factorizations: number }): Task<boolean> {
  const { n, matrices, norms } = terms;
  if (!table.every((values) => values.every(isFiniteComplex))) return false;
  const ranges = norms.map((_, t) => table.map((values) => values[t]));
  const middle = ([low, high]: [number, number]): number => low / 2 + high / 2;
  const g = ranges.map((values, t) =>
    norms[t] > 0 ? { re: middle(extent(values, 're')), im: middle(extent(values, 'im')) } : ZERO,
  );
  const radii = ranges.map((values, t) => largest(values.map((value) => distance(value, g[t]))));
  const varying = range(norms.length).filter((t) => radii[t] * norms[t] > 0);
  // ‖T₀⁻¹Cₜ‖ is at least ‖Cₜ‖ / ‖T₀‖, which often saves the factorizations.
  const size = terms.size(g);
  if (!(varying.reduce((sum, t) => sum + radii[t] * norms[t], 0) < BOUND * size && size < Infinity)) return false;

  using adjoints = yield* terms.map((matrix) => matrix.adjoint());
  counter.factorizations += 2;
  using inverse = yield* factor(
    n,
    g.map((weight, t) => [weight, matrices[t]]),
    2 * terms.bytes,
  );
  const conjugates = g.map(({ re, im }, t): [Complex, Terms['matrices'][number]] => [
    { re, im: -im },
    adjoints.matrices[t],
  ]);
  using inverseAdjoint = inverse && (yield* factor(n, conjugates, 2 * terms.bytes + inverse.bytes));
  if (!inverse || !inverseAdjoint) return false;

  // The power method on SᴴS, for S = ρₜT₀⁻¹Cₜ. Each step's growth is at most ‖S‖², and that of k steps together is at
  // least ‖S‖²ᵏ times the start vector's share of the singular vector.
  const [x, y] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  let total = 0;
  for (const t of varying) {
    yield* fillRandom(x, 0, t);
    yield* divide(x, yield* norm(x), x);
    let [growth, upper] = [growthNeeded(n, 'complex128'), Infinity];
    for (let k = 1; k <= 2 * STEPS && upper > BOUND / 10 / varying.length; k++) {
      yield* (k % 2 === 1 ? matrices[t] : inverseAdjoint).apply(x, y);
      yield* (k % 2 === 1 ? inverse : adjoints.matrices[t]).apply(y, x);
      const length = yield* norm(x);
      if (!(total + radii[t] * length < BOUND)) return false;
      growth += Math.log(radii[t]) + Math.log(length);
      upper = Math.exp(growth / k);
      if (length > 0) yield* divide(x, length, x);
    }
    total += upper;
  }
  return total < BOUND;
}
