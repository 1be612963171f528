// From Ritz pairs of the linearization to eigenpairs of the user's own problem.
import { normalizeColumns } from '../dense/algebra.js';
import { abs, add, distance, div, isFiniteComplex, isZero, ONE, real, scale, sub, ZERO } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import { inward, type Shape } from '../spectrum/shapes.js';
import type { Settings } from './options.js';
import type { Problem } from './problem.js';
import type { Shifts } from './shifts.js';
import { columnOf, complexMatrix, minusMultiple, pack } from './table.js';

export interface Pair {
  value: Complex;
  /** One column of norm 1. */
  vector: Matrix<'complex128'>;
  /** The backward error. */
  residual: number;
  /** What it may be although only the last digits of the value are wrong, where the fₜ change fast. */
  floor: number;
}

export const meets = ({ residual, floor }: Pair, tol: number): boolean => residual <= tol + floor;

/** xᴴy */
function inner(x: Float64Array, y: Float64Array): Complex {
  let [re, im] = [0, 0];
  for (let p = 0; p < x.length; p += 2) {
    re += x[p] * y[p] + x[p + 1] * y[p + 1];
    im += x[p] * y[p + 1] - x[p + 1] * y[p];
  }
  return { re, im };
}

export function areParallel(a: Pair, b: Pair): boolean {
  return abs(inner(a.vector.data, b.vector.data)) > 1 - 1e-10;
}

/** Measures and improves eigenpairs whose values are known on the scale of `length`. */
export class Judge {
  constructor(
    private readonly problem: Problem,
    private readonly length: number,
    private readonly region?: Shape,
  ) {}

  /** The pair with its backward error. A value that rounding left just outside the region is put on its edge. */
  *measure(value: Complex, vector: Matrix<'complex128'>, tol: number): Task<Pair> {
    if (this.problem.complete) yield* this.problem.complete(vector.data);
    const inside = this.region?.nearest(value) ?? value;
    const pair = yield* this.withResidual(inside, vector);
    if (meets(pair, tol) || distance(inside, value) === 0) return pair;
    const unmoved = yield* this.withResidual(value, vector);
    return unmoved.residual < pair.residual ? unmoved : pair;
  }

  /**
   * Newton's method on the true problem, at one factorization a step, for a pair that the linearization cannot give
   * well enough. It gives up if the value moves more than `leash`, since it may then be another pair's.
   */
  *polish(start: Pair, shifts: Shifts, tol: number, leash: number): Task<Pair> {
    let pair = start;
    for (let step = 0; step < 3 && (step === 0 || !meets(pair, tol)); step++) {
      const { weights, slopes } = yield* this.expansion(pair.value);
      // At an exact eigenvalue the vector still needs a matrix that can be factored.
      const offset = 1e-13 * this.length;
      using exact = yield* shifts.factor(weights);
      using near = exact ? undefined : yield* shifts.factor(weights.map((w, t) => add(w, scale(slopes[t], offset))));
      const factors = exact ?? near;
      if (!factors) break;
      const vector = complexMatrix(pair.vector.rows, 1);
      vector.data.set(pair.vector.data);
      const correction = yield* this.problem.terms.newtonStep(slopes, factors, vector);
      const value = add(pair.value, exact ? correction : add(correction, real(offset)));
      if (!(distance(value, start.value) <= leash)) break;
      pair = yield* this.measure(value, vector, tol);
    }
    return meets(pair, Math.max(tol, start.residual)) ? pair : start;
  }

