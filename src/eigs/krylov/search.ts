// One restarted iteration on the complement of the locked basis, for the wanted values that are not yet in it.
import { abs, real, ZERO } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Progress } from '../../spectrum/options.js';
import { type Selection, wholePairs } from '../../spectrum/selection.js';
import { residualLimit } from '../../spectrum/tolerances.js';
import { chooseGuards, Filter, type Guard, withPairs } from './confirm.js';
import { Engine, type Iteration, type Ritz } from './engine.js';
import { canStop, firstPause, NOISE_FACTOR, nextPause, PAUSING_CYCLES, settledCopies } from './pauses.js';
import { blockSizes, firstNcv, LEAST_NCV, sizesOf } from './sizes.js';
import { startBlock, startVector } from './start.js';
import { distanceTo, type WantedSet } from './wanted-set.js';

export interface SearchResult {
  /** The number of vectors that were locked. */
  added: number;
  /** Those whose vectors are waiting after the locked basis. */
  guards?: Guard[];
  /** A new start may cure a `breakdown` of the engine, and a larger basis a search that has `stalled`. */
  end: 'converged' | 'breakdown' | 'stalled' | 'limit' | 'moved';
}

/** The fewest cycles, of the usual size, after which a search is given up for lack of progress; fewer among ties. */
const PATIENCE = { usual: 200, amongTies: 20 };

/** The steps that show the wanted values roughly, and find those that a pole lies on. */
const trialSize = ({ count }: Selection): number => 2 * count + 4;

/** The copies of a value under the pole differ by rounding, and take a restart or two to tell apart. */
const TRIAL_CYCLES = 3;

