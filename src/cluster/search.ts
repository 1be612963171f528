// Searches by SLEPc with one operator. What converges is locked, and further searches from new random vectors in the
// complement find the copies and other values that the first one missed.
import { decompose, type Projection } from '../eigs/problem/pairs.js';
import { abs, add, distance, div, real, scale, sub, ZERO } from '../matrix/complex.js';
import { Matrix } from '../matrix/dense.js';
import type { Complex, DType } from '../matrix/scalar.js';
import { largest } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { growthNeeded } from '../spectrum/completeness.js';
import type { Settings } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { residualGoal, SLACK } from '../spectrum/tolerances.js';
import type { Job } from './job.js';
import type { ClusterStats } from './types.js';

/** In the order of worker/worker.h and worker/search.c. */
const MODES = ['plain', 'condensed', 'inverse', 'gram', 'gramInverse'] as const;
const CRITERIA = ['LM', 'LR', 'SR', 'LI', 'SI', 'BI', 'nearest'];

/** The residual that stands for machine precision. */
const FINEST_TOL = 1e-14;
/** A search for missed values goes at least this far, since a loose one may stop before they emerge. */
const PROBE_TOL = 1e-8;
/** The widest span of transformed values that one search is asked to resolve. */
const RANGE = 1e6;
/** An unconverged value whose residual is this many times its distance from the wanted region may hide one in it. */
const HIDING_RATIO = 20;

/** What a search needs to know of the problem that the ranks hold. */
export interface Remote {
  job: Job;
  n: number;
  dtype: DType;
  stats: ClusterStats;
  hermitian: boolean;
  /** The inner product: 0 for the plain one, 1 for that of B, and 2 for that of A. */
  weight: number;
  /** The ranks' eigenvalues are the user's over this. */
  unit: number;
  size: number;
}

export interface Ritz {
  /** The eigenvalue of the operator, and the problem's that it stands for. */
  theta: Complex;
  value: Complex;
  /** Its residual, relative as `tol` is and in the units of `theta`. */
  estimate: number;
  residual: number;
  /** About how far that leaves `value` in doubt. */
  doubt: number;
}

/** `swamped`: the pole is so near an eigenvalue that the other wanted ones are lost in its rounding errors. */
export type End = 'complete' | 'unconfirmed' | 'incomplete' | 'swamped';

export interface Limits {
  cycles: number;
  mayMove?: boolean;
  /** Whether these values are known to hold all the wanted ones. */
  isEnough?: (values: Complex[]) => boolean;
}

export class Search {
  readonly locked: Complex[] = [];
  /** The Ritz values of the last cycle that were not locked. */
  rest: Ritz[] = [];
  private readonly tol: number;
  private seeds = 0;

  private constructor(
    private readonly remote: Remote,
    private readonly settings: Settings,
    private readonly mode: (typeof MODES)[number],
    readonly pole?: Complex,
  ) {
    this.tol = Math.max(settings.tol / SLACK, FINEST_TOL);
  }

  /** With a pole the ranks must hold the factors for it. */
  static *begin(remote: Remote, settings: Settings, mode: (typeof MODES)[number], pole?: Complex): Task<Search> {
    yield* remote.job.ask('begin', [MODES.indexOf(mode), remote.hermitian, remote.weight]);
    return new Search(remote, settings, mode, pole);
  }

  back(theta: Complex): Complex {
    if (!this.pole) return scale(theta, this.remote.unit);
    return abs(theta) === 0 ? real(Infinity) : add(this.pole, div(real(this.remote.unit), theta));
  }

