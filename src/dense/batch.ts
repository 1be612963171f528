// Many small eigenproblems of one order in one call.
import { isFloat64Array } from 'node:util/types';
import { copyFinite, ensureFinite } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import { type Complex, type DType, widthOf } from '../matrix/scalar.js';
import { copyValues, type VectorLike } from '../matrix/values.js';
import { noteOrder } from '../runtime/call.js';
import { shapeError, typeError } from '../runtime/errors.js';
import { typedKernel } from '../runtime/kernel.js';
import { allocate, ensureAttached, ensureBytes, ensureInt32, holdInput } from '../runtime/memory.js';
import {
  anything,
  boolean,
  type CommonOptions,
  commonOptions,
  integer,
  isRecord,
  oneOf,
  readOptions,
} from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import type { VectorsOf } from './eig.js';

/** Square matrices of one order. */
export interface Batch {
  /** The order of each matrix. */
  n: number;
  /** The matrices end to end, each by columns. Complex entries are `{ re, im }`, or interleaved with `dtype`. */
  data: VectorLike;
  /** Default: that of `data`. */
  dtype?: DType;
}

export interface BatchOptions extends CommonOptions {
  /** Whether to compute the eigenvectors. Default: `true`. */
  vectors?: boolean;
}

interface BatchSystem<Values, D extends DType> {
  /** Matrix i has the values from i·n to i·n + n − 1. */
  values: Values;
  /** It has n rows, and column j is the eigenvector of value j. */
  vectors?: Matrix<D>;
}

export type EighBatchResult<D extends DType = DType, Options = object> = BatchSystem<Float64Array, D> &
  VectorsOf<Options, Matrix<D>>;

export type EigBatchResult<Options = object> = BatchSystem<ComplexVector, 'complex128'> &
  VectorsOf<Options, Matrix<'complex128'>>;

type DTypeOfBatch<Input extends Batch> = Input extends { dtype: DType }
  ? Input['dtype']
  : 'dtype' extends keyof Input
    ? DType
    : Input['data'] extends ComplexVector | ReadonlyArray<Complex>
      ? 'complex128'
      : Input['data'] extends ArrayLike<number>
        ? 'float64'
        : DType;

type Data = Float64Array;
const hermitian = typedKernel<[n: number, matrices: Data, values: Data, vectors: boolean]>('dense.eighBatch');
const general = typedKernel<[n: number, matrices: Data, values: Data, vectors: Data | undefined]>('dense.eigBatch');

const batchSchema = { n: anything, data: anything, dtype: oneOf('float64', 'complex128') };
const schema = { ...commonOptions, vectors: boolean };

/** What two threads work in, in matrices. */
const WORKSPACE = 16;

export function eighBatchTask<const Input extends Batch, const Options extends BatchOptions = object>(
  batch: Input,
  options?: Options & BatchOptions,
): Task<EighBatchResult<DTypeOfBatch<Input>, Options>>;
export function* eighBatchTask(batch: Batch, options?: BatchOptions): Task<BatchSystem<Float64Array, DType>> {
  const { vectors = true } = readOptions('eighBatch', options, schema);
  const { n, cols, dtype, data } = capture('eighBatch', batch, () => 1);
  const values = allocate(Float64Array, cols, 'The values');
  yield* hermitian[dtype](n, data, values, vectors);
  return vectors ? { values, vectors: new Matrix({ rows: n, cols, dtype, data }) } : { values };
}

export function eigBatchTask<const Options extends BatchOptions = object>(
  batch: Batch,
  options?: Options & BatchOptions,
): Task<EigBatchResult<Options>>;
export function* eigBatchTask(batch: Batch, options?: BatchOptions): Task<BatchSystem<ComplexVector, 'complex128'>> {
  const { vectors = true } = readOptions('eigBatch', options, schema);
  const { n, cols, dtype, data } = capture('eigBatch', batch, (order) => 2 + (vectors ? 2 * order : 0));
  const values = new ComplexVector(cols);
  const X = vectors ? new Matrix({ rows: n, cols, dtype: 'complex128' }) : undefined;
  yield* general[dtype](n, data, values.data, X?.data);
  return X ? { values, vectors: X } : { values };
}

/** A private, finite copy. `cols` counts the columns of all the matrices, for each of which the result has `extra` numbers. */
function capture(
  caller: string,
  batch: unknown,
  extra: (n: number) => number,
): { n: number; cols: number; dtype: DType; data: Data } {
  if (!isRecord(batch) || Array.isArray(batch)) throw typeError('batch', 'an object { n, data }', batch);
  const given = readOptions(`${caller}'s batch`, batch, batchSchema);
  const n = integer(0)(given.n, 'n');
  noteOrder(n);
  ensureAttached(given.data, 'data');
  const source = isFloat64Array(given.data)
    ? { dtype: given.dtype ?? 'float64', data: given.data }
    : copyValues(given.data, 'data', given.dtype);
  const { dtype } = source;
  const length = source.data.length / widthOf(dtype);
  if (n === 0 ? length > 0 : length % (n * n) !== 0) {
    throw shapeError('data', `whole ${n}×${n} matrices`, `${length} ${dtype} values`);
  }
  const cols = n === 0 ? 0 : length / n;
  const what = `${caller} of ${n === 0 ? 0 : cols / n} matrices of order ${n}`;
  ensureInt32(Math.max(cols, cols && n * (n + 256)), what);
  holdInput(source.data.byteLength, 'data');
  ensureBytes(8 * (source.data.length + cols * extra(n) + (cols && WORKSPACE * widthOf(dtype) * n * n)), what);
  const data = source.data === given.data ? allocate(Float64Array, source.data.length, what) : source.data;
  if (data !== source.data && copyFinite.now(source.data, data)) return { n, cols, dtype, data };
  ensureFinite(
    data,
    dtype,
    (p) => `data[${p}] (entry [${p % n}][${Math.floor(p / n) % n}] of matrix ${Math.floor(p / n / n)})`,
  );
  return { n, cols, dtype, data };
}
