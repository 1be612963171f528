import * as local from 'eigenpack';
import { SparseMatrix } from 'eigenpack';
import { eigs, eigsh, svds } from 'eigenpack/cluster';
import { describe, expect, test } from 'vitest';
import { changes, faultOf } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import {
  adjoint,
  backwardErrors,
  diagonal,
  hasStandardPhases,
  isNormalized,
  multiply,
  norm,
  orthogonalityError,
  subtract,
} from '../support/algebra.js';
import { coded } from '../support/errors.js';
import {
  assemble,
  laplacian,
  laplacianValues,
  randomBand,
  range,
  repeated,
  ring,
  ringValues,
  sparseDiagonal,
  tridiagonal,
} from '../support/gallery.js';
import { hasMpi } from '../support/mpi.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { askCluster } from './support.js';

/** This method allows no local solver to step in. */
const ranks = (processes) => ({ processes, method: 'krylov-schur' });
const close = { absolute: 1e-13, relative: 1e-11, ordered: true };
const chainValues = (n) => range(n, (j) => 4 * Math.sin(((j + 1) * Math.PI) / (2 * n + 2)) ** 2);
/** A chain of which only 40 unknowns are free. */
const mostlyHeld = tridiagonal(300, -1, 2, -1).add(sparseDiagonal(range(300, (i) => (i >= 50 && i < 90 ? 0 : 1e30))));

