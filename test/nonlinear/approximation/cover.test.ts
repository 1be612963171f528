// Regions that must be divided.
import { complex, nonlinearEigs } from 'eigenpack';
import { expect, it } from 'vitest';
import { matrixOf } from '../../support/algebra.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { assemble } from '../models.js';
import { laplacian, laplacianValues, nearest, range, scalarDelayRoots, scalarMatrix } from '../support.js';

const { add, cos, div, exp, I, mul, sin, sqrt, sub } = complex;

/** x′ = A x + b·x(t − 1) */
const delay = (A, b) => [
  { matrix: A, f: () => 1 },
  { matrix: scalarMatrix(A.rows, -1), f: (z) => z },
  { matrix: scalarMatrix(A.rows, b), f: (z) => exp(mul(-1, z)) },
];
const scalar = (a, b) => delay(scalarMatrix(1, a), b);
const rightHalf = (size) => ({ re: [0, size], im: [-size, size] });

// The halves of this region overlap from −2.116 to −0.516.
it.each([-2.116, -1.316, -0.516])('gives each value one owner, beside the line %d', (line) => {
  const pair = { diagonal: [line - 4e-7, line + 4e-7], coupling: 0, absolute: 1e-9 };
  const jordan = { diagonal: Array(3).fill(line + 1e-4), coupling: 1, absolute: 1e-3 };
  for (const { diagonal, coupling, absolute } of [pair, jordan]) {
    const m = diagonal.length;
    const square = (entry) => matrixOf(m + 1, m + 1, 'float64', entry);
    const terms = [
      {
        matrix: square((i, j) => (i === j ? (diagonal[i] ?? -Math.exp(3)) : j === i + 1 && j < m ? coupling : 0)),
        f: () => 1,
      },
      { matrix: square((i, j) => -Number(i === j && i < m)), f: (z) => z },
      { matrix: square((i, j) => Number(i === m && j === m)), f: exp },
    ];
    const { values, stats } = nonlinearEigs(terms, { region: { re: [-20, 20], im: [-1, 1] } });
    expectSpectrum(values, [...diagonal, 3], { absolute });
    expect(stats.recoveries).toContain('divided-region');
  }
});

it.each([
  [-1000, 1],
  [-1e5, 1],
  [-1000, 500],
  [-30, 45],
])('decides the stability of x′ = %d·x + %d·x(t − 1)', (a, b) => {
  const expected = scalarDelayRoots(a, b, 20).filter(({ re }) => re >= 0);
  expectSpectrum(nonlinearEigs(scalar(a, b), { region: rightHalf(b - a) }).values, expected, { absolute: 1e-8 });
});

it('decides the stability of a system', () => {
  const expected = laplacianValues(10).flatMap((mu) => scalarDelayRoots(-100 * mu, 12, 5).filter(({ re }) => re >= 0));
  const { values } = nonlinearEigs(delay(laplacian(10).scale(-100), 12), { region: rightHalf(412) });
  expectSpectrum(values, expected, { absolute: 1e-8 });
  expect(expected.length).toBeGreaterThan(1);
});

it('takes a function that underflows, or that spans five hundred orders of magnitude', () => {
  expect(nonlinearEigs(scalar(-1000, 1), { region: { re: [720, 760], im: [-5, 5] } }).values.length).toBe(0);
  const region = { re: [-600, 600], im: [-20, 20] };
  const expected = scalarDelayRoots(0, 1, 3);
  expectSpectrum(nonlinearEigs(scalar(0, 1), { region }).values, expected, { absolute: 1e-8 });
  expectSpectrum(nonlinearEigs(scalar(0, 1), { region, k: 3 }).values, nearest(expected, 0, 3), { absolute: 1e-8 });
});

it('does not pass over a pole in a part that seems empty', () => {
  const terms = [...scalar(-1000, 1), { matrix: [[1]], f: (z) => div(1, sub(z, 500)) }];
  // −1000 − z + 1/(z − 500) = 0
  expectSpectrum(nonlinearEigs(terms, { region: rightHalf(1001) }).values, [Math.sqrt(750 ** 2 + 1) - 250], {
    absolute: 1e-9,
  });
});

// The model of NLEVP's schrodinger_abc. The values are from the secant method on det T.
it.each([
  [-10, 6],
  [-8, 4],
])('solves a problem in which only one row varies much, in the disk about %d of radius %d', (center, radius) => {
  const [n, h] = [1000, 1 / 999];
  const A = range(n - 1).flatMap((i) => [
    [i, i, -2 / h ** 2 - 1 - Math.sin(12.5 * Math.PI * i * h)],
    [i, i + 1, 1 / h ** 2],
    ...(i > 0 ? [[i, i - 1, 1 / h ** 2]] : []),
  ]);
  const k = (z) => mul(I, sqrt(add(z, 10)));
  const terms = [
    { matrix: assemble(n, [1, A]), f: () => 1 },
    { matrix: assemble(n, [-1, range(n - 1).map((i) => [i, i, 1])]), f: (z) => z },
    { matrix: assemble(n, [1, [[n - 1, n - 1, 1]]]), f: (z) => cos(mul(7, k(z))) },
    {
      matrix: assemble(n, [1 / h, [0.5, -2, 1.5].map((x, j) => [n - 1, n - 3 + j, x])]),
      f: (z) => (z.re === -10 && z.im === 0 ? 7 : div(sin(mul(7, k(z))), k(z))),
    },
  ];
  const all = [-14.8032357, -13.13089009, -11.78977634, -10.80618253, -10.20342558, -6.18389411];
  const expected = all.filter((x) => Math.abs(x - center) < radius);
  expectSpectrum(nonlinearEigs(terms, { region: { center, radius } }).values, expected, { absolute: 1e-6 });
});
