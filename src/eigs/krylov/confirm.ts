// Two ways to show that no eigenvalue outside the locked basis beats the kth value. Each bounds from below, all over the
// wanted set, the filter p of an iteration from a random vector: see spectrum/completeness.ts.
import { abs, add, distance, real, ZERO } from '../../matrix/complex.js';
import { type Complex, widthOf } from '../../matrix/scalar.js';
import { isProduct } from '../../operators/native-matrix.js';
import type { Space } from '../../operators/vectors.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { growthNeeded } from '../../spectrum/completeness.js';
import type { Projection } from '../problem/pairs.js';
import { blurAt } from './blur.js';
import { type Invariance, type Iteration, Probe, type Ritz } from './engine.js';
import { bytesOf, LEAST_NCV, mostGuards } from './sizes.js';
import { startVector } from './start.js';
import { distanceTo, nearestEdges, type WantedSet } from './wanted-set.js';

/** The rounding errors of an iteration's values, in units of ε times the largest θ and the problem's scale, and of one step. */
const ROUNDING = { iteration: 256, problem: 8, step: 16 };

/** The error that the iteration leaves to `edge`, one of these θ. */
function thetaError(tol: number, edge: Complex, thetas: readonly Complex[]): number {
  return Math.max((tol / 10) * abs(edge), ROUNDING.iteration * Number.EPSILON * largest(thetas.map(abs)));
}

/** The error of the least wanted of the locked values. Others that are as near it tie with it, and any of them will do. */
function tieWidth(iteration: Iteration, { values, thetas }: Projection, scale: number): number {
  const { transform, selection, tol } = iteration;
  const edge = thetas[selection.choose(values).at(-1) as number];
  const error = Math.max(thetaError(tol, edge, thetas), blurAt(iteration, edge)?.radius ?? 0);
  return error / transform.slope(edge) + ROUNDING.problem * Number.EPSILON * scale;
}

/**
 * Where a value would displace a locked one, and not merely tie with it, or undefined if there is room for any value.
 * `scale` is that of `edgeScale`.
 */
export function wantedSet(
  iteration: Iteration,
  projection: Projection | undefined,
  scale: number,
): WantedSet | undefined {
  const { call, transform, selection, hermitian } = iteration;
  const { sigma } = call.problem;
  const { radius } = call.settings;
  if (!projection || projection.values.length < selection.count) {
    return sigma && radius ? transform.beyond(selection, [add(sigma, real(radius))], 0, hermitian) : undefined;
  }
  const [best, width] = [selection.best(projection.values), tieWidth(iteration, projection, scale)];
  if (selection.ends[0](best[best.length - 1]) + width >= (call.problem.bound ?? Infinity)) return [];
  return transform.beyond(selection, best, width, hermitian);
}

/**
 * A Ritz pair just beyond the wanted ones of a Hermitian problem, which has nearly converged along with them.
 *
 * The probe is slow when the next value is near the kth, so it works on the complement of the guards too. Let OP be
 * [Θ Rᴴ; R C] on the guards and the rest, and let the wanted values be those above z. There are none if z − OP is positive
 * definite, which it is if z − Θ and the Schur complement z − C − R (z − Θ)⁻¹ Rᴴ are. The last term has a norm of at most
 * γ = Σ ‖rᵢ‖² / (z − θᵢ). So it is enough that C has no value above z − γ.
 */
export interface Guard {
  /** Its place among the Ritz values. */
  index: number;
  theta: Complex;
  residual: number;
  tight: boolean;
}

/** That of an empty basis, if products are Hermitian to rounding and the engine's estimates bound the residuals. */
export function emptyInvariance({ call, transform, op, hermitian }: Iteration): Invariance | undefined {
  const { B, sigma } = call.problem;
  if (!hermitian || B || sigma || !op.chain?.stages.every(isProduct) || call.settings.method === 'arpack')
    return undefined;
  return { low: Infinity, high: -Infinity, residual: ROUNDING.iteration * transform.noise(ZERO) };
}

