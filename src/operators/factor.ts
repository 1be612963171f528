// Factorizations of Σ cᵢ·Aᵢ, such as A − σB: dense, banded or sparse, as the matrices are.
import type { Complex } from '../matrix/scalar.js';
import { Handle, kernel } from '../runtime/kernel.js';
import { budget, raiseBudget } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import type { NativeMatrix } from './native-matrix.js';
import { NativeOperator } from './native-operator.js';

/** One matrix of a sum. */
export type Term = NativeMatrix | 'identity';

/** Whether the least eigenvalue of a Hermitian matrix is positive, zero to rounding, or negative. */
export type Definiteness = 'definite' | 'semidefinite' | 'indefinite';

interface InverseRecord {
  id: number;
  bytes: number;
  inverseNorm: number;
  complex: boolean;
  method: 'dense' | 'band' | 'multifrontal' | 'refined multifrontal' | 'superlu';
}

/** What came of native work under a budget. `needed` is 0 unless it was too small. */
interface Budgeted<T> {
  outcome: T;
  needed: number;
}

const combine = kernel<[n: number, matrices: Array<Handle | undefined>], number>('sparse.combine');
const factorSum = kernel<[sum: Handle, coefficients: Float64Array, bytes: number], Budgeted<InverseRecord | undefined>>(
  'sparse.factor',
);
const classify = kernel<[matrix: Handle, bytes: number], Budgeted<Definiteness>>('sparse.definiteness');

/** An operator that solves with a sum S = Σ cᵢ·Aᵢ. It is real when every term is. */
export class Factors extends NativeOperator {
  readonly method: InverseRecord['method'];
  /** A lower bound on ‖S⁻¹‖₂ from inverse iteration, which is close when S is nearly singular. */
  readonly inverseNorm: number;
  /** 1 / (inverseNorm · Σ|cᵢ|‖Aᵢ‖₁): about ε when S is singular to rounding, even where its terms cancel. */
  readonly rcond: number;

  constructor(record: InverseRecord, n: number, scale: number) {
    super(record.id, n, n, record.complex ? 'complex128' : 'float64', record.bytes);
    this.method = record.method;
    this.inverseNorm = record.inverseNorm;
    this.rcond = 1 / (record.inverseNorm * scale);
  }
}

/** The sums of some n×n matrices. Their factorizations share one ordering, and outlive it and the matrices. */
export class Combination extends Handle {
  private constructor(
    id: number,
    private readonly n: number,
    private readonly norms: number[],
  ) {
    super(id);
  }

  static *of(n: number, terms: readonly Term[]): Task<Combination> {
    const matrices = terms.map((term) => (term === 'identity' ? undefined : term));
    const norms = matrices.map((matrix) => matrix?.norm1 ?? 1);
    return new Combination(yield* combine(n, matrices), n, norms);
  }

  /**
   * Factors the sum with one coefficient a term, or returns undefined when it is exactly singular.
   * `reserved` is the part of `maxBytes` that the caller needs for other things.
   */
  *factor(coefficients: ReadonlyArray<number | Complex>, reserved = 0): Task<Factors | undefined> {
    const values = coefficients.map((c) => (typeof c === 'number' ? { re: c, im: 0 } : c));
    const data = Float64Array.from(values.flatMap(({ re, im }) => [re, im]));
    const record = yield* withinBudget(this.n, reserved, (bytes) => factorSum(this, data, bytes));
    const scale = values.reduce((sum, { re, im }, i) => sum + Math.hypot(re, im) * this.norms[i], 0);
    return record && new Factors(record, this.n, scale);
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

function* withinBudget<T>(n: number, reserved: number, work: (bytes: number) => Task<Budgeted<T>>): Task<T> {
  // The loop repeats when the work needs more than other calls have left it, after waiting for that much.
  for (;;) {
    const { outcome, needed } = yield* work(budget() - reserved);
    if (needed === 0) return outcome;
    raiseBudget(needed + reserved, `Solving with the factors of a matrix of order ${n}`);
  }
}
