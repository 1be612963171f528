// Eigenpairs on their way out: normalized, and judged on the user's own problem.
import { normalizeColumns, normalizePhases } from '../dense/algebra.js';
import { columnOf, columnsOf } from '../matrix/columns.js';
import { abs, ZERO } from '../matrix/complex.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import type { Complex, DType } from '../matrix/scalar.js';
import type { Subspace } from '../operators/basis.js';
import { copy, divide, norm, subtractMultiple } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import type { Output, Problem } from './problem.js';

export interface Pairs {
  values: Complex[];
  residuals: Float64Array;
  vectors?: Matrix;
  schurVectors?: Matrix;
}

/** Writes vector j of some set into `x`. */
export type Source = (j: number, x: Float64Array) => Task<void>;

/** The columns of Q C, at unit length in the inner product of the problem's own weight. */
export function combinations(Q: Subspace, C: Matrix, dtype: DType): Source {
  const widened = copyToDense(C, 'C', dtype);
  const root = Math.sqrt(Q.weightDivisor);
  return (j, x) =>
    Q.combine(
      columnOf(widened, j).map((c) => c / root),
      x,
    );
}

export function columns(X: Matrix, dtype: DType): Source {
  const widened = X.dtype === dtype ? X : copyToDense(X, 'X', dtype);
  return (j, x) => copy(columnOf(widened, j), x);
}

/** Normalizes each vector and finds its backward error ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖). */
export function* assess(problem: Problem, found: Complex[], source: Source, output: Output): Task<Pairs> {
  const { A, B, space, weight } = problem;
  // Beside a zero matrix no rounding error is small.
  const values = A.norm === 0 ? found.map(() => ZERO) : found;
  const { dtype } = output;
  const [x, Ax, Bx = x] = space.over(dtype).scratch(B ? 3 : 2);
  const vectors = output.vectors ? new Matrix({ rows: space.n, cols: values.length, dtype }) : undefined;
  const residuals = new Float64Array(values.length);
  for (const [j, value] of values.entries()) {
    yield* source(j, x);
    const column = new Matrix({ rows: space.n, cols: 1, dtype, data: x });
    yield* (weight ? normalizePhases : normalizeColumns)[dtype](column);
    if (vectors) yield* copy(x, columnOf(vectors, j));
    if (weight) yield* divide(x, yield* norm(x), x);

    yield* A.map.apply(x, Ax);
    if (B) yield* B.map.apply(x, Bx);
    const length = yield* norm(x);
    yield* subtractMultiple[dtype](Ax, Float64Array.of(value.re, value.im), B ? Bx : x);
    const error = (yield* norm(Ax)) / length;
    residuals[j] = error === 0 ? 0 : error / (A.norm + abs(value) * (B?.norm ?? 1));
  }
  return { values, residuals, vectors };
}

/** The largest residual, where NaN counts as infinite. */
export function worst({ residuals }: Pick<Pairs, 'residuals'>): number {
  return residuals.reduce((most, residual) => (Number.isNaN(residual) ? Infinity : Math.max(most, residual)), 0);
}

/** The pairs whose residuals are within a limit. Schur vectors survive only if all do. */
export function within(pairs: Pairs, limit: number): Pairs {
  const good = [...pairs.residuals.keys()].filter((j) => pairs.residuals[j] <= limit);
  if (good.length === pairs.values.length) return pairs;
  return {
    values: good.map((j) => pairs.values[j]),
    residuals: Float64Array.from(good, (j) => pairs.residuals[j]),
    vectors: pairs.vectors && columnsOf(pairs.vectors, good),
  };
}