  /**
   * The copies of a multiple value come with any basis of their eigenspace, at times a poor one. So a pair's vector is
   * made orthogonal to those of the `earlier` copies, unless it then fails, as it does when the value is defective.
   */
  *separate(pair: Pair, earlier: Pair[], shifts: Shifts, tol: number): Task<Pair> {
    const reach = 100 * tol * this.length;
    const copies = earlier.filter((other) => distance(other.value, pair.value) <= reach);
    if (copies.length === 0 || copies.some((copy) => areParallel(copy, pair))) return pair;
    const vector = complexMatrix(pair.vector.rows, 1);
    const y = vector.data;
    y.set(pair.vector.data);
    for (const x of copies.map((copy) => copy.vector.data)) {
      const { re, im } = inner(x, y);
      for (let p = 0; p < y.length; p += 2) {
        y[p] -= re * x[p] - im * x[p + 1];
        y[p + 1] -= re * x[p + 1] + im * x[p];
      }
    }
    if (!(inner(y, y).re > 1e-16)) return pair;
    yield* normalizeColumns.complex128(vector);
    let separated = yield* this.measure(pair.value, vector, tol);
    // The subtraction magnifies the vectors' errors.
    if (!meets(separated, tol) && meets(separated, 1e4 * tol))
      separated = yield* this.polish(separated, shifts, tol, reach);
    return meets(separated, tol) ? separated : pair;
  }

  /**
   * How far a well-conditioned eigenvalue with this vector is moved by rounding errors in the matrices, and by the
   * error in the functions that are not constant.
   */
  *uncertainty(value: Complex, vector: Matrix): Task<number> {
    const { terms, mismatch = 0 } = this.problem;
    const { weights, slopes } = yield* this.expansion(value);
    const varying = terms.size(weights.map((weight, t) => (isZero(slopes[t]) ? ZERO : weight)));
    const change = 4 * Number.EPSILON * terms.size(weights) + mismatch * (varying + this.length * terms.size(slopes));
    const [rate] = yield* terms.residualNorms([slopes], vector);
    return change / rate + 4 * Number.EPSILON * abs(value);
  }

  /**
   * ‖T(λ)x‖ / Σ|fₜ(λ)|‖Cₜ‖. Where every fₜ vanishes at once, as in sin(λ)·A, that is never small however good λ is, so
   * the divisor is then taken a little way off.
   */
  private *withResidual(value: Complex, vector: Pair['vector']): Task<Pair> {
    const { terms } = this.problem;
    const other = this.beside(value, 0.05);
    const [weights, nearby] = yield* this.problem.weightsNear([value, other]);
    if (!weights.every(isFiniteComplex)) return { value, vector, residual: Infinity, floor: 0 };
    const [norm] = yield* terms.residualNorms([weights], vector);
    const here = terms.size(weights);
    const there = nearby.every(isFiniteComplex) ? terms.size(nearby) : here;
    const divisor = here < 1e-4 * there ? there : here;
    const slope = terms.size(minusMultiple(nearby, ONE, weights)) / distance(other, value) / divisor;
    const floor = Math.min(4 * Number.EPSILON * abs(value) * slope || 0, 1e-6);
    return { value, vector, residual: norm === 0 ? 0 : norm / divisor, floor };
  }

  /** The weights and, by a difference, their derivatives. */
  private *expansion(z: Complex): Task<{ weights: Complex[]; slopes: Complex[] }> {
    const size = abs(z) / this.length;
    const next = this.beside(z, Math.max(1e-8 * Math.min(size, 1), 1e-13 * size, 1e-12));
    const [weights, ahead] = yield* this.problem.weightsNear([z, next]);
    return { weights, slopes: ahead.map((weight, t) => div(sub(weight, weights[t]), sub(next, z))) };
  }

  /** A point at that fraction of `length` from z, on the side where the functions are known to be analytic. */
  private beside(z: Complex, fraction: number): Complex {
    return inward(this.region, z, fraction * this.length);
  }
}

/** The fields of a result. */
export function* collect(
  pairs: Pair[],
  { n, vectors: withVectors }: Settings,
): Task<{ values: ComplexVector; vectors?: Matrix<'complex128'>; residuals: Float64Array }> {
  const values = new ComplexVector(pack(pairs.map(({ value }) => value)));
  const residuals = Float64Array.from(pairs, ({ residual }) => residual);
  if (!withVectors) return { values, residuals };
  const vectors = complexMatrix(n, pairs.length);
  for (const [j, { vector }] of pairs.entries()) columnOf(vectors, j).set(vector.data.subarray(0, 2 * n));
  yield* normalizeColumns.complex128(vectors);
  return { values, vectors, residuals };
}
