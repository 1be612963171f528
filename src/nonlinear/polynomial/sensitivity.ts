// What `left: true` adds to the result of `polyeig`.
import { normalizeColumns } from '../../dense/algebra.js';
import { columnOf } from '../../matrix/columns.js';
import { abs, distance } from '../../matrix/complex.js';
import { pause, type Task } from '../../runtime/task.js';
import { dualBasis } from '../../spectrum/conditions.js';
import type { Basis } from '../problem/bases.js';
import { groupsOf, leftVectors, matrixOf, product } from '../problem/left.js';
import { equilibrated } from '../problem/scaling.js';
import type { Terms } from '../problem/terms.js';
import { magnitudesAt, type Root, weightsAt } from './roots.js';

/** Values are copies if they are within this many times their errors, and agree to half their digits. */
const MARGIN = 10;

function areCopies(a: Root, b: Root): boolean {
  if (abs(a.value) === Infinity) return abs(b.value) === Infinity;
  return distance(a.value, b.value) <= Math.min(MARGIN * (a.valueError + b.valueError), 1e-8 * abs(a.value));
}

/** Gives every root a left vector. The copies of a value get dual ones, and the condition of their eigenspace. */
export function* pairLeftVectors(regular: Terms, basis: Basis, roots: Root[]): Task<void> {
  const terms = regular.given;
  for (const root of roots) root.left ??= yield* leftOf(regular, basis, root);
  yield* pause();
  for (const copies of groupsOf(roots, areCopies).filter(({ length }) => length > 1 && length <= terms.n)) {
    const { value } = copies[0];
    const duals = weightsAt(basis, value);
    const slopes = duals.map(({ slope }) => slope);
    const [X, span] = [copies.map(({ vector }) => vector), copies.flatMap(({ left }) => (left ? [left] : []))].map(
      (columns) => matrixOf(columns, terms.n),
    );
    const { Y, condition } = yield* dualBasis(X, span, (x, image) => product(terms, slopes, x, image));
    const relative =
      (condition * terms.size(duals.map(({ value }) => value))) / (Math.min(abs(value), 1 / abs(value)) || 1);
    for (const [j, root] of copies.entries()) {
      root.left = columnOf(Y, j);
      root.condition = relative >= 0 ? relative : Infinity;
      const estimate = root.condition * Math.max(root.residual, Number.EPSILON) * (abs(value) || 1);
      if (estimate < root.valueError) root.valueError = estimate;
    }
  }
}

/** For a value that Newton's method has moved. */
function* leftOf(whole: Terms, basis: Basis, { value, vector }: Root): Task<Float64Array> {
  using terms = yield* equilibrated(whole, magnitudesAt(basis, value));
  using adjoints = yield* terms.map((matrix) => matrix.adjoint());
  const duals = weightsAt(basis, value);
  const expansion = { weights: duals.map(({ value }) => value), slopes: duals.map(({ slope }) => slope) };
  const x = matrixOf([yield* terms.fromGiven(vector)], terms.n);
  yield* normalizeColumns.complex128(x);
  const rounding = Number.EPSILON * Math.min(abs(value), 1 / abs(value));
  const y = yield* leftVectors(adjoints, expansion, x, [0, rounding], { factorizations: 0 });
  return (yield* terms.toGiven(y, 'rows')).data;
}
