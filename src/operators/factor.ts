// Factorizations of Σ cᵢ·Aᵢ, such as A − σB: dense, banded or sparse, as the matrices are.
import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import { Handle, kernel, typedKernel } from '../runtime/kernel.js';
import { budget, raiseBudget } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import type { NativeMatrix } from './native-matrix.js';
import { NativeOperator } from './native-operator.js';

/** One matrix of a sum. */
export type Term = NativeMatrix | 'identity';

/** Whether the least eigenvalue of a Hermitian matrix is positive, zero to rounding, or negative. */
export type Definiteness = 'definite' | 'semidefinite' | 'indefinite';

/** How many eigenvalues of a Hermitian matrix have each sign. */
export interface Inertia {
  negative: number;
  /** Those so near zero that rounding errors could change their sign. */
  zero: number;
  positive: number;
}

/** What a factorization would take if no pivot had to be put off. */
export interface Estimate {
  /** Of the factors. A solve reads each twice if they are symmetric, and else once. */
  bytes: number;
  /** Real additions and multiplications. */
  flops: number;
}

type Coefficients = ReadonlyArray<number | Complex>;

interface InverseRecord {
  id: number;
  bytes: number;
  inverseNorm: number;
  complex: boolean;
  method: 'dense' | 'band' | 'multifrontal' | 'refined multifrontal' | 'superlu';
  kind: 'lu' | 'cholesky' | 'ldl';
  inertia?: Inertia;
}

/** What came of native work under a budget. `needed` is 0 unless it was too small. */
export interface Budgeted<T> {
  outcome: T;
  needed: number;
}

const combine = kernel<[n: number, matrices: Array<Handle | undefined>], number>('sparse.combine');
const factorSum = kernel<
  [sum: Handle, coefficients: Float64Array, bytes: number, hermitian: boolean],
  Budgeted<InverseRecord | undefined>
>('sparse.factor');
const countSigns = kernel<[sum: Handle, coefficients: Float64Array, bytes: number], Budgeted<Inertia | undefined>>(
  'sparse.inertia',
);
const estimate = kernel<[sum: Handle, coefficients: Float64Array, limit: number, hermitian: boolean], Estimate>(
  'sparse.estimate',
);
const solveInPlace = typedKernel<[factors: Handle, B: Matrix]>('sparse.solveInPlace');
const logDeterminant = kernel<[factors: Handle], Complex>('sparse.logDeterminant');
const classify = kernel<[matrix: Handle, bytes: number], Budgeted<Definiteness>>('sparse.definiteness');

/** An operator that solves with a sum S = Σ cᵢ·Aᵢ. It is real when every term is. Jobs may use it at the same time. */
export class Factors extends NativeOperator {
  readonly method: InverseRecord['method'];
  /** 'ldl' is for a Hermitian S that is not positive definite, and for a complex symmetric one. */
  readonly kind: InverseRecord['kind'];
  /** Of a Hermitian S as rounded, unless it is too near singular for the count to be sure. So `zero` is 0. */
  readonly inertia?: Inertia;
  /** A lower bound on ‖S⁻¹‖₂ from inverse iteration, which is close when S is nearly singular. */
  readonly inverseNorm: number;
  /** 1 / (inverseNorm · Σ|cᵢ|‖Aᵢ‖₁): about ε when S is singular to rounding, even where its terms cancel. */
  readonly rcond: number;
  private owners = 1;

  constructor(record: InverseRecord, n: number, scale: number) {
    super(record.id, n, n, record.complex ? 'complex128' : 'float64', record.bytes);
    this.method = record.method;
    this.kind = record.kind;
    this.inertia = record.inertia;
    this.inverseNorm = record.inverseNorm;
    this.rcond = 1 / (record.inverseNorm * scale);
  }

  /** Adds an owner. The factors are freed when each has disposed of them once. */
  share(): this {
    this.owners++;
    return this;
  }

  override [Symbol.dispose](): void {
    if (--this.owners === 0) super[Symbol.dispose]();
  }

  /** Overwrites B with S⁻¹B, which for a few columns costs little more than for one. B is complex if S is. */
  solveInPlace(B: Matrix): Task<void> {
    return solveInPlace[B.dtype](this, B);
  }

  /** log det S: `re` is the logarithm of the modulus, and `im` the phase, from −π to π. */
  logDeterminant(): Task<Complex> {
    return logDeterminant(this);
  }
}

/** The sums of some n×n matrices. Their factorizations share one ordering, and outlive it and the matrices. */
export class Combination extends Handle {
  /** One that may be in use, by its first matrix. */
  private static readonly live = new WeakMap<NativeMatrix, Combination>();
  /** What the factorizations of A − σB, for two terms A and B, have shown. */
  readonly inertias: Array<{ shift: number; inertia: Inertia }> = [];
  /** Whether `factor` has been called. */
  isFactored = false;
  private owners = 1;

