// Left vectors and conditions, against the dense solvers and closed forms.
import { condeig, eig, eigs, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { changes } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { toSparse } from '../gallery/triplets.js';
import { adjoint, backwardError, isNormalized, multiply } from '../support/algebra.js';
import { coded } from '../support/errors.js';
import { asOperator, randomBand, range, repeated, ring, tridiagonal } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { distance } from '../support/spectrum.js';

const modulus = ({ re, im }) => Math.hypot(re, im);

function norm1(A) {
  const rows = SparseMatrix.from(A).toDense().toArray();
  const size = (entry) => (typeof entry === 'number' ? Math.abs(entry) : modulus(entry));
  return Math.max(...rows.map((_, j) => rows.reduce((sum, row) => sum + size(row[j]), 0)));
}

/** 1/|yᴴBx| for each value. */
function absolute({ values, conditions }, A, B?) {
  const [a, b] = [norm1(A), B ? norm1(B) : 1];
  return values.toArray().map((value, j) => (conditions[j] * modulus(value)) / (a + modulus(value) * b));
}

function expectLeft({ values, leftVectors }, A, B?) {
  const conjugates = values.toArray().map(({ re, im }) => ({ re, im: -im }));
  expect(backwardError(adjoint(A), { values: conjugates, vectors: leftVectors }, B && adjoint(B))).toBeLessThan(1e-11);
  expect(isNormalized(leftVectors)).toBe(true);
}

const nearest = (values, value) => {
  const gaps = values.toArray().map((other) => distance(other, value));
  return gaps.indexOf(Math.min(...gaps));
};

describe.each([
  { which: 'LM' },
  { which: 'LI' },
  { sigma: { re: 0.1, im: 0.2 } },
  { region: { center: { re: 0.3, im: 0.2 }, radius: 0.3 }, method: 'krylov-schur' },
])('for %j', (question) => {
  it('gives the conditions of condeig', () => {
    const A = randomBand(90, 'float64', 1, { width: 2 });
    const result = eigs(A, { ...question, left: true });
    const dense = condeig(A);
    expectLeft(result, A);
    for (const [j, condition] of absolute(result, A).entries())
      expect(condition * dense.rcondValues[nearest(dense.values, result.values.get(j))]).toBeCloseTo(1, 6);
  });

  it('gives those of the vectors of eig for a complex pencil', () => {
    const [A, B] = [randomBand(70, 'complex128', 2), randomBand(70, 'float64', 3, { width: 1, shift: 3 })];
    const result = eigs(A, { ...question, B, left: true, vectors: false });
    const dense = eig(A, { B, left: true });
    const products = multiply(adjoint(dense.leftVectors), B, dense.vectors);
    expectLeft(result, A, B);
    expect(result).not.toHaveProperty('vectors');
    for (const [j, condition] of absolute(result, A, B).entries()) {
      const i = nearest(dense.values, result.values.get(j));
      expect(condition * modulus(products.get(i, i))).toBeCloseTo(1, 6);
    }
  });
});

it('matches the closed form for convection and diffusion, whose values are far better than their conditions', () => {
  const [n, ratio] = [300, 1.1];
  const A = tridiagonal(n, -ratio, 2, -1 / ratio);
  const result = eigs(A, { k: 3, sigma: 0, left: true });
  for (const [j, condition] of absolute(result, A).entries()) {
    const angle = (Math.PI * (j + 1)) / (n + 1);
    const length = (r) => Math.hypot(...range(n, (i) => r ** (i + 1) * Math.sin(angle * (i + 1))));
    expect((length(ratio) * length(1 / ratio)) / ((n + 1) / 2) / condition).toBeCloseTo(1, 6);
    expect(Math.abs(result.values.get(j).re - 4 * Math.sin(angle / 2) ** 2)).toBeLessThan(result.valueErrors[j]);
    expect(result.valueErrors[j]).toBeLessThan(1e-12);
  }
});

describe.each([
  ['a matrix', (A) => A],
  ['an operator', (A, AH = A.adjoint()) => ({ ...asOperator(A), applyAdjoint: (x, y) => AH.apply(x, y) })],
])('for %s', (name, wrap) => {
  it.each([2, 3, 7])('gives %i copies of triple values dual vectors, and the condition of one', (k) => {
    const block = randomBand(40, 'complex128', 5, { width: 2 });
    const A = repeated(block, 3);
    const result = eigs(wrap(A), { k, left: true });
    const dense = condeig(block);
    const products = multiply(adjoint(result.leftVectors), result.vectors);
    expectLeft(result, A);
    for (const j of range(k)) {
      const expected = 1 / dense.rcondValues[nearest(dense.values, result.values.get(j))];
      if (name === 'a matrix') expect(absolute(result, A)[j] / expected).toBeCloseTo(1, 6);
      expect(modulus(products.get((j + 1) % k, j))).toBeLessThan(1e-9);
      expect(modulus(products.get(j, j)) * expected).toBeGreaterThan(0.01);
    }
  });
});

it('gives a Hermitian matrix its own vectors', () => {
  const A = ring(100);
  const result = eigs(A, { k: 2, left: true });
  expect(result.leftVectors).toEqual(result.vectors);
  for (const condition of absolute(result, A)) expect(condition).toBeCloseTo(1, 12);
});

it('warns of a defective value', () => {
  const [diagonal, below] = [range(100, (i) => (i < 2 ? 2 * i - 1 : i + 3)), range(99, (i) => (i ? 0 : -1))];
  const A = SparseMatrix.diagonals(100, { [-1]: below, 0: diagonal.map((x) => x + 1), 1: 1 });
  const { values, conditions, valueErrors } = eigs(A, { k: 2, sigma: 0.3, left: true });
  for (const j of [0, 1]) {
    expect(conditions[j]).toBeGreaterThan(1e6);
    expect(valueErrors[j]).toBeGreaterThan(distance(values.get(j), { re: 1, im: 0 }) / 2);
  }
});

it.each(['beams of 1 mm with penalties', 'Oseen flow'])('bounds the errors of %s in any units', (name) => {
  const model = changes['with a unit for each unknown']({ ...models[name](), hermitian: false }, randomSource(2));
  const { values, valueErrors } = eigs(toSparse(model.A), { B: toSparse(model.B), k: 4, sigma: 0, left: true });
  for (const [j, value] of values.toArray().entries()) {
    const error = Math.min(...model.spectrum.map((exact) => distance(exact, value)));
    expect(error).toBeLessThan(valueErrors[j] + 1e-13 * modulus(value));
    expect(valueErrors[j]).toBeLessThan(1e-6 * modulus(values.get(3)));
  }
});

it('refuses an operator that has no adjoint', () => {
  const operator = asOperator(ring(50));
  expect(() => eigs(operator, { left: true })).toThrow(coded('ERR_INVALID_ARGUMENT', /applyAdjoint/));
  expect(() => eigs(operator, { left: true, sigma: 0, solve() {} })).toThrow(coded('ERR_INVALID_ARGUMENT', /solve/));
});
