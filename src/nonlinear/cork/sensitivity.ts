// The left vectors, condition numbers and error estimates of the pairs that a search has found.
import { normalizeColumns, svdTask } from '../../dense/algebra.js';
import { columnOf } from '../../matrix/columns.js';
import { abs, distance } from '../../matrix/complex.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { dualBasis } from '../../spectrum/conditions.js';
import { conjugated, groupsOf, leftVectors, matrixOf, nullVectors, product } from '../problem/left.js';
import type { Terms } from '../problem/terms.js';
import type { Problem } from './linearization.js';
import type { CorkStats, Settings } from './options.js';
import { ACCURACY, expansionAt, type Pair } from './pairs.js';
import type { Target } from './target.js';

/** Copies whose unit vectors have a smaller singular value than this are those of a Jordan block, and are taken singly. */
const DEPENDENT = 1e-3;
/** T is factored this many times the spread of some copies away from them, so that it magnifies them all alike. */
const CLEARANCE = 100;

/** The pairs with their `left`, at one factorization for each distinct value. */
export function* withSensitivity(
  problem: Problem,
  target: Target,
  pairs: Pair[],
  { n, tol }: Settings,
  stats: CorkStats,
): Task<Pair[]> {
  const { terms, complete } = problem;
  const length = target.region?.radius ?? Math.max(target.extent(pairs), problem.nudge);
  using adjoints: Terms = yield* terms.map((matrix) => matrix.adjoint());
  using givenAdjoints = terms.losesVectors ? yield* terms.given.map((matrix) => matrix.adjoint()) : undefined;
  const rightOf = (copies: Pair[]) =>
    matrixOf(
      copies.map(({ vector }) => vector.data),
      terms.n,
    );
  const done: Pair[] = [];

  function* assess(copies: Pair[]): Task<void> {
    const { value } = copies[0];
    const expansion = yield* expansionAt(problem, target.region, value, length);
    const { weights, slopes } = expansion;
    const rounding = ACCURACY * Number.EPSILON * Math.max(abs(value), length);
    const offset = CLEARANCE * (largest(copies.map((copy) => distance(copy.value, value))) + rounding);
    const X = rightOf(copies);
    const offsets: [number, number] = copies.length > 1 ? [offset, offset] : [0, rounding];
    const span = yield* leftVectors(adjoints, expansion, X, offsets, stats);
    const scaled = yield* dualBasis(X, span, (x, image) => product(terms, slopes, x, image));
    const defects = yield* terms.residualNorms(
      copies.map(() => weights),
      X,
    );

    // The user's vectors lack the unknowns that were added for terms in factored form.
    const starts =
      givenAdjoints &&
      matrixOf(
        copies.map(({ given }) => given.data),
        givenAdjoints.n,
      );
    const solved = starts && (yield* nullVectors(givenAdjoints, conjugated(expansion), starts, offsets, stats));
    const whole = solved ?? (yield* terms.toGiven(scaled.Y, 'rows'));
    const Y = matrixOf(
      copies.map((_, j) => columnOf(whole, j)),
      n,
    );
    yield* normalizeColumns.complex128(Y);
    const [full, result] = [0, 1].map(() => new Float64Array(2 * terms.given.n));
    const given = yield* dualBasis(
      matrixOf(
        copies.map(({ given }) => given.data),
        n,
      ),
      Y,
      function* (x, image) {
        full.set(x);
        if (complete) yield* complete(full);
        yield* product(terms.given, slopes, full, result);
        image.set(result.subarray(0, 2 * n));
      },
    );
    for (const [j, pair] of copies.entries()) {
      const condition = (pair.size * given.condition) / (abs(pair.value) || 1);
      const defect = defects[j] + Number.EPSILON * terms.size(weights);
      const error = scaled.condition * defect + Number.EPSILON * abs(value);
      done.push({
        ...pair,
        left: {
          vector: columnOf(Y, j),
          condition: condition >= 0 ? condition : Infinity,
          error: error >= 0 ? error : Infinity,
        },
      });
    }
  }

  for (const group of groupsOf(
    pairs,
    (a, b) => distance(a.value, b.value) <= ACCURACY * Math.min(tol, 1e-10) * length,
  )) {
    const { values } = yield* svdTask(rightOf(group), { vectors: false });
    const isSemisimple = (values[group.length - 1] ?? 0) > DEPENDENT;
    for (const copies of isSemisimple ? [group] : group.map((pair) => [pair])) yield* assess(copies);
  }
  return done;
}