describe.skipIf(!hasMpi)('eigsh', () => {
  test.each([1, 2, 4])('%i ranks find the double values of a grid, with orthonormal vectors', async (processes) => {
    const A = laplacian(14);
    const result = await eigsh(A, { k: 6, sigma: 0, ...ranks(processes) });
    expectSpectrum(
      result.values,
      laplacianValues(14)
        .toSorted((x, y) => x - y)
        .slice(0, 6),
      close,
    );
    expect(orthogonalityError(result.vectors)).toBeLessThan(1e-12);
    expect(Math.max(...backwardErrors(A, result))).toBeLessThan(1e-14);
    expect(hasStandardPhases(result.vectors)).toBe(true);
    expect(result.stats).toMatchObject({ processes, method: 'krylov-schur', evidence: 'search', recoveries: [] });
  });

  test('both ends come in turn, with every copy, and a count confirms them', async () => {
    const values = chainValues(30);
    const result = await eigsh(repeated(tridiagonal(30, -1, 2, -1), 4), {
      k: 9,
      which: 'BE',
      verify: 'count',
      ...ranks(1),
    });
    expectSpectrum(
      result.values,
      [29, 0, 29, 0, 29, 0, 29, 0, 28].map((j) => values[j]),
      close,
    );
    expect(orthogonalityError(result.vectors)).toBeLessThan(1e-12);
    expect(result.stats.evidence).toBe('count');
  });

  test('a complex pencil in mixed units has the pairs and the residuals of the local solver', async () => {
    const D = sparseDiagonal(range(120, (i) => 10 ** (6 * Math.sin(i))));
    const [A, B] = [0, 20].map((shift) =>
      D.multiply(randomBand(120, 'complex128', shift + 1, { hermitian: true, shift })).multiply(D),
    );
    const expected = local.eigsh(A, { B, k: 5, sigma: 0.05 });
    const result = await eigsh(A, { B, k: 5, sigma: 0.05, ...ranks(2) });
    expectSpectrum(result.values, expected.values, close);
    expect(norm(subtract(result.vectors, expected.vectors)) / norm(expected.vectors)).toBeLessThan(1e-9);
    expect(orthogonalityError(result.vectors, B)).toBeLessThan(1e-11);
  });

  test('a loose tolerance gives the residuals of fresh products', async () => {
    const [A, B] = [laplacian(12), sparseDiagonal(range(144, (i) => 1 + i))];
    const result = await eigsh(A, { B, k: 3, tol: 1e-3, ncv: 8, which: 'LA', ...ranks(1) });
    const times = (M) => multiply(M, result.vectors);
    const gaps = subtract(times(A), multiply(times(B), diagonal(result.values)));
    const last = (X) => Math.hypot(...X.data.subarray(2 * 144));
    expect(result.residuals[2]).toBeGreaterThan(1e-12);
    expect(result.residuals[2] / (last(gaps) / last(result.vectors) / (8 + 144 * result.values[2]))).toBeCloseTo(1, 3);
  });

  test('an interval is closed, and holds each value as often as it occurs', async () => {
    const values = ringValues(400);
    const result = await eigsh(ring(400), { interval: [0, values[100]], ...ranks(1) });
    expectSpectrum(result.values, values.slice(0, 101), close);
    expect(orthogonalityError(result.vectors)).toBeLessThan(1e-10);
    expect(result.stats.evidence).toBe('count');
  });

  test('an interval may be complex, much too wide, or empty', async () => {
    const A = SparseMatrix.diagonals(200, { [-1]: { re: 0, im: 1 }, 0: 2, 1: { re: 0, im: -1 } });
    const wide = await eigsh(A, { interval: [-Infinity, 0.01], ...ranks(2) });
    expectSpectrum(
      wide.values,
      chainValues(200).filter((value) => value <= 0.01),
      close,
    );
    const empty = await eigsh(A, { interval: [5, 6], ...ranks(1) });
    expect([empty.values.length, empty.vectors.rows, empty.vectors.cols]).toEqual([0, 200, 0]);
  });

  test('the values of penalties come before the largest of the others', async () => {
    const A = tridiagonal(102, -1, 2, -1).add(sparseDiagonal(range(102, (i) => (i % 101 ? 0 : 1e20))));
    const B = sparseDiagonal(range(102, () => 2));
    const { values } = await eigsh(A, { B, k: 4, which: 'LA', ...ranks(1) });
    expectSpectrum(
      values,
      [1e20, 1e20, ...chainValues(100).reverse().slice(0, 2)].map((x) => x / 2),
      close,
    );
  });

  test('a few masses on a long chain have only their own values', async () => {
    const B = sparseDiagonal(range(99, (i) => Number(i % 25 === 24)));
    const { values } = await eigsh(tridiagonal(99, -1, 2, -1), { B, k: 3, sigma: 0, ...ranks(1) });
    expectSpectrum(
      values,
      chainValues(3).map((x) => x / 25),
      close,
    );
  });

  test('more values than there are masses are refused', async () => {
    const B = sparseDiagonal(range(99, (i) => Number(i % 25 === 24)));
    const asked = eigsh(tridiagonal(99, -1, 2, -1), { B, k: 5, sigma: 0, ...ranks(1) });
    await expect(asked).rejects.toEqual(coded('ERR_SINGULAR', /Lower k/));
  });

  test('massless unknowns do not grow in a long search', async () => {
    const B = sparseDiagonal(range(401, (i) => i % 2));
    const A = tridiagonal(401, -1, 2, -1);
    const result = await eigsh(A, { B, k: 3, sigma: 50, ...ranks(1) });
    expectSpectrum(
      result.values,
      range(3, (j) => chainValues(200)[199 - j] / 2),
      close,
    );
    expect(Math.max(...backwardErrors(A, result, B))).toBeLessThan(1e-12);
  });

  test.each([{ k: 4, sigma: 0 }, { k: 4, which: 'SA' }, { interval: [0, 0.1] }])(
    'a model that is mostly penalties has the values of the rest: %o',
    async (options) => {
      const { values } = await eigsh(mostlyHeld, { ...options, ...ranks(1) });
      expectSpectrum(values, chainValues(40).slice(0, 4), close);
    },
  );

  test.each([-50, 60])('a shift at %i, far outside the spectrum, gives the values at that end', async (sigma) => {
    const { values } = await eigsh(tridiagonal(1200, -1, 2, -1), { k: 3, sigma, ...ranks(1) });
    expectSpectrum(values, (sigma < 0 ? chainValues(1200) : chainValues(1200).reverse()).slice(0, 3), close);
  });

  test('a count has room for the pivots that a hub puts off', async () => {
    const star = assemble(1601, 1601, (add) => range(1600, (i) => [add(0, i + 1, 1), add(i + 1, 0, 1)]));
    const { values } = await eigsh(star, { k: 2, which: 'LA', verify: 'count', ...ranks(1) });
    expectSpectrum(values, [40, 0], close);
  });

  test('buckling has A-orthonormal vectors', async () => {
    const [A, B] = [tridiagonal(100, -1e3, 3e3, -1e3), sparseDiagonal(range(100, (i) => Math.cos(i)))];
    const options = { B, interval: [-2500, 2500], mode: 'buckling' };
    const result = await eigsh(A, { ...options, ...ranks(1) });
    expect([result.values[0], result.values.at(-1)].map(Math.sign)).toEqual([-1, 1]);
    expectSpectrum(result.values, local.eigsh(A, options).values, close);
    expect(orthogonalityError(result.vectors, A)).toBeLessThan(1e-11);
  });

  test.each([
    ['ERR_NOT_HERMITIAN', tridiagonal(60, -1, 2, 1), {}],
    ['ERR_NOT_POSITIVE_DEFINITE', ring(60), { B: tridiagonal(60, 1, 1, 1) }],
    ['ERR_SINGULAR', ring(60), { B: sparseDiagonal(range(60, (i) => i % 2)) }],
  ])('%s is as it is locally', async (code, A, options) => {
    await expect(eigsh(A, { ...options, ...ranks(1) })).rejects.toEqual(coded(code));
  });

  test('a problem that is too small to divide is solved locally', async () => {
    const { values, stats } = await eigsh(tridiagonal(5, -1, 2, -1), { k: 5, which: 'SA', processes: 2 });
    expectSpectrum(values, chainValues(5), close);
    expect(stats.recoveries).toEqual(['local']);
  });
});

