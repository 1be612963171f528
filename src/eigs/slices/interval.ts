// All the eigenvalues in a closed interval, and their number. A value within rounding errors of an end lies on it.
import { eighTask } from '../../dense/eigh.js';
import { real } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/scalar.js';
import { codedError } from '../../runtime/errors.js';
import { range } from '../../runtime/lists.js';
import { budget } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Call, Outcome } from '../problem/call.js';
import { checkedPairs, columns } from '../problem/pairs.js';
import { Counter, countOf, type Window } from './counter.js';
import { bestCount, pairsIn, workOfFactoring } from './slices.js';

export type Interval = readonly [a: number, b: number];

/** Where rounding errors exceed this share of an end, a value within them need not be one that the user put there. */
const DOUBT = 1e-5;

/** At such an end, the most by which a computed value may lie outside and still be on it, over the end's size. */
const LEEWAY = 1e-3;

export function* countInInterval(call: Call, interval: Interval): Task<number> {
  using counter = yield* Counter.of(call);
  const window = yield* windowOf(counter, interval);
  const side = (yield* doubtsOf(counter, interval, window)).indexOf(true);
  if (side < 0) return countOf(window);
  const within = Math.abs(window[side].at - interval[side]).toPrecision(2);
  const reason = `an eigenvalue is too near interval[${side}], which is ${interval[side]}: rounding errors of up to ${within} could put it on either side`;
  throw codedError('ERR_NO_CONVERGENCE', `${call.problem.caller} cannot count, as ${reason}. Move that end.`);
}

export function* pairsInInterval(call: Call, interval: Interval): Task<Outcome> {
  using counter = yield* Counter.of(call);
  const window = yield* windowOf(counter, interval);
  // At an end that is in doubt the computed values decide, which are more accurate than a count can be sure of.
  const doubts = yield* doubtsOf(counter, interval, window);
  const [least, most] = [-1, 1].map((side, i) => {
    const error = Math.min(4 * Number.EPSILON * counter.size, LEEWAY * Math.abs(interval[i]));
    return doubts[i] ? interval[i] + side * error : side * Infinity;
  });
  const choose = (values: number[]): number[] =>
    range(values.length).filter((j) => values[j] >= least && values[j] <= most);
  const outcome = (yield* isDenseQuicker(call, counter, window))
    ? yield* densePairs(call, window, choose)
    : yield* pairsIn(call, counter, [window], choose);
  const { pairs } = outcome;
  if (pairs) pairs.values = pairs.values.map(({ re }) => real(Math.min(Math.max(re, interval[0]), interval[1])));
  return outcome;
}

function* windowOf(counter: Counter, [a, b]: Interval): Task<Window> {
  const high = yield* counter.beside(b, 1);
  return [yield* counter.beside(a, -1), high];
}

/** Whether each end has a value too near it. An end that is all but 0, with 0 inside, is meant for null vectors. */
function* doubtsOf(counter: Counter, [a, b]: Interval, [low, high]: Window): Task<boolean[]> {
  const isZero = (end: number): boolean =>
    a <= 0 && b >= 0 && (end === 0 || (Number.isFinite(b - a) && Math.abs(end) < DOUBT * (b - a)));
  const isWide = (end: number, passed: number): boolean =>
    passed > DOUBT * Math.abs(end) && !(isZero(end) && passed >= Math.abs(end));
  return [
    isWide(a, a - low.at) && (yield* counter.beside(a, 1)).below > low.below,
    isWide(b, high.at - b) && (yield* counter.beside(b, -1)).below < high.below,
  ];
}

function* isDenseQuicker({ problem: { weight, space } }: Call, counter: Counter, window: Window): Task<boolean> {
  const { n, dtype } = space;
  const count = countOf(window);
  if (count === 0 || counter.pencil.buckling || weight?.definite === false) return false;
  const cost = yield* counter.estimate();
  const bySlices = Math.ceil(count / bestCount(cost, n)) * 2 * workOfFactoring(cost) + 2 * count * cost.bytes;
  return 3 * widthOf(dtype) ** 2 * n ** 3 < bySlices && 64 * widthOf(dtype) * n ** 2 < budget() - counter.reserved;
}

/** With a definite B, the counts are the positions of the values in the whole spectrum. */
function* densePairs(call: Call, [low, high]: Window, choose: (values: number[]) => number[]): Task<Outcome> {
  const { A, B, space } = call.problem;
  call.stats.method = 'dense';
  const options = { B: B && (yield* B.toDense(space.dtype)), index: [low.below, high.below - 1] as const };
  const { values, vectors } = yield* eighTask(yield* A.toDense(space.dtype), options);
  const chosen = choose(Array.from(values));
  const source = columns(vectors, space.dtype);
  const pairs = yield* checkedPairs(
    call,
    chosen.map((j) => real(values[j])),
    (j, x) => source(chosen[j], x),
  );
  return { end: 'complete', evidence: 'count', pairs: { ...pairs, errors: pairs.residuals } };
}
