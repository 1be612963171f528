import { BandMatrix, eigs, eigsh, factorize, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { ask, changes, faultOf } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { randomBand, range, ring, ringValues, tridiagonal, tridiagonalValues } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods } from './support.js';

const n = 2000;
const exactly = { absolute: 1e-13, ordered: true };

describe.each(methods)('shifts, by %s', (method) => {
  describe.each([
    ['eigs', eigs],
    ['eigsh', eigsh],
  ])('%s', (_, solve) => {
    it('finds the null vector of a singular matrix, and the values after it', () => {
      const { values } = solve(ring(n), { k: 5, which: 'SM', method });
      expectSpectrum(values, ringValues(n).slice(0, 5), exactly);
    });

    it.each([0, 1e-15, 1e-12, 1e-8])('stays accurate %d from an eigenvalue', (gap) => {
      const A = diagonalOf(n, (i) => i ** 1.5);
      const { values } = solve(A, { k: 3, sigma: 1 + gap, method });
      expectSpectrum(values, [1, 0, 2 ** 1.5], { absolute: 1e-11, ordered: true });
    });

    it('goes on from a start vector that is the null vector', () => {
      const { values } = solve(ring(n), { k: 5, sigma: 0, v0: new Float64Array(n).fill(1), method });
      expectSpectrum(values, ringValues(n).slice(0, 5), exactly);
    });

    it.each([3, 4, 9])('returns each copy of a triple value at the shift once among %d', (k) => {
      const A = diagonalOf(n, (i) => Math.max(i - 2, 0) + 0.5);
      const expected = range(k, (i) => Math.max(i - 2, 0) + 0.5);
      expectSpectrum(solve(A, { k, sigma: 0.5, method }).values, expected, { absolute: 1e-11, ordered: true });
    });

    it('ranks by distance from the shift, not from where the pole was moved to', () => {
      const A = diagonalOf(n, (i) => [0, 1, -1.0001][i] ?? i);
      expectSpectrum(solve(A, { k: 2, sigma: 0, method }).values, [0, 1], { absolute: 1e-11 });
    });

    it('copes when every value lies at the shift', () => {
      const { values } = solve(SparseMatrix.identity(n), { sigma: 1, method });
      expectSpectrum(values, Array(6).fill(1), exactly);
    });

    it('keeps small values accurate beside penalty terms', () => {
      const A = tridiagonal(
        n + 2,
        -1,
        range(n + 2, (i) => (i % (n + 1) === 0 ? 1e30 : 2)),
        -1,
      );
      const { values } = solve(A, { k: 3, sigma: 0, method });
      expectSpectrum(values, tridiagonalValues(n, 1, 2, 1).slice(0, 3), { relative: 1e-9, ordered: true });
    });

    it('takes the real values nearest a complex shift', () => {
      const { values } = solve(diagonalOf(n, Number), { k: 3, sigma: { re: 7.2, im: 50 }, method });
      expectSpectrum(values, [7, 8, 6], { absolute: 1e-11, ordered: true });
    });
  });

  it('finds a defective value at the shift', () => {
    const A = SparseMatrix.diagonals(200, { 0: range(200, (i) => (i < 3 ? 0 : i)), 1: 1 });
    const result = eigs(A, { k: 5, sigma: 0, method });
    // A Jordan block of order 3 turns an error of 1e-12 into one of 1e-4.
    expectSpectrum(result.values, [0, 0, 0, 3, 4], { absolute: 1e-4, ordered: true });
    expectSound(result, A);
  });

  it('takes bands of different widths', () => {
    const A = SparseMatrix.diagonals(150, { [-3]: 0.5, 0: range(150, Math.sin), 1: { re: 1, im: 0.3 } });
    const B = SparseMatrix.diagonals(150, { 0: 3, 2: 1 });
    const options = { B: BandMatrix.from(B), sigma: { re: 0.1, im: 0.1 }, method };
    expectWanted(eigs(BandMatrix.from(A), options).values, denseValues(A, B), options, () => 1e-7);
  });

  it('gives conjugate pairs exactly, positive part first, and cuts the last if it must', () => {
    const A = randomBand(200, 'float64', 3);
    for (const aim of [{ sigma: 0.3 }, { which: 'LM' }]) {
      const { values, vectors } = eigs(A, { ...aim, k: 12, method });
      const first = values.toArray().findIndex(({ im }) => im !== 0);
      const z = values.get(first);
      expect(z.im).toBeGreaterThan(0);
      expect(values.get(first + 1)).toEqual({ re: z.re, im: -z.im });
      const conjugate = vectors.column(first).data.map((x, p) => (p % 2 ? 0 - x : x) + 0);
      expect(vectors.column(first + 1).data.map((x) => x + 0)).toEqual(conjugate);
      expectSpectrum([eigs(A, { ...aim, k: first + 1, method }).values.get(first)], [z], { absolute: 1e-10 });
    }
  });
});

