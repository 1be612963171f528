// Factors from factorize as the option solve.
import { eigs, eigsh, factorize } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { expect, it } from 'vitest';
import { asOperator, tridiagonal, tridiagonalValues } from '../support/gallery.js';
import { failure } from '../support/runners.js';
import { expectWanted } from './support.js';

const n = 500;
const [K, B] = [tridiagonal(n, -1, 2, -1), tridiagonal(n, 1, 4, 1)];
const spectrum = tridiagonalValues(n, 1, 2, 1).map((x) => x / (6 - x));

it.each([
  ['eigsh', eigsh, 0.1, K],
  ['eigs', eigs, 0.1, asOperator(K)],
  ['eigs with a complex shift', eigs, { re: 0.1, im: 0.001 }, K],
])('serve %s, which factors nothing', (_, solver, sigma, A) => {
  using solve = factorize(K, { B, sigma });
  for (const k of [2, 7]) {
    const { values, stats } = solver(A, { B, sigma, solve, k });
    expectWanted(values, spectrum, { sigma, k }, () => 1e-13);
    expect(stats.factorizations).toBe(0);
  }
});

it('are those of B when there is no shift', () => {
  using solve = factorize(B);
  expectWanted(eigsh(K, { B: asOperator(B), solve, k: 2 }).values, spectrum, { k: 2 }, () => 1e-12);
});

it('outlive being closed while a call uses them', async () => {
  const solve = await promised.factorize(K, { B, sigma: 0.1 });
  const calls = [1, 2, 3].map((k) => promised.eigsh(K, { B, sigma: 0.1, solve, k }));
  solve.close();
  for (const [j, { values }] of (await Promise.all(calls)).entries()) {
    expectWanted(values, spectrum, { sigma: 0.1, k: j + 1 }, () => 1e-13);
  }
  expect((await failure(() => eigsh(K, { B, sigma: 0.1, solve }))).code).toBe('ERR_INVALID_STATE');
});

it.each([
  ['another shift', () => factorize(K, { B, sigma: 0.21 }), /sigma of solve/],
  ['another order', () => factorize(tridiagonal(9, -1, 2, -1), { sigma: 0.1 }), /order 500/],
  ['no B', () => factorize(K, { sigma: 0.1 }), /same A and B/],
  ['another matrix', () => factorize(tridiagonal(n, -1, 2.1, -1), { B, sigma: 0.1 }), /solve inverts/],
])('are refused with %s', async (_, make, message) => {
  using solve = make();
  expect((await failure(() => eigsh(K, { B, sigma: 0.1, solve }))).message).toMatch(message);
});