/** That of a basis with some more Ritz vectors. It also holds for any Ritz vectors that are then taken from that basis. */
export function withPairs(
  invariance: Invariance | undefined,
  pairs: Array<{ theta: Complex; residual: number }>,
): Invariance | undefined {
  if (!invariance) return undefined;
  // Vectors of different searches are coupled by their residuals, which moves the values by no more.
  return pairs.reduce(
    ({ low, high, residual }, pair) => ({
      low: Math.min(low, pair.theta.re) - pair.residual,
      high: Math.max(high, pair.theta.re) + pair.residual,
      residual: Math.hypot(residual, pair.residual),
    }),
    invariance,
  );
}

/** The cost of a probe's step in vectors read: for each recurrence, for each locked vector, and a guess for JavaScript. */
const STEP_READS = { recurrence: 8, locked: 2, userOperator: 100 };

/** About the factor by which a step raises the probe's bound on its part along the locked basis. */
const DRIFT_GROWTH = 4;

/** About the share of its steps at which a probe takes out the locked basis: see native/krylov/probe.h. */
function deflatingShare(invariance: Invariance | undefined, noise: number): number {
  if (!invariance) return 1;
  const room = (ROUNDING.step * noise ** 2) / Number.EPSILON / invariance.residual ** 2;
  return 1 / Math.min(Math.max(Math.log(room) / Math.log(DRIFT_GROWTH), 1), 8);
}

/** Guards take memory, so they must cut the probe's work to this share. */
const WORTH_MEMORY = 0.75;

/** Guards that are this near to orthonormal change C by less than its values' errors. */
const GUARD_SLACK = ROUNDING.iteration * Number.EPSILON;

/**
 * The guards of a search that has completed the wanted values with `found` of its own. γ stays within half the gap to the
 * next value, and for the `tight` ones within half a tie. Each adds to the cost of a step, so they are taken only as far
 * as they shorten the probe.
 */
export function chooseGuards(
  iteration: Iteration,
  { values, estimates }: Ritz,
  order: number[],
  found: number,
): Guard[] {
  const { call, transform, selection, hermitian, tol } = iteration;
  if (!hermitian || !call.settings.verify) return [];
  const best = order.slice(0, found).map((i) => values[i]);
  const tie = thetaError(tol, best[best.length - 1], best);
  const beyond = transform.beyond(
    selection,
    best.map((theta) => transform.back(theta)),
    0,
    true,
  );
  const guards: Guard[] = [];
  let [gamma, nearest] = [0, Infinity];
  for (const index of order.slice(found, found + mostGuards(selection))) {
    const [theta, residual] = [values[index], estimates[index]];
    const gap = Math.max(distanceTo(beyond, theta), 0) + tie;
    [gamma, nearest] = [gamma + residual ** 2 / gap, Math.min(nearest, gap)];
    if (!(gamma <= nearest / 2)) break;
    guards.push({ index, theta, residual, tight: gamma <= tie / 2 });
  }
  const {
    op,
    locked: { space },
    width = 1,
  } = iteration;
  const product = op.chain ? bytesOf(op.chain).read / (8 * widthOf(space.dtype) * space.n) : STEP_READS.userOperator;
  const work = (count: number): number => {
    // An eigenvalue lies within its residual of the next Ritz value, and may be that much nearer.
    const next = order[found + count] ?? order[order.length - 1];
    const pairs = order.slice(0, found + count).map((i) => ({ theta: values[i], residual: estimates[i] }));
    const share = deflatingShare(withPairs(iteration.invariance, pairs), transform.noise(ZERO));
    const step = product + STEP_READS.recurrence * width + STEP_READS.locked * share * pairs.length;
    return step / Math.sqrt(Math.max(distanceTo(beyond, values[next]) - estimates[next], 0) + tie);
  };
  const count = cheapest(range(guards.length + 1), work);
  return work(count) < WORTH_MEMORY * work(0) ? guards.slice(0, count) : [];
}

/** The set that C must have no value in, if the set is made of half-lines and the guards lie outside it. */
function widened(wanted: WantedSet, guards: Guard[]): WantedSet | undefined {
  const isHalfLine = (piece: WantedSet[0]): boolean =>
    piece(real(Number.MAX_VALUE)) < 0 || piece(real(-Number.MAX_VALUE)) < 0;
  if (!wanted.every((piece) => isHalfLine(piece) && guards.every(({ theta }) => piece(theta) > 0))) return undefined;
  return wanted.map((piece) => {
    const gamma = guards.reduce((sum, { theta, residual }) => sum + residual ** 2 / piece(theta), 0);
    return (theta) => piece(theta) - gamma;
  });
}

