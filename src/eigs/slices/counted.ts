// What inertia adds to any method for k values of a Hermitian problem: slices in its place when k is large, and a count
// as the evidence that no value is missing.
import { real } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/scalar.js';
import { levelsOf } from '../../operators/survey.js';
import { EigenpackError } from '../../runtime/errors.js';
import { mostBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { noCount } from '../../spectrum/options.js';
import { residualLimit, worst } from '../../spectrum/tolerances.js';
import { type Call, matricesOf, type Outcome, type Solver } from '../problem/call.js';
import { bracket } from './bracket.js';
import { Counter } from './counter.js';
import { Evidence } from './evidence.js';
import { pairsIn, workOfFactoring } from './slices.js';

/** Fewer values than this would hardly fill two slices, and one basis then spares the counts. */
const MANY = 64;

/** About how many factorizations it takes to find where the k values lie, and how many steps other methods take for each. */
const PROBES = { shifted: 4, regular: 12 };
const STEPS = 8;

/** A count is cheaper than a search by solves if its flops are below this many times the bytes of the factors. */
const CHEAP = 60;

/** Without a shift, the products after which the ordering of a sparse matrix costs little beside them. */
const LEAST_PRODUCTS = 1000;

/** The most by which the levels of a mesh overrate the work of its factorization. */
const OVERRATED = 10;

export function* counted(call: Call, solve: Solver): Task<Outcome> {
  const { problem, settings, stats } = call;
  const insists = settings.verify === 'count';
  if (!problem.hermitian || settings.radius || !(insists || matricesOf(problem))) return yield* solve(call);
  if (!problem.A.matrix || (problem.B && !problem.B.matrix)) throw noCount('an operator cannot be factored');
  using counter = new Lazy(call);
  if (yield* areSlicesQuicker(call, counter)) {
    const outcome = yield* unlessUncountable(bySlices(call, yield* counter.get()));
    if (outcome) return outcome;
  }
  if (!settings.verify) return yield* solve(call);

  let evidence: Evidence | undefined;
  let isProved = false;
  const outcome = yield* solve({
    ...call,
    *isComplete(values, reserved) {
      if (!insists && !(yield* isCountCheap(call, counter, reserved))) return undefined;
      (yield* counter.get()).reserved = reserved;
      evidence ??= new Evidence(yield* counter.get(), settings);
      const verdict = yield* unlessUncountable(evidence.isComplete(values, false));
      isProved = verdict === true;
      return verdict;
    },
  });
  const { end, pairs } = outcome;
  const isFull = pairs?.values.length === settings.selection.count && (end === 'complete' || end === 'unconfirmed');
  if (!pairs || !isFull || outcome.evidence === 'count') return outcome;
  if (!insists) {
    // The method may have gone on since, so the proof is gone through again. That takes no new count.
    const holds = isProved && evidence && (yield* unlessUncountable(evidence.isComplete(pairs.values, false)));
    return holds && end === 'complete' ? { ...outcome, evidence: 'count' } : outcome;
  }

  (yield* counter.get()).reserved = call.reserved + (pairs.vectors?.data.byteLength ?? 0);
  evidence ??= new Evidence(yield* counter.get(), settings);
  if (yield* evidence.isComplete(pairs.values, true)) return { ...outcome, end: 'complete', evidence: 'count' };
  stats.recoveries.push('slices');
  return (yield* bySlices(call, yield* counter.get())) ?? { ...outcome, end: 'unconfirmed' };
}

/** A counter that is made when it is first needed, since that takes a pass over the matrices. */
class Lazy implements Disposable {
  private counter?: Counter;

  constructor(private readonly call: Call) {}

  *get(): Task<Counter> {
    this.counter ??= yield* Counter.of(this.call);
    return this.counter;
  }

  [Symbol.dispose](): void {
    this.counter?.[Symbol.dispose]();
  }
}

/** Where counting is only an option, its failure leaves the other ways open. */
function* unlessUncountable<T>(work: Task<T>): Task<T | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (error instanceof EigenpackError && ['ERR_NO_CONVERGENCE', 'ERR_SINGULAR'].includes(error.code))
      return undefined;
    throw error;
  }
}

function* bySlices(call: Call, counter: Counter): Task<Outcome | undefined> {
  const { selection, tol } = call.settings;
  const windows = yield* bracket(counter, selection);
  const outcome =
    windows &&
    (yield* pairsIn(call, counter, windows, (values) => selection.choose(values.map(real)), selection.count));
  return outcome?.end === 'complete' && outcome.pairs && worst(outcome.pairs.errors) <= residualLimit(tol)
    ? outcome
    : undefined;
}

/** The operations of dense arithmetic that take as long as one product and its Gram–Schmidt, which wait for memory. */
function workOfStep({ problem: { A, B, space }, settings }: Call): number {
  const basis = 8 * widthOf(space.dtype) * space.n * Math.max(1.5 * settings.selection.count, 20);
  return 2 * ((A.matrix?.bytes ?? 0) + (B?.matrix?.bytes ?? 0) + 2 * basis);
}

/** Whether a factorization would plainly take far more than this work. Even the ordering of such a graph is slow. */
function* fillsIn({ problem: { A } }: Call, work: number): Task<boolean> {
  return A.matrix?.storage === 'sparse' && (yield* levelsOf(A.matrix)).work > OVERRATED * work;
}

function* areSlicesQuicker(call: Call, lazy: Lazy): Task<boolean> {
  const { problem, settings } = call;
  const { selection, method, ncv, v0, maxRestarts, preconditioner } = settings;
  const isFree = method === 'auto' && !(ncv || v0 || maxRestarts || preconditioner);
  if (selection.count < MANY || !isFree || !matricesOf(problem)) return false;
  // Without a shift, a singular B has infinite values at the ends of its spectrum.
  if (!problem.sigma && problem.B && !(problem.weight?.operand === problem.B && problem.weight.definite)) return false;
  const limit = (STEPS * selection.count * workOfStep(call)) / PROBES[problem.sigma ? 'shifted' : 'regular'];
  if (yield* fillsIn(call, limit)) return false;
  const counter = yield* lazy.get();
  const cost = yield* counter.estimate(limit);
  // The result and its copy, and a slice's basis.
  const vectors = 6 * 8 * widthOf(problem.space.dtype) * problem.space.n * selection.count;
  return workOfFactoring(cost) <= limit && call.reserved + vectors + counter.roomFor(cost) <= mostBytes();
}

/** Whether a count costs less than the search that it would replace, and needs no great amount of memory. */
function* isCountCheap(call: Call, lazy: Lazy, reserved: number): Task<boolean> {
  const { problem, stats } = call;
  const mayOrder = problem.A.matrix?.storage !== 'sparse' || stats.applications >= LEAST_PRODUCTS;
  if (!mayOrder && stats.factorizations === 0) return false;
  const counter = yield* lazy.get();
  // A method with a shift has the same sums in use, and so has paid for the ordering.
  const isShifted = counter.pencil.sums.isFactored;
  if (!mayOrder && !isShifted) return false;
  const search = (stats.applications * workOfStep(call)) / 4;
  if (!isShifted && (yield* fillsIn(call, search))) return false;
  const cost = yield* counter.estimate(isShifted ? Infinity : search);
  if (reserved + cost.bytes + counter.roomFor(cost) > mostBytes()) return false;
  return isShifted ? cost.flops <= CHEAP * cost.bytes : workOfFactoring(cost) <= search && cost.bytes <= reserved;
}
