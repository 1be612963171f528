import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import * as blocking from 'eigenpack';
import { ComplexVector, Matrix, SparseMatrix } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { grid, storages } from '../operators/support.js';
import { watchHeldBytes } from '../support/held.js';
import { failure } from '../support/runners.js';

const n = 50;
const laplacian = SparseMatrix.diagonals(n, { [-1]: -1, 0: 2, 1: -1 });
const ones = (length = n) => new Float64Array(length).fill(1);
/** The solution of `laplacian` x = 1. */
const parabola = Array.from({ length: n }, (_, i) => ((i + 1) * (n - i)) / 2);

function expectClose(actual, expected) {
  expect(actual.length).toBe(expected.length);
  for (const [i, value] of expected.entries()) expect(actual[i]).toBeCloseTo(value, 10);
}

describe.each([
  ['blocking', blocking],
  ['promised', promised],
])('%s', (_, library) => {
  async function factorize(A, options) {
    const f = await library.factorize(A, options);
    onTestFinished(() => f.close());
    return f;
  }

  it.each(Object.entries(storages))(
    'solves with a %s matrix, and returns the kind that it is given',
    async (_, store) => {
      const f = await factorize(store(laplacian));
      expect(f).toMatchObject({ n, dtype: 'float64', sigma: 0, kind: 'cholesky' });
      const b = ones();
      const x = await f.solve(b);
      expect(x).toBeInstanceOf(Float64Array);
      expectClose(x, parabola);
      expect(b).toEqual(ones());
      expectClose(await f.solve([...b]), parabola);

      const z = await f.solve(ComplexVector.from(Array(n).fill({ re: 1, im: -2 })));
      expect(z).toBeInstanceOf(ComplexVector);
      expectClose(
        z.data,
        parabola.flatMap((value) => [value, -2 * value]),
      );

      const X = await f.solve(Matrix.from(laplacian));
      expect(X).toBeInstanceOf(Matrix);
      expectClose(X.data, Matrix.from(SparseMatrix.identity(n)).data);
      expect(await f.solve(new Matrix({ rows: n, cols: 0 }))).toMatchObject({ rows: n, cols: 0 });
    },
  );

  it('counts the eigenvalues of a pencil below sigma', async () => {
    const B = SparseMatrix.diagonals(n, { [-1]: 1, 0: 4, 1: 1 });
    const cosines = Array.from({ length: n }, (_, k) => Math.cos(((k + 1) * Math.PI) / (n + 1)));
    const negative = cosines.filter((c) => (1 - c) / (2 + c) < 0.3).length;
    const f = await factorize(laplacian, { B, sigma: 0.3 });
    expect([f.kind, f.inertia]).toEqual(['ldl', { negative, zero: 0, positive: n - negative }]);
  });

  it('counts an eigenvalue within rounding of sigma as zero', async () => {
    const f = await factorize(laplacian, { sigma: 2 - 2 * Math.cos((3 * Math.PI) / (n + 1)) + 2e-15 });
    expect(f.inertia).toEqual({ negative: 2, zero: 1, positive: n - 3 });
  });

  it('does not call a semidefinite matrix definite when its pivots are positive', async () => {
    const f = await factorize([
      [1, -1],
      [-1, 1 + 2 ** -51],
    ]);
    expect([f.kind, f.inertia]).toEqual(['ldl', { negative: 0, zero: 1, positive: 1 }]);
  });

  it('names redundant constraints when a pencil is singular', async () => {
    const A = [
      [2, 1, 1],
      [1, 0, 0],
      [1, 0, 0],
    ];
    const B = SparseMatrix.diagonals(3, { 0: [1, 0, 0] });
    expect((await failure(() => library.factorize(A, { B, sigma: 1 }))).message).toMatch(/every sigma.*redundant/);
  });

  it.each([2, 3, n])('solves an unsymmetric tridiagonal system of order %i that needs interchanges', async (order) => {
    const diagonal = Array.from({ length: order }, (_, i) => (i % 3 === 2 ? 4 : 0.125));
    const A = SparseMatrix.diagonals(order, { [-1]: 1, 0: diagonal, 1: -1 });
    const x = diagonal.map((_, i) => i + 1);
    const b = x.map((value, i) => (x[i - 1] ?? 0) + diagonal[i] * value - (x[i + 1] ?? 0));
    expectClose(await (await factorize(A)).solve(Float64Array.from(b)), x);
    const f = await factorize(A, { sigma: { re: 0, im: 0.25 } });
    const solution = await f.solve(Float64Array.from(b.flatMap((value, i) => [value, -0.25 * x[i]])));
    expectClose(
      solution,
      x.flatMap((value) => [value, 0]),
    );
  });

  it('takes a complex shift, and then real or interleaved arrays', async () => {
    const A = [
      [1, 2],
      [0, 1],
    ];
    const f = await factorize(A, { sigma: { re: 1, im: 1 } });
    expect(f).toMatchObject({ dtype: 'complex128', kind: 'lu', inertia: undefined, sigma: { re: 1, im: 1 } });
    expectClose((await f.solve(ones(2))).data, [2, 1, 0, 1]);
    expectClose(await f.solve(Float64Array.of(1, 0, 1, 0)), [2, 1, 0, 1]);
    expectClose((await f.solve([[1], [1]])).data, [2, 1, 0, 1]);
  });

  it.each([
    ['ERR_SINGULAR', SparseMatrix.diagonals(3, { 0: [1, 2, 3] }), { sigma: 2 }],
    ['ERR_SINGULAR', Array(2).fill([1, 2]), {}],
    ['ERR_SHAPE', [[1, 2]], {}],
    ['ERR_SHAPE', laplacian, { B: [[1]] }],
    ['ERR_NOT_FINITE', [[NaN]], {}],
    ['ERR_NOT_FINITE', [[1]], { sigma: Infinity }],
    ['ERR_INVALID_ARGUMENT', [[1]], { shift: 1 }],
    ['ERR_INVALID_ARGUMENT', { n: 1, apply: () => {} }, {}],
  ])('refuses a matrix with %s, and holds nothing', async (code, A, options) => {
    const held = watchHeldBytes();
    expect((await failure(() => library.factorize(A, options))).code).toBe(code);
    expect(held()).toBe(0);
  });

  it.each([
    ['ERR_SHAPE', ones(n + 1)],
    ['ERR_SHAPE', new ComplexVector(2)],
    ['ERR_SHAPE', [[1]]],
    ['ERR_NOT_FINITE', ones().fill(NaN)],
    ['ERR_NOT_FINITE', ones().fill(1e308)],
    ['ERR_INVALID_ARGUMENT', 'b'],
  ])('refuses a right-hand side with %s, and goes on working', async (code, b) => {
    const f = await factorize(laplacian);
    expect((await failure(() => f.solve(b))).code).toBe(code);
    expectClose(await f.solve(ones()), parabola);
  });

  it('frees its factors when it is closed or disposed of', async () => {
    const held = watchHeldBytes();
    const f = await factorize(laplacian);
    expect(held()).toBe(f.bytes);
    f[Symbol.dispose]();
    f.close();
    expect(held()).toBe(0);
    expect((await failure(() => f.solve(ones()))).code).toBe('ERR_INVALID_STATE');
  });
});

