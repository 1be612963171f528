// The largest singular values of a tall matrix M.
import { columnOf } from '../matrix/columns.js';
import { Basis } from '../operators/basis.js';
import type { LinearMap } from '../operators/linear-map.js';
import { Operand } from '../operators/operand.js';
import { copy } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { residualLimit, SLACK, worst } from '../spectrum/tolerances.js';
import { bordered, GRAM_SPAN, gram, type SvdCall, type SvdOutcome, throughSurrogate } from './surrogates.js';
import { sizeOf, withResiduals } from './triplets.js';

export function* largestTriplets(call: SvdCall): Task<SvdOutcome> {
  const { tall, settings } = call;
  const passes = ({ end, triplets }: SvdOutcome, limit: number): boolean =>
    end !== 'complete' || worst(triplets.errors) <= limit;
  let outcome = yield* throughSurrogate(call, gram(tall, false));
  if (passes(outcome, tall.goal)) return outcome;
  outcome = yield* throughSurrogate(call, bordered(tall));
  const { matrix } = tall.M;
  return !matrix || passes(outcome, residualLimit(settings.tol)) ? outcome : yield* inStages(call, matrix.typicalNorm);
}

/**
 * For a matrix with a few entries so large that their rounding errors hide the other values. Each stage takes the
 * values of one magnitude, and the next works on M with their vectors projected out on both sides.
 */
function* inStages(call: SvdCall, typicalNorm: number): Task<SvdOutcome> {
  const { tall, settings, stats } = call;
  const { left, right } = tall;
  const { count } = settings.selection;
  stats.recoveries.push('deflation');
  using U = yield* Basis.create(left, count);
  using V = yield* Basis.create(right, count);
  const [M, adjoint] = [deflated(tall.M, V, U), deflated(tall.adjoint, U, V)];
  const [[u, uWork], [v, vWork]] = [left, right].map((space) => [space.vector(), space.vector()]);
  const values: number[] = [];
  let end: SvdOutcome['end'] = 'complete';
  while (values.length < count && end === 'complete') {
    const rest = { ...tall, M, adjoint, norm: yield* sizeOf(M, adjoint, right, left) };
    const stage = {
      ...call,
      tall: rest,
      settings: { ...settings, v0: undefined, selection: new Selection('LM', count - values.length) },
    };
    const isLast = rest.norm <= SLACK * typicalNorm;
    const outcome = isLast ? yield* largestTriplets(stage) : yield* throughSurrogate(stage, gram(rest, false));
    const { triplets } = outcome;
    end = outcome.end;
    for (const [j, value] of triplets.values.entries()) {
      if (!isLast && value < triplets.values[0] / GRAM_SPAN) break;
      yield* copy(columnOf(triplets.U, j), u);
      yield* copy(columnOf(triplets.V, j), v);
      // A product makes the tiny entries of a vector accurate, which the projection needs.
      if (!isLast) yield* adjoint.map.apply(u, v);
      if (!isLast) yield* M.map.apply(columnOf(triplets.V, j), u);
      yield* U.extendAnyhow(u, uWork);
      yield* V.extendAnyhow(v, vWork);
      values.push(value);
    }
  }
  const triplets = yield* withResiduals(tall, {
    values: Float64Array.from(values),
    U: yield* U.toMatrix(),
    V: yield* V.toMatrix(),
  });
  return { end, triplets: { ...triplets, errors: triplets.residuals } };
}

function deflated(M: Operand, before: Basis, after: Basis): Operand {
  const projected = before.space.vector();
  const map: LinearMap = {
    *apply(x, y) {
      yield* copy(x, projected);
      yield* before.deflate(projected);
      yield* M.map.apply(projected, y);
      yield* after.deflate(y);
    },
  };
  return new Operand(M.name, M, map);
}
