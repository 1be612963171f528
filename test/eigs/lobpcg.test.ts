import { BandMatrix, eigh, eigs, eigsh, factorize, Matrix, SparseMatrix, svds } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { changes, faultOf } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { chain, diagonal, directSum, kronSum, times, toSparse } from '../gallery/triplets.js';
import { coded } from '../support/errors.js';
import { asOperator, assemble, laplacian, laplacianValues, randomBand, range, repeated } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { diagonalOf, expectSound, expectWanted, timesScalar } from './support.js';

const method = 'lobpcg';
const lowest = { which: 'SA', method };
const exactly = { absolute: 1e-13, ordered: true };
const ascending = (values) => values.toSorted((x, y) => x - y);
const line = (m) => range(m, (j) => 4 * Math.sin(((j + 1) * Math.PI) / (m + 1) / 2) ** 2);
const sums = (...axes) => ascending(axes.reduce((all, axis) => all.flatMap((x) => axis.map((y) => x + y))));
const grid = (sides, weights = [1, 1, 1]) => ({
  A: toSparse(kronSum(sides.map((m, axis) => times(weights[axis], chain(m, -1, 2, -1))))),
  values: sums(...sides.map((m, axis) => line(m).map((value) => weights[axis] * value))),
});
const plane = grid([19, 16]);

describe.each(runners)('%s', (_, api) => {
  const pencils = ['float64', 'complex128'].flatMap((dtype) => [false, true].map((hasB) => [dtype, hasB]));
  it.each(pencils)('agrees with eigh at both ends, for %s and B: %s', async (dtype, hasB) => {
    const A = randomBand(90, dtype, 1, { hermitian: true });
    const B = hasB ? randomBand(90, dtype, 2, { hermitian: true, shift: 12 }) : undefined;
    const { values } = eigh(Matrix.from(A), { B: B && Matrix.from(B), vectors: false });
    const forms = [
      [SparseMatrix.from, 'multigrid', 'SA'],
      [BandMatrix.from, 'jacobi', 'LA'],
      [Matrix.from, undefined, 'SA'],
      [(M) => asOperator(SparseMatrix.from(M)), undefined, 'LA'],
    ];
    for (const [form, preconditioner, which] of forms) {
      const options = { k: 5, which, method, preconditioner };
      const result = await api.eigsh(form(A), { ...options, B: B && form(B) });
      expectWanted(result.values, values, options, () => 1e-13);
      expectSound(result, A, { B, limit: 1e-13 });
      expect(result.stats).toMatchObject({ method, factorizations: 0, evidence: 'search', recoveries: [] });
    }
  });
});

describe('the models of the gallery', () => {
  const names = [
    'free membrane, lumped mass',
    'membrane with penalties of 1e12',
    'free solid',
    'curl-curl',
    'graph of 300 components',
    'spin chain',
  ];
  const cases = names.flatMap((name) => ['as it is', 'with a unit for each unknown'].map((change) => [name, change]));
  it.each(cases)('%s, %s', (name, change) => {
    const model = changes[change](models[name](), randomSource(1));
    const { values } = eigsh(toSparse(model.A), { ...lowest, B: model.B && toSparse(model.B), k: 5 });
    const found = Array.from(values, (re) => ({ re, im: 0 }));
    expect(faultOf(found, model, { which: 'SR' }, 1e-12)).toBeUndefined();
  });
});

describe('multigrid', () => {
  const meshes = [
    ['a line', [4000]],
    ['a square', [70, 60]],
    ['a cube, with its triple values', [15, 15, 15]],
    ['an anisotropic box', [16, 15, 17], [1, 1e-3, 1]],
  ];
  it.each(meshes)('takes few steps on %s', (_, sides, weights) => {
    const { A, values } = grid(sides, weights);
    const result = eigsh(A, { k: 4, which: 'SM', preconditioner: 'multigrid', tol: 1e-8 });
    expectSpectrum(result.values, values.slice(0, 4), exactly);
    expect(result.stats.restarts).toBeLessThan(30);
  });

  it('follows signs and phases, at either end', () => {
    const { A, values } = grid([40, 37]);
    const twisted = assemble(A.rows, A.rows, (add) => {
      for (let i = 0; i < A.rows; i++) {
        for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
          const angle = i ** 2 - A.indices[p] ** 2;
          add(i, A.indices[p], { re: A.values[p] * Math.cos(angle), im: A.values[p] * Math.sin(angle) });
        }
      }
    });
    for (const [which, expected] of Object.entries({ SA: values, LA: values.toReversed() })) {
      const result = eigsh(twisted, { k: 2, which, method, tol: 1e-8 });
      expectSpectrum(result.values, expected.slice(0, 2), exactly);
      expect(result.stats.restarts).toBeLessThan(40);
    }
  });
});

