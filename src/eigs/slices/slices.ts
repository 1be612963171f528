// Spectrum slicing: cut the wanted part into slices whose counts are known, find that many pairs in each, side by side,
// and make all the vectors orthonormal. The cost grows linearly with the number of values, but for that last step.
import { normalizePhases } from '../../dense/algebra.js';
import { columnsOf } from '../../matrix/columns.js';
import { real } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { widthOf } from '../../matrix/scalar.js';
import type { Estimate } from '../../operators/factor.js';
import { type Handle, typedKernel } from '../../runtime/kernel.js';
import { largest, range } from '../../runtime/lists.js';
import { budget, ensureBytes, raiseBudget } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Call, Outcome, Pairs } from '../problem/call.js';
import { checkedPairs, columns } from '../problem/pairs.js';
import { type Counter, countOf, type Pencil, type Window } from './counter.js';
import { cut } from './cuts.js';
import { columnsFor, type Report, Slice } from './slice.js';

const advance = typedKernel<[slices: Handle[], bytes: number], Array<{ report?: Report; needed: number }>>(
  'slices.advance',
);
const reorthonormalize = typedKernel<[pencil: Pencil, X: Matrix, order: Int32Array]>('slices.reorthonormalize');

/** The operations of dense arithmetic that take as long as a factorization, whose small fronts wait for memory. */
export const workOfFactoring = ({ flops, bytes }: Estimate): number => flops + 100 * bytes;

/**
 * How many values a slice should have. Each costs two factorizations and some solves before it yields any, and
 * orthogonalization then costs about 40 n m² for m values.
 */
export function bestCount(cost: Estimate, n: number): number {
  return Math.min(Math.max(Math.round(Math.sqrt((2 * workOfFactoring(cost) + 50 * cost.bytes) / (40 * n))), 24), 160);
}

/** The pairs in some windows, which ascend. `choose` picks the result from their values, and may do so only once. */
export function* pairsIn(
  call: Call,
  counter: Counter,
  windows: Window[],
  choose: (values: number[]) => number[],
): Task<Outcome> {
  const { problem, output, stats } = call;
  const { n, dtype } = problem.space;
  const total = windows.reduce((sum, window) => sum + countOf(window), 0);
  const what = `${problem.caller} for ${total} values of order ${n}`;
  const bytesOf = (count: number): number => 8 * widthOf(dtype) * n * count;
  // The vectors are copied once: to put them in order, or into the user's units.
  counter.reserved +=
    counter.pencil.A.bytes + (counter.pencil.B?.bytes ?? 0) + (output.vectors ? 2 * bytesOf(total) : 0);
  ensureBytes(counter.reserved, what);
  stats.method = 'slices';

  const best = bestCount(yield* counter.estimate(), n);
  const slices: Window[] = [];
  for (const window of windows) slices.push(...(yield* cut(counter, window, best)));
  const basis = columnsFor(best);
  const extra = bytesOf(2 * largest(slices.map(countOf)) + basis) + 32 * widthOf(dtype) * basis ** 2;
  const lanes = yield* counter.lanes(slices.length, extra, what);

  // Slices end in any order, and each has its own place in the result.
  let X = output.vectors ? new Matrix({ rows: n, cols: total, dtype }) : undefined;
  const found: Array<number | undefined> = new Array(total).fill(undefined);
  const [residuals, errors] = [new Float64Array(total), new Float64Array(total)];
  const check = (values: number[], Y: Matrix): Task<Pairs> =>
    checkedPairs({ ...call, output: { ...output, vectors: false } }, values.map(real), columns(Y, dtype));
  function* keep(slice: Slice): Task<void> {
    const first = slices.slice(0, slices.indexOf(slice.window)).reduce((sum, window) => sum + countOf(window), 0);
    const Y = X ?? new Matrix({ rows: n, cols: slice.values.length, dtype });
    const values = yield* slice.copyTo(Y, X ? first : 0);
    for (const [j, value] of values.entries()) found[first + j] = value;
    if (X) return;
    const pairs = yield* check(values, Y);
    residuals.set(pairs.residuals, first);
    errors.set(pairs.errors, first);
  }
  yield* solveAll(call, counter, { slices, best, lanes, extra, what }, keep);

  const places = range(total).filter((j) => found[j] !== undefined);
  const chosen = choose(places.map((j) => found[j] as number)).map((j) => places[j]);
  const values = chosen.map((j) => found[j] as number);
  const end = places.length === total ? 'complete' : 'incomplete';
  const outcome: Outcome = { end, evidence: 'count', advice: 'Raise maxRestarts or tol' };
  if (!X) {
    const pick = (all: Float64Array): Float64Array => Float64Array.from(chosen, (j) => all[j]);
    return { ...outcome, pairs: { values: values.map(real), residuals: pick(residuals), errors: pick(errors) } };
  }
  if (chosen.length < total || chosen.some((j, place) => j !== place)) X = columnsOf(X, chosen);
  // A trace of a penalty's vector would spoil the residual of a small value's, but not the other way round.
  const bySize = range(values.length).sort((i, j) => Math.abs(values[i]) - Math.abs(values[j]));
  yield* reorthonormalize[dtype](counter.pencil, X, Int32Array.from(bySize));
  yield* normalizePhases[dtype](X);
  return { ...outcome, pairs: { ...(yield* check(values, X)), vectors: X } };
}

interface Schedule {
  slices: Window[];
  best: number;
  /** How many slices are worked on at a time, and the bytes that each needs apart from its factors. */
  lanes: number;
  extra: number;
  what: string;
}

/** Hands each slice to `keep` when it ends. What a slice finds does not depend on the others. */
function* solveAll(
  { problem, settings, stats }: Call,
  counter: Counter,
  { slices, best, lanes, extra, what }: Schedule,
  keep: (slice: Slice) => Task<void>,
): Task<void> {
  const { dtype } = problem.space;
  const wanted = slices.reduce((sum, window) => sum + countOf(window), 0);
  // The longest go first, so that the threads end together.
  const waiting = slices.toSorted((p, q) => countOf(p) - countOf(q));
  const active = new Set<Slice>();
  const values: number[] = [];
  try {
    while (waiting.length + active.size > 0) {
      for (const window of waiting.splice(Math.max(waiting.length - (lanes - active.size), 0)).reverse()) {
        const slice = yield* Slice.of(window, counter, settings, dtype, best);
        active.add(slice);
        yield* slice.begin();
      }
      const running = [...active];
      const progress = yield* advance[dtype](running, (budget() - counter.reserved) / lanes - extra);
      for (const [s, { report, needed }] of progress.entries()) {
        if (needed > 0) raiseBudget(counter.reserved + lanes * (needed + extra) + 1, what);
        if (!report) continue;
        const slice = running[s];
        slice.record(report);
        stats.restarts++;
        stats.factorizations++;
        stats.applications += report.applications;
        values.push(...report.values);
        if (settings.report) {
          const estimates = new Float64Array(values.length).fill(settings.tol);
          const sorted = values.sort((x, y) => x - y).map(real);
          yield* settings.report({
            restarts: stats.restarts,
            converged: values.length,
            wanted,
            values: sorted,
            estimates,
          });
        }
        if (yield* slice.begin()) continue;
        yield* keep(slice);
        active.delete(slice);
        slice[Symbol.dispose]();
      }
    }
  } finally {
    for (const slice of active) slice[Symbol.dispose]();
  }
}
