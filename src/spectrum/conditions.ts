// Left eigenvectors, and how far the eigenvalues can be trusted.
import { multiplyTask, normalizeColumns, svdTask } from '../dense/algebra.js';
import { columnOf } from '../matrix/columns.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { copy, divide, norm } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';

/** What `left: true` adds to a result. T(λ) is the matrix of the problem, such as A − λB. */
export interface Sensitivity {
  /** Column j has yᴴT(λ) = 0 for value j, 2-norm 1, and its largest component real and positive. */
  leftVectors: Matrix<'complex128'>;
  /** Each value's relative error is up to about its condition times its residual; at 0, its absolute error. */
  conditions: Float64Array;
  /** An estimate of each value's absolute error, which the units of the rows and columns do not change. */
  valueErrors: Float64Array;
}

export type SensitivityOf<Options> = Partial<Sensitivity> & (Options extends { left: true } ? Sensitivity : unknown);

/** Unit vectors that some unit combination shortens to this are taken to be parallel, as those of a Jordan block are. */
const PARALLEL = 1e-4;

/**
 * Pairs the unit right vectors X of one value with left ones from the span of Y, which may have more columns: the
 * shortest for which YᴴT′X is diagonal, normalized. `slope` applies T′(λ). The condition is the absolute one, 1/|yᴴT′x|
 * for a simple value, and for copies the norm of their spectral projector, which does not depend on the basis.
 */
export function* dualBasis(
  X: Matrix,
  Y: Matrix,
  slope: (x: Float64Array, image: Float64Array) => Task<void>,
): Task<{ Y: Matrix; condition: number }> {
  const [images, paired] = [0, 1].map(() => new Matrix({ rows: X.rows, cols: X.cols, dtype: 'complex128' }));
  for (let j = 0; j < X.cols; j++) yield* slope(columnOf(X, j), columnOf(images, j));
  paired.data.set(Y.data.subarray(0, paired.data.length));

  // Only combinations of columns are formed, so that tiny rows keep their digits.
  const left = yield* spanOf(Y);
  const basis = left.isIndependent ? yield* multiplyTask(Y, yield* over(left.V, left.values)) : Y;
  const { U, values, V } = yield* svdTask(yield* multiplyTask(basis, images, { adjointA: true }));
  const least = values[values.length - 1];
  if (!(values[0] / least < Infinity)) return { Y: paired, condition: Infinity };
  const relative = values.map((value) => value / least);
  const coefficients = yield* multiplyTask(yield* over(U, relative), V, { adjointB: true });
  const dual = yield* multiplyTask(basis, coefficients);

  let longest = 0;
  for (let j = 0; j < X.cols; j++) {
    const length = yield* norm(columnOf(dual, j));
    longest = Math.max(longest, length);
    // What is left after parallel vectors cancel is no eigenvector.
    if (length > PARALLEL * (yield* norm(columnOf(coefficients, j))))
      yield* copy(columnOf(dual, j), columnOf(paired, j));
  }
  yield* normalizeColumns.complex128(paired);
  const right = yield* spanOf(X);
  if (!right.isIndependent) return { Y: paired, condition: longest / least };
  const inverses = right.values.map((value) => 1 / value);
  const projector = yield* multiplyTask(dual, yield* over(right.V, inverses));
  return { Y: paired, condition: (yield* svdTask(projector, { vectors: false })).values[0] / least };
}

function* spanOf(X: Matrix): Task<{ values: Float64Array; V: Matrix; isIndependent: boolean }> {
  const { values, V } = yield* svdTask(copyToDense(X, 'X'));
  return { values, V, isIndependent: values[values.length - 1] > PARALLEL };
}

/** A copy with each column over its divisor. */
function* over(X: Matrix, divisors: Float64Array): Task<Matrix> {
  const Y = new Matrix({ rows: X.rows, cols: X.cols, dtype: X.dtype });
  for (const [j, divisor] of divisors.entries()) yield* divide(columnOf(X, j), divisor, columnOf(Y, j));
  return Y;
}
