// All the eigenvalues in a closed interval, and their number. A value within rounding errors of an end lies on it.
import { eighTask } from '../../dense/eigh.js';
import { columnOf } from '../../matrix/columns.js';
import { real } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/scalar.js';
import type { Factors } from '../../operators/factor.js';
import { copy, divide, dot, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { codedError } from '../../runtime/errors.js';
import { range } from '../../runtime/lists.js';
import { mostBytes } from '../../runtime/memory.js';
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

/** More values than this within rounding errors of 0 are computed only if a probe finds one that is not null. */
const MOST_UNPROBED = 64;

/** Each round of that probe favours such a value fourfold, which in all outweighs its share of a random vector. */
const PROBE_ROUNDS = 12;

/** A null vector's value is at most this times the entries that it meets, even if their rounding errors all add up. */
const NULL_ERROR = 4 * Number.EPSILON;

export function* countInInterval(call: Call, interval: Interval): Task<number> {
  using counter = yield* Counter.of(call);
  const window = yield* windowOf(counter, interval);
  const side = (yield* doubtsOf(counter, interval, window)).indexOf(true);
  if (side < 0) return countOf(window) - (yield* falseZeros(call, counter, interval, window, 1));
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
  const kept = countOf(window) - (yield* falseZeros(call, counter, interval, window, 1));
  const choose = (values: number[]): number[] =>
    range(Math.min(values.length, kept)).filter((j) => values[j] >= least && values[j] <= most);
  const outcome = (yield* isDenseQuicker(call, counter, window))
    ? yield* densePairs(call, window, choose)
    : yield* pairsIn(call, counter, [window], choose);
  const { pairs } = outcome;
  if (!pairs) return outcome;
  // A null vector of data with 15 digits must not be lost from [0, b], so one that seems false is kept, with its value.
  const isBelow = pairs.values[0]?.re < interval[0] - NULL_ERROR * counter.size;
  const negative = isBelow ? yield* falseZeros(call, counter, interval, window, -1) : 0;
  pairs.values = pairs.values.map((z, j) =>
    j < negative ? z : real(Math.min(Math.max(z.re, interval[0]), interval[1])),
  );
  return outcome;
}

function* windowOf(counter: Counter, [a, b]: Interval): Task<Window> {
  const high = yield* counter.beside(b, 1);
  return [yield* counter.beside(a, -1), high];
}

/** An end that is all but 0, with 0 inside, is meant for null vectors. Its mark has `passed` it by that much. */
function isZero([a, b]: Interval, end: number, passed: number): boolean {
  const isTiny = end === 0 || (Number.isFinite(b - a) && Math.abs(end) < DOUBT * (b - a));
  return a <= 0 && b >= 0 && isTiny && passed >= Math.abs(end);
}

/**
 * How many of the values that the window takes in beyond an end of 0 belong to no null vector. A fine mesh has its
 * lowest values too near 0 for any count to pass between, but their Rayleigh quotients are a hundred times as sharp.
 */
function* falseZeros(call: Call, counter: Counter, interval: Interval, window: Window, side: 1 | -1): Task<number> {
  const [end, outer] = side > 0 ? [interval[1], window[1]] : [interval[0], window[0]];
  if (counter.pencil.regularized || counter.pencil.buckling || !isZero(interval, end, side * (outer.at - end)))
    return 0;
  const near: Window = side > 0 ? [yield* counter.beside(0, -1), outer] : [outer, yield* counter.beside(0, 1)];
  if (countOf(near) === 0) return 0;
  if (countOf(near) > MOST_UNPROBED && (yield* isNullSpace(call, counter, outer.at))) return 0;
  const [{ reserved }, { method }] = [counter, call.stats];
  const quiet = {
    ...call,
    settings: { ...call.settings, report: undefined },
    output: { ...call.output, vectors: true },
  };
  const { end: ending, pairs } = yield* pairsIn(quiet, counter, [near], (values) => range(values.length));
  [counter.reserved, call.stats.method] = [reserved, method];
  if (ending !== 'complete' || !pairs?.vectors) {
    const reason = `the ${countOf(near)} eigenvalues within ${Math.abs(outer.at).toPrecision(2)} of 0 could not be told apart`;
    throw codedError('ERR_NO_CONVERGENCE', `${call.problem.caller} cannot count, as ${reason}. Move that end.`);
  }
  let count = 0;
  for (const [j, { re }] of [...pairs.values.entries()].sort(([i], [j]) => side * (j - i))) {
    if (!(side * (re - end) > (yield* nullErrorOf(call, counter, columnOf(pairs.vectors, j))))) break;
    count++;
  }
  return count;
}

/** The largest value that rounding errors can give x if it is a null vector. */
function* nullErrorOf({ problem: { B, space } }: Call, counter: Counter, x: Float64Array): Task<number> {
  const Bx = space.vector();
  yield* B ? B.map.apply(x, Bx) : copy(x, Bx);
  return NULL_ERROR * Math.max((yield* counter.pencil.A.magnitudeOfProduct(x)) / (yield* norm(Bx)), counter.size);
}

/**
 * Whether all the values that are nearer 0 than `pole` are null. It applies the filter t²(1 − t), for t = pole/(pole − λ),
 * to a random vector. That is about λ/pole beside 0 and next to nothing far off, so the largest of them comes to the fore.
 */
function* isNullSpace(call: Call, counter: Counter, pole: number): Task<boolean> {
  const { A, B, space } = call.problem;
  call.stats.factorizations++;
  using factors = yield* counter.pencil.sums.factor([1, -pole], counter.reserved);
  if (!factors) return false;
  const [x, y, Bx] = range(3).map(() => space.vector());
  const applyB = B ? B.map.apply : copy;
  function* applyT(from: Float64Array, to: Float64Array): Task<void> {
    yield* applyB(from, Bx);
    yield* (factors as Factors).apply(Bx, to);
    yield* divide(to, -1 / pole, to);
  }
  yield* fillRandom(x, call.settings.seed, 0);
  let growth = 0;
  for (const _ of range(PROBE_ROUNDS)) {
    yield* divide(x, yield* norm(x), x);
    yield* applyT(x, y);
    yield* subtractMultiple.float64(x, Float64Array.of(1), y);
    yield* applyT(x, y);
    yield* applyT(y, x);
    growth = yield* norm(x);
    if (growth === 0) return true;
  }
  // With exact null vectors, what is left is a far value.
  if (2 * growth * Math.abs(pole) < NULL_ERROR * counter.size) return true;
  yield* A.map.apply(x, y);
  yield* applyB(x, Bx);
  const quotient = (yield* dot.float64(x, y)).re / (yield* dot.float64(x, Bx)).re;
  return Math.abs(quotient) <= (yield* nullErrorOf(call, counter, x));
}

/** Whether each end has a value too near it. */
function* doubtsOf(counter: Counter, interval: Interval, [low, high]: Window): Task<boolean[]> {
  const [a, b] = interval;
  const isWide = (end: number, passed: number): boolean =>
    passed > DOUBT * Math.abs(end) && !isZero(interval, end, passed);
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
  return 3 * widthOf(dtype) ** 2 * n ** 3 < bySlices && 64 * widthOf(dtype) * n ** 2 < mostBytes() - counter.reserved;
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
