// Measures the eigenpairs that `polyeig` finds, and improves the poor ones.
import { columnOf } from '../../matrix/columns.js';
import { abs, add, distance, div, isFiniteComplex, isZero, ONE, ZERO } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination } from '../../operators/factor.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import { pause, type Task } from '../../runtime/task.js';
import type { Basis, Dual } from '../problem/bases.js';
import { asColumns, complexMatrix, isDue, type Table } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';

const bilinearForms = kernel<[terms: Handle[], weights: Matrix, X: Matrix, Y: Matrix], Float64Array>(
  'cork.bilinearForms',
);

export interface Root {
  value: Complex;
  vector: Float64Array;
  residual: number;
  condition: number;
}

/** The φᵢ with their derivatives: by λ inside the unit circle, and outside it by 1/λ for the reversed polynomial. */
export function weightsAt(basis: Basis, lambda: Complex): Dual[] {
  const one = { value: ONE, slope: ZERO };
  if (abs(lambda) <= 1) return basis.at({ value: lambda, slope: ONE }, one);
  return basis.at(one, { value: isFiniteComplex(lambda) ? div(ONE, lambda) : ZERO, slope: ONE });
}

/** Backward errors and condition numbers (Tisseur 2000), from the right and left eigenvectors. */
export function* assess(
  terms: Terms,
  basis: Basis,
  values: Complex[],
  X: Matrix<'complex128'>,
  Y: Matrix,
): Task<Root[]> {
  const [weights, slopes]: Table[] = [[], []];
  for (const [j, lambda] of values.entries()) {
    if (isDue(j, 20 * terms.norms.length)) yield* pause();
    const duals = weightsAt(basis, lambda);
    weights.push(duals.map(({ value }) => value));
    slopes.push(duals.map(({ slope }) => slope));
  }
  const residuals = yield* terms.backwardErrors(weights, X);
  const derivatives = yield* bilinearForms(terms.matrices, asColumns(slopes), X, Y);
  return values.map((value, j) => {
    const vector = columnOf(X, j);
    if (Number.isNaN(value.re)) return { value, vector, residual: NaN, condition: Infinity };
    const size = terms.size(weights[j]);
    const modulus = Math.min(abs(value), 1 / abs(value)) || 1;
    const condition = derivatives[j] > 0 ? size / derivatives[j] / modulus : Infinity;
    return { value, vector, residual: residuals[j], condition };
  });
}

/**
 * Gives the simple values with the worst residuals above `goal` a step of Newton's method, as many as cost about one
 * more run of the QZ algorithm. When `paired`, the lower value of a pair follows the upper.
 */
export function* refined(terms: Terms, basis: Basis, roots: Root[], goal: number, paired: boolean): Task<Root[]> {
  const poor = roots
    .filter(({ value, residual }) => residual > goal && isFiniteComplex(value) && !(paired && value.im < 0))
    .sort((a, b) => b.residual - a.residual)
    // The QZ algorithm on d·n unknowns costs about 20·d³ factorizations of order n.
    .slice(0, 20 * (terms.norms.length - 1) ** 3);
  if (poor.length === 0) return roots;
  using sums = yield* Combination.of(terms.n, terms.matrices);
  const better = new Map<Root, Root>();
  for (const root of poor) {
    const next = yield* newton(terms, basis, sums, root);
    if (!next || !(next.residual < root.residual)) continue;
    // It must stay far nearer to where it was than any other value is, or two could become one.
    const moved = distance(next.value, root.value);
    if (roots.some((other) => other !== root && distance(other.value, root.value) <= 100 * moved)) continue;
    better.set(root, next);
    const twin = paired && root.value.im > 0 && roots.find(({ value }) => distance(value, conjugate(root.value)) === 0);
    if (twin)
      better.set(twin, { ...next, value: conjugate(next.value), vector: next.vector.map((x, p) => (p % 2 ? -x : x)) });
  }
  return roots.map((root) => better.get(root) ?? root);
}

const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });

function* newton(terms: Terms, basis: Basis, sums: Combination, root: Root): Task<Root | undefined> {
  const duals = weightsAt(basis, root.value);
  if (isZero(root.value) || !duals.every(({ value }) => isFiniteComplex(value))) return undefined;
  using factors = yield* sums.factor(duals.map(({ value }) => value));
  if (!factors) return undefined;
  const x = complexMatrix(terms.n, 1);
  x.data.set(root.vector);
  const step = yield* terms.newtonStep(
    duals.map(({ slope }) => slope),
    factors,
    x,
  );
  const moved = abs(root.value) <= 1 ? add(root.value, step) : div(ONE, add(div(ONE, root.value), step));
  const value = root.value.im === 0 && factors.dtype === 'float64' ? { re: moved.re, im: 0 } : moved;
  if (!isFiniteComplex(value)) return undefined;
  const [{ residual }] = yield* assess(terms, basis, [value], x, x);
  return { value, vector: x.data, residual, condition: root.condition };
}
