// The block engine, the probe's guards and warm starts. Dense matrices of order 400 are large enough for blocks.
import { eigh, eigs, eigsh, Matrix, SparseMatrix, svds } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { orthogonalityError } from '../support/algebra.js';
import { assemble, range, sparseDiagonal } from '../support/gallery.js';
import { randomMatrix, randomSource } from '../support/random.js';
import { runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';

const n = 400;
const method = 'krylov-schur';

/** H diag(values) H for a random reflector H = I − 2uuᴴ, as a dense matrix. */
function withSpectrum(values, dtype = 'float64') {
  const random = randomSource(7);
  const [re, im] = [range(n, random), range(n, () => (dtype === 'float64' ? 0 : random()))];
  const squares = range(n, (i) => re[i] ** 2 + im[i] ** 2);
  const length = squares.reduce((a, b) => a + b);
  const mean = squares.reduce((sum, square, i) => sum + square * values[i], 0) / length;
  const A = new Matrix({ rows: n, cols: n, dtype });
  for (let p = 0; p < n * n; p++) {
    const [i, j] = [p % n, Math.floor(p / n)];
    const factor = (4 * mean - 2 * (values[i] + values[j])) / length;
    const real = factor * (re[i] * re[j] + im[i] * im[j]) + (i === j ? values[i] : 0);
    if (dtype === 'float64') A.data[p] = real;
    else A.data.set([real, factor * (im[i] * re[j] - re[i] * im[j])], 2 * p);
  }
  return A;
}

function expectExact(result, expected, absolute = 1e-12) {
  expect(result.stats.method).toBe(method);
  expect(result.stats.evidence).not.toBe('none');
  expectSpectrum(result.values, expected, { absolute, ordered: true });
  expect(Math.max(...result.residuals)).toBeLessThan(1e-13);
  expect(orthogonalityError(result.vectors)).toBeLessThan(1e-13);
}

const leading = (first) => range(n, (i) => first[i] ?? Math.cos(i));

describe('the block engine', () => {
  test.each(['float64', 'complex128'])('finds four copies of a %s value in one search', async (dtype) => {
    const A = withSpectrum(leading([3, 2, 2, 2, 2, 1.5]), dtype);
    for (const [, api] of runners) {
      const { values } = await api.eigsh(A, { k: 6, method, verify: false });
      expectSpectrum(values, [3, 2, 2, 2, 2, 1.5], { absolute: 1e-12, ordered: true });
    }
  });

  test('leaves more copies than it has columns to the probe', () => {
    const first = [2, 2, 2, 2, 2, 2, 2, 2, 2, 1.01];
    expectExact(eigsh(withSpectrum(leading(first)), { k: 10, which: 'LA', method }), first);
    // No count by inertia stands in for the probe of svds.
    const { values, stats } = svds(withSpectrum(leading(first)), { k: 10, method });
    expect(stats.evidence).toBe('search');
    expectSpectrum(values, first, { absolute: 1e-12, ordered: true });
  });

  test.each([
    ['low rank', range(n, (i) => Math.max(3 - i, 0))],
    ['two values', range(n, (i) => (i < 5 ? 2 : 1))],
    ['zero', range(n, () => 0)],
    ['a steep decay', range(n, (i) => 0.1 ** i)],
  ])('goes on past the invariant subspaces of a matrix with %s', (_, values) => {
    for (const A of [withSpectrum(values), Matrix.from(sparseDiagonal(values))]) {
      expectExact(eigsh(A, { k: 8, method }), values.slice(0, 8));
    }
  });

  test('takes both ends, and a shift on an eigenvalue', () => {
    const A = withSpectrum(range(n, (i) => i / 100));
    expectExact(eigsh(A, { k: 4, which: 'BE', method }), [3.99, 0, 3.98, 0.01]);
    const { values } = eigsh(A, { k: 7, sigma: 2, method });
    expectSpectrum(
      values,
      range(7, (i) => 1.97 + i / 100),
      { absolute: 1e-12 },
    );
  });

  test('works in the inner product of B', () => {
    const [A, B] = [withSpectrum(range(n, (i) => 1 + i)), sparseDiagonal(range(n, (i) => 2 + Math.sin(i)))];
    const exact = Array.from(eigh(A, { B, vectors: false }).values);
    const result = eigsh(A, { B, k: 12, sigma: 0, method });
    expectSpectrum(result.values, exact.slice(0, 12), { relative: 1e-12, ordered: true });
    expect(Math.max(...result.residuals)).toBeLessThan(1e-13);
  });

  test.each(['float64', 'complex128'])('serves svds of sparse %s data', (dtype) => {
    const A = randomMatrix(500, 150, dtype, 3);
    const exact = svds(A, { k: 150, vectors: false }).values.slice(0, 10);
    const { values, U, V, residuals } = svds(SparseMatrix.from(A), { k: 10 });
    expectSpectrum(values, exact, { relative: 1e-13, ordered: true });
    expect(Math.max(orthogonalityError(U), orthogonalityError(V), ...residuals)).toBeLessThan(1e-13);
  });
});

describe('guards', () => {
  // A diagonal matrix keeps the zeros of v0, so the search cannot see the value in the first place.
  const v0 = range(n, (i) => Math.min(i, 1));
  const visible = [1.5, 1.4, 1.3, 1.29, 1.28, 1.27, 1.1];

  test.each([2, 1.35, 1.3 + 1e-4, 1.3 + 1e-7, 1.3, 1.3 - 1e-7, 1.29])('do not hide a value at %d', (hidden) => {
    const expected = [hidden, ...visible].sort((a, b) => b - a).slice(0, 3);
    for (const tol of [0, 1e-7]) {
      const A = sparseDiagonal(leading([hidden, ...visible]));
      const { values, stats } = eigsh({ n, dtype: A.dtype, apply: (x, y) => A.apply(x, y) }, { k: 3, method, v0, tol });
      expect(stats.evidence).toBe('search');
      expectSpectrum(values, expected, { absolute: 1e-10, ordered: true });
    }
  });
});

describe('a warm start', () => {
  /** The Laplacian of an a×b grid, times `scale`, plus random diagonal entries of up to `noise`. */
  function grid(a, b, { noise = 0, drift = 0, scale = 1 }) {
    const random = randomSource(1);
    return assemble(a * b, a * b, (add) => {
      for (let i = 0; i < a * b; i++) {
        add(i, i, scale * (4 + noise * random()));
        for (const j of [i % a > 0 ? i - 1 : -1, i - a].filter((j) => j >= 0)) {
          add(i, j, scale * (-1 - drift));
          add(j, i, scale * (drift - 1));
        }
      }
    });
  }

  test.each([
    ['eigsh', eigsh, 0],
    ['eigs', eigs, 0.02],
    ['svds', svds, 0.02],
  ])('saves products in %s', (_, solve, drift) => {
    const options = { k: 4, tol: 1e-8, method, verify: false };
    const previous = solve(grid(30, 37, { drift }), options);
    const A = grid(30, 37, { drift, noise: 1e-6 });
    const [cold, warm] = [undefined, previous.vectors ?? previous.V].map((v0) => solve(A, { ...options, v0 }));
    expectSpectrum(warm.values, cold.values, { absolute: 1e-8 });
    expect(warm.stats.applications).toBeLessThan(0.7 * cold.stats.applications);
  });

  test('keeps the copies of a repeated value', () => {
    const previous = eigsh(grid(25, 25, {}), { k: 3, method });
    const { values } = eigsh(grid(25, 25, { scale: 2 }), {
      k: 3,
      method,
      tol: 1e-6,
      verify: false,
      v0: previous.vectors,
    });
    const mode = (j) => 4 + 4 * Math.cos((j * Math.PI) / 26);
    expectSpectrum(values, [2 * mode(1), mode(1) + mode(2), mode(1) + mode(2)], { absolute: 1e-9, ordered: true });
  });

  test('finds a direction that the vectors lack', () => {
    const [before, after] = [leading([0, 3, 2, 1.5]), leading([2.5, 3, 2, 1.5])];
    for (const matrixOf of [sparseDiagonal, withSpectrum]) {
      const v0 = eigsh(matrixOf(before), { k: 3, method }).vectors;
      for (const solve of [eigsh, eigs, svds]) {
        expectSpectrum(solve(matrixOf(after), { k: 3, method, v0 }).values, [3, 2.5, 2], { absolute: 1e-12 });
      }
    }
  });

  test.each([
    [300, 120],
    [120, 300],
  ])('of svds on a %i×%i matrix may be U or V', (rows, cols) => {
    const A = randomMatrix(rows, cols, 'complex128', 2);
    const cold = svds(A, { k: 3, tol: 1e-8, verify: false });
    for (const v0 of [cold.U, cold.V]) {
      const warm = svds(A, { k: 3, tol: 1e-8, verify: false, v0 });
      expectSpectrum(warm.values, cold.values, { relative: 1e-12 });
      expect(warm.stats.applications).toBeLessThan(0.7 * cold.stats.applications);
    }
  });
});
