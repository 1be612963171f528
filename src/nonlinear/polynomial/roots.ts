// Measures the eigenpairs that `polyeig` finds, and improves the poor ones.

import { normalizeColumns } from '../../dense/algebra.js';
import { columnOf } from '../../matrix/columns.js';
import {
  abs,
  add,
  conj,
  conjugateEntries,
  distance,
  div,
  isFiniteComplex,
  isZero,
  ONE,
  real,
  ZERO,
} from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { factor } from '../../operators/factor.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { fillRandom } from '../../operators/vectors.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import { pause, type Task } from '../../runtime/task.js';
import type { Basis, Dual } from '../problem/bases.js';
import { conjugated, type Expansion, matrixOf, nullVectors } from '../problem/left.js';
import { equilibrated } from '../problem/scaling.js';
import { asColumns, complexMatrix, isDue, type Table } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';

const bilinearForms = kernel<[terms: Handle[], weights: Matrix, X: Matrix, Y: Matrix], Float64Array>(
  'cork.bilinearForms',
);

export interface Root {
  value: Complex;
  /** In the user's coordinates, like the residual and the condition. */
  vector: Float64Array;
  residual: number;
  /** The larger of the residual and a row-wise backward error that scaling cannot flatter. */
  error: number;
  condition: number;
  /** The left vector, unless the value has been moved since. */
  left?: Float64Array;
  /** An estimate of the value's absolute error, from the scaled terms. */
  valueError: number;
}

/** The φᵢ with their derivatives: by λ inside the unit circle, and outside it by 1/λ for the reversed polynomial. */
export function weightsAt(basis: Basis, lambda: Complex): Dual[] {
  const one = { value: ONE, slope: ZERO };
  if (abs(lambda) <= 1) return basis.at({ value: lambda, slope: ONE }, one);
  return basis.at(one, { value: isFiniteComplex(lambda) ? div(ONE, lambda) : ZERO, slope: ONE });
}

/** Rows that are equilibrated still differ by about this factor, and so do the two backward errors. */
const ROW_SPREAD = 8;

/** The size of each φᵢ at λ, which does not vanish at a zero of φᵢ unless that is 0 or ∞. */
export function magnitudesAt(basis: Basis, lambda: Complex): number[] {
  const modulus = Math.min(abs(lambda), 1 / abs(lambda));
  return weightsAt(basis, lambda).map(({ value, slope }, _, all) => abs(value) + (modulus * abs(slope)) / all.length);
}

/** Backward errors and condition numbers (Tisseur 2000), from right and left eigenvectors of the scaled terms. */
export function* assess(scaled: Terms, basis: Basis, values: Complex[], right: Matrix, left: Matrix): Task<Root[]> {
  const terms = scaled.given;
  const [weights, slopes]: Table[] = [[], []];
  const magnitudes: number[][] = [];
  for (const [j, lambda] of values.entries()) {
    if (isDue(j, 40 * terms.norms.length)) yield* pause();
    const duals = weightsAt(basis, lambda);
    weights.push(duals.map(({ value }) => value));
    slopes.push(duals.map(({ slope }) => slope));
    magnitudes.push(magnitudesAt(basis, lambda));
  }
  const [X, Y] = [yield* scaled.toGiven(right), yield* scaled.toGiven(left, 'rows')];
  const residuals = yield* terms.backwardErrors(weights, X);
  const rowwise = yield* scaled.rowwiseErrors(weights, right, magnitudes);
  const derivatives = yield* bilinearForms(terms.matrices, asColumns(slopes), X, Y);
  const scaledDerivatives = yield* bilinearForms(scaled.matrices, asColumns(slopes), right, left);
  const defects = yield* scaled.residualNorms(weights, right);
  return values.map((value, j) => {
    const vector = columnOf(X, j);
    if (Number.isNaN(value.re)) return indeterminate(vector, columnOf(Y, j));
    const modulus = Math.min(abs(value), 1 / abs(value)) || 1;
    const condition = derivatives[j] > 0 ? terms.size(weights[j]) / derivatives[j] / modulus : Infinity;
    const change = (defects[j] + Number.EPSILON * scaled.size(weights[j])) / scaledDerivatives[j];
    // Outside the unit circle that is the change in 1/λ.
    const valueError = change >= 0 && abs(value) < Infinity ? change * Math.max(abs(value), 1) ** 2 : Infinity;
    const error = Math.max(residuals[j], rowwise[j] / ROW_SPREAD);
    return { value, vector, left: columnOf(Y, j), residual: residuals[j], error, condition, valueError };
  });
}

