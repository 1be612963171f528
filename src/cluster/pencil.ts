// The problem A x = λ B x as the ranks hold it: equilibrated, and with A divided so that its eigenvalues are about 1.
// Every λ on this side is in the user's units.
import { singularPencil } from '../eigs/problem/call.js';
import { abs, scale, ZERO } from '../matrix/complex.js';
import type { Complex, DType } from '../matrix/scalar.js';
import { notDefinite } from '../operators/basis.js';
import { codedError } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import type { Settings } from '../spectrum/options.js';
import { placeShift } from '../spectrum/shift.js';
import { SLACK } from '../spectrum/tolerances.js';
import { load, type MatrixFile, measure, type Norms, typicalFor } from './inputs.js';
import type { Job } from './job.js';
import type { Column } from './outputs.js';
import type { Remote } from './search.js';
import type { ClusterStats } from './types.js';

/** Offsets are multiples of this, so that they miss the eigenvalues of problems with round numbers in them. */
export const ODD = 1.37;
/** The least move of a shift that rounding does not undo, over the size of the eigenvalues. */
export const LEAST_OFFSET = ODD * 1e-13;
/** A scaled B is taken to be singular if it has an eigenvalue within this of zero. */
const DEFINITE_MARGIN = 1e-13;
/** Near a shift the entries of A − σB decide the scaling, except where those of σB are 2⁴ times larger. */
const WEIGHT_OF_B = -4;

const IDENTITY: Norms = { one: 1, infinity: 1, typical: 1, coupling: 0, soft: 1 };

export interface Pair extends Column {
  value: Complex;
  /** As in `Pairs`: the backward error that the user sees, and the one that a pair is judged by, in the scaled problem. */
  residual: number;
  error: number;
  /** How far rounding the entries can move the value, if the problem is Hermitian. */
  uncertainty: number;
}

export interface Request {
  job: Job;
  files: MatrixFile[];
  dtype: DType;
  settings: Settings;
  stats: ClusterStats;
  /** Whether the problem must be Hermitian, and if so whose inner product the vectors are orthonormal in. */
  weight?: 'A' | 'B';
  sigma?: Complex;
  interval?: readonly number[];
}

/** The modulus down to which the wanted values must be told apart. */
function leastWanted({ sigma, interval, settings }: Request): number {
  if (interval) return Math.max(interval[0], -interval[1], 0);
  return sigma ? abs(sigma) : settings.selection.criterion === 'LM' ? Infinity : 0;
}

export class Pencil implements Remote {
  readonly job: Job;
  readonly n: number;
  readonly dtype: DType;
  readonly stats: ClusterStats;
  readonly hasB: boolean;
  hermitian = false;
  weight = 0;
  unit = 1;
  /** The size of the bulk of the eigenvalues, or of those of a far softer part that holds the wanted ones. */
  size = 1;
  isScaled = false;
  /** Whether the scaling is known to leave the eigenvalues as well conditioned as one can. */
  isWellScaled = true;
  isDefinite: boolean;
  /** A multiple of the identity that is added to a pencil that would be exactly singular everywhere. */
  regularization = 0;
  /** The norms of A and B as the user gave them, and as the ranks hold them. */
  given: Norms[] = [];
  held: Norms[] = [];

  private constructor(readonly request: Request) {
    ({ job: this.job, dtype: this.dtype, stats: this.stats } = request);
    this.n = request.files[0].rows;
    this.hasB = request.files.length > 1;
    this.isDefinite = !this.hasB;
  }

  static *load(request: Request, mayScale = true): Task<Pencil> {
    const pencil = new Pencil(request);
    yield* pencil.prepare(mayScale);
    return pencil;
  }

  private *prepare(mayScale: boolean): Task<void> {
    const { job, files, weight, sigma, interval, settings } = this.request;
    for (const [place, file] of files.entries()) this.given.push(yield* load(job, place, file));
    if (weight) for (const place of files.keys()) yield* this.ensureHermitian(place);
    this.hermitian = Boolean(weight) || (!this.hasB && (yield* job.ask('asymmetry', [0, 0]))[0] === 0);
    this.weight = !weight || !this.hasB ? 0 : weight === 'B' ? 1 : 2;

    // The eigenvectors of a Hermitian matrix are orthogonal as it is.
    if (mayScale && (this.hasB || !this.hermitian)) {
      const weightOfB = this.hasB && sigma && !this.hermitian ? WEIGHT_OF_B : 0;
      const [span, isSure] = yield* job.ask('equilibrate', [this.hermitian, weight === 'A', weightOfB]);
      this.isScaled = span > 0;
      this.isWellScaled = isSure === 1;
    }
    const whole = yield* measure(job, 0, interval ? 1 : settings.selection.count);
    const B = this.hasB ? yield* measure(job, 1) : IDENTITY;
    const A = { ...whole, typical: typicalFor(whole, leastWanted(this.request) * (B.one || 1)) };
    const [bulk, size] = [whole, A].map(({ typical }) => typical / (B.one || 1) || 1);
    this.size = size;
    // The weight must keep its scale, since the vectors are orthonormal in it.
    // A unit midway between the two sizes keeps the squares of both within range.
    if (this.weight !== 2) this.unit = 2 ** Math.round((Math.log2(size) + Math.log2(bulk)) / 2);
    yield* job.ask('divide', [this.unit]);
    this.held = [A, B];
    if (this.weight > 0) yield* this.examineWeight();
  }

