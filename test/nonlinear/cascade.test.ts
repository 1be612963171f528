// Long one-way chains, whose scaling keeps the values exact but cannot carry the vectors.
import { complex, delayEigs, nonlinearEigs, polyeig, polyeigs, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { expectSpectrum } from '../support/spectrum.js';
import { lambertRoots } from './cases.js';
import { expectPairs, range, scalarMatrix, splitForm } from './support.js';

describe.each([-1, 1])('a cascade of 20 with its links on diagonal %d', (side) => {
  const n = 20;
  const K = SparseMatrix.diagonals(n, { 0: range(n).map((i) => 1 + i), [side]: 1 });

  it('has the vectors and conditions of the dense solution', () => {
    const P = [K, scalarMatrix(n, 0.1), scalarMatrix(n, 1)];
    const result = polyeigs(P, { k: 2, sigma: { re: 0, im: 0.9 }, left: true });
    const exact = [1, 2].map((mu) => ({ re: -0.05, im: Math.sqrt(mu - 0.0025) }));
    expectSpectrum(result.values, exact, { absolute: 1e-12, ordered: true });
    expectPairs(splitForm(P), result);
    const dense = polyeig(P);
    for (const [j, value] of exact.entries()) {
      const place = dense.values.toArray().findIndex((z) => complex.abs(complex.sub(z, value)) < 1e-9);
      expect(result.conditions[j] / dense.conditions[place]).toBeCloseTo(1, 4);
    }
  });

  it('is solved in a region', () => {
    const terms = [
      { matrix: K, f: () => 1 },
      { matrix: scalarMatrix(n, -1), f: complex.exp },
    ];
    const result = nonlinearEigs(terms, { region: { center: 0.3, radius: 0.6 } });
    expectSpectrum(result.values, [0, Math.LN2], { absolute: 1e-10 });
    expectPairs(terms, result);
  });

  it('has the rightmost roots of its slowest member', () => {
    const A0 = SparseMatrix.diagonals(n, { 0: range(n).map((i) => -1 - i / 10) });
    const delays = [{ tau: 1, matrix: SparseMatrix.diagonals(n, { 0: -1, [side]: 1 }) }];
    const exact = lambertRoots(-1, -1, 1, 2).toSorted((a, b) => b.re - a.re);
    expectSpectrum(delayEigs({ A0, delays }, { which: 'LR', k: 2 }).values, exact.slice(0, 2), { absolute: 1e-9 });
  });
});
