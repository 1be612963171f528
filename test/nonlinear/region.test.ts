// nonlinearEigs with poles, with T(z) as one function, and with a count.
import { complex, configure, cork, nonlinearEigs, polyeig, polyeigs, SparseMatrix } from 'eigenpack';
import * as promises from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { diagonal, identity } from '../support/algebra.js';
import { failure } from '../support/runners.js';
import { distance, expectSpectrum, toComplex } from '../support/spectrum.js';
import { asFunction } from './cases.js';
import { laplacian, laplacianValues, quadraticRoots, range, repeated, scalarMatrix } from './support.js';

const { add, div, mul, pow, sqrt, sub, tan } = complex;

const linear = (A) => [
  { matrix: A, f: () => 1 },
  { matrix: scalarMatrix(A.rows, -1), f: (z) => z },
];
const within = (values, { center, radius }) =>
  values.filter((z) => distance(toComplex(z), toComplex(center)) <= radius);

describe.each([
  ['terms', (terms) => terms],
  ['one function', asFunction],
])('poles in a problem given as %s', (_, formOf) => {
  function expectAll(terms, region, expected, absolute = 1e-10) {
    const { values, stats } = nonlinearEigs(formOf(terms), { region });
    expectSpectrum(values, expected, { absolute });
    expect(stats.evidence).toBe('count');
  }

  // μ − λ + c/(λ − 1.3) = 0, which for a small c has a value about c from the pole for each μ
  it.each([1, 1e-8])('finds the values beside a pole of full rank and strength %d', (c) => {
    const region = { center: 1.3, radius: 1 };
    const terms = [...linear(laplacian(5)), { matrix: identity(5), f: (z) => div(c, sub(z, 1.3)) }];
    const all = laplacianValues(5).flatMap((mu) => quadraticRoots(1, -1.3 - mu, 1.3 * mu - c));
    expectAll(terms, region, within(all, region));
  });

  it('tells a pole of low rank from a value of another block beside it', () => {
    const terms = [
      ...linear(diagonal([1 + 1e-9, 3, 0.5])),
      { matrix: diagonal([0, 1, 0]), f: (z) => div(1, sub(z, 1)) },
    ];
    expectAll(terms, { center: 0, radius: 2 }, [1 + 1e-9, 2 - Math.SQRT2, 0.5], 1e-12);
  });

  // The matrix has the eigenvalues 1/(z − 1) and (z − 1 − gap)(z − 1.5), in a rotated basis.
  it.each([1e-7, 1e-10, 0])('finds the copies of a value that cancels a pole but for %d', (gap) => {
    const projector = (c, s) =>
      repeated(
        [c, s].map((x) => [x * c, x * s]),
        2,
      );
    const terms = [
      { matrix: projector(0.8, 0.6), f: (z) => div(1, sub(z, 1)) },
      { matrix: projector(-0.6, 0.8), f: (z) => mul(sub(z, 1 + gap), sub(z, 1.5)) },
    ];
    expectAll(terms, { center: 1.1, radius: 1 }, [1.5, 1.5, ...(gap > 0 ? [1 + gap, 1 + gap] : [])], 1e-11);
  });

  it('takes a double pole, two that are close, and poles along an interval and at its end', () => {
    const region = { center: 1.2, radius: 1.5 };
    const double = [...linear(laplacian(2)), { matrix: identity(2), f: (z) => div(0.1, pow(sub(z, 1), 2)) }];
    const cubics = [1, 3].flatMap((mu) =>
      polyeig([0.1 + mu, -1 - 2 * mu, 2 + mu, -1].map((c) => [[c]])).values.toArray(),
    );
    expectAll(double, region, within(cubics, region));
    expectAll([{ matrix: [[1]], f: (z) => add(div(1, sub(z, 0.3)), div(1, sub(z, 0.3001))) }], region, [0.30005]);
    const cotangent = [
      { matrix: [[1]], f: (z) => div(1, tan(z)) },
      { matrix: [[-1]], f: () => 1 },
    ];
    expectAll(
      cotangent,
      { re: [0, 8], im: [0, 0] },
      [1, 5, 9].map((j) => (j * Math.PI) / 4),
    );
  });
});

