import { setTimeout as sleep } from 'node:timers/promises';
import * as blocking from 'eigenpack';
import { configure, eig, eigs, eigsh, SparseMatrix } from 'eigenpack/promises';
import { afterEach, expect, test } from 'vitest';
import { ensureBytes, holdInput } from '../../src/runtime/memory.js';
import { claimedBytes } from '../../src/runtime/room.js';
import { blocking as blockingForm, promised } from '../../src/runtime/runners.js';
import { callUser, pause } from '../../src/runtime/task.js';
import { coded } from '../support/errors.js';
import { runScript } from '../support/process.js';
import { randomMatrix } from '../support/random.js';
import { failure, standStill } from '../support/runners.js';

const MB = 1e6;
const defaults = configure();
afterEach(() => {
  configure(defaults);
  expect(claimedBytes.now()).toBe(0);
});

/** A solver that only asks for memory: once for each of `needs`, after each of which it calls `work`. */
function* asking(input, needs, work, _options) {
  holdInput(input * MB, 'A copy');
  for (const need of needs) {
    ensureBytes(need * MB, 'The work');
    yield* pause();
    yield* callUser('work', work);
  }
}
const ask = promised(asking);
const turn = () => new Promise(setImmediate);

test('calls wait for room, oldest first, and stay within the limit', async () => {
  configure({ maxTotalBytes: 100 * MB });
  const [order, peaks] = [[], []];
  const work = (i) => () => order.push(i) && peaks.push(claimedBytes.now());
  await Promise.all(Array.from({ length: 30 }, (_, i) => ask(2, [30], work(i))));
  expect(order).toEqual(order.toSorted((a, b) => a - b));
  expect(Math.max(...peaks)).toBeLessThanOrEqual(100 * MB);
});

test('input that cannot be held is refused, and leaves those who wait room to run', async () => {
  configure({ maxTotalBytes: 100 * MB });
  const peaks = [];
  const calls = Array.from({ length: 10 }, () => ask(10, [40], () => peaks.push(claimedBytes.now())));
  const outcomes = await Promise.allSettled(calls);
  expect(outcomes.map(({ status }) => status[0]).join('')).toBe('fffffffrrr');
  expect(outcomes[9].reason).toEqual(coded('ERR_QUEUE_FULL', /maxTotalBytes is 100 MB/));
  expect(Math.max(...peaks)).toBeLessThanOrEqual(100 * MB);
});

test('a call that could never fit is too large', async () => {
  configure({ maxTotalBytes: MB });
  const A = randomMatrix(300, 300, 'float64', 1);
  expect(() => blocking.eig(A)).toThrow(coded('ERR_TOO_LARGE', /maxTotalBytes/));
  await expect(eig(A)).rejects.toEqual(coded('ERR_TOO_LARGE', /maxTotalBytes/));
});

test('a small call overtakes, and a waiting one can be aborted', async () => {
  configure({ maxTotalBytes: 100 * MB });
  const [controller, log] = [new AbortController(), []];
  const options = { signal: controller.signal };
  const large = [1, 2].map((i) => failure(() => ask(1, [60], () => new Promise(() => log.push(i)), options)));
  await turn();
  await ask(0.1, [1], () => log.push('small'));
  controller.abort();
  expect((await Promise.all(large)).map(({ name }) => name)).toEqual(['AbortError', 'AbortError']);
  expect(log).toEqual([1, 'small']);
});

test('calls that all need more than they first said take turns', async () => {
  configure({ maxTotalBytes: 100 * MB });
  let steps = 0;
  await Promise.all([1, 2, 3, 4].map(() => ask(1, [20, 90], () => steps++)));
  expect(steps).toBe(8);
});

test.each([
  ['at once', (inner) => inner()],
  ['after an await', (inner) => turn().then(inner)],
  ['blocking', (_, note) => blockingForm(asking)(1, [70], note)],
])('a nested call made %s goes before those that wait for its caller', async (_, nest) => {
  configure({ maxTotalBytes: 100 * MB });
  const log = [];
  const outer = (i) => {
    const note = () => log.push(`inner ${i}`);
    return ask(1, [70], () => log.push(`outer ${i}`) && nest(() => ask(1, [70], note), note));
  };
  await Promise.all([outer(1), outer(2)]);
  expect(log).toEqual(['outer 1', 'inner 1', 'outer 2', 'inner 2']);
});

test('a callback that waits for an unrelated call does not wait for ever', async () => {
  configure({ maxTotalBytes: 100 * MB });
  const first = ask(1, [70], () => turn().then(() => second));
  const second = ask(1, [70], () => {});
  await expect(first).resolves.toBeUndefined();
});

test('an event loop that stands still during a callback lets no call past the limit', async () => {
  configure({ maxTotalBytes: 100 * MB });
  const log = [];
  const slow = async () => {
    standStill(1100);
    await sleep(10);
    log.push('first');
  };
  await Promise.all([ask(1, [70], slow), ask(1, [70], () => log.push('second'))]);
  expect(log).toEqual(['first', 'second']);
});

test('real solves give the same answers when memory is short', async () => {
  const grid = SparseMatrix.diagonals(3600, { [-60]: -1, [-1]: -1, 0: 4, 1: -1, 60: -1 });
  const dense = randomMatrix(120, 120, 'float64', 1);
  const solves = [() => eigsh(grid, { k: 2, sigma: 0 }), () => eigs(grid, { k: 1, sigma: 1 }), () => eig(dense)];
  const expected = await Promise.all(solves.map((solve) => solve()));
  configure({ maxTotalBytes: 12 * MB });
  expect(await Promise.all([...solves, ...solves].map((solve) => solve()))).toEqual([...expected, ...expected]);
});

test('the limit is shared with workers, and a terminated one gives its part back', async () => {
  const prelude = `
    const { parentPort, Worker } = require('node:worker_threads');
    const api = require('eigenpack/promises');
    const solve = (apply) => api.eigs({ n: 20000, dtype: 'float64', apply }, { k: 1 });`;
  const worker = `${prelude} solve(() => { parentPort.postMessage(0); for (;;); })`;
  const source = `${prelude}
    require('node:diagnostics_channel').subscribe('eigenpack:solve', function measure({ bytes }) {
      require('node:diagnostics_channel').unsubscribe('eigenpack:solve', measure);
      api.configure({ maxTotalBytes: Math.ceil(1.5 * bytes) });
      const worker = new Worker(${JSON.stringify(worker)}, { eval: true });
      worker.once('message', () => {
        let ended = false;
        solve(() => { throw new Error(ended ? 'waited' : 'did not wait'); }).catch(({ cause }) => console.log(cause.message));
        setTimeout(() => { ended = true; worker.terminate(); }, 30);
      });
    });
    solve(() => { throw new Error(); }).catch(() => {});`;
  expect(await runScript(source)).toEqual({ status: 0, stdout: 'waited\n', stderr: '' });
});
