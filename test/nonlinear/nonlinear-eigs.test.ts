import { complex, nonlinearEigs, polyeig, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { adjoint, diagonal, identity, multiply } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { distance, expectSpectrum, toComplex } from '../support/spectrum.js';
import {
  expectPairs,
  laplacian,
  laplacianValues,
  modulus,
  nearest,
  quadraticRoots,
  randomPolynomial,
  range,
  repeated,
  scalarDelayRoots,
  scalarMatrix,
  splitForm,
} from './support.js';

const { add, cos, div, exp, log, mul, pow, sin, sqrt, sub } = complex;
const one = () => 1;
const minus = (z) => mul(-1, z);

/** A − g(λ)·I, whose eigenvalues are the points that g maps to those of A. */
const through = (A, g) => [
  { matrix: A, f: one },
  { matrix: scalarMatrix(A.rows, -1), f: g },
];
const zerosOf = (f, region, options) => nonlinearEigs([{ matrix: [[1]], f }], { region, ...options }).values;

describe.each(runners)('nonlinearEigs, %s', (_, api) => {
  it('finds every logarithm of the eigenvalues of a matrix', async () => {
    const terms = through(diagonal([2, 3, -1]), exp);
    const result = await api.nonlinearEigs(terms, { region: { center: 0, radius: 10 } });
    const all = [2, 3, -1].flatMap((mu) => [-2, -1, 0, 1, 2].map((j) => add(log(mu), toComplex([0, 2 * Math.PI * j]))));
    expectSpectrum(
      result.values,
      all.filter((z) => modulus(z) < 10),
      { absolute: 1e-9 },
    );
    expectPairs(terms, result);
    expect(result.values.get(0).re).toBeCloseTo(Math.log(2), 9);
  });

  it('keeps real values on the diameter of a half-disk, one of them in its corner', async () => {
    const terms = through(laplacian(200), sqrt);
    const result = await api.nonlinearEigs(terms, { region: { center: 2, radius: 1, half: 'upper' } });
    const expected = laplacianValues(200)
      .map((mu) => mu ** 2)
      .filter((z) => Math.abs(z - 2) <= 1 + 1e-15);
    expectSpectrum(result.values, expected, { absolute: 1e-9 });
    expect(result.values.toArray().every(({ im }) => im >= 0)).toBe(true);
  });
});

describe('nonlinearEigs', () => {
  const coefficients = randomPolynomial(20, 3, 'float64', 1);
  const all = polyeig(coefficients).values.toArray();

  it.each([
    [{ center: { re: 0.5, im: 0.3 }, radius: 0.7 }, (z) => distance(z, { re: 0.5, im: 0.3 }) <= 0.7],
    [{ center: 0, radius: 1.2, half: 'upper' }, (z) => modulus(z) <= 1.2 && z.im >= 0],
    [{ re: [-3, 3], im: [-0.2, 0] }, (z) => Math.abs(z.re) <= 3 && z.im >= -0.2 && z.im <= 0],
    [{ re: [-2, 2], im: [0, 0] }, (z) => Math.abs(z.re) <= 2 && z.im === 0],
    [
      {
        polygon: [
          [-2, -2],
          [2, -2],
          [2, -0.3],
          [-0.3, -0.3],
          [-0.3, 2],
          [-2, 2],
        ].map(toComplex),
      },
      (z) => Math.max(Math.abs(z.re), Math.abs(z.im)) <= 2 && Math.min(z.re, z.im) <= -0.3,
    ],
  ])('returns exactly the values of a polynomial in %j', (region, contains) => {
    const { values, stats } = nonlinearEigs(splitForm(coefficients), { region });
    expectSpectrum(values, all.filter(contains), { absolute: 1e-9 });
    expect(values.length).toBeGreaterThan(2);
    expect(stats.degree).toBe(3);
  });

  it('returns the k nearest sigma in the region, or all if there are fewer', () => {
    const [region, sigma] = [
      { re: [0, 2], im: [0.1, 2] },
      { re: -0.5, im: 0.5 },
    ];
    const inside = all.filter(({ re, im }) => re >= 0 && re <= 2 && im >= 0.1 && im <= 2);
    for (const k of [3, 50]) {
      const { values } = nonlinearEigs(splitForm(coefficients), { region, k, sigma });
      expectSpectrum(values, nearest(inside, sigma, k), { absolute: 1e-9, ordered: true });
    }
  });

  it('finds the zeros of scalar functions, one of them at the centre', () => {
    expectSpectrum(
      zerosOf(sin, { re: [-20, 20], im: [-1, 1] }),
      range(13).map((j) => (j - 6) * Math.PI),
      { absolute: 1e-9 },
    );
    expectSpectrum(
      zerosOf((z) => div(sin(z), z), { center: 0, radius: 4 }),
      [Math.PI, -Math.PI],
      { absolute: 1e-9 },
    );
    expectSpectrum(
      zerosOf((z) => sub(1, cos(z)), { center: 1, radius: 2 }),
      [0, 0],
      { absolute: 1e-5 },
    );
    const tenth = range(10).map((j) => exp(toComplex([0, (j * Math.PI) / 5])));
    expectSpectrum(
      zerosOf((z) => sub(pow(z, 10), 1), { center: 0, radius: 1 }),
      tenth,
      { absolute: 1e-9 },
    );
  });

  it('keeps values on the edge when the approximation moves them, and drops those just beyond it', () => {
    const roots = range(9).map((j) => 100 + j / 20);
    const mu = [...roots.map(sqrt), ...[-1e-5, -1e-8].map((im) => sqrt({ re: 100.12, im }))];
    for (const k of [undefined, 9]) {
      const { values } = nonlinearEigs(through(diagonal(mu), sqrt), {
        region: { center: 100.2, radius: 0.3, half: 'upper' },
        k,
      });
      expectSpectrum(values, roots, { absolute: 1e-10 });
    }
  });

  it('keeps a defective value on the edge, with all its copies', () => {
    const cube = (z) => pow(sub(exp(z), 2), 3);
    // Rounding scatters the copies differently for each seed.
    for (let seed = 0; seed < 10; seed++) {
      const values = zerosOf(cube, { center: 1, radius: 1, half: 'upper' }, { seed });
      expectSpectrum(values, Array(3).fill(Math.LN2), { absolute: 1e-4 });
    }
  });

  it('finds nothing where there is nothing', () => {
    for (const f of [exp, one, (z) => div(1, sub(z, 1.01))])
      expect(zerosOf(f, { center: 0, radius: 1 }).length).toBe(0);
    expect(nonlinearEigs(through(laplacian(500), sqrt), { region: { re: [20, 30], im: [-1, 1] } }).vectors.cols).toBe(
      0,
    );
  });

  it('copes with a function that grows by many orders across the region', () => {
    const terms = [
      { matrix: [[1]], f: minus },
      { matrix: [[1]], f: (z) => exp(minus(z)) },
    ];
    const { values } = nonlinearEigs(terms, { region: { center: 0, radius: 25 } });
    expectSpectrum(
      values,
      scalarDelayRoots(0, 1, 6).filter((z) => modulus(z) < 25),
      { absolute: 1e-8 },
    );
  });

  it('returns each copy of a multiple value', () => {
    const { values } = nonlinearEigs(through(repeated(laplacian(30), 4), exp), { region: { center: 0, radius: 0.5 } });
    const once = laplacianValues(30)
      .map(Math.log)
      .filter((z) => Math.abs(z) < 0.5);
    expectSpectrum(values, [...once, ...once, ...once, ...once], { absolute: 1e-9 });
  });

  it('makes room for more values than it expected', () => {
    const { values } = nonlinearEigs(through(laplacian(400), exp), { region: { re: [-0.5, 1], im: [-0.1, 0.1] } });
    const expected = laplacianValues(400)
      .map(Math.log)
      .filter((z) => z > -0.5 && z < 1);
    expect(expected.length).toBeGreaterThan(120);
    expectSpectrum(values, expected, { absolute: 1e-9 });
  });

  it('says so when ncv cannot hold them all', async () => {
    const options = { region: { re: [-0.5, 1], im: [-0.1, 0.1] }, ncv: 20, maxRestarts: 30 };
    const error = await failure(() => nonlinearEigs(through(laplacian(400), exp), options));
    expect(error).toMatchObject({ code: 'ERR_NO_CONVERGENCE', message: expect.stringMatching(/ncv/) });
    const expected = laplacianValues(400).map(Math.log);
    for (const z of error.partial.values) expect(distance(z, nearest(expected, z, 1)[0])).toBeLessThan(1e-9);
  });

  it('returns no pole that lies just outside', () => {
    // μ − λ + 1/(λ − 3) = 0
    const terms = [...through(laplacian(30), (z) => z), { matrix: identity(30), f: (z) => div(1, sub(z, 3)) }];
    const expected = laplacianValues(30).flatMap((mu) => quadraticRoots(1, -3 - mu, 3 * mu - 1));
    const { values } = nonlinearEigs(terms, { region: { center: 2, radius: 0.999 } });
    expectSpectrum(
      values,
      expected.filter(({ re }) => Math.abs(re - 2) < 0.999),
      { absolute: 1e-9 },
    );
  });

  it.each([
    ['an essential singularity', (z) => exp(div(0.1, z))],
    ['a branch cut', sqrt],
    ['a cut that lies wholly inside', (z) => mul(z, sqrt(sub(1, div(0.01, mul(z, z)))))],
    ['a function that is not analytic', (z) => z.re ** 2 + z.im ** 2],
  ])('refuses %s', async (_, f) => {
    const error = await failure(() => nonlinearEigs(through(laplacian(4), f), { region: { center: 0, radius: 1 } }));
    expect(error).toMatchObject({ code: 'ERR_NO_APPROXIMATION', message: expect.stringContaining('terms[1].f') });
  });

  it('takes a term as factors, and gives what their product gives', () => {
    const n = 60;
    const [L, R] = [1, 2].map((seed) => randomMatrix(n, 2, 'complex128', seed));
    const split = (matrix) => [...through(laplacian(n), (z) => z), { matrix, f: (z) => mul(0.1, sqrt(z)) }];
    const region = { center: 2, radius: 0.5 };
    const product = split(multiply(L, adjoint(R)));
    const result = nonlinearEigs(split({ L, R }), { region, v0: range(n).map(Math.sin) });
    expectSpectrum(result.values, nonlinearEigs(product, { region }).values, { absolute: 1e-9, ordered: true });
    expect([result.vectors.rows, result.values.length > 5]).toEqual([n, true]);
    expectPairs(product, result);
  });

  it('gives the same values with and without the low-rank form', () => {
    const n = 300;
    const spring = SparseMatrix.fromTriplets({ rows: n, cols: n, i: [n - 1], j: [n - 1], values: [1] });
    const terms = [...through(laplacian(n), (z) => z), { matrix: spring, f: (z) => mul(complex.I, sqrt(z)) }];
    const options = { region: { center: 0.3, radius: 0.1 }, ncv: 40 };
    const [low, full] = [true, false].map((lowRank) => nonlinearEigs(terms, { ...options, lowRank }));
    expectSpectrum(low.values, full.values, { absolute: 1e-10, ordered: true });
    expectPairs(terms, low);
    expect(low.values.length).toBeGreaterThan(10);
    expect(low.stats.rank).toBeLessThanOrEqual(41);
    expect(low.stats.basisBytes).toBeLessThan(full.stats.basisBytes);
  });
});
