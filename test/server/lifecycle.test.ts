// Each test is a process of its own, which must end by itself with the right status and nothing on stderr.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildInfo } from 'eigenpack';
import { expect, onTestFinished, test } from 'vitest';
import { runScript } from '../support/process.js';

const prelude = `
  const { Worker, parentPort, workerData } = require('node:worker_threads');
  const api = require('eigenpack/promises');
  const dense = (n) => new api.Matrix({ rows: n, cols: n, data: Float64Array.from({ length: n * n }, (_, p) => Math.sin(p * p)) });
  const laplacian = (n) => api.SparseMatrix.diagonals(n, { [-1]: -1, 0: 2, 1: -1 });
  const endless = (method, options) => api.eigs(laplacian(100000), { k: 2, ncv: 6, maxRestarts: 1e9, method, ...options });
  const busy = () => Promise.all([api.eig(dense(500)), endless('arpack'), endless('krylov-schur'), api.eig(dense(500))]);
`;
const inWorker = (source) => `new Worker(${JSON.stringify(prelude + source)}, { eval: true })`;
const outcome = (source, options) => runScript(prelude + source, options);
const clean = (stdout, status = 0) => ({ status, stdout, stderr: '' });

test('a pending solve keeps the process alive, and an idle pool does not', async () => {
  expect(await outcome('api.eigvals(dense(200)).then((values) => console.log(String(values.length)))')).toEqual(
    clean('200\n'),
  );
});

test('an aborted solve does not keep the process alive', async () => {
  const source = "endless('arpack', { signal: AbortSignal.timeout(100) }).catch((error) => console.log(error.name))";
  expect(await outcome(source)).toEqual(clean('AbortError\n'));
});

test.each([
  ['many solves', 'busy()'],
  ['a threaded LAPACK call', 'api.eig(dense(1200))'],
  ['a threaded iteration', "endless('krylov-schur')"],
  [
    'a sparse factorization',
    'api.eigs(api.SparseMatrix.diagonals(90000, { [-300]: -1, [-1]: -1, 0: 4, 1: -1, 300: -1 }), { sigma: 1 })',
  ],
])('exiting during %s is clean', async (_, start) => {
  expect(await outcome(`${start}; setTimeout(() => process.exit(3), 100)`)).toEqual(clean('', 3));
});

test('workers solve at once, and the addon outlives them', async () => {
  const solve =
    "api.eigsh(laplacian(999), { k: 1, sigma: 2.0001, method: 'arpack' }).then((r) => r.values[0].toFixed(9))";
  const source = `
    const one = () => new Promise((resolve) => {
      const worker = ${inWorker(`${solve}.then((value) => parentPort.postMessage(value))`)};
      worker.on('message', (value) => worker.on('exit', () => resolve(value)));
    });
    Promise.all([one(), one(), one(), one()]).then(async (values) => console.log(...values, await one(), await ${solve}));
  `;
  expect(await outcome(source)).toEqual(clean(`${Array(6).fill('2.000000000').join(' ')}\n`));
});

test('terminating workers in mid-solve is clean', async () => {
  const churn =
    'for (let i = 0; i < 8; i++) (async () => { for (;;) await api.eigs(laplacian(300), { k: 2, sigma: 1 }); })()';
  const blocked =
    "const A = laplacian(9000); setImmediate(() => require('eigenpack').eigs({ n: 9000, dtype: 'float64', apply: (x, y) => A.apply(x, y) }, { maxRestarts: 1e9 }))";
  const workers = ['busy()', churn, blocked].map((work) => `() => ${inWorker(`${work}; parentPort.postMessage(0)`)}`);
  const source = `(async () => {
    for (const delay of [0, 40]) {
      for (const start of [${workers}]) {
        const worker = start();
        await new Promise((resume) => worker.on('message', () => setTimeout(resume, delay)));
        await worker.terminate();
      }
    }
    console.log(String((await api.eigvals([[4]])).get(0).re));
  })()`;
  expect(await outcome(source)).toEqual(clean('4\n'));
});

test('child processes can be spawned while BLAS threads are at work', async () => {
  const source = `
    // Each fork slows the solve, whose pages it must copy again, so there is a limit.
    let left = 30;
    const timer = setInterval(() => left-- > 0 && require('node:child_process').spawnSync('true'), 5);
    api.eig(dense(600)).then(({ values }) => { clearInterval(timer); console.log(String(values.length)); });
  `;
  expect(await outcome(source)).toEqual(clean('600\n'));
});

test.runIf(process.platform === 'linux')('signal handlers are left alone', async () => {
  const source = `
    const handlers = () => require('node:fs').readFileSync('/proc/self/status', 'utf8').match(/^Sig(Ign|Cgt).*/gm).join();
    process.on('SIGTERM', () => { console.log('handled'); process.exit(0); });
    const before = handlers();
    api.eigs(laplacian(5000), { sigma: 1, method: 'arpack' }).then(() => {
      console.log(String(handlers() === before));
      busy();
      process.kill(process.pid, 'SIGTERM');
    });
  `;
  expect(await outcome(source)).toEqual(clean('true\nhandled\n'));
});

test('a missing addon says what was tried and what to do', async () => {
  const source = 'api.eig([[1]]).catch((error) => console.log(error.code, error.message))';
  const { stdout } = await outcome(source, { env: { ...process.env, EIGENPACK_ADDON: 'nowhere.node' } });
  expect(stdout).toMatch(/^ERR_ADDON .*\n.*nowhere\.node: no such file[\s\S]*npm run build:native/);
});

test.runIf(process.platform === 'linux')(
  'a binary that is cut short, or for another processor, is named as such',
  async () => {
    const whole = readFileSync(buildInfo().addon);
    const foreign = Buffer.from(whole.subarray(0, 64));
    foreign[18] = process.arch === 'x64' ? 183 : 62;
    const folder = mkdtempSync(join(tmpdir(), 'eigenpack-addon-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const env = { ...process.env, EIGENPACK_ADDON: join(folder, 'eigenpack.node') };
    const source = 'api.eig([[1]]).catch((error) => console.log(error.code, error.message))';
    for (const [bytes, defect] of [
      [whole.subarray(0, 100_000), 'the file is cut short'],
      [foreign, 'it is for (arm64|x64)'],
    ]) {
      writeFileSync(env.EIGENPACK_ADDON, bytes);
      expect((await outcome(source, { env })).stdout).toMatch(
        RegExp(`^ERR_ADDON .*EIGENPACK_ADDON names:\n.*: ${defect}`),
      );
    }
  },
);
