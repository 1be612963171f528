// The shifts of a search, each with its factorization of T(σ). A shift that hits an eigenvalue is moved, and the
// shifts and the scaling are corrected once the first Ritz values show the scale of the wanted eigenvalues.

import { abs, add, distance, div, isFiniteComplex, mul, real, scale } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination, type Factors } from '../../operators/factor.js';
import { codedError, describe } from '../../runtime/errors.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import { pause, type Task } from '../../runtime/task.js';
import { circle, inward, type Shape } from '../../spectrum/shapes.js';
import { placeShift } from '../../spectrum/shift.js';
import { asColumns, pack } from '../problem/table.js';
import { isResolved, type Ritz } from './decomposition.js';
import type { Linearization, Problem, Rule, ShiftedPencil } from './linearization.js';
import { type CorkStats, recover } from './options.js';
import type { Target } from './target.js';

const solveError = kernel<[terms: Handle[], weights: Float64Array, inverse: Handle], number>('cork.solveError');

/** A shift this much nearer to one eigenvalue than to the others costs them too many digits. */
const TOO_NEAR = 1e-5;
/** The fraction of the wanted set's size by which a shift is moved. It is not round, since eigenvalues often are. */
export const OFFSET = 0.0137;
/** The factor by which a shift that has failed is moved farther out. */
const RETREAT = 16;
/** Each correction starts the search again, so there must be an end to them. */
const MAX_CORRECTIONS = 5;
/** A Ritz value with a smaller estimate has the magnitude of an eigenvalue. */
export const CREDIBLE = 0.1;
/** Relative rounding errors above this, a tenth of the default tolerance, are worth a new scaling. */
const NOISY = 1e-11;
/** Factors with a reciprocal condition above this, some hundreds of ε, need no trial solve. */
const WELL_CONDITIONED = 1e-13;

export interface NativeRule {
  E: Matrix;
  G: Matrix;
  phi: Float64Array;
}

/** A shift that is ready for use. */
export class Pole {
  private converted?: { from: Rule; to: NativeRule };

  /** `factors` are those of the multiple of T(shift) in which term `pivot.term` has the weight 1 / `pivot.norm`. */
  constructor(
    readonly requested: Complex,
    readonly shift: Complex,
    readonly factors: Factors,
    readonly pivot: { term: number; norm: number },
    private readonly pencil: ShiftedPencil,
  ) {}

  rule(degree: number): NativeRule {
    const from = this.pencil.rule(degree);
    if (from !== this.converted?.from) {
      const inverse = div(real(1), scale(this.pencil.weights[this.pivot.term], this.pivot.norm));
      const E = from.E.map((row) => row.map((entry) => mul(entry, inverse)));
      this.converted = { from, to: { E: asColumns(E), G: asColumns(from.G), phi: pack(from.phi) } };
    }
    return this.converted.to;
  }
}

export class Shifts implements Disposable {
  /** Used in turn, one a step. A shift that is listed twice has one pole. */
  poles: Pole[] = [];
  linearization: Linearization;
  private corrections = 0;
  private isDisposed = false;
  /** Shifts that were nearer than this to the requested ones have failed. */
  private leastOffset = 0;
  /** The pencil is scaled for eigenvalues at this distance from the target's centres. */
  private radius: number;
  /** How often the shift has moved over the region, and the count of steps at the last move. */
  private moves = 0;
  private lastMove: number;

  private constructor(
    private readonly problem: Problem,
    private readonly sums: Combination,
    readonly stats: CorkStats,
    /** The memory that the rest of the search needs. */
    private reserved: number,
  ) {
    this.linearization = problem.linearization;
    this.radius = problem.radius ?? 1;
    this.lastMove = stats.applications;
  }

  static *of(problem: Problem, stats: CorkStats, reserved: number): Task<Shifts> {
    return new Shifts(problem, yield* Combination.of(problem.terms.n, problem.terms.matrices), stats, reserved);
  }

  private get bytes(): number {
    return [...new Set(this.poles)].reduce((sum, pole) => sum + pole.factors.bytes, 0);
  }

