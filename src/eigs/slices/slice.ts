// Plans the passes over one slice (Grimes, Lewis and Simon, 1994). Each factors at a pole, whose inertia divides the
// slice further, and runs block Lanczos until its basis is full. One pass is usually enough.
import type { DType } from '../../matrix/scalar.js';
import type { Inertia } from '../../operators/factor.js';
import { type Handle, typedKernel } from '../../runtime/kernel.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Settings } from '../../spectrum/options.js';
import { residualGoal, residualLimit } from '../../spectrum/tolerances.js';
import { type Counter, countOf, type Mark, REGULARIZATION, type Window } from './counter.js';
import { OVERSIZE } from './cuts.js';

/** See native/slices/slice.h for these two. */
interface Pass {
  low: number;
  high: number;
  pole: number;
  missing: number;
  block: number;
  columns: number;
  tol: number;
  settles: boolean;
  goal: number;
  seed: number;
}

export interface Report {
  values: Float64Array;
  pending: Float64Array;
  errors: Float64Array;
  inaccurate: number;
  inertia?: Inertia;
  applications: number;
}

const begin = typedKernel<[slice: Handle, pass: Pass]>('slices.begin');
const clear = typedKernel<[slice: Handle]>('slices.clear');
const read = typedKernel<[slice: Handle, j: number, x: Float64Array]>('slices.read');

/** A solve takes up to eight vectors in one sweep, but a wider block needs a larger basis. It finds as many copies. */
const BLOCK = { narrow: 4, wide: 8, copies: 32 };

/** The bounds on the tolerance of Lanczos. A looser one would save a step or two, and blur the values at a cut. */
const TOL = { least: 1e-14, most: 1e-8 };

/** A pole that aims at some values keeps this share of its last distance from them. */
const APPROACH = 1e-4;

/** The passes in a row that may lock nothing. Each at least halves the window. */
const MOST_IDLE = 40;

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The largest basis, for slices of about `best` values. */
export function columnsFor(best: number): number {
  return Math.ceil(3 * OVERSIZE * best) + 20 * BLOCK.wide;
}

export class Slice {
  /** In the order in which they were locked. */
  readonly values: number[] = [];
  private readonly marks: Mark[];
  private pass?: Pass;
  private report?: Report;
  /** A value of which a pass found as many copies as it could, and the pole beside it once there is one. */
  private repeated?: { value: number; pole?: number };
  private goal: number;
  private passes = 0;
  private idle = 0;

  /** `workspace` is its own until it has ended and has been read. */
  constructor(
    readonly workspace: Handle,
    readonly window: Window,
    private readonly counter: Counter,
    private readonly settings: Settings,
    private readonly dtype: DType,
    private readonly best: number,
  ) {
    this.marks = [...window];
    // Joining the slices adds to the residuals.
    this.goal = Math.max(residualGoal(settings.tol) / 4, counter.pencil.regularized ? 4 * REGULARIZATION : 0);
  }

  /** Begins another pass, unless the slice is complete or is given up. */
  *begin(): Task<boolean> {
    const { marks, values, settings } = this;
    const isOver = this.idle >= MOST_IDLE || this.passes >= (settings.maxRestarts ?? Infinity);
    if (isOver || values.length >= countOf(this.window)) return false;
    if (this.passes === 0) yield* clear[this.dtype](this.workspace);
    const lacks = (i: number): number =>
      countOf([marks[i], marks[i + 1]]) - values.filter((x) => x >= marks[i].at && x < marks[i + 1].at).length;
    const i = range(marks.length - 1).find((j) => lacks(j) > 0) ?? 0;
    const [low, high] = [marks[i].at, marks[i + 1].at];
    const missing = Math.min(lacks(i), countOf(this.window) - values.length);
    if (this.repeated && !(this.repeated.value >= low && this.repeated.value < high)) this.repeated = undefined;

    const columns = columnsFor(this.best);
    const usual = missing >= 4 * BLOCK.wide ? BLOCK.wide : BLOCK.narrow;
    const block = this.repeated ? Math.max(BLOCK.narrow, Math.min(missing, BLOCK.copies, columns >> 3)) : usual;
    const pole = this.poleIn(low, high);
    this.pass = {
      ...{ low, high, pole, missing, block },
      columns: Math.min(columns, 4 * missing + 24 * block),
      tol: Math.min(Math.max(settings.tol, TOL.least), TOL.most),
      // Copies of a value differ by rounding errors, which a pole near them would try to resolve.
      settles: this.passes > 0 || APPROACH * (high - low) < this.counter.roundingAt(pole),
      goal: this.goal,
      seed: (settings.seed + this.passes++) | 0,
    };
    yield* begin[this.dtype](this.workspace, this.pass);
    return true;
  }

  /** Takes in the outcome of the pass. */
  record(report: Report): void {
    const { low, high, pole, block, tol } = this.pass as Pass;
    const { values, inertia, inaccurate } = report;
    this.report = report;
    this.values.push(...values);
    this.idle = values.length > 0 ? 0 : this.idle + 1;
    if (inertia && pole > low && pole < high) {
      this.marks.splice(
        this.marks.findIndex(({ at }) => at > pole),
        0,
        this.counter.markOf(pole, inertia),
      );
    }
    // Where a nearer pole has not helped, rounding errors in the factors set the accuracy.
    if (inaccurate > 0 && this.idle > 1) this.goal = Math.min(8 * this.goal, residualLimit(this.settings.tol));
    const sorted = values.toSorted();
    const width = tol * (high - low) + this.counter.roundingAt(pole);
    const value = sorted.find((x, j) => sorted[j + block - 1] - x <= width);
    if (value === undefined) this.repeated = undefined;
    else if (!(this.repeated && Math.abs(this.repeated.value - value) <= width)) this.repeated = { value };
  }

  /** Copies out the vector of `values[j]`. */
  read(j: number, x: Float64Array): Task<void> {
    return read[this.dtype](this.workspace, j, x);
  }

  /** Near the middle, or among the values that the last pass saw and could not lock, or beside a repeated one. */
  private poleIn(low: number, high: number): number {
    const share = 0.46 + 0.08 * (((this.passes + 1) * GOLDEN) % 1);
    const beside = (point: number, distance: number): number => {
      const offset = share * Math.min(Math.max(distance, 8 * this.counter.roundingAt(point)), high - low);
      return point - low < high - point ? point + offset : point - offset;
    };
    if (this.repeated) {
      this.repeated.pole ??= beside(this.repeated.value, APPROACH * (high - low));
      return this.repeated.pole;
    }
    const { pending = [], errors = [] } = this.report ?? {};
    const seen = range(pending.length).filter((j) => pending[j] >= low && pending[j] <= high);
    if (!this.pass || seen.length === 0) return low + share * (high - low);
    const first = high - largest(seen.map((j) => high - pending[j]));
    const spread = largest(seen.map((j) => pending[j] - first));
    const middle = first + spread / 2;
    const error = seen.reduce((least, j) => Math.min(least, errors[j]), Infinity);
    return beside(middle, Math.max(spread / 8, error, APPROACH * Math.abs(middle - this.pass.pole)));
  }
}
