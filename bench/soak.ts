// npm run soak [-- CALLS]: mixed calls, with failures and aborts among them. Memory, descriptors and threads must stay
// flat. A longer run spreads the same 100,000 calls of the full mix among brief ones.
//
// The script fixes glibc's trim threshold. Left to itself that rises with the largest block freed, and each thread's arena
// then keeps megabytes of free memory, by which a leak could be neither seen nor ruled out.
import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import * as blocking from 'eigenpack';
import { Arpack } from 'eigenpack/arpack';
import { dsyev } from 'eigenpack/lapack';
import * as promised from 'eigenpack/promises';

const FULL_CALLS = 100_000;
const CALLS = Number(process.argv[2] ?? FULL_CALLS);
const STAGES = 10;
const LANES = 4;
/** Over the last four fifths of the run, so a leak of 200 bytes a call is caught in 100,000 calls. */
const ALLOWED_GROWTH = 16e6;
/** Beyond `threads`, the pool may have two for small jobs, and one while another trims the heap. */
const SPARE_JOB_THREADS = 3;
/** Blocking calls are made by one thread at a time, which borrows a larger stack if its own is too small. */
const STACK_THREADS = 1;

const { Matrix, SparseMatrix } = blocking;
const n = 250;
const A = SparseMatrix.diagonals(n, { [-1]: 1e-3, 0: Array.from({ length: n }, (_, i) => 1 / (i + 1) ** 2), 1: 1e-3 });
const small = [
  [1, 2, 0],
  [-2, 1, 4],
  [0, 3, 5],
];
const operator = (apply: (x: Float64Array, y: Float64Array) => unknown): blocking.LinearOperator => ({
  n,
  dtype: 'float64',
  apply,
});

const dense = (order: number): blocking.Matrix =>
  new Matrix({ rows: order, cols: order, data: new Float64Array(order * order).map((_, p) => Math.sin(p * p)) });
const [middling, large] = [dense(91), dense(600)];
const [cloned, parsed] = [structuredClone(Matrix.from(small)), JSON.parse(JSON.stringify(SparseMatrix.from(small)))];
const request = new AsyncLocalStorage<{ index: number }>();

function abortedAtOnce(start: (signal: AbortSignal) => Promise<unknown>): Promise<unknown> {
  const controller = new AbortController();
  const pending = start(controller.signal);
  controller.abort();
  return pending;
}

function fail(): never {
  throw new Error('a failing operator');
}

type Api = typeof blocking | typeof promised;

/** A call and the code that it must fail with, if any. */
type Case = [call: (api: Api) => unknown, code?: string];

const brief: Case[] = [
  [(api) => api.eigvals(small)],
  [(api) => api.eigvals(cloned)],
  [(api) => api.roots([1, 2, 3])],
  [(api) => api.eig(small)],
  [() => dsyev('N', 'U', 1, Float64Array.of(2), 1, new Float64Array(1), new Float64Array(8), 8)],
];

const full: Case[] = [
  [(api) => api.eig(parsed)],
  [(api) => api.eigh(Matrix.from(middling), { transfer: true }), 'ERR_NOT_HERMITIAN'],
  [() => abortedAtOnce((signal) => promised.eigs(Matrix.from(middling), { transfer: true, signal })), 'ABORT_ERR'],
  [
    (api) => {
      const own = request.getStore();
      return api.schur(small, { select: () => request.getStore() === own || fail() });
    },
  ],
  [(api) => api.eig(small, { B: small, left: true })],
  [(api) => api.schur(small, { select: 'rhp' })],
  [
    (api) =>
      api.eigh([
        [2, 1],
        [1, 2],
      ]),
  ],
  [(api) => api.roots([1, 2, 3, 4, 5, 6])],
  [(api) => api.polyeig([small, small, small])],
  [(api) => api.eigs(A, { k: 2, method: 'arpack' })],
  [(api) => api.eigsh(A, { k: 1, sigma: 0.9 })],
  [
    (api) =>
      api.eigs(
        operator((x, y) => A.apply(x, y)),
        { k: 1, ncv: 8 },
      ),
  ],
  [(api) => api.rationalKrylov(A, { k: 1, shifts: [0.99] })],
  [(api) => api.parseMatrix('1 2\n3 4\n')],
  [() => dsyev('V', 'U', 2, Float64Array.of(2, 1, 1, 2), 2, new Float64Array(2), new Float64Array(8), 8)],
  [() => new Arpack().close()],
  [
    (api) =>
      api.eig([
        [1, Number.NaN],
        [0, 1],
      ]),
    'ERR_NOT_FINITE',
  ],
  [(api) => api.eigh([[1]], { B: [[-1]] }), 'ERR_NOT_POSITIVE_DEFINITE'],
  [(api) => api.eigs(operator(fail), { method: 'arpack' }), 'ERR_CALLBACK'],
  [(api) => api.eigs(A, { which: 'SR', k: 2, ncv: 5, maxRestarts: 1, tol: 1e-14 }), 'ERR_NO_CONVERGENCE'],
  [(api) => api.parseMatrix('1 2\n3\n'), 'ERR_PARSE'],
  [
    (api) => {
      const controller = new AbortController();
      return api.eigs(
        operator(() => controller.abort()),
        { signal: controller.signal },
      );
    },
    'ABORT_ERR',
  ],
  [() => abortedAtOnce((signal) => promised.eigs(A, { sigma: 0.5, signal })), 'ABORT_ERR'],
];

