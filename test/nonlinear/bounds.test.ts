// The bounds on delay roots and the orders of poles, on models whose units, order or stiffness could blur them.
import { complex, delayEigs, Matrix, nonlinearEigs } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { diagonal } from '../support/algebra.js';
import { randomSource } from '../support/random.js';
import { failure } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { asFunction, changes, fault, furtherSolvers, lambertRoots, models } from './cases.js';
import { range } from './support.js';

function solved(solver: string, model: string, size: number, change: string, seed: number) {
  const random = randomSource(seed);
  const trial = furtherSolvers[solver](changes[change](models[model](size), random), random, seed);
  const result = trial.solve();
  expect(fault(trial, result)).toBeUndefined();
  return result;
}

describe("delayEigs with which: 'LR'", () => {
  it.each([
    ['beam of 1 m', 'permuted'],
    ['beam of 10 µm', 'with a decoupled block'],
    ['beam with lumped mass', 'permuted'],
    ['beam held by penalties', 'permuted'],
  ])('takes a few factorizations for a %s, %s', (model, change) => {
    expect(solved('delayEigs, rightmost', model, 4, change, 1).stats?.factorizations).toBeLessThan(30);
  });

  it('is not slowed by the pressure of a flow that is too large for its modes to be used', () => {
    const { stats } = solved('delayEigs, rightmost', 'enclosed flow', 3.5, 'as built', 1);
    expect(stats?.factorizations).toBeLessThan(500);
  });

  it.each([5, 30])('finds the roots of a system of order %d whose matrices do not commute', (n) => {
    const random = randomSource(n);
    const square = (entry: (i: number, j: number) => number) =>
      Matrix.from(range(n).map((i) => range(n).map((j) => entry(i, j))));
    const [a, b] = [range(n).map((i) => -1 - i * i), range(n).map((i) => (i === 3 ? -14 : random()))];
    const [P, Q] = range(2).map(() => square((i, j) => Number(i === j) + random() / n));
    const [A0, matrix] = [a, b].map((own) =>
      P.multiply(square((i, j) => (i === j ? own[i] : Number(i < j) * random()))).multiply(Q),
    );
    const { values } = delayEigs({ A0, E: P.multiply(Q), delays: [{ tau: 1, matrix }] }, { which: 'LR', k: 4 });
    const exact = a.flatMap((_, i) => lambertRoots(a[i], b[i], 1, 4)).sort((x, y) => y.re - x.re);
    expectSpectrum(values, exact.slice(0, 4), { absolute: 1e-8 });
  });
});

describe('nonlinearEigs beside a pole', () => {
  it('finds the 97 values of a beam that crowd against it, with T as one function', () => {
    expect(solved('nonlinearEigs, one function', 'beam held by penalties', 4, 'as built', 1).values).toHaveLength(97);
  });

  // det T has n zeros, at −1/(2 + i), and a pole of order n. So its winding number is 0.
  it.each(['terms', 'one function'])(
    'does not take the pole for the values that a search has missed, given %s',
    async (form) => {
      const n = 60;
      const terms = [
        { matrix: diagonal(range(n).map((i) => 2 + i)), f: () => 1 },
        { matrix: diagonal(range(n).map(() => 1)), f: (z) => complex.div(1, z) },
      ];
      const T = form === 'terms' ? terms : asFunction(terms);
      const region = { center: 0, radius: 1 };
      const error = await failure(() => nonlinearEigs(T, { region, ncv: 8, maxRestarts: 1 }));
      expect(error).toMatchObject({ code: 'ERR_NO_CONVERGENCE', message: expect.stringContaining(`gives ${n}`) });
      expectSpectrum(
        nonlinearEigs(T, { region }).values,
        range(n).map((i) => -1 / (2 + i)),
        { absolute: 1e-9 },
      );
    },
  );
});
