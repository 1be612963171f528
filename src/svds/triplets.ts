// Singular triplets of a tall matrix M, from a subspace of right vectors.
import { multiplyTask, normalizePhases, type Svd, svdTask } from '../dense/algebra.js';
import { columnOf, columnsOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import type { Operand } from '../operators/operand.js';
import { copy, divide, dot, fillRandom, norm, type Space, subtractMultiple } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import { SLACK } from '../spectrum/tolerances.js';

/** A matrix with at least as many rows as columns. */
export interface Tall {
  M: Operand;
  adjoint: Operand;
  /** The spaces of the left and the right vectors. */
  left: Space;
  right: Space;
  /** The size of M that residuals are relative to. */
  norm: number;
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

/** The decomposition of M on the span of some orthonormal columns, in descending order or its reverse. */
export function* tripletsOn(tall: Tall, basis: Matrix, ascending: boolean): Task<Triplets> {
  const { M, left, right } = tall;
  const [[v], [image]] = [right.scratch(1), left.scratch(1)];
  const images = new Matrix({ rows: left.n, cols: basis.cols, dtype: left.dtype });
  for (let j = 0; j < basis.cols; j++) {
    yield* copy(columnOf(basis, j), v);
    yield* M.map.apply(v, image);
    yield* copy(image, columnOf(images, j));
  }
  return yield* tripletsFrom(tall, basis, images, ascending);
}

/** The same, given the images of the columns. */
export function* tripletsFrom(tall: Tall, basis: Matrix, images: Matrix, ascending: boolean): Task<Triplets> {
  const small = yield* svdTask(images);
  return yield* withResiduals(
    tall,
    leading({ ...small, V: yield* multiplyTask(basis, small.V) }, basis.cols, ascending),
  );
}

/** The first `count` triplets of a decomposition in descending order, or the last in reverse. */
export function leading(svd: Svd, count: number, ascending: boolean): Svd {
  const all = [...svd.values.keys()];
  return someOf(svd, (ascending ? all.reverse() : all).slice(0, count));
}

export function someOf({ values, U, V }: Svd, indices: number[]): Svd {
  return { values: Float64Array.from(indices, (j) => values[j]), U: columnsOf(U, indices), V: columnsOf(V, indices) };
}

/** Adds each triplet's backward error. */
export function* withResiduals(tall: Tall, svd: Svd): Task<Triplets> {
  const { M, adjoint, left, right } = tall;
  const { values, U, V } = svd;
  const [[u, Mv], [v, Mu]] = [left.scratch(2), right.scratch(2)];
  const [residuals, errors] = [0, 1].map(() => new Float64Array(values.length));
  for (const [j, value] of values.entries()) {
    yield* copy(columnOf(U, j), u);
    yield* copy(columnOf(V, j), v);
    yield* M.map.apply(v, Mv);
    yield* adjoint.map.apply(u, Mu);
    yield* subtractMultiple.float64(Mv, Float64Array.of(value), columnOf(U, j));
    yield* subtractMultiple.float64(Mu, Float64Array.of(value), columnOf(V, j));
    const error = Math.max(yield* norm(Mv), yield* norm(Mu));
    if (error === 0) continue;
    residuals[j] = error / Math.max(tall.norm, value);
    const local = Math.max(yield* M.localNorm(columnOf(V, j)), yield* adjoint.localNorm(columnOf(U, j)), value);
    errors[j] = Math.max(residuals[j], M.matrix ? error / (SLACK * local) : 0);
  }
  return { ...svd, residuals, errors };
}

/** Makes the largest component of each column of V real and positive, and turns U with it. */
export function* alignPhases(U: Matrix, V: Matrix): Task<void> {
  const { dtype } = V;
  for (let j = 0; j < V.cols; j++) {
    const [u, v] = [columnOf(U, j), columnOf(V, j)];
    const [oldU, oldV] = [u.slice(), v.slice()];
    yield* normalizePhases[dtype](new Matrix({ rows: V.rows, cols: 1, dtype, data: v }));
    const { re, im } = yield* dot[dtype](oldV, v);
    const length = Math.hypot(re, im);
    yield* subtractMultiple[dtype](u.fill(0), Float64Array.of(-re / length, -im / length), oldU);
  }
}
