// Spectra on which a bare Krylov method reports success with the wrong values.
import { eigs, eigsh, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { matrixOf, orthogonalityError } from '../support/algebra.js';
import {
  asOperator,
  assemble,
  convectionDiffusion,
  convectionDiffusionValues,
  laplacian,
  laplacianValues,
  randomBand,
  range,
  repeated,
  ring,
  ringValues,
  tridiagonal,
} from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods } from './support.js';

const exactly = { absolute: 1e-10, ordered: true };

describe.each(methods)('by %s', (method) => {
  describe.each([100, 3000])('at order %i', (n) => {
    // An operator hides its symmetry, so that eigs runs Arnoldi on it.
    const solvers = [
      ['eigsh', (A, options) => eigsh(A, { ...options, method })],
      [
        'eigs',
        (A, { which, ...options }) => eigs(asOperator(A), { ...options, which: which?.replace('A', 'R'), method }),
      ],
    ];

    describe.each(solvers)('%s', (_, solve) => {
      it('does not skip the eigenvalue 0', () => {
        const { values, stats } = solve(diagonalOf(n, Number), { k: 3, which: 'SA' });
        expectSpectrum(values, [0, 1, 2], exactly);
        expect(stats.method).toBe(method);
      });

      it.each([0, 1])('solves %i times the identity', (c) => {
        const { values, vectors } = solve(SparseMatrix.diagonals(n, { 0: c }), {});
        expectSpectrum(values, Array(6).fill(c), { absolute: 1e-14 * c });
        if (values instanceof Float64Array) expect(orthogonalityError(vectors)).toBeLessThan(1e-13);
      });

      it('fills up with zeros beyond the rank', () => {
        const A = diagonalOf(n, (i) => (i < 3 ? i + 1 : 0));
        expectSpectrum(solve(A, {}).values, [3, 2, 1, 0, 0, 0], exactly);
      });

      it.each([0, 1e-6, 1e-2])('finds every copy at the tolerance %d', (tol) => {
        const A = diagonalOf(n, (i) => (i < 5 ? 10 : i < 8 ? 9 : (8 * i) / n));
        const expected = [10, 10, 10, 10, 10, 9, 9, 9];
        expectSpectrum(solve(A, { k: 8, tol }).values, expected, { absolute: 1e-10, relative: tol });
      });

      it.each([
        ['is an eigenvector', (i) => Number(i === 7)],
        ['lacks half of the eigenvectors', (i) => (i % 2) * 1e-300],
      ])('survives a start vector that %s', (_, entry) => {
        const A = diagonalOf(n, (i) => 1 / (i + 1));
        expectSpectrum(solve(A, { k: 3, v0: range(n, entry) }).values, [1, 1 / 2, 1 / 3], exactly);
      });
    });

    it('gives a Hermitian matrix orthonormal vectors in eigs too', () => {
      const { values, vectors } = eigs(SparseMatrix.identity(n), { method });
      expectSpectrum(values, Array(6).fill(1), exactly);
      expect(orthogonalityError(vectors)).toBeLessThan(1e-13);
    });

    it('takes both ends in turn when each is repeated', () => {
      const A = diagonalOf(n, (i) => i % 3);
      expectSpectrum(eigsh(A, { k: 5, which: 'BE', method }).values, [2, 0, 2, 0, 2], exactly);
    });

    it('solves a zero matrix with a second matrix or a shift', () => {
      const zero = SparseMatrix.diagonals(n, { 0: 0 });
      for (const options of [{ B: tridiagonal(n, 1, 4, 1) }, { sigma: 0 }, { sigma: 2 }]) {
        expect([...eigsh(zero, { ...options, k: 2, method }).values]).toEqual([0, 0]);
      }
    });
  });

  it.each([20, 24, 1000])('finds the double values of a ring of %i', (n) => {
    const result = eigsh(ring(n), { k: 5, which: 'LA', method });
    expectSpectrum(result.values, ringValues(n).reverse().slice(0, 5), exactly);
    expect(orthogonalityError(result.vectors)).toBeLessThan(1e-13);
  });

  it.each([
    ['LA', 6, 1e-10],
    ['SA', 6, 1e-4],
    ['SA', 5, 1e-8],
    ['SM', 9, 1e-3],
  ])('finds the double values of a Laplacian: %s, k = %i, tol = %d', (which, k, tol) => {
    const { values } = eigsh(laplacian(50), { k, which, tol, method });
    expectWanted(values, laplacianValues(50), { k, which }, (z) => tol * z.re);
  });

  it('finds the repeated values of a nonsymmetric matrix', () => {
    const { values } = eigs(repeated(convectionDiffusion(25, 0.05), 4), { k: 9, tol: 1e-7, method });
    const spectrum = range(4).flatMap(() => convectionDiffusionValues(25, 0.05));
    expectWanted(values, spectrum, { k: 9 }, () => 1e-5);
  });

  it('gives the repeated values of a complex Hermitian matrix orthonormal vectors', () => {
    const block = randomBand(40, 'complex128', 1, { hermitian: true });
    const A = repeated(block, 4);
    const result = eigsh(A, { k: 8, method });
    const spectrum = range(4).flatMap(() => denseValues(block));
    expectWanted(result.values, spectrum, { k: 8 }, () => 1e-12);
    expectSound(result, A);
  });

  it('keeps full accuracy when a complex Hermitian iteration nearly breaks down', () => {
    for (const seed of [1471, ...range(60)]) {
      const A = repeated(randomBand(25, 'complex128', seed, { width: 2, hermitian: true }), 2);
      expectSound(eigsh(A, { k: 2, method }), A, { limit: 1e-14 });
    }
  });

  it('picks the outermost of a disk full of values', () => {
    const random = randomSource(5);
    const A = assemble(400, 400, (add) => {
      for (let p = 0; p < 3200; p++) add(p % 400, Math.floor(200 * (random() + 1)), random());
    });
    const spectrum = denseValues(A);
    for (const options of [{ k: 3 }, { k: 10 }, { k: 4, which: 'LI' }]) {
      expectWanted(eigs(A, { ...options, tol: 1e-8, method }).values, spectrum, options, () => 1e-6);
    }
  });

  it('misses copies without verify, which is what it is for', () => {
    const A = diagonalOf(500, (i) => (i < 2 ? 10 : i < 4 ? 11 - i : i / 100));
    expect(eigsh(A, { k: 2, tol: 1e-3, ncv: 8, verify: false, method }).values[1]).toBeCloseTo(9, 2);
    expect(eigsh(A, { k: 2, tol: 1e-3, ncv: 8, method }).values[1]).toBeCloseTo(10, 2);
  });

  it.each([3, 200])('finds the 0 of a matrix of ones of order %i', (n) => {
    const ones = matrixOf(n, n, 'float64', () => 1);
    for (const solve of [eigs, eigsh]) expectSpectrum(solve(ones, { k: 1, which: 'SM', method }).values, [0], exactly);
  });
});
