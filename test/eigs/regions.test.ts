// Every value in a region, and the count as evidence, against closed forms and dense solutions.
import { BandMatrix, configure, countEigs, eigs, SparseMatrix } from 'eigenpack';
import { eigs as eigsPromised } from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { changes, faultOf, regionAbout } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { blocks, chain, diagonal, kronSum, times, toSparse } from '../gallery/triplets.js';
import { orthogonalityError } from '../support/algebra.js';
import { coded } from '../support/errors.js';
import { asOperator, randomBand, range, repeated, tridiagonal } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, timesScalar } from './support.js';

const z = (re, im = 0) => ({ re, im });
const integers = (n) => SparseMatrix.diagonals(n, { 0: range(n), 1: 0.1 });

describe.each([
  ['a disk', { center: z(0.1, 0.2), radius: 0.6 }, ({ re, im }) => Math.hypot(re - 0.1, im - 0.2) <= 0.6],
  ['a half disk', { center: 0, radius: 0.7, half: 'upper' }, ({ re, im }) => Math.hypot(re, im) <= 0.7 && im >= 0],
  ['a half-plane', { re: [1, 1e3], im: [-1e3, 1e3] }, ({ re, im }) => re >= 1 && Math.max(re, Math.abs(im)) < 1e3],
  ['a triangle', { polygon: [z(0, -0.1), z(0, -1), z(0.9, -0.1)] }, ({ re, im }) => re > 0 && im < -0.1 && re - im < 1],
])('in %s', (name, region, holds) => {
  it.each([
    ['a real matrix', 'float64', undefined],
    ['a complex pencil with a singular B', 'complex128', diagonalOf(170, (i) => (i % 3 ? 1 + i / 170 : 0))],
  ])('finds the values of %s', (_, dtype, B) => {
    const A = randomBand(170, dtype, name.length, { width: 2 });
    const result = eigs(B ? A : BandMatrix.from(A), { B, region });
    expectSpectrum(result.values, denseValues(A, B).filter(holds), { absolute: 1e-9, relative: 1e-9 });
    expectSound(result, A, { B });
    expect(result.values.length).toBeGreaterThan(3);
    // The real values of a real matrix lie on the diameter.
    if (region.half && !B) expect(() => countEigs(A, { region })).toThrow(coded('ERR_NO_CONVERGENCE', /too near/));
    else expect(countEigs(A, { B, region })).toEqual({ count: result.values.length });
    expect(result.stats).toMatchObject({ method: 'krylov-schur', recoveries: [] });
  });
});

it.each([
  ['beams of 1 mm with penalties', 'with a unit for each unknown'],
  ['Oseen flow', 'with a unit for each part'],
  ['graph of 300 components', 'with a decoupled block'],
])('finds and counts the lowest values of the model %s, %s', (name, how) => {
  const model = changes[how]({ ...models[name](), hermitian: false }, randomSource(1));
  const { region, inside } = regionAbout(model, {}, 10, false);
  const { values, stats } = eigs(toSparse(model.A), { B: model.B && toSparse(model.B), region, verify: 'count' });
  expect(values).toHaveLength(inside.length);
  expect(faultOf(values.toArray(), model, { sigma: z(0) })).toBeUndefined();
  expect(stats.evidence).toBe('count');
});

it.each([20, 400])('includes the values on the edge, nearest the centre first, at order %i', (n) => {
  for (const factor of [1, 1e-100]) {
    const A = timesScalar(integers(n), factor);
    const expected = (list) => list.map((x) => x * factor);
    const segment = eigs(A, { region: { re: expected([3, 7]), im: [0, 0] }, vectors: false });
    expectSpectrum(segment.values, expected([3, 4, 5, 6, 7]), { relative: 1e-12 });
    expect(segment.values.get(0).re / factor).toBeCloseTo(5);
    expect(segment).not.toHaveProperty('vectors');
    const disk = eigs(A, { region: { center: 2 * factor, radius: 2 * factor }, verify: 'count' });
    expectSpectrum(disk.values, expected([0, 1, 2, 3, 4]), { absolute: 1e-12 * factor });
    expect(disk.stats.evidence).toBe('count');
    const count = (radius) => countEigs(A, { region: { center: 2 * factor, radius: radius * factor } }).count;
    expect([count(2 - 1e-9), count(2 + 1e-9)]).toEqual([3, 5]);
    expect(() => count(2)).toThrow(coded('ERR_NO_CONVERGENCE', /too near the boundary/));
  }
});

