// Left eigenvectors of T(λ) = Σ weights[t]·Cₜ, by inverse iteration from the right ones.
import { normalizeColumns } from '../../dense/algebra.js';
import { columnOf, columnsOf } from '../../matrix/columns.js';
import { add, conj, isZero, neg, scale } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { factor } from '../../operators/factor.js';
import { subtractMultiple } from '../../operators/vectors.js';
import { codedError } from '../../runtime/errors.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { complexMatrix, pack } from './table.js';
import type { Terms } from './terms.js';

/** The functions at a point, and their derivatives. */
export interface Expansion {
  weights: Complex[];
  slopes: Complex[];
}

/** y = Σ weights[t]·Cₜ x */
export function* product({ matrices }: Terms, weights: Complex[], x: Float64Array, y: Float64Array): Task<void> {
  const part = new Float64Array(y.length);
  y.fill(0);
  for (const [t, matrix] of matrices.entries()) {
    if (isZero(weights[t]) || matrix.norm1 === 0) continue;
    yield* matrix.apply(x, part);
    yield* subtractMultiple.complex128(y, pack([neg(weights[t])]), part);
  }
}

/** A point that cannot be factored is left by this many times as much, so often. */
const [RETREAT, RETREATS] = [100, 4];

/**
 * Unit left vectors for the right ones X of one value, from T factored at the first of the `offsets` from it, or farther
 * out from the second on. X holds the singular vectors that T⁻ᴴ magnifies most, so at the value itself one solve is best.
 */
export function* leftVectors(
  adjoints: Terms,
  expansion: Expansion,
  X: Matrix,
  offsets: [number, number],
  counter: { factorizations: number },
): Task<Matrix> {
  const Y = yield* nullVectors(adjoints, conjugated(expansion), X, offsets, counter);
  if (Y) return Y;
  throw codedError(
    'ERR_SINGULAR',
    'The problem is singular all round an eigenvalue, so it has no left vector of its own',
  );
}

export const conjugated = ({ weights, slopes }: Expansion): Expansion => ({
  weights: weights.map(conj),
  slopes: slopes.map(conj),
});

/** The inverse iteration itself, on the terms or on their adjoints. Undefined if no point gives finite vectors. */
export function* nullVectors(
  terms: Terms,
  { weights, slopes }: Expansion,
  X: Matrix,
  [first, second]: [number, number],
  counter: { factorizations: number },
): Task<Matrix | undefined> {
  for (const offset of [first, ...range(RETREATS).map((i) => second * RETREAT ** i)]) {
    counter.factorizations++;
    const sum = weights.map((weight, t) => [add(weight, scale(slopes[t], offset)), terms.matrices[t]] as const);
    using inverse = yield* factor(terms.n, sum, 2 * terms.bytes + 6 * X.data.byteLength);
    if (!inverse) continue;
    const Y = columnsOf(X, range(X.cols));
    for (let step = 0; step < (X.cols > 1 ? 3 : 1); step++) {
      for (let j = 0; j < X.cols && step > 0; j++)
        yield* product(terms, slopes, columnOf(Y, j).slice(), columnOf(Y, j));
      yield* inverse.solveInPlace(Y);
      if (Y.data.every(Number.isFinite)) yield* normalizeColumns.complex128(Y);
    }
    if (Y.data.every(Number.isFinite)) return Y;
  }
  return undefined;
}

/** Sets of items that are linked, each item in one. */
export function groupsOf<T>(items: T[], areCopies: (a: T, b: T) => boolean): T[][] {
  const groups: T[][] = [];
  for (const item of items) {
    const group = groups.find(([first]) => areCopies(first, item));
    if (group) group.push(item);
    else groups.push([item]);
  }
  return groups;
}

/** The matrix with these interleaved columns, cut to n entries. */
export function matrixOf(columns: Float64Array[], n: number): Matrix<'complex128'> {
  const X = complexMatrix(n, columns.length);
  for (const [j, column] of columns.entries()) columnOf(X, j).set(column.subarray(0, 2 * n));
  return X;
}