  /** Locks the wanted values of one end of the spectrum, or those nearest a point. */
  *converge(wanted: Selection, limits: Limits): Task<End> {
    const selection = this.remote.dtype === 'float64' ? wanted.inRealArithmetic() : wanted;
    const [{ count }, [merit]] = [selection, selection.ends];
    const isSwamped = (): boolean => Boolean(limits.mayMove) && this.isSwamped(selection);
    for (let missing = count; missing > 0; ) {
      const { added, isCutShort } = yield* this.run(selection, missing, limits.cycles, this.tol, limits.mayMove);
      if (isSwamped() || (isCutShort && limits.mayMove)) return 'swamped';
      // Singular values of very different sizes come in stages.
      if (added.length < missing && !(isCutShort && added.length > 0)) return 'incomplete';
      missing -= added.length;
    }
    for (let ask = 1, cycles = 2; this.settings.verify && !limits.isEnough?.(this.locked); ) {
      const last = selection.best(this.locked)[count - 1];
      const bar = merit(last) + this.margin(last);
      const allowed = Math.min(cycles, limits.cycles);
      const { added, isCutShort } = yield* this.run(selection, ask, allowed, Math.min(this.tol, PROBE_TOL));
      // With a singular B there may be no finite value left.
      if (isCutShort && added.length + this.rest.length === 0) break;
      if (isSwamped()) return 'swamped';
      const gained = added.filter((value) => merit(value) > bar).length;
      if (gained > 0) {
        [ask, cycles] = [Math.min(count, 2 * gained), limits.cycles];
        continue;
      }
      const needed = added.length > 0 ? 0 : this.cyclesToClear(selection, last);
      if (needed <= allowed) return this.mayHide(selection, bar) ? 'unconfirmed' : 'complete';
      if (allowed === limits.cycles) return 'unconfirmed';
      cycles = Math.max(2 * cycles, Math.ceil(needed));
    }
    return 'complete';
  }

  /** The eigenpairs of the operator on the locked basis. */
  *project(): Task<Projection> {
    const { job, dtype, hermitian, stats } = this.remote;
    const [order, data] = [this.locked.length, Float64Array.from(yield* job.ask('project'))];
    stats.applications += order;
    return yield* decompose(new Matrix({ rows: order, cols: order, dtype, data }), this, hermitian);
  }

  /** The distances from the pole to the nearest value, and to the farthest of those that seem to be wanted. */
  reach(selection: Selection): { near: number; far: number } {
    const values = selection.best([...this.locked, ...this.rest.map(({ value }) => value)]);
    const distances = values.map((value) => distance(value, this.pole ?? ZERO));
    return { near: distances.reduce((a, b) => Math.min(a, b), Infinity), far: largest(distances) };
  }

  private isSwamped(selection: Selection): boolean {
    const { near, far } = this.reach(selection);
    return Number.EPSILON * far > residualGoal(this.settings.tol / 100) * near;
  }

  /** The rounding error of a value. The square of a singular value has less near zero. */
  private noise(value: Complex): number {
    const { size } = this.remote;
    const isSquare = this.mode === 'gramInverse';
    return Number.EPSILON * (isSquare ? Math.sqrt(size * abs(value)) + Number.EPSILON * size : size);
  }

  /** Values within this of one another tie. */
  private margin(value: Complex): number {
    const share = Math.max(this.settings.tol / 10, SLACK * FINEST_TOL);
    return share * distance(value, this.pole ?? ZERO) + SLACK * this.noise(value);
  }

  private basisSize(count: number): number {
    const { n, hermitian } = this.remote;
    const usual = Math.max(2 * count + 4, this.pole ? 20 : hermitian ? 30 : 40);
    return Math.min(Math.max(this.settings.ncv ?? usual, count + 2), n - this.locked.length);
  }

  /**
   * The cycles in which a wanted value would have outgrown the Ritz values that a search has not got beyond. Each adds
   * half a basis to the degree of a polynomial that is about Chebyshev's on an interval, and a power on a disk.
   */
  private cyclesToClear(selection: Selection, last: Complex): number {
    const { rest, pole, remote } = this;
    const { criterion, ends } = selection;
    if (rest.length === 0) return Infinity;
    const gapOf = ({ theta, value, residual }: Ritz): number =>
      (pole && typeof criterion === 'object'
        ? remote.unit / (distance(last, criterion) + distance(pole, criterion)) - abs(theta)
        : (ends[0](last) - ends[0](value)) / remote.unit) - residual;
    const gap = gapOf(rest[0]) / largest(rest.map(({ theta }) => Math.max(distance(theta, rest[0].theta), abs(theta))));
    const steps = this.basisSize(1) / 2;
    const growth = remote.hermitian ? Math.log(Math.cosh(steps * Math.acosh(1 + 2 * gap))) : steps * Math.log1p(gap);
    return gap > 0 ? growthNeeded(remote.n, remote.dtype) / growth + 1 : Infinity;
  }

