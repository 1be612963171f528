// The shifts of a search, each with its factorization of T(σ). A shift that hits an eigenvalue is moved.
import { abs, add, distance, div, isFiniteComplex, mul, real } from '../matrix/complex.js';
import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import { Combination, type Factors } from '../operators/factor.js';
import { codedError, describe } from '../runtime/errors.js';
import { type Handle, kernel } from '../runtime/kernel.js';
import { cheapest, range } from '../runtime/lists.js';
import { pause, type Task } from '../runtime/task.js';
import type { Linearization, Rule, ShiftedPencil } from './linearization.js';
import type { CorkStats } from './options.js';
import type { Problem } from './problem.js';
import { asColumns, pack } from './table.js';

const solveError = kernel<[terms: Handle[], weights: Float64Array, inverse: Handle], number>('cork.solveError');

export interface NativeRule {
  E: Matrix;
  G: Matrix;
  phi: Float64Array;
}

/** A shift that is ready for use. */
export class Pole {
  private converted?: { from: Rule; to: NativeRule };

  /** `factors` are those of the multiple of T(shift) in which term `pivot` has the weight 1. */
  constructor(
    readonly requested: Complex,
    readonly shift: Complex,
    readonly factors: Factors,
    readonly pivot: number,
    private readonly pencil: ShiftedPencil,
  ) {}

  rule(degree: number): NativeRule {
    const from = this.pencil.rule(degree);
    if (from !== this.converted?.from) {
      const inverse = div(real(1), this.pencil.weights[this.pivot]);
      const E = from.E.map((row) => row.map((entry) => mul(entry, inverse)));
      this.converted = { from, to: { E: asColumns(E), G: asColumns(from.G), phi: pack(from.phi) } };
    }
    return this.converted.to;
  }
}

export class Shifts implements Disposable {
  /** Used in turn, one a step. A shift that is listed twice has one pole. */
  poles: Pole[] = [];
  linearization: Linearization;

  private constructor(
    private readonly problem: Problem,
    private readonly sums: Combination,
    private readonly stats: CorkStats,
    /** The memory that the rest of the search needs. */
    public reserved: number,
  ) {
    this.linearization = problem.linearization;
  }

  static *of(problem: Problem, stats: CorkStats, reserved: number): Task<Shifts> {
    return new Shifts(problem, yield* Combination.of(problem.terms.n, problem.terms.matrices), stats, reserved);
  }

  get bytes(): number {
    return [...new Set(this.poles)].reduce((sum, pole) => sum + pole.factors.bytes, 0);
  }

  /** Replaces the shifts. */
  *use(shifts: Complex[]): Task<void> {
    this.release();
    for (const shift of shifts) {
      const known = this.poles.find(({ requested }) => distance(requested, shift) === 0);
      this.poles.push(known ?? (yield* this.place(shift, 0)));
    }
  }

  /** Puts a pole at `offset` from where it was requested. */
  *move(pole: Pole, offset: number): Task<void> {
    const moved = yield* this.place(pole.requested, offset);
    this.poles = this.poles.map((other) => (other === pole ? moved : other));
    pole.factors[Symbol.dispose]();
  }

  /** Rescales the pencil for eigenvalues like these points, if it needs that. The factorizations stay valid. */
  rebalance(points: Complex[]): boolean {
    const balanced = this.linearization.balancedFor?.(points);
    if (!balanced) return false;
    const renewed = new Map<Pole, Pole>();
    for (const pole of new Set(this.poles)) {
      const pencil = balanced.at(pole.shift);
      if (!pencil) return false;
      renewed.set(pole, new Pole(pole.requested, pole.shift, pole.factors, pole.pivot, pencil));
    }
    this.linearization = balanced;
    this.poles = this.poles.map((pole) => renewed.get(pole) ?? pole);
    return true;
  }

  /** The factors of Σ weights[t]·Cₜ, which the caller owns, or undefined if there are none. */
  *factor(weights: Complex[]): Task<Factors | undefined> {
    if (!weights.every(isFiniteComplex)) return undefined;
    this.stats.factorizations++;
    return yield* this.sums.factor(weights, this.reserved + this.bytes);
  }

  private *place(requested: Complex, offset: number): Task<Pole> {
    const first = Math.max(offset || this.problem.nudge, 1e-12 * abs(requested));
    // The real axis comes first, since it keeps the factors of a real problem real.
    const moves = [real(offset), real(offset + first), ...[30, 1e3, 1e5].map((x) => ({ re: x * first, im: first }))];
    for (const move of moves) {
      const pole = yield* this.attempt(requested, add(requested, move));
      if (pole) return pole;
    }
    const where = `at the shift ${describe(requested)} and at ${moves.length - 1} points near it`;
    throw codedError('ERR_SINGULAR', `The problem is singular ${where}: its determinant may vanish everywhere`);
  }

  private *attempt(requested: Complex, shift: Complex): Task<Pole | undefined> {
    const { matrices, norms, n } = this.problem.terms;
    yield* pause();
    const pencil = this.linearization.at(shift);
    if (!pencil) return undefined;
    const pivot = cheapest(range(norms.length), (t) => -abs(pencil.weights[t]) * norms[t]);
    const weights = pencil.weights.map((weight) => nearlyReal(div(weight, pencil.weights[pivot])));
    const factors = yield* this.factor(weights);
    if (!factors) return undefined;
    let sound = false;
    try {
      // A random vector has 1/√n of its length along a null vector, and a singular matrix loses that much of it.
      sound = factors.rcond > 1e-13 || (yield* solveError(matrices, pack(weights), factors)) < 0.01 / Math.sqrt(n);
    } finally {
      if (!sound) factors[Symbol.dispose]();
    }
    return sound ? new Pole(requested, shift, factors, pivot, pencil) : undefined;
  }

  private release(): void {
    for (const pole of new Set(this.poles)) pole.factors[Symbol.dispose]();
    this.poles = [];
  }

  [Symbol.dispose](): void {
    this.release();
    this.sums[Symbol.dispose]();
  }
}

/** Drops an imaginary part that only rounding in complex nodes put there: real factors take a quarter of the work. */
function nearlyReal(z: Complex): Complex {
  return Math.abs(z.im) <= 1e-14 * Math.abs(z.re) ? real(z.re) : z;
}
