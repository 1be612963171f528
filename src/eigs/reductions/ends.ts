// Solves 'BE' on a stiff problem one end at a time. Together, the rounding errors of the large end swamp the small one,
// which alone can have a shift or a preconditioner.
import { columnOf } from '../../matrix/columns.js';
import { abs } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { Selection } from '../../spectrum/selection.js';
import { residualLimit } from '../../spectrum/tolerances.js';
import { type Call, matricesOf, type Outcome, type Pairs, type Solver, succeeded } from '../problem/call.js';

export function* byEnds(call: Call, solve: Solver): Task<Outcome> {
  const { problem, settings, output } = call;
  const { criterion, count } = settings.selection;
  const isStiff = matricesOf(problem) && (problem.A.isStiff || problem.B?.isStiff);
  if (criterion !== 'BE' || count < 2 || !isStiff) return yield* solve(call);

  const parts: Array<Outcome & { pairs: Pairs }> = [];
  for (const selection of [new Selection('LR', Math.ceil(count / 2)), new Selection('SR', Math.floor(count / 2))]) {
    const reserved = call.reserved + (parts[0]?.pairs.vectors?.data.byteLength ?? 0);
    const end = { ...call, settings: { ...settings, selection }, reserved };
    const outcome = yield* solve(end);
    if (!outcome.pairs || !succeeded(end, outcome)) return outcome;
    parts.push({ ...outcome, pairs: outcome.pairs });
  }
  // Ends that meet in one value would each have their own basis for its copies.
  const [high, low] = parts.map(({ pairs }) => pairs.values[pairs.values.length - 1]);
  const width = Math.sqrt(residualLimit(settings.tol)) * (abs(high) + abs(low));
  if (high.re - low.re <= width + Number.EPSILON * abs(parts[0].pairs.values[0])) return yield* solve(call);

  const inTurn = <T>(entry: (pairs: Pairs, j: number) => T): T[] =>
    range(count).map((j) => entry(parts[j % 2].pairs, j >> 1));
  const vectors = output.vectors ? new Matrix({ rows: problem.space.n, cols: count, dtype: output.dtype }) : undefined;
  for (const [j, x] of inTurn((pairs, j) => pairs.vectors && columnOf(pairs.vectors, j)).entries())
    if (vectors && x) columnOf(vectors, j).set(x);
  const pairs = {
    values: inTurn(({ values }, j) => values[j]),
    residuals: Float64Array.from(inTurn(({ residuals }, j) => residuals[j])),
    errors: Float64Array.from(inTurn(({ errors }, j) => errors[j])),
    vectors,
  };
  return { ...(parts.find(({ evidence }) => evidence !== 'count') ?? parts[0]), pairs };
}
