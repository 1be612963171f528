// delayEigs with which: 'LR', and far from its shift, against Lambert's function.
import { complex, delayEigs, Matrix, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { diagonal } from '../support/algebra.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { lambertRoots } from './cases.js';
import { laplacian, laplacianValues, nearest, range, repeated, scalarMatrix } from './support.js';

const scalar = (a, b, tau) => ({ A0: [[a]], delays: [{ tau, matrix: [[b]] }] });

/** Either of a conjugate pair may come last, so the lower half-plane is mirrored. */
function expectRightmost(system, k, exact, absolute, options = {}) {
  const result = delayEigs(system, { which: 'LR', k, ...options });
  const upper = ({ re, im }) => ({ re, im: Math.abs(im) });
  const expected = exact.toSorted((a, b) => b.re - a.re).slice(0, k);
  expectSpectrum(result.values.toArray().map(upper), expected.map(upper), { absolute, ordered: true });
  return result;
}

describe("delayEigs with which: 'LR'", () => {
  it.each([
    [-1, 0.5, 100],
    [-1, -2, 100],
    [1, 1, 100],
    [-1000, 1, 1],
    [-1000, 500, 100],
    [-1, 1e-14, 1],
    [{ re: -0.1, im: 1e4 }, 0.5, 1],
  ])('solves x′ = %o·x + %d·x(t − %d) in a few searches', (a, b, tau) => {
    const { stats } = expectRightmost(scalar(a, b, tau), 7, lambertRoots(a, b, tau, 8), 1e-9 / tau);
    expect(stats.applications).toBeLessThan(300);
  });

  it.each([300, 150])('solves a loop with a short delay and gain %d beside one with a long delay', (gain) => {
    const delays = [
      { tau: 100, matrix: diagonal([0.5, 0]) },
      { tau: 0.01, matrix: diagonal([0, -gain]) },
    ];
    const exact = [...lambertRoots(-1, 0.5, 100, 4), ...lambertRoots(-100, -gain, 0.01, 4)];
    const { stats } = expectRightmost({ A0: diagonal([-1, -100]), delays }, 5, exact, 1e-8);
    expect(stats.factorizations).toBeLessThan(1500);
  });

  it.each(runners)('counts them, %s', async (_, api) => {
    const { values, stats } = await api.delayEigs(scalar(-1, 2, 1), { which: 'LR', k: 21, verify: 'count' });
    expectSpectrum(values, lambertRoots(-1, 2, 1, 10), { absolute: 1e-8 });
    expect(stats.evidence).toBe('count');
  });

  it('solves a stiff system that is not normal, in mixed units, with two delays and double roots', () => {
    const V = Matrix.from([
      [1, 2, 0],
      [0, 1, 3],
      [0, 0, 1],
    ]);
    const inverse = [
      [1, -2, 6],
      [0, 1, -3],
      [0, 0, 1],
    ];
    const [left, right] = [
      diagonal([1e-9, 1, 1e9]).multiply(V),
      Matrix.from(inverse).multiply(diagonal([1e9, 1, 1e-9])),
    ];
    const mixed = (entries) => repeated(left.multiply(diagonal(entries)).multiply(right), 2);
    const delays = [
      { tau: 50, matrix: mixed([0.5, 0, 700]) },
      { tau: 3, matrix: mixed([0, -51, 0]) },
    ];
    const once = [...lambertRoots(-1, 0.5, 50, 4), ...lambertRoots(-50, -51, 3, 9), ...lambertRoots(-1000, 700, 50, 4)];
    expectRightmost({ A0: mixed([-1, -50, -1000]), delays }, 14, [...once, ...once], 1e-8);
  });

  it('solves a heat equation with a mass matrix, also with its rows in other units', () => {
    const n = 300;
    const [K, M] = [
      laplacian(n).scale(-((n + 1) ** 2)),
      SparseMatrix.diagonals(n, { [-1]: 1 / 6, 0: 2 / 3, 1: 1 / 6 }),
    ];
    const exact = laplacianValues(n)
      .slice(0, 5)
      .flatMap((mu) => lambertRoots((-mu * (n + 1) ** 2) / (1 - mu / 6), -12, 1, 5));
    for (const D of [
      scalarMatrix(n, 1),
      SparseMatrix.diagonals(n, { 0: range(n).map((i) => 10 ** (9 * Math.sin(i * i))) }),
    ]) {
      const delays = [{ tau: 1, matrix: D.multiply(M).scale(-12) }];
      expectRightmost({ A0: D.multiply(K), E: D.multiply(M), delays }, 6, exact, 1e-8);
    }
  });

  // x′ = −x + y and 0 = −y + 2x(t − 1) + c·y(t − 1), with equations and unknowns mixed by P
  const constrained = (c, P) => {
    const mixed = (A) => Matrix.from(P).multiply(A).multiply(P);
    const [A0, matrix] = [
      [
        [-1, 1],
        [0, -1],
      ],
      [
        [0, 0],
        [2, c],
      ],
    ].map(mixed);
    return { E: mixed(diagonal([1, 0])), A0, delays: [{ tau: 1, matrix }] };
  };
  const mixings = [
    diagonal([1, 1]),
    Matrix.from([
      [2, 1],
      [1, 3],
    ]),
  ];

  it('takes a singular E if the system is retarded, and refuses a neutral one', async () => {
    for (const P of mixings) {
      expectRightmost(constrained(0, P), 5, lambertRoots(-1, 2, 1, 3), 1e-8);
      const error = await failure(() => delayEigs(constrained(0.5, P), { which: 'LR' }));
      expect(error).toMatchObject({ code: 'ERR_SINGULAR', message: expect.stringContaining('neutral') });
    }
  });

  it('takes a system without delays, and no sigma', async () => {
    const A0 = diagonal([-3, 5, -1e4, complex.mul(1e3, complex.I)]);
    expectRightmost({ A0, delays: [] }, 3, A0.diagonal().toArray(), 1e-8);
    const error = await failure(() => delayEigs({ A0, delays: [] }, { which: 'LR', k: 1, sigma: 0 }));
    expect(error.code).toBe('ERR_INVALID_ARGUMENT');
  });
});

it.each([
  [1e-40, 0],
  [2, 1e4],
  [2, -100],
])('delayEigs finds the roots of x′ = −x + %d·x(t − 1) that are nearest %d', (b, sigma) => {
  const { values } = delayEigs(scalar(-1, b, 1), { sigma, k: sigma < 0 ? 4 : 5 });
  expectSpectrum(values, nearest(lambertRoots(-1, b, 1, 20), sigma, values.length), { absolute: 1e-8 });
});
