// These go by the order in which calls end. The times are in the benchmark.
import { BandMatrix, configure, eig, eigh, eighTridiagonal, eigs, Matrix, qz, SparseMatrix } from 'eigenpack/promises';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { longTridiagonal } from '../support/calls.js';
import { randomMatrix } from '../support/random.js';
import { failure } from '../support/runners.js';

const random = (n, dtype = 'float64') => randomMatrix(n, n, dtype, n);
const sleep = (ms) => new Promise((resume) => setTimeout(resume, ms));
const defaults = configure();
beforeEach(() => configure({ threads: 1 }));
afterEach(() => configure(defaults));

test('a small call passes larger ones, running or queued', async () => {
  const controller = new AbortController();
  const twoLong = (n) =>
    [1, 2].map(() => failure(() => eighTridiagonal(...longTridiagonal(n, { signal: controller.signal }))));
  const large = twoLong(200_000);
  await Promise.all([200, 200, 200].map((n) => eig(random(n))));
  await eigs(SparseMatrix.diagonals(100, { 0: Array.from({ length: 100 }, (_, i) => i * i) }), { k: 1 });
  const middling = twoLong(25_000);
  await eig(random(2));
  controller.abort();
  expect((await Promise.all([...large, ...middling])).map(({ name }) => name)).toEqual(Array(4).fill('AbortError'));
});

test('a large call is not starved by a stream of small ones', async () => {
  let finished = false;
  const stream = async (A) => {
    while (!finished) await eig(A);
  };
  const streams = [2, 2, 2, 60, 60, 60].map((n) => stream(random(n)));
  const { values } = await eig(random(300));
  finished = true;
  await Promise.all(streams);
  expect(values.length).toBe(300);
});

const band = () => BandMatrix.from(SparseMatrix.diagonals(40_000, { [-9]: 1, [-1]: 1, 0: 2, 1: 1, 9: 1 }));

// Each would take a minute or so, and each spends it in a different part of LAPACK.
test.each([
  ['a reduction', (options) => eig(random(2500, 'complex128'), options)],
  ['the QZ algorithm', (options) => qz(random(1000, 'complex128'), random(1000, 'complex128'), options)],
  ['the tridiagonal QR algorithm', (options) => eighTridiagonal(...longTridiagonal(200_000, options))],
  ['a band reduction', (options) => eigh(band(), { vectors: false, ...options })],
])('an abort in %s frees the thread', async (_, solve) => {
  const [controller, next] = [new AbortController(), random(730)];
  const aborted = failure(() => solve({ signal: controller.signal }));
  await sleep(200);
  controller.abort();
  expect((await aborted).name).toBe('AbortError');
  // A call of the same class has no express thread, and this one fails as soon as it runs.
  const before = process.cpuUsage();
  expect((await failure(() => eigh(next))).code).toBe('ERR_NOT_HERMITIAN');
  expect(process.cpuUsage(before).user / 1e6).toBeLessThan(5);
});

// B is factored in panels, between which an abort is seen. min(i, j) is the inverse of a second difference.
test.each(['float64', 'complex128'])('a dense %s B of several panels is factored rightly', async (dtype) => {
  const n = 530;
  const turn = dtype === 'complex128' ? 0.3 : 0;
  const entry = (size, angle) => (turn ? { re: size * Math.cos(angle), im: size * Math.sin(angle) } : size);
  const rows = Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => entry(Math.min(i, j) + 1, turn * (i - j))),
  );
  const [A, B] = [Matrix.from(SparseMatrix.identity(n)), Matrix.from(rows)];
  const { values } = await eigh(A, { B, vectors: false });
  for (const [j, value] of values.entries())
    expect(value).toBeCloseTo(4 * Math.sin(((2 * j + 1) * Math.PI) / (4 * n + 2)) ** 2, 9);
  B.data[B.data.length - (turn ? 2 : 1)] -= 2;
  expect((await failure(() => eigh(A, { B }))).code).toBe('ERR_NOT_POSITIVE_DEFINITE');
});
