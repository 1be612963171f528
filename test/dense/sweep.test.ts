// A quick part of scripts/sweep/dense.ts, and larger problems of the kinds that it leaves out.
import { condeig, configure, eig, eigh, eigvals, Matrix, qz, schur, svd } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { randomSource } from '../support/random.js';
import { failure } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { changes, errorOf, isDetermined, matrixOf, models, residualOf, solvers, TOLERANCE } from './cases.js';
import { census, expectEigensystem, expectFactors, tolerance } from './checks.js';
import { dtypes, gallery, list } from './gallery.js';
import { convection, eye, mapped, square } from './models.js';

describe.each(Object.keys(changes))('%s', (change) => {
  test('every model has its values', () => {
    for (const [index, [model, build]] of Object.entries(models).entries()) {
      if (!isDetermined(model, change)) continue;
      const random = randomSource(index + 100 * change.length);
      const problem = changes[change](build(8 + (index % 5), random), random);
      const [A, B] = [problem.A, problem.B].map((X) => X && matrixOf(X, (index + change.length) % 2 === 0));
      for (const solver of ['eig', 'condeig', 'svd', 'form', 'selected form', 'reordered form']) {
        const outcome = solvers[solver](A, B, problem);
        if (!outcome) continue;
        expect(errorOf(outcome, problem), `${solver} of ${model}`).toBeLessThanOrEqual(TOLERANCE);
        expect(residualOf(outcome, A, B), `${solver} of ${model}`).toBeLessThanOrEqual(tolerance(A.rows));
      }
    }
  });
});

test('weighted constraints leave a Hermitian matrix the values of its null space', () => {
  // Each row ties two neighbours together, which makes a chain of half as many unknowns, with half the stiffness.
  const { K } = convection(16, 0);
  const C = (k, j) => (j >> 1 === k ? (j % 2 ? 1e18 : -1e18) : 0);
  const A = square(24, (i, j) => K[i]?.[j] ?? (i < 16 ? C(j - 16, i) : j < 16 ? C(i - 16, j) : 0));
  const expected = convection(8, 0).values.map((x) => x / 2);
  expectSpectrum(eigh(A).values.slice(8, 16), expected, { relative: 1e-12 });
  expectSpectrum(eigvals(A).toArray().slice(8, 16), expected, { relative: 1e-12 });
  expectSpectrum(svd(A).values.slice(16), expected, { relative: 1e-12 });
});

test('a random Hessenberg matrix, whose values are far too ill-conditioned in norm to judge a scaling by', () => {
  const [n, random] = [200, randomSource(3)];
  const H = square(n, (i, j) => (i > j + 1 ? 0 : random()));
  const A = Matrix.from(H);
  const result = eig(A, { left: true });
  expectEigensystem(A, result);
  // The traces of H and H² are the sums of the values and of their squares.
  const values = result.values.toArray();
  const sum = (terms) => terms.reduce((a, b) => a + b);
  expect(sum(values.map(({ re, im }) => re * re - im * im))).toBeCloseTo(
    sum(mapped(H, (x, i, j) => x * H[j][i]).flat()),
    9,
  );
  expectSpectrum(eigvals(H, { balance: false }), values, { absolute: 1e-6 });
  expectSpectrum(eigvals(H, { B: eye(n) }), values, { absolute: 1e-6 });
});

test.each([0, 2])('a cascade of equal stages, with %d massless unknowns in each, has the values of one', (massless) => {
  const [m, stages, random] = [6, 10, randomSource(1)];
  const [K, M] = [square(m, random), square(m, (i) => (i < massless ? 0 : random()))];
  const cascade = (X, link) =>
    square(m * stages, (i, j) => (Math.floor(i / m) === Math.floor(j / m) ? X[i % m][j % m] : i === j + m ? link : 0));
  const expected = list(stages, () => census(eigvals(K, { B: M })).finite).flat();
  const [A, B] = [cascade(K, 3), cascade(M, 0)].map((X) => X.toReversed());
  for (const values of [eigvals(A, { B }), qz(A, B).values]) {
    expectSpectrum(census(values).finite, expected, { relative: 1e-11 });
  }
});

test('schur of a chain whose symmetrizing similarity spans more than the range of doubles', () => {
  const { K, values } = convection(120, 1 - 2 ** -40);
  const form = schur(K);
  expectSpectrum(form.values, values, { absolute: 1e-13 });
  expectFactors(Matrix.from(K), form.Z, form.T, form.Z, 1);
});

test.each(dtypes)('qz and condeig have the values of a smoothly graded pencil with a singular B, %s', (dtype) => {
  const [A, B] = [gallery.graded(40, dtype, 1), gallery.sparse(40, dtype, 2)];
  const values = census(eigvals(A, { B })).finite;
  expectSpectrum(census(condeig(A, { B }).values).finite, values, { relative: 1e-7 });
  const { S, T, Q, Z, singular, ...form } = qz(A, B);
  expect(singular).toBe(false);
  expectSpectrum(census(form.values).finite, values, { relative: 1e-7 });
  expectFactors(A, Q, S, Z, dtype === 'float64' ? 1 : 0);
  expectFactors(B, Q, T, Z, 0);
});

test.each([
  ['rising units', 7112],
  ['scattered units', 15111],
  ['two units', 11113],
  ['two units', 305113],
])('qz keeps the conjugate pairs of a damped rod in %s, seed %d', (change, seed) => {
  const random = randomSource(seed);
  const problem = changes[change](models['damped rod'](6 + Math.floor(25 * Math.abs(random())), random), random);
  const [A, B] = [problem.A, problem.B].map((X) => Matrix.from(X));
  for (const solver of ['form', 'complex form', 'selected form', 'reordered form']) {
    const outcome = solvers[solver](A, B, problem);
    expect(errorOf(outcome, problem), solver).toBeLessThanOrEqual(TOLERANCE);
    expect(residualOf(outcome, A, B), solver).toBeLessThanOrEqual(tolerance(A.rows));
  }
});

test.each([
  ['eigvals', eigvals],
  ['schur', schur],
  ['eigh', (A) => eigh(A, { vectors: false })],
  ['svd', (A) => svd(A, { vectors: false })],
])('%s declares the further memory of a graded matrix', async (_, solve) => {
  const { K } = convection(70, 0);
  const { maxBytes } = configure();
  configure({ maxBytes: 6 * 8 * 70 ** 2 });
  try {
    solve(K);
    const error = await failure(() => solve(mapped(K, (x, i, j) => (i + j === 0 ? 1e20 : x))));
    expect(error.code).toBe('ERR_TOO_LARGE');
  } finally {
    configure({ maxBytes });
  }
});
