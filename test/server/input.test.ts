// Input that has crossed a thread or a network, and input that is handed over.
import * as blocking from 'eigenpack';
import { BandMatrix, ComplexVector, Matrix, SparseMatrix } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { coded } from '../support/errors.js';
import { watchHeldBytes } from '../support/held.js';
import { randomMatrix } from '../support/random.js';
import { failure } from '../support/runners.js';

const json = (value) => JSON.parse(JSON.stringify(value));
const defaults = blocking.configure();
afterEach(() => blocking.configure(defaults));

describe.each([
  ['structuredClone', structuredClone],
  ['JSON', json],
  ['both', (value) => json(structuredClone(value))],
])('after %s', (_, pass) => {
  test.each(['float64', 'complex128'])('a %s matrix of each class goes back into each class', (dtype) => {
    const A = randomMatrix(4, 4, dtype, 1);
    const [sparse, band] = [SparseMatrix.from(A), BandMatrix.from(A)];
    for (const given of [A, sparse, band]) {
      expect([Matrix, SparseMatrix, BandMatrix].map((Class) => Class.from(pass(given)))).toEqual([A, sparse, band]);
    }
    expect([new Matrix(pass(A)), SparseMatrix.fromCSR(pass(sparse)), new BandMatrix(pass(band))]).toEqual([
      A,
      sparse,
      band,
    ]);
  });

  test('a band is still solved as a band', () => {
    const band = BandMatrix.from(SparseMatrix.diagonals(2000, { [-1]: -1, 0: 2, 1: -1 }));
    blocking.configure({ maxBytes: 2e6 });
    const [lowest] = blocking.eigh(pass(band), { index: [0, 0] }).values;
    expect(lowest).toBeCloseTo(2 - 2 * Math.cos(Math.PI / 2001), 14);
  });

  test('values are accepted as lists', () => {
    const { values } = blocking.eig(randomMatrix(4, 4, 'float64', 1));
    expect(ComplexVector.from(pass(values))).toEqual(values);
    expect(blocking.roots(pass(values))).toEqual(blocking.roots(values));
    expect(blocking.spectrumSvg(pass(values))).toEqual(blocking.spectrumSvg(values));
    expect(SparseMatrix.diagonals(4, { 0: pass(values) })).toEqual(SparseMatrix.diagonals(4, { 0: values }));
  });
});

test('infinite values survive JSON, and a solver still refuses them', () => {
  const values = ComplexVector.from([Infinity, { re: Number.NaN, im: -Infinity }]);
  expect(ComplexVector.from(json(values))).toEqual(values);
  const A = Matrix.from([[-Infinity]]);
  expect(Matrix.from(json(A))).toEqual(A);
  expect(() => blocking.eig(json(A))).toThrow(coded('ERR_NOT_FINITE', /A\[0\]\[0\]/));
});

test("a damaged record is refused, and another library's is not taken for ours", () => {
  const sparse = structuredClone(SparseMatrix.identity(300));
  sparse.indices[7] = 300;
  expect(() => blocking.eigs(sparse)).toThrow(coded('ERR_INVALID_ARGUMENT', /indices\[7\]/));
  expect(() => blocking.eig({ rows: 2, cols: 2, dtype: 'float64', data: [1, 2, 3] })).toThrow(coded('ERR_SHAPE'));
  expect(() => blocking.eig({ rows: 1, cols: 1, dtype: 'float64', data: undefined })).toThrow(
    coded('ERR_INVALID_ARGUMENT'),
  );
  expect(() => blocking.eig({ rows: 1, cols: 1, data: [1] })).toThrow(coded('ERR_INVALID_ARGUMENT'));
});

const dense = (seed = 1) => randomMatrix(100, 100, 'float64', seed);
const n = 9000;
const sparse = (off = 1e-3) =>
  SparseMatrix.diagonals(n, { [-1]: off, 0: Array.from({ length: n }, (_, i) => 2 / (i + 1)), 1: off });

test.each([0, 8191, 8192, 3 * n - 3])('the native copy finds a fault at entry %d', (p) => {
  const [unordered, infinite] = [sparse(), sparse()];
  unordered.indices[p] = unordered.indices[unordered.indptr.includes(p) ? p + 1 : p - 1];
  infinite.values[p] = Infinity;
  expect(() => blocking.eigs(unordered)).toThrow(coded('ERR_INVALID_ARGUMENT', /indices/));
  expect(() => blocking.eigs(infinite)).toThrow(coded('ERR_NOT_FINITE'));
});

describe.each([
  ['blocking', blocking],
  ['promised', promised],
])('transfer, %s', (_, api) => {
  test.each([
    ['eig', () => [dense(), { B: dense(2) }]],
    ['schur', () => [structuredClone(dense()), {}]],
    ['eigs', () => [dense(), { k: 2, method: 'krylov-schur' }]],
    ['eigsh', () => [sparse(), { k: 2, B: SparseMatrix.identity(n), v0: new Float64Array(n).fill(1) }]],
    ['svd', () => [dense(), {}]],
    ['svds', () => [sparse(), { k: 1 }]],
  ])('%s takes the arrays at once, and gives the same result', async (name, make) => {
    const [[A, options], held] = [make(), watchHeldBytes()];
    const pending = api[name](A, { ...options, transfer: true });
    for (const matrix of [A, options.B ?? A]) expect((matrix.data ?? matrix.values).length).toBe(0);
    options.v0?.fill(Number.NaN);
    expect(await pending).toEqual(blocking[name](...make()));
    expect(held()).toBe(0);
  });

  test('one array may be both A and B', async () => {
    const [A, expected] = [dense(), blocking.eigvals(dense(), { B: dense() })];
    expect(await api.eigvals(A, { B: new Matrix(A), transfer: true })).toEqual(expected);
  });

  test('part of a larger buffer is copied', async () => {
    const both = Float64Array.of(7, ...dense().data);
    const A = new Matrix({ rows: 100, cols: 100, data: both.subarray(1) });
    expect(await api.eigvals(A, { transfer: true })).toEqual(blocking.eigvals(dense()));
    expect(A).toEqual(dense());
  });

  test('a bad entry is named', async () => {
    const [A, S] = [dense(), sparse()];
    A.data[203] = S.values[0] = Number.NaN;
    expect(await failure(() => api.eig(A, { transfer: true }))).toEqual(coded('ERR_NOT_FINITE', /A\[3\]\[2\]/));
    expect(await failure(() => api.eigs(S, { transfer: true }))).toEqual(coded('ERR_NOT_FINITE', /A\[0\]\[0\]/));
  });

  test('a call that is refused at the door takes nothing', async () => {
    const A = dense();
    await failure(() => api.eig(A, { transfer: true, vectors: 1 }));
    blocking.configure({ maxBytes: 200_000 });
    expect(await failure(() => api.eig(A, { transfer: true }))).toEqual(coded('ERR_TOO_LARGE'));
    expect(A).toEqual(dense());
  });
});

test('an abort at any stage of a transfer leaves nothing held', async () => {
  const held = watchHeldBytes();
  for (let turns = 0; turns < 6; turns++) {
    const controller = new AbortController();
    const options = { B: SparseMatrix.identity(n), which: 'SA', transfer: true, signal: controller.signal };
    // However far it gets meanwhile, it cannot finish.
    const aborted = failure(() => promised.eigsh(sparse(), { ...options, onProgress: () => new Promise(() => {}) }));
    for (let i = 0; i < turns; i++) await promised.eigvals([[1]]);
    controller.abort();
    expect((await aborted).name).toBe('AbortError');
  }
  expect(held()).toBe(0);
});
