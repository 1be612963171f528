// Shows that no eigenvalue below τ, a little under the kth value, has been missed. That LOBPCG has converged does not:
// a warm start may lack a direction, and a preconditioner that is feeble on part of the model removes it from the block.
//
// Nothing is missing if M = A − τB is positive definite on the complement of the vectors found, and preconditioned
// conjugate gradients on M z = b test that. The residual is p(M T) b. While every curvature is positive, so are the roots
// of p, and so |vᴴ r| ≥ |vᴴ b| for an eigenvector v of T M whose value is not. A random b with entries in (−1, 1) has
// |vᴴ b| < t‖v‖ with a probability below √2 t. The bound holds whatever T is: a poor one only makes the test slow.
import { columnOf } from '../../matrix/columns.js';
import type { Matrix } from '../../matrix/dense.js';
import { widthOf } from '../../matrix/scalar.js';
import type { Handle } from '../../runtime/kernel.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { RISK } from '../../spectrum/completeness.js';
import { type Block, type Measure, type Pencil, plain, sparseOf } from './pencil.js';
import type { Preconditioner } from './preconditioner.js';
import type { Subspace } from './subspace.js';
import { Trend } from './trend.js';

/** `missed` is a panel that has a direction below τ. */
export type Finding = 'complete' | 'undecided' | { missed: Handle };

export interface Question {
  /** Of each Ritz vector. */
  measures: Measure[];
  /** Values within this of the kth tie with it. */
  width: number;
  /** The part of the gap above the guard vectors that their errors may use up. */
  share: number;
  /** The steps after which copies of the kth value are suspected of holding the test up. */
  steps: number;
  /** Called at each step. */
  shouldStop(stepsLeft: number): Task<boolean>;
}

/** Each column divides the digits that the test needs. Those of an operator are paid for one by one, so it gets few. */
const OPERATOR_COLUMNS = 2;

/** The residual of a copy at τ is the width of a tie. It counts as a copy within this factor of that. */
const TIE_MARGIN = 8;

export class Confirmation {
  private panels: Block = [];

  constructor(private readonly subspace: Subspace) {}

  /** It overwrites P and W. */
  *run(T: Preconditioner, question: Question): Task<Finding> {
    const { pencil, thetas, size } = this.subspace;
    const { width, steps } = question;
    const last = thetas[pencil.call.settings.selection.count - 1];
    if (last - width <= pencil.floor) return 'complete';
    // A guard vector that is still converging to a copy is within the square of its residual.
    const { residual, mass } = question.measures[size - 1];
    const isCrowded = thetas[size - 1] - last <= 2 * width + (residual / mass) ** 2;
    const finding = isCrowded ? 'undecided' : yield* this.test(T, question, false, steps);
    return finding === 'undecided' ? yield* this.test(T, question, true, Infinity) : finding;
  }

