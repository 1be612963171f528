import { eigs, eigsh, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { adjoint, matrixOf, multiply, norm, orthogonalityError, subtract } from '../support/algebra.js';
import {
  asOperator,
  assemble,
  convectionDiffusion,
  randomBand,
  tridiagonal,
  tridiagonalValues,
} from '../support/gallery.js';
import { randomMatrix, randomSource } from '../support/random.js';
import { failure } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods } from './support.js';

const n = 2000;
const K = tridiagonal(n, -1, 2, -1);

describe.each(methods)('pencils, by %s', (method) => {
  it('solves a random complex A with an indefinite diagonal B', () => {
    const [A, B] = [randomMatrix(100, 100, 'complex128', 1), diagonalOf(100, randomSource(2))];
    const result = eigs(A, { B, method });
    expectWanted(result.values, denseValues(A, B), {}, (z) => 1e-10 * Math.hypot(z.re, z.im));
    expectSound(result, A, { B });
  });

  it('finds the lowest modes of a finite-element pencil', () => {
    const expected = tridiagonalValues(n, 1, 2, 1).map((x) => x / (6 - x));
    const { values } = eigsh(K, { B: tridiagonal(n, 1, 4, 1), k: 4, which: 'SM', method });
    expectSpectrum(values, expected.slice(0, 4), { relative: 1e-9, ordered: true });
  });

  describe.each([
    ['eigs', eigs],
    ['eigsh', eigsh],
  ])('%s', (name, solve) => {
    // Four unit masses, far apart on a chain of springs that are also tied to the ground.
    const [stiffness, masses] = [tridiagonal(n, -1, 3, -1), diagonalOf(n, (i) => Number(i % 500 === 250))];

    it('finds all the finite values when B has low rank', () => {
      const aim = name === 'eigsh' ? { which: 'SA' } : { sigma: 0 };
      const { values } = solve(stiffness, { ...aim, B: masses, k: 4, method });
      expectSpectrum(values, Array(4).fill(Math.sqrt(5)), { absolute: 1e-12 });
    });

    it.each([
      ['more values than are finite', { k: 5, sigma: 0 }, /Lower k/],
      ['the largest values of a large singular pencil', { k: 2 }, /Give sigma/],
    ])('refuses %s', async (_, options, advice) => {
      const error = await failure(() => solve(stiffness, { ...options, B: masses, method }));
      expect(error).toMatchObject({ code: 'ERR_SINGULAR', message: expect.stringMatching(advice) });
    });

    it('gives the largest finite values of a smaller singular pencil', () => {
      const [A, B] = [tridiagonal(90, -1, 3, -1), diagonalOf(90, (i) => i % 3)];
      const result = solve(A, { B, method });
      expectWanted(result.values, denseValues(A, B), {}, () => 1e-11);
      expectSound(result, A, { B });
    });

    it('does the same when B is singular only to rounding', () => {
      const G = randomMatrix(70, 69, 'float64', 1);
      const [A, B] = [tridiagonal(70, -1, 3, -1), multiply(G, adjoint(G))];
      expectWanted(solve(A, { B, method }).values, denseValues(A, B), {}, (z) => 1e-8 * z.re);
    });

    it('solves a constrained problem, whose infinite values are defective', () => {
      // Multipliers clamp the last 300 of 1300 nodes.
      const A = assemble(1600, 1600, (add) => {
        for (let i = 0; i < 1300; i++) {
          add(i, i, 2);
          if (i > 0)
            for (const [p, q] of [
              [i, i - 1],
              [i - 1, i],
            ])
              add(p, q, -1);
          if (i >= 1000)
            for (const [p, q] of [
              [i, i + 300],
              [i + 300, i],
            ])
              add(p, q, 1);
        }
      });
      const { values } = solve(A, { B: diagonalOf(1600, (i) => Number(i < 1300)), k: 4, sigma: 0, method });
      expectSpectrum(values, tridiagonalValues(1000, 1, 2, 1).slice(0, 4), { relative: 1e-9, ordered: true });
    });

    it.each([10, n])('finds the values of a pencil of order %i with an unknown that nothing touches', (order) => {
      const [A, B] = [diagonalOf(order, Number), diagonalOf(order, Math.sign)];
      expectSpectrum(solve(A, { B, k: 2, sigma: 0.5, method }).values, [1, 2], { absolute: 1e-12, ordered: true });
    });

    it('does not take the values beside one huge mass for infinite ones', () => {
      const { values } = solve(K, { B: diagonalOf(n, (i) => (i === 0 ? 1e14 : 1)), k: 3, sigma: 0, method });
      // The mass all but clamps the first node.
      const expected = [(1 + 1 / n) * 1e-14, ...tridiagonalValues(n - 1, 1, 2, 1).slice(0, 2)];
      expectSpectrum(values, expected, { relative: 1e-6, ordered: true });
    });
  });

  it('refuses a singular pencil whose null vector depends on λ', async () => {
    // The first three unknowns make the blocks [λ −1] and [λ; −1].
    const pencil = (entries, rest) =>
      assemble(n, n, (add) => {
        for (const [i, j] of entries) add(i, j, 1);
        for (let i = 3; i < n; i++) add(i, i, rest(i));
      });
    const A = pencil(
      [
        [0, 1],
        [2, 2],
      ],
      Number,
    );
    const B = pencil(
      [
        [0, 0],
        [1, 2],
      ],
      () => 1,
    );
    expect((await failure(() => eigs(A, { B, k: 2, sigma: 0.5, method }))).code).toBe('ERR_SINGULAR');
  });

  it.each([12, 200])('refuses an indefinite B in eigsh at order %i', async (order) => {
    const signs = diagonalOf(order, (i) => (i % 2 ? -1 : 1));
    const A = diagonalOf(order, (i) => 1 + i);
    for (const options of [{ B: signs }, { B: asOperator(signs), solve: (b, x) => signs.apply(b, x) }]) {
      const error = await failure(() => eigsh(A, { ...options, k: 3, method }));
      expect(error).toMatchObject({ code: 'ERR_NOT_POSITIVE_DEFINITE', message: expect.stringMatching(/buckling/) });
    }
  });

  it.each([
    ['a nonnormal matrix', convectionDiffusion(12, 0.3), undefined, { k: 5 }],
    ['one half of each conjugate pair', randomBand(150, 'float64', 1), undefined, { k: 3, which: 'SI' }],
    ['a pencil', randomBand(150, 'complex128', 2), tridiagonal(150, 1, 4, 2), { k: 5, sigma: 0 }],
    ['a small Jordan block', SparseMatrix.diagonals(5, { 0: [2, 2, 2, 1, 3], 1: 1 }), undefined, { k: 4 }],
    ['a small pencil', randomBand(9, 'float64', 3), tridiagonal(9, 1, 4, 2), { k: 6, which: 'LR' }],
  ])('gives the Schur vectors of %s, in the order of the values', (_, A, B, options) => {
    const { values, schurVectors: Z, vectors } = eigs(A, { ...options, B, schur: true, vectors: false, method });
    expect(vectors).toBeUndefined();
    expect(orthogonalityError(Z)).toBeLessThan(1e-13);
    // A Z = B Z T for an upper triangular T with the values on its diagonal, so each (A − λB) z lies in the span of the
    // columns of B Z before it.
    const [AZ, BZ] = [multiply(A, Z), B ? multiply(B, Z) : Z];
    const column = (X, j) => matrixOf(X.rows, 1, 'complex128', (i) => X.get(i, j));
    const span = [];
    const outside = (x) => span.reduce((r, q) => subtract(r, multiply(q, multiply(adjoint(q), r))), x);
    for (const [j, value] of values.toArray().entries()) {
      expect(norm(outside(subtract(column(AZ, j), multiply(column(BZ, j), [[value]]))))).toBeLessThan(1e-11);
      const next = outside(column(BZ, j));
      span.push(multiply(next, [[1 / norm(next)]]));
    }
  });
});
