// A user's matrix, copied into native memory for the iterative solvers.
import { BandMatrix } from '../matrix/band.js';
import { captureDense, captureSparse } from '../matrix/capture.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { entriesOf } from '../matrix/entries.js';
import { commonDType, type DType, widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { codedError } from '../runtime/errors.js';
import { type Handle, kernel, typedKernel } from '../runtime/kernel.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { NativeOperator } from './native-operator.js';

/** How the user gave a matrix, which decides how it is multiplied and factored. */
export type Storage = 'dense' | 'band' | 'sparse';

interface MatrixRecord {
  id: number;
  nnz: number;
  bytes: number;
  norm1: number;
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
const adjoint = kernel<[matrix: Handle], MatrixRecord>('sparse.adjoint');
const distanceFromHermitian = kernel<[matrix: Handle], number>('sparse.distanceFromHermitian');
const toDense = typedKernel<[matrix: Handle, zeros: Matrix]>('sparse.toDense');

/** An operator that multiplies by a finite matrix, which never changes. */
export class NativeMatrix extends NativeOperator {
  /** The number of stored entries. */
  readonly nnz: number;
  /** The largest absolute column sum. */
  readonly norm1: number;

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
  }

  /** Copies and checks a matrix-like that messages call `name`. It does not yield, so a task can begin with it. */
  static capture(input: unknown, name: string): NativeMatrix {
    const { rows, cols, dtype, dense } = entriesOf(input, name);
    const storage = dense ? 'dense' : input instanceof BandMatrix ? 'band' : 'sparse';
    // Where the native copy finds a fault, the slower one in TypeScript names it.
    const record = copy(input, name, dense) ?? copy((dense ? captureDense : captureSparse)(input, name), name, dense);
    if (!record) throw codedError('ERR_INTERNAL', `${name} could not be copied`);
    return new NativeMatrix(record, rows, cols, dtype, storage);
  }

  /** ‖A − Aᴴ‖₁ / ‖A‖₁ of a square matrix: 0 when it is exactly Hermitian. */
  *asymmetry(): Task<number> {
    const distance = yield* distanceFromHermitian(this);
    return distance === 0 ? 0 : distance / this.norm1;
  }

  /** Aᴴ, as a matrix of its own. */
  *adjoint(): Task<NativeMatrix> {
    return new NativeMatrix(yield* adjoint(this), this.cols, this.rows, this.dtype, this.storage);
  }

  /** A dense copy, complex if the matrix is or if `atLeast` is. */
  *toDense(atLeast?: DType): Task<Matrix> {
    const dense = new Matrix({ rows: this.rows, cols: this.cols, dtype: commonDType(this.dtype, atLeast) });
    yield* toDense[dense.dtype](this, dense);
    return dense;
  }
}

function copy(input: unknown, name: string, dense: boolean): Copied {
  if (input instanceof SparseMatrix) {
    const { rows, cols, dtype, indptr, indices, values }: SparseMatrix = input;
    ensureBytes(values.byteLength + indices.byteLength + 12 * rows + 8 * cols, `A copy of ${name}`);
    return fromCsr[dtype].now(rows, cols, indptr, indices, values);
  }
  if (input instanceof BandMatrix) {
    const { n, kl, ku, ld, dtype, data }: BandMatrix = input;
    ensureInt32(ld * n, `The band of ${name}`);
    ensureBytes(ld * n * (4 + 8 * widthOf(dtype)), `A copy of ${name}`);
    return fromBand[dtype].now(n, kl, ku, ld, data);
  }
  if (!dense) return copy(captureSparse(input, name), name, dense);
  const { rows, cols, dtype, data }: Matrix = input instanceof Matrix ? input : copyToDense(input, name);
  ensureBytes(data.byteLength + 8 * (rows + cols), `A copy of ${name}`);
  return fromDense[dtype].now(rows, cols, data);
}