  /** Ensures that the rest of the search can have that much memory beside the factors. */
  reserve(bytes: number, what: string): void {
    this.reserved = Math.max(this.reserved, bytes);
    ensureBytes(bytes + this.bytes, what);
  }

  /** Replaces the shifts. */
  *use(shifts: Complex[]): Task<void> {
    this.release();
    for (const shift of shifts) yield* this.add(shift);
  }

  /** Adds a shift. Without `insist`, it gives up after one move, and returns whether T is well conditioned there. */
  *add(shift: Complex, insist = true): Task<boolean> {
    const known = this.poles.find(({ requested }) => distance(requested, shift) === 0);
    const pole = known ?? (yield* this.place(shift, 0, insist));
    if (pole) this.poles.push(pole);
    return pole !== undefined && pole.factors.rcond > WELL_CONDITIONED;
  }

  /** Puts a pole at `offset` from where it was requested. */
  *move(pole: Pole, offset: number): Task<void> {
    const moved = (yield* this.place(pole.requested, offset, true)) ?? pole;
    this.poles = this.poles.map((other) => (other === pole ? moved : other));
    pole.factors[Symbol.dispose]();
  }

  /**
   * Moves each shift much farther from where it was requested, and returns true, unless it is already well out among
   * the values that have been found, which spread over `extent`.
   */
  *retreat(extent: number): Task<boolean> {
    const { nudge, farthest = nudge / OFFSET } = this.problem;
    const offset = largest(this.poles.map(({ shift, requested }) => distance(shift, requested)));
    // Values that all lie within the first move are one cluster, and say nothing about the others.
    const [least, most] = extent > Math.max(offset, nudge) ? [OFFSET * extent, extent / 3] : [nudge, farthest];
    this.leastOffset = Math.min(Math.max(RETREAT * offset, least), most);
    if (!(this.leastOffset > 2 * offset)) return false;
    for (const pole of new Set(this.poles)) yield* this.move(pole, this.leastOffset);
    return true;
  }

  /** Moves the shifts or rescales the pencil if the Ritz values call for it. The search must then start again. */
  *correct(target: Target, values: Ritz[], wanted: Ritz[]): Task<boolean> {
    if (this.corrections === MAX_CORRECTIONS || this.moves > 0) return false;
    // The wanted eigenvalues spread at least as far as the credible Ritz values, and about as far as all k at most.
    const credible = wanted.filter((ritz) => ritz.estimate < CREDIBLE && isResolved(ritz));
    const all = wanted.length === target.k ? wanted : undefined;
    // In a region they spread no farther than it does, however far it is from the centres.
    const limit = target.region?.radius ?? Infinity;
    const least = target.k === undefined ? limit : Math.min(target.extent(credible), 2 * limit);
    const most = all?.every(isResolved) ? Math.min(target.extent(all), 2 * limit) : Infinity;
    let changed = false;
    for (const pole of new Set(this.poles)) {
      const offset = distance(pole.shift, pole.requested);
      const hit = values.some(({ value }) => distance(value, pole.shift) < TOO_NEAR * least);
      // Values that are all but equal to the requested shift give no scale to come back to.
      const noise = Math.max((TOO_NEAR / 10) * offset, target.last?.error ?? 0);
      const overshot = offset > most && most > noise && this.leastOffset === 0;
      if (!hit && !overshot) continue;
      yield* this.move(pole, (OFFSET + this.corrections / 100) * (hit ? least : most));
      changed = true;
    }
    const noisy = wanted.some(({ estimate, noise, span }) => estimate < CREDIBLE && noise > NOISY * span);
    changed ||= noisy && !target.region && this.rescale(target.centres, credible, all);
    this.corrections += Number(changed);
    return changed;
  }

  /**
   * Where the search has been slow for about as long as a factorization takes, moves the shift towards the point
   * that holds it up. It stops short of it, by less each time, since there may be an eigenvalue at that very point.
   */
  *moveTowards(region: Shape, point: Complex): Task<void> {
    const { applications } = this.stats;
    const stepsPerFactorization = this.problem.terms.n > 2000 ? 150 : 50;
    if (applications - this.lastMove < stepsPerFactorization) return;
    this.lastMove = applications;
    yield* this.use([inward(region, point, region.radius / 10 / 4 ** (this.moves++ % 3))]);
  }

