// The smallest singular values of a tall sparse matrix M. Where it is well conditioned they come from MᴴM, if that is
// quicker than factoring. Otherwise they come from factors of K = [−τI M; Mᴴ τI]. The diagonal blocks of K⁻¹ are
// −τ(MMᴴ + τ²)⁻¹ and τ(MᴴM + τ²)⁻¹, and no product that squares the condition number is ever formed. They are accurate
// when τ is about as large as the singular values that matter.

import { krylov } from '../eigs/krylov/krylov.js';
import { sizesOf } from '../eigs/krylov/sizes.js';
import type { Call, Outcome } from '../eigs/problem/call.js';
import { columnOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import { Basis } from '../operators/basis.js';
import { Combination, type Factors } from '../operators/factor.js';
import type { LinearMap } from '../operators/linear-map.js';
import { NativeMatrix } from '../operators/native-matrix.js';
import { Operand } from '../operators/operand.js';
import { copy, divide, fillRandom, norm, Space } from '../operators/vectors.js';
import { codedError } from '../runtime/errors.js';
import { mostBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import type { Progress } from '../spectrum/options.js';
import { residualLimit, SLACK, worst } from '../spectrum/tolerances.js';
import { GRAM_SPAN, gram, type SvdCall, type SvdOutcome, throughSurrogate } from './surrogates.js';
import { orthonormalize, type Triplets, tripletsFrom, tripletsOn, withResiduals } from './triplets.js';

const MAX_ATTEMPTS = 4;

/** The restarts on MᴴM that cost about as much as the ordering behind an estimate of the factors. */
const FIRST_ESTIMATE = 12;

/** Beyond this condition number MᴴM is sure to take more restarts than that, so the estimate does not wait for them. */
const SLOW_CONDITION = 50;

/** How many operations a factorization does in the time of one of an iteration, which waits for memory. */
const SPEED_RATIO = 5;

/** Factors that cost more than this many steps are not worth a careful ordering just to learn their price. */
const HOPELESS = 1e4;

/** Factors are ruinous if they cost this many steps, and some seconds. Their few more digits are then not worth it. */
const RUINOUS = { steps: HOPELESS, operations: 2e10 };

/** The route by factors usually takes two factorizations, and this many solves. */
const SOLVES = 60;

export function* smallestTriplets(call: SvdCall, M: NativeMatrix, adjoint: NativeMatrix): Task<SvdOutcome> {
  using bordered = new Bordered(M, adjoint);
  // A few huge entries say nothing of the small values, and a product with M would lose those in its rounding errors.
  const isStiff = call.tall.M.isStiff || call.tall.adjoint.isStiff;
  return (isStiff ? undefined : yield* byProducts(call, bordered)) ?? (yield* byFactors(call, bordered));
}

/** H = [0 M; Mᴴ 0] and its sums with the signs of K's diagonal, which are formed when first needed. */
class Bordered implements Disposable {
  private H?: NativeMatrix;
  private combination?: Combination;

  constructor(
    readonly M: NativeMatrix,
    private readonly adjoint: NativeMatrix,
  ) {}

  *matrix(): Task<NativeMatrix> {
    this.H ??= yield* this.M.bordered(this.adjoint);
    return this.H;
  }

  *sums(): Task<Combination> {
    if (this.combination) return this.combination;
    using J = yield* NativeMatrix.signature(this.M.rows + this.M.cols, this.M.rows);
    this.combination = yield* Combination.of(J.rows, [yield* this.matrix(), J]);
    return this.combination;
  }

  [Symbol.dispose](): void {
    this.combination?.[Symbol.dispose]();
    this.H?.[Symbol.dispose]();
  }
}

/**
 * The triplets from MᴴM, if they are as good as those from factors would be, or good enough where factors are ruinous. It
 * gives up when a value shows that M is too ill conditioned for that, and when it has cost as much as the factors will.
 */
function* byProducts(call: SvdCall, bordered: Bordered): Task<SvdOutcome | undefined> {
  const { tall, settings, stats } = call;
  const least = tall.norm / GRAM_SPAN;
  // A triplet from MᴴM has a residual of about ε‖M‖/σ.
  const limit = residualLimit(settings.tol);
  const hopeless = (SLACK * Number.EPSILON * tall.norm) / limit;
  let [smallest, isRuinous] = [tall.norm, false];
  function* report(progress: Progress): Task<void> {
    smallest = progress.values[0]?.re ?? 0;
    if (settings.report) yield* settings.report(progress);
  }
  function* solve(inner: Call): Task<Outcome> {
    const reserved = inner.reserved + krylov.ensureRoom(inner);
    const step = 4 * bordered.M.nnz + 4 * tall.right.n * sizesOf(inner).ncv;
    let price: number | undefined;
    function* shouldYield(): Task<boolean> {
      if (smallest < hopeless) return true;
      if (stats.restarts < FIRST_ESTIMATE && smallest > tall.norm / SLOW_CONDITION) return false;
      if (price === undefined) {
        const { flops, bytes } = yield* (yield* bordered.sums()).estimate([1, 1], HOPELESS * step);
        price = reserved + 2 * bytes > mostBytes() ? Infinity : (2 * flops) / SPEED_RATIO + (SOLVES * bytes) / 2;
      }
      isRuinous = price > RUINOUS.steps * step && price > RUINOUS.operations;
      return (smallest < least && !isRuinous) || step * stats.applications >= price;
    }
    const outcome = yield* krylov.solve({ ...inner, reserved, shouldYield });
    stats.evidence = outcome.evidence ?? 'none';
    return outcome.end === 'complete' ? outcome : { end: outcome.end };
  }
  const outcome = yield* throughSurrogate({ ...call, settings: { ...settings, report } }, gram(tall, true), solve);
  const { values, errors } = outcome.triplets;
  const isGood = values[0] >= (isRuinous ? hopeless : least) && worst(errors) <= (isRuinous ? limit : tall.goal);
  if (outcome.end === 'complete' && isGood) return outcome;
  // What that attempt needed is no fallback of the call.
  stats.recoveries.length = 0;
  return undefined;
}

function* byFactors(call: SvdCall, bordered: Bordered): Task<SvdOutcome> {
  const { right, goal } = call.tall;
  const H = yield* bordered.matrix();
  const { isStiff } = Operand.of(H, 'A');
  const size = isStiff ? H.typicalNorm : call.tall.norm;
  const sums = yield* bordered.sums();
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
    const triplets = swamped ? outcome.triplets : yield* polishLeft(call, K, outcome.triplets, size);
    const better = Math.max(largest, 1e-14 * size);
    const tuned = better < 2 * tau && tau < 2 * better;
    if ((!swamped && worst(triplets.errors) <= goal) || tuned) return { ...outcome, triplets };
    if (attempts === MAX_ATTEMPTS) return { end: swamped ? 'unconfirmed' : 'complete', triplets };
    tau = better;
  }
}

/** u = M v / σ loses digits as σ shrinks, and says nothing at 0. Inverse iteration with MMᴴ restores them. */
function* polishLeft({ tall, settings }: SvdCall, K: Regularized, triplets: Triplets, size: number): Task<Triplets> {
  const { values, errors, U } = triplets;
  const isPoor = (j: number): boolean => errors[j] > tall.goal && values[j] < 1e-2 * tall.norm;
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
    // Each solve magnifies what its vector has of those with smaller values.
    if (!(yield* orthonormalize(V, images))) return yield* tripletsOn(tall, X, true);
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
    // Each part has a right-hand side of its own, whose other part stays zero.
    const [z, ...sides] = this.whole.scratch(3);
    const [b, split] = [sides[part], this.call.tall.left.n * widthOf(this.whole.dtype)];
    yield* copy(x, b.subarray(part * split, part * split + x.length));
    yield* this.factors.apply(b, z);
    return [z.subarray(0, split), z.subarray(split)];
  }
}