describe('multiple values', () => {
  it('returns copies of a value that has more of them than the block holds', () => {
    const A = repeated(laplacian(5), 20);
    const [first, second] = ascending(laplacianValues(5).map((z) => z.re ?? z));
    for (const tol of [0, 1e-8]) {
      expectSpectrum(eigsh(A, { ...lowest, k: 3, tol }).values, [first, first, first], exactly);
      const many = eigsh(A, { ...lowest, k: 22, tol });
      expectSpectrum(
        many.values,
        range(22, (j) => (j < 20 ? first : second)),
        exactly,
      );
      expectSound(many, A, { limit: Math.max(tol, 1e-13) });
    }
  });

  it.each([0, 3])('solves %d times the identity', (value) => {
    const A = diagonalOf(100, () => value);
    expectSpectrum(eigsh(A, { ...lowest, k: 3 }).values, [value, value, value], exactly);
  });

  it('takes vertices whose weights all but underflow as isolated', () => {
    const A = toSparse(directSum(times(1e-200, chain(2, -1, 1, -1)), chain(200, -1, 2, -1, 1)));
    const { values } = eigsh(A, { ...lowest, k: 4, preconditioner: 'multigrid' });
    expectSpectrum(values, [0, 0, 0, 4 * Math.sin(Math.PI / 400) ** 2], exactly);
  });

  it('is not held up by more isolated vertices than the block holds', () => {
    const A = toSparse(
      directSum(
        diagonal(12, () => 0),
        ...range(10, (c) => chain(5 + c, -1, 2, -1, 1)),
      ),
    );
    const steps = range(9, (seed) => {
      const { values, stats } = eigsh(A, { ...lowest, k: 6, preconditioner: 'jacobi', seed });
      expectSpectrum(
        values,
        range(6, () => 0),
        exactly,
      );
      return stats.restarts;
    });
    // The longest path has a condition number of 80, so about 9 steps gain a digit. The start and rounding move one
    // run's count by a third, so the median is judged.
    expect(ascending(steps)[4]).toBeLessThan(2 * 9 * 16);
  });

  it('counts isolated vertices', () => {
    const A = toSparse(
      directSum(
        diagonal(2, () => 0),
        chain(200, -1, 2, -1, 1),
      ),
    );
    for (const preconditioner of ['jacobi', 'multigrid']) {
      const { values } = eigsh(A, { k: 4, sigma: 1e-9, preconditioner });
      expectSpectrum(values, [0, 0, 0, 4 * Math.sin(Math.PI / 400) ** 2], exactly);
    }
  });
});

describe("the user's preconditioner", () => {
  it('works in the given units and unknowns', () => {
    const model = changes['with a unit for each unknown'](models['membrane with penalties of 1e12'](), randomSource(2));
    const [A, B] = [model.A, model.B].map(toSparse);
    using factors = factorize(A);
    const { values, stats } = eigsh(A, { ...lowest, B, k: 3, preconditioner: (r, z) => z.set(factors.solve(r)) });
    const found = Array.from(values, (re) => ({ re, im: 0 }));
    expect(faultOf(found, model, { which: 'SR' })).toBeUndefined();
    expect(stats.restarts).toBeLessThan(40);
  });

  it.each([0, 1e-12])('does not hide a part of the model on which it is %d', (feeble) => {
    const A = toSparse(directSum(chain(60, -1, 2, -1), times(0.9, chain(60, -1, 2, -1))));
    using factors = factorize(A);
    const preconditioner = (r, z) => z.set(factors.solve(r).map((entry, i) => (i < 60 ? entry : feeble * entry)));
    const expected = ascending(line(60).flatMap((value) => [value, 0.9 * value])).slice(0, 2);
    expectSpectrum(eigsh(A, { ...lowest, k: 2, tol: 1e-8, preconditioner }).values, expected, exactly);
  });

  it('may be async, and its failures are coded', async () => {
    const preconditioner = async (r, z) => z.set(r);
    const { values } = await promised.eigsh(plane.A, { ...lowest, k: 1, preconditioner });
    expectSpectrum(values, plane.values.slice(0, 1), exactly);
    const run = (given) => () => eigsh(plane.A, { ...lowest, preconditioner: given });
    expect(run((_, z) => z.fill(Number.NaN))).toThrow(coded('ERR_NOT_FINITE', /preconditioner/));
    expect(run(() => JSON.parse('{'))).toThrow(coded('ERR_CALLBACK', /preconditioner/));
  });
});

