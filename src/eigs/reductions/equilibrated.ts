// Solves a problem in coordinates that do not depend on its units, and brings the pairs back to the user's.
import { columnOf } from '../../matrix/columns.js';
import { abs, neg } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { equilibrate, type Scaling, scaleVector, typicalRatio, unscaleVector } from '../../operators/equilibrate.js';
import { Combination } from '../../operators/factor.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import { Operand } from '../../operators/operand.js';
import { copy, fillRandom } from '../../operators/vectors.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { placeShift } from '../../spectrum/shift.js';
import { residualGoal, residualLimit, worst } from '../../spectrum/tolerances.js';
import { type Call, matricesOf, type Outcome, type Pairs, type Solver, withMatrices } from '../problem/call.js';
import { checkedPairs, orthonormalized, type Source } from '../problem/pairs.js';

/** A similarity changes residuals, and this margin on the tolerance usually covers that. */
const MARGIN = 16;

export function* equilibrated(call: Call, solve: Solver): Task<Outcome> {
  const { problem, settings, output, stats } = call;
  const matrices = matricesOf(problem);
  const scaling = matrices && (yield* scalingOf(call, ...matrices));
  if (!matrices || !scaling) return yield* solve(call);

  const [givenA, givenB] = matrices;
  const reserved = call.reserved + givenA.bytes + (givenB?.bytes ?? 0);
  ensureBytes(reserved + givenA.bytes, `${problem.caller} of order ${problem.space.n}`);
  using A = Operand.of(yield* givenA.scaled(scaling), 'A');
  using B = givenB && Operand.of(yield* givenB.scaled(scaling), 'B');
  if (!Number.isFinite(A.norm + (B?.norm ?? 0))) return yield* solve(call);
  const v0 = settings.v0?.slice();
  if (v0) yield* scaleVector(v0, scaling);
  const outcome = yield* solve({
    problem: withMatrices(problem, A, B),
    settings: { ...settings, v0, tol: problem.hermitian ? settings.tol : settings.tol / MARGIN },
    output: { ...output, vectors: true },
    stats,
    reserved,
  });
  const { pairs: inner } = outcome;
  if (!inner?.vectors) return outcome;

  const unscaled = (Y: Matrix): Source =>
    function* (j, x) {
      yield* copy(columnOf(Y, j), x);
      yield* unscaleVector(x, scaling, problem.hermitian);
    };
  const source = unscaled(inner.vectors);
  let pairs = yield* checkedPairs(call, inner.values, source);
  if (!problem.hermitian && outcome.end === 'complete' && worst(pairs.residuals) > residualGoal(settings.tol)) {
    if (!output.schur) pairs = yield* recomputed({ ...call, reserved }, matrices, pairs, source);
    else if (worst(pairs.residuals) > residualLimit(settings.tol)) {
      stats.recoveries.push('unscaled');
      return yield* solve(call);
    }
  }
  // Only in the scaled problem does a small error mean a good value.
  pairs.errors = pairs.residuals.map((residual, j) => Math.max(residual, inner.errors[j]));
  const Z = inner.schurVectors;
  return { ...outcome, pairs: { ...pairs, schurVectors: Z && (yield* orthonormalized(call, Z.cols, unscaled(Z))) } };
}

/** The scaling that gives B, or the weight of a Hermitian pencil, a unit diagonal. */
function* scalingOf({ problem }: Call, A: NativeMatrix, B?: NativeMatrix): Task<Scaling | undefined> {
  const { hermitian, weight, space } = problem;
  // The eigenvectors of a Hermitian matrix are orthogonal as it is.
  if (hermitian && !B) return undefined;
  const terms = [A, B ?? 'identity'] as const;
  const ratio = yield* typicalRatio(space.n, ...terms);
  if (!(ratio > 0 && Number.isFinite(ratio + 1 / ratio))) return undefined;
  const leading = weight?.operand === problem.A ? 0 : 1;
  return yield* equilibrate(space.n, terms, leading ? [1 / ratio, 1] : [1, ratio], { leading, hermitian });
}

/**
 * Where a scaling spans many orders and a vector is tiny at its large end, unscaling magnifies the vector's rounding
 * errors. The value is accurate, so one step of inverse iteration on the given problem restores the vector.
 */
function* recomputed(call: Call, [A, B]: [NativeMatrix, NativeMatrix?], pairs: Pairs, source: Source): Task<Pairs> {
  const { problem, settings, stats, reserved } = call;
  const { values, residuals } = pairs;
  stats.recoveries.push('inverse-iteration');
  using sums = yield* Combination.of(A.rows, [A, B ?? 'identity']);
  const factorAt = (point: Complex): ReturnType<Combination['factor']> => {
    stats.factorizations++;
    return sums.factor([1, neg(point)], reserved);
  };
  const start = problem.space.over('complex128').vector();
  return yield* checkedPairs(call, values, function* (j, x) {
    const size = abs(values[j]) + A.typicalNorm / (B?.norm1 || 1);
    const moves = { step: 4 * Number.EPSILON * size, limit: residualLimit(settings.tol) * size, offAxis: false };
    using factors =
      residuals[j] > residualGoal(settings.tol) ? yield* placeShift(values[j], moves, factorAt) : undefined;
    if (!factors) return yield* source(j, x);
    // Copies of a value need different start vectors, and conjugates the same real one.
    const isSecond = j > 0 && values[j].im < 0 && values[j].im === -values[j - 1].im;
    yield* fillRandom(start, settings.seed, j - Number(isSecond));
    for (let p = 1; p < start.length; p += 2) start[p] = 0;
    yield* factors.apply(start, x);
  });
}
