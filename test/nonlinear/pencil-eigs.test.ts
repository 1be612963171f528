import { complex, cork, eig, eigvals, polyeig, polyeigs, rationalKrylov, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { svdTask } from '../../src/dense/algebra.js';
import { runBlocking } from '../../src/runtime/runners.js';
import { diagonal, identity, matrixOf, multiply } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { distance, expectSpectrum } from '../support/spectrum.js';
import {
  expectPairs,
  laplacian,
  laplacianValues,
  nearest,
  quadraticRoots,
  randomPolynomial,
  range,
  repeated,
  scalarMatrix,
  splitForm,
} from './support.js';

const sigma = { re: 0.3, im: 0.2 };

/** The dn×dn matrix with the first block row `blocks` above relations ⊗ I. */
function writtenOut(blocks, relations) {
  const n = blocks[0].rows;
  return matrixOf(n * blocks.length, n * blocks.length, 'complex128', (i, j) => {
    if (i < n) return blocks[Math.floor(j / n)].get(i, j % n);
    return i % n === j % n ? relations.get(Math.floor(i / n) - 1, Math.floor(j / n)) : 0;
  });
}

describe.each(runners)('%s', (_, api) => {
  const nodes = [0.5, -1, { re: 0, im: 1 }, 2];
  it.each(['monomial', 'chebyshev', { newton: nodes }, { lagrange: nodes }])(
    'polyeigs matches polyeig in %j',
    async (basis) => {
      const coefficients = randomPolynomial(30, 3, 'float64', 1);
      const result = await api.polyeigs(coefficients, { k: 8, sigma, basis, ncv: 24 });
      const expected = nearest(polyeig(coefficients, { basis }).values, sigma, 8);
      expectSpectrum(result.values, expected, { absolute: 1e-9, ordered: true });
      expectPairs(splitForm(coefficients, basis), result);
      expect(result.stats).toMatchObject({ method: 'cork', degree: 3, factorizations: 1 });
      expect(result.stats.restarts).toBeGreaterThan(0);
      expect(result.stats.rank).toBeLessThanOrEqual(24 + 3);
    },
  );

  it('cork agrees with plain rational Krylov and with QZ on a general structured pencil', async () => {
    const [A, B] = [1, 2].map((seed) => randomPolynomial(12, 3, 'complex128', seed));
    const [M, N] = [3, 4].map((seed) => randomMatrix(3, 4, 'complex128', seed));
    const options = { k: 6, sigma, shifts: [sigma, 0.1, { re: 0.4, im: 0.4 }] };
    const [fullA, fullB] = [writtenOut(A, M), writtenOut(B, N)];
    const expected = nearest(eigvals(fullA, { B: fullB }), sigma, 6);
    const compact = await api.cork({ A, B, M, N }, options);
    const plain = await api.rationalKrylov(fullA, { ...options, B: fullB });
    for (const { values } of [compact, plain]) expectSpectrum(values, expected, { absolute: 1e-9, ordered: true });
    expect([compact.vectors.rows, plain.vectors.rows]).toEqual([12, 48]);
    expect([compact.stats.factorizations, plain.stats.method]).toEqual([3, 'rational-krylov']);
  });

  it('rationalKrylov finds the values nearest any shift', async () => {
    const { values } = await api.rationalKrylov(diagonal(range(200)), { k: 4, shifts: [10.4, 150.1] });
    expectSpectrum(values, [150, 10, 11, 151], { absolute: 1e-9, ordered: true });
  });
});

describe('cork', () => {
  it('permutes the blocks at a shift where the first basis function vanishes', () => {
    // The basis (λ, 1), for K + λC + λ²I.
    const [K, C] = randomPolynomial(15, 1, 'float64', 5);
    const pencil = { A: [C, K], B: [scalarMatrix(15, -1), scalarMatrix(15, 0)], M: [[1, 0]], N: [[0, 1]] };
    const expected = polyeig([K, C, identity(15)]).values;
    const { values, stats } = cork(pencil, { k: 30, shifts: [0] });
    expectSpectrum(values, expected, { absolute: 1e-9 });
    expect(stats.factorizations).toBe(1);
  });

  it('finds low-rank blocks by itself, and needs less memory with them', () => {
    const n = 400;
    const corner = (value) => SparseMatrix.fromTriplets({ rows: n, cols: n, i: [n - 1], j: [n - 1], values: [value] });
    const chain = (offset) => range(3).map((i) => range(4).map((j) => Number(j === i + offset)));
    const A = [laplacian(n), corner(0.3), corner(0.2), corner(0.1)];
    const pencil = { A, B: [SparseMatrix.identity(n), corner(0), corner(0), corner(0.05)], M: chain(1), N: chain(0) };
    const [low, full] = [true, false].map((lowRank) => cork(pencil, { k: 6, shifts: [1.01], ncv: 20, lowRank }));
    expectSpectrum(low.values, full.values, { absolute: 1e-10 });
    const terms = [...splitForm(A), { matrix: pencil.B[0], f: (z) => complex.mul(-1, z) }];
    expectPairs([...terms, { matrix: corner(-0.05), f: (z) => complex.pow(z, 4) }], low);
    expect(low.stats.basisBytes).toBeLessThan(full.stats.basisBytes);
  });
});

describe('polyeigs', () => {
  it.each([1, 2, 3])('finds any number of the values of a problem of order %d', (n) => {
    const coefficients = randomPolynomial(n, 4, 'complex128', n);
    const all = polyeig(coefficients).values;
    for (const k of range(4 * n).map((i) => i + 1)) {
      expectSpectrum(polyeigs(coefficients, { k }).values, nearest(all, 0, k), { relative: 1e-9, ordered: true });
    }
  });

  it.each([1e-8, 1, 1e8])('finds the lowest modes of a large chain whose values are scaled by %d', (unit) => {
    const n = 2000;
    const coefficients = [laplacian(n), scalarMatrix(n, 1e-4 / unit), scalarMatrix(n, 1 / unit ** 2)];
    const result = polyeigs(coefficients, { k: 6 });
    const expected = laplacianValues(n)
      .slice(0, 3)
      .flatMap((mu) => quadraticRoots(1, 1e-4, mu));
    expectSpectrum(
      result.values,
      expected.map((z) => complex.mul(z, unit)),
      { relative: 1e-9 },
    );
    expect(result.values.toArray().map(({ im }) => Math.sign(im))).toEqual([1, -1, 1, -1, 1, -1]);
    expect(result.stats.factorizations).toBe(1);
  });

  it('returns each copy of a multiple value, with independent vectors', () => {
    const single = randomPolynomial(25, 2, 'float64', 7);
    const coefficients = single.map((A) => repeated(A, 3));
    const result = polyeigs(coefficients, { k: 9, sigma });
    const expected = nearest(polyeig(single).values, sigma, 3).flatMap((z) => [z, z, z]);
    expectSpectrum(result.values, expected, { absolute: 1e-9, ordered: true });
    expectPairs(splitForm(coefficients), result);
    expect(runBlocking(svdTask(result.vectors)).values[8]).toBeGreaterThan(0.3);
  });

  it.each([0, 1e-13, 1e-8])('moves a shift that is %d from an eigenvalue', (gap) => {
    const coefficients = [diagonal(range(80).map((j) => -j * j)), scalarMatrix(80, 0), identity(80)];
    expectSpectrum(polyeigs(coefficients, { k: 5, sigma: 7 + gap }).values, [5, 6, 7, 8, 9], { absolute: 1e-9 });
  });

  it.each([0, 1e-9])('moves a shift that is %d from a defective eigenvalue', (gap) => {
    const coefficients = [diagonal(range(80).map((j) => -j * j)), scalarMatrix(80, 0), identity(80)];
    const values = polyeigs(coefficients, { k: 6, sigma: gap }).values.toArray();
    expectSpectrum(values.slice(0, 2), [0, 0], { absolute: 1e-5 });
    expectSpectrum(values.slice(2), [1, -1, 2, -2], { absolute: 1e-9 });
  });

  it('looks beyond a start vector that is an eigenvector', () => {
    const v0 = range(50).map((j) => Number(j === 30));
    for (const verify of [true, false]) {
      expectSpectrum(rationalKrylov(diagonal(range(50)), { k: 1, shifts: [0.3], v0, verify }).values, [0], {
        absolute: 1e-10,
      });
    }
  });

  it('handles the identity and the zero matrix', () => {
    expectSpectrum(rationalKrylov(SparseMatrix.identity(500), { shifts: [1] }).values, Array(6).fill(1), {
      absolute: 1e-12,
    });
    expectSpectrum(rationalKrylov(scalarMatrix(500, 0)).values, Array(6).fill(0), { absolute: 1e-12 });
  });

  it('never passes off an infinite value as finite', async () => {
    // λ² − 1, λ − 2 and 1: three values are finite, and a Jordan chain is among the infinite ones.
    const [U, V] = [1, 2].map((seed) => randomMatrix(3, 3, 'float64', seed));
    const coefficients = [
      [-1, -2, 1],
      [0, 1, 0],
      [1, 0, 0],
    ].map((entries) => multiply(U, diagonal(entries), V));
    expectSpectrum(polyeigs(coefficients, { k: 3 }).values, [1, -1, 2], { absolute: 1e-10 });
    const error = await failure(() => polyeigs(coefficients, { k: 4 }));
    expect(error.code).toBe('ERR_NO_CONVERGENCE');
    expectSpectrum(error.partial.values, [1, -1, 2], { absolute: 1e-9 });
  });

  it('prefers further copies of the finite values to infinite ones that rounding has made finite', () => {
    for (const seed of range(10)) {
      const B = multiply(randomMatrix(5, 2, 'float64', seed), randomMatrix(2, 5, 'float64', 20 + seed));
      const single = [randomMatrix(5, 5, 'float64', 40 + seed), B];
      const finite = nearest(polyeig(single).values, 0, 2);
      const { values } = polyeigs(
        single.map((A) => repeated(A, 2)),
        { k: 4 },
      );
      expectSpectrum(values, [...finite, ...finite], { relative: 1e-9 });
    }
  });

  it('refuses a problem that is singular everywhere', async () => {
    const P = multiply(randomMatrix(6, 5, 'float64', 1), randomMatrix(5, 6, 'float64', 2));
    const coefficients = randomPolynomial(6, 2, 'float64', 3).map((A) => multiply(A, P));
    expect((await failure(() => polyeigs(coefficients, { k: 2 }))).code).toBe('ERR_SINGULAR');
  });

  it('does not take bad scaling for singularity', () => {
    const A = diagonal([1e20, ...range(40).map((j) => j + 1)]);
    expectSpectrum(rationalKrylov(A, { k: 3 }).values, [1, 2, 3], { absolute: 1e-10, ordered: true });
  });

  it('gives what has converged when the restarts run out', async () => {
    const A = randomMatrix(150, 150, 'float64', 1);
    const error = await failure(() => rationalKrylov(A, { k: 12, sigma, ncv: 24, maxRestarts: 2 }));
    expect(error).toMatchObject({ code: 'ERR_NO_CONVERGENCE', message: expect.stringMatching(/of 12 .*maxRestarts/) });
    const all = eig(A).values;
    expect(error.partial.values.length).toBeGreaterThan(0);
    for (const z of error.partial.values) expect(distance(z, nearest(all, z, 1)[0])).toBeLessThan(1e-8);
  });
});

// The product of λ − rⱼ·diag(1.25, 1.75), with the rⱼ a decade apart
it.each([
  [0.5, 3],
  [30, 8],
])('polyeigs resolves a polynomial of degree 12 with values at as many scales, near %d', (sigma, k) => {
  const scales = Array.from({ length: 12 }, (_, j) => (-10) ** (j - 6));
  const expanded = (b) => scales.reduce((c, r) => [0].concat(c).map((x, i) => x - r * b * (c[i] ?? 0)), [1]);
  const [p, q] = [1.25, 1.75].map(expanded);
  const coefficients = p.map((x, i) => [
    [x + q[i], x - q[i]],
    [x - q[i], x + q[i]],
  ]);
  const all = scales.flatMap((r) => [1.25 * r, 1.75 * r]);
  expectSpectrum(polyeigs(coefficients, { k, sigma }).values, nearest(all, sigma, k), { relative: 1e-7 });
});