  /** A spectrum that runs along the edge of the wanted region hides the values in its middle from any Krylov method. */
  private mayHide({ ends: [merit] }: Selection, bar: number): boolean {
    if (this.remote.hermitian || this.pole) return false;
    const isClose = ({ value, doubt, estimate }: Ritz): boolean =>
      estimate > PROBE_TOL && doubt > HIDING_RATIO * (bar - merit(value));
    return this.rest.slice(2).some(isClose);
  }

  private *run(
    selection: Selection,
    count: number,
    cycles: number,
    tol: number,
    mayStop = false,
  ): Task<{ added: Complex[]; isCutShort: boolean }> {
    const { remote, pole, settings, locked } = this;
    const { job, stats, unit } = remote;
    const { criterion } = selection;
    const ncv = this.basisSize(count);
    this.rest = [];
    if (ncv < count + 2) return { added: [], isCutShort: false };
    const target = pole && typeof criterion === 'object' ? scale(sub(criterion, pole), 1 / unit) : ZERO;
    const noise = this.noise(pole ?? ZERO) / unit / tol;
    const [floor, slope] = pole ? [0, noise] : [noise, 0];
    const ritzValues = (numbers: number[]): Ritz[] =>
      Array.from({ length: numbers.length / 3 }, (_, j) => {
        const [theta, estimate] = [{ re: numbers[3 * j], im: numbers[3 * j + 1] }, numbers[3 * j + 2]];
        const residual = estimate * (floor + abs(theta) * (1 + slope * abs(theta)));
        const doubt = (residual * unit) / (pole ? abs(theta) ** 2 : 1);
        return { theta, value: this.back(theta), estimate, residual, doubt };
      });

    const first = stats.restarts;
    const range = mayStop || this.mode === 'gram' ? RANGE : Infinity;
    const seed = 2 ** 20 * settings.seed + ++this.seeds;
    const goal = [CRITERIA.indexOf(typeof criterion === 'object' ? 'nearest' : criterion), target.re, target.im];
    const words = [...goal, count, ncv, cycles, tol, floor, slope, range, seed];
    const [found, applications, ...numbers] = yield* job.ask('search', words, (some) =>
      this.report(ritzValues(some), tol),
    );
    stats.applications += applications;
    this.rest = ritzValues(numbers);
    const added = this.rest.splice(0, found - locked.length).map(({ value }) => value);
    locked.push(...added);
    return { added, isCutShort: added.length < count && stats.restarts - first < cycles };
  }

  private *report(current: Ritz[], tol: number): Task<void> {
    const { report, selection } = this.settings;
    const restarts = ++this.remote.stats.restarts;
    if (!report) return;
    const all = [...this.locked.map((value) => ({ value, estimate: 0 })), ...current];
    const best = selection.choose(all.map(({ value }) => value)).map((j) => all[j]);
    yield* report({
      restarts,
      converged: best.filter(({ estimate }) => estimate <= tol).length,
      wanted: selection.count,
      values: best.map(({ value }) => value),
      estimates: Float64Array.from(best, ({ estimate }) => estimate),
    });
  }
}

/** A selection for each end of the spectrum that is wanted. */
export function endsOf(selection: Selection): Selection[] {
  if (selection.criterion !== 'BE') return [selection];
  const ends = (['LR', 'SR'] as const).map((end, turn) => new Selection(end, Math.ceil((selection.count - turn) / 2)));
  return ends.filter(({ count }) => count > 0);
}

/** Column j as the worker takes coefficients. */
export function coefficientsOf({ rows, dtype, data }: Matrix, j: number): number[] {
  if (dtype === 'complex128') return Array.from(data.subarray(2 * rows * j, 2 * rows * (j + 1)));
  return Array.from(data.subarray(rows * j, rows * (j + 1))).flatMap((re) => [re, 0]);
}