export function indeterminate(vector: Float64Array, left: Float64Array): Root {
  return {
    value: { re: NaN, im: NaN },
    vector,
    left,
    residual: NaN,
    error: NaN,
    condition: Infinity,
    valueError: Infinity,
  };
}

/**
 * Improves the simple values with the worst errors above `goal` by Newton's method, as many as cost about one more
 * run of the QZ algorithm for each step. When `paired`, the lower value of a pair follows the upper.
 */
export function* refined(terms: Terms, basis: Basis, roots: Root[], goal: number, paired: boolean): Task<Root[]> {
  const poor = roots
    .filter(({ value, error }) => error > goal && isFiniteComplex(value) && !(paired && value.im < 0))
    .sort((a, b) => b.error - a.error)
    // The QZ algorithm on d·n unknowns costs about 20·d³ factorizations of order n.
    .slice(0, 20 * (terms.norms.length - 1) ** 3);
  const better = new Map<Root, Root>();
  for (const root of poor) {
    const next = yield* newton(terms, basis, root);
    if (next === root) continue;
    // It must stay far nearer to where it was than any other value is, or two could become one.
    const moved = distance(next.value, root.value);
    if (roots.some((other) => other !== root && distance(other.value, root.value) <= 100 * moved)) continue;
    better.set(root, next);
    const twin = paired && root.value.im > 0 && roots.find(({ value }) => distance(value, conj(root.value)) === 0);
    if (twin) better.set(twin, { ...next, value: conj(next.value), vector: conjugateEntries(next.vector) });
  }
  return roots.map((root) => better.get(root) ?? root);
}

/** A vector with a backward error above this has lost more than rounding explains. */
const LOST = 1e-12;

/**
 * Raises the errors of doubtful values to |yᴴP(λ)x| / Σ|φᵢ(λ)| |y|ᵀ|Aᵢ||x|: no smaller relative change of the entries
 * explains the value. Heavy constraints that touch every unknown fill each row, and so hide the errors of the smaller
 * values from any measure in norms, whatever the scaling.
 */
export function* exposeHiddenErrors(terms: Terms, basis: Basis, roots: Root[]): Task<void> {
  const doubtful = roots.filter(({ value, valueError }) => !isZero(value) && valueError > LOST * abs(value));
  if (doubtful.length === 0) return;
  using moduli = yield* terms.map(function* (matrix) {
    return NativeMatrix.capture(yield* moduliOf(yield* matrix.toDense('complex128')), 'A coefficient');
  });
  const X = matrixOf(
    doubtful.map(({ vector }) => vector),
    terms.n,
  );
  const Y = matrixOf(
    doubtful.flatMap(({ left }) => (left ? [left] : [])),
    terms.n,
  );
  const weights = doubtful.map((root) => weightsAt(basis, root.value).map(({ value }) => value));
  const magnitudes = doubtful.map(({ value }) => magnitudesAt(basis, value).map(real));
  const defects = yield* bilinearForms(terms.matrices, asColumns(weights), X, Y);
  const sizes = yield* bilinearForms(moduli.matrices, asColumns(magnitudes), yield* moduliOf(X), yield* moduliOf(Y));
  for (const [j, root] of doubtful.entries()) {
    if (defects[j] > LOST * sizes[j]) root.error = Math.max(root.error, defects[j] / sizes[j]);
  }
}

