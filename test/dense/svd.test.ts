import { Matrix, SparseMatrix, svd } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';

const distance = (A, B) => A.data.reduce((most, x, p) => Math.max(most, Math.abs(x - B.data[p])), 0);

function diagonal(rows, cols, dtype, values) {
  const D = new Matrix({ rows, cols, dtype });
  for (const [j, value] of values.entries()) D.data[(dtype === 'float64' ? 1 : 2) * j * (rows + 1)] = value;
  return D;
}

describe.each(runners)('%s', (_, api) => {
  it('finds the singular values of a bidiagonal matrix of ones', async () => {
    const { values, U } = await api.svd(SparseMatrix.diagonals(30, { 0: 1, 1: 1 }), { vectors: false });
    expect([...values]).toEqual(
      Array.from({ length: 30 }, (_, j) => expect.closeTo(2 * Math.cos(((j + 1) * Math.PI) / 61), 13)),
    );
    expect(U).toBeUndefined();
  });

  it.each([
    [7, 3, 'float64'],
    [3, 7, 'complex128'],
    [40, 30, 'complex128'],
    [1, 1, 'float64'],
    [3, 0, 'float64'],
  ])('factors a %i×%i %s matrix, thin and full', async (rows, cols, dtype) => {
    const A = randomMatrix(rows, cols, dtype, 1);
    for (const full of [false, true]) {
      const { values, U, V } = await api.svd(A, { full });
      expect([U.cols, V.cols]).toEqual(full ? [rows, cols] : [values.length, values.length]);
      const whole = U.multiply(diagonal(U.cols, V.cols, dtype, values)).multiply(V.adjoint());
      expect(distance(whole, A)).toBeLessThan(1e-13);
      for (const Q of [U, V]) {
        const identity = diagonal(Q.cols, Q.cols, dtype, Array(Q.cols).fill(1));
        expect(distance(Q.adjoint().multiply(Q), identity)).toBeLessThan(1e-13);
      }
    }
  });

  it('refuses NaN, and what is too large', async () => {
    expect((await failure(() => api.svd([[1, Number.NaN]]))).code).toBe('ERR_NOT_FINITE');
    expect((await failure(() => api.svd(new Matrix({ rows: 1e6, cols: 1 }), { full: true }))).code).toBe(
      'ERR_TOO_LARGE',
    );
  });
});

it.each([1e-300, 1e300])('does not depend on a unit of %d', (unit) => {
  const { values } = svd([
    [3 * unit, 0],
    [4 * unit, 5 * unit],
  ]);
  expect([...values].map((value) => (value / unit) ** 2)).toEqual([expect.closeTo(45, 12), expect.closeTo(5, 12)]);
});
