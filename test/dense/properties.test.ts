// Every solver on every family of matrices.
import { eig, eigh, eigvals, hessenberg, qz, schur } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { backwardError, hasStandardPhases, norm, orthogonalityError } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { expectBlocks, expectEigensystem, expectFactors, tolerance } from './checks.js';
import { dtypes, families, gallery, hermitianPart, list, similar } from './gallery.js';

const orders = [0, 1, 2, 3, 5, 10, 35];
const depthOf = ({ dtype }) => (dtype === 'float64' ? 1 : 0);
const rootsOfUnity = (n) => list(n, (k) => [Math.cos, Math.sin].map((f) => f((2 * Math.PI * k) / n)));

function checkMatrix(A) {
  expectEigensystem(A, eig(A, { left: true }));
  const { H, Q } = hessenberg(A);
  expectFactors(A, Q, H, Q, 1);
  for (const options of [{}, { output: 'complex', select: ({ im }) => im < 0 }]) {
    const { T, Z, values } = schur(A, options);
    expectFactors(A, Z, T, Z, depthOf(T));
    expectBlocks(T, values);
  }
}

function checkQz(A, B, options) {
  const { S, T, Q, Z, values, beta } = qz(A, B, options);
  expectFactors(A, Q, S, Z, depthOf(S));
  expectFactors(B, Q, T, Z, 0);
  expectBlocks(S, values);
  expect(beta.every((x) => x >= 0)).toBe(true);
}

function checkPencil(A, B) {
  expectEigensystem(A, eig(A, { B, left: true }), B);
  const { H, T, Q, Z } = hessenberg(A, { B });
  expectFactors(A, Q, H, Z, 1);
  expectFactors(B, Q, T, Z, 0);
  checkQz(A, B);
  if (A.dtype === 'float64') checkQz(A, B, { output: 'complex' });
}

function checkHermitian(A, options) {
  const result = eigh(A, options);
  expect(Array.from(result.values)).toEqual(Array.from(result.values).sort((a, b) => a - b));
  expect(backwardError(A, result)).toBeLessThanOrEqual(tolerance(A.rows));
  expect(orthogonalityError(result.vectors)).toBeLessThanOrEqual(tolerance(A.rows));
  expect(hasStandardPhases(result.vectors)).toBe(true);
  return result.values;
}

describe.each(families)('%s, %s', (name, dtype) => {
  const make = (n, seed = n) => gallery[name](n, dtype, seed);

  test('as a matrix', () => {
    for (const n of orders) checkMatrix(make(n));
    expectEigensystem(make(80), eig(make(80)));
  });

  test('in a pencil', () => {
    for (const n of orders) {
      const other = randomMatrix(n, n, dtype, 99);
      if (n < 35) checkPencil(make(n), other);
      if (n < 35) checkPencil(make(n), make(n, n + 1));
      checkPencil(other, make(n));
    }
  });

  test('made Hermitian, whole and in subsets', () => {
    for (const n of [...orders, 64]) {
      const A = hermitianPart(make(n));
      const all = checkHermitian(A);
      const close = { absolute: tolerance(n) * norm(A), ordered: true };
      expectSpectrum(eigvals(A), all, close);
      for (const index of n === 0
        ? []
        : [
            [0, n >> 5],
            [n >> 1, n - 1],
            [n - 1 - (n >> 5), n - 1],
          ]) {
        expectSpectrum(checkHermitian(A, { index }), all.slice(index[0], index[1] + 1), close);
        expectSpectrum(eigh(A, { index, vectors: false }).values, all.slice(index[0], index[1] + 1), close);
      }
    }
  });
});

describe.each(dtypes)('past the order where the blocked QZ starts, %s', (dtype) => {
  const n = 160;

  test.each([
    ['random', 'random'],
    ['cycle', 'identity'],
    ['clustered', 'hidden Jordan block'],
    ['graded', 'sparse'],
  ])('%s with %s', (first, second) => {
    const [A, B] = [gallery[first](n, dtype, 1), gallery[second](n, dtype, 2)];
    expectEigensystem(A, eig(A, { B }), B);
    checkQz(A, B);
  });

  test('the values alone are the roots of unity for a cycle', () => {
    const values = eigvals(gallery.cycle(n, dtype), { B: gallery.identity(n, dtype) });
    expectSpectrum(values, rootsOfUnity(n), { absolute: tolerance(n) });
  });
});

describe('past the order where the QR algorithm takes many shifts at once', () => {
  const n = 200;

  test.each(['random', 'cycle', 'hidden Jordan block', 'graded', 'sparse', 'near overflow'])('%s', (name) => {
    const A = gallery[name](n, 'float64', 1);
    const { T, Z, values } = schur(A);
    expectFactors(A, Z, T, Z, 1);
    expectBlocks(T, values);
  });

  test('the values alone, of a matrix whose values are known', () => {
    const A = similar(gallery.cycle(n, 'float64'), 'float64', 1);
    expectSpectrum(eigvals(A), rootsOfUnity(n), { absolute: tolerance(n) });
  });
});
