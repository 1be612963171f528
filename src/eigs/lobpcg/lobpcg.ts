// LOBPCG: the lowest values of a Hermitian pencil, by minimizing the Rayleigh quotients of a block of vectors along their
// preconditioned residuals. It needs no factors. The block has guard vectors beyond the k wanted ones, which keep the
// last of those from being slow. A panel whose vectors have converged is locked: it stays in the basis and takes no steps.
import { columnOf } from '../../matrix/columns.js';
import { real } from '../../matrix/complex.js';
import { copyToDense, Matrix } from '../../matrix/dense.js';
import { widthOf } from '../../matrix/scalar.js';
import { divide, norm } from '../../operators/vectors.js';
import { largest, range } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Progress } from '../../spectrum/options.js';
import type { Call, Method, Outcome, Pairs } from '../problem/call.js';
import { areNearest, targetOf } from '../problem/lowest.js';
import { checkedPairs } from '../problem/pairs.js';
import { Confirmation } from './confirm.js';
import { LANES, type Measure, Pencil, sparseOf } from './pencil.js';
import { type Preconditioner, preconditionerFor } from './preconditioner.js';
import { Subspace } from './subspace.js';
import { Trend } from './trend.js';

export const lobpcg: Method = { ensureRoom, solve };

/** The guard vectors: this share of k, and no fewer than this. */
const GUARDS = { share: 1 / 5, least: 2 };

/** In units of a residual's rounding error: what it is iterated to, what will do once it stops falling, and a tie. */
const ROUNDING = { goal: 4, flat: 256, tie: 32 };

/** Each cycle of multigrid on the random start saves about a step at a third of its cost. Further ones save less. */
const SMOOTHINGS = 2;

/** The errors of the small matrices are kept below this share of the residuals. */
const SMALL_ERRORS = 1e-2;

/** The peak of a multigrid's memory, which comes as it is built: for each real entry of the pencil, and each row. */
const MULTIGRID_BYTES = { entry: 36, row: 350 };

/** The number of Ritz vectors. Whole panels cost a matrix no more than partly filled ones. */
export function blockSize({ problem: { A, space }, settings }: Call): number {
  const { count } = settings.selection;
  const least = count + Math.max(GUARDS.least, Math.ceil(GUARDS.share * count));
  const columns = A.matrix ? LANES / widthOf(space.dtype) : 1;
  return Math.max(count, Math.min(columns * Math.ceil(least / columns), Math.floor(space.n / 3)));
}

function ensureRoom(call: Call): number {
  const { problem, settings, output } = call;
  const { caller, A, B, space } = problem;
  const width = widthOf(space.dtype);
  const lanes = LANES * Math.ceil((width * blockSize(call)) / LANES);
  const blocks = 3 + [A, B].filter((side) => side && !sparseOf(side)).length;
  const result = widthOf(output.dtype) * settings.selection.count * (Number(output.vectors) + 2 * Number(output.schur));
  // Five more panels serve the confirmation and the exchange of columns. The team keeps 32 partial sums.
  const doubles = space.n * (blocks * lanes + 5 * LANES + 3 * width + 3 + result) + 300 * lanes ** 2;
  const mayCoarsen = sparseOf(A) && (settings.preconditioner ?? 'multigrid') === 'multigrid';
  const entries = width * Math.max(A.matrix?.nnz ?? 0, sparseOf(B)?.nnz ?? 0);
  const multigrid = mayCoarsen ? MULTIGRID_BYTES.entry * entries + MULTIGRID_BYTES.row * space.n : 0;
  const bytes = 8 * doubles + multigrid + (A.matrix?.bytes ?? 0) + (B?.matrix?.bytes ?? 0);
  ensureBytes(bytes, `${caller} of order ${space.n} by LOBPCG`);
  return bytes;
}

function* solve(call: Call): Task<Outcome> {
  const { settings, stats } = call;
  stats.method = 'lobpcg';
  using pencil = new Pencil(call);
  yield* pencil.readDiagonals();
  using asked = yield* preconditionerFor(pencil, settings.preconditioner);
  const subspace = yield* Subspace.create(pencil, blockSize(call));
  let iteration = new Iteration(subspace);
  yield* iteration.start(asked);
  let end = yield* iteration.run(asked);
  const hasFailed = end === 'unconfirmed' || end === 'incomplete';
  if (hasFailed && typeof settings.preconditioner === 'object' && !settings.maxRestarts) {
    // The user's may be singular or indefinite, and can then neither find some values nor show that none is missing.
    stats.recoveries.push('preconditioner');
    using own = yield* preconditionerFor(pencil, 'jacobi');
    iteration = new Iteration(subspace);
    yield* subspace.restart([subspace.X]);
    end = yield* iteration.run(own);
  }
  if (end === 'interior') return { end };
  const advice = `Give a better preconditioner, raise maxRestarts (${iteration.maxSteps}) or tol`;
  return { end, pairs: yield* iteration.pairs(), advice, evidence: settings.verify ? 'search' : 'none' };
}