  /** Scales for the geometric mean of the nearest and the farthest value. The factorizations stay valid. */
  private rescale(centres: Complex[], credible: Ritz[], all: Ritz[] | undefined): boolean {
    const mean = (values: Ritz[]): number => {
      const spans = values.map(({ span }) => span).sort((a, b) => a - b);
      return Math.sqrt(spans[0]) * Math.sqrt(spans[spans.length - 1]) || 0;
    };
    const radius = Math.max(Math.min(this.radius, all ? mean(all) : Infinity), mean(credible));
    const balanced = radius > 0 && this.linearization.balancedFor?.(centres.flatMap((z) => circle(z, radius, 3)));
    if (!balanced) return false;
    const renewed = new Map<Pole, Pole>();
    for (const pole of new Set(this.poles)) {
      const pencil = balanced.at(pole.shift);
      if (!pencil) return false;
      renewed.set(pole, new Pole(pole.requested, pole.shift, pole.factors, pole.pivot, pencil));
    }
    this.linearization = balanced;
    this.radius = radius;
    recover(this.stats, 'rescaled');
    this.poles = this.poles.map((pole) => renewed.get(pole) ?? pole);
    return true;
  }

  /** The factors of Σ weights[t]·Cₜ, which the caller owns, or undefined if there are none. */
  *factor(weights: Complex[]): Task<Factors | undefined> {
    if (!weights.every(isFiniteComplex)) return undefined;
    this.stats.factorizations++;
    return yield* this.sums.factor(weights, this.reserved + this.bytes);
  }

  private *place(requested: Complex, offset: number, insist: boolean): Task<Pole | undefined> {
    // The first move changes the last four digits of the shift at least.
    const step = Math.max(offset || this.problem.nudge, 1e-12 * abs(requested));
    const moves = { step, limit: insist ? Math.max(1e5 * step, this.problem.farthest ?? 0) : step, offAxis: true };
    const pole = yield* placeShift(add(requested, real(offset)), moves, (shift) => this.attempt(requested, shift));
    if (pole && distance(pole.shift, requested) > 0) recover(this.stats, 'moved-shift');
    if (pole || !insist) return pole;
    const where = `at the shift ${describe(requested)} and at points near it`;
    throw codedError('ERR_SINGULAR', `The problem is singular ${where}: its determinant may vanish everywhere`);
  }

  private *attempt(requested: Complex, shift: Complex): Task<Pole | undefined> {
    const { matrices, norms, n } = this.problem.terms;
    yield* pause();
    const pencil = this.linearization.at(shift);
    if (!pencil) return undefined;
    // Over its largest term, T is real more often, and neither overflows nor underflows.
    const term = cheapest(range(norms.length), (t) => -abs(pencil.weights[t]) * norms[t]);
    const pivot = { term, norm: 2 ** Math.floor(Math.log2(norms[term] || 1)) };
    const weights = pencil.weights.map((weight) => nearlyReal(div(weight, scale(pencil.weights[term], pivot.norm))));
    const factors = yield* this.factor(weights);
    if (!factors) return undefined;
    let sound = false;
    try {
      // A random vector has 1/√n of its length along a null vector, and a singular matrix loses that much of it.
      sound =
        factors.rcond > WELL_CONDITIONED || (yield* solveError(matrices, pack(weights), factors)) < 0.01 / Math.sqrt(n);
    } finally {
      if (!sound) factors[Symbol.dispose]();
    }
    return sound ? new Pole(requested, shift, factors, pivot, pencil) : undefined;
  }

  private release(): void {
    for (const pole of new Set(this.poles)) pole.factors[Symbol.dispose]();
    this.poles = [];
  }

  /** It may be called early as well, and the sums may have other owners. */
  [Symbol.dispose](): void {
    this.release();
    if (!this.isDisposed) this.sums[Symbol.dispose]();
    this.isDisposed = true;
  }
}

/** Drops an imaginary part that only rounding in complex nodes put there: real factors take a quarter of the work. */
function nearlyReal(z: Complex): Complex {
  return Math.abs(z.im) <= 1e-14 * Math.abs(z.re) ? real(z.re) : z;
}
