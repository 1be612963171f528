import type { Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import { Handle, typedKernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';

const apply = typedKernel<[operator: Handle, x: Float64Array, y: Float64Array]>('sparse.apply');
const applyBlock = typedKernel<[operator: Handle, X: Matrix, Y: Matrix]>('sparse.applyBlock');

/** The handle of a native `sparse::Operator`, which kernels can apply without coming back to JavaScript. */
export class NativeOperator extends Handle {
  constructor(
    id: number,
    readonly rows: number,
    readonly cols: number,
    readonly dtype: DType,
    /** The native memory that it holds. */
    readonly bytes: number,
  ) {
    super(id);
  }

  /** Writes OP·x into `y`, a different array. A real operator takes real or interleaved vectors, by their length. */
  apply(x: Float64Array, y: Float64Array): Task<void> {
    return apply[x.length === this.cols && y.length === this.rows ? this.dtype : 'complex128'](this, x, y);
  }

  /** The same for the columns of X, in one pass over the matrix or factors. X and Y have one dtype. */
  applyBlock(X: Matrix, Y: Matrix): Task<void> {
    return applyBlock[X.dtype](this, X, Y);
  }
}