/** The moduli of the entries of a complex matrix, as another. */
function* moduliOf(Z: Matrix): Task<Matrix> {
  const moduli = complexMatrix(Z.rows, Z.cols);
  for (let j = 0; j < Z.cols; j++) {
    if (isDue(j, Z.rows)) yield* pause();
    const [from, to] = [columnOf(Z, j), columnOf(moduli, j)];
    for (let p = 0; p < from.length; p += 2) to[p] = Math.hypot(from[p], from[p + 1]);
  }
  return moduli;
}

/** Replaces the vectors that a steep scaling has lost, and with them the conditions, by inverse iteration on the given terms. */
export function* solveVectorsAfresh(terms: Terms, basis: Basis, roots: Root[]): Task<void> {
  using adjoints = yield* terms.map((matrix) => matrix.adjoint());
  const counter = { factorizations: 0 };
  for (const [j, root] of roots.entries()) {
    const { value } = root;
    if (!isFiniteComplex(value)) continue;
    const duals = weightsAt(basis, value);
    const expansion = { weights: duals.map(({ value }) => value), slopes: duals.map(({ slope }) => slope) };
    const offset = Number.EPSILON * (Math.min(abs(value), 1 / abs(value)) || 1);
    function* sound(side: Terms, at: Expansion, vector?: Float64Array): Task<Matrix | undefined> {
      const old = vector && matrixOf([vector], terms.n);
      if (old && (yield* side.backwardErrors([at.weights], old))[0] <= LOST) return old;
      const start = complexMatrix(terms.n, 1);
      yield* fillRandom(start.data, 0, j);
      return (yield* nullVectors(side, at, start, [0, offset], counter)) ?? old;
    }
    const before = counter.factorizations;
    const [x, y] = [
      yield* sound(terms, expansion, root.vector),
      yield* sound(adjoints, conjugated(expansion), root.left),
    ];
    if (!x || !y || counter.factorizations === before) continue;
    const [{ vector, left, residual, condition }] = yield* assess(terms, basis, [value], x, y);
    if (residual <= Math.max(root.residual, LOST)) roots[j] = { ...root, vector, left, residual, condition };
  }
}

/** Each step doubles the digits, so this many take a value that has one to all sixteen. */
const NEWTON_STEPS = 4;

/**
 * The last pair on the way that is better than `root`, or else `root`. The steps end when they are down to rounding, or
 * no longer shrink. A small backward error does not end them, since norms may hide what is left.
 */
function* newton(terms: Terms, basis: Basis, root: Root): Task<Root> {
  let [best, last] = [root, Infinity];
  for (let k = 0; k < NEWTON_STEPS && last > LOST * abs(best.value); k++) {
    const next = yield* newtonStep(terms, basis, best);
    if (!next || !(next.error < root.error)) break;
    const step = distance(next.value, best.value);
    if (!(step < last / 2)) break;
    [best, last] = [next, step];
  }
  return best;
}

function* newtonStep(whole: Terms, basis: Basis, root: Root): Task<Root | undefined> {
  const duals = weightsAt(basis, root.value);
  if (isZero(root.value) || !duals.every(({ value }) => isFiniteComplex(value))) return undefined;
  using terms = yield* equilibrated(whole, magnitudesAt(basis, root.value));
  using factors = yield* factor(
    terms.n,
    duals.map(({ value }, t) => [value, terms.matrices[t]]),
  );
  if (!factors) return undefined;
  const x = complexMatrix(terms.n, 1);
  x.data.set(yield* terms.fromGiven(root.vector));
  yield* normalizeColumns.complex128(x);
  const step = yield* terms.newtonStep(
    duals.map(({ slope }) => slope),
    factors,
    x,
  );
  const moved = abs(root.value) <= 1 ? add(root.value, step) : div(ONE, add(div(ONE, root.value), step));
  const value = root.value.im === 0 && factors.dtype === 'float64' ? { re: moved.re, im: 0 } : moved;
  if (!isFiniteComplex(value)) return undefined;
  const [next] = yield* assess(terms, basis, [value], x, x);
  const valueError = root.valueError * Math.min(1, (next.error + Number.EPSILON) / root.error);
  return { ...next, left: undefined, condition: root.condition, valueError };
}
