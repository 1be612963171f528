// A user's matrix, copied into native memory for the iterative solvers.
import { BandMatrix } from '../matrix/band.js';
import { captureDense, captureSparse } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { entriesOf } from '../matrix/entries.js';
import { revived } from '../matrix/revive.js';
import { commonDType, type DType, widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { handedOver } from '../matrix/transfer.js';
import { addon } from '../runtime/addon.js';
import { codedError } from '../runtime/errors.js';
import { type Handle, type Kernel, kernel, typedKernel } from '../runtime/kernel.js';
import { ensureInt32, holdInput } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { NativeOperator } from './native-operator.js';

/** How the user gave a matrix, which decides how it is multiplied and factored. */
export type Storage = 'dense' | 'band' | 'sparse';

interface MatrixRecord {
  id: number;
  nnz: number;
  bytes: number;
  norm1: number;
  typicalNorm: number;
}

/** Undefined when the arrays are malformed or not finite. */
type Copied = MatrixRecord | undefined;

const fromCsr = typedKernel<
  [rows: number, cols: number, indptr: Int32Array, indices: Int32Array, values: Float64Array],
  Copied
>('sparse.fromCsr');
const fromBand = typedKernel<[n: number, kl: number, ku: number, ld: number, data: Float64Array], Copied>(
  'sparse.fromBand',
);
const fromDense = typedKernel<[rows: number, cols: number, data: Float64Array], Copied>('sparse.fromDense');
const share = kernel<[resource: { id: number }], number>('runtime.share');
const adjoint = kernel<[matrix: Handle], MatrixRecord>('sparse.adjoint');
const bordered = kernel<[matrix: Handle, adjoint: Handle], MatrixRecord>('sparse.bordered');
const signature = kernel<[n: number, negatives: number], MatrixRecord>('sparse.signature');
const distanceFromHermitian = kernel<[matrix: Handle], number>('sparse.distanceFromHermitian');
const localAsymmetry = kernel<[matrix: Handle], number>('sparse.localAsymmetry');
const magnitudeOfProduct = kernel<[matrix: Handle, x: Float64Array], number>('sparse.magnitudeOfProduct');
const gershgorin = kernel<[matrix: Handle], Float64Array>('sparse.gershgorin');
const withRowsAt = kernel<[matrix: Handle, places: Int32Array], MatrixRecord>('sparse.withRowsAt');
const scaled = kernel<[matrix: Handle, rows: Int32Array, cols: Int32Array], MatrixRecord>('sparse.scaled');
const inStrips = kernel<[matrix: Handle, mostBytes: number], { id: number; bytes: number } | undefined>(
  'sparse.inStrips',
);
const findPenalties = kernel<[matrix: Handle, gap: number], Int32Array>('sparse.findPenalties');
const condense = kernel<[matrix: Handle, A: Handle, penalties: Int32Array, hermitian: boolean], MatrixRecord>(
  'sparse.condense',
);
const diagonalAt = kernel<[matrix: Handle, places: Int32Array], Float64Array>('sparse.diagonalAt');
const toDense = typedKernel<[matrix: Handle, zeros: Matrix]>('sparse.toDense');

/** A matrix in the layout of native/operators/strips.h, which serves for products alone. */
export class Strips extends NativeOperator {}

/** Whether an operator is a product with a matrix, and no solve. */
export function isProduct(operator: NativeOperator): boolean {
  return operator instanceof NativeMatrix || operator instanceof Strips;
}

/** An operator that multiplies by a finite matrix, which never changes. */
export class NativeMatrix extends NativeOperator {
  /** The number of stored entries. */
  readonly nnz: number;
  /** The largest absolute column sum. */
  readonly norm1: number;
  /** The lower quartile of those sums, zeros apart: a size that penalty terms leave alone. */
  readonly typicalNorm: number;
  /** Whether `asymmetry` has found it exactly Hermitian. */
  isKnownHermitian = false;

  private constructor(
    record: MatrixRecord,
    rows: number,
    cols: number,
    dtype: DType,
    readonly storage: Storage,
  ) {
    super(record.id, rows, cols, dtype, record.bytes);
    this.nnz = record.nnz;
    this.norm1 = record.norm1;
    this.typicalNorm = record.typicalNorm;
  }

  /** Copies and checks a matrix-like that messages call `name`. It does not yield, so a task can begin with it. */
  static capture(given: unknown, name: string): NativeMatrix {
    const input = revived(given);
    const { rows, cols, dtype, dense } = entriesOf(input, name);
    const storage = dense ? 'dense' : input instanceof BandMatrix ? 'band' : 'sparse';
    const record = copy(input, name, dense) ?? nameFault(input, name, dense);
    return new NativeMatrix(record, rows, cols, dtype, storage);
  }

  /** The diagonal matrix of order n whose first entries are −1, and the rest 1. */
  static *signature(n: number, negatives: number): Task<NativeMatrix> {
    return new NativeMatrix(yield* signature(n, negatives), n, n, 'float64', 'sparse');
  }

  /** ‖A − Aᴴ‖₁ / ‖A‖₁ of a square matrix: 0 when it is exactly Hermitian. */
  *asymmetry(): Task<number> {
    const distance = yield* distanceFromHermitian(this);
    this.isKnownHermitian = distance === 0;
    return distance === 0 ? 0 : distance / this.norm1;
  }

  /** The largest difference between an entry and its mirror image, beside the entries of their own rows. */
  localAsymmetry(): Task<number> {
    return localAsymmetry(this);
  }

  /** ‖ |A||x| ‖₂ for a real or interleaved x. The rounding error in Ax is about ε times this. */
  magnitudeOfProduct(x: Float64Array): Task<number> {
    return magnitudeOfProduct(this, x);
  }

  /** Upper bounds on the eigenvalues' modulus, real part and negated real part, from Gershgorin's discs. */
  *gershgorin(): Task<Record<'LM' | 'LR' | 'SR', number>> {
    const [LM, LR, SR] = yield* gershgorin(this);
    return { LM, LR, SR };
  }

  *diagonalAt(places: Int32Array): Task<ComplexVector> {
    return new ComplexVector(yield* diagonalAt(this, places));
  }

  /** A copy with entry (i, j) times 2^(rows[i] + cols[j]). */
  *scaled({ rows, cols }: { rows: Int32Array; cols: Int32Array }): Task<NativeMatrix> {
    return new NativeMatrix(yield* scaled(this, rows, cols), this.rows, this.cols, this.dtype, this.storage);
  }

  /** A copy that is quicker to multiply, if its entries lie along diagonals and it then fits in `mostBytes`. */
  *inStrips(mostBytes: number): Task<Strips | undefined> {
    const record = yield* inStrips(this, mostBytes);
    return record && new Strips(record.id, this.rows, this.cols, this.dtype, record.bytes);
  }

  /** A copy with row i moved to places[i]. */
  *withRowsAt(places: Int32Array): Task<NativeMatrix> {
    const storage = this.storage === 'band' ? 'sparse' : this.storage;
    return new NativeMatrix(yield* withRowsAt(this, places), this.rows, this.cols, this.dtype, storage);
  }

  /** The unknowns whose diagonal entries are `gap` times all else. See native/operators/condense.h. */
  penalties(gap: number): Task<Int32Array> {
    return findPenalties(this, gap);
  }

  /** What is left of this matrix when the penalised unknowns of A are eliminated. */
  *condensed(A: NativeMatrix, penalties: Int32Array, hermitian: boolean): Task<NativeMatrix> {
    const n = this.rows - penalties.length;
    return new NativeMatrix(
      yield* condense(this, A, penalties, hermitian),
      n,
      n,
      commonDType(this.dtype, A.dtype),
      'sparse',
    );
  }

  /** Aᴴ, as a matrix of its own. */
  *adjoint(): Task<NativeMatrix> {
    return new NativeMatrix(yield* adjoint(this), this.cols, this.rows, this.dtype, this.storage);
  }

  /** [0 A; Aᴴ 0] for a sparse or band matrix, given its adjoint. */
  *bordered(AH: NativeMatrix): Task<NativeMatrix> {
    const n = this.rows + this.cols;
    return new NativeMatrix(yield* bordered(this, AH), n, n, this.dtype, 'sparse');
  }

  /** A dense copy, complex if the matrix is or if `atLeast` is. */
  *toDense(atLeast?: DType): Task<Matrix> {
    const dense = new Matrix({ rows: this.rows, cols: this.cols, dtype: commonDType(this.dtype, atLeast) });
    yield* toDense[dense.dtype](this, dense);
    return dense;
  }
}

function copy(input: unknown, name: string, dense: boolean): Copied {
  const what = `A copy of ${name}`;
  if (input instanceof BandMatrix) {
    const { n, kl, ku, ld, dtype, data }: BandMatrix = input;
    ensureInt32(ld * n, `The band of ${name}`);
    holdInput(ld * n * (4 + 8 * widthOf(dtype)), what);
    return fromBand[dtype].now(n, kl, ku, ld, data);
  }
  if (input instanceof SparseMatrix) {
    const { rows, cols, dtype, indptr, indices, values }: SparseMatrix = input;
    holdInput(values.byteLength + indices.byteLength + 12 * rows + 8 * cols, what);
    return copyBy(fromCsr[dtype], [rows, cols, indptr, indices, values], input, name);
  }
  if (!dense) return copy(captureSparse(input, name), name, dense);
  const { rows, cols, dtype, data }: Matrix = input instanceof Matrix ? input : copyToDense(input, name);
  holdInput(data.byteLength + 8 * (rows + cols), what);
  return copyBy(fromDense[dtype], [rows, cols, data], input, name);
}

/** A matrix that the call has taken is copied on the pool, and any other at once. */
function copyBy<Args extends unknown[]>(
  copier: Kernel<Args, Copied>,
  args: Args,
  input: unknown,
  name: string,
): Copied {
  function* onPool(): Task<MatrixRecord> {
    return (yield* copier(...args)) ?? nameFault(input, name, input instanceof Matrix);
  }
  const kept = handedOver(input, onPool, ({ id }) => addon().release(id));
  return kept ? { ...kept, id: share.now(kept) } : copier.now(...args);
}

/** Where the native copy finds a fault, the slower one in TypeScript names it. */
function nameFault(input: unknown, name: string, dense: boolean): MatrixRecord {
  const record = copy((dense ? captureDense : captureSparse)(input, name), name, dense);
  if (!record) throw codedError('ERR_INTERNAL', `${name} could not be copied`);
  return record;
}
