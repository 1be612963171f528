import { polyeig, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { diagonal, EPS, identity, multiply, scaled } from '../../support/algebra.js';
import { randomMatrix } from '../../support/random.js';
import { runners } from '../../support/runners.js';
import { distance, expectSpectrum, toComplex } from '../../support/spectrum.js';
import {
  expectPairs,
  laplacian,
  laplacianValues,
  modulus,
  quadraticRoots,
  randomPolynomial,
  range,
  scalarMatrix,
  splitForm,
} from '../support.js';

/** U·diag(…)·V for each list of diagonal entries, with fixed random U and V. */
function mixed(diagonals) {
  const n = diagonals[0].length;
  const [U, V] = [1, 2].map((seed) => randomMatrix(n, n, 'float64', seed));
  return diagonals.map((entries) => multiply(U, diagonal(entries), V));
}

const count = (values, test) => values.toArray().filter(test).length;

describe.each(runners)('polyeig, %s', (_, api) => {
  it('solves the example of Tisseur and Meerbergen, with its infinite value last', async () => {
    const M = [
      [0, 6, 0],
      [0, 6, 0],
      [0, 0, 1],
    ];
    const C = [
      [1, -6, 0],
      [2, -7, 0],
      [0, 0, 0],
    ];
    const coefficients = [identity(3), C, M];
    const result = await api.polyeig(coefficients);
    const values = result.values.toArray();
    expectSpectrum(values.slice(0, 5), [[0, 1], [0, -1], 1 / 3, 1 / 2, 1], { absolute: 1e-13, ordered: true });
    expect(values[5]).toEqual({ re: Infinity, im: 0 });
    expect(result.vectors.get(0, 5).re).toBeCloseTo(1, 13);
    expect(result.singular).toBe(false);
    expectPairs(splitForm(coefficients), result, 20 * EPS);
  });

  it('leaves out the vectors on request', async () => {
    const result = await api.polyeig([[[-4]], [[0]], [[1]]], { vectors: false });
    expect(Object.keys(result)).toEqual(['values', 'residuals', 'conditions', 'singular']);
    expectSpectrum(result.values, [-2, 2], { absolute: 1e-15, ordered: true });
  });
});

describe('polyeig', () => {
  it.each([1e-3, 1, 1e4, 1e9])('matches the closed form of a chain with damping %d', (damping) => {
    const n = 20;
    const coefficients = [laplacian(n), scalarMatrix(n, damping), SparseMatrix.identity(n)];
    const result = polyeig(coefficients);
    const expected = laplacianValues(n).flatMap((mu) => quadraticRoots(1, damping, mu));
    expectSpectrum(result.values, expected, { relative: 1e-12 });
    expectPairs(splitForm(coefficients), result, 2 * n * EPS);
  });

  it('lists exact conjugates side by side, by ascending real part', () => {
    const values = polyeig(randomPolynomial(6, 3, 'float64', 1)).values.toArray();
    expect(values.map(({ re }) => re)).toEqual(values.map(({ re }) => re).sort((a, b) => a - b));
    for (const [j, z] of values.entries()) if (z.im > 0) expect(values[j + 1]).toEqual({ re: z.re, im: -z.im });
    expect(values.some(({ im }) => im > 0)).toBe(true);
  });

  const nodes = [0.5, -1, { re: 0, im: 2 }, 3, -0.25];
  it.each(['monomial', 'chebyshev', { newton: nodes }, { lagrange: nodes }])('solves in the basis %j', (basis) => {
    for (const dtype of ['float64', 'complex128']) {
      const coefficients = randomPolynomial(5, 4, dtype, 2);
      const result = polyeig(coefficients, { basis });
      const values = result.values.toArray();
      // Near a node most φᵢ are small, so that the last digit of λ weighs more in the backward error.
      const closest = Math.min(
        1,
        ...values.flatMap((z) => (basis.lagrange ?? []).map((x) => distance(z, toComplex(x)))),
      );
      expectPairs(splitForm(coefficients, basis), result, Math.max(100, 10 / closest) * EPS);
      expect(count(result.values, (z) => values.filter((w) => distance(z, w) < 1e-6).length === 1)).toBe(20);
    }
  });

  it('finds the zeros of a Chebyshev polynomial of degree 60', () => {
    const { values } = polyeig(
      range(61).map((i) => [[Number(i === 60)]]),
      { basis: 'chebyshev' },
    );
    expectSpectrum(
      values,
      range(60).map((j) => Math.cos(((j + 0.5) * Math.PI) / 60)),
      { absolute: 1e-13 },
    );
  });

  it('gives exact zeros and infinities for singular end coefficients, also in Jordan chains', () => {
    // λ², 1, λ(λ − 2), λ − 3 and λ² − 1
    const { values, residuals } = polyeig(
      mixed([
        [0, 1, 0, -3, -1],
        [0, 0, -2, 1, 0],
        [1, 0, 1, 0, 1],
      ]),
    );
    expect(count(values, (z) => modulus(z) === 0)).toBe(3);
    expect(count(values, (z) => z.re === Infinity)).toBe(3);
    expectSpectrum(values.toArray().slice(0, 7), [-1, 0, 0, 0, 1, 2, 3], { absolute: 1e-11, ordered: true });
    expect(Math.max(...residuals)).toBeLessThan(50 * EPS);
  });

  it('takes end coefficients that are zero', () => {
    const { values, residuals } = polyeig([[[0]], [[-2]], [[1]], [[0]]]);
    expect(values.toArray()).toEqual([0, expect.closeTo(2, 14), Infinity].map((re) => ({ re, im: 0 })));
    expect(Math.max(...residuals)).toBeLessThan(4 * EPS);
  });

  it('does not mistake a graded coefficient for a singular one', () => {
    const { values } = polyeig([diagonal([1e20, 1]), diagonal([0, 0]), identity(2)]);
    expectSpectrum(
      values,
      [
        [0, 1],
        [0, -1],
        [0, 1e10],
        [0, -1e10],
      ],
      { relative: 1e-13 },
    );
  });

  it('keeps backward errors small when the norms of the coefficients differ wildly', () => {
    const coefficients = randomPolynomial(8, 5, 'float64', 3).map((A, i) => scaled(A, 10 ** [-9, 3, 8, 0, 5, -12][i]));
    expectPairs(splitForm(coefficients), polyeig(coefficients), 100 * EPS);
  });

  it('flags a polynomial whose determinant vanishes', () => {
    const { singular, values } = polyeig(
      mixed([
        [1, 0],
        [2, 0],
        [3, 0],
      ]),
    );
    expect(singular).toBe(true);
    expect(values.get(3).re).toBeNaN();
  });

  it('gives the condition numbers of the roots of a scalar polynomial', () => {
    // (λ − 1/2)(λ − 3): Σ|aᵢ||λ|ⁱ / |λ·p′(λ)|
    const { conditions } = polyeig([[[1.5]], [[-3.5]], [[1]]]);
    expect([...conditions]).toEqual([3.5 / 1.25, 21 / 7.5].map((x) => expect.closeTo(x, 12)));
  });

  it('gives conditions that reflect the angle between left and right vectors', () => {
    const { conditions } = polyeig([
      [
        [-1, 1000],
        [0, -2],
      ],
      identity(2),
    ]);
    expect(conditions[0] / ((1002 + 1) * Math.hypot(1, 1000))).toBeCloseTo(1, 9);
  });

  it('has no values at order 0', () => {
    expect(polyeig([[], [], []]).values.length).toBe(0);
  });
});
