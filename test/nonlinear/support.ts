import { complex, Matrix, SparseMatrix } from 'eigenpack';
import { expect } from 'vitest';
import { isNormalized, matrixOf } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { distance, toComplex } from '../support/spectrum.js';

export { scalarDelayRoots } from './cases.js';

const { add, div, mul, pow, sub } = complex;

export const modulus = (z) => Math.hypot(z.re, z.im);
export const range = (count) => Array.from({ length: count }, (_, i) => i);

export const randomPolynomial = (n, d, dtype, seed) =>
  range(d + 1).map((i) => randomMatrix(n, n, dtype, 100 * seed + i));

/** The k finite values nearest σ. */
export const nearest = (values, sigma, k) =>
  Array.from(values, toComplex)
    .filter((z) => Number.isFinite(z.re))
    .sort((a, b) => distance(a, toComplex(sigma)) - distance(b, toComplex(sigma)))
    .slice(0, k);

/** Function i of a basis, straight from its definition. */
export function basisFunction(basis, i) {
  if (basis === 'monomial') return (z) => pow(z, i);
  if (basis === 'chebyshev') {
    return (z) => range(i).reduce(([a, b]) => [b, sub(mul(2, z, b), a)], [toComplex(1), z])[0];
  }
  if (basis.newton) return (z) => basis.newton.slice(0, i).reduce((p, x) => mul(p, sub(z, x)), toComplex(1));
  const nodes = basis.lagrange;
  return (z) => nodes.reduce((p, x, j) => (j === i ? p : mul(p, div(sub(z, x), sub(nodes[i], x)))), toComplex(1));
}

/** The split form of a matrix polynomial. */
export const splitForm = (coefficients, basis = 'monomial') =>
  coefficients.map((matrix, i) => ({ matrix, f: basisFunction(basis, i) }));

/** ‖T(λ)x‖ / Σ|f(λ)|‖A‖₁ for each finite value, in plain JavaScript. */
export function trueResiduals(terms, { values, vectors }) {
  const matrices = terms.map(({ matrix }) => SparseMatrix.from(matrix));
  const norms = matrices.map((A) => {
    const sums = new Float64Array(A.cols);
    A.indices.forEach((j, p) => {
      sums[j] += A.dtype === 'float64' ? Math.abs(A.values[p]) : Math.hypot(A.values[2 * p], A.values[2 * p + 1]);
    });
    return sums.reduce((a, b) => Math.max(a, b));
  });
  return values.toArray().flatMap((z, j) => {
    if (!Number.isFinite(z.re)) return [];
    const x = vectors.column(j).data;
    const [sum, y] = [new Float64Array(x.length), new Float64Array(x.length)];
    let size = 0;
    terms.forEach(({ f }, t) => {
      const w = toComplex(f(z));
      matrices[t].apply(x, y);
      for (let p = 0; p < y.length; p += 2) {
        sum[p] += w.re * y[p] - w.im * y[p + 1];
        sum[p + 1] += w.re * y[p + 1] + w.im * y[p];
      }
      size += modulus(w) * norms[t];
    });
    const norm = Math.sqrt(sum.reduce((total, entry) => total + entry * entry, 0));
    return [norm === 0 ? 0 : norm / size];
  });
}

/** Expects normalized vectors, and backward errors below the bound, both as reported and as recomputed. */
export function expectPairs(terms, result, bound = 1e-10) {
  expect(isNormalized(result.vectors)).toBe(true);
  expect(Math.max(0, ...result.residuals)).toBeLessThanOrEqual(bound);
  expect(Math.max(0, ...trueResiduals(terms, result))).toBeLessThanOrEqual(bound);
}

/** The block diagonal matrix with `count` copies of A, which has each eigenvalue that many times. */
export function repeated(input, count) {
  const A = Matrix.from(input);
  const n = A.rows;
  const same = (i, j) => Math.floor(i / n) === Math.floor(j / n);
  return matrixOf(count * n, count * n, A.dtype, (i, j) => (same(i, j) ? A.get(i % n, j % n) : 0));
}

/** tri(−1, 2, −1) and its eigenvalues. */
export const laplacian = (n) => SparseMatrix.diagonals(n, { [-1]: -1, 0: 2, 1: -1 });
export const laplacianValues = (n) => range(n).map((j) => 4 * Math.sin(((j + 1) * Math.PI) / (2 * n + 2)) ** 2);
export const scalarMatrix = (n, value) => SparseMatrix.diagonals(n, { 0: value });

/** Both roots of aλ² + bλ + c with real coefficients. */
export function quadraticRoots(a, b, c) {
  const q = mul(-0.5, add(b, mul(b < 0 ? -1 : 1, complex.sqrt(b * b - 4 * a * c))));
  return [div(q, a), div(c, q)];
}