describe.skipIf(!hasMpi)('eigs', () => {
  test.each([
    ['float64', { k: 5, which: 'LM' }, 2],
    ['float64', { k: 3, which: 'SI' }, 1],
    ['float64', { k: 4, sigma: { re: 0.3, im: 0.4 } }, 1],
    ['complex128', { k: 4, which: 'LR' }, 1],
    ['float64', { k: 7, sigma: 0.02, B: randomBand(150, 'float64', 9, { shift: 8 }) }, 4],
  ])('agrees with the local solver on a %s matrix: %#', async (dtype, options, processes) => {
    const A = randomBand(150, dtype, 3, { width: 8 });
    const result = await eigs(A, { ...options, ...ranks(processes) });
    expectSpectrum(result.values, local.eigs(A, options).values, { ...close, relative: 1e-9 });
    expect(Math.max(...backwardErrors(A, result, options.B))).toBeLessThan(1e-12);
    expect(isNormalized(result.vectors)).toBe(true);
  });

  test('conjugates are exact, with the positive part first', async () => {
    const { values, vectors } = await eigs(tridiagonal(80, -1, 2, 1), { k: 3, sigma: 2, ...ranks(2) });
    const [first, second, third] = values.toArray();
    expect(first.im).toBeCloseTo(2 * Math.cos((40 * Math.PI) / 81), 12);
    expect(third.im).toBeCloseTo(2 * Math.cos((39 * Math.PI) / 81), 12);
    expect(second).toEqual({ re: first.re, im: -first.im });
    expect(vectors.get(7, 1).im + vectors.get(7, 0).im).toBe(0);
  });

  test('a search that is cut short says so, with what it has', async () => {
    const error = await eigs(tridiagonal(900, -1, 2, -1), { which: 'SR', maxRestarts: 2, processes: 1 }).catch(
      (e) => e,
    );
    expect(error).toEqual(coded('ERR_NO_CONVERGENCE', /0 of 6 values in 2 restarts/));
    expect(error.partial.values.length).toBe(0);
  });
});

