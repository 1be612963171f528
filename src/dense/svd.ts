import { copyHeld, holdDense, takenDense } from '../matrix/capture.js';
import { Matrix } from '../matrix/dense.js';
import { entriesOf } from '../matrix/entries.js';
import type { DTypeOf, MatrixLike } from '../matrix/matrix-like.js';
import { revived } from '../matrix/revive.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { typedKernel } from '../runtime/kernel.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import { boolean, type CommonOptions, commonOptions, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { svdTask } from './algebra.js';
import { isGraded } from './input.js';

export interface SvdOptions extends CommonOptions {
  /** `false` leaves U and V out of the result, which is faster. */
  vectors?: boolean;
  /** Makes U and V square. By default they have min(rows, cols) columns. */
  full?: boolean;
}

interface Factors<D extends DType> {
  /** Descending. */
  values: Float64Array;
  U: Matrix<D>;
  V: Matrix<D>;
}

/** A = U diag(values) Vᴴ. */
export type SvdResult<D extends DType = DType, Options = object> = Options extends { vectors: infer Wanted }
  ? Wanted extends false
    ? Pick<Factors<D>, 'values'> & Partial<Factors<D>>
    : Factors<D>
  : Factors<D>;

const completeBasis = typedKernel<[X: Matrix, Q: Matrix]>('dense.completeBasis');

const schema = { ...commonOptions, vectors: boolean, full: boolean };

export function singularValuesTask<Input extends MatrixLike, const Options extends SvdOptions = object>(
  A: Input,
  options?: Options & SvdOptions,
): Task<SvdResult<DTypeOf<Input>, Options>>;
export function* singularValuesTask(input: MatrixLike, options?: SvdOptions): Task<Partial<Factors<DType>>> {
  const { vectors = true, full = false } = readOptions('svd', options, schema);
  const own = revived(input);
  const source = entriesOf(own, 'A');
  const { rows, cols, dtype } = source;
  const [short, long] = [Math.min(rows, cols), Math.max(rows, cols)];
  const what = `svd of a ${rows}×${cols} matrix`;
  // Divide and conquer has a second copy of A, the factors, and workspace of up to 7 squares of the short side.
  const entries = vectors
    ? 4 * rows * cols + 7 * short ** 2 + (full ? long ** 2 : 0)
    : rows * cols + 64 * (rows + cols);
  ensureBytes(8 * widthOf(dtype) * entries, what);
  ensureInt32(vectors && full ? long ** 2 : rows * cols, what);

  holdDense(source, 'A', dtype);
  const A = takenDense(own, 'A', dtype) ?? copyHeld(own, source, 'A', dtype);
  // A graded matrix has a further copy, and works in squares of the short side even without vectors.
  if (yield* isGraded(A))
    ensureBytes(8 * widthOf(dtype) * (entries + rows * cols + (vectors ? 0 : 5 * short ** 2)), what);
  const { values, U, V } = yield* svdTask(A, { vectors });
  if (!vectors) return { values };
  return full ? { values, U: yield* squared(U), V: yield* squared(V) } : { values, U, V };
}

function* squared(X: Matrix): Task<Matrix> {
  const { rows, cols, dtype } = X;
  if (cols === rows) return X;
  const Q = new Matrix({ rows, cols: rows, dtype });
  yield* completeBasis[dtype](X, Q);
  return Q;
}
