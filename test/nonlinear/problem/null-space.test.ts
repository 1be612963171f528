import { describe, expect, it } from 'vitest';
import { diagonal, multiply } from '../../support/algebra.js';
import { randomMatrix } from '../../support/random.js';
import { runners } from '../../support/runners.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { assemble, beside, enclosedFlow, withUnusedNodes } from '../models.js';
import { expectPairs, nearest, quadraticRoots, range, splitForm } from '../support.js';

describe.each(runners)('null vectors that all the terms share, %s', (_, api) => {
  it('leave the values of two enclosed flows and some unused nodes', async () => {
    const { n, K, M, mu } = withUnusedNodes(beside(enclosedFlow(8), enclosedFlow(5), 1.7, 1), 2);
    const coefficients = [assemble(n, [1, K]), assemble(n, [-1, M])];
    const result = await api.polyeigs(coefficients, { k: 12 });
    expectSpectrum(result.values, nearest(mu, 0, 12), { relative: 1e-9, ordered: true });
    expectPairs(splitForm(coefficients), result);
    expect(result.stats.recoveries).toEqual(['shared-null-space']);
    // A start vector that is all null.
    const v0 = range(n).map((i) => Number(i === n - 1));
    expectSpectrum((await api.polyeigs(coefficients, { k: 1, v0 })).values, nearest(mu, 0, 1), { relative: 1e-9 });
  });

  it('leave the regular values of a dense polynomial, and make the others NaN', async () => {
    const [U, V] = [1, 2].map((seed) => randomMatrix(5, 5, 'complex128', seed));
    const coefficients = [
      [1, 4, 9, 0, 0],
      [1, 1, 1, 0, 0],
      [1, 1, 1, 0, 0],
    ].map((d) => multiply(U, diagonal(d), V));
    const expected = [1, 4, 9].flatMap((c) => quadraticRoots(1, 1, c));
    const { values, singular } = await api.polyeig(coefficients);
    expectSpectrum(values.toArray().slice(0, 6), expected, { relative: 1e-11 });
    expect([
      singular,
      ...values
        .toArray()
        .slice(6)
        .map(({ re }) => re),
    ]).toEqual([true, NaN, NaN, NaN, NaN]);
    expectSpectrum((await api.polyeigs(coefficients, { k: 6 })).values, expected, { relative: 1e-9 });
  });
});
