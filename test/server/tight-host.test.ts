// Small stacks and small address spaces. Each test is a process of its own.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { root, runScript } from '../support/process.js';

const inWorker = (source, stackSizeMb) =>
  runScript(`new (require('node:worker_threads').Worker)(${JSON.stringify(source)},
    { eval: true, resourceLimits: { stackSizeMb: ${stackSizeMb} } })`);

const prelude = `
  const api = require('eigenpack'), L = require('eigenpack/lapacke');
  api.configure({ threads: 2 });
  const COLUMNS = 'col-major';
  let state = 1;
  const random = () => (state = (48271 * state) % 2147483647) / 2147483647;
  /** Symmetric and diagonally dominant, with real entries in any of the four types. */
  const dominant = (type, n) => {
    const width = 'cz'.includes(type) ? 2 : 1;
    const a = new ('sc'.includes(type) ? Float32Array : Float64Array)(width * n * n);
    for (let p = 0; p < n * n; p++) a[width * p] = p % (n + 1) ? 1 / n : 2;
    return a;
  };`;

test("OpenBLAS's threaded routines run from a 1 MB stack", async () => {
  const source = `${prelude}
    const n = 520, infos = [];
    for (const t of 'sdcz') {
      const [a, pivots] = [() => dominant(t, n), new Int32Array(n)];
      const call = (name, ...args) => infos.push(L[t + name](COLUMNS, ...args));
      const [lu, cholesky] = [a(), a()];
      call('getrf', n, n, lu, n, pivots);
      call('getrs', 'N', n, 64, lu, n, pivots, a(), n);
      call('gesv', n, 1, a(), n, pivots, a(), n);
      call('potrf', 'L', n, cholesky, n);
      call('potri', 'L', n, cholesky, n);
    }
    console.log(infos.length, infos.some(Boolean));`;
  expect(await inWorker(source, 1)).toMatchObject({ status: 0, stdout: expect.stringMatching(/20.* .*false/) });
});

test('solvers, and the callbacks of raw routines, run when JavaScript has used up the stack', async () => {
  const source = `${prelude}
    const band = api.BandMatrix.from(api.SparseMatrix.diagonals(400, { [-70]: 0.1, 0: Array.from({ length: 400 }, (_, i) => i), 70: 0.1 }));
    const solve = () => {
      const [sdim, n] = [new Int32Array(1), 200];
      const select = (re) => re > api.eigvals([[2.5]]).get(0).re;
      L.dgees(COLUMNS, 'N', 'S', select, n, dominant('d', n), n, sdim, new Float64Array(n), new Float64Array(n), new Float64Array(1), 1);
      return [sdim[0], Math.round(api.eigs(band, { k: 1, sigma: { re: 200.2, im: 0.1 } }).values.get(0).re)].join();
    };
    const expected = solve();
    let depth = 0;
    const descend = (left) => (depth++, left > 0 ? String(descend(left - 1)) : solve());
    try { descend(Infinity); } catch {}
    console.log(expected, descend(Math.floor(0.5 * depth)));`;
  expect(await inWorker(source, 0.5)).toMatchObject({ status: 0, stdout: '1,200 1,200\n' });
});

test('a worker can be ended in the middle of a blocking solve or raw routine', async () => {
  const start = `${prelude} const n = 2500, a = new Float64Array(2 * n * n).map(random), w = new Float64Array(2 * n);
    require('node:worker_threads').parentPort.postMessage(0);`;
  const solves = [
    "api.eig(new api.Matrix({ rows: n, cols: n, dtype: 'complex128', data: a }))",
    "L.zgeev(COLUMNS, 'N', 'V', n, a, n, w, w.slice(), 1, a.slice(), n)",
    'L.dsterf(100_000, a, a.slice(100_000, 200_000))', // with no workspace, it takes the direct road
  ];
  const source = `(async () => {
    for (const source of ${JSON.stringify(solves.map((solve) => start + solve))}) {
      const worker = new (require('node:worker_threads').Worker)(source, { eval: true });
      await new Promise((resume) => worker.on('message', () => setTimeout(resume, 400)));
      const before = process.cpuUsage();
      await worker.terminate();
      console.log(process.cpuUsage(before).user < 5e6 ? 'stopped' : 'ran on');
    }
  })()`;
  expect(await runScript(source)).toEqual({ status: 0, stdout: 'stopped\n'.repeat(3), stderr: '' });
});

const mapped = "1024 * require('node:fs').readFileSync('/proc/self/status', 'utf8').match(/VmSize:\\s*(\\d+)/)[1]";

/** Runs a script with `spare` megabytes of address space beyond what loading takes. `free()` says how many are left. */
async function withAddressSpace(spare, script, env = process.env) {
  const limit = Number((await runScript(`${prelude} console.log(String(${mapped}))`, { env })).stdout) + 1024e3 * spare;
  const source = `${prelude} const free = () => (${limit} - ${mapped}) / 1e6; ${script}`;
  const limits = `ulimit -c 0; ulimit -t 30; ulimit -v ${limit / 1024}; exec "$0" -e "$1"`;
  return spawnSync('sh', ['-c', limits, process.execPath, source], { cwd: root, env, encoding: 'utf8' });
}

// A sanitizer needs terabytes of address space.
describe.runIf(process.platform === 'linux' && !process.env.ASAN_OPTIONS)('under ulimit -v', () => {
  // Node's own threads would otherwise reserve a varying amount before the addon is loaded.
  const env = { ...process.env, MALLOC_ARENA_MAX: '1' };

  test.each([90, 250, 420])('with %d MB to spare, each call ends or is too large', async (spare) => {
    const source = `
      const A = new api.Matrix({ rows: 200, cols: 200, data: new Float64Array(40000).map(random) });
      const promised = () => require('eigenpack/promises').eig(A);
      const calls = [() => api.eig(A), () => L.zgetrf(COLUMNS, 400, 400, dominant('z', 400), 400, new Int32Array(400)), promised, promised];
      Promise.allSettled(calls.map(async (call) => call())).then((all) => console.log(all.map(({ reason }) => reason?.code ?? 'ok').join()));`;
    const { stdout, status } = await withAddressSpace(spare, source, env);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(spare > 400 ? /^ok,ok,/ : /^((ok|ERR_TOO_LARGE)[,\n]){4}$/),
    ]);
  });

  test.each([75, 145, 180, 215, 310])('with %d MB to spare, threads and buffers leave some for Node', async (spare) => {
    const source = `
      api.configure({ threads: 8 });
      const A = new api.Matrix({ rows: 130, cols: 130, data: dominant('d', 130) });
      Promise.allSettled(Array.from({ length: 12 }, () => require('eigenpack/promises').eigh(A))).then(() => console.log(String(free())));`;
    const { stdout, status } = await withAddressSpace(spare, source, env);
    expect(status).toBe(0);
    expect(Number(stdout)).toBeGreaterThan(20);
  });

  test('a flood of calls waits for room or is turned away, and some are solved', async () => {
    const source = `
      const K = api.SparseMatrix.diagonals(20000, { [-1]: -1, 0: 2, 1: -1 });
      const calls = Array.from({ length: 60 }, () => require('eigenpack/promises').eigsh(K, { k: 1, sigma: 0 }));
      Promise.allSettled(calls).then((all) => console.log([...new Set(all.map(({ reason }) => reason?.code ?? 'ok'))].join()));`;
    expect(await withAddressSpace(260, source, env)).toMatchObject({ status: 0, stdout: 'ok,ERR_QUEUE_FULL\n' });
  });
});
