// When a sweep of shifts takes over from an iteration without one that is too slow or cannot confirm its values. The
// price of its factorizations is paid only once the iteration has cost about as much.
import { abs } from '../matrix/complex.js';
import { Combination, type Estimate } from '../operators/factor.js';
import { mostBytes } from '../runtime/memory.js';
import { pause, type Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { ensureRoom, sizesOf } from './krylov/sizes.js';
import { type Call, matricesOf, type Outcome, type Solver } from './problem/call.js';
import { bestValues } from './sweep/goals.js';
import { SURVEY_STEPS, sweep } from './sweep/sweep.js';

/** The restarts that cost several times what the ordering behind an estimate does. */
const FIRST_ESTIMATE = 100;

/** How many operations a factorization does in the time of one of an iteration, which waits for memory. */
const SPEED_RATIO = 5;

/** The operations of an iteration that a sweep may take, about ten minutes' worth. */
const SWEEP_WORK = 6e12;

/** The surveys of a sweep that meets few values. It is long only along a row of them, where a search is hopeless. */
const SHORT_SWEEP = 12;

/** A bound on the spectrum leaves this much room for its own error. */
const ROOM = 1.1;

export class Fallbacks {
  /** Whether a search was stopped for the sweep's sake, and may yet succeed if that fails. */
  hasCutShort = false;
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
    if (restarts < FIRST_ESTIMATE || !this.maySweep || !(yield* this.fits())) return false;
    this.hasCutShort = SHORT_SWEEP * (yield* this.workOfSurvey()) <= this.step * this.call.stats.applications;
    return this.hasCutShort;
  }

  /** The outcome of the fallback that suits the problem, if one does. */
  *run(): Task<Outcome | undefined> {
    const { stats } = this.call;
    const bound = this.maySweep && (yield* this.fits()) ? yield* this.spectralRadius() : undefined;
    if (!bound) return undefined;
    const last = stats.factorizations + SWEEP_WORK / (yield* this.workOfSurvey());
    stats.recoveries.push('sweep');
    const goal = bestValues(this.call, bound, function* () {
      yield* pause();
      return stats.factorizations <= last;
    });
    const outcome = yield* sweep(this.call, goal);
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

  /** A survey takes a complex factorization, and complex steps with a solve. */
  private *workOfSurvey(): Task<number> {
    const { flops, bytes } = yield* this.estimate();
    return 4 * (flops / SPEED_RATIO + SURVEY_STEPS * (this.step + bytes / 2));
  }

  /** Complex factors, or real ones with their fronts, take twice the estimate. */
  private *fits(): Task<boolean> {
    return this.call.reserved + ensureRoom(this.call) + 2 * (yield* this.estimate()).bytes <= mostBytes();
  }

  /** A bound on the modulus of every eigenvalue, if one can be had. */
  private *spectralRadius(): Task<number | undefined> {
    const { problem, settings, output } = this.call;
    if (!problem.B) return ROOM * problem.A.norm;
    const { end, pairs } = yield* this.solve({
      ...this.call,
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
    return end === 'complete' && pairs ? ROOM * abs(pairs.values[0]) : undefined;
  }

  private *estimate(): Task<Estimate> {
    if (this.cost) return this.cost;
    const { A, B, space } = this.call.problem;
    using sums = yield* Combination.of(space.n, [A.matrix ?? 'identity', B?.matrix ?? 'identity']);
    this.cost = yield* sums.estimate([1, 1]);
    return this.cost;
  }
}