/** `known` are the locked values. Once there are k of them, a value must lie in `wanted` to displace one. */
export function* search(
  iteration: Iteration,
  known: readonly Complex[],
  wanted: WantedSet | undefined,
  round: number,
  v0?: Matrix,
): Task<SearchResult> {
  const { call, transform, locked, selection, tol, maxRestarts } = iteration;
  const { seed, report, method, radius } = call.settings;
  // Showing a set to be empty takes a random start and the filter, which neither ARPACK nor the block engine reveals.
  const filter = wanted && !(v0 && round > 0) ? new Filter(wanted, locked.space) : undefined;
  const inBlocks = round === 0 && !filter ? blockSizes(iteration) : undefined;
  const isTrial =
    round === 0 && !wanted && transform.isProvisional && trialSize(selection) < (inBlocks ?? iteration).ncv;
  const block = isTrial ? undefined : inBlocks;
  iteration.width ??= block?.width;
  const start = yield* block && v0
    ? startBlock(iteration, block.width, v0)
    : startVector(iteration, 2 ** 30 + round, v0);
  // A search for missed values looks for few, and leaves room in memory for those that are locked.
  const isFull = known.length >= selection.count;
  const ncv = isFull
    ? Math.min(iteration.ncv, Math.max(iteration.ncv - selection.count, LEAST_NCV.shifted))
    : iteration.ncv;
  const most = isFull ? Math.min(selection.count, Math.max(1, Math.floor(ncv / 3))) : selection.count;
  const setup = {
    ncv: isTrial ? trialSize(selection) : ncv,
    firstNcv: block ? 0 : firstNcv(iteration, most, ncv),
    width: 1,
    ...block,
    wanted: most,
    seed: (seed + round) | 0,
    unwanted: iteration.unwanted ?? ZERO,
  };
  const byArpack = method === 'arpack' && !filter;
  using engine = yield* Engine.start(iteration, start, setup, byArpack);

  // A limit that the caller has set is the only one.
  const patience = call.settings.maxRestarts ?? (PATIENCE.usual * sizesOf(call).ncv) / iteration.ncv;
  const [earlier, trend] = [call.stats.restarts, new Trend()];
  const pause = isTrial ? undefined : firstPause(iteration, most, ncv);
  const pauseAfter = (ritz: Ritz, { order, targets }: Ranking): number | undefined =>
    pause && nextPause(iteration, ritz, targets.length > 0 ? targets : order.slice(0, 1));
  /** Runs a cycle to its end, or to a pause at which the search is done. */
  function* runCycle(restart: number[] | undefined, steps: number | undefined): Task<[Ritz, Ranking]> {
    for (let ritz = yield* engine.cycle(restart, steps); ; ) {
      const ranking = rank(iteration, known, wanted, ritz, most);
      filter?.record(ritz, ranking.order);
      if (ritz.room === 0 || canStop(iteration, ritz, ranking.targets, filter)) return [ritz, ranking];
      ritz = yield* engine.cycle(undefined, pauseAfter(ritz, ranking));
    }
  }

  let [ritz, ranking] = yield* runCycle(undefined, pause);
  if (round === 0 && !wanted && transform.preview) {
    const first = selection.best(ritz.values.map((theta) => transform.back(theta)));
    const exact = known.length === 0 ? underPole(iteration, ritz) : [];
    const coupling = largest(ranking.targets.map((i) => (ritz.couplings.at(i) ?? 0) / abs(ritz.values[i])));
    if (yield* transform.preview(first, coupling))
      return { added: exact.length && (yield* engine.lock(exact)), end: 'moved' };
  }
  for (let cycle = 1; ; cycle++) {
    const { values, estimates } = ritz;
    const errors = relativeErrors(ritz, tol);
    const { order, targets } = ranking;
    // Where residuals have stopped falling at the level of rounding, that is the accuracy that can be had.
    trend.record(targets.map((i) => estimates[i]));
    const copies = (i: number): number[] => settledCopies(iteration, ritz, i);
    const isConverged = (i: number): boolean =>
      errors[i] <= tol ||
      copies(i).length > 0 ||
      (trend.isFlat && estimates[i] <= NOISE_FACTOR * transform.noise(values[i]));
    const converged = targets.filter(isConverged);
    if (report) yield* report(progress(iteration, known, ritz, errors));

    let end: SearchResult['end'] | undefined;
    if (ritz.room > 0) end = 'converged';
    else if (targets.length > 0) {
      if (converged.length === targets.length) end = 'converged';
      // The caller would rather shrink a crowded disk than wait for its values.
      else if (radius && !isFull && targets.length >= most) end = 'limit';
      else if (isTrial && cycle >= TRIAL_CYCLES) return { added: 0, end: 'moved' };
      else if (cycle > patience && trend.hasStalled) end = 'stalled';
    } else if (filter) {
      const share = filter.progress(ritz, (i) => (isConverged(i) ? copies(i) : undefined), cycle === maxRestarts);
      const isSlow = (least: number): boolean => cycle > least && share !== undefined && share < cycle / maxRestarts;
      const leaders = (): Complex[] => order.filter(isConverged).map((i) => transform.back(values[i]));
      if (share !== undefined && share >= 1) end = 'converged';
      else if (isFull && isSlow(PATIENCE.amongTies) && hasTies(iteration, known, leaders())) end = 'stalled';
      else if (isSlow(Math.max(PATIENCE.usual, 4 * earlier))) end = 'limit';
    } else if (wanted) end = 'breakdown';
    const isLast = !end && (cycle >= maxRestarts || (call.shouldYield && (yield* call.shouldYield(cycle))));
    end ??= isLast ? 'limit' : ritz.exhausted ? 'breakdown' : undefined;
    if (end) {
      iteration.unwanted ??= unwantedPoint(iteration, ritz);
      const isWhole = (round === 0 || locked.size === 0) && locked.size + converged.length === selection.count;
      const guards = isWhole && !byArpack ? chooseGuards(iteration, ritz, order, converged.length) : [];
      const pairs = converged.map((i) => ({ theta: values[i], residual: estimates[i] }));
      iteration.invariance = withPairs(iteration.invariance, pairs);
      const added = yield* engine.lock(
        converged,
        guards.map(({ index }) => index),
      );
      return { added, end, guards: added === converged.length ? guards : [] };
    }
    [ritz, ranking] = yield* runCycle(order, cycle < PAUSING_CYCLES ? pauseAfter(ritz, ranking) : undefined);
  }
}

/** A Ritz vector errs by ε times the largest θ over its own, so one below this share of it has lost too many digits. */
const DOMINANT = 0.01;

/**
 * The Ritz values of a first cycle that the pole lies on, if they leave something to search for. Their vectors are
 * exact, and the copies of a value come a step apart, where a search from another pole waits a cycle or two for each.
 */
function underPole({ transform, selection }: Iteration, { values, estimates }: Ritz): number[] {
  const least = DOMINANT * largest(values.map(abs));
  const exact = range(values.length).filter((i) => {
    const size = abs(values[i]);
    return size >= least && estimates[i] <= Number.EPSILON * size && transform.isAtShift?.(transform.back(values[i]));
  });
  return exact.length < selection.count ? exact : [];
}