class Iteration {
  readonly maxSteps: number;
  /** Whether it has reached that limit, or given way to another method. */
  private isSpent = false;
  private steps = 0;
  private unconverged: number[] = [];
  private measures: Measure[] = [];
  private readonly call: Call;
  private readonly k: number;
  private readonly confirmation: Confirmation;

  constructor(private readonly subspace: Subspace) {
    this.call = subspace.pencil.call;
    this.k = this.call.settings.selection.count;
    this.maxSteps = this.call.settings.maxRestarts ?? Math.max(1000, 10 * subspace.pencil.n);
    this.confirmation = new Confirmation(subspace);
  }

  /** Starts from the best vectors among random ones and the user's. */
  *start(T: Preconditioner): Task<void> {
    const { pencil, size, X, P, W } = this.subspace;
    const { v0 } = this.call.settings;
    const random = v0 ? W : X;
    yield* pencil.fillRandom(random, size);
    for (const _ of range(T.smooths ? SMOOTHINGS : 0)) yield* T.apply(random, random);
    if (!v0) return yield* this.subspace.restart([X]);
    const V = copyToDense(v0, 'v0');
    for (let j = 0; j < V.cols; j++) yield* divide(columnOf(V, j), yield* norm(columnOf(V, j)), columnOf(V, j));
    yield* pencil.write([...X, ...P], V);
    yield* this.subspace.restart([X, V.cols > X.length * pencil.columns ? P : [], W]);
  }

  /** Converges, and takes in what the confirmation finds to be missing, until it finds nothing. */
  *run(T: Preconditioner): Task<Outcome['end']> {
    const { subspace, k } = this;
    // Each round adds a wanted value, or else trusts the guard vectors less.
    for (let round = 0; round < 2 * k + 8; round++) {
      const end = yield* this.converge(T);
      if (end !== 'complete' || !this.call.settings.verify) return end;
      let tested = 0;
      const finding = yield* this.confirmation.run(T, {
        measures: this.measures,
        width: this.tieWidth,
        share: 1 / 4 / 16 ** round,
        steps: 100 + 3 * this.steps,
        // Its steps cost about half as much.
        shouldStop: (left) => this.shouldYield(this.steps + ++tested / 2, left / 2),
      });
      if (typeof finding === 'string') return finding === 'complete' ? finding : 'unconfirmed';
      yield* subspace.restart([subspace.X, [finding.missed]]);
    }
    return (yield* this.converge(T)) === 'complete' ? 'unconfirmed' : 'incomplete';
  }

  /** The wanted Ritz pairs that have converged, checked on the problem. */
  *pairs(): Task<Pairs> {
    const { pencil, X } = this.subspace;
    const { columns, n } = pencil;
    const { settings, output } = this.call;
    const values = this.measures.slice(0, this.k).map(({ theta, energy }) => real(pencil.back(theta + energy)));
    const order = settings.selection.order(values).filter((j) => !this.unconverged.includes(j));
    let held: { panel: number; vectors: Matrix } | undefined;
    const pairs = yield* checkedPairs(
      { ...this.call, output: { ...output, vectors: output.vectors || output.schur } },
      order.map((j) => values[j]),
      function* (place, x) {
        const panel = Math.floor(order[place] / columns);
        if (held?.panel !== panel) held = { panel, vectors: yield* pencil.read(X[panel]) };
        const column = new Matrix({
          rows: n,
          cols: 1,
          dtype: pencil.dtype,
          data: columnOf(held.vectors, order[place] % columns),
        });
        const { data } = output.dtype === pencil.dtype ? column : copyToDense(column, 'x', output.dtype);
        yield* divide(data, 1 / Math.sqrt(pencil.b), x);
      },
    );
    // Orthonormal eigenvectors are their own Schur vectors.
    return output.schur && pairs.vectors
      ? { ...pairs, schurVectors: copyToDense(pairs.vectors, 'X'), vectors: output.vectors ? pairs.vectors : undefined }
      : pairs;
  }

