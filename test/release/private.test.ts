// What holds only for a release binary. `npm run release` names one in EIGENPACK_ADDON.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildInfo } from 'eigenpack';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, runNode } from '../support/process.js';

describe.runIf(process.platform === 'linux' && process.env.EIGENPACK_RELEASE)('a release binary', () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'eigenpack-neighbour-'));
    const lib = join(root, `deps/local/openblas-${process.arch}/lib`);
    const link = [`-L${lib}`, '-l:libopenblas.so.0', `-Wl,--disable-new-dtags,-rpath,${lib}`];
    const headers = `-I${join(root, 'node_modules/node-api-headers/include')}`;
    const output = join(folder, 'neighbour.node');
    execFileSync('cc', ['-shared', '-fPIC', headers, join(__dirname, 'neighbour.c'), ...link, '-o', output]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test('loads no library', () => {
    expect(buildInfo().libraries).toBe('bundled');
    expect(readFileSync('/proc/self/maps', 'utf8')).not.toMatch(/lib(openblas|blas|lapack|arpack|superlu|gfortran)/);
  });

  test.each([
    ['first', 'global'],
    ['first', 'local'],
    ['last', 'global'],
    ['last', 'local'],
  ])('and an addon with another LAPACK, loaded %s and %s, leave each other alone', async (order, scope) => {
    const env = { ...process.env, OPENBLAS_NUM_THREADS: `${Math.min(2, availableParallelism())}` };
    const outcome = await runNode([join(__dirname, 'neighbour.cjs'), join(folder, 'neighbour.node'), order, scope], {
      env,
    });
    expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('undisturbed') });
  });
});
