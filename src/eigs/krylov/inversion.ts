// The lowest values of a semidefinite problem are those nearest 0. A shift finds them however stiff the problem is, for
// the price of a factorization, which is paid once the plain iteration has cost as much.
import { ZERO } from '../../matrix/complex.js';
import { Combination, definiteness, type Estimate } from '../../operators/factor.js';
import { maxBytes } from '../../runtime/config.js';
import type { Task } from '../../runtime/task.js';
import { Selection } from '../../spectrum/selection.js';
import { type Call, matricesOf } from '../problem/call.js';
import { ensureRoom, sizesOf } from './sizes.js';

/** The restarts that cost several times what the ordering behind an estimate does. */
const FIRST_ESTIMATE = 100;

/** How many operations a factorization does in the time of one of an iteration, which waits for memory. */
const SPEED_RATIO = 5;

export class Inversion {
  private isPossible: boolean;
  private cost?: Estimate;
  private inverted?: Call;

  constructor(private readonly given: Call) {
    const { problem, settings } = given;
    const wantsLowest = problem.hermitian && settings.selection.criterion === 'SR';
    this.isPossible = wantsLowest && settings.maxRestarts === undefined && matricesOf(problem) !== undefined;
  }

  *isQuicker(restarts: number): Task<boolean> {
    if (!this.isPossible || restarts < FIRST_ESTIMATE) return false;
    const { problem, stats } = this.given;
    const step = 2 * (problem.A.matrix?.nnz ?? 0) + 4 * problem.space.n * sizesOf(this.given).ncv;
    return (
      (yield* this.estimate()).flops <= SPEED_RATIO * step * stats.applications && (yield* this.call()) !== undefined
    );
  }

  /** The same question as one about a shift, if it is one and the factors fit. */
  *call(): Task<Call | undefined> {
    const { problem, settings } = this.given;
    const { matrix } = problem.A;
    if (!this.isPossible || !matrix || this.inverted) return this.inverted;
    const reserved = this.given.reserved + ensureRoom(this.given);
    // The fronts of a factorization can take as much again as its factors.
    const fits = reserved + 2 * (yield* this.estimate()).bytes <= maxBytes();
    this.isPossible = fits && (yield* definiteness(matrix, reserved)) !== 'indefinite';
    if (!this.isPossible) return undefined;
    const selection = new Selection(ZERO, settings.selection.count);
    this.inverted = {
      ...this.given,
      problem: { ...problem, sigma: ZERO, bound: undefined },
      settings: { ...settings, selection },
    };
    return this.inverted;
  }

  private *estimate(): Task<Estimate> {
    if (this.cost) return this.cost;
    const { A, B, space } = this.given.problem;
    using sums = yield* Combination.of(space.n, [A.matrix ?? 'identity', B?.matrix ?? 'identity']);
    this.cost = yield* sums.estimate([1, 0]);
    return this.cost;
  }
}
