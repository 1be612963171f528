// Completeness, ties and stalls.
import { polyeigs, rationalKrylov, SparseMatrix } from 'eigenpack';
import { expect, it } from 'vitest';
import { diagonal } from '../../support/algebra.js';
import { failure } from '../../support/runners.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { assemble, freeChains } from '../models.js';
import { laplacian, modulus, range, scalarMatrix } from '../support.js';

const cyclic = (n) => SparseMatrix.diagonals(n, { 1: 1, [1 - n]: 1 });

it('finds the copies of a value whose vectors are those of a value at the shift', () => {
  // ±1 twice each, and ±ix.
  const K = diagonal([-1, -1, ...range(60).map((j) => 3.1 + j ** 2)]);
  for (const seed of range(10)) {
    const { values } = polyeigs([K, scalarMatrix(62, 0), scalarMatrix(62, 1)], { k: 4, sigma: -1 + 2e-4, seed });
    expectSpectrum(values, [-1, -1, 1, 1], { absolute: 1e-9 });
  }
});

it.each([0, 1])('takes any six of the hundreds of values at 0, with damping %d', (damping) => {
  const { n, K, M } = freeChains(300, 5);
  const { values, stats } = polyeigs([assemble(n, [1, K]), assemble(n, [damping, M]), assemble(n, [1, M])]);
  expectSpectrum(values, Array(6).fill(0), { absolute: damping ? 1e-12 : 1e-6 });
  expect(stats.applications).toBeLessThan(200);
});

it('takes any four of a hundred values of one modulus', () => {
  const { values, stats } = rationalKrylov(cyclic(100), { k: 4 });
  expect(values.toArray().map(modulus)).toEqual(Array(4).fill(expect.closeTo(1, 10)));
  expect(stats.recoveries).toEqual(['larger-basis']);
});

it('gives up early when nothing improves, with advice that works', async () => {
  const error = await failure(() => rationalKrylov(cyclic(1000), { k: 2, ncv: 12 }));
  expect(error).toMatchObject({ code: 'ERR_NO_CONVERGENCE', message: expect.stringMatching(/no nearer.*sigma/) });
  expect(error.partial.stats.restarts).toBeLessThan(100);
  expectSpectrum(rationalKrylov(cyclic(1000), { k: 1, ncv: 12, sigma: 0.999 }).values, [1], { absolute: 1e-10 });
});

it.each([2, 3, 4, 5])('finds a Jordan block of order %d at the shift', (order) => {
  const A = assemble(50, [1, range(50).map((i) => (i < order - 1 ? [i, i + 1, 1] : [i, i, i - order + 1]))]);
  const values = rationalKrylov(A, { k: order + 2 }).values.toArray();
  expectSpectrum(values.slice(0, order), Array(order).fill(0), { absolute: 1e-12 ** (1 / order) });
  expectSpectrum(values.slice(order), [1, 2], { absolute: 1e-9 });
});

it('gives values that span fifteen orders each to its own size', () => {
  const entries = range(20).map((i) => 10 ** (5 * i - 10));
  expectSpectrum(rationalKrylov(diagonal(entries), { k: 4 }).values, entries.slice(0, 4), { relative: 1e-5 });
});

it('says why the set is complete, and which fallbacks ran', () => {
  const stats = (n, options) => rationalKrylov(laplacian(n), options).stats;
  expect(stats(100)).toMatchObject({ evidence: 'search', recoveries: [] });
  expect(stats(100, { verify: false }).evidence).toBe('none');
  expect(stats(6).evidence).toBe('count');
  expect(stats(101, { sigma: 2 }).recoveries).toEqual(['moved-shift']);
});
