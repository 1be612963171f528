// How the dense solvers take their matrices.
import { copyHeld, holdDense, takenDense } from '../matrix/capture.js';
import type { Matrix } from '../matrix/dense.js';
import { ensureSquare, entriesOf } from '../matrix/entries.js';
import { revived } from '../matrix/revive.js';
import { commonDType, type DType, widthOf } from '../matrix/scalar.js';
import { typedKernel } from '../runtime/kernel.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';

/** Private copies of A and perhaps B, of one order and dtype. */
export interface Captured {
  n: number;
  dtype: DType;
  A: Matrix;
  B?: Matrix;
}

/** What a solver needs at its peak, in matrices of the input's size and dtype. */
export type Footprint = (dtype: DType) => number;

/** Refuses a problem that is too large. LAPACK counts the entries of a matrix, and of some workspace, in 32 bits. */
export function ensureRoom(caller: string, n: number, dtype: DType, matrices: number): void {
  const what = `${caller} of order ${n}`;
  ensureBytes(8 * widthOf(dtype) * n * n * matrices, what);
  ensureInt32(n * (n + 256), what);
}

const uneven = typedKernel<[n: number, A: Float64Array, B: Float64Array | undefined], boolean>('dense.isUneven');
const graded = typedKernel<[A: Matrix], boolean>('dense.isGraded');

/** Up to this many entries, the further workspace of a scaled or graded problem is too small to be worth a look. */
const FEW_ENTRIES = 64 ** 2;

/** Whether a problem may be scaled, or solved in levels, and so has more memory to declare. */
export function* isUneven(n: number, dtype: DType, A: Float64Array, B?: Float64Array): Task<boolean> {
  return n * n > FEW_ENTRIES && (yield* uneven[dtype](n, A, B));
}

/** The same for the solvers that do not scale. */
export function* isGraded(A: Matrix | undefined): Task<boolean> {
  return A !== undefined && A.rows * A.cols > FEW_ENTRIES && (yield* graded[A.dtype](A));
}

/** Checks the shapes and the size of the work, then copies the input or, with `transfer`, takes it. */
export function captureSquare(
  caller: string,
  givenA: unknown,
  givenB: unknown,
  footprint: Footprint,
  atLeast?: DType,
): Captured {
  const [A, B] = [revived(givenA), revived(givenB)];
  const first = entriesOf(A, 'A');
  const n = ensureSquare(first, 'A');
  const second = B === undefined ? undefined : entriesOf(B, 'B');
  if (second) ensureSquare(second, 'B', n);
  const dtype = commonDType(first.dtype, second?.dtype, atLeast);
  ensureRoom(caller, n, dtype, footprint(dtype));
  holdDense(first, 'A', dtype);
  if (second) holdDense(second, 'B', dtype);
  const [takenA, takenB] = [takenDense(A, 'A', dtype), takenDense(B, 'B', dtype)];
  // The solver overwrites both, so they cannot be one array.
  const distinctB = takenB?.data.buffer === takenA?.data.buffer ? undefined : takenB;
  return {
    n,
    dtype,
    A: takenA ?? copyHeld(A, first, 'A', dtype),
    B: second && (distinctB ?? copyHeld(B, second, 'B', dtype)),
  };
}

/** The type of the option `B`, or undefined without it. */
export type SecondMatrix<Options> = 'B' extends keyof Options ? Options['B'] : undefined;