it('keeps the copies of a value at the shift when the pole moves, and does not search for them again', () => {
  const model = { ...models['free solid'](), hermitian: false };
  const [, onTriple] = model.questions;
  const solves = range(8, (seed) => {
    const { values, stats } = ask(model, onTriple, { k: 6, seed });
    expect(faultOf(values, model, onTriple)).toBeUndefined();
    expect(stats.recoveries).toEqual(['moved-shift']);
    return stats.applications;
  });
  // Rounding decides when a copy shows, so single counts vary. Starting from nothing takes about 110.
  expect(solves.reduce((a, b) => a + b) / solves.length).toBeLessThan(100);
});

it('does not wait for all five copies of a value when two are wanted', () => {
  const given = { ...models['beams of 10 µm without rotary inertia'](), hermitian: false };
  const model = changes['with a unit for each part'](given, randomSource(1));
  const inGap = model.questions[2];
  const solves = range(8, (seed) => {
    const { values, stats } = ask(model, inGap, { k: 2, seed });
    expect(faultOf(values, model, inGap)).toBeUndefined();
    return stats.applications;
  });
  // The mean is about 48, and 85 if they are waited for.
  expect(solves.reduce((a, b) => a + b) / solves.length).toBeLessThan(70);
});

describe.each([
  ['eigs', eigs],
  ['eigsh', eigsh],
])('%s', (_, solve) => {
  it.each([1e-6, 1e-9, 1e-11])('finds each copy of a value that beats a crowd of ties by %d', (gap) => {
    const A = diagonalOf(n, (i) => (i < 3 ? 1 - gap : i < 40 ? 1 : i - 34));
    for (const seed of range(4)) {
      const { values } = solve(A, { k: 4, sigma: 0, seed, method: 'krylov-schur' });
      expectSpectrum(values, [1 - gap, 1 - gap, 1 - gap, 1], exactly);
    }
  });

  it.each([1e-8, 1e-10])('does not take tiny values of a graded matrix that differ by %d for copies', (gap) => {
    const close = [1 - gap, 1 - gap, 1, 1, 1, 1, 1 + gap].map((x) => 1e-9 * x);
    const A = diagonalOf(600, (i) => close[i] ?? (i < 60 ? 1e-9 * (i / 2 - 2) : 1 + i / 600));
    for (const k of [1, 2, 3, 6]) {
      const { values } = solve(A, { k, sigma: 0, seed: k, method: 'krylov-schur' });
      expectSpectrum(values, close.slice(0, k), { relative: 1e-12, ordered: true });
    }
  });
});

it('solves once for each vector of a pencil after the search, and counts every solve', () => {
  const [A, B] = [tridiagonal(200, -1, 2, -1), tridiagonal(200, 1, 4, 1)];
  using factors = factorize(A, { B, sigma: 0.5 });
  let [solves, searched] = [0, 0];
  const solve = (b, x) => {
    solves++;
    x.set(factors.solve(b));
  };
  const onProgress = () => {
    searched = solves;
  };
  const result = eigs(A, { B, k: 6, sigma: 0.5, solve, onProgress, verify: false });
  const spectrum = tridiagonalValues(200, 1, 2, 1).map((x) => x / (6 - x));
  expectWanted(result.values, spectrum, { sigma: 0.5 }, () => 1e-13);
  expectSound(result, A, { B });
  expect([solves - searched, result.stats.applications]).toEqual([6, solves]);
});

it('moves a pole whose nearest value would swamp the far ones through vectors that are not orthogonal', () => {
  const given = { ...models['beam of 1 m'](), hermitian: false };
  for (const seed of range(4)) {
    const model = changes['with smoothly varying units'](given, randomSource(2006 + seed));
    const { values } = ask(model, { which: 'SM' }, { k: 12, seed });
    // From the pole at 0, the last values err by up to 1e-14 of the largest of all.
    expect(faultOf(values, { ...model, scale: model.scale / 30 }, { which: 'SM' })).toBeUndefined();
  }
});
