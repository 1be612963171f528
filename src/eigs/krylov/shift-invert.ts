// Shift and invert: with S = (A − τB)⁻¹, both S B and B S have the eigenvalues θ = 1/(λ − τ). The pole τ is the shift σ
// unless that is too near an eigenvalue. Values are ranked by their distance from σ wherever the pole is, so moving it
// does not change the answer.
//
// Lanczos needs S B, which is self-adjoint in the B inner product. Arnoldi gets B S, whose eigenvectors are the B x: what
// a solve leaves in the null space of B then never enters the basis. That is where a null vector shared with A would
// otherwise grow into an eigenvalue that is not there.
//
// The buckling and Cayley operators are I + c·S B. They have the same Krylov spaces, so this transform serves them too.
import { abs, add, distance, div, real, scale, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import type { Factors } from '../../operators/factor.js';
import { compose, divided, divisorFor, type LinearMap, nativeMap } from '../../operators/linear-map.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { copy, divide, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import { placeShift } from '../../spectrum/shift.js';
import { residualGoal, SLACK } from '../../spectrum/tolerances.js';
import { type Call, largestSize, type Outcome, singularPencil, typicalSize } from '../problem/call.js';
import { Shifted } from '../problem/shifted.js';
import { type Form, invertB, type Transform, type Verdict } from './transform.js';
import { invertedDisk, type WantedSet } from './wanted-set.js';

/** Offsets are multiples of this, so that they miss the eigenvalues of problems with round numbers in them. */
const ODD = 1.37;
/** The least move of the pole that rounding does not undo, over the size of the eigenvalues. */
const LEAST_OFFSET = ODD * 1e-13;
/** A moved pole keeps this share of the wanted values' radius from them: they stay outermost, and none dwarfs another. */
const CLEARANCE = ODD / 100;
/** A solve that magnifies by this much, in units of the problem, is one with a singular matrix. */
const SINGULAR_GROWTH = 1e10;
/** One that magnifies by this much is likely to have its pole on an eigenvalue. */
const ON_VALUE_GROWTH = 1e12;
/** One that magnifies by this much leaves the eigenvalues around it hardly a digit. */
const NOISE_GROWTH = 1e14;
/** The share that is added to the diagonal of a pencil that is exactly singular everywhere: just more than rounding. */
const REGULARIZATION = 8 * Number.EPSILON;
/** A defective infinite eigenvalue is made finite by rounding, at about 1/√ε times the size of the others. */
const INFINITE_RATIO = 1e6;
/** An expected backward error must be this far within the goal, as it is a rough one. */
const GOAL_MARGIN = 16;

/** A share of the moduli of the diagonal of A, in which `usual` stands for a zero. */
export function* diagonalShare(A: NativeMatrix, share: number, usual: number): Task<NativeMatrix> {
  const diagonal = (yield* A.diagonalAt(Int32Array.from(range(A.rows)))).toArray();
  const entries = diagonal.map((entry) => share * (abs(entry) || usual));
  return NativeMatrix.capture(SparseMatrix.diagonals(A.rows, { 0: entries }), 'A');
}

/** A lower bound on ‖ |A||x| ‖ for a unit x. */
function* leastOnDiagonal(A: NativeMatrix): Task<number> {
  const { data } = yield* A.diagonalAt(new Int32Array(A.rows).map((_, i) => i));
  let least = Infinity;
  for (let p = 0; p < data.length; p += 2) least = Math.min(least, Math.max(Math.abs(data[p]), Math.abs(data[p + 1])));
  return least;
}

export class ShiftInvert implements Transform {
  pole: Complex;
  isProvisional = false;
  /** Where it factors, unless the call has a place for that. */
  private own?: Shifted;
  private factors?: Factors;
  private isRegularized = false;
  private mayBeInfinite: boolean;
  private readonly size: number;
  /** The same for the smallest entries that a vector can meet. */
  private leastSize: number;
  /** The operator that is iterated with is this times OP. */
  readonly unit: number;

  constructor(
    private readonly call: Call,
    private readonly sigma: Complex,
  ) {
    const { B, weight } = call.problem;
    this.pole = sigma;
    this.size = typicalSize(call.problem);
    this.leastSize = this.size;
    this.unit = divisorFor(this.size);
    this.mayBeInfinite = Boolean(B && !(weight?.operand === B && weight.definite));
  }

  *start(): Task<Outcome | undefined> {
    const { A, B, solve, hermitian } = this.call.problem;
    if (A.matrix) this.leastSize = (yield* leastOnDiagonal(A.matrix)) / (B?.norm || 1) + abs(this.sigma);
    if (solve || !A.matrix) return undefined;
    if (!this.call.shifted) this.own = yield* Shifted.of(A.matrix, B?.matrix);
    this.factors = yield* this.factorAt(this.sigma);
    const growth = yield* this.growth(this.factors, hermitian && !this.mayBeInfinite);
    if (B?.matrix && this.mayBeInfinite && growth > SINGULAR_GROWTH) yield* this.ensureDetermined(A.matrix, B.matrix);
    if (!hermitian && growth > NOISE_GROWTH && (yield* this.isInPseudospectrum())) {
      return { end: 'ill-conditioned', advice: 'Every point near sigma is an eigenvalue to rounding: move sigma' };
    }
    if (!this.factors) yield* this.moveBy(this.isRegularized ? 0 : LEAST_OFFSET * this.size);
    this.isProvisional = growth > ON_VALUE_GROWTH;
    return undefined;
  }

  form(hermitian: boolean): Form {
    const { B, space } = this.call.problem;
    const S = this.inverse();
    const scaled = (map: LinearMap): LinearMap => divided(map, 1 / this.unit);
    if (B && !hermitian) return { op: scaled(compose(S, B.map, space)), into: B.map, purify: S, rest: scaled(B.map) };
    const op = scaled(compose(B?.map, S, space));
    return { op, purify: op };
  }

  refined(): LinearMap {
    const { A, B, space } = this.call.problem;
    const [S, pole, one] = [this.inverse(), Float64Array.of(this.pole.re, this.pole.im), Float64Array.of(1)];
    const [residual, argument, image] = range(3).map(() => space.vector());
    // A user's operator may overwrite its argument.
    function* applied(map: LinearMap, x: Float64Array, y: Float64Array): Task<void> {
      yield* copy(x, argument);
      yield* map.apply(argument, y);
    }
    const solve: LinearMap = {
      *apply(b, x) {
        yield* applied(S, b, x);
        yield* applied(A.map, x, residual);
        if (B) yield* applied(B.map, x, image);
        yield* subtractMultiple[space.dtype](residual, pole, B ? image : x);
        yield* subtractMultiple.float64(residual, one, b);
        yield* S.apply(residual, image);
        yield* subtractMultiple.float64(x, one, image);
      },
    };
    return divided(B ? compose(solve, B.map, space) : solve, 1 / this.unit);
  }

  back(theta: Complex): Complex {
    return theta.re === 0 && theta.im === 0 ? real(Infinity) : add(this.pole, div(real(this.unit), theta));
  }

  slope(theta: Complex): number {
    return abs(theta) ** 2 / this.unit;
  }

  /** A solve is exact for a matrix that is ε from ours. The norm of S can be far above |θ| if that is not normal. */
  noise(theta: Complex): number {
    const normOfOp = this.unit * (this.factors?.inverseNorm ?? 0) * (this.call.problem.B?.norm ?? 1);
    return Number.EPSILON * (this.size * this.slope(theta) + (this.mayBeInfinite ? 0 : normOfOp));
  }

  leastNoise(theta: Complex): number {
    return Number.EPSILON * Math.min(this.size, SLACK * this.leastSize) * this.slope(theta);
  }

  beyond(_: Selection, best: readonly Complex[], margin: number, hermitian: boolean): WantedSet {
    const radius = Math.max(distance(best[best.length - 1], this.sigma) - margin, 0);
    return invertedDisk(scale(sub(this.pole, this.sigma), 1 / this.unit), radius / this.unit, hermitian);
  }

  isAtShift(value: Complex): boolean {
    return distance(value, this.sigma) <= this.size / ON_VALUE_GROWTH;
  }

  /**
   * One cycle shows a pole that is on an eigenvalue. The search would resolve the others to half their digits at best.
   * Where eigenvectors are not orthogonal, a pole that is much nearer to one value than to the rest does harm already:
   * the solves for the far ones are as large as that for the near one, and leave a backward error of ε·coupling.
   */
  *preview(values: readonly Complex[], coupling: number): Task<boolean> {
    const { near, far } = this.reach(values);
    this.isProvisional = false;
    const isOnValue = near < Math.sqrt(Number.EPSILON) * Math.min(far, this.size);
    const error = Number.EPSILON * coupling;
    const isSwamped = far <= this.size && error > residualGoal(this.call.settings.tol) / GOAL_MARGIN;
    return (isOnValue || isSwamped) && (yield* this.improve(values));
  }

  *review(values: readonly Complex[], scale: number, tol: number): Task<Verdict | undefined> {
    const { near, far } = this.reach(values);
    const size = largestSize(this.call.problem);
    // With the pole on an eigenvalue the far values are noise, whether or not they are finite.
    const isOnValue = this.factors && near <= Math.sqrt(Number.EPSILON) * size;
    if (this.mayBeInfinite && far > INFINITE_RATIO * size && !isOnValue) {
      using factors = yield* invertB(this.call);
      if (!factors) return 'infinite';
      this.mayBeInfinite = false;
    }
    // The nearest value's rounding errors swamp the farthest, by a relative ε·far/near.
    const error = (Number.EPSILON * far) / near;
    const isSwamped = error > residualGoal(tol / 100) && !(error * far <= 10 * Number.EPSILON * scale);
    return isSwamped && (yield* this.improve(values)) ? 'moved' : undefined;
  }

  /** Moves the pole away from the values. That helps if one is much the nearest, or if all are near and defective. */
  *improve(values: readonly Complex[]): Task<boolean> {
    const { near, far } = this.reach(values);
    const offset = distance(this.pole, this.sigma);
    const isClear = CLEARANCE * far < near / 2 && near > CLEARANCE * this.size;
    // Each move is ten times the last, and one beyond the whole spectrum has nothing more to gain.
    if (!this.factors || isClear || offset > Math.min(INFINITE_RATIO * largestSize(this.call.problem), 10 * far))
      return false;
    this.call.stats.recoveries.push('moved-shift');
    // Beyond this ratio the far values are noise, and the true ones lie farther off.
    const radius = far > NOISE_GROWTH * near ? 10 * Math.min(far, near / Number.EPSILON) : far;
    yield* this.moveBy(Math.max(CLEARANCE * radius, 10 * offset, LEAST_OFFSET * this.size));
    return true;
  }

  [Symbol.dispose](): void {
    this.factors?.[Symbol.dispose]();
    this.own?.[Symbol.dispose]();
  }

  private inverse(): LinearMap {
    return this.factors ? nativeMap(this.factors) : (this.call.problem.solve as LinearMap);
  }

  /** The distances from the pole to the nearest and the farthest of some values. */
  private reach(values: readonly Complex[]): { near: number; far: number } {
    const distances = values.map((value) => distance(value, this.pole));
    const near = distances.reduce((a, b) => Math.min(a, b), Infinity);
    // A value that rounds to the pole is not known to be nearer than that.
    const least = Number.EPSILON * Math.max(abs(this.pole), Number.EPSILON * this.size);
    return { near: Math.max(near, least), far: largest(distances) };
  }

  /** Factors at σ − offset, or farther off where that is singular. To the left, a semidefinite problem is definite. */
  private *moveBy(offset: number): Task<void> {
    this.factors?.[Symbol.dispose]();
    this.factors = undefined;
    const step = -Math.max(offset, LEAST_OFFSET * this.size);
    const moves = { step, limit: -step + largestSize(this.call.problem) / CLEARANCE, offAxis: false };
    this.factors = yield* placeShift(sub(this.sigma, real(offset)), moves, (pole) => {
      this.pole = pole;
      return this.factorAt(pole);
    });
    if (!this.factors) throw singularPencil();
  }

  private *factorAt(pole: Complex): Task<Factors | undefined> {
    const { stats, reserved, shifted } = this.call;
    const factors = yield* (this.own ?? (shifted as Shifted)).factorAt(
      pole,
      stats,
      reserved + (this.factors?.bytes ?? 0),
    );
    this.own?.forget();
    // Beyond this the iteration would overflow.
    if (!factors || factors.rcond > 1e-100) return factors;
    factors[Symbol.dispose]();
    return undefined;
  }

  /** About the norm of B S and S B in units of the problem. Off the spectrum it is moderate even if S is huge. */
  private *growth(factors: Factors | undefined, isDefinite = false): Task<number> {
    const { B, space } = this.call.problem;
    const bound = factors ? factors.inverseNorm * (B?.norm ?? 1) * this.size : Infinity;
    if (!factors || !B || isDefinite || bound < SINGULAR_GROWTH) return bound;
    const [x, y] = space.scratch(2);
    let most = 0;
    for (const map of [compose(B.map, nativeMap(factors), space), compose(nativeMap(factors), B.map, space)]) {
      yield* fillRandom(x, 0, -1);
      yield* divide(x, yield* norm(x), x);
      yield* map.apply(x, y);
      most = Math.max(most, (yield* norm(y)) * this.size);
    }
    return Number.isNaN(most) ? Infinity : most;
  }

  /**
   * Whether the matrix is singular to rounding over a whole area about σ, where every point then passes for an
   * eigenvalue. One point would not do: with a shared null vector, its last pivot can be exactly zero by chance.
   */
  private *isInPseudospectrum(): Task<boolean> {
    for (const share of [1, 1 / ODD, ODD]) {
      using beside = yield* this.factorAt(sub(this.sigma, real(share * CLEARANCE * this.size)));
      if ((yield* this.growth(beside)) <= NOISE_GROWTH) return false;
    }
    return true;
  }

  /**
   * Tells a shift at an eigenvalue from a pencil that is singular everywhere, by factoring at an arbitrary point. Such a
   * pencil still determines its eigenvalues if a null space that A and B share is all that makes it singular.
   */
  private *ensureDetermined(A: NativeMatrix, B: NativeMatrix): Task<void> {
    const elsewhere = sub(this.sigma, real(this.size / ODD));
    using plain = yield* this.factorAt(elsewhere);
    if (!plain) {
      this.call.stats.recoveries.push('regularization');
      this.own?.[Symbol.dispose]();
      using E = yield* diagonalShare(A, REGULARIZATION, this.size * (B.norm1 || 1));
      this.own = yield* Shifted.of(A, B, E);
      this.isRegularized = true;
    }
    using regularized = plain ? undefined : yield* this.factorAt(elsewhere);
    if ((yield* this.growth(plain ?? regularized)) > SINGULAR_GROWTH) throw singularPencil();
  }
}
