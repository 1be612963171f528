// How the dense solvers take their matrices.
import { copyHeld, holdDense, takenDense } from '../matrix/capture.js';
import type { Matrix } from '../matrix/dense.js';
import { ensureSquare, entriesOf } from '../matrix/entries.js';
import { revived } from '../matrix/revive.js';
import { commonDType, type DType, widthOf } from '../matrix/scalar.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';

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
