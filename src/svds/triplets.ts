// Singular triplets of a tall matrix M, from a subspace of right vectors.
import { multiplyTask, type Svd, svdTask } from '../dense/algebra.js';
import { columnOf, panelOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import type { Operand } from '../operators/operand.js';
import { copy, divide, fillRandom, norm, type Space, subtractMultiple } from '../operators/vectors.js';
import { typedKernel } from '../runtime/kernel.js';
import { range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { SLACK } from '../spectrum/tolerances.js';

const factorColumns = typedKernel<[X: Matrix, R: Matrix, inverse: Matrix], boolean>('svds.factorColumns');
const multiplyInPlace = typedKernel<[X: Matrix, C: Matrix]>('svds.multiplyInPlace');

/** Makes the largest component of each column of V real and positive, and turns U with it. */
export const alignPhases = typedKernel<[U: Matrix, V: Matrix]>('svds.alignPhases');

/** The columns that a matrix is applied to at a time. */
const PANEL = 8;

/** A matrix with at least as many rows as columns. */
export interface Tall {
  M: Operand;
  adjoint: Operand;
  /** The spaces of the left and the right vectors. */
  left: Space;
  right: Space;
  /** The size of M that residuals are relative to. */
  norm: number;
  /** An error below this is not measured more closely. */
  goal: number;
}

export interface Triplets extends Svd {
  residuals: Float64Array;
  /** As those of `Pairs`: the residuals against the entries that the vectors meet. */
  errors: Float64Array;
}

/** √(‖M‖₁‖M‖∞) for a matrix, and a lower bound on the 2-norm for an operator. */
export function* sizeOf(M: Operand, adjoint: Operand, right: Space, left: Space): Task<number> {
  if (M.matrix) {
    yield* M.measure();
    yield* adjoint.measure();
    return Math.sqrt(M.norm) * Math.sqrt(adjoint.norm);
  }
  const [[v], [u]] = [right.scratch(1), left.scratch(1)];
  yield* fillRandom(v, 0, -1);
  yield* M.map.apply(v, u);
  const length = yield* norm(u);
  if (length === 0) return 0;
  yield* divide(u, length, u);
  yield* adjoint.map.apply(u, v);
  return yield* norm(v);
}

/** Y = M X, where Y has vectors of `to`, and X of `from`. A user's operator gets copies, which it may overwrite. */
export function* applyToColumns(M: Operand, X: Matrix, Y: Matrix, [from, to]: Space[]): Task<void> {
  if (M.matrix) return yield* M.matrix.applyBlock(X, Y);
  const [[x], [y]] = [from.scratch(1), to.scratch(1)];
  for (let j = 0; j < X.cols; j++) {
    yield* copy(columnOf(X, j), x);
    yield* M.map.apply(x, y);
    yield* copy(y, columnOf(Y, j));
  }
}

/** The decomposition of M on the span of some orthonormal columns, in descending order or its reverse. */
export function* tripletsOn(tall: Tall, basis: Matrix, ascending: boolean): Task<Triplets> {
  const { M, left, right } = tall;
  const images = new Matrix({ rows: left.n, cols: basis.cols, dtype: left.dtype });
  yield* applyToColumns(M, basis, images, [right, left]);
  return yield* tripletsFrom(tall, basis, images, ascending);
}

/**
 * The same, given the images of the columns. It overwrites both. The images of good vectors are nearly orthogonal, and
 * only their small Cholesky factor is then decomposed.
 */
export function* tripletsFrom(tall: Tall, basis: Matrix, images: Matrix, ascending: boolean): Task<Triplets> {
  const { cols, dtype } = images;
  const [R, inverse] = [0, 1].map(() => new Matrix({ rows: cols, cols, dtype }));
  const isFactored = cols > 0 && (yield* factorColumns[dtype](images, R, inverse));
  const { values, U, V } = yield* leading(yield* svdTask(isFactored ? R : images), cols, ascending);
  if (isFactored) yield* multiplyInPlace[dtype](images, yield* multiplyTask(inverse, U));
  yield* multiplyInPlace[dtype](basis, V);
  return yield* withResiduals(tall, { values, U: isFactored ? images : U, V: basis });
}

/** Makes nearly orthogonal columns orthonormal, and their images follow. Returns false for others, and leaves them. */
export function* orthonormalize(basis: Matrix, images: Matrix): Task<boolean> {
  const { cols, dtype } = basis;
  const [R, inverse] = [0, 1].map(() => new Matrix({ rows: cols, cols, dtype }));
  if (cols === 0 || !(yield* factorColumns[dtype](basis, R, inverse))) return false;
  for (const X of [basis, images]) yield* multiplyInPlace[dtype](X, inverse);
  return true;
}

/** The first `count` triplets of a decomposition in descending order, or the last in reverse. */
export function leading(svd: Svd, count: number, ascending: boolean): Task<Svd> {
  const all = range(svd.values.length);
  return someOf(svd, (ascending ? all.reverse() : all).slice(0, count));
}

export function* someOf({ values, U, V }: Svd, indices: number[]): Task<Svd> {
  if (indices.length === values.length && indices.every((index, j) => index === j)) return { values, U, V };
  function* chosen(X: Matrix): Task<Matrix> {
    const Y = new Matrix({ rows: X.rows, cols: indices.length, dtype: X.dtype });
    for (const [j, index] of indices.entries()) yield* copy(columnOf(X, index), columnOf(Y, j));
    return Y;
  }
  return { values: Float64Array.from(indices, (j) => values[j]), U: yield* chosen(U), V: yield* chosen(V) };
}

/** ‖M x − σ y‖ for each column x of X and y of Y. */
function* misfits(M: Operand, X: Matrix, Y: Matrix, values: Float64Array, spaces: Space[]): Task<number[]> {
  const room = new Matrix({ rows: Y.rows, cols: Math.min(PANEL, Y.cols), dtype: Y.dtype });
  const lengths: number[] = [];
  for (const [j, value] of values.entries()) {
    const count = Math.min(PANEL, X.cols - j);
    if (j % PANEL === 0) yield* applyToColumns(M, panelOf(X, j, count), panelOf(room, 0, count), spaces);
    const image = columnOf(room, j % PANEL);
    yield* subtractMultiple.float64(image, Float64Array.of(value), columnOf(Y, j));
    lengths.push(yield* norm(image));
  }
  return lengths;
}

/** Adds each triplet's backward error. */
export function* withResiduals(tall: Tall, svd: Svd): Task<Triplets> {
  const { M, adjoint, left, right, goal } = tall;
  const { values, U, V } = svd;
  const forward = yield* misfits(M, V, U, values, [right, left]);
  const backward = yield* misfits(adjoint, U, V, values, [left, right]);
  const [residuals, errors] = [0, 1].map(() => new Float64Array(values.length));
  for (const [j, value] of values.entries()) {
    const error = Math.max(forward[j], backward[j]);
    if (error === 0) continue;
    residuals[j] = error / Math.max(tall.norm, value);
    // The entries that the vectors meet are at least as large as the value. Finding their size takes two more passes.
    const local =
      error <= goal * SLACK * value
        ? value
        : Math.max(yield* M.localNorm(columnOf(V, j)), yield* adjoint.localNorm(columnOf(U, j)), value);
    errors[j] = Math.max(residuals[j], M.matrix ? error / (SLACK * local) : 0);
  }
  return { ...svd, residuals, errors };
}