  private *converge(T: Preconditioner): Task<'complete' | 'incomplete' | 'interior'> {
    const { subspace, k, call } = this;
    const { X, W, pencil } = subspace;
    const panelOf = (j: number): number => Math.floor(j / pencil.columns);
    const all = range(X.length);
    const trend = new Trend();
    for (let active = all; ; ) {
      // A value that emerges late pushes others into the places of locked ones.
      const hasMoved = ({ theta, residual, mass }: Measure, j: number): boolean =>
        Math.abs(theta - subspace.thetas[j]) > residual / mass + this.tieWidth;
      const moved = this.measures.flatMap((measure, j) => (hasMoved(measure, j) ? [panelOf(j)] : []));
      const measured = all.filter((p) => active.includes(p) || moved.includes(p));
      yield* this.measure(measured);
      if (this.isInterior) return 'interior';
      trend.record(this.excesses());
      if (this.open(trend).length === 0) yield* this.measure(all.filter((p) => !measured.includes(p)));
      const open = this.open(trend);
      this.unconverged = open;
      if (call.settings.report) yield* call.settings.report(this.progress(open.length));
      if (open.length === 0) return 'complete';
      this.isSpent ||= this.steps >= this.maxSteps;
      if ((trend.hasStalled && !call.settings.maxRestarts) || (yield* this.shouldYield(this.steps, trend.stepsLeft)))
        return 'incomplete';

      active = all.filter((p) => p >= panelOf(k) || open.some((j) => panelOf(j) === p));
      const errors = this.measures.map(({ residual, mass }) => residual / mass);
      const R = active.map((p) => W[p]);
      T.follow?.(subspace.thetas, errors);
      yield* T.apply(R, R);
      yield* subspace.step(active, SMALL_ERRORS * open.reduce((least, j) => Math.min(least, errors[j]), Infinity));
      this.steps++;
      call.stats.restarts++;
    }
  }

  /** Puts the residuals of some panels of X into W. */
  private *measure(panels: number[]): Task<void> {
    const { pencil, X, W, thetas } = this.subspace;
    if (panels.length === 0) return;
    const places = panels.flatMap((p) => range(pencil.columns).map((j) => p * pencil.columns + j));
    const [from, to] = [X, W].map((block) => panels.map((p) => block[p]));
    const measures = yield* pencil.residuals(
      from,
      places.map((j) => thetas[j] ?? 0),
      to,
    );
    for (const [place, j] of places.entries()) if (j < thetas.length) this.measures[j] = measures[place];
  }

  /** The largest wanted value in modulus. */
  private get scale(): number {
    const { thetas } = this.subspace;
    return Math.max(-thetas[0], Math.abs(thetas[this.k - 1]));
  }

  /** Each wanted residual over its goal. That is relative to its value, or for a zero one to the other values. */
  private excesses(): number[] {
    const { tol } = this.call.settings;
    return this.measures.slice(0, this.k).map(({ theta, residual, mass, noise }) => {
      const goal = tol * (Math.abs(theta) < tol * this.scale ? this.scale : Math.abs(theta)) * mass;
      return residual && residual / Math.max(goal, ROUNDING.goal * noise);
    });
  }

  /** The wanted vectors that have yet to converge. Where residuals stop falling, that is the accuracy that can be had. */
  private open(trend: Trend): number[] {
    const { problem, settings } = this.call;
    const isInexact = trend.hasStalled && [problem.A, problem.B].some((side) => side && !side.matrix);
    return this.excesses().flatMap((excess, j) => {
      const { residual, mass, length, noise } = this.measures[j];
      const isAtRounding = trend.isFlat && residual <= ROUNDING.flat * noise;
      const isAtError =
        isInexact && residual <= Math.min(settings.tol * length, Math.sqrt(settings.tol) * this.scale * mass);
      return excess <= 1 || isAtRounding || isAtError ? [] : [j];
    });
  }

  /** The error of the kth value. Others that are as near it tie with it. */
  private get tieWidth(): number {
    const { theta, noise, mass } = this.measures[this.k - 1];
    return (this.call.settings.tol / 10) * Math.abs(theta) + (ROUNDING.tie * noise) / mass;
  }

  /** Whether the values nearest a point were asked for, and have been seen not to be the lowest. */
  private get isInterior(): boolean {
    const { thetas, pencil } = this.subspace;
    const target = targetOf(this.call.settings.selection);
    if (target === undefined) return false;
    const error = this.tieWidth + largest(this.measures.slice(0, this.k).map(({ energy }) => 2 * Math.abs(energy)));
    return !areNearest(thetas[0], thetas[this.k - 1], target / pencil.back(1), error);
  }

  private *shouldYield(steps: number, left: number): Task<boolean> {
    this.isSpent ||= this.call.shouldYield !== undefined && (yield* this.call.shouldYield(steps, left));
    return this.isSpent;
  }

  private progress(open: number): Progress {
    const { settings, stats } = this.call;
    const { pencil, thetas } = this.subspace;
    return {
      restarts: stats.restarts,
      converged: this.k - open,
      wanted: this.k,
      values: Array.from(thetas.subarray(0, this.k), (theta) => real(pencil.back(theta))),
      estimates: Float64Array.from(this.excesses(), (excess) => excess * Math.max(settings.tol, Number.EPSILON)),
    };
  }
}
