// When a sweep of shifts takes over from an iteration without one that is too slow or cannot confirm its values. The
// price of its factorizations is paid only once the iteration has cost about as much.
import { abs } from '../matrix/complex.js';
import { Combination, type Estimate } from '../operators/factor.js';
import { maxBytes } from '../runtime/config.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { ensureRoom, sizesOf } from './krylov/sizes.js';
import { type Call, matricesOf, type Outcome, type Solver } from './problem/call.js';
import { sweep } from './sweep/sweep.js';

/** How many operations a factorization does in the time of one of an iteration, which waits for memory. */
const SPEED_RATIO = 5;

/** The operations of an iteration that a sweep may take, about a minute's worth, or this many times those spent. */
const SWEEP_WORK = { least: 2e11, times: 10 };

/** The restarts after which a sweep is likely to be quicker than going on. */
const SWEEP_RESTARTS = 1000;

export class Fallbacks {
  private readonly isAllowed: boolean;
  private cost?: Estimate;

  /** `solve` is the Krylov method. */
  constructor(
    private readonly call: Call,
    private readonly solve: Solver,
  ) {
    const { problem, settings } = call;
    this.isAllowed = !problem.sigma && settings.maxRestarts === undefined && matricesOf(problem) !== undefined;
  }

  /** Whether one would now be quicker than a search that has taken this many restarts. */
  *isQuicker(restarts: number): Task<boolean> {
    // A search that is merely slow is cut short only where a sweep of the whole spectrum would be affordable.
    return (
      this.maySweep &&
      restarts >= SWEEP_RESTARTS &&
      (yield* this.workOfSweep(this.call.problem.space.n / 4)) <= SWEEP_WORK.least
    );
  }

  /** The outcome of the fallback that suits the problem, if one does. */
  *run(): Task<Outcome | undefined> {
    const { stats } = this.call;
    const bound = this.maySweep && (yield* this.fits()) ? yield* this.spectralRadius() : undefined;
    if (!bound) return undefined;
    const [first, perDisk] = [stats.factorizations, yield* this.workOfSweep(1)];
    const allowed = Math.max(SWEEP_WORK.least, SWEEP_WORK.times * this.step * stats.applications);
    const earlier = stats.recoveries.push('sweep');
    const outcome = yield* sweep(
      this.call,
      bound,
      this.solve,
      () => (stats.factorizations - first) * perDisk <= allowed,
    );
    // What each disk needed is no fallback of the call.
    stats.recoveries.length = earlier;
    return outcome.end === 'complete' ? outcome : undefined;
  }

  private get maySweep(): boolean {
    return this.isAllowed && !this.call.problem.hermitian && !this.call.output.schur;
  }

  /** The operations of one step of the iteration. */
  private get step(): number {
    const { A, space } = this.call.problem;
    return 2 * (A.matrix?.nnz ?? 0) + 4 * space.n * sizesOf(this.call).ncv;
  }

  /** Each disk takes a complex factorization, and about a hundred complex steps with a solve. */
  private *workOfSweep(disks: number): Task<number> {
    const { flops, bytes } = yield* this.estimate();
    return 4 * disks * (flops / SPEED_RATIO + 100 * (this.step + bytes / 2));
  }

  /** Complex factors, or real ones with their fronts, take twice the estimate. */
  private *fits(): Task<boolean> {
    return this.call.reserved + ensureRoom(this.call) + 2 * (yield* this.estimate()).bytes <= maxBytes();
  }

  /** A bound on the modulus of every eigenvalue, if one can be had. */
  private *spectralRadius(): Task<number | undefined> {
    const { problem, settings, output } = this.call;
    if (!problem.B) return problem.A.norm;
    const { end, pairs } = yield* this.solve({
      ...this.call,
      // The sweep's first box leaves room for this error.
      settings: {
        ...settings,
        selection: new Selection('LM', 1),
        tol: 1e-3,
        verify: true,
        ncv: undefined,
        v0: undefined,
      },
      output: { ...output, vectors: false },
    });
    return end === 'complete' && pairs ? abs(pairs.values[0]) : undefined;
  }

  private *estimate(): Task<Estimate> {
    if (this.cost) return this.cost;
    const { A, B, space } = this.call.problem;
    using sums = yield* Combination.of(space.n, [A.matrix ?? 'identity', B?.matrix ?? 'identity']);
    this.cost = yield* sums.estimate([1, 1]);
    return this.cost;
  }
}