describe.skipIf(!hasMpi)('models', () => {
  test.each([
    ['free membrane, lumped mass', 'with a unit for each unknown', 0, 2],
    ['membrane with penalties of 1e30', 'as it is', 3, 1],
    ['membrane with penalties of 1e12', 'permuted', 3, 1],
    ['beams of 10 µm without rotary inertia', 'as it is', 0, 1],
    ['graph of 300 components', 'as it is', 0, 1],
    ['Oseen flow', 'with a unit for each part', 2, 1],
    ['convection and diffusion', 'with smoothly varying units', 0, 2],
    ['damped membrane with a mass matrix', 'with its equations in another order', 1, 1],
    ['the same with penalty rows', 'as it is', 1, 1],
    ['queues with drift', 'as it is', 0, 1],
  ])('%s, %s', async (name, change, q, processes) => {
    const model = changes[change](models[name](), randomSource(1));
    const { values } = await askCluster(model, model.questions[q], { k: 7, ...ranks(processes) });
    expect(faultOf(values, model, model.questions[q])).toBeUndefined();
  });
});

describe.skipIf(!hasMpi)('svds', () => {
  /** Differences along a chain, whose values are the roots of the chain's eigenvalues. */
  const differences = (n) => assemble(n + 1, n, (add) => range(n, (j) => [add(j, j, 1), add(j + 1, j, -1)]));
  const roots = chainValues(60).map(Math.sqrt);
  const nearlyLow = assemble(400, 400, (add) =>
    range(400, (i) => range(4, (j) => add(i, i - (i % 4) + j, 1 + (i % 4 === j ? 1e-9 * (1 + (i >> 2) / 100) : 0)))),
  );
  const graded = range(70, (i) => (i < 3 ? 10 ** (12 - 4 * i) : 1 / i));

  test.each([
    ['tall', differences(60), 'LM', 2, roots.toReversed()],
    ['wide and complex', differences(60).scale({ re: 0.6, im: 0.8 }).adjoint(), 'SM', 2, roots],
    ['singular', ring(60), 'SM', 1, ringValues(60)],
    [
      'with penalties',
      tridiagonal(62, -1, 2, -1).add(sparseDiagonal(range(62, (i) => (i % 61 ? 0 : 1e20)))),
      'SM',
      1,
      chainValues(60),
    ],
    ['mostly penalties', mostlyHeld, 'SM', 1, chainValues(40)],
    ['of a grid', laplacian(12), 'SM', 1, laplacianValues(12).toSorted((x, y) => x - y)],
    ['nearly of low rank', nearlyLow, 'SM', 1, [1, 1, 1, 1.01, 1.01].map((x) => 1e-9 * x)],
    ['graded', sparseDiagonal(graded), 'LM', 1, graded],
    ['of rank 2', sparseDiagonal(range(60, (i) => (i < 2 ? 2 - i : 0))), 'LM', 1, [2, 1, 0, 0, 0]],
  ])('%s', async (_, A, which, processes, exact) => {
    const { values, U, V, residuals } = await svds(A, { k: 5, which, ...ranks(processes) });
    expectSpectrum(values, exact.slice(0, 5), close);
    const gaps = [
      subtract(multiply(A, V), multiply(U, diagonal(values))),
      subtract(multiply(adjoint(A), U), multiply(V, diagonal(values))),
    ];
    expect(Math.max(...gaps.map(norm)) / norm(A)).toBeLessThan(1e-11);
    expect(Math.max(orthogonalityError(U), orthogonalityError(V), ...residuals)).toBeLessThan(1e-11);
    expect(hasStandardPhases(V)).toBe(true);
  });
});