it('finishes the solves that are running when it is closed', async () => {
  const [held, A] = [watchHeldBytes(), grid(80)];
  using reference = blocking.factorize(A);
  const f = await promised.factorize(A);
  const sides = Array.from({ length: 12 }, (_, k) => ones(6400).map((_, i) => Math.sin(i * (k + 1))));
  const running = sides.map((b) => f.solve(b));
  f.close();
  expect(await Promise.all(running)).toEqual(sides.map((b) => reference.solve(b)));
  expect(held()).toBe(reference.bytes);
});

it('outlives an aborted solve', async () => {
  using f = await promised.factorize(laplacian);
  const controller = new AbortController();
  const running = f.solve(Matrix.from(laplacian), { signal: controller.signal });
  controller.abort();
  expect((await failure(() => running)).name).toBe('AbortError');
  expectClose(await f.solve(ones()), parabola);
});

it('frees its factors when it is collected', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const held = watchHeldBytes();
  blocking.factorize(laplacian);
  expect(held()).toBeGreaterThan(0);
  for (let turn = 0; turn < 100 && held() > 0; turn++) {
    collect();
    await setTimeout(1);
  }
  expect(held()).toBe(0);
});

it.each([1e-9, 1e-12])('factors a saddle point with redundant constraints that is regularized by %d', (tau) => {
  const indices = [...ones(60).keys()];
  const entry = (i, j) => (i === j ? (i < 40 ? -tau : tau) : Number(i < 40 !== j < 40));
  const factors = blocking.factorize(SparseMatrix.from(indices.map((i) => indices.map((j) => entry(i, j)))));
  expect(factors.inertia).toEqual({ negative: 40, zero: 0, positive: 20 });
  // The right-hand side is a null vector of the constraints.
  const x = factors.solve(Float64Array.from(indices, (i) => (i < 2 ? tau * (-1) ** i : 0)));
  expect(x[0]).toBeCloseTo(-1, 2);
  factors.close();
});