/** Whether a probe shows the set to be empty. The vectors of the `guards` are waiting after the locked basis. */
export function* provesEmpty(
  iteration: Iteration,
  wanted: WantedSet,
  round: number,
  guards: Guard[] = [],
): Task<boolean> {
  if (wanted.length === 0) return true;
  const { locked } = iteration;
  const { size } = locked;
  if (guards.length === 0 || !widened(wanted, guards) || !(yield* locked.adopt(guards.length, GUARD_SLACK))) {
    return yield* probeGrows(iteration, wanted, round, 1);
  }
  // An unseen copy of the kth value lies within γ of the set. It ties, and passes a second probe with fewer guards.
  const tight = guards.filter((guard) => guard.tight);
  const attempts = tight.length < guards.length ? [guards, tight] : [guards];
  let isEmpty = false;
  for (const some of attempts) {
    yield* locked.truncate(size + some.length);
    const guarded = { ...iteration, invariance: withPairs(iteration.invariance, some) };
    isEmpty ||= yield* probeGrows(guarded, widened(wanted, some) as WantedSet, round, attempts.length);
  }
  yield* locked.truncate(size);
  return isEmpty;
}

/** The steps over which a probe's pace is measured. Its ratios swing from one step to the next. */
const PACE_STEPS = 4;

/** About the solves in which a search shows the set to be empty: a cycle and a restart. */
const SEARCH_SOLVES = 1.5 * LEAST_NCV.shifted;

/** Whether a probe, which has had these growths step by step, is further from its goal than a search would be. */
function isOutpaced(growths: number[], needed: number): boolean {
  if (growths.length <= PACE_STEPS) return false;
  const [before, now] = [growths[growths.length - 1 - PACE_STEPS], growths[growths.length - 1]];
  return (SEARCH_SOLVES * (now - before)) / PACE_STEPS < needed - now;
}

/** A probe is judged once it has had these steps and this share of its own. Its pace may yet rise by this factor. */
const HOPE = { steps: 32, share: 1 / 8, speedup: 2 };

/** Whether the pace of the later half of its steps falls short of the goal in those that are left, as it does among ties. */
function isHopeless(growths: number[], needed: number, maxSteps: number): boolean {
  const steps = growths.length - 1;
  if (steps < Math.max(HOPE.steps, HOPE.share * maxSteps)) return false;
  const pace = (growths[steps] - growths[steps >> 1]) / (steps / 2);
  return HOPE.speedup * pace * (maxSteps - steps) < needed - growths[steps];
}

/**
 * The cheap way: a three-term recurrence v(j) = p_j(OP) v(0), which keeps no basis. The ratio ρ(j) = |p_(j+1)/p_j| is at
 * least (d − |γ(j)|/ρ(j−1))/β(j), where d is the distance from α(j) to the set. For a Hermitian OP this is the Sturm
 * recurrence at the set's edge, and so is sharp. Where OP takes a block, several recurrences need half the steps of one.
 */
function* probeGrows(iteration: Iteration, wanted: WantedSet, round: number, attempts: number): Task<boolean> {
  const { call, hermitian, locked, width = 1 } = iteration;
  // The attempts share the risk.
  const needed = growthNeeded(locked.space.n, locked.space.dtype, width) + Math.log(attempts) / width;
  // Lanczos always decides in the end, in about as many steps as the search took. Off the real line the bound may never
  // become large, so fewer steps are spent on it.
  const spent = (call.stats.applications - iteration.firstApplication) / width;
  const maxSteps = hermitian ? 100 + 3 * spent : 10 + spent / 2;
  // Beside a solve the basis of a search costs little, and off the real line its filter grows faster.
  const mayYield = !hermitian && call.problem.sigma !== undefined;
  const growths = [0];
  let open = range(width).flatMap((column) => wanted.map((distance) => ({ column, distance, ratio: 1, growth: 0 })));
  using probe = yield* Probe.start(
    iteration,
    yield* startVector(iteration, -2 - round),
    width,
    (call.settings.seed + round) | 0,
  );
  for (let steps = 0; open.length > 0; ) {
    const { alpha, gamma, beta } = yield* probe.advance();
    for (let first = 0; first < beta.length; first += width, steps++) {
      for (const piece of open) {
        const j = first + piece.column;
        const excess = piece.distance(alpha[j]) - abs(gamma[j]) / piece.ratio;
        if (!(excess > 0)) return false;
        // A step that leaves only rounding error has found an invariant subspace, which holds all that v(0) has a share of.
        const isInvariant = beta[j] <= ROUNDING.step * Number.EPSILON * (abs(alpha[j]) + abs(gamma[j]));
        piece.ratio = isInvariant ? Infinity : excess / beta[j];
        piece.growth += Math.log(piece.ratio);
      }
      open = open.filter(({ growth }) => growth < needed);
      if (!hermitian) growths.push(Math.min(needed, ...open.map(({ growth }) => growth)));
    }
    if (beta.length === 0 || steps > maxSteps) break;
    if (mayYield ? isOutpaced(growths, needed) : isHopeless(growths, needed, maxSteps)) break;
  }
  return open.length === 0;
}

