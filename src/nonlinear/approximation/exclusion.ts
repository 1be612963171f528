// Shows that a cell holds no eigenvalue without approximating the functions, however wildly they vary in it.
//
// If fₜ stays within ρₜ of a constant gₜ on the edge, it does so inside. With T₀ = Σ gₜCₜ, T(z) is T₀ times
// I + Σ (fₜ(z) − gₜ)·T₀⁻¹Cₜ, which is regular wherever Σ ρₜ‖T₀⁻¹Cₜ‖ < 1. Where all those Cₜ have a zero column, that
// factor has a column of I, so the same row can be left out of the norms. Such rows are the multipliers of constraints,
// whose response does not fall with the distance from the eigenvalues.
import { conj, distance, div, exp, isFiniteComplex, isZero, log, mul, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { type Factors, factor } from '../../operators/factor.js';
import type { NativeOperator } from '../../operators/native-operator.js';
import { divide, fillRandom, norm } from '../../operators/vectors.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { growthNeeded } from '../../spectrum/completeness.js';
import { extent, inward, type Shape } from '../../spectrum/shapes.js';
import type { Table } from '../problem/table.js';
import { type Terms, usedColumns } from '../problem/terms.js';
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
  const { norms } = terms;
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

  const isLeftOut = new Uint8Array(terms.n).fill(1);
  if (varying.length > 0) for (const j of yield* usedColumns(varying.map((t) => terms.matrices[t]))) isLeftOut[j] = 0;
  using quotients = new Quotients(terms, g, counter, isLeftOut);
  if (!(yield* quotients.forward())) return false;
  let total = 0;
  for (const t of varying) {
    const [enough, tooLarge] = [BOUND / 10 / varying.length, BOUND - total].map((bound) => bound / radii[t]);
    total += radii[t] * (yield* quotients.normBound(t, enough, tooLarge));
    if (!(total < BOUND)) return false;
  }
  return true;
}

/** The matrices T₀⁻¹Cₜ, for one sum T₀ of the terms, without the rows that `isLeftOut` marks. */
export class Quotients implements Disposable {
  private adjoints?: Terms;
  private inverse?: Factors;
  private inverseAdjoint?: Factors;

  constructor(
    private readonly terms: Terms,
    private readonly weights: Complex[],
    private readonly counter: { factorizations: number },
    private readonly isLeftOut = new Uint8Array(0),
  ) {}

  /**
   * An upper bound on ‖T₀⁻¹Cₜ‖₂. It stops at one that is small `enough`, and gives Infinity once the norm is known to
   * be `tooLarge`.
   *
   * It is the power method on SᴴS, for S = T₀⁻¹Cₜ. Each step's growth is at most ‖S‖², and that of k steps together is
   * at least ‖S‖²ᵏ times the start vector's share of the singular vector.
   */
  *normBound(t: number, enough = 0, tooLarge = Infinity): Task<number> {
    const { n, matrices } = this.terms;
    const { isLeftOut } = this;
    const [x, y] = [new Float64Array(2 * n), new Float64Array(2 * n)];
    yield* fillRandom(x, 0, t);
    yield* divide(x, yield* norm(x), x);
    let [growth, upper] = [growthNeeded(n, 'complex128'), Infinity];
    for (let k = 1; k <= 2 * STEPS && upper > enough; k++) {
      const steps = k % 2 === 1 ? [matrices[t], yield* this.forward()] : yield* this.backward(t);
      if (!steps[0] || !steps[1]) return Infinity;
      yield* steps[0].apply(x, y);
      yield* steps[1].apply(y, x);
      if (k % 2 === 1) for (let i = 0; i < isLeftOut.length; i++) if (isLeftOut[i]) x[2 * i] = x[2 * i + 1] = 0;
      const length = yield* norm(x);
      if (!(length < tooLarge)) return Infinity;
      growth += Math.log(length);
      upper = Math.exp(growth / k);
      if (length > 0) yield* divide(x, length, x);
    }
    return upper;
  }

  /** The factors of T₀, unless it is singular. */
  *forward(): Task<Factors | undefined> {
    this.inverse ??= yield* this.factor(this.terms, this.weights);
    return this.inverse;
  }

  private *backward(t: number): Task<Array<NativeOperator | undefined>> {
    this.adjoints ??= yield* this.terms.map((matrix) => matrix.adjoint());
    this.inverseAdjoint ??= yield* this.factor(this.adjoints, this.weights.map(conj));
    return [this.inverseAdjoint, this.adjoints.matrices[t]];
  }

  private factor({ n, matrices }: Terms, weights: Complex[]): Task<Factors | undefined> {
    this.counter.factorizations++;
    const sum = weights.flatMap((weight, t) => (isZero(weight) ? [] : [[weight, matrices[t]] as const]));
    return factor(n, sum, 2 * this.terms.bytes + (this.inverse?.bytes ?? 0));
  }

  [Symbol.dispose](): void {
    for (const owned of [this.adjoints, this.inverse, this.inverseAdjoint]) owned?.[Symbol.dispose]();
  }
}
