// Spectra that run along the edge of the wanted region. Their ends converge at once, and the wanted value in the middle
// shows late or never, so an unverified iteration returns the wrong one with a tiny residual.
import { eigs, SparseMatrix } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { blocks, chain, diagonal, sum, times, toSparse } from '../gallery/triplets.js';
import { expectSpectrum } from '../support/spectrum.js';
import { expectSound } from './support.js';

const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));

/** Oscillators of frequency 1, 3, 5, …, all damped but the middle one. */
function oneUnstableMode(n) {
  const coupling = list(n - 1, (i) => (i % 2 ? 0 : i + 1));
  const damping = list(n, (i) => (i >> 1 === n / 4 ? 0.5 : (i >> 1) / n - 1));
  const A = SparseMatrix.diagonals(n, { [-1]: coupling.map((x) => -x), 0: damping, 1: coupling });
  return [
    A,
    { k: 2, which: 'LR' },
    [
      [0.5, n / 2 + 1],
      [0.5, -n / 2 - 1],
    ],
  ];
}

/** The values 0, 1, 2, …, but for a conjugate pair in the middle and, as a `decoy`, a lesser one at the end. */
const onePair = (decoy) => (n) => {
  const below = list(n - 1, (i) => (i === n / 2 ? -30 : i === n - 2 ? decoy : 0));
  const A = SparseMatrix.diagonals(n, { [-1]: below, 0: list(n, (i) => i), 1: 1 });
  return [A, { k: 1, which: 'LI' }, [[n / 2 + 0.5, Math.sqrt(29.75)]]];
};

describe.each([
  ['an unstable mode among damped ones', oneUnstableMode],
  ['one pair among real values', onePair(0)],
  ['a pair behind a decoy', onePair(-2)],
])('%s', (_, make) => {
  test('is found where the dense method can step in', () => {
    const [A, options, expected] = make(400);
    expectSpectrum(eigs(A, options).values, expected, { relative: 1e-10 });
  });

  test.each(['arpack', 'krylov-schur'])('is found by %s with no dense method to step in', (method) => {
    const [A, options, expected] = make(240);
    const result = eigs(A, { ...options, method, ncv: 12 });
    expectSpectrum(result.values, expected, { relative: 1e-10, ordered: true });
    expectSound(result, A);
    expect(result.stats).toMatchObject({ method, evidence: 'search' });
  });

  test.each(['arpack', 'krylov-schur'])('is refused by %s when the basis is too small to show it', (method) => {
    const [A, options] = make(2000);
    expect(() => eigs(A, { ...options, method, ncv: 10, maxRestarts: 100 })).toThrow(/could not confirm|found 0 of/);
  });
});

test('the least damped modes of a long chain of masses are found by a sweep, at a few solves for each mode', () => {
  const [m, alpha, beta] = [800, 2e-3, 1e-4];
  const K = chain(m, -1, 2, -1);
  const C = sum(
    diagonal(m, () => alpha),
    times(beta, K),
  );
  const A = toSparse(
    blocks([
      [0, diagonal(m)],
      [times(-1, K), times(-1, C)],
    ]),
  );
  const { values, stats } = eigs(A, { k: 4, which: 'LR' });
  const expected = [1, 2].flatMap((j) => {
    const square = 4 * Math.sin((Math.PI * j) / (2 * m + 2)) ** 2;
    const re = -(alpha + beta * square) / 2;
    return [1, -1].map((sign) => [re, sign * Math.sqrt(square - re * re)]);
  });
  expectSpectrum(values, expected, { relative: 1e-9, ordered: true });
  expect(stats.recoveries).toContain('sweep');
  expect(stats.applications).toBeLessThan(15 * m);
});
