import { eigvals, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { factor } from '../../src/operators/factor.js';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { blocking } from '../../src/runtime/runners.js';
import { toComplex } from '../support/spectrum.js';
import { fromEntries, grid, scalarSource, scattered, storages } from './support.js';

/** log det (A − σI) */
const logDeterminant = blocking(function* (input, sigma) {
  using A = NativeMatrix.capture(input, 'A');
  const { re, im } = toComplex(sigma);
  using factors = yield* factor(A.rows, [
    [1, A],
    [{ re: -re, im: -im }, 'identity'],
  ]);
  return { ...(yield* factors.logDeterminant()), method: factors.method };
});

function expectProduct(result, values, sigma) {
  const shift = toComplex(sigma);
  const factors = values.map(toComplex).map(({ re, im }) => [im - shift.im, re - shift.re]);
  const phase = factors.reduce((sum, z) => sum + Math.atan2(...z), 0);
  expect(result.re).toBeCloseTo(
    factors.reduce((sum, z) => sum + Math.log(Math.hypot(...z)), 0),
    7,
  );
  expect(Math.abs(Math.sin((result.im - phase) / 2))).toBeLessThan(1e-8);
}

describe.each(Object.entries(storages))('the determinant of a %s matrix', (_, store) => {
  const hermitian = grid(9, (i, j) => ({ re: i === j ? 0 : Math.cos(i + j), im: Math.sin(i - j) }));
  it.each([
    ['Cholesky', grid(9), [-1]],
    ['L D Lᴴ', hermitian, [0.01, 0.3, -0.7]],
    ['L D Lᵀ', grid(9), [{ re: 4, im: 0.01 }, 3.9, 1.1]],
    ['real LU', scattered(70, 4, 'float64', 1), [0, 0.1, 0.2, -0.3]],
    ['complex LU', grid(9, scalarSource('complex128', 2)), [0, { re: 0.2, im: 1 }]],
  ])('is the product of its eigenvalues, by %s', (_kind, A, shifts) => {
    const values = eigvals(A).toArray();
    for (const sigma of shifts) expectProduct(logDeterminant(store(A), sigma), values, sigma);
  });

  it('takes in the scaling, and does not overflow', () => {
    const units = Array.from({ length: 64 }, (_, i) => 10 ** (100 + ((i * 7) % 25)));
    const A = grid(8, (i, j) => units[i] * units[j] * (i === j ? 1.5 : -1));
    const plain = eigvals(grid(8, (i, j) => (i === j ? 1.5 : -1))).toArray();
    expectProduct(logDeterminant(store(A), 0), [...plain, ...units, ...units], 0);
  });
});

it('is had from SuperLU', () => {
  // An arrow with a tiny diagonal d has the determinant dⁿ⁻² (d² − Σ uᵢvᵢ).
  for (const n of [500, 501]) {
    const spokes = Array.from({ length: n - 1 }, (_, i) => [
      [i + 1, 0, 1],
      [0, i + 1, 2 + i],
    ]);
    const result = logDeterminant(fromEntries(n, spokes.flat()), 1e-6);
    expect(result.method).toBe('superlu');
    expectProduct(result, [...Array(n - 2).fill(-1e-6), 1e-12 - ((n - 1) * (n + 2)) / 2], 0);
  }
});

it('has the phase 0 or π when it is real', () => {
  expect(logDeterminant(SparseMatrix.diagonals(5, { 0: 2 }), 3).im).toBe(Math.PI);
  expect(logDeterminant(SparseMatrix.diagonals(6, { 0: 2 }), 3).im).toBe(0);
});
