// Large Hermitian problems that are solved by products alone: strips, the short first basis, and the probe that takes
// out the locked vectors only now and then.
import { configure, eigsh, svds } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { orthogonalityError } from '../support/algebra.js';
import { assemble, range, sparseDiagonal } from '../support/gallery.js';
import { runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';

/** The XX ring with an odd number of spins up and a twist at each bond, and its energies, which are free fermions'. */
function ring(sites, ups, twist) {
  const bitsOf = (state) => range(sites).filter((site) => (state >> site) & 1);
  const states = range(2 ** sites).filter((state) => bitsOf(state).length === ups);
  const index = new Map(states.map((state, i) => [state, i]));
  const hop = (sign) => (twist ? { re: -Math.cos(twist), im: sign * Math.sin(twist) } : -1);
  const H = assemble(states.length, states.length, (add) => {
    states.forEach((state, i) => {
      for (const site of bitsOf(state)) {
        const j = index.get(state ^ (1 << site) ^ (1 << ((site + 1) % sites)));
        if (j === undefined) continue;
        add(i, j, hop(1));
        add(j, i, hop(-1));
      }
    });
  });
  const energy = (state) => bitsOf(state).reduce((sum, q) => sum - 2 * Math.cos((2 * Math.PI * q) / sites + twist), 0);
  return { H, energies: states.map(energy).sort((a, b) => a - b) };
}

describe.each([0, 0.05])('a ring of spins with a twist of %f', (twist) => {
  const { H, energies } = ring(15, 7, twist);

  test.each([0, 1e-8, 1e-5])('has all the copies of its levels, by Lanczos, with tol %f', (tol) => {
    for (const k of [4, 7]) {
      const { values, vectors, stats } = eigsh(H, { k, which: 'SA', tol });
      expect(stats).toMatchObject({ method: 'krylov-schur', evidence: 'search', recoveries: [] });
      expectSpectrum(values, energies.slice(0, k), { absolute: 1e-12 + 1e3 * tol ** 2, ordered: true });
      expect(orthogonalityError(vectors)).toBeLessThan(1e-13);
    }
  });

  test('gives the same bits on any number of threads, blocking or promised', async () => {
    const { threads } = configure();
    const results = [];
    for (const [i, [, api]] of runners.entries()) {
      configure({ threads: 1 + 2 * i });
      results.push(await api.eigsh(H, { k: 3, which: 'SA', tol: 1e-8 }));
    }
    configure({ threads });
    for (const { vectors } of results)
      expect(vectors.data.every((x, i) => x === results[0].vectors.data[i])).toBe(true);
  });
});

describe('the probe', () => {
  const spectrum = (n, first) => range(n, (i) => first[i] ?? Math.cos(i));

  test.each([0, 1e-10, 1e-7])('neither misses a copy nor rediscovers an outlier, with tol %f', (tol) => {
    const options = { k: 4, which: 'LA', tol, method: 'krylov-schur' };
    for (const outlier of [1.5, 1e3]) {
      const hidden = [outlier, 1.1, 1.1, 1.05, 1.04];
      const A = sparseDiagonal(spectrum(3000, hidden));
      for (const { values } of [eigsh(A, options), svds(A, { k: 4, tol })]) {
        expectSpectrum(values, hidden.slice(0, 4), { absolute: 1e-9, ordered: true });
      }
      // A probe that failed would be followed by another search.
      const simple = sparseDiagonal(spectrum(3000, [outlier, 1.2, 1.1, 1.05]));
      expect(eigsh(simple, options).stats.restarts).toBe(eigsh(simple, { ...options, verify: false }).stats.restarts);
    }
  });

  test('follows a search whose short basis has grown', () => {
    const first = [1.004, 1.002, 1.002];
    const A = sparseDiagonal(spectrum(2 ** 16, first));
    const { values, stats } = eigsh(A, { k: 3, which: 'LA', tol: 1e-8, method: 'krylov-schur' });
    expect(stats.restarts).toBeGreaterThan(20);
    expectSpectrum(values, first, { absolute: 1e-12, ordered: true });
  });
});
