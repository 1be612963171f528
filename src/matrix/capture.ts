// How a solver takes its input: as a private, finite copy, which native code may overwrite on any thread.
import { notFiniteError } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import { holdInput } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { compressEntries } from './compress.js';
import { fillDense, Matrix, zerosFor } from './dense.js';
import { type Entries, entriesOf } from './entries.js';
import { revived } from './revive.js';
import { commonDType, type DType, firstNotFinite, scalarAt, widthOf } from './scalar.js';
import { SparseMatrix } from './sparse.js';
import { handedOver } from './transfer.js';
import { copyValues, type Values } from './values.js';

export const copyFinite = kernel<[from: Float64Array, to: Float64Array], boolean>('runtime.copyFinite');
/** Prepares the memory of a new, large array for being written. */
export const willFill = kernel<[fresh: Float64Array]>('runtime.willFill');
const isAllFinite = kernel<[values: Float64Array], boolean>('runtime.isAllFinite');

/** From this many numbers on, native code is worth the cost of calling it. */
const NATIVE_LENGTH = 1024;

/** A dense copy, complex if the input is or if `atLeast` is. */
export function captureDense(input: unknown, name: string, atLeast?: DType): Matrix {
  const own = revived(input);
  const source = entriesOf(own, name);
  const dtype = commonDType(source.dtype, atLeast);
  holdDense(source, name, dtype);
  return copyHeld(own, source, name, dtype);
}

/** Makes room for a dense copy of an input. See {@link holdInput}. */
export function holdDense({ rows, cols }: Entries, name: string, dtype: DType): void {
  holdInput(8 * widthOf(dtype) * rows * cols, `${name} (${rows}×${cols}) as a dense matrix`);
}

/** The copy for which {@link holdDense} has made room. `source` is the entries of `input`. */
export function copyHeld(input: unknown, source: Entries, name: string, dtype: DType): Matrix {
  const matrix = zerosFor(source, name, dtype);
  const alike = input instanceof Matrix && input.dtype === dtype;
  if (matrix.data.length >= NATIVE_LENGTH) {
    if (alike && copyFinite.now(input.data, matrix.data)) return matrix;
    willFill.now(matrix.data);
  }
  fillDense(matrix, input, source);
  ensureFiniteEntries(matrix, name);
  return matrix;
}

/** The input itself, checked off the event loop, if the call has taken it and it has this dtype. */
export function takenDense(input: unknown, name: string, dtype: DType): Matrix | undefined {
  if (!(input instanceof Matrix) || input.dtype !== dtype) return undefined;
  const checked = handedOver(input, function* (): Task<boolean> {
    if (!(yield* isAllFinite(input.data))) ensureFiniteEntries(input, name);
    return true;
  });
  return checked === true ? input : undefined;
}

function ensureFiniteEntries({ rows, dtype, data }: Matrix, name: string): void {
  ensureFinite(data, dtype, (p) => `${name}[${p % rows}][${Math.floor(p / rows)}]`);
}

/** A sparse copy of the nonzero entries, complex if the input is or if `atLeast` is. */
export function captureSparse(input: unknown, name: string, atLeast?: DType): SparseMatrix {
  const source = entriesOf(input, name);
  const csr = compressEntries(source, commonDType(source.dtype, atLeast));
  ensureFinite(
    csr.values,
    csr.dtype,
    (p) => `${name}[${csr.indptr.findLastIndex((start) => start <= p)}][${csr.indices[p]}]`,
  );
  return SparseMatrix.wrap(csr);
}

/** A copy of a list of numbers, read as {@link copyValues} reads it. */
export function captureValues(input: unknown, name: string, dtype?: DType, count?: number): Values {
  const values = copyValues(input, name, dtype, count);
  holdInput(values.data.byteLength, name);
  ensureFinite(values.data, values.dtype, (p) => `${name}[${p}]`);
  return values;
}

/** Throws `ERR_NOT_FINITE` for the first such entry, which `place` names from its position. */
export function ensureFinite(data: Float64Array, dtype: DType, place: (position: number) => string): void {
  if (data.length >= NATIVE_LENGTH && isAllFinite.now(data)) return;
  const position = Math.floor(firstNotFinite(data) / widthOf(dtype));
  if (position >= 0) throw notFiniteError(place(position), scalarAt(data, dtype, position));
}
