// What a server cares about: the event loop, throughput and start-up.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { configure, eig, eigh, eigs, Matrix, type MatrixLike, SparseMatrix } from 'eigenpack/promises';
import { type Benchmark, compare, formatSeconds, median, megabytes, type Row, type Side } from '../harness.js';

const matrix = (n: number): Matrix =>
  new Matrix({ rows: n, cols: n, data: new Float64Array(n * n).map((_, p) => Math.sin((p * p) % 1e6)) });

function limitRow(work: string, seconds: number, limit: number, format = formatSeconds): Row {
  return {
    work,
    peer: '',
    ours: format(seconds),
    theirs: '',
    ratio: '',
    target: `< ${format(limit)}`,
    met: seconds < limit,
  };
}

async function loopDelay(): Promise<Row> {
  const A = matrix(700);
  const histogram = monitorEventLoopDelay({ resolution: 1 });
  histogram.enable();
  await Promise.all(Array.from({ length: 6 }, () => eig(A)));
  histogram.disable();
  return limitRow(
    'event-loop delay, 99th percentile, six `eig` of n = 700 in flight',
    histogram.percentile(99) / 1e9,
    0.01,
  );
}

function throughput(): Promise<Row> {
  const [A, solves] = [matrix(60), 400];
  const inLanes =
    (lanes: number): Side =>
    async () => {
      const lane = async (): Promise<Float64Array> => {
        for (let i = 1; i < solves / lanes; i++) await eig(A);
        return (await eig(A)).values.data;
      };
      const run = (): Promise<Float64Array[]> => Promise.all(Array.from({ length: lanes }, lane));
      await run(); // A server's threads and compiled code are warm.
      const start = performance.now();
      const [values] = await run();
      return { seconds: (performance.now() - start) / 1000 / solves, answer: [...values] };
    };
  return compare({
    work: '`eig`, n = 60, two at once',
    ours: inLanes(2),
    peers: { 'one at a time': inLanes(1) },
    target: 1.6,
    tolerance: 1e-12,
  });
}

async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Runs `measure` while some solves are in flight, and then aborts them. */
async function during<T>(start: (signal: AbortSignal) => Promise<unknown>[], measure: () => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const solves = Promise.allSettled(start(controller.signal));
  const outcome = await measure();
  controller.abort();
  await solves;
  return outcome;
}

async function fairness(): Promise<Row> {
  const [large, small] = [matrix(1200), matrix(2)];
  const times = await during(
    (signal) => Array.from({ length: 4 * configure().threads }, () => eig(large, { signal })),
    async () => {
      const all: number[] = [];
      while (all.length < 500) all.push(await sleep(2).then(() => secondsOf(() => eig(small))));
      return all.sort((a, b) => a - b);
    },
  );
  return limitRow('`eig` of n = 2, 99th percentile, every thread on n = 1200', times[494], 0.01);
}

async function aborts(): Promise<Row[]> {
  const { threads } = configure();
  const [A, next] = [matrix(2000), matrix(730)];
  const [freed, ended]: number[][] = [[], []];
  configure({ threads: 1 });
  for (const delay of [100, 700, 2000]) {
    await during(
      (signal) => [eig(A, { signal })],
      () => sleep(delay),
    );
    // It is too large for an express thread, and is refused as soon as it runs.
    freed.push(await secondsOf(() => eigh(next).catch(() => {})));
  }
  configure({ threads });
  for (const entry of ['eigenpack', 'eigenpack/promises']) {
    const source = `require(${JSON.stringify(require.resolve(entry))}).eig(require('node:worker_threads').workerData)`;
    const worker = new Worker(source, { eval: true, workerData: A, execArgv: [] });
    await once(worker, 'online').then(() => sleep(700));
    ended.push(await secondsOf(() => worker.terminate()));
  }
  return [
    limitRow('an aborted `eig` of n = 2000 frees its thread, worst of 3', Math.max(...freed), 0.2),
    limitRow('ending a worker in the middle of it, blocking or promised', Math.max(...ended), 0.2),
  ];
}

async function submitting(): Promise<Row[]> {
  const dense = matrix(3000);
  const sparse = SparseMatrix.diagonals(1e6, Object.fromEntries(Array.from({ length: 10 }, (_, k) => [k - 5, k + 1])));
  const rows: Row[] = [];
  type Solve = (A: MatrixLike, options: { transfer: boolean; signal: AbortSignal }) => Promise<unknown>;
  const cases: Array<[work: string, A: MatrixLike, solve: Solve, limit: number]> = [
    ['a dense matrix of n = 3000', dense, eig, 0.04],
    ['10 million nonzeros', sparse, eigs, 0.08],
  ];
  for (const [work, A, solve, limit] of cases) {
    for (const transfer of [false, true]) {
      const times: number[] = [];
      while (times.length < 9) {
        const [own, controller] = [transfer ? structuredClone(A) : A, new AbortController()];
        await sleep(100); // The collection that the clone sets off is no part of the call.
        const start = performance.now();
        const pending = solve(own, { transfer, signal: controller.signal }).catch(() => {});
        times.push((performance.now() - start) / 1000);
        controller.abort();
        await pending.then(() => sleep(100));
      }
      const label = `submitting ${work}${transfer ? ', with `transfer`' : ''}`;
      rows.push(limitRow(label, median(times), transfer ? 0.01 : limit));
    }
  }
  return rows;
}

/** The limit does not cover garbage that has yet to be collected, nor the buffers of BLAS. */
function totalMemory(): Row {
  const source = `
    const { configure, eigsh, SparseMatrix } = require('eigenpack/promises');
    const A = SparseMatrix.diagonals(40000, { 0: Array.from({ length: 40000 }, (_, i) => 1 / (i + 1)) });
    const solve = () => eigsh(A, { k: 2, ncv: 60 }).then(({ values }) => values[0]);
    configure({ maxTotalBytes: 150e6 });
    solve().then(async () => {
      const before = process.memoryUsage.rss();
      await Promise.all(Array.from({ length: 40 }, solve));
      // getrusage would report the peak of the process that this one was forked from.
      const [, peak] = require('node:fs').readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\\s*(\\d+)/);
      console.log(String(1024 * peak - before));
    });`;
  const growth = Number(execFileSync(process.execPath, ['-e', source], { encoding: 'utf8' }));
  return limitRow('peak growth, 40 `eigsh` at once, `maxTotalBytes` of 150 MB', growth, 200e6, megabytes);
}

function loading(): Row {
  const source = "const start = performance.now(); require('eigenpack').buildInfo(); String(performance.now() - start)";
  const times = Array.from({ length: 15 }, () =>
    Number.parseFloat(execFileSync(process.execPath, ['-p', source], { encoding: 'utf8' })),
  );
  return limitRow('loading the package and its addon', median(times) / 1000, 0.05);
}

export const benchmarks: Benchmark[] = [
  { name: 'server', run: async () => [await loopDelay(), await throughput()] },
  { name: 'server-fairness', run: async () => [await fairness()] },
  { name: 'server-abort', run: aborts },
  { name: 'server-submit', run: submitting },
  { name: 'server-memory', run: async () => [totalMemory()] },
  { name: 'load', run: async () => [loading()] },
];
