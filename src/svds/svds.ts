import { type Svd, svdTask } from '../dense/algebra.js';
import { newStats } from '../eigs/problem/call.js';
import { DENSE_ORDER } from '../eigs/solve.js';
import { columnOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import type { DTypeOf, MatrixLike } from '../matrix/matrix-like.js';
import { revived } from '../matrix/revive.js';
import { dtypeCheck, widthOf } from '../matrix/scalar.js';
import { isOperator, methodMap, Operand } from '../operators/operand.js';
import { divide, norm, Space } from '../operators/vectors.js';
import { codedError, shapeError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import { range } from '../runtime/lists.js';
import { ensureBytes } from '../runtime/memory.js';
import { integer, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { iterationSchema, realParts, settingsOf } from '../spectrum/options.js';
import { nonzeroColumns, startVectors } from '../spectrum/start.js';
import { residualGoal, residualLimit } from '../spectrum/tolerances.js';
import { countedTriplets } from './count.js';
import { largestTriplets } from './largest.js';
import { smallestTriplets } from './smallest.js';
import { gram, type SvdCall, type SvdOutcome, throughSurrogate } from './surrogates.js';
import { alignPhases, applyToColumns, leading, sizeOf, someOf, type Tall, withResiduals } from './triplets.js';
import type { AdjointableOperator, PartialSvd, SvdsOptions, SvdsResult } from './types.js';

const schema = { ...iterationSchema, which: oneOf('LM', 'SM') };

export function svdsTask<Input extends MatrixLike | AdjointableOperator, const Options extends SvdsOptions = object>(
  A: Input,
  options?: Options & SvdsOptions,
): Task<SvdsResult<DTypeOf<Input>, Options>>;
export function* svdsTask(input: unknown, options?: unknown): Task<unknown> {
  const given = readOptions('svds', options, schema);
  const smallest = given.which === 'SM';
  using A = isOperator(input) ? sideOf(input, 'apply') : Operand.capture(input, 'A');
  const userAdjoint = isOperator(input) ? sideOf(input, 'applyAdjoint') : undefined;
  const { rows, cols, dtype, matrix } = A;
  if (rows * cols === 0) throw shapeError('A', 'at least 1×1', `${rows}×${cols}`);
  const [left, right] = [Math.max(rows, cols), Math.min(rows, cols)].map((n) => new Space(n, dtype));
  // A warm start may be U or V.
  const start = revived(given.v0);
  const isLong = start instanceof Matrix && start.rows === left.n && left.n > right.n;
  const otherSide = isLong ? startVectors(given.v0, left.n, dtype) : undefined;
  const settings = settingsOf(isLong ? { ...given, v0: undefined } : given, right, 'LM', realParts);
  const stats = newStats();
  const reserved = 32 * widthOf(dtype) * (rows + cols) * (settings.selection.count + 1) + 2 * (matrix?.bytes ?? 0);
  ensureBytes(reserved, `svds of a ${rows}×${cols} matrix`);

  using AH = matrix ? Operand.of(yield* matrix.adjoint(), 'A') : (userAdjoint ?? A);
  const [M, adjoint] = rows >= cols ? [A, AH] : [AH, A];
  const size = yield* sizeOf(M, adjoint, right, left);
  const tall = { M, adjoint, left, right, norm: size, goal: residualGoal(settings.tol) };
  if (otherSide) settings.v0 = yield* rightVectors(tall, otherSide);
  const { end, triplets } = yield* findTriplets({ tall, settings, stats, reserved, smallest });

  const limit = residualLimit(settings.tol);
  const good = [...triplets.values.keys()].filter((j) => triplets.errors[j] <= limit);
  const { values, ...sides } = yield* someOf(triplets, good);
  const [U, V] = rows >= cols ? [sides.U, sides.V] : [sides.V, sides.U];
  if (given.vectors !== false) yield* alignPhases[dtype](U, V);
  const residuals = Float64Array.from(good, (j) => triplets.residuals[j]);
  const result: PartialSvd = { values, ...(given.vectors !== false && { U, V }), residuals, stats };
  if (end === 'complete' && good.length === settings.selection.count) return result;

  stats.evidence = 'none';
  const advice =
    end === 'complete' && !matrix
      ? 'Check that applyAdjoint is the adjoint of apply, or raise tol.'
      : `Raise maxRestarts, ncv or tol${end === 'unconfirmed' ? ', or set verify: false' : ''}.`;
  const message = `svds could confirm only ${good.length} of ${settings.selection.count} values. ${advice}`;
  throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(result) });
}

/** The user's operator, or its adjoint. */
function sideOf(operator: Record<string, unknown>, method: 'apply' | 'applyAdjoint'): Operand {
  const sizes = ['rows', 'cols'].map((name) => ('n' in operator ? 'n' : name));
  const [rows, cols] = (method === 'apply' ? sizes : sizes.reverse()).map((size) =>
    integer(1)(operator[size], `A.${size}`),
  );
  const shape = { rows, cols, dtype: dtypeCheck(operator.dtype, 'A.dtype') };
  return new Operand('A', shape, methodMap(operator, 'A', method, shape));
}

/** The right vectors that go with some left ones. */
function* rightVectors({ adjoint, left, right }: Tall, U: Matrix): Task<Matrix | undefined> {
  const V = new Matrix({ rows: right.n, cols: U.cols, dtype: U.dtype });
  for (let j = 0; j < U.cols; j++) yield* divide(columnOf(U, j), yield* norm(columnOf(U, j)), columnOf(U, j));
  yield* applyToColumns(adjoint, U, V, [left, right]);
  return nonzeroColumns(
    range(V.cols).map((j) => columnOf(V, j)),
    V.rows,
    V.dtype,
  );
}

function* findTriplets(call: SvdCall): Task<SvdOutcome> {
  const { tall, settings, smallest } = call;
  if (needsDense(call)) {
    call.stats.evidence = 'count';
    const triplets = yield* withResiduals(tall, yield* denseSvd(call));
    return { end: 'complete', triplets: { ...triplets, errors: triplets.residuals } };
  }
  if (settings.verify === 'count') return yield* countedTriplets(call, findTriplets);
  const [M, adjoint] = [tall.M.matrix, tall.adjoint.matrix];
  if (smallest && M && adjoint && tall.norm > 0) return yield* smallestTriplets(call, M, adjoint);
  return yield* smallest ? throughSurrogate(call, gram(tall, true)) : largestTriplets(call);
}

function needsDense({ tall: { M }, settings, smallest }: SvdCall): boolean {
  const needsAll = smallest || settings.verify === 'count';
  if (M.cols < 3 * settings.selection.count + 7 || (needsAll && M.matrix?.storage === 'dense')) return true;
  return settings.method === 'auto' && M.rows <= (smallest && !M.matrix ? DENSE_ORDER.interior : DENSE_ORDER.outer);
}

function* denseSvd({ tall: { M }, settings, smallest }: SvdCall): Task<Svd> {
  ensureBytes(8 * widthOf(M.dtype) * M.cols * (3 * M.rows + 6 * M.cols), 'svds with so large a k');
  return yield* leading(yield* svdTask(yield* M.toDense(M.dtype)), settings.selection.count, smallest);
}
