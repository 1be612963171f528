// left: true in each solver.
import { complex, delayEigs, eig, Matrix, nonlinearEigs, polyeig, polyeigs } from 'eigenpack';
import { expect, it } from 'vitest';
import { diagonal, identity } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { asFunction } from './cases.js';
import { randomPolynomial, range, repeated, scalarMatrix, splitForm, trueResiduals } from './support.js';

const { abs, add, conj, exp, mul, sub } = complex;

/** yᴴT′(λ)x, by a central difference. */
function derivative(terms, z, y, x) {
  const slope = (f) => mul(sub(f(add(z, 1e-5)), f(sub(z, 1e-5))), 5e4);
  const image = terms
    .map(({ matrix, f }) => Matrix.from(matrix).scale(slope(f)))
    .reduce((a, b) => a.add(b))
    .multiply(x);
  return y.toArray().reduce((sum, entry, i) => add(sum, mul(conj(entry), image.get(i))), 0);
}

const norm1 = (A) =>
  Math.max(
    ...Matrix.from(A)
      .transpose()
      .toArray()
      .map((column) => column.reduce((sum, x) => sum + abs(x), 0)),
  );

function expectLeft(terms, { values, leftVectors }) {
  const adjoints = terms.map(({ matrix, f }) => ({ matrix: Matrix.from(matrix).adjoint(), f: (z) => conj(f(z)) }));
  expect(leftVectors.cols).toBe(values.length);
  expect(Math.max(...trueResiduals(adjoints, { values, vectors: leftVectors }))).toBeLessThan(1e-9);
}

const P = randomPolynomial(5, 2, 'complex128', 1);
const [A0, A1] = [2, 3].map((seed) => randomMatrix(5, 5, 'float64', seed));
const delayed = (A0, A1) => [
  { matrix: A0, f: () => 1 },
  { matrix: scalarMatrix(A0.rows, -1), f: (z) => z },
  { matrix: A1, f: (z) => exp(mul(-1, z)) },
];
const region = { center: 0, radius: 1.5 };
const left = true;

const solvers = {
  polyeig: (same) => [splitForm(P.map(same)), polyeig(P.map(same), { left })],
  polyeigs: (same, copies) => [splitForm(P.map(same)), polyeigs(P.map(same), { left, k: 3 * copies })],
  'delayEigs, rightmost': (same) => [
    delayed(same(A0), same(A1)),
    delayEigs({ A0: same(A0), delays: [{ tau: 1, matrix: same(A1) }] }, { left, which: 'LR', k: 6 }),
  ],
  nonlinearEigs: (same) => [delayed(same(A0), same(A1)), nonlinearEigs(delayed(same(A0), same(A1)), { left, region })],
};

it.each(Object.keys(solvers))('%s gives the condition by its definition, and the same for two copies', (name) => {
  const [terms, single] = solvers[name]((A) => A, 1);
  expectLeft(terms, single);
  const conditionAt = (z) => {
    const j = range(single.values.length).find((j) => abs(sub(single.values.get(j), z)) < 1e-7);
    const size = terms.reduce((sum, { matrix, f }) => sum + abs(f(z)) * norm1(matrix), 0);
    return size / abs(z) / abs(derivative(terms, z, single.leftVectors.column(j), single.vectors.column(j)));
  };
  const [twice, double] = solvers[name]((A) => repeated(A, 2), 2);
  expectLeft(twice, double);
  for (const { values, conditions } of [single, double])
    for (const [j, z] of values.toArray().entries()) expect(conditions[j] / conditionAt(z)).toBeCloseTo(1, 4);
  const z = double.values.get(0);
  const copy = range(double.values.length).findLast((j) => abs(sub(double.values.get(j), z)) < 1e-7);
  expect(abs(derivative(twice, z, double.leftVectors.column(0), double.vectors.column(copy)))).toBeLessThan(1e-7);
});

it('gives left vectors for T(z) as one function, and for a term in factors', () => {
  expectLeft(delayed(A0, A1), nonlinearEigs(asFunction(delayed(A0, A1)), { left, region }));
  const [L, R] = [4, 5].map((seed) => randomMatrix(5, 2, 'float64', seed));
  const terms = delayed(A0, L.multiply(R.adjoint()));
  expectLeft(terms, nonlinearEigs(terms.with(2, { ...terms[2], matrix: { L, R } }), { left, region }));
});

it('estimates errors whatever the units, and warns of a defective value', () => {
  const D = diagonal(range(5).map((i) => 10 ** (4 * i - 8)));
  const exact = eig(A0).values.toArray();
  for (const solve of [polyeig, (P, options) => polyeigs(P, { k: 5, ...options })]) {
    const { values, valueErrors } = solve([D.multiply(A0), D.scale(-1)], { left });
    for (const [j, z] of values.toArray().entries()) {
      expect(Math.min(...exact.map((w) => abs(sub(w, z))))).toBeLessThan(10 * valueErrors[j] + 1e-14);
      expect(valueErrors[j]).toBeLessThan(1e-12);
    }
  }
  const jordan = [
    Matrix.from([
      [2, 1],
      [0, 2],
    ]),
    identity(2).scale(-1),
  ];
  for (const solve of [polyeig, polyeigs]) expect(Math.min(...solve(jordan, { left }).conditions)).toBeGreaterThan(1e6);
});
