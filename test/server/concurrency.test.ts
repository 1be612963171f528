import { stat } from 'node:fs/promises';
import * as blocking from 'eigenpack';
import { configure, eig, eigs, eigvals, SparseMatrix } from 'eigenpack/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { asOperator } from '../support/calls.js';
import { coded } from '../support/errors.js';
import { randomMatrix } from '../support/random.js';
import { failure, standStill } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';

const n = 400;
/** Triangular, with eigenvalues top, top/2, top/3, … */
const problem = (top) => SparseMatrix.diagonals(n, { 0: Array.from({ length: n }, (_, i) => top / (i + 1)), 1: 0.001 });
const expectTop = ({ values }, top) =>
  expectSpectrum(values, [top, top / 2, top / 3], { relative: 1e-9, ordered: true });

/** A solve that runs until it is aborted: the wanted values of this matrix are far too close to converge soon. */
const endless = (signal, options) =>
  eigs(SparseMatrix.diagonals(100_000, { [-1]: -1, 0: 2, 1: -1 }), {
    k: 2,
    ncv: 6,
    maxRestarts: 1e9,
    signal,
    ...options,
  });

const defaults = configure();
afterEach(() => configure(defaults));

describe.each(['arpack', 'krylov-schur'])('%s', (method) => {
  test('64 solves in flight give the serial answers', async () => {
    const inputs = Array.from({ length: 64 }, (_, i) => (i % 2 ? problem(i + 1) : asOperator(problem(i + 1))));
    const results = await Promise.all(inputs.map((A) => eigs(A, { k: 3, method })));
    for (const [i, result] of results.entries()) {
      expectTop(result, i + 1);
      expect(result).toEqual(blocking.eigs(inputs[i], { k: 3, method }));
    }
  });

  test("a solve runs inside another's operator, even on one thread", async () => {
    configure({ threads: 1 });
    const A = problem(1);
    const scaled = (x, y, { values }) =>
      A.apply(
        x.map((entry) => entry * values.get(0).re),
        y,
      );
    const inner = [problem(5), { k: 1, method }];
    const operator = (apply) => ({ n, dtype: 'float64', apply });
    expectTop(
      blocking.eigs(
        operator((x, y) => scaled(x, y, blocking.eigs(...inner))),
        { k: 3, method },
      ),
      5,
    );
    expectTop(
      await eigs(
        operator(async (x, y) => scaled(x, y, await eigs(...inner))),
        { k: 3, method },
      ),
      5,
    );
  });

  test("an operator's views cannot be taken from under the solver", async () => {
    const A = problem(1);
    const kept = [];
    const apply = (x, y) => {
      A.apply(x, y);
      kept.push(x, y);
      expect(() => structuredClone(y, { transfer: [y.buffer] })).toThrow();
    };
    const result = await eigs({ n, dtype: 'float64', apply }, { k: 3, method });
    for (const view of kept) view.fill(Number.NaN);
    expectTop(result, 1);
    expectTop(await eigs(A, { k: 3, method }), 1);
  });

  test('an aborted iteration frees its thread', async () => {
    configure({ threads: 1 });
    expect((await failure(() => endless(AbortSignal.timeout(100), { method }))).name).toBe('AbortError');
    expect((await eigvals([[3]])).get(0).re).toBe(3);
  });
});

test('files are served while solves fill the pool', async () => {
  const controller = new AbortController();
  const solves = Array.from({ length: 8 }, () => failure(() => endless(controller.signal)));
  await new Promise((resume) => setTimeout(resume, 50));
  expect((await stat(__filename)).isFile()).toBe(true);
  controller.abort();
  expect((await Promise.all(solves)).map(({ name }) => name)).toEqual(Array(8).fill('AbortError'));
});

test('a running LAPACK call and a queued one both reject before the event loop turns', async () => {
  configure({ threads: 1 });
  const controller = new AbortController();
  const A = randomMatrix(500, 500, 'float64', 1);
  const names = [];
  for (const _ of [1, 2]) eig(A, { signal: controller.signal }).catch(({ name }) => names.push(name));
  standStill(20);
  controller.abort();
  await new Promise(setImmediate);
  expect(names).toEqual(['AbortError', 'AbortError']);
});

test('a full queue refuses new calls, and finishes those that it took', async () => {
  configure({ threads: 1, maxQueue: 2 });
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map((top) => eigs(problem(top), { k: 3 })));
  for (const top of [1, 2, 3]) expectTop(outcomes[top - 1].value, top);
  expect(outcomes[3].reason).toEqual(coded('ERR_QUEUE_FULL', /maxQueue is 2/));
  expectTop(await eigs(problem(4), { k: 3 }), 4);
});

test("work beyond LAPACK's 32-bit sizes is refused, whatever maxBytes allows", () => {
  configure({ maxBytes: 2 ** 50 });
  for (const solve of [blocking.eig, blocking.eigh, blocking.schur]) {
    expect(() => solve(SparseMatrix.identity(50_000))).toThrow(coded('ERR_TOO_LARGE', /2147483647/));
  }
});