describe('T(z) as one function', () => {
  const n = 200;
  const corner = SparseMatrix.fromTriplets({ rows: n, cols: n, i: [n - 1], j: [n - 1], values: [1] });
  const terms = [...linear(laplacian(n)), { matrix: corner, f: (z) => mul(complex.I, sqrt(z)) }];
  const region = { center: 0.3, radius: 0.05 };

  it('needs few calls, may be async, and may change its pattern', async () => {
    const { at } = asFunction(terms);
    let calls = 0;
    const stored = (j) => SparseMatrix.fromTriplets({ rows: n, cols: n, i: [0], j: [j], values: [1e-30] });
    const { values } = await promises.nonlinearEigs({ n, at: async (z) => at(z).add(stored(++calls % n)) }, { region });
    expectSpectrum(values, nonlinearEigs(terms, { region }).values, { absolute: 1e-10, ordered: true });
    expect([values.length > 5, calls < 120]).toEqual([true, true]);
  });

  it.each([
    ['a promise', async () => [[1]], 'ERR_INVALID_ARGUMENT'],
    ['another order', () => identity(2), 'ERR_SHAPE'],
    ['no matrix', () => 'T', 'ERR_INVALID_ARGUMENT'],
    ['NaN', () => [[NaN]], 'ERR_NOT_FINITE'],
    ['zero', () => [[0]], 'ERR_SINGULAR'],
    ['a function with a cut', (z) => [[sqrt(sub(z, 0.3))]], 'ERR_NO_APPROXIMATION'],
  ])('refuses %s', async (_, at, code) => {
    expect((await failure(() => nonlinearEigs({ n: 1, at }, { region }))).code).toBe(code);
  });
});

describe('counting', () => {
  it('searches again for the values that tie with the k-th', () => {
    const K = repeated(laplacian(20), 2);
    const { values, stats } = polyeigs([K, scalarMatrix(40, 0), identity(40)], { k: 5, verify: 'count' });
    const moduli = [0, 0, 0, 0, 1].map((j) => Math.sqrt(laplacianValues(20)[j]));
    expectSpectrum(values.toArray().map(complex.abs), moduli, { absolute: 1e-10 });
    expect(stats).toMatchObject({ evidence: 'count', recoveries: expect.arrayContaining(['missed-values']) });
  });

  it('counts an empty region, values on the edge, and the k nearest', () => {
    const terms = linear(laplacian(50));
    const counted = (options) => {
      const { values, stats } = nonlinearEigs(terms, { verify: 'count', ...options });
      expect(stats.evidence).toBe('count');
      return values;
    };
    expect(counted({ region: { center: 9, radius: 1 } }).length).toBe(0);
    const region = { center: 0.9, radius: 0.3, half: 'upper' };
    const inside = within(laplacianValues(50), region);
    expectSpectrum(counted({ region }), inside, { absolute: 1e-10 });
    expectSpectrum(counted({ region, k: 2, sigma: 0 }), inside.slice(0, 2), { absolute: 1e-10 });
  });

  it('refuses an answer that does not fit with its count, and a pencil that it cannot count', async () => {
    const { maxBytes } = configure();
    const A = SparseMatrix.diagonals(4000, { 0: range(4000) });
    configure({ maxBytes: 8e6 });
    const error = await failure(() => nonlinearEigs(linear(A), { region: { center: 0, radius: 199.5 } }));
    configure({ maxBytes });
    expect(error).toMatchObject({ code: 'ERR_TOO_LARGE', message: expect.stringContaining('holds 200 eigenvalues') });
    const pencil = { A: [[[1]]], B: [[[1]]], M: [], N: [] };
    expect((await failure(() => cork(pencil, { verify: 'count' }))).code).toBe('ERR_INVALID_ARGUMENT');
  });
});

it('finds the higher modes of a cantilever, which are exponentially near the poles of its dynamic stiffness', () => {
  function at(z) {
    const [c, s, ch, sh] = [complex.cos, complex.sin, complex.cosh, complex.sinh].map((f) => f(z));
    const common = div(z, sub(1, mul(c, ch)));
    const across = mul(-1, common, z, s, sh);
    return [
      [mul(common, z, z, add(mul(c, sh), mul(s, ch))), across],
      [across, mul(common, sub(mul(s, ch), mul(c, sh)))],
    ];
  }
  // cos x·cosh x = −1
  const exact = [5.5, 6.5, 7.5].map((j, i) => j * Math.PI - (-1) ** i / Math.cosh(j * Math.PI));
  const { values } = nonlinearEigs({ n: 2, at }, { region: { re: [16, 25], im: [-1, 1] } });
  expectSpectrum(values, exact, { absolute: 1e-11 });
  const interval = nonlinearEigs({ n: 2, at }, { region: { re: [1, 25], im: [0, 0] }, verify: false });
  expect(interval.values.length).toBe(8);
  expectSpectrum(
    interval.values.toArray().filter(({ re }) => re > 16),
    exact,
    { absolute: 1e-11 },
  );
});
