import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { buildWorker, eigs, eigsh, svds } from 'eigenpack/cluster';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { launchCommand, launchSchema } from '../../src/cluster/launch.js';
import { readOptions } from '../../src/runtime/options.js';
import { backwardError } from '../support/algebra.js';
import { coded } from '../support/errors.js';
import { asOperator, ring, ringValues } from '../support/gallery.js';
import { hasMpi } from '../support/mpi.js';
import { root, runNode, runScript } from '../support/process.js';
import { expectSpectrum } from '../support/spectrum.js';
import { endless, processesWith, ranksWith } from './support.js';

let folder;
let scratch;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'eigenpack-jobs-'));
  scratch = join(folder, 'scratch');
  mkdirSync(scratch);
  vi.stubEnv('TEST_MARK', folder);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

const leftovers = () => [...processesWith(folder), ...readdirSync(scratch)];
const A = ring(80);
const close = { absolute: 1e-13, ordered: true };

describe('before any launch', () => {
  test.each([
    [eigsh, { hosts: ['-x'] }, /hosts must be host names/],
    [eigsh, { hosts: ['a,b'] }, /hosts/],
    [eigsh, { hosts: ['a b'] }, /hosts/],
    [eigsh, { hosts: ['a;b'] }, /hosts/],
    [eigsh, { hosts: ['a:0'] }, /hosts/],
    [eigsh, { hosts: [] }, /hosts/],
    [eigsh, { processes: 0 }, /processes/],
    [eigsh, { v0: [1] }, /does not support v0/],
    [eigsh, { solve() {} }, /does not support solve/],
    [eigsh, { method: 'arpack' }, /method/],
    [eigsh, { interval: [0, 1], k: 2 }, /k must be left out/],
    [eigsh, { interval: [1, 0] }, /interval/],
    [eigsh, { sigma: 1, which: 'LA' }, /which/],
    [eigsh, { vectors: { path: 'modes.csv' } }, /\.npy/],
    [eigsh, { B: asOperator(A) }, /B must be a matrix or \{ path \}/],
    [eigs, { schur: true }, /does not support schur/],
    [eigs, { k: 81 }, /k must be/],
    [svds, { sigma: 1 }, /no option 'sigma'/],
    [svds, { verify: 'count' }, /cannot be met/],
  ])('an option is refused by name: %#', async (solver, options, message) => {
    const launcher = join(folder, 'never-run');
    await expect(solver(A, { launcher, ...options })).rejects.toEqual(coded('ERR_INVALID_ARGUMENT', message));
  });

  test.each([
    [{ processes: 3 }, 'mpirun -n 3'],
    [{ hosts: ['a:2', 'b'] }, 'mpirun -n 3 --host a:2,b:1'],
    [{ hosts: ['a', 'b'], processes: 5 }, 'mpirun -n 5 --host a:3,b:2'],
    [{ hosts: ['a', 'b'], processes: 1 }, 'mpirun -n 1 --host a:1'],
    [{ launcher: 'srun' }, 'srun'],
    [{ launcher: ['/bin/srun', '-p', 'x'], hosts: ['a', 'b'] }, '/bin/srun -p x -n 2 --nodelist=a,b'],
  ])('%j makes %s', (options, command) => {
    expect(launchCommand(readOptions('eigs', options, launchSchema))).toEqual(command.split(' '));
  });

  test('missing libraries are reported with the command that installs them', async () => {
    vi.stubEnv('PATH', folder);
    await expect(eigsh(A)).rejects.toEqual(coded('ERR_CLUSTER_SETUP', /apt-get install libslepc-real-dev/));
  });

  test('the main entry point loads nothing of the cluster', async () => {
    const script = `require('eigenpack'); console.log(Object.keys(require.cache).join(), process.moduleLoadList.join())`;
    expect((await runScript(script)).stdout.replaceAll(root, '')).not.toMatch(/cluster|child_process/);
  });
});

describe.skipIf(!hasMpi)('the cache', () => {
  test('processes that first use it together all get a private worker', async () => {
    vi.stubEnv('EIGENPACK_CACHE', join(folder, 'cache'));
    const build = () => runScript(`require('eigenpack/cluster').buildWorker().then(console.log)`);
    const [first, second] = await Promise.all([build(), build()]);
    expect(first).toEqual(second);
    const cache = join(folder, 'cache/cluster');
    expect([cache, first.stdout.trim()].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o700]);
    expect(readdirSync(cache)).toHaveLength(2);
    chmodSync(cache, 0o777);
    await expect(buildWorker()).rejects.toEqual(coded('ERR_CLUSTER_SETUP', /only its user can write/));
  });
});

