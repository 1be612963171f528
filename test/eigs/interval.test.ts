import { countEigs, eigh, eigsh, factorize, SparseMatrix } from 'eigenpack';
import * as promises from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { changes } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { chain, diagonal, directSum, kronSum, sum, toSparse } from '../gallery/triplets.js';
import { configured, grid, storages } from '../operators/support.js';
import { range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { diagonalOf, expectSound, timesScalar } from './support.js';

const string = (n) => toSparse(chain(n, -1, 2, -1));
const stringValues = (n) => range(n, (j) => 4 * Math.sin(((j + 1) * Math.PI) / (2 * n + 2)) ** 2);
const ascending = (values) => values.toSorted((x, y) => x - y);

/** Expects both functions to find just these values. */
function expectValues(A, options, wanted, allowed = (_) => 1e-12) {
  const result = eigsh(A, options);
  const { B, interval, mode } = options;
  expect(countEigs(A, { B, interval, mode })).toEqual({ count: wanted.length });
  expect(result.values).toHaveLength(wanted.length);
  expect(wanted.filter((value, j) => !(Math.abs(result.values[j] - value) <= allowed(value)))).toEqual([]);
  expect(result.values.every((value) => value >= interval[0] && value <= interval[1])).toBe(true);
  expect(result.stats.evidence).toBe('count');
  return result;
}

describe('an interval', () => {
  it('holds a thousand values, with both ends on one', () => {
    const wanted = stringValues(1200).slice(100, 1100);
    const { stats } = expectValues(string(1200), { interval: [wanted[0], wanted[999]], vectors: false }, wanted);
    expect(stats.method).toBe('slices');
  });

  it.each([0, 1e-8])('holds a hundred copies of a value, with tol %d', (tol) => {
    const A = toSparse(directSum(...range(100, () => chain(3, -1, 2, -1)), chain(150, -1, 2, -1)));
    const near = stringValues(150).filter((value) => value > 1.7 && value < 2.2);
    const result = expectValues(A, { interval: [1.7, 2.2], tol }, ascending([...near, ...range(100, () => 2)]));
    expectSound(result, A, { limit: Math.max(tol, 1e-11) });
    expectValues(A, { interval: [2, 2], tol }, Array(100).fill(2));
  });

  it('has orthogonal vectors where cuts fall inside a cluster', () => {
    const A = toSparse(kronSum([chain(3, -1, 2, -1), chain(90, -1e-9, 0, -1e-9)]));
    const wanted = stringValues(90).map((value) => 2 + 1e-9 * (value - 2));
    const result = expectValues(A, { interval: [2 - 3e-9, 2 + 4e-9] }, wanted, () => 1e-14);
    expect(result.stats.restarts).toBeGreaterThan(1);
    expectSound(result, A);
  });

  it('leaves out a cluster just beyond its end', () => {
    const A = diagonalOf(400, (i) => (i < 20 ? i / 19 : 1 + 1e-11 * (i - 19)));
    expectValues(
      A,
      { interval: [0, 1], tol: 1e-6 },
      range(20, (i) => i / 19),
      () => 1e-13,
    );
  });

  it.each(Object.entries(storages))('takes a complex %s pencil', (_, store) => {
    const A = grid(13, (i, j) => ({ re: i === j ? Math.sin(i) : -1, im: Math.sin(i - j) }));
    const B = grid(13, (i, j) => (i === j ? 5 + Math.cos(i) : 1));
    const all = [...eigh(A, { B, vectors: false }).values];
    for (const wanted of [all.slice(70, 76), all.slice(20, 110)]) {
      const options = { B: store(B), interval: [wanted[0] - 1e-9, wanted.at(-1) + 1e-9] };
      expectSound(expectValues(store(A), options, wanted), A, { B });
    }
  });

  it('may be infinite or empty', () => {
    const [A, all] = [string(150), stringValues(150)];
    expectValues(A, { interval: [-Infinity, Infinity] }, all);
    expectValues(A, { B: SparseMatrix.identity(150), interval: [-1e308, 0.1] }, all.slice(0, 15));
    for (const interval of [
      [-2, -1],
      [5, Infinity],
      [1.001, 1.001],
      [Infinity, Infinity],
    ]) {
      expect(expectValues(A, { interval }, []).vectors).toMatchObject({ rows: 150, cols: 0 });
    }
    expectValues([[0]], { interval: [0, 0] }, [0]);
  });

  it.each([1e-200, 1e200])('does not mind a factor of %d', (factor) => {
    const wanted = stringValues(200).map((value) => value * factor);
    const options = { interval: [0, wanted[39]] };
    expectValues(timesScalar(string(200), factor), options, wanted.slice(0, 40), (value) => 1e-10 * value);
  });

  it.each([9, 201])('has only the finite values of a singular B, at order %d', (n) => {
    // Massless nodes between the others halve the springs.
    const B = diagonalOf(n, (i) => i % 2);
    const wanted = stringValues((n - 1) / 2).map((value) => value / 2);
    expectSound(expectValues(string(n), { B, interval: [-Infinity, Infinity] }, wanted), string(n), { B });
  });

  it('takes a singular B that has no zero row', () => {
    const [A, B] = [toSparse(diagonal(120)), toSparse(chain(120, -1, 2, -1, 1))];
    const wanted = range(119, (j) => 0.25 / Math.sin(((119 - j) * Math.PI) / 240) ** 2);
    expectSound(
      expectValues(A, { B, interval: [0, Infinity] }, wanted, (value) => 1e-10 * value),
      A,
      { B },
    );
  });

  it('has values of both signs in buckling mode', () => {
    const [A, B] = [string(150), diagonalOf(150, (i) => Math.sin(i / 9))];
    const all = ascending([...eigh(B, { B: A, vectors: false }).values].map((value) => 1 / value));
    const wanted = all.filter((value) => value > -1 && value < 2);
    const result = expectValues(A, { B, mode: 'buckling', interval: [-1, 2] }, wanted, () => 1e-10);
    expectSound(result, A, { B, weight: A });
  });

  it.each([
    ['free membrane, lumped mass', 'with a unit for each unknown'],
    ['membrane with penalties of 1e12', 'permuted'],
    ['beams of 10 µm without rotary inertia', 'with smoothly varying units'],
    ['beams of 1 mm with penalties', 'with a decoupled block'],
    ['Stokes flow', 'with a unit for each part'],
    ['spin chain', 'shifted'],
  ])('is right for the model %s, %s', (name, change) => {
    const { A, B, spectrum, scale } = changes[change](models[name](), randomSource(1));
    const all = ascending(spectrum.map(({ re }) => re));
    const wanted = all.filter((value) => value <= all[45] + 1e-12 * Math.abs(all[45]));
    const options = { B: B && toSparse(B), interval: [-Infinity, all[45]] };
    expectValues(toSparse(A), options, wanted, (value) => 1e-9 * Math.abs(value) + 1e-14 * scale);
  });
});

describe('a count', () => {
  const forest = toSparse(directSum(...range(7, (c) => chain(30 + c, -0.3, 0.6, -0.3, 0.3))));

  it('finds the dimension of a null space', async () => {
    for (const interval of [
      [0, 0],
      [-Infinity, 0],
      [-1e-17, 1e-6],
    ]) {
      expect(await promises.countEigs(forest, { interval })).toEqual({ count: 7 });
    }
    expect(countEigs(forest, { interval: [1e-11, 1e-6] }).count).toBe(0);
  });

  it('has an end on the many copies at the centre of a lattice', () => {
    // The diagonal vanishes there, and the two sublattices differ in size.
    expect(countEigs(grid(31), { interval: [-1, 4] }).count).toBe((31 * 32) / 2);
    expect(factorize(grid(31), { sigma: 4 + 1e-9 }).inertia).toEqual({ negative: 496, zero: 0, positive: 465 });
    expectSound(expectValues(grid(15), { interval: [4, 4] }, Array(15).fill(4)), grid(15));
  });

  it('says when a value is too near an end', () => {
    expect(() => countEigs(forest, { interval: [1e-16, 1] })).toThrow(/too near interval\[0\]/);
    // The lowest value of this beam is π⁴/n⁴, which is 2e-15 of its norm.
    const beam = string(8000).multiply(string(8000));
    const interval = [0, 0.8 * stringValues(8000)[0] ** 2];
    expect(() => countEigs(beam, { interval })).toThrow(/too near interval\[1\]/);
    expect(eigsh(beam, { interval }).values).toHaveLength(0);
  });

  it('does not take the lowest value of a fine mesh for a null vector', () => {
    // That is 3e-15 of the norm, and no count passes between it and 0.
    const beam = sum(chain(6500, -4, 6, -4, 5), {
      n: 6500,
      entries: range(6498).flatMap((i) => [
        [i, i + 2, 1],
        [i + 2, i, 1],
      ]),
    });
    const withNull = toSparse(directSum(beam, chain(5, -1, 2, -1, 1, 1)));
    for (const interval of [
      [-Infinity, 0],
      [0, 0],
      [-1, 1e-20],
    ]) {
      expectValues(toSparse(beam), { interval }, []);
      expectValues(withNull, { interval }, [0]);
    }
    const { values } = eigsh(timesScalar(withNull, -1), { interval: [0, 1] });
    expect(values[0] / stringValues(6500)[0] ** 2).toBeCloseTo(-1, 1);

    // Nor among more null vectors than are computed as a matter of course.
    const rods = range(70, (c) => chain(3 + (c % 4), -1.1, 2.2, -1.1, 1.1));
    expect(countEigs(toSparse(directSum(beam, ...rods)), { interval: [0, 0] })).toEqual({ count: 70 });
    expect(countEigs(toSparse(directSum(chain(9, -1, 2, -1), ...rods)), { interval: [0, 0] })).toEqual({ count: 70 });
  });
});

describe('slices', () => {
  const [A, options] = [grid(36), { interval: [0.5, 2] }];

  it('give the same bits on any number of threads, blocking or promised', async () => {
    const one = await configured({ threads: 1 }, () => eigsh(A, options));
    const three = await configured({ threads: 3 }, () => promises.eigsh(A, options));
    expect(three.values).toEqual(one.values);
    expect(three.stats).toEqual(one.stats);
    expect(Buffer.from(three.vectors.data.buffer).equals(Buffer.from(one.vectors.data.buffer))).toBe(true);
  });

  it('report progress, and can be aborted', async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = (progress) => seen.push(progress) > 1 && controller.abort();
    const run = promises.eigsh(A, { ...options, onProgress, signal: controller.signal });
    await expect(run).rejects.toMatchObject({ name: 'AbortError' });
    expect(seen.map(({ wanted }) => wanted)).toEqual(Array(2).fill(countEigs(A, options).count));
    expect(seen[1].converged).toBeGreaterThan(seen[0].converged);
    expect(seen[1].values).toHaveLength(seen[1].converged);
  });

  it('refuse an answer that is too large, with its count', async () => {
    const run = configured({ maxBytes: 1e7 }, () => eigsh(A, { interval: [0, 8] }));
    await expect(run).rejects.toMatchObject({ code: 'ERR_TOO_LARGE', message: expect.stringMatching(/1296 values/) });
  });

  it('hand over what they have when maxRestarts stops them', () => {
    const copies = diagonalOf(300, (i) => (i < 50 ? 1 : i));
    expect(() => eigsh(copies, { interval: [0, 2], maxRestarts: 1 })).toThrow(
      expect.objectContaining({
        code: 'ERR_NO_CONVERGENCE',
        partial: expect.objectContaining({ values: expect.any(Float64Array) }),
      }),
    );
  });

  it.each([
    [{ k: 3 }, /k cannot go with interval/],
    [{ sigma: 1 }, /sigma cannot/],
    [{ method: 'arpack' }, /method/],
    [{ interval: [2, 1] }, /interval\[1\]/],
    [{ interval: [NaN, 1] }, /interval\[0\]/],
    [{ B: { n: 1296, dtype: 'float64', apply() {} } }, /operator/],
    [{ B: timesScalar(A, -1) }, /positive definite/],
  ])('refuse the options %#', (more, message) => {
    expect(() => eigsh(A, { ...options, ...more })).toThrow(message);
  });
});