it('gives each of hundreds of double values of a Hermitian matrix one owner', () => {
  const A = repeated(tridiagonal(200, -1, 2, -1), 2);
  const result = eigs(A, { region: { center: 1, radius: 1.2 } });
  const all = range(400, (j) => 2 - 2 * Math.cos((Math.PI * ((j >> 1) + 1)) / 201));
  expectSpectrum(
    result.values,
    all.filter((x) => x < 2.2),
    { absolute: 1e-13 },
  );
  expect(orthogonalityError(result.vectors)).toBeLessThan(1e-10);
});

it('gives an empty result for an empty region, however vast', () => {
  for (const region of [
    { center: z(5, 2), radius: 1 },
    { re: [-1e20, -1e-3], im: [-1e20, 1e20] },
  ]) {
    for (const B of [undefined, diagonalOf(300, () => 1)]) {
      const { values, vectors, residuals } = eigs(integers(300), { B, region });
      expect([values.length, vectors.rows, vectors.cols, residuals.length]).toEqual([0, 300, 0, 0]);
    }
  }
});

it('refuses an answer that would not fit, with its count', () => {
  const { maxBytes } = configure();
  configure({ maxBytes: 2e7 });
  try {
    const region = { center: 1000, radius: 700.5 };
    expect(() => eigs(integers(2000), { region })).toThrow(coded('ERR_TOO_LARGE', /the 1401 values in the region/));
  } finally {
    configure({ maxBytes });
  }
});

it('reports progress, and can be aborted', async () => {
  const controller = new AbortController();
  const onProgress = ({ converged, values }) => {
    expect(values).toHaveLength(converged);
    if (converged > 0) controller.abort();
  };
  const call = eigsPromised(integers(500), {
    region: { center: 0, radius: 400 },
    onProgress,
    signal: controller.signal,
  });
  await expect(call).rejects.toMatchObject({ name: 'AbortError' });
});

it('refuses by name what does not go with a region', () => {
  const [A, region] = [integers(50), { center: 0, radius: 1 }];
  for (const option of [{ k: 1 }, { sigma: 0 }, { which: 'LM' }, { schur: true }]) {
    const message = new RegExp(`^${Object.keys(option)[0]} must be left out`);
    expect(() => eigs(A, { region, ...option })).toThrow(coded('ERR_INVALID_ARGUMENT', message));
  }
  expect(() => eigs(asOperator(A), { region })).toThrow(coded('ERR_INVALID_ARGUMENT', /as matrices/));
  expect(() => eigs(asOperator(A), { verify: 'count' })).toThrow(coded('ERR_INVALID_ARGUMENT', /operator/));
});

it.each([{ sigma: 0.1 }, { sigma: z(0.1, 0.3) }, { which: 'LM' }, { which: 'SR' }, { which: 'LI' }])(
  'confirms %j by a count, also where k cuts through a double pair',
  (question) => {
    const A = repeated(randomBand(50, 'float64', 3, { width: 2 }), 2);
    for (const B of [undefined, diagonalOf(100, (i) => 1 + (i % 50) / 50)]) {
      const { values, stats } = eigs(A, { ...question, B, k: 3, verify: 'count' });
      expect(values).toEqual(eigs(A, { ...question, B, k: 3 }).values);
      expect(stats).toMatchObject({ method: 'krylov-schur', evidence: 'count' });
    }
  },
);

it('finds every value under a loose tol', () => {
  const line = chain(24, -1.1, 2, -0.9);
  const each = range(24, (j) => 2 + 2 * Math.sqrt(0.99) * Math.cos(((j + 1) * Math.PI) / 25));
  const wanted = each.flatMap((x) => each.map((y) => x + y)).filter((x) => Math.abs(x - 3) <= 0.4);
  const options = { region: { center: 3, radius: 0.4 }, tol: 0.05, verify: false };
  expectSpectrum(eigs(toSparse(kronSum([line, line])), options).values, wanted, { relative: 1e-6 });
});

