// Inverse iteration on the user's own matrices, for pairs that are good in the scaled problem and poor in the given one.
import { multiplyTask } from '../../dense/algebra.js';
import { eigTask } from '../../dense/eig.js';
import { eighTask } from '../../dense/eigh.js';
import { columnOf, hermitianPart } from '../../matrix/columns.js';
import { abs, neg, real } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination, type Factors } from '../../operators/factor.js';
import type { Operand } from '../../operators/operand.js';
import { copy, divide, fillRandom, norm } from '../../operators/vectors.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { placeShift } from '../../spectrum/shift.js';
import { residualGoal, residualLimit, worst } from '../../spectrum/tolerances.js';
import type { Call, Pairs } from '../problem/call.js';
import { checkedPairs, type Source } from '../problem/pairs.js';

/** Values below this share of the typical size are tiny. */
const TINY = 1e-8;

/** The steps of subspace iteration for them. The first can only find their size. */
const STEPS = 3;

/**
 * Where a scaling spans many orders and a vector is tiny at its large end, unscaling magnifies the vector's rounding
 * errors. The value is accurate, so one step of inverse iteration restores the vector.
 */
export function* recomputeVectors(call: Call, { values, residuals }: Pairs, source: Source): Task<Pairs> {
  const { problem, settings } = call;
  call.stats.recoveries.push('inverse-iteration');
  using sums = yield* sumsOf(call);
  const start = problem.space.over('complex128').vector();
  return yield* checkedPairs(call, values, function* (j, x) {
    using factors = residuals[j] > residualGoal(settings.tol) ? yield* factorNear(call, sums, values[j]) : undefined;
    if (!factors) return yield* source(j, x);
    // Copies of a value need different start vectors, and conjugates the same real one.
    const isSecond = j > 0 && values[j].im < 0 && values[j].im === -values[j - 1].im;
    yield* fillRandom(start, settings.seed, j - Number(isSecond));
    for (let p = 1; p < start.length; p += 2) start[p] = 0;
    yield* factors.apply(start, x);
  });
}

/**
 * Huge masses have tiny eigenvalues, whose residuals are small only if the values are right to their own last digits.
 * Subspace iteration with a shift among them finds those. `size` is that of typical eigenvalues.
 */
export function* refineTinyValues(call: Call, pairs: Pairs, source: Source, size: number): Task<Pairs> {
  const { problem, settings, output } = call;
  const { A, B = A, space } = problem;
  const tiny = [...pairs.values.keys()].filter((j) => abs(pairs.values[j]) < TINY * size);
  if (!tiny.some((j) => pairs.residuals[j] > residualGoal(settings.tol)) || problem.weight?.operand === A) return pairs;
  call.stats.recoveries.push('inverse-iteration');
  using sums = yield* sumsOf(call);
  let X: Matrix = new Matrix({ rows: space.n, cols: tiny.length, dtype: output.dtype });
  for (const [place, j] of tiny.entries()) yield* source(j, columnOf(X, place));
  let values = tiny.map((j) => pairs.values[j]);
  for (let step = 0; step < STEPS; step++) {
    using factors = yield* factorNear(call, sums, real(-2 * largest(values.map(abs))));
    if (!factors) return pairs;
    X = yield* product(B, X);
    yield* factors.solveInPlace(X);
    for (let j = 0; j < X.cols; j++) yield* divide(columnOf(X, j), yield* norm(columnOf(X, j)), columnOf(X, j));
    const K = yield* multiplyTask(X, yield* product(A, X), { adjointA: true });
    const M = yield* multiplyTask(X, yield* product(B, X), { adjointA: true });
    const small = problem.hermitian
      ? yield* eighTask(hermitianPart(K), { B: hermitianPart(M) })
      : yield* eigTask(K, { B: M });
    values = Array.from<number | Complex>(small.values).map((z) => (typeof z === 'number' ? real(z) : z));
    if (!values.every((value) => abs(value) < TINY * size)) return pairs;
    X = yield* multiplyTask(X, small.vectors);
  }
  const order = settings.selection.order(values);
  const place = (j: number): number | undefined => order[tiny.indexOf(j)];
  const refined = yield* checkedPairs(
    call,
    pairs.values.map((value, j) => values[place(j) ?? -1] ?? value),
    (j, x) => (tiny.includes(j) ? copy(columnOf(X, place(j) ?? 0), x) : source(j, x)),
  );
  return worst(refined.residuals) < worst(pairs.residuals) ? refined : pairs;
}

function sumsOf({ problem: { A, B } }: Call): Task<Combination> {
  return Combination.of(A.rows, [A.matrix ?? 'identity', B?.matrix ?? 'identity']);
}

/** The factors of A − λB, or of a matrix within the tolerance of it. */
function factorNear(
  { problem: { A, B }, settings, stats, reserved }: Call,
  sums: Combination,
  value: Complex,
): Task<Factors | undefined> {
  const size = abs(value) + (A.matrix?.typicalNorm ?? 0) / (B?.norm || 1);
  const moves = { step: -4 * Number.EPSILON * size, limit: residualLimit(settings.tol) * size, offAxis: false };
  return placeShift(value, moves, (point) => {
    stats.factorizations++;
    return sums.factor([1, neg(point)], reserved);
  });
}

function* product({ map }: Operand, X: Matrix): Task<Matrix> {
  const Y = new Matrix({ rows: X.rows, cols: X.cols, dtype: X.dtype });
  for (let j = 0; j < X.cols; j++) yield* map.apply(columnOf(X, j), columnOf(Y, j));
  return Y;
}
