// Work on vectors of length n, all of it native.
import { willFill } from '../matrix/capture.js';
import { type Complex, type DType, widthOf } from '../matrix/scalar.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';

/** The 2-norm of a real or interleaved vector. It is not finite when an entry is not. */
export const norm = kernel<[x: Float64Array], number>('vector.norm');

/** y = x / divisor, where y may be x. */
export const divide = kernel<[x: Float64Array, divisor: number, y: Float64Array]>('vector.divide');

export const copy = (x: Float64Array, y: Float64Array): Task<void> => divide(x, 1, y);

/** xᴴ y */
export const dot = typedKernel<[x: Float64Array, y: Float64Array], Complex>('vector.dot');

/** y −= factor·x, where the factor is [re, im]. */
export const subtractMultiple =
  typedKernel<[y: Float64Array, factor: Float64Array, x: Float64Array]>('vector.subtractMultiple');

/** Each pair of `seed` and `stream` gives its own vector. */
export const fillRandom = kernel<[x: Float64Array, seed: number, stream: number]>('vector.fillRandom');

/** Makes the vectors of one problem. */
export class Space {
  private readonly kept: Float64Array[] = [];

  constructor(
    readonly n: number,
    readonly dtype: DType,
  ) {}

  vector(): Float64Array {
    const x = allocate(Float64Array, this.n * widthOf(this.dtype), 'A work vector');
    willFill.now(x);
    return x;
  }

  /** Work vectors that every caller gets alike, so their contents last only until the next step of the solver. */
  scratch(count: number): Float64Array[] {
    while (this.kept.length < count) this.kept.push(this.vector());
    return this.kept;
  }

  /** The same space over other scalars. */
  over(dtype: DType): Space {
    return dtype === this.dtype ? this : new Space(this.n, dtype);
  }
}
