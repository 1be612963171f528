// The smallest singular values of a tall sparse matrix M, from factors of K = [−τI M; Mᴴ τI]. The diagonal blocks of K⁻¹
// are −τ(MMᴴ + τ²)⁻¹ and τ(MᴴM + τ²)⁻¹, and no product that squares the condition number is ever formed. They are
// accurate when τ is about as large as the singular values that matter.

import { columnOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { Basis } from '../operators/basis.js';
import { Combination, type Factors } from '../operators/factor.js';
import type { LinearMap } from '../operators/linear-map.js';
import { NativeMatrix } from '../operators/native-matrix.js';
import { Operand } from '../operators/operand.js';
import { copy, divide, fillRandom, norm, Space } from '../operators/vectors.js';
import { codedError } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import { worst } from '../spectrum/tolerances.js';
import { type SvdCall, type SvdOutcome, throughSurrogate } from './surrogates.js';
import { type Triplets, tripletsFrom, withResiduals } from './triplets.js';

const MAX_ATTEMPTS = 4;

/** `H` is [0 M; Mᴴ 0]. */
export function* smallestTriplets(call: SvdCall, H: NativeMatrix, goal: number): Task<SvdOutcome> {
  const { left, right } = call.tall;
  // A few huge entries say nothing of the small values, and a product with M would lose those in its rounding errors.
  const { isStiff } = Operand.of(H, 'A');
  const size = isStiff ? H.typicalNorm : call.tall.norm;
  using J = NativeMatrix.capture(signature(H.rows, left.n), 'A');
  using sums = yield* Combination.of(H.rows, [H, J]);
  using K = new Regularized(call, sums);

  let tau = 1e-8 * size;
  for (let attempts = 1; ; attempts++) {
    yield* K.tune(tau);
    const pole = tau;
    const singularValue = (theta: number): number => pole * Math.sqrt(Math.max(1 / Math.abs(theta) - 1, 0));
    const outcome = yield* throughSurrogate(call, {
      map: K.block('right'),
      space: right,
      norm: 1,
      end: 'LR',
      singularValue,
      triplets: isStiff ? (X) => K.triplets(X) : undefined,
    });
    const { values } = outcome.triplets;
    if (outcome.end !== 'complete') return outcome;

    const largest = values[values.length - 1];
    const swamped = largest > 1e4 * Math.max(values[0], tau);
    const triplets = swamped ? outcome.triplets : yield* polishLeft(call, K, outcome.triplets, goal, size);
    const better = Math.max(largest, 1e-14 * size);
    const tuned = better < 2 * tau && tau < 2 * better;
    if ((!swamped && worst(triplets.errors) <= goal) || tuned) return { ...outcome, triplets };
    if (attempts === MAX_ATTEMPTS) return { end: swamped ? 'unconfirmed' : 'complete', triplets };
    tau = better;
  }
}

/** The diagonal matrix of order n whose first entries are −1, and the rest 1. */
function signature(n: number, negatives: number): SparseMatrix {
  const indptr = new Int32Array(n + 1);
  for (let i = 1; i <= n; i++) indptr[i] = i;
  const values = new Float64Array(n).fill(1).fill(-1, 0, negatives);
  return SparseMatrix.wrap({ rows: n, cols: n, dtype: 'float64', indptr, indices: indptr.subarray(0, n), values });
}

/** u = M v / σ loses digits as σ shrinks, and says nothing at 0. Inverse iteration with MMᴴ restores them. */
function* polishLeft(
  { tall, settings }: SvdCall,
  K: Regularized,
  triplets: Triplets,
  goal: number,
  size: number,
): Task<Triplets> {
  const { values, errors, U } = triplets;
  const isPoor = (j: number): boolean => errors[j] > goal && values[j] < 1e-2 * tall.norm;
  if (![...values.keys()].some(isPoor)) return triplets;
  const [u, work] = tall.left.scratch(2);
  const filter = K.block('left');
  using Q = yield* Basis.create(tall.left, values.length);
  for (const [j, value] of values.entries()) {
    yield* copy(columnOf(U, j), u);
    if (isPoor(j)) {
      const least = Math.max(value, 1e-15 * size);
      if (value < least) yield* fillRandom(u, settings.seed, j);
      if (K.tau < least || K.tau > 100 * least) yield* K.tune(10 * least);
      yield* filter.apply(u, work);
      yield* filter.apply(work, u);
    }
    if (!(yield* Q.extend(u, work))) break;
    yield* Q.read(j, columnOf(U, j));
  }
  return yield* withResiduals(tall, triplets);
}

/** The factors of K for one τ at a time. */
class Regularized implements Disposable {
  tau = 0;
  private factors?: Factors;
  private readonly whole: Space;

  constructor(
    private readonly call: SvdCall,
    private readonly sums: Combination,
  ) {
    const { left, right } = call.tall;
    this.whole = new Space(left.n + right.n, left.dtype);
  }

  *tune(tau: number): Task<void> {
    const { stats, reserved } = this.call;
    this[Symbol.dispose]();
    this.tau = tau;
    stats.factorizations++;
    this.factors = yield* this.sums.factor([1, tau], reserved);
  }

  /** τ²(MMᴴ + τ²)⁻¹ or τ²(MᴴM + τ²)⁻¹, for whatever τ is when it is applied. */
  block(side: 'left' | 'right'): LinearMap {
    return { apply: (x, y) => this.solveBlock(side === 'left', x, y) };
  }

  /** The solution of K z = [0; x] is [M v; τ v], with v along x if that is a singular vector. */
  *triplets(X: Matrix): Task<Triplets> {
    const { tall } = this.call;
    const [V, images] = [tall.right, tall.left].map(({ n, dtype }) => new Matrix({ rows: n, cols: X.cols, dtype }));
    for (let j = 0; j < X.cols; j++) {
      const [upper, lower] = yield* this.solve(1, columnOf(X, j));
      const length = yield* norm(lower);
      yield* divide(lower, length, columnOf(V, j));
      yield* divide(upper, length / this.tau, columnOf(images, j));
    }
    return yield* tripletsFrom(tall, V, images, true);
  }

  [Symbol.dispose](): void {
    this.factors?.[Symbol.dispose]();
    this.factors = undefined;
  }

  private *solveBlock(left: boolean, x: Float64Array, y: Float64Array): Task<void> {
    const part = left ? 0 : 1;
    yield* divide((yield* this.solve(part, x))[part], (left ? -1 : 1) / this.tau, y);
  }

  /** The two parts of the solution for a right-hand side that is `x` in one part and zero in the other. */
  private *solve(part: 0 | 1, x: Float64Array): Task<Float64Array[]> {
    if (!this.factors) throw codedError('ERR_SINGULAR', 'A is too badly scaled to find its smallest singular values');
    const [b, z] = this.whole.scratch(2);
    const split = this.call.tall.left.n * widthOf(this.whole.dtype);
    b.fill(0).set(x, part * split);
    yield* this.factors.apply(b, z);
    return [z.subarray(0, split), z.subarray(split)];
  }
}
