// Small stacks and small address spaces. Each test is a process of its own.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { root, runScript } from '../support/process.js';

const inWorker = (source, stackSizeMb) =>
  runScript(`new (require('node:worker_threads').Worker)(${JSON.stringify(source)},
    { eval: true, resourceLimits: { stackSizeMb: ${stackSizeMb} } })`);

const prelude = `
  const api = require('eigenpack'), L = require('eigenpack/lapacke');
  api.configure({ threads: 2 });
  const COLUMNS = 'col-major';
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
  const start = `${prelude} const n = 2500, a = new Float64Array(2 * n * n).map(Math.random), w = new Float64Array(2 * n);
    require('node:worker_threads').parentPort.postMessage(0);`;
  const solves = [
    "api.eig(new api.Matrix({ rows: n, cols: n, dtype: 'complex128', data: a }))",
    "L.zgeev(COLUMNS, 'N', 'V', n, a, n, w, w.slice(), 1, a.slice(), n)",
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
  expect(await runScript(source)).toEqual({ status: 0, stdout: 'stopped\nstopped\n', stderr: '' });
});

// A sanitizer needs terabytes of address space.
test.runIf(process.platform === 'linux' && !process.env.ASAN_OPTIONS).each([90, 250, 420])(
  'with %d MB of address space to spare, each call ends or is too large',
  async (spare) => {
    const size = "require('node:fs').readFileSync('/proc/self/status', 'utf8').match(/VmSize:\\s*(\\d+)/)[1]";
    const env = { ...process.env, MALLOC_ARENA_MAX: '1' };
    const loaded = Number((await runScript(`${prelude} console.log(${size})`, { env })).stdout);
    const source = `${prelude}
      const A = new api.Matrix({ rows: 200, cols: 200, data: new Float64Array(40000).map(Math.random) });
      const promised = () => require('eigenpack/promises').eig(A);
      const calls = [() => api.eig(A), () => L.zgetrf(COLUMNS, 400, 400, dominant('z', 400), 400, new Int32Array(400)), promised, promised];
      Promise.allSettled(calls.map(async (call) => call())).then((all) => console.log(all.map(({ reason }) => reason?.code ?? 'ok').join()));`;
    const limits = `ulimit -c 0; ulimit -t 30; ulimit -v ${loaded + 1000 * spare}; exec "$0" -e "$1"`;
    const { stdout, status } = spawnSync('sh', ['-c', limits, process.execPath, source], {
      cwd: root,
      env,
      encoding: 'utf8',
    });
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(spare > 400 ? /^ok,ok,/ : /^((ok|ERR_TOO_LARGE)[,\n]){4}$/),
    ]);
  },
);