  private constructor(
    id: number,
    private readonly n: number,
    private readonly terms: readonly Term[],
  ) {
    super(id);
  }

  /** While the sums of the same terms are in use, it returns those, so that their ordering is found only once. */
  static *of(n: number, terms: readonly Term[]): Task<Combination> {
    const matrices = terms.map((term) => (term === 'identity' ? undefined : term));
    const [first] = matrices;
    const used = first && Combination.live.get(first);
    if (used?.owners && used.terms.length === terms.length && used.terms.every((term, i) => term === terms[i])) {
      used.owners++;
      return used;
    }
    const sums = new Combination(yield* combine(n, matrices), n, terms);
    if (first && !used?.owners) Combination.live.set(first, sums);
    return sums;
  }

  override [Symbol.dispose](): void {
    if (--this.owners === 0) super[Symbol.dispose]();
  }

  /**
   * Factors the sum with one coefficient a term, or returns undefined when it is exactly singular.
   * `reserved` is the part of `maxBytes` that the caller needs for other things.
   */
  *factor(coefficients: Coefficients, reserved = 0): Task<Factors | undefined> {
    this.isFactored = true;
    const data = pack(coefficients);
    const record = yield* withinBudget(this.n, reserved, (bytes) =>
      factorSum(this, data, bytes, this.isHermitian(coefficients)),
    );
    if (record?.inertia && data.length === 4 && data[0] === 1 && data[1] === 0 && data[3] === 0) {
      this.inertias.push({ shift: -data[2], inertia: record.inertia });
    }
    const norms = this.terms.map((term) => (term === 'identity' ? 1 : term.norm1));
    const scale = norms.reduce((sum, norm, i) => sum + Math.hypot(data[2 * i], data[2 * i + 1]) * norm, 0);
    return record && new Factors(record, this.n, scale);
  }

  /**
   * The inertia of a sum that may be singular, from two factorizations or more: try `Factors.inertia` first. Undefined
   * unless the sum is Hermitian, and for the rare one that has no sparse symmetric factors.
   */
  inertia(coefficients: Coefficients, reserved = 0): Task<Inertia | undefined> {
    return withinBudget(this.n, reserved, (bytes) => countSigns(this, pack(coefficients), bytes));
  }

  /**
   * What factoring the sum would take. It costs an ordering, which `factor` then reuses. Where the flops are sure to
   * exceed `limit`, only the quickest ordering is tried, and the estimate errs upwards.
   */
  estimate(coefficients: Coefficients, limit = Infinity): Task<Estimate> {
    return estimate(this, pack(coefficients), limit, this.isHermitian(coefficients));
  }

  /** Whether the sum is known to be without forming it. */
  private isHermitian(coefficients: Coefficients): boolean {
    const isReal = coefficients.every((c) => typeof c === 'number' || c.im === 0);
    return isReal && this.terms.every((term) => term === 'identity' || term.isKnownHermitian);
  }
}

/** Factors one sum: `factor(n, [[1, A], [-sigma, 'identity']])`. See {@link Combination.factor}. */
export function* factor(
  n: number,
  terms: ReadonlyArray<readonly [coefficient: number | Complex, matrix: Term]>,
  reserved = 0,
): Task<Factors | undefined> {
  const [coefficients, matrices] = [terms.map((term) => term[0]), terms.map((term) => term[1])];
  using sum = yield* Combination.of(n, matrices);
  return yield* sum.factor(coefficients, reserved);
}

/** Classifies a Hermitian matrix after scaling it to a unit diagonal, so that units do not matter. */
export function definiteness(matrix: NativeMatrix, reserved = 0): Task<Definiteness> {
  return withinBudget(matrix.rows, reserved, (bytes) => classify(matrix, bytes));
}

function pack(coefficients: Coefficients): Float64Array {
  return Float64Array.from(coefficients.flatMap((c) => (typeof c === 'number' ? [c, 0] : [c.re, c.im])));
}

/** Does work that factors `count` matrices at once, each within the bytes that it is given. */
export function* withinBudget<T>(
  n: number,
  reserved: number,
  work: (bytes: number) => Task<Budgeted<T>>,
  count = 1,
): Task<T> {
  // The loop repeats when the work needs more than other calls have left it, after waiting for that much.
  for (;;) {
    const { outcome, needed } = yield* work((budget() - reserved) / count);
    if (needed === 0) return outcome;
    raiseBudget(count * needed + reserved, `Solving with the factors of a matrix of order ${n}`);
  }
}
