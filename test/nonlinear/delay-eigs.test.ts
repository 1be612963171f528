import { complex, delayEigs, nonlinearEigs } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { diagonal, identity } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { delayProblem } from './gallery.js';
import {
  expectPairs,
  laplacian,
  laplacianValues,
  modulus,
  nearest,
  repeated,
  scalarDelayRoots,
  scalarMatrix,
} from './support.js';

const { exp, mul } = complex;

const scalar = (a, b, tau = 1) => ({ A0: [[a]], delays: [{ tau, matrix: [[b]] }] });

const splitOf = ({ A0, E, delays }) => [
  { matrix: A0, f: () => 1 },
  { matrix: E, f: (z) => mul(-1, z) },
  ...delays.map(({ tau, matrix }) => ({ matrix, f: (z) => exp(mul(-tau, z)) })),
];

describe.each(runners)('delayEigs, %s', (_, api) => {
  it('finds the branches of Lambert’s function', async () => {
    const { values } = await api.delayEigs(scalar(-1, 2), { k: 15 });
    expectSpectrum(values, scalarDelayRoots(-1, 2, 7), { absolute: 1e-9 });
  });

  it('agrees with nonlinearEigs on several delays and a mass matrix', async () => {
    const [A0, E, ...delayed] = [1, 2, 3, 4, 5].map((seed) => randomMatrix(4, 4, 'complex128', seed));
    const system = { A0, E, delays: [0.3, 1.7, 0].map((tau, i) => ({ tau, matrix: delayed[i] })) };
    const sigma = { re: -0.5, im: 2 };
    const result = await api.delayEigs(system, { k: 10, sigma });
    const { values } = nonlinearEigs(splitOf(system), { region: { center: sigma, radius: 6 }, k: 10 });
    expectSpectrum(result.values, values, { absolute: 1e-8, ordered: true });
    expectPairs(splitOf(system), result);
  });
});

describe('delayEigs', () => {
  it.each([1e-6, 1e5])('does not depend on the unit of time, %d', (tau) => {
    const { values } = delayEigs(scalar(-1 / tau, 2 / tau, tau), { k: 7 });
    expectSpectrum(
      values,
      scalarDelayRoots(-1, 2, 3).map((z) => mul(z, 1 / tau)),
      { relative: 1e-9 },
    );
  });

  it('finds many roots of one equation, and roots far up the axis', () => {
    const all = scalarDelayRoots(0, 1, 60);
    expectSpectrum(delayEigs(scalar(0, 1), { k: 41 }).values, nearest(all, 0, 41), { relative: 1e-8 });
    const sigma = { re: -5, im: 200 };
    expectSpectrum(delayEigs(scalar(0, 1), { k: 5, sigma }).values, nearest(all, sigma, 5), { relative: 1e-10 });
  });

  it('matches the closed form for commuting matrices, through restarts', () => {
    const n = 12;
    const system = { A0: laplacian(n), delays: [{ tau: 1, matrix: scalarMatrix(n, 0.5) }] };
    const all = laplacianValues(n).flatMap((mu) => scalarDelayRoots(mu, 0.5, 2));
    const { values, stats } = delayEigs(system, { k: 8, sigma: { re: 0, im: 0.5 }, ncv: 16 });
    expectSpectrum(values, nearest(all, [0, 0.5], 8), { absolute: 1e-9, ordered: true });
    expect(stats.degree).toBeLessThan(stats.applications);
  });

  it('returns both copies of each value of two equal systems', () => {
    const { A0, delays } = delayProblem(60);
    const double = { A0: repeated(A0, 2), delays: [{ tau: 1, matrix: repeated(delays[0].matrix, 2) }] };
    const once = delayEigs({ A0, delays }, { k: 20 }).values.toArray();
    expectSpectrum(delayEigs(double, { k: 40 }).values, [...once, ...once], { absolute: 1e-7 });
  });

  it('finds the double root of x′ = −x(t − 1)/e', () => {
    expectSpectrum(delayEigs(scalar(0, -1 / Math.E), { k: 2, sigma: -1 }).values, [-1, -1], { absolute: 1e-6 });
  });

  it('solves a system with no effective delay as a linear one', () => {
    const A0 = diagonal([-1, -2, -3]);
    for (const delays of [[], [{ tau: 2, matrix: scalarMatrix(3, 0) }]]) {
      expectSpectrum(delayEigs({ A0, delays }).values, [-1, -2, -3], { absolute: 1e-12, ordered: true });
    }
    expect(modulus(delayEigs({ A0, delays: [{ tau: 0, matrix: identity(3) }] }, { k: 1 }).values.get(0))).toBeLessThan(
      1e-12,
    );
  });

  it('invents no roots where the delay does not feed back', async () => {
    const system = {
      A0: diagonal([-1, -2]),
      delays: [
        {
          tau: 1,
          matrix: [
            [0, 1],
            [0, 0],
          ],
        },
      ],
    };
    expectSpectrum(delayEigs(system, { k: 2 }).values, [-1, -2], { absolute: 1e-10 });
    const error = await failure(() => delayEigs(system, { k: 4, maxRestarts: 10 }));
    expect(error.code).toBe('ERR_NO_CONVERGENCE');
    expectSpectrum(error.partial.values, [-1, -2], { absolute: 1e-9 });
  });
});
