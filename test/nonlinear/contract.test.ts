// What every solver promises, whatever its method: checked arguments, repeatable output, progress, abort and limits.
import { complex, Matrix, SparseMatrix } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { coded } from '../support/errors.js';
import { failure, runners } from '../support/runners.js';
import { laplacian, scalarMatrix } from './support.js';

const A = [
  [1, 2],
  [3, 4],
];
const region = { center: 0, radius: 1 };
const term = { matrix: A, f: complex.exp };
const delays = [{ tau: 1, matrix: A }];
const pencil = { A: [A, A], B: [A, A], M: [[0, 1]], N: [[1, 0]] };
const INVALID = 'ERR_INVALID_ARGUMENT';

const misuses = [
  ['polyeig', [[A]], INVALID, /coefficients/],
  ['polyeig', [[A, [[1]]]], 'ERR_SHAPE', /coefficients\[1\]/],
  [
    'polyeig',
    [
      [
        A,
        [
          [1, NaN],
          [0, 1],
        ],
      ],
    ],
    'ERR_NOT_FINITE',
    /coefficients\[1\]\[0\]\[1\]/,
  ],
  ['polyeig', [[A, A], { basis: 'legendre' }], INVALID, /chebyshev/],
  ['polyeig', [[A, A], { basis: { lagrange: [1] } }], 'ERR_SHAPE', /2 nodes/],
  ['polyeig', [[A, A], { basis: { lagrange: [1, 1] } }], INVALID, /distinct/],
  ['polyeig', [[scalarMatrix(1e5, 1), scalarMatrix(1e5, 1)]], 'ERR_TOO_LARGE', /polyeig/],
  ['polyeigs', [[A, A], { k: 3 }], INVALID, /k must be .* to 2/],
  ['polyeigs', [[A, A], { sigm: 1 }], INVALID, /'sigma'/],
  ['polyeigs', [[A, A], { v0: [0, 0] }], INVALID, /v0/],
  ['polyeigs', [[[], []]], 'ERR_SHAPE', /0×0/],
  ['rationalKrylov', [laplacian(50), { k: 6, ncv: 7 }], INVALID, /ncv/],
  ['rationalKrylov', [laplacian(50), { ncv: 20, keep: 20 }], INVALID, /keep/],
  ['rationalKrylov', [A, { shifts: [] }], 'ERR_SHAPE', /shifts/],
  ['rationalKrylov', [A, { shifts: [1, NaN] }], 'ERR_NOT_FINITE', /shifts\[1\]/],
  ['rationalKrylov', [laplacian(2e5), { k: 1e5 }], 'ERR_TOO_LARGE', /rationalKrylov/],
  ['cork', [{ ...pencil, B: [A] }], 'ERR_SHAPE', /B must/],
  ['cork', [{ ...pencil, M: [[0, 1, 2]] }], 'ERR_SHAPE', /M must be 1×2/],
  ['cork', [{ ...pencil, M: [[0, 0]], N: [[0, 0]] }], 'ERR_SINGULAR', /singular/],
  ['delayEigs', [{ A0: A }], INVALID, /delays/],
  ['delayEigs', [{ A0: A, delays: [{ tau: -1, matrix: A }] }], INVALID, /delays\[0\].tau/],
  ['delayEigs', [{ A0: A, delays, E: [[1]] }], 'ERR_SHAPE', /E must be 2×2/],
  ['delayEigs', [{ A0: A, delays }, { sigma: -1000 }], INVALID, /overflows/],
  ['nonlinearEigs', [[term]], INVALID, /region/],
  ['nonlinearEigs', [[], { region }], INVALID, /terms/],
  ['nonlinearEigs', [[{ matrix: A }], { region }], INVALID, /terms\[0\].f/],
  ['nonlinearEigs', [[{ matrix: A, f: () => '1' }], { region }], INVALID, /result of terms\[0\].f/],
  ['nonlinearEigs', [[{ matrix: A, f: () => Promise.reject(new Error('late')) }], { region }], INVALID, /Promise/],
  ['nonlinearEigs', [[{ matrix: A, f: () => NaN }], { region }], 'ERR_NOT_FINITE', /terms\[0\].f/],
  ['nonlinearEigs', [[{ matrix: A, f: () => JSON.parse('') }], { region }], 'ERR_CALLBACK', /terms\[0\].f threw/],
  ['nonlinearEigs', [[{ matrix: A, f: () => 0 }], { region }], 'ERR_SINGULAR', /singular/],
  ['nonlinearEigs', [[{ matrix: { L: A, R: [[1], [2]] }, f: complex.exp }], { region }], 'ERR_SHAPE', /matrix.R/],
  ['nonlinearEigs', [[term], { region: { centre: 0, radius: 1 } }], INVALID, /'center'/],
  ['nonlinearEigs', [[term], { region: { center: 0, radius: 0 } }], INVALID, /radius/],
  ['nonlinearEigs', [[term], { region: { re: [1, 0], im: [0, 1] } }], INVALID, /region.re/],
  ['nonlinearEigs', [[term], { region: { polygon: [1, 1, 1] } }], INVALID, /region/],
];

