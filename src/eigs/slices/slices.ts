// Spectrum slicing: cut the wanted part into slices whose counts are known, find that many pairs in each, side by side,
// and make all the vectors orthonormal. The cost grows linearly with the number of values, but for that last step.
import { normalizePhases } from '../../dense/algebra.js';
import { willFill } from '../../matrix/capture.js';
import { columnOf, columnsOf } from '../../matrix/columns.js';
import { real } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { widthOf } from '../../matrix/scalar.js';
import type { Estimate } from '../../operators/factor.js';
import { copy } from '../../operators/vectors.js';
import { Handle, typedKernel } from '../../runtime/kernel.js';
import { largest, range } from '../../runtime/lists.js';
import { budget, ensureBytes, raiseBudget } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Call, Outcome, Pairs } from '../problem/call.js';
import { checkedPairs, columns, type Source } from '../problem/pairs.js';
import { type Counter, countOf, type Pencil, type Window } from './counter.js';
import { cut } from './cuts.js';
import { columnsFor, type Report, Slice } from './slice.js';

const create = typedKernel<[pencil: Pencil, columns: number], number>('slices.create');
const advance = typedKernel<[slices: Handle[], bytes: number], Array<{ report?: Report; needed: number }>>(
  'slices.advance',
);
const reorthonormalize =
  typedKernel<[pencil: Pencil, X: Matrix, order: Int32Array, places: Int32Array]>('slices.reorthonormalize');

/** The operations of dense arithmetic that take as long as a factorization, whose small fronts wait for memory. */
export const workOfFactoring = ({ flops, bytes }: Estimate): number => flops + 100 * bytes;

/**
 * How many values a slice should have. Each costs two factorizations and some solves before it yields any, and
 * orthogonalization then costs about 40 n m² for m values.
 */
export function bestCount(cost: Estimate, n: number): number {
  return Math.min(Math.max(Math.round(Math.sqrt((2 * workOfFactoring(cost) + 50 * cost.bytes) / (40 * n))), 24), 160);
}

/** The pairs in some windows, which ascend. `choose` picks the result from their values: at most `most` of them. */
export function* pairsIn(
  call: Call,
  counter: Counter,
  windows: Window[],
  choose: (values: number[]) => number[],
  most = Infinity,
): Task<Outcome> {
  const { problem, output, stats } = call;
  const { n, dtype } = problem.space;
  const total = windows.reduce((sum, window) => sum + countOf(window), 0);
  const what = `${problem.caller} for ${total} values of order ${n}`;
  const bytesOf = (count: number): number => 8 * widthOf(dtype) * n * count;
  // A scaled problem's vectors are copied once more, into the user's units.
  counter.reserved +=
    counter.pencil.A.bytes +
    (counter.pencil.B?.bytes ?? 0) +
    (output.vectors ? (problem.origin ? 2 : 1) * bytesOf(total) : 0);
  ensureBytes(counter.reserved, what);
  stats.method = 'slices';

  const best = bestCount(yield* counter.estimate(), n);
  const slices: Window[] = [];
  for (const window of windows) slices.push(...(yield* cut(counter, window, best)));
  const basis = columnsFor(best);
  const extra = bytesOf(1.5 * largest(slices.map(countOf)) + basis) + 32 * widthOf(dtype) * basis ** 2;
  const lanes = yield* counter.lanes(slices.length, extra, what);

  // Slices end in any order, and each has its own places. Those that the result has no room for are in `spare`.
  const kept = Math.min(total, most);
  const [X, spare] = [kept, total - kept].map(
    (cols) => new Matrix({ rows: n, cols: output.vectors ? cols : 0, dtype }),
  );
  willFill.now(X.data);
  const vectorAt = (place: number): Float64Array => (place < kept ? columnOf(X, place) : columnOf(spare, place - kept));
  const found = new Float64Array(total).fill(NaN);
  const [residuals, errors] = [new Float64Array(total), new Float64Array(total)];
  const check = (values: number[], source: Source): Task<Pairs> =>
    checkedPairs({ ...call, output: { ...output, vectors: false } }, values.map(real), source);
  yield* solveAll(call, counter, { slices, best, lanes, extra, what }, function* (slice) {
    const first = slices.slice(0, slices.indexOf(slice.window)).reduce((sum, window) => sum + countOf(window), 0);
    const order = range(slice.values.length).sort((i, j) => slice.values[i] - slice.values[j]);
    const values = order.map((j) => slice.values[j]);
    found.set(values, first);
    if (output.vectors) for (const [place, j] of order.entries()) yield* slice.read(j, vectorAt(first + place));
    else {
      const pairs = yield* check(values, (place, x) => slice.read(order[place], x));
      residuals.set(pairs.residuals, first);
      errors.set(pairs.errors, first);
    }
  });

  const filled = range(total).filter((place) => !Number.isNaN(found[place]));
  const chosen = choose(filled.map((place) => found[place])).map((j) => filled[j]);
  const pick = (all: Float64Array): Float64Array => Float64Array.from(chosen, (place) => all[place]);
  const values = [...pick(found)];
  const end = filled.length === total ? 'complete' : 'incomplete';
  const outcome: Outcome = { end, evidence: 'count', advice: 'Raise maxRestarts or tol' };
  if (!output.vectors) {
    return { ...outcome, pairs: { values: values.map(real), residuals: pick(residuals), errors: pick(errors) } };
  }
  const vectors = yield* joined(counter.pencil, X, chosen, values, vectorAt);
  return { ...outcome, pairs: { ...(yield* check(values, columns(vectors, dtype))), vectors } };
}

/** The vectors at the `chosen` places, in that order and orthonormal. X has the first places, and is overwritten. */
function* joined(
  pencil: Pencil,
  X: Matrix,
  chosen: number[],
  values: number[],
  vectorAt: (place: number) => Float64Array,
): Task<Matrix> {
  const taken = new Set(chosen);
  const free = range(chosen.length).filter((j) => !taken.has(j));
  const places: number[] = [];
  for (const place of chosen) {
    const column = place < chosen.length ? place : (free.pop() as number);
    if (column !== place) yield* copy(vectorAt(place), columnOf(X, column));
    places.push(column);
  }
  const Y = chosen.length === X.cols ? X : columnsOf(X, range(chosen.length));
  // A trace of a penalty's vector would spoil the residual of a small value's, but not the other way round.
  const bySize = Int32Array.from(values.keys()).sort((i, j) => Math.abs(values[i]) - Math.abs(values[j]) || i - j);
  yield* reorthonormalize[Y.dtype](
    pencil,
    Y,
    bySize.map((j) => places[j]),
    bySize,
  );
  yield* normalizePhases[Y.dtype](Y);
  return Y;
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
  const workspaces: Handle[] = [];
  try {
    while (workspaces.length < Math.min(lanes, slices.length))
      workspaces.push(new Handle(yield* create[dtype](counter.pencil, columnsFor(best))));
    const idle = [...workspaces];
    while (waiting.length + active.size > 0) {
      for (const window of waiting.splice(Math.max(waiting.length - idle.length, 0)).reverse()) {
        const slice = new Slice(idle.pop() as Handle, window, counter, settings, dtype, best);
        active.add(slice);
        yield* slice.begin();
      }
      const running = [...active];
      const progress = yield* advance[dtype](
        running.map(({ workspace }) => workspace),
        (budget() - counter.reserved) / lanes - extra,
      );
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
        idle.push(slice.workspace);
      }
    }
  } finally {
    for (const workspace of workspaces) workspace[Symbol.dispose]();
  }
}
