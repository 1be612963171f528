// Eigenvalues that all but cancel a simple pole in det T, as the higher modes of a beam do in its dynamic stiffness.
//
// At a distance r from the pole, rounding its residue changes det T by about ε/r², so nothing nearer than √ε can be seen
// from close by. It can from a circle well away from both. There, log det T has the term −Σ(λ − p)/(z − p), and the
// integrals of T⁻¹ and (z − p)·T⁻¹ give λ − p again, with the vectors. The ratio of the two is the number of copies.
import { normalizeColumns } from '../../dense/algebra.js';
import { columnOf, columnsOf } from '../../matrix/columns.js';
import { abs, add, distance, div, log, mul, neg, polar, real, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { factor } from '../../operators/factor.js';
import { dot, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { describe } from '../../runtime/errors.js';
import { largest, range } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { circle, disk } from '../../spectrum/shapes.js';
import type { LogDeterminant } from '../../spectrum/winding.js';
import type { Hole } from '../approximation/poles.js';
import type { Problem } from '../cork/linearization.js';
import type { CorkStats, Settings } from '../cork/options.js';
import type { Pair } from '../cork/pairs.js';
import type { Outcome } from '../cork/result.js';
import { withSensitivity } from '../cork/sensitivity.js';
import { Target } from '../cork/target.js';
import { complexMatrix, pack } from '../problem/table.js';

/** A pole whose order in det T was measured at the distance `blur`. What is nearer than that is part of the order. */
export interface BlurredPole {
  hole: Hole;
  blur: number;
  /** log det T without the pole. */
  regular: LogDeterminant;
}

const POINTS = 16;
/** The radii that are tried, over that of the hole. A larger circle has less rounding, but may hold other values. */
const RADII = [30, 3];
/** By how much a term must stand out from the noise, and the share of the scale that rounding the pole may explain. */
const [DISTINCT, LEAST_OFFSET] = [100, 1e-13];

/** The values within `blur` of the pole, unless one of the `known` ones is so near that its error would drown them. */
export function* cancelledValues(
  problem: Problem,
  pole: BlurredPole,
  known: Complex[],
  settings: Settings,
  stats: CorkStats,
): Task<Outcome> {
  const { centre, radius: least } = pole.hole;
  const clearance = known.reduce((gap, z) => Math.min(gap, distance(z, centre) / 4), pole.hole.pole.clearance);
  for (const radius of RADII.map((factor) => Math.min(factor * least, clearance))) {
    const sum = radius > least / DISTINCT ? yield* sumOfOffsets(pole, radius) : undefined;
    if (!sum) continue;
    const reason = `an eigenvalue cannot be told from the pole at ${describe(centre)}`;
    const failed = { pairs: [], failure: { reason, limited: true } };
    const first = yield* residue(problem, centre, radius, 1, stats);
    if (!first || !(abs(first.offset) < pole.blur)) continue;
    const ratio = div(sum, first.offset);
    const copies = Math.round(ratio.re);
    if (!(distance(ratio, real(copies)) < 0.1 && copies >= 1 && copies <= problem.terms.n)) return failed;
    const all = copies === 1 ? first : yield* residue(problem, centre, radius, copies, stats);
    const pairs = all && (yield* pairsOf(problem, add(centre, scale(sum, 1 / copies)), all.X));
    if (!pairs?.every(({ error }) => error <= settings.tol)) return failed;
    // Slopes are taken over 1e-8 of this disk. That is a hundredth of the way to the pole, and no rougher than need be.
    const near = new Target([centre], undefined, disk(centre, 1e6 * abs(first.offset)));
    return { pairs: settings.left ? yield* withSensitivity(problem, near, pairs, settings, stats) : pairs };
  }
  return { pairs: [] };
}

/** Σ(λ − p) over those values, if it stands out from the higher terms of the series, which are noise. */
function* sumOfOffsets({ hole: { centre }, regular }: BlurredPole, radius: number): Task<Complex | undefined> {
  const points = circle(centre, radius, POINTS);
  const logs: Complex[] = [];
  for (const z of points) {
    const value = yield* regular(z);
    if (!value) return undefined;
    const turn = value.im - (logs.at(-1) ?? value).im;
    logs.push({ re: value.re, im: value.im - 2 * Math.PI * Math.round(turn / (2 * Math.PI)) });
  }
  const angles = points.map((z) => log(sub(z, centre)).im);
  const [first, , ...rest] = range(6).map((k) =>
    logs.reduce(
      (sum, value, j) => add(sum, mul(sub(value, logs[0]), polar(-radius / POINTS, (k + 1) * angles[j]))),
      ZERO,
    ),
  );
  return abs(first) > Math.max(DISTINCT * largest(rest.map(abs)), LEAST_OFFSET * abs(centre)) ? first : undefined;
}

/** The residue of T⁻¹ in a circle, times some random columns, and the offset of its pole from the centre. */
function* residue(
  { terms, weightsNear }: Problem,
  centre: Complex,
  radius: number,
  columns: number,
  stats: CorkStats,
): Task<{ X: Matrix; offset: Complex } | undefined> {
  const bytes = terms.bytes + 48 * terms.n * columns;
  ensureBytes(bytes, `The vectors of ${columns} eigenvalues`);
  const [X, moment, solved] = range(3).map(() => complexMatrix(terms.n, columns));
  for (const z of circle(centre, radius, POINTS)) {
    const [weights] = yield* weightsNear([z]);
    const sum = weights.map((weight, t) => [weight, terms.matrices[t]] as const);
    stats.factorizations++;
    using factors = yield* factor(terms.n, sum, bytes);
    if (!factors) return undefined;
    yield* fillRandom(solved.data, 0, 0);
    yield* factors.solveInPlace(solved);
    const step = sub(z, centre);
    yield* subtractMultiple.complex128(X.data, pack([neg(step)]), solved.data);
    yield* subtractMultiple.complex128(moment.data, pack([neg(mul(step, step))]), solved.data);
  }
  return { X, offset: scale(yield* dot.complex128(X.data, moment.data), (yield* norm(X.data)) ** -2) };
}

/** The pairs of one value, with an orthonormal basis of the columns of X. */
function* pairsOf({ terms, weightsNear, complete }: Problem, value: Complex, X: Matrix): Task<Pair[]> {
  const [weights] = yield* weightsNear([value]);
  const pairs: Pair[] = [];
  for (let j = 0; j < X.cols; j++) {
    const vector = columnsOf(X, [j]);
    for (const { vector: earlier } of pairs) {
      const share = yield* dot.complex128(earlier.data, vector.data);
      yield* subtractMultiple.complex128(vector.data, pack([share]), earlier.data);
    }
    yield* normalizeColumns.complex128(vector);
    const given = yield* terms.toGiven(columnsOf(vector, [0]));
    if (complete) yield* complete(columnOf(given, 0));
    const [residual] = yield* terms.given.backwardErrors([weights], given);
    const [scaled] = yield* terms.backwardErrors([weights], vector);
    const size = terms.given.size(weights);
    pairs.push({ value, vector, given, residual, error: Math.max(residual, scaled), floor: 0, size });
  }
  return pairs;
}