async function perform(index: number): Promise<void> {
  const spacing = Math.ceil(CALLS / FULL_CALLS);
  const [cases, turn] = index % spacing === 0 ? [full, index / spacing] : [brief, index];
  const [call, expected] = cases[turn % cases.length];
  let code: unknown;
  try {
    await request.run({ index }, call, Math.floor(turn / cases.length) % 2 ? promised : blocking);
  } catch (error) {
    code = (error as NodeJS.ErrnoException).code ?? error;
  }
  if (code !== expected) throw new Error(`${call} ended with ${code}, not ${expected}`);
}

/** Fills the pool and the memory with large solves, passes them with small ones, and ends them and a worker midway. */
async function overload(): Promise<void> {
  const defaults = blocking.configure();
  const source = `const { eig } = require(${JSON.stringify(require.resolve('eigenpack'))});
    const { parentPort, workerData } = require('node:worker_threads');
    parentPort.postMessage(0);
    for (;;) eig(workerData);`;
  const worker = new Worker(source, { eval: true, workerData: large, execArgv: [] });
  await once(worker, 'message');
  await worker.terminate();

  const controller = new AbortController();
  const { signal } = controller;
  const codes = (count: number): Array<Promise<unknown>> =>
    Array.from({ length: count }, () =>
      promised.eig(large, { signal }).then(
        () => 'ABORT_ERR',
        ({ code }) => code,
      ),
    );
  const running = codes(defaults.threads);
  await Promise.all([middling, middling, small].map((A) => promised.eigvals(A)));
  blocking.configure({ maxTotalBytes: (defaults.threads + 1) * 10 * large.data.byteLength });
  const waiting = codes(12 * (defaults.threads + 1));
  controller.abort();
  const outcomes = new Set(await Promise.all([...running, ...waiting]));
  blocking.configure(defaults);
  if (outcomes.size !== 2 || !outcomes.has('ERR_QUEUE_FULL'))
    throw new Error(`An overload ended with ${[...outcomes]}`);
}

interface Usage {
  calls: number;
  rss: number;
  descriptors: number;
  /** The addon starts each of these when it first needs one more, which may happen at any time. */
  jobThreads: number;
  teamThreads: number;
  stackThreads: number;
  otherThreads: number;
}

/** A second after a large job the pool trims the heap, and the stages that are compared wait for that. */
async function measure(calls: number, compared: boolean): Promise<Usage> {
  gc?.();
  if (compared) await promised.eigh(dense(730)).catch(() => gc?.());
  // In steps, so that a pause of the process does not use up the wait.
  for (let step = 0; step < (compared ? 20 : 1); step++) await new Promise((resume) => setTimeout(resume, 100));
  const names = readdirSync('/proc/self/task').map((id) => readFileSync(`/proc/self/task/${id}/comm`, 'utf8'));
  const [jobThreads, teamThreads, stackThreads] = ['job', 'team', 'stack'].map(
    (kind) => names.filter((name) => name.startsWith(`eigenpack-${kind}`)).length,
  );
  const otherThreads = names.length - jobThreads - teamThreads - stackThreads;
  const [rss, descriptors] = [process.memoryUsage.rss(), readdirSync('/proc/self/fd').length];
  return { calls, rss, descriptors, jobThreads, teamThreads, stackThreads, otherThreads };
}

async function main(): Promise<void> {
  const history: Usage[] = [];
  let [next, published] = [0, 0];
  subscribe('eigenpack:solve', () => published++);
  for (let stage = 1; stage <= STAGES; stage++) {
    const lane = async (): Promise<void> => {
      while (next < (stage * CALLS) / STAGES) await perform(next++);
    };
    await overload();
    await Promise.all(Array.from({ length: LANES }, lane));
    history.push(await measure(next, stage === 2 || stage === STAGES));
    console.log(JSON.stringify(history.at(-1)));
  }
  console.log(`${published} solves were published.`);
  const [warm, last] = [history[1], history[STAGES - 1]];
  const { threads } = blocking.configure();
  const flat =
    last.rss - warm.rss < ALLOWED_GROWTH &&
    last.descriptors <= warm.descriptors &&
    last.otherThreads <= warm.otherThreads &&
    last.jobThreads <= threads + SPARE_JOB_THREADS &&
    last.teamThreads < threads &&
    last.stackThreads <= STACK_THREADS;
  console.log(flat ? 'Memory, descriptors and threads are flat.' : 'Something grew.');
  process.exitCode = flat ? 0 : 1;
}

main();