describe.skipIf(!hasMpi)('files', () => {
  test('matrices come from files with any name, and vectors go to one', async () => {
    const [path, B, out] = ['-a b;$(c)é.petsc', 'B.mtx.gz', 'x y.npy'].map((name) => join(folder, name));
    const mass = A.multiply(A).add(SparseMatrix.identity(80));
    writeMatrix(path, A);
    writeMatrix(B, mass);
    const result = await eigsh(
      { path },
      { B: { path: B }, k: 3, which: 'SA', vectors: { path: out }, processes: 3, scratch },
    );
    expectSpectrum(
      result.values,
      ringValues(80)
        .slice(0, 3)
        .map((x) => x / (1 + x * x)),
      close,
    );
    expect(result).not.toHaveProperty('vectors');
    expect(backwardError(A, { ...result, vectors: readMatrix(out) }, mass)).toBeLessThan(1e-13);
    expect(leftovers()).toEqual([]);
  });

  test.each([
    ['ERR_PARSE', /a column is outside/, (bytes) => bytes.writeInt32BE(80, 4 * (4 + 80 + 200))],
    ['ERR_NOT_FINITE', /A\[79\]\[79\]/, (bytes) => bytes.writeDoubleBE(Number.NaN, bytes.length - 16)],
  ])('a fault in the rows of the last rank is %s', async (code, message, damage) => {
    const path = join(folder, 'A.petsc');
    writeMatrix(path, A);
    const bytes = readFileSync(path);
    damage(bytes);
    writeFileSync(path, bytes);
    await expect(eigs({ path }, { processes: 2, scratch })).rejects.toEqual(coded(code, message));
    expect(leftovers()).toEqual([]);
  });

  test('the command line takes --processes', async () => {
    const [path, U] = [join(folder, 'A.mtx'), join(folder, 'U.npy')];
    writeMatrix(path, A);
    const run = await runNode([
      'dist/cli/main.js',
      'svds',
      path,
      '-k',
      '3',
      '--processes',
      '2',
      '--json',
      '--vectors',
      U,
    ]);
    expect(run).toMatchObject({ status: 0, stderr: '' });
    expect(JSON.parse(run.stdout).stats.processes).toBe(2);
    expectSpectrum(JSON.parse(run.stdout).values, ringValues(80).reverse().slice(0, 3), close);
    expect(readMatrix(U)).toMatchObject({ rows: 80, cols: 3 });
  });
});

describe.skipIf(!hasMpi)('the end of a job', () => {
  const solve = (options) => eigsh(endless.A, { ...endless.options, processes: 2, scratch, ...options });

  test('an abort', async () => {
    const [controller, seen] = [new AbortController(), []];
    const onProgress = (progress) => seen.push(progress) === 2 && controller.abort();
    const vectors = { path: join(scratch, 'modes.npy') };
    await expect(solve({ onProgress, vectors, signal: controller.signal })).rejects.toEqual(coded('ABORT_ERR'));
    expect(seen[1]).toMatchObject({
      restarts: 2,
      converged: 0,
      wanted: 6,
      values: { length: 6 },
      estimates: { length: 6 },
    });
    expect(leftovers()).toEqual([]);
  });

  test.each([0, 1])('a killed rank: %i', async (p) => {
    const onProgress = ({ restarts }) => restarts === 1 && process.kill(ranksWith(folder)[p], 'SIGKILL');
    await expect(solve({ onProgress })).rejects.toEqual(coded('ERR_CLUSTER', /A rank died[\s\S]*signal 9/));
    expect(leftovers()).toEqual([]);
  });

  test('a launcher that gives rank 0 no input', async () => {
    await expect(solve({ launcher: ['mpirun', '--stdin', 'none'] })).rejects.toEqual(
      coded('ERR_CLUSTER', /^the launcher did not keep the standard input of rank 0 open$/),
    );
    expect(leftovers()).toEqual([]);
  });

  test('the death of Node', async () => {
    const script = `
      const A = require('eigenpack').SparseMatrix.diagonals(20000, { [-1]: -1, 0: 2, 1: -1 });
      const options = ${JSON.stringify({ ...endless.options, processes: 2, scratch })};
      require('eigenpack/cluster').eigsh(A, { ...options, onProgress: () => console.log('running') });`;
    const child = spawn(process.execPath, ['-e', script], { cwd: root });
    await once(child.stdout, 'data');
    expect(ranksWith(folder)).toHaveLength(2);
    child.kill('SIGKILL');
    await expect.poll(leftovers, { timeout: 60_000 }).toEqual([]);
  });

  test('a launcher that fails, or is not there', async () => {
    const launcher = [
      process.execPath,
      '-e',
      'console.error(process.argv.slice(1, 5).join(" ")); process.exit(3)',
      '--',
    ];
    const failure = coded('ERR_CLUSTER', /could not be started.*status 3\.\n-n 2 --host one:1,two:1$/);
    await expect(solve({ launcher, hosts: ['one', 'two'] })).rejects.toEqual(failure);
    await expect(solve({ launcher: join(folder, 'none') })).rejects.toEqual(
      coded('ERR_CLUSTER_SETUP', /could not be run/),
    );
    expect(leftovers()).toEqual([]);
  });
});