describe('warm starts', () => {
  const { vectors } = eigsh(plane.A, { k: 5, which: 'SM' });
  const columns = (list) =>
    new Matrix({ rows: vectors.rows, cols: list.length, data: list.flatMap((j) => [...vectors.column(j)]) });

  it('need no steps from the answer', () => {
    const { values, stats } = eigsh(plane.A, { ...lowest, k: 5, tol: 1e-8, v0: vectors });
    expectSpectrum(values, plane.values.slice(0, 5), exactly);
    expect(stats.restarts).toBe(0);
  });

  it.each([method, 'krylov-schur', 'arpack'])('do not hide a direction that they lack from %s', (chosen) => {
    const options = { which: 'SA', method: chosen, k: 3, tol: 1e-8, v0: columns([0, 2, 3, 3, 4]) };
    expectSpectrum(eigsh(plane.A, options).values, plane.values.slice(0, 3), exactly);
  });

  it('serve eigs, whose vectors are complex, and svds', () => {
    const largest = plane.values.toReversed().slice(0, 3);
    const near = { absolute: 1e-12, ordered: true };
    expectSpectrum(eigs(plane.A, { k: 3, v0: eigs(plane.A, { k: 3 }).vectors }).values, largest, near);
    expectSpectrum(svds(plane.A, { k: 3, v0: svds(plane.A, { k: 3 }).V }).values, largest, near);
  });
});

describe('the interface', () => {
  it.each([1e-150, 1e150])('works at a scale of %d', (factor) => {
    const { values } = eigsh(timesScalar(plane.A, factor), { ...lowest, k: 2 });
    expectSpectrum(
      values.map((value) => value / factor),
      plane.values.slice(0, 2),
      exactly,
    );
  });

  it('reports progress, and stops at maxRestarts', async () => {
    const seen = [];
    const error = await failure(() =>
      eigsh(plane.A, { ...lowest, maxRestarts: 3, onProgress: (now) => seen.push(now) }),
    );
    expect(error).toEqual(coded('ERR_NO_CONVERGENCE', /found 0 of 6 values in 3 restarts/));
    expect(seen.map(({ restarts }) => restarts)).toEqual([0, 1, 2, 3]);
    expect(seen[3].values[0]).toBeCloseTo(plane.values[0], 3);
  });

  const invalid = 'ERR_INVALID_ARGUMENT';
  const { A } = plane;
  const n = A.rows;
  it.each([
    [A, { method }, invalid, /which.*LOBPCG/],
    [A, { method, sigma: 1 }, invalid, /values below the wanted ones/],
    [timesScalar(A, -1), { method, which: 'SM' }, invalid, /values below the wanted ones/],
    [A, { ...lowest, ncv: 20 }, invalid, /ncv/],
    [A, { method, sigma: 0, solve() {} }, invalid, /solve/],
    [A, { method, sigma: 0, B: A, mode: 'buckling' }, invalid, /mode/],
    [A, { which: 'SA', method: 'arpack', preconditioner: 'jacobi' }, invalid, /method.*preconditioner/],
    [A, { ...lowest, preconditioner: 'ilu' }, invalid, /preconditioner/],
    [asOperator(A), { ...lowest, preconditioner: 'jacobi' }, invalid, /as a matrix/],
    [Matrix.from(A), { ...lowest, preconditioner: 'multigrid' }, invalid, /sparse or band/],
    [A, { ...lowest, B: diagonalOf(n, (i) => i % 2) }, 'ERR_NOT_POSITIVE_DEFINITE', /singular/],
    [A, { ...lowest, B: asOperator(diagonalOf(n, (i) => (i % 2) - 0.5)) }, 'ERR_NOT_POSITIVE_DEFINITE', /B must/],
    [A, { v0: new Matrix({ rows: 3, cols: 2 }) }, 'ERR_SHAPE', /v0/],
    [A, { v0: new Matrix({ rows: n, cols: 2 }) }, invalid, /v0.*not zero/],
  ])('refuses by name what it cannot honour: %#', (input, options, code, message) => {
    expect(() => eigsh(input, options)).toThrow(coded(code, message));
  });
});
