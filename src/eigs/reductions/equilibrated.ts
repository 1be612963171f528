// Solves a problem in coordinates that do not depend on its units, and brings the pairs back to the user's.
import { columnOf } from '../../matrix/columns.js';
import { abs, distance } from '../../matrix/complex.js';
import { copyToDense, type Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { alignRows, equilibrate, type Scaling, scaleVector, unscaleVector } from '../../operators/equilibrate.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import { Operand } from '../../operators/operand.js';
import { copy } from '../../operators/vectors.js';
import { largest } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { residualGoal, residualLimit, worst } from '../../spectrum/tolerances.js';
import {
  type Call,
  matricesOf,
  type Outcome,
  type Pairs,
  type Solver,
  typicalSize,
  withMatrices,
} from '../problem/call.js';
import { checkedPairs, columns, orthonormalized, type Source, schurResidual } from '../problem/pairs.js';
import { recomputeVectors, refineTinyValues } from './refine.js';

/** A similarity changes residuals, and this margin on the tolerance usually covers that. */
const MARGIN = 16;

/** Scalings whose exponents differ by a range of less than this leave the eigenvalues about as well conditioned. */
const SAME_SCALING = 16;

/** How often a pencil is scaled again for the values that were found. */
const MAX_RESCALINGS = 2;

/** From this order on, a second iteration is tried before a factorization for each vector. */
const LARGE_ORDER = 1e4;

/** With a shift, that iteration costs about as much as this many of them. */
const FEW_VECTORS = 3;

const OUT_OF_RANGE = {
  end: 'ill-conditioned',
  advice: 'The vectors span more orders of magnitude than doubles do: set vectors: false',
} as const;

export function* equilibrated(call: Call, solve: Solver): Task<Outcome> {
  const { problem } = call;
  const [givenA, givenB] = matricesOf(problem) ?? [];
  const places = givenA && givenB && !problem.hermitian ? yield* alignRows(givenA.rows, givenA, givenB) : undefined;
  if (!givenA || !givenB || !places) return yield* inBestScaling(call, solve);
  // The order of the equations changes neither the pairs nor their residuals.
  const reserved = call.reserved + givenA.bytes + givenB.bytes;
  ensureBytes(reserved, `${problem.caller} of order ${problem.space.n}`);
  using A = Operand.of(yield* givenA.withRowsAt(places), 'A');
  using B = Operand.of(yield* givenB.withRowsAt(places), 'B');
  return yield* inBestScaling({ ...call, problem: withMatrices(problem, A, B), reserved }, solve);
}

function* inBestScaling(call: Call, solve: Solver): Task<Outcome> {
  const { problem, stats } = call;
  const { hermitian, weight, sigma } = problem;
  const [A, B] = matricesOf(problem) ?? [];
  // The eigenvectors of a Hermitian matrix are orthogonal as it is.
  if (!A || (hermitian && !B)) return yield* solve(call);
  const scalingFor = (near?: Complex): Task<Scaling | undefined> =>
    equilibrate(A, B, { near, leadsWithA: weight?.operand === problem.A, hermitian });

  let scaling = yield* scalingFor(sigma);
  for (let round = 0; ; round++) {
    const outcome = yield* scaling ? solveScaled(call, [A, B], scaling, solve) : solve(call);
    // The best similarity for a pencil depends on λ, which without a shift is known only now.
    const values = B && !hermitian && !sigma && round < MAX_RESCALINGS ? outcome.pairs?.values : undefined;
    if (!values?.length) return outcome;
    const next = yield* scalingFor(values[values.length >> 1]);
    if (!next || !differ(next, scaling)) return outcome;
    stats.recoveries.push('rescaled');
    scaling = next;
  }
}

function differ({ cols }: Scaling, other?: Scaling): boolean {
  const gaps = cols.map((exponent, j) => exponent - (other?.cols[j] ?? 0));
  return gaps.reduce((a, b) => Math.max(a, b)) - gaps.reduce((a, b) => Math.min(a, b)) > SAME_SCALING;
}

function* solveScaled(
  given: Call,
  [givenA, givenB]: [NativeMatrix, NativeMatrix?],
  scaling: Scaling,
  solve: Solver,
): Task<Outcome> {
  const { problem, settings, output, stats } = given;
  const call = { ...given, reserved: given.reserved + givenA.bytes + (givenB?.bytes ?? 0) };
  ensureBytes(call.reserved + givenA.bytes, `${problem.caller} of order ${problem.space.n}`);
  using A = Operand.of(yield* givenA.scaled(scaling), 'A');
  using B = givenB && Operand.of(yield* givenB.scaled(scaling), 'B');
  if (!Number.isFinite(A.norm + (B?.norm ?? 0))) return yield* solve(given);
  const v0 = settings.v0 && copyToDense(settings.v0, 'v0');
  for (let j = 0; v0 && j < v0.cols; j++) yield* scaleVector(columnOf(v0, j), scaling);
  const scaled = { ...withMatrices(problem, A, B), origin: { exponents: scaling.cols } };
  const outcome = yield* solve({
    ...call,
    problem: scaled,
    settings: { ...settings, v0, tol: settings.tol / MARGIN },
    output: { ...output, vectors: true },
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
  const [goal, limit] = [residualGoal(settings.tol), residualLimit(settings.tol)];
  const isPoor = (most: number): boolean =>
    outcome.end === 'complete' && worst(inner.errors) <= limit && worst(pairs.residuals) > most;

  // The values are right in the scaled problem's terms, but the pairs may not be in the user's.
  const size = typicalSize(scaled);
  if (B && isPoor(goal)) pairs = yield* refineTinyValues(call, pairs, source, size);
  let Z = inner.schurVectors && (yield* orthonormalized(call, inner.values.length, unscaled(inner.schurVectors)));
  function* isSchurPoor(): Task<boolean> {
    return (
      !!Z && (isPoor(limit) || (outcome.end === 'complete' && (yield* schurResidual(call, pairs.values, Z)) > limit))
    );
  }
  const spoiled = pairs.residuals.filter((residual) => residual > goal).length;
  const isDear = A.rows >= LARGE_ORDER && (!problem.sigma || spoiled > FEW_VECTORS);
  const needsPlain = Z ? yield* isSchurPoor() : isPoor(goal) && isDear;
  if (needsPlain && !problem.hermitian) {
    stats.recoveries.push('unscaled');
    const maxRestarts = settings.maxRestarts ?? MARGIN * stats.restarts;
    const plain = yield* solve({ ...given, settings: { ...settings, maxRestarts, verify: false } });
    if (plain.end === 'complete' && agree(plain.pairs, inner, limit)) return { ...outcome, pairs: plain.pairs };
  }
  if (!problem.hermitian && (Z ? needsPlain : isPoor(goal))) {
    pairs = yield* recomputeVectors(
      { ...call, output: { ...output, vectors: output.vectors || output.schur } },
      pairs,
      source,
    );
    // Independent eigenvectors have the Schur vectors as their orthonormal basis.
    if (Z && pairs.vectors) Z = yield* orthonormalized(call, pairs.values.length, columns(pairs.vectors, output.dtype));
    if (!output.vectors) pairs.vectors = undefined;
    if (yield* isSchurPoor())
      return { end: 'ill-conditioned', pairs, advice: 'Only the Schur vectors are that sensitive: leave out schur' };
  }

  if (isPoor(limit) && !problem.hermitian && !output.vectors)
    return { ...outcome, pairs: { ...inner, vectors: undefined } };
  const failure = isPoor(limit) && !problem.hermitian ? OUT_OF_RANGE : undefined;

  // Only in the scaled problem does a small error mean a good value.
  pairs.errors = pairs.residuals.map((residual, j) => Math.max(residual, inner.errors[j]));
  return { ...outcome, ...failure, pairs: { ...pairs, schurVectors: Z } };
}

/** Whether two results have the same values, to a share of the largest. */
function agree(pairs: Pairs | undefined, { values }: Pairs, share: number): boolean {
  const allowed = share * largest(values.map(abs));
  const unmatched = [...(pairs?.values ?? [])];
  return values.every((value) => {
    const match = unmatched.findIndex((other) => distance(value, other) <= allowed);
    return match >= 0 && unmatched.splice(match, 1).length > 0;
  });
}
