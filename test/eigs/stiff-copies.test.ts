import { eigs } from 'eigenpack';
import { expect, it } from 'vitest';
import { blocks, build, diagonal, directSum, list, times, toSparse } from '../gallery/triplets.js';

const [m, damping] = [40, 0.5];
const lowest = (2 * m * Math.sin(Math.PI / (2 * (m + 1)))) ** 2;

/** Damped, simply supported beams by finite differences, in first-order form. The least |λ| of each is `lowest` times its factor. */
function beams(factors: number[]) {
  const beam = build(m, (add) => {
    for (let i = 0; i < m; i++) {
      add(i, i, i === 0 || i === m - 1 ? 5 : 6);
      for (const j of [i - 2, i - 1, i + 1, i + 2]) if (j >= 0 && j < m) add(i, j, Math.abs(i - j) === 1 ? -4 : 1);
    }
  });
  const K = directSum(...factors.map((factor) => times(-(m ** 4) * factor ** 2, beam)));
  const I = diagonal(K.n);
  return toSparse(
    blocks([
      [0, I],
      [K, times(-damping, I)],
    ]),
  );
}

function solve(factors: number[], k: number, seed: number): number {
  const { values, stats } = eigs(beams(factors), { k, sigma: 0, seed });
  const wanted = factors.flatMap((factor) => [factor, factor]).sort((a, b) => a - b);
  for (const [j, { re, im }] of values.toArray().entries()) {
    expect(Math.abs(Math.hypot(re, im) / lowest - wanted[j])).toBeLessThan(2e-9);
  }
  return stats.applications;
}

it('does not rank the copies of a stiff value by their rounding errors', () => {
  const same = list(24, () => 1);
  const solves = list(5, (seed) => solve(same, 7, seed)).sort((a, b) => a - b);
  // The median is about 115, and 470 if they are ranked.
  expect(solves[2]).toBeLessThan(280);
});

it.each([1e-4, 1e-6, 3e-8])('finds each copy of a value that beats those by %d', (gap) => {
  const factors = list(24, (i) => (i % 11 === 5 ? 1 - gap : 1));
  for (let seed = 0; seed < 3; seed++) solve(factors, 7, seed);
});