describe.each(runners)('%s', (_, api) => {
  it.each(misuses.map((row, i) => [i, ...row]))('refuses misuse %d of %s', async (_i, name, args, code, message) => {
    expect(await failure(() => api[name](...args))).toEqual(coded(code, message));
  });

  it('reports its progress, and leaves out the vectors on request', async () => {
    const reports = [];
    const options = { k: 4, sigma: 1.01, ncv: 10, vectors: false, onProgress: (report) => reports.push(report) };
    const result = await api.rationalKrylov(laplacian(300), options);
    expect(Object.keys(JSON.parse(JSON.stringify(result)))).toEqual(['values', 'residuals', 'stats']);
    expect(reports.at(-1)).toMatchObject({ converged: 4, wanted: 4, restarts: result.stats.restarts });
    expect(reports[0].converged).toBeLessThan(4);
    expect(reports[0].estimates.length).toBe(reports[0].values.length);
  });

  it('stops when it is aborted', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failure(() => api.delayEigs({ A0: A, delays }, options))).name).toBe('AbortError');
  });
});

it('repeats its output bit for bit, blocking or promised, and the seed changes only the rounding', async () => {
  const terms = [
    { matrix: laplacian(100), f: () => -1 },
    { matrix: SparseMatrix.identity(100), f: complex.exp },
  ];
  const options = { region: { center: 0, radius: 0.2 } };
  const [first, second] = await Promise.all(runners.map(([, api]) => api.nonlinearEigs(terms, options)));
  expect(second).toEqual(first);
  const other = await promised.nonlinearEigs(terms, { ...options, seed: 1 });
  expect(other.values).not.toEqual(first.values);
  expect([...other.values.data]).toEqual([...first.values.data].map((x) => expect.closeTo(x, 9)));
});

it('captures its input when it is called, and does not change it', async () => {
  const [K, M] = [
    Matrix.from([
      [-4, 0],
      [0, -9],
    ]),
    Matrix.from([
      [1, 0],
      [0, 1],
    ]),
  ];
  const shifts = [2.1];
  const v0 = [1, 1];
  const pending = [promised.polyeig([K, M]), promised.polyeigs([K, M], { k: 1, shifts, v0 })];
  v0.fill(NaN);
  K.data.fill(NaN);
  shifts[0] = 100;
  for (const { values } of await Promise.all(pending)) expect(values.get(0).re).toBeCloseTo(4, 12);
  expect([...M.data]).toEqual([1, 0, 0, 1]);
});

it('is not misled by a function that changes its argument or reuses its result', async () => {
  const result = { re: 0, im: 0 };
  const f = (z) => {
    z.re -= 0.5;
    return Object.assign(result, z);
  };
  const { values } = await promised.nonlinearEigs([{ matrix: [[1]], f }], { region });
  expect([...values.data]).toEqual([0.5, 0].map((x) => expect.closeTo(x, 12)));
});