/** For a Ritz value that has converged, the others that are copies of it. */
type Converged = (i: number) => number[] | undefined;

/** The most discarded values whose nearest points on the edge are examined. */
const SAMPLES = 64;

/**
 * The general way: the filter of a restarted iteration. Its zeros are the Ritz values that restarts discarded and the
 * present ones, and its divisor is the product of the steps' norms. That the best Ritz value has converged makes it
 * large near that value alone: where the spectrum runs along the edge of the wanted set, as a lightly damped system's
 * does under 'LR', its ends converge long before a better value in its middle shows. So |p| is measured all along it.
 */
export class Filter {
  private readonly discarded: Complex[] = [];
  private ranked: Complex[] = [];
  private isPaused = false;
  /** The logarithm of the divisor, and the part of it that is from earlier cycles. */
  private logDivisor = 0;
  private logEarlier = 0;
  private cycles = 0;
  private lastMeasured = 0;

  constructor(
    private readonly wanted: WantedSet,
    private readonly space: Space,
  ) {}

  /** Takes in a cycle, or as much of it as has run, with the order that the next restart will be given. */
  record({ values, kept, logNorms, room }: Ritz, order: number[]): void {
    if (!this.isPaused) {
      for (const value of this.ranked.slice(kept)) this.discarded.push(value);
      this.logEarlier = this.logDivisor;
      this.cycles++;
    }
    this.ranked = order.map((i) => values[i]);
    this.logDivisor = this.logEarlier + logNorms;
    this.isPaused = room > 0;
  }

  /** How much of the growth that shows the set to be empty it has, or undefined if it is too soon to measure again. */
  progress({ values }: Ritz, converged: Converged, isDue: boolean): number | undefined {
    // An invariant subspace holds every value that the start vector has a share of.
    if (this.logDivisor === -Infinity) return 1;
    // A measurement takes longer as the degree grows, so they are spaced out.
    if (!isDue && this.cycles < 1.05 * this.lastMeasured) return undefined;
    if (!this.isPaused) this.lastMeasured = this.cycles;
    return this.leastGrowth(values, converged) / growthNeeded(this.space.n, this.space.dtype);
  }

  /** The least of log|p| on the parts of the set's edge that face the spectrum. */
  private leastGrowth(values: readonly Complex[], converged: Converged): number {
    const step = Math.ceil(this.discarded.length / SAMPLES);
    const sources = [...values, ...this.discarded.filter((_, i) => i % step === 0)];
    // A converged value may tie, and lie on the edge. Its own residual speaks for what is nearer than the next value.
    const floors = values.map((value, i) => {
      const copies = converged(i);
      return copies ? gap(value, values, [i, ...copies]) : 0;
    });
    const growth = (z: Complex): number =>
      values.reduce((sum, value, i) => sum + Math.log(Math.max(distance(z, value), floors[i])), 0) +
      this.discarded.reduce((sum, value) => sum + Math.log((z.re - value.re) ** 2 + (z.im - value.im) ** 2), 0) / 2;
    const edge = sources.flatMap((source) => nearestEdges(this.wanted, source));
    return edge.reduce((least, z) => Math.min(least, growth(z)), Infinity) - this.logDivisor;
  }
}

function gap(value: Complex, values: readonly Complex[], ignored: number[]): number {
  return values.reduce(
    (least, other, j) => (ignored.includes(j) ? least : Math.min(least, distance(value, other))),
    Infinity,
  );
}