/** The first-order form of x″ + βKx′ + Kx = 0. */
const firstOrder = (K, beta) =>
  toSparse(
    blocks([
      [0, diagonal(K.n)],
      [times(-1, K), times(-beta, K)],
    ]),
  );

it.each([20, 200])('keeps the defective 0 of %i free masses on an edge, but no value beside it', (n) => {
  const A = firstOrder(times(1.7, chain(n, -1, 2, -1, 1, 1)), 0.01);
  const second = 2 * Math.sqrt(1.7) * Math.sin(Math.PI / (2 * n));
  for (const im of [
    [0, 1.5 * second],
    [-1.5 * second, 0],
  ]) {
    const { values } = eigs(A, { region: { re: [-1, 0], im } });
    expect(
      values
        .toArray()
        .map((value) => Math.round(Math.abs(value.im) / second))
        .sort(),
    ).toEqual([0, 0, 1]);
  }
  const slow = SparseMatrix.diagonals(n, {
    0: range(n, (i) => (i === 1 ? -1e-9 : -i / n)),
    1: range(n - 1, (i) => (i > 1 ? 1e-3 : 0)),
  });
  expectSpectrum(eigs(slow, { region: { re: [0, 1], im: [-1, 1] } }).values, [0], { absolute: 1e-14 });
});

it('counts a damped structure whose supports are penalties', () => {
  const A = firstOrder(chain(102, -1, 2, -1, 1e25, 1e25), 1e-3);
  const frequencies = range(100, (j) => 2 * Math.sin(((j + 1) * Math.PI) / 202));
  const count = frequencies.filter((x) => x <= 0.2).length;
  const B = diagonalOf(204, () => 1);
  expect(countEigs(A, { B, region: { re: [-0.1, 0.1], im: [0, 0.2] } })).toEqual({ count });
});

it.each([
  [{ re: [3, 7], im: [0, 0] }, 5],
  [{ re: [0, 400], im: [1e-9, 1] }, 0],
  [{ center: 10, radius: 2, half: 'upper' }, 5],
  [{ center: z(10, 1), radius: 2, half: 'upper' }, 0],
  [{ center: z(10, -3), radius: 5, half: 'upper' }, 9],
  [{ center: z(10, 3), radius: 3 }, 1],
  [{ polygon: [z(0.5, -1), z(2.5, -1), z(2.5, 1), z(6.5, 1), z(6.5, -1), z(9.5, -1), z(9.5, 2), z(0.5, 2)] }, 5],
])('counts the values of a Hermitian pencil in %j, edge and all', (region, count) => {
  expect(
    countEigs(
      diagonalOf(400, (i) => 2 * i),
      { B: diagonalOf(400, (i) => (i < 390 ? 2 : 0)), region },
    ),
  ).toEqual({ count });
});

it.each([1e9, 1e14, 1e30])('finds the few unstable values of a pencil in a half-plane of size %d', (size) => {
  const A = toSparse(chain(200, 1.01, -1.99, 0.99));
  const region = { re: [0, size], im: [-size, size] };
  const [consistent, lumped] = [toSparse(chain(200, 1, 4, 1)), diagonalOf(200, (i) => (i % 3 ? 1 : 0))];
  for (const B of [undefined, consistent, lumped]) {
    // The problem is all but symmetric, so each B leaves as many values to the right as A has.
    const count = range(200).filter((j) => 2 * Math.sqrt(0.9999) * Math.cos(((j + 1) * Math.PI) / 201) > 1.99).length;
    const { values } = eigs(A, { B, region, verify: false, vectors: false, method: 'krylov-schur' });
    expect(values.toArray().filter(({ re }) => re > 0)).toHaveLength(count);
    if (B !== lumped) expect(countEigs(A, { B, region })).toEqual({ count });
  }
});

it.each([20, 200])('does not take a slow stable value for an unstable one in a vast half-plane, at order %i', (n) => {
  const A = diagonalOf(n, (i) => -1e-13 - i / n);
  expect(eigs(A, { region: { re: [0, 1e30], im: [-1e30, 1e30] } }).values).toHaveLength(0);
});