  /** As `Operand.ensureHermitian` judges a matrix. */
  private *ensureHermitian(place: number): Task<void> {
    const { one, typical } = this.given[place];
    const [gap, local] = yield* this.job.ask('asymmetry', [place, typical]);
    if (gap <= 1e-12 * one && local <= Math.sqrt(Number.EPSILON)) return;
    const share =
      gap > 1e-12 * one
        ? `${(gap / one).toPrecision(2)} of its norm`
        : `${local.toPrecision(2)} of the entries of a row`;
    const fault = `it differs from its conjugate transpose by ${share}`;
    throw codedError('ERR_NOT_HERMITIAN', `${'AB'[place]} must be Hermitian; ${fault}. Use eigs for other problems.`);
  }

  private *examineWeight(): Task<void> {
    const isA = this.weight === 2;
    const margin = DEFINITE_MARGIN * (this.held[isA ? 0 : 1].one || 1);
    const negatives = (shift: number): Task<number> => this.inertia(Number(isA), Number(!isA), shift);
    if ((yield* negatives(-margin)) === 0) this.isDefinite = !isA;
    else if ((yield* negatives(margin)) !== 0) throw notDefinite(isA ? 'A' : 'B');
  }

  /** About the size of the largest eigenvalues, if B is well conditioned. */
  get largest(): number {
    return this.held[0].one / (this.held[1].one || 1) || 1;
  }

  /** A distance beyond which a count is not in doubt. Penalties on the diagonal do not blur the other values. */
  blur(point: number): number {
    return LEAST_OFFSET * Math.max(this.size, this.held[0].coupling / (this.held[1].one || 1), Math.abs(point));
  }

  private *inertia(a: number, b: number, c: number): Task<number> {
    this.stats.factorizations++;
    return (yield* this.job.ask('inertia', [a, 0, b, 0, c, 0]))[0];
  }

  /**
   * How many values lie below a point, apart from a constant if B is singular. Where the point is an eigenvalue it is
   * moved a little, up or down as `direction` says.
   */
  *countBelow(point: number, direction: number): Task<number> {
    const step = Math.sign(direction) * this.blur(point);
    // This decides on which side a null vector that A and B share is counted.
    const bias = this.isDefinite || this.weight === 2 ? 0 : this.blur(0) / 8 / this.unit;
    const self = this;
    const count = yield* placeShift(
      { re: point, im: 0 },
      { step, limit: 1e3 * Math.abs(step), offAxis: false },
      function* ({ re }) {
        const negatives = yield* self.inertia(1, -re / self.unit, bias);
        // In buckling, the negative pivots stand for the values between 0 and the point.
        return negatives < 0 ? undefined : self.weight === 2 && re < 0 ? -negatives : negatives;
      },
    );
    if (count === undefined) throw singularPencil();
    return count;
  }

  /** Factors A − τB, and returns about how much B (A − τB)⁻¹ magnifies, in units of the problem. */
  *factor(pole: Complex): Task<number> {
    const { re, im } = scale(pole, -1 / this.unit);
    this.stats.factorizations++;
    const [, growth] = yield* this.job.ask('factor', [this.hermitian, 1, 0, re, im, this.regularization, 0]);
    return (growth * this.size) / this.unit;
  }

  /** Factors B, and returns whether it is regular. */
  *factorB(): Task<boolean> {
    this.stats.factorizations++;
    const [inverseNorm] = yield* this.job.ask('factor', [this.hermitian, 0, 0, 1, 0, 0, 0]);
    return inverseNorm * this.held[1].one < 1 / DEFINITE_MARGIN;
  }

  /** Has the ranks form a vector and check it: from coefficients, or by inverse iteration from a seed. */
  *pair(found: Complex, source: number[] | number): Task<Pair> {
    // Beside a zero matrix no rounding error is small.
    const value = this.given[0].one === 0 ? ZERO : found;
    const { re, im } = scale(value, 1 / this.unit);
    const words = typeof source === 'number' ? [source] : [0, ...source];
    const [gap, inA, inB, mass, givenGap, id] = yield* this.job.ask('pair', [re, im, ...words]);
    const [[A, B], [givenA, givenB = IDENTITY], modulus] = [this.held, this.given, abs(value)];
    const met = this.unit * inA + modulus * inB;
    const local = Math.min(A.one + modulus * B.one, SLACK * (met + A.typical + modulus * B.typical));
    return {
      value,
      id,
      residual: gap === 0 ? 0 : 2 ** (givenGap + Math.log2(this.unit) - Math.log2(givenA.one + modulus * givenB.one)),
      error: gap === 0 ? 0 : (gap * this.unit) / local,
      uncertainty: SLACK * Number.EPSILON * Math.max(met / mass, this.size),
    };
  }
}
