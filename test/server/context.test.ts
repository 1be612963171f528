import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setTimeout } from 'node:timers/promises';
import * as blocking from 'eigenpack';
import { dgetrf } from 'eigenpack/lapacke/promises';
import {
  configure,
  eig,
  eigh,
  eighTridiagonal,
  eigs,
  eigsh,
  nonlinearEigs,
  roots,
  SparseMatrix,
  schur,
} from 'eigenpack/promises';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { asOperator, calls, longTridiagonal } from '../support/calls.js';
import { runNode } from '../support/process.js';
import { randomMatrix } from '../support/random.js';
import { failure } from '../support/runners.js';

const diagonal = (n) => SparseMatrix.diagonals(n, { 0: Array.from({ length: n }, (_, i) => 1 / (i + 1)) });
const defaults = configure();
afterEach(() => configure(defaults));

test.each([
  ['an operator', (see) => eigsh({ n: 300, dtype: 'float64', apply: (x, y) => see(diagonal(300).apply(x, y)) })],
  ['onProgress', (see) => eigs(diagonal(300), { k: 2, onProgress: see })],
  ['select', (see) => schur(randomMatrix(40, 40, 'float64', 1), { select: async () => see(true) })],
  [
    'a nonlinear function',
    (see) => {
      const terms = [
        { matrix: diagonal(5), f: () => see(1) },
        { matrix: SparseMatrix.identity(5), f: ({ re, im }) => see({ re: -re, im: -im }) },
      ];
      return nonlinearEigs(terms, { region: { center: 1, radius: 0.2 } });
    },
  ],
])("%s runs in its own call's context, also after waiting for memory", async (_, solve) => {
  configure({ maxTotalBytes: 2e6 });
  const storage = new AsyncLocalStorage();
  onTestFinished(() => storage.disable());
  const request = async (name) => {
    const seen = new Set();
    await solve((value) => seen.add(storage.getStore()) && value);
    return [...seen].join() === String(name);
  };
  const names = Array.from({ length: 12 }, (_, i) => i);
  expect(await Promise.all(names.map((name) => storage.run(name, request, name)))).not.toContain(false);
});

test("the first request's store is collected, even if that request loaded the package", async () => {
  const source = `
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const store = new WeakRef({});
    storage.run(store.deref(), () => void require('eigenpack/promises').eigvals([[1]]));
    process.once('beforeExit', () => setTimeout(() => { gc(); console.log(String(store.deref())); }));`;
  expect((await runNode(['--expose-gc', '-e', source])).stdout).toBe('undefined\n');
});

function listen() {
  const events = [];
  const listener = (event) => events.push(event);
  subscribe('eigenpack:solve', listener);
  onTestFinished(() => void unsubscribe('eigenpack:solve', listener));
  return events;
}

test('each call is published once, with its order and outcome', async () => {
  const events = listen();
  blocking.eigvals([[2]]);
  await eigsh(asOperator(diagonal(200)), { k: 1 });
  await roots([1, 2, 3, 4]);
  const error = await failure(() => eig([[1, 2]]));
  await failure(() => eig([[1]], { signal: AbortSignal.abort() }));
  expect(events.map(({ solver, order, outcome }) => [solver, order, outcome])).toEqual([
    ['eigvals', 1, 'ok'],
    ['eigsh', 200, 'ok'],
    ['roots', 3, 'ok'],
    ['eig', 1, 'ERR_SHAPE'],
    ['eig', 1, 'ABORT_ERR'],
  ]);
  expect(events[3].error).toBe(error);
});

test.each(calls)('%s is published under its own name', (_, name, make) => {
  const args = make();
  const events = listen();
  blocking[name](...args);
  expect(events).toMatchObject([{ solver: name, outcome: 'ok' }]);
  expect(events[0].order).toBeGreaterThan(1);
});

test('a kept factorization and a raw routine publish their order', async () => {
  using factors = blocking.factorize(diagonal(50));
  const events = listen();
  factors.solve(new Float64Array(50));
  await dgetrf('col-major', 2, 2, Float64Array.of(2, 1, 1, 3), 2, new Int32Array(2));
  expect(events).toMatchObject([
    { solver: 'factorize.solve', order: 50 },
    { solver: 'dgetrf', order: 2 },
  ]);
});

test('the published bytes include factors that the call has freed', async () => {
  const A = SparseMatrix.diagonals(4096, { [-256]: -1, [-16]: -1, [-1]: -1, 0: 6, 1: -1, 16: -1, 256: -1 });
  using factors = blocking.factorize(A);
  const events = listen();
  await eigsh(A, { k: 1, sigma: 0 });
  blocking.eigsh(A, { k: 1, sigma: 0 });
  expect(events.map(({ bytes }) => bytes > factors.bytes)).toEqual([true, true]);
});

test('time behind another solve is published as queued', async () => {
  configure({ threads: 1 });
  const [events, controller, A] = [listen(), new AbortController(), randomMatrix(730, 730, 'float64', 1)];
  const ahead = failure(() => eighTridiagonal(...longTridiagonal(200_000, { signal: controller.signal })));
  const called = performance.now();
  // A call of the same class has no express thread, and this one fails as soon as it runs.
  const behind = failure(() => eigh(A));
  const submitted = performance.now();
  await setTimeout(50);
  const waited = performance.now() - submitted;
  controller.abort();
  await Promise.all([ahead, behind]);
  const { outcome, queuedMs, runMs } = events[1];
  expect(outcome).toBe('ERR_NOT_HERMITIAN');
  expect(queuedMs).toBeGreaterThan(waited);
  expect(runMs).toBeGreaterThan(0);
  expect(queuedMs + runMs).toBeLessThan(performance.now() - called);
});

test('the published bytes of a dense solve include its work', async () => {
  const [events, A] = [listen(), randomMatrix(150, 150, 'float64', 1)];
  await eig(A);
  expect(events[0].bytes).toBeGreaterThan(3 * A.data.byteLength);
});
