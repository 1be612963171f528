// Values that are far smaller than the search around them, or on the edge of its region.
import { complex, nonlinearEigs, polyeigs } from 'eigenpack';
import { expect, it } from 'vitest';
import { matrixOf } from '../../support/algebra.js';
import { randomSource } from '../../support/random.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { expectPairs, laplacianValues, nearest, range, splitForm } from '../support.js';

const { div, exp, log, mul, sin, sqrt } = complex;
const n = 8;
const mu = laplacianValues(n);

/** tri(−1, 2, −1) − g(z)·I. With a seed, its rows and columns are in units up to 1e±12, and its rows in another order. */
function shiftedBy(g, seed?: number) {
  const random = seed === undefined ? () => 0 : randomSource(seed);
  const [rows, columns, keys] = range(3).map(() => range(n).map(() => 10 ** (12 * random())));
  const order = range(n).sort((a, b) => keys[a] - keys[b]);
  const banded = (band) =>
    matrixOf(n, n, 'float64', (i, j) => (band[Math.abs(order[i] - j)] ?? 0) * rows[i] * columns[j]);
  return [
    { matrix: banded([2, -1]), f: () => 1 },
    { matrix: banded([-1]), f: g },
  ];
}

it.each([
  [13, 'alone'],
  [5, 'beside a larger row'],
])('returns only true roots of a polynomial with %d roots from −1e-6 on, %s', (count, place) => {
  const roots = range(count).map((i) => -(10 ** (i - 6)));
  let product = [1];
  for (const root of roots) product = [...product, 0].map((x, i) => (product[i - 1] ?? 0) - root * x);
  const order = place === 'alone' ? 1 : 2;
  const coefficients = product.map((x, power) =>
    matrixOf(order, order, 'float64', (i, j) => (i !== j ? 0 : i === 0 ? x : Number(power === 0))),
  );
  const near = polyeigs(coefficients, { k: 2 });
  expectSpectrum(near.values, roots.slice(0, 2), { relative: 1e-8 });

  // From here the small roots are one blur, which may be refused.
  let far = near;
  try {
    far = polyeigs(coefficients, { k: 4, sigma: { re: 0.05, im: 0.9 } });
  } catch (error) {
    expect(error.code).toBe('ERR_NO_CONVERGENCE');
    far = error.partial;
  }
  expectPairs(splitForm(coefficients), far);
  const values = far.values.toArray();
  const expected = values.flatMap((z) => nearest(roots, z, 1));
  // The promise is tol times the distance from the shift.
  expectSpectrum(values, expected, { absolute: 1e-10 });
});

it('gives small values their own digits in a huge region', () => {
  const terms = shiftedBy((z) => z);
  const result = nonlinearEigs(terms, { region: { re: [0, 1e10], im: [-1e10, 1e10] } });
  expectSpectrum(result.values, mu, { relative: 1e-9 });
  expectPairs(terms, result);
});

it('finds a value at which a steep function all but cancels a tiny one', () => {
  const terms = [
    { matrix: [[-1e-12]], f: () => 1 },
    { matrix: [[1]], f: sin },
  ];
  const { values } = nonlinearEigs(terms, { region: { center: 3, radius: 1 } });
  expectSpectrum(values, [Math.PI - 1e-12], { relative: 1e-14 });
});

it.each([1, 2, 3])('keeps the values on the edge in any units, seed %d', (seed) => {
  const terms = shiftedBy((z) => exp(mul(z, z)), seed);
  const { values } = nonlinearEigs(terms, { region: { re: [-20, 20], im: [0, 0] } });
  // One μ is 1, which gives a double root at 0.
  const roots = mu.slice(3).map((x) => Math.sqrt(Math.log(x)));
  expectSpectrum(values, [0, 0, ...roots, ...roots.map((x) => -x)], { absolute: 1e-5 });
});

it.each([
  ['log z', log, { re: [0.01, 100], im: [0, 50] }, Math.exp],
  ['√z', sqrt, { re: [1e-6, 1e4], im: [0, 0] }, (x) => x * x],
  ['1/z', (z) => div(1, z), { re: [1e-3, 1e5], im: [-1e5, 1e5] }, (x) => 1 / x],
] as const)('solves for %s with its singularity just outside a large region', (_, g, region, inverse) => {
  const { values, stats } = nonlinearEigs(shiftedBy(g, 1), { region });
  expectSpectrum(values, mu.map(inverse), { relative: 1e-8 });
  expect(stats.applications).toBeLessThan(1000);
});

it('finds all copies of the values of a Jordan block in other units', () => {
  const diagonal = (offset, entries) => matrixOf(3, 3, 'float64', (i, j) => (j === i + offset ? entries[i] : 0));
  const terms = [
    { matrix: diagonal(1, [0.04, 2e-6]), f: () => 1 },
    { matrix: diagonal(0, [700, 3, 1.4e-6]), f: sin },
  ];
  const { values } = nonlinearEigs(terms, { region: { center: 0, radius: 10 } });
  const expected = range(21).map((i) => ((i % 7) - 3) * Math.PI);
  expectSpectrum(values, expected, { absolute: 1e-4 });
});