  /**
   * Copies of the kth value outside the block leave M all but singular. With `amongTies`, b = M s for a random s, which
   * has next to nothing along them. Then r = M s throughout, and the test ends when s is such a copy, or nothing.
   */
  private *test(T: Preconditioner, question: Question, amongTies: boolean, maxSteps: number): Task<Finding> {
    const { pencil, P, W } = this.subspace;
    const { A, B } = pencil.call.problem;
    const { count, tau } = deflation(question, pencil.call.settings.selection.count);
    const X = this.subspace.X.slice(0, Math.ceil(count / pencil.columns));
    const BX = yield* pencil.timesB(X, P);
    const idle = [...W, ...P.filter((panel) => !BX.includes(panel))];
    this.panels.push(...(yield* pencil.block((amongTies ? 4 : 3) - idle.length - this.panels.length)));
    const [q, r, p, s] = [...idle, ...this.panels];
    const lanes = range(A.matrix && (!B || sparseOf(B)) ? pencil.columns : OPERATOR_COLUMNS);
    const t = RISK ** (1 / (lanes.length * widthOf(pencil.dtype))) / Math.SQRT2;
    const [ones, taus] = [1, tau].map((value) => lanes.map(() => value));
    const update = new Update(pencil, count);

    if (amongTies) {
      yield* pencil.fillRandom([s], lanes.length);
      yield* update.run(s, [[s, ones]], X, yield* pencil.innerProducts(BX, [plain(s)]));
      yield* pencil.residuals([s], taus, [r]);
    } else yield* pencil.fillRandom([r], lanes.length);
    yield* update.run(r, [[r, ones]], BX, yield* pencil.innerProducts(X, [plain(r)]));

    const { mass, length } = question.measures[0];
    const tie = (question.width * mass) / length;
    let [open, rhos, lengths] = [lanes, lanes.map(() => Infinity), lanes.map(() => Infinity)];
    for (const trend = new Trend(); ; ) {
      const now = yield* update.lengths(r);
      // Beside copies the residuals swing. The best mean of them, for which the bound holds too, is about this.
      lengths = amongTies ? now.map((own, j) => 1 / Math.hypot(1 / own, 1 / lengths[j])) : now;
      const goals = amongTies
        ? (yield* update.lengths(s)).map((left) => tie * (t + TIE_MARGIN * left))
        : lanes.map(() => t);
      open = open.filter((j) => !(lengths[j] <= goals[j]));
      if (open.length === 0) return 'complete';
      trend.record(open.map((j) => lengths[j] / goals[j]));
      if (trend.steps > maxSteps || trend.hasStalled || (yield* question.shouldStop(trend.stepsLeft)))
        return 'undecided';
      const whereOpen = (value: (j: number) => number): number[] => lanes.map((j) => (open.includes(j) ? value(j) : 0));

      yield* T.apply([r], [q]);
      const products = yield* pencil.innerProducts([...BX, r], [plain(q)]);
      const [before, next] = [rhos, diagonalOf(products, BX.length * pencil.columns)];
      // T must be definite, of either sign.
      if (open.some((j) => !(next[j] * (trend.steps > 1 ? before[j] : next[open[0]]) > 0))) return 'undecided';
      rhos = next;
      const betas = whereOpen((j) => next[j] / before[j]);
      yield* update.run(
        p,
        [
          [q, ones],
          [p, betas],
        ],
        X,
        products,
      );

      const curvatures = (yield* pencil.residuals([p], taus, [q])).map(({ energy }) => energy);
      if (open.some((j) => !(curvatures[j] > 0))) return { missed: p };
      const steps = whereOpen((j) => -next[j] / curvatures[j]);
      if (amongTies)
        yield* update.run(s, [
          [s, ones],
          [p, steps],
        ]);
      yield* update.run(
        r,
        [
          [r, ones],
          [q, steps],
        ],
        BX,
        yield* pencil.innerProducts(X, [plain(r), plain(q)]),
        [ones, steps],
      );
    }
  }
}

/**
 * How many Ritz vectors to take out, and τ. Each guard vector that goes widens the gap, and so shortens the test. It is
 * no eigenvector, but by its Schur complement it is enough to raise τ by ‖r‖²/(θ − τ).
 */
function deflation({ measures, width, share }: Question, k: number): { count: number; tau: number } {
  const edge = measures[k - 1].theta - width;
  let [best, raised] = [{ count: k, tau: edge }, 0];
  for (let count = k + 1; count <= measures.length; count++) {
    const { theta, residual, mass } = measures[count - 1];
    raised += (residual / mass) ** 2 / (theta - edge);
    if (raised <= share * ((measures[count]?.theta ?? theta) - edge)) best = { count, tau: edge + raised };
  }
  return best;
}

/** The real parts of the entries (first + j, j). */
function diagonalOf({ rows, cols, dtype, data }: Matrix, first: number): number[] {
  return range(cols).map((j) => data[widthOf(dtype) * (first + j + j * rows)]);
}

/** The vector operations of conjugate gradients, on all columns of a panel at once. */
class Update {
  constructor(
    private readonly pencil: Pencil,
    private readonly count: number,
  ) {}

  *lengths(panel: Handle): Task<number[]> {
    return diagonalOf(yield* this.pencil.innerProducts([panel], [plain(panel)]), 0).map(Math.sqrt);
  }

  /**
   * y = Σ panel·diag(factors) − V c, where c is the first `count` rows of `shares`. If that has several panels' columns,
   * they are added up with the `weights`.
   */
  run(y: Handle, terms: Array<[Handle, number[]]>, V: Block = [], shares?: Matrix, weights?: number[][]): Task<void> {
    const { columns, dtype } = this.pencil;
    const width = widthOf(dtype);
    const C = this.pencil.zeros(V.length + terms.length, 1);
    for (const j of terms[0][1].keys()) {
      const c = columnOf(C, j);
      for (const [place, [, factors]] of terms.entries()) c[width * ((V.length + place) * columns + j)] = factors[j];
      for (let part = 0; shares && part < shares.cols / columns; part++) {
        const share = columnOf(shares, part * columns + j);
        for (let i = 0; i < width * this.count; i++) c[i] -= share[i] * (weights?.[part][j] ?? 1);
      }
    }
    return this.pencil.combine([...V, ...terms.map(([panel]) => panel)], C, [y]);
  }
}
