// Factors of A − σB for the user to solve with.
import { isFloat64Array } from 'node:util/types';
import { captureDense, captureValues } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { revived } from '../matrix/revive.js';
import { type Complex, type DType, finiteComplex, firstNotFinite } from '../matrix/scalar.js';
import { isList, revivedList } from '../matrix/values.js';
import { Combination, type Factors, type Inertia } from '../operators/factor.js';
import { NativeMatrix } from '../operators/native-matrix.js';
import { noteOrder } from '../runtime/call.js';
import { codedError, shapeError } from '../runtime/errors.js';
import { anything, type CommonOptions, commonOptions, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';

export interface FactorizeOptions extends CommonOptions {
  /** The identity by default. It needs a `sigma` to have any effect. */
  B?: MatrixLike;
  /** The shift; 0 by default. */
  sigma?: number | Complex;
}

/** What `factorize` has found out, with the native factors. */
export interface Factored {
  factors: Factors;
  sigma: Complex;
  hasB: boolean;
  inertia: Inertia | undefined;
}

// These are kept outside the objects, so that users see neither and can forge neither.
const live = new WeakMap<object, Factored>();
const collected = new FinalizationRegistry<Factors>((factors) => factors[Symbol.dispose]());

/** What the blocking and the promised factors of A − σB have in common. */
export abstract class Factorized implements Disposable {
  /** The order of the matrix. */
  readonly n: number;
  /** Of the factors: complex if A is, or σ, or B where σ is not 0. */
  readonly dtype: DType;
  /** A number unless it has an imaginary part. */
  readonly sigma: number | Complex;
  /** 'cholesky' for a positive definite matrix, 'ldl' for another Hermitian or complex symmetric one, and else 'lu'. */
  readonly kind: Factors['kind'];
  /** The memory that the factors hold. */
  readonly bytes: number;
  /** For a Hermitian matrix. If B is positive definite, `negative` eigenvalues of the pencil are below σ. */
  readonly inertia: Inertia | undefined;

  /** @internal */
  constructor(factored: Factored) {
    const { factors, sigma, inertia } = factored;
    this.n = factors.rows;
    this.dtype = factors.dtype;
    this.sigma = sigma.im === 0 ? sigma.re : { ...sigma };
    // Rounding can leave a semidefinite matrix with positive pivots, so the inertia decides.
    this.kind = factors.kind === 'lu' ? 'lu' : inertia?.positive === this.n ? 'cholesky' : 'ldl';
    this.bytes = factors.bytes;
    this.inertia = inertia;
    live.set(this, factored);
    collected.register(this, factors, this);
  }

  /** Frees the factors, once the calls that are using them have ended. Closing again does nothing. */
  close(): void {
    live.get(this)?.factors[Symbol.dispose]();
    live.delete(this);
    collected.unregister(this);
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The contents of an object from `factorize`. The caller disposes of `factors`, which `close` does not take away. */
export function borrowFactors(given: Factorized, name: string): Factored {
  const factored = live.get(given);
  if (!factored) throw codedError('ERR_INVALID_STATE', `${name} has been closed`);
  return { ...factored, factors: factored.factors.share() };
}

export function* factorizeTask(A: MatrixLike, options?: FactorizeOptions): Task<Factored> {
  const given = readOptions('factorize', options, { B: anything, sigma: finiteComplex, ...commonOptions });
  const sigma = given.sigma ?? { re: 0, im: 0 };
  using a = NativeMatrix.capture(A, 'A');
  const n = a.rows;
  if (a.cols !== n || n === 0) throw shapeError('A', 'square and not empty', `${n}×${a.cols}`);
  using b = given.B === undefined ? undefined : NativeMatrix.capture(given.B, 'B');
  if (b && (b.rows !== n || b.cols !== n)) throw shapeError('B', `${n}×${n}, as A is`, `${b.rows}×${b.cols}`);

  const shifted = sigma.re !== 0 || sigma.im !== 0;
  const coefficients = shifted ? [1, { re: -sigma.re, im: -sigma.im }] : [1];
  using sum = yield* Combination.of(n, shifted ? [a, b ?? 'identity'] : [a]);
  using factors = yield* sum.factor(coefficients);
  if (!factors) throw singularError(shifted, b !== undefined);
  const unsure = factors.kind !== 'lu' && !factors.inertia;
  const inertia = unsure ? yield* sum.inertia(coefficients, factors.bytes) : factors.inertia;
  return { factors: factors.share(), sigma, hasB: b !== undefined, inertia };
}

function singularError(shifted: boolean, hasB: boolean): Error {
  const name = shifted ? `A − σ${hasB ? 'B' : 'I'}` : 'A';
  const advice = hasB
    ? 'Either sigma is an eigenvalue, and must move, or A − σB is singular for every sigma, as when constraints are ' +
      'redundant or an unknown is in neither matrix, and those must be removed.'
    : shifted
      ? 'sigma is an eigenvalue of A: move it a little.'
      : 'Look for redundant constraints or unknowns that nothing holds. To find eigenvalues near 0, give a small sigma.';
  return codedError('ERR_SINGULAR', `${name} is singular, so it has no factors to solve with. ${advice}`);
}

export function* solveTask(
  self: Factorized,
  given: unknown,
  options?: CommonOptions,
): Task<Float64Array | ComplexVector | Matrix> {
  readOptions('solve', options, commonOptions);
  using factors = borrowFactors(self, 'The factorization').factors;
  noteOrder(factors.rows);
  const b = revivedList(revived(given));
  const isVector = b instanceof ComplexVector || (isList(b) && !isList(b[0]));
  const X = isVector ? captureVector(b, factors) : captureDense(b, 'b', factors.dtype);
  if (X.rows !== factors.rows) throw shapeError('b', `a matrix of ${factors.rows} rows`, `${X.rows}×${X.cols}`);
  const interleaved = isFloat64Array(b) && b.length === X.data.length;
  yield* factors.solveInPlace(X);
  if (firstNotFinite(X.data) >= 0) throw codedError('ERR_NOT_FINITE', 'The solution overflows double precision');
  if (!isVector) return X;
  return X.dtype === 'float64' || interleaved ? X.data : new ComplexVector(X.data);
}

function captureVector(b: unknown, { rows, dtype }: Factors): Matrix {
  const values = captureValues(b, 'b', dtype === 'complex128' ? dtype : undefined, rows);
  return new Matrix({ rows, cols: 1, dtype: values.dtype, data: values.data });
}
