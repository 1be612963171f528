// Counts the eigenvalues of a Hermitian pencil by Sylvester's law: as x passes an eigenvalue, A − xB gains a negative
// one. In buckling mode it does so as x moves away from 0.
import { abs } from '../../matrix/complex.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { type Budgeted, Combination, type Estimate, type Inertia, withinBudget } from '../../operators/factor.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { configure } from '../../runtime/config.js';
import { codedError } from '../../runtime/errors.js';
import { kernel } from '../../runtime/kernel.js';
import { range } from '../../runtime/lists.js';
import { budget, ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { type Call, largestSize, singularPencil } from '../problem/call.js';

/** A point that is clear of the eigenvalues, and how many lie below it, up to a constant of the problem. */
export interface Mark {
  at: number;
  below: number;
}

export type Window = readonly [low: Mark, high: Mark];

export const countOf = ([low, high]: Window): number => Math.max(high.below - low.below, 0);

/** See native/slices/pencil.h. */
export interface Pencil {
  sums: Combination;
  regularized: boolean;
  A: NativeMatrix;
  B?: NativeMatrix;
  buckling: boolean;
}

const countNegative = kernel<
  [pencil: Pencil, points: Float64Array, bytes: number],
  Budgeted<Array<number | undefined>>
>('slices.countNegative');

/** Points are multiples of this, so that they miss the eigenvalues of problems with round numbers in them. */
export const ODD = 1.37;

/** About the least distance from an eigenvalue at which a count is sure, over the size of the entries. */
const ROUNDING = 64 * Number.EPSILON;

/** The share that is added to the diagonal of a pencil that is singular everywhere: enough to make counts sure. */
export const REGULARIZATION = 2 ** -38;

/**
 * Over `largestSize`: no value lies beyond `definite` if B has passed for that, and otherwise one beyond `singular` is
 * taken to be infinite. Regularization makes infinite values finite, but leaves them beyond `regularized`.
 */
const FAR = { definite: 1e20, singular: 1e12, regularized: 1e6 };

/** A factorization at work takes this many times the room of its factors. */
const FRONTS = 2.5;

export class Counter implements Disposable {
  /** The size of the bulk of the eigenvalues. */
  readonly size: number;
  /** The bytes that the call needs apart from the factorizations here. */
  reserved: number;
  private readonly marks: Mark[] = [];
  private readonly unsure = new Set<number>();
  private readonly largest: number;
  private readonly definite: boolean;
  private mayBeSingular: boolean;
  private cost?: Estimate;

  private constructor(
    private readonly call: Call,
    readonly pencil: Pencil,
  ) {
    const problem = { ...call.problem, sigma: undefined };
    this.size = largestSize(problem, pencil.A.typicalNorm);
    this.largest = largestSize(problem);
    this.reserved = call.reserved;
    this.mayBeSingular = problem.weight?.definite === false;
    this.definite = !this.mayBeSingular && !pencil.buckling;
    if (this.definite) this.marks.push({ at: -this.far, below: 0 }, { at: this.far, below: problem.space.n });
  }

  /** The problem must be Hermitian, and its A and B matrices. */
  static *of(call: Call): Task<Counter> {
    const { problem } = call;
    const [A, B] = [problem.A.matrix as NativeMatrix, problem.B?.matrix];
    const sums = yield* Combination.of(A.rows, [A, B ?? 'identity']);
    return new Counter(call, { sums, regularized: false, A, B, buckling: problem.weight?.operand === problem.A });
  }

  [Symbol.dispose](): void {
    this.pencil.sums[Symbol.dispose]();
  }

  /** How far from `x` an eigenvalue may be for rounding errors to put it on the other side. */
  roundingAt(x: number): number {
    return (this.pencil.regularized ? 16 * REGULARIZATION : ROUNDING) * (this.size + Math.abs(x));
  }

  /** What one factorization takes. Beyond `limit` flops it is only a bound. */
  *estimate(limit = Infinity): Task<Estimate> {
    if (this.cost) return this.cost;
    const { sums, regularized } = this.pencil;
    const cost = yield* sums.estimate([1, this.size, ...(regularized ? [1, 1] : [])], limit);
    if (cost.flops <= limit) this.cost = cost;
    return cost;
  }

  /** The room that a factorization takes while it is made. */
  roomFor({ bytes }: Estimate): number {
    return FRONTS * bytes + this.pencil.A.bytes + (this.pencil.B?.bytes ?? 0);
  }

  /** How many of some tasks, each a factorization and `extra` bytes, can run side by side. It declares their memory. */
  *lanes(tasks: number, extra: number, what: string): Task<number> {
    const cost = yield* this.estimate();
    const each = this.roomFor(cost) + extra;
    const lanes = Math.min(tasks, configure().threads, Math.floor((budget() - this.reserved) / each));
    ensureBytes(this.reserved + (lanes > 1 ? lanes * each : cost.bytes + extra), what);
    return Math.max(lanes, 1);
  }

  /** The marks that are known from one to another, in order. */
  between([low, high]: Window): Mark[] {
    return [low, ...this.marks.filter(({ at }) => at > low.at && at < high.at), high];
  }

  /** The mark of a factorization of A − xB that was made for another purpose. */
  markOf(x: number, { negative }: Pick<Inertia, 'negative'>): Mark {
    return { at: x, below: this.pencil.buckling && x < 0 ? -negative : negative };
  }

  /** Counts at each point, unless rounding errors might change the count there. */
  *at(points: number[]): Task<Array<Mark | undefined>> {
    const { caller, space } = this.call.problem;
    for (const { shift, inertia } of this.pencil.sums.inertias.splice(0)) this.record(this.markOf(shift, inertia));
    const open = points.filter((x) => !this.known(x) && !this.unsure.has(x));
    const lanes = open.length > 0 ? yield* this.lanes(open.length, 0, `Counting in ${caller} of order ${space.n}`) : 0;
    for (let first = 0; first < open.length; first += lanes) {
      const some = Float64Array.from(open.slice(first, first + lanes));
      const counts = yield* withinBudget(
        space.n,
        this.reserved,
        (bytes) => countNegative(this.pencil, some, bytes),
        some.length,
      );
      this.call.stats.factorizations += some.length;
      for (const [p, negative] of counts.entries()) {
        if (negative === undefined) this.unsure.add(some[p]);
        else this.record(this.markOf(some[p], { negative }));
      }
    }
    const marks = points.map((x) => this.known(x));
    if (marks.some(Boolean)) this.mayBeSingular = false;
    return this.mayBeSingular && (yield* this.regularize()) ? yield* this.at(points) : marks;
  }

  /** The nearest mark on one side of `x`. The values that it passes are within rounding errors of `x`. */
  *beside(x: number, side: 1 | -1): Task<Mark> {
    if (Math.abs(x) >= this.far) return yield* this.end(x > 0 ? 1 : -1);
    const { regularized } = this.pencil;
    // Forming A − xB rounds x. A value that is tiny beside the others may still have digits of its own.
    const close = regularized ? [] : [8 * Number.EPSILON * Math.abs(x), 1e-9 * Math.abs(x)];
    const rounding = this.roundingAt(x);
    for (const step of [...close.filter((step) => step < rounding), ...range(8).map((j) => rounding * 6 ** j)]) {
      const [mark] = yield* this.at([x + side * step]);
      if (this.pencil.regularized !== regularized) return yield* this.beside(x, side);
      if (mark) return mark;
    }
    throw this.failure(`near ${x}`);
  }

  /** A mark beyond all the finite eigenvalues on one side. */
  *end(side: 1 | -1): Task<Mark> {
    // Where B is singular only to rounding, so is A − xB for a huge x.
    for (let x = this.far; x > this.size; x = Math.min(x / 1000, this.far)) {
      const { regularized } = this.pencil;
      const [mark] = yield* this.at([side * x]);
      if (this.pencil.regularized !== regularized) return yield* this.end(side);
      if (mark) return mark;
    }
    throw this.failure('towards infinity');
  }

  private get far(): number {
    const { B, regularized } = this.pencil;
    const ratio = !B ? 1 : this.definite ? FAR.definite : regularized ? FAR.regularized : FAR.singular;
    return Math.min(ODD * ratio * this.largest, Number.MAX_VALUE / 4 / Math.max(B?.norm1 ?? 1, 1));
  }

  private record(mark: Mark): void {
    const place = this.marks.findIndex(({ at }) => at >= mark.at);
    if (this.marks[place]?.at !== mark.at) this.marks.splice(place < 0 ? this.marks.length : place, 0, mark);
  }

  /** The mark at `x`, if there is one or the others imply it. */
  private known(x: number): Mark | undefined {
    const place = this.marks.findIndex(({ at }) => at >= x);
    const next = this.marks[place];
    const least = this.marks[place - 1]?.below ?? (this.pencil.buckling ? undefined : 0);
    return next && (next.at === x || next.below === least) ? { at: x, below: next.below } : undefined;
  }

  /** If A − xB is singular at arbitrary points, adds a little to its diagonal, in case A and B share a null vector. */
  private *regularize(): Task<boolean> {
    this.mayBeSingular = false;
    const arbitrary = [-this.size / ODD, this.size / ODD ** 4];
    for (const x of arbitrary) if ((yield* this.at([x]))[0]) return false;
    const { A, B = A, sums } = this.pencil;
    const places = Int32Array.from(range(A.rows));
    const [ofA, ofB] = [(yield* A.diagonalAt(places)).toArray(), (yield* B.diagonalAt(places)).toArray()];
    const diagonal = (sizes: number[]): NativeMatrix =>
      NativeMatrix.capture(SparseMatrix.diagonals(A.rows, { 0: sizes.map((size) => REGULARIZATION * size) }), 'A');
    using E = diagonal(ofA.map((entry) => abs(entry) || this.size * (B.norm1 || 1)));
    using F = diagonal(ofB.map(abs));
    Object.assign(this.pencil, { sums: yield* Combination.of(A.rows, [A, B, E, F]), regularized: true });
    sums[Symbol.dispose]();
    this.unsure.clear();
    this.call.stats.recoveries.push('regularization');
    if (!(yield* this.at(arbitrary)).some(Boolean)) throw singularPencil();
    return true;
  }

  private failure(where: string): Error {
    const reason = 'A − σB has no symmetric factors there that are accurate enough to show its inertia';
    return codedError('ERR_NO_CONVERGENCE', `${this.call.problem.caller} cannot count eigenvalues ${where}: ${reason}`);
  }
}