/** Follows the geometric mean of the targets' residuals from cycle to cycle. */
class Trend {
  private cycles = 0;
  private least = Infinity;
  private lastHalved = 0;
  private settled = 0;

  record(estimates: number[]): void {
    this.cycles++;
    // The engine sets a residual to zero once it is negligible.
    const open = estimates.filter((estimate) => estimate > 0);
    const mean = open.reduce((sum, estimate) => sum + Math.log2(estimate), 0) / open.length;
    const settled = estimates.length - open.length;
    if (!(mean < this.least - 1 || settled > this.settled)) return;
    [this.least, this.lastHalved, this.settled] = [mean, this.cycles, Math.max(settled, this.settled)];
  }

  /** Whether it has not halved in the last fifth of the search. A converging one does so some fifty times in all. */
  get isFlat(): boolean {
    return this.cycles - this.lastHalved >= Math.max(2, this.cycles / 5);
  }

  /** Whether it has not halved in the last three quarters. Even at its slowest, Lanczos does better. */
  get hasStalled(): boolean {
    return this.cycles > 4 * this.lastHalved;
  }
}

/**
 * Whether several different values are known to lie on the edge of the wanted set, as the roots of unity of a periodic
 * Markov chain do. There may then be more of them than the basis can hold, and the filter cannot grow beside those.
 */
function hasTies({ selection, hermitian, tol }: Iteration, known: readonly Complex[], others: Complex[]): boolean {
  const [edge] = selection.best(known).slice(-1);
  const [merit] = selection.ends;
  const width = residualLimit(tol) * abs(edge);
  const differs = ({ re, im }: Complex): boolean => Math.hypot(re - edge.re, Math.abs(im) - Math.abs(edge.im)) > width;
  return !hermitian && [...known, ...others].some((z) => differs(z) && Math.abs(merit(z) - merit(edge)) <= width);
}

/** Each estimate over its Ritz value, but for a value near zero over the size at which `tol` means rounding error. */
function relativeErrors({ values, estimates }: Ritz, tol: number): Float64Array {
  const sizes = values.map(abs);
  const least = (Number.EPSILON / tol) * largest(sizes);
  return estimates.map((estimate, i) => estimate && estimate / Math.max(sizes[i], least));
}

/** Of the Ritz values. The targets are the leading ones that would be wanted along with those already known. */
interface Ranking {
  order: number[];
  targets: number[];
}

function rank(
  { transform, selection, hermitian, locked }: Iteration,
  known: readonly Complex[],
  wanted: WantedSet | undefined,
  { values }: Ritz,
  most: number,
): Ranking {
  const merged = selection.order([...known, ...values.map((theta) => transform.back(theta))]);
  const own = (indices: number[]): number[] => indices.map((i) => i - known.length).filter((i) => i >= 0);
  const order = own(merged);
  const leading = own(merged.slice(0, selection.count)).filter((i) => !wanted || distanceTo(wanted, values[i]) < 0);
  if (hermitian || locked.space.dtype === 'complex128') return { order, targets: leading.slice(0, most) };
  return { order, targets: wholePairs(order, Math.min(leading.length, most), values) };
}

function unwantedPoint({ locked, transform, selection }: Iteration, { values }: Ritz): Complex | undefined {
  const complex = locked.space.dtype === 'complex128';
  const points = complex ? values : values.map((theta) => real(selection.criterion === 'SM' ? abs(theta) : theta.re));
  return points[selection.order(points.map((theta) => transform.back(theta)))[points.length - 1]];
}

function progress(
  { call, transform, tol }: Iteration,
  known: readonly Complex[],
  ritz: Ritz,
  errors: Float64Array,
): Progress {
  const { selection } = call.settings;
  const values = [...known, ...ritz.values.map((theta) => transform.back(theta))];
  const chosen = selection.choose(values);
  const estimates = Float64Array.from(chosen, (i) => (i < known.length ? tol : errors[i - known.length]));
  return {
    restarts: call.stats.restarts,
    converged: estimates.filter((estimate) => estimate <= tol).length,
    wanted: selection.count,
    values: chosen.map((i) => values[i]),
    estimates,
  };
}
