// Runs the built command, which `npm test` builds first.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Matrix, parseMatrix, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { formResiduals, pairResiduals } from '../../src/cli/residuals.js';
import { scratchFolder } from '../io/support.js';
import { expectSpectrum } from '../support/spectrum.js';

const path = scratchFolder();
const start = (line) =>
  spawn(process.execPath, [join(__dirname, '../../dist/cli/main.js'), ...line.split(' ')], { cwd: path() });

async function run(line, input = '') {
  const child = start(line);
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { stdout, stderr, status };
}

async function json(line, input?) {
  const { stdout, stderr, status } = await run(`${line} --json`, input);
  expect([stderr, status]).toEqual(['', 0]);
  return JSON.parse(stdout);
}

const N = 200;
const mode = (j) => 2 - 2 * Math.cos((j * Math.PI) / (N + 1));
writeMatrix(path('L.mtx'), SparseMatrix.diagonals(N, { [-1]: -1, 0: 2, 1: -1 }));
writeMatrix(path('I.json'), SparseMatrix.identity(N));
writeFileSync(path('A.csv'), '0,1\n-2,-3');
writeFileSync(path('B.txt'), '2 0\n0 2');
const close = { absolute: 1e-10, ordered: true };

describe('commands', () => {
  it('eig prints a table of what it reads from standard input', async () => {
    expect((await run('eig', '10.5 0\n0 -2')).stdout).toBe(
      '#     re   im   residual\n0   -2      0          0\n1   10.5    0          0\n',
    );
  });

  it('eig solves a pencil and writes its files', async () => {
    const result = await json('eig A.csv -B B.txt --vectors X.npy --save leftVectors=Y.csv --plot p.svg --title a<b');
    expectSpectrum(result.values, [-1, -0.5], close);
    expect(Math.max(...result.residuals)).toBeLessThan(1e-15);
    const [X, Y] = [readMatrix(path('X.npy')), readMatrix(path('Y.csv'))];
    expect(X.get(1, 0).re / X.get(0, 0).re).toBeCloseTo(-2, 12);
    expect(Y.get(1, 0).re / Y.get(0, 0).re).toBeCloseTo(1, 12);
    expect(readFileSync(path('p.svg'), 'utf8')).toContain('a&#60;b');
  });

  it('eigh takes a negative interval', async () => {
    expectSpectrum(
      (await json('eigh - --interval -1,0.001', readFileSync(path('L.mtx')))).values,
      [mode(1), mode(2)],
      close,
    );
  });

  it('eigs takes a negative complex shift, and prints CSV that reads back', async () => {
    const { stdout } = await run('eigs L.mtx -B I.json -k2 --sigma -0.4+0.001i --csv --plot-convergence c.svg');
    expect(stdout).toMatch(/^re,im,residual\n/);
    expectSpectrum(parseMatrix(stdout).toArray(), [mode(1), mode(2)], close);
    expect(readFileSync(path('c.svg'), 'utf8')).toContain('restarts');
  });

  it('eigsh passes its flags on', async () => {
    const { values, stats } = await json('eigsh L.mtx -k 1 --which la --method=arpack --no-verify --ncv 30');
    expectSpectrum(values, [mode(N)], close);
    expect(stats.method).toBe('arpack');
  });

  it('schur and qz order their forms', async () => {
    const form = await json('schur --select lhp --save T=T.csv', '1,2\n0,-3');
    expect([form.selected, readMatrix(path('T.csv')).get(0, 0)]).toEqual([1, -3]);
    const pencil = await json('qz - B.txt --select ouc', '1,2\n0,-3');
    expectSpectrum(pencil.values, [-1.5, 0.5], close);
    expect(Math.max(...form.residuals, ...pencil.residuals)).toBeLessThan(1e-15);
  });

  it('cond measures each value', async () => {
    expect((await json('cond', '1,1\n0,2')).rcondValues[0]).toBeCloseTo(Math.SQRT1_2, 12);
  });

  it('polyeig finds all values, or a few', async () => {
    expectSpectrum((await json('polyeig A.csv B.txt')).values, [0.5, 1], close);
    expectSpectrum((await json('polyeig L.mtx I.json -k 1 --sigma 0')).values, [-mode(1)], close);
  });

  it.each([['roots -1 -1 2'], ['roots -1,-1,2'], ['roots', '-1\n-1\n2']])('%s', async (line, input) => {
    expectSpectrum((await json(line, input)).values, [-2, 1], close);
  });

  it('selftest passes every check', async () => {
    const { stdout, status } = await run('selftest');
    expect([status, stdout.match(/^FAILED.*/gm)]).toEqual([0, null]);
    expect(stdout).toMatch(/^ok +eigs, ARPACK$/m);
  });

  it('info describes a file, or the installation', async () => {
    expect(await json('info L.mtx')).toMatchObject({ rows: N, nonzeros: 3 * N - 2, kl: 1, symmetric: true, norm1: 4 });
    expect((await run('info --threads 1')).stdout).toMatch(/^threads +1$/m);
  });

  it('svd and svds find singular values', async () => {
    const { values, residuals } = await json('svd --save V=V.mat', '3 0\n4 5\n0 0');
    expectSpectrum(values, [Math.sqrt(45), Math.sqrt(5)], close);
    expect(Math.max(...residuals)).toBeLessThan(1e-14);
    expect(readMatrix(path('V.mat'), { variable: 'V' }).get(0, 0)).toBeCloseTo(Math.SQRT1_2, 12);
    expectSpectrum((await json('svds L.mtx -k 2 --save U=U.npy')).values, [mode(N), mode(N - 1)], close);
    expect(readMatrix(path('U.npy')).cols).toBe(2);
  });

  it('delay finds the roots of x′(t) = x(t − 1)', async () => {
    writeFileSync(path('system.m'), 'A0 = [0];\nA1 = [1];');
    expectSpectrum((await json('delay system.m:A0 system.m:A1 --tau 1 -k 1')).values, [0.5671432904097838], close);
    expect((await run('eig system.m')).stderr).toMatch(/A0, A1\. Name one, as in system\.m:A0/);
    expect((await json('info system.m')).map(({ name }) => name)).toEqual(['A0', 'A1']);
  });

  it('convert changes the format', async () => {
    await run('convert - K.mat:K --format triplets --symmetric', '1 1 2\n1 2 -1');
    expect([...readMatrix(path('K.mat'), { variable: 'K' }).toDense().data]).toEqual([2, -1, -1, 0]);
    expect((await run('convert K.mat:K K.mat')).stderr).toMatch(/overwritten/);
  });

  it('a real spectrum is drawn against its index, under a table that gives the evidence', async () => {
    expect((await run('eigs L.mtx -k 2 --plot real.svg')).stdout).toMatch(/^evidence: \w+ \(/m);
    expect(readFileSync(path('real.svg'), 'utf8')).toContain('>index<');
  });

  it.each([['cond', '-1.234567e-7 1e-9 0\n-3e-9 -1e-7 0\n0 0 123456.789'], ['--help'], ['eigsh -h'], ['delay -h']])(
    '%s fits 80 columns',
    async (line, input) => {
      const lengths = (await run(line, input)).stdout.split('\n').map(({ length }) => length);
      expect(lengths.length).toBeGreaterThan(3);
      expect(Math.max(...lengths)).toBeLessThanOrEqual(80);
    },
  );

  it('eigsh takes an interval, and count counts it, also as a region', async () => {
    const { values, stats } = await json('eigsh L.mtx --interval -inf,0.01');
    expectSpectrum(values, [1, 2, 3, 4, 5, 6].map(mode), close);
    expect(stats.evidence).toBe('count');
    expect((await run('count L.mtx -B I.json --interval 0,0.01')).stdout).toBe('6\n');
    expect(await json('count L.mtx --region polygon:-i,0.01,i')).toEqual({ count: 6 });
    expect(await run('count L.mtx --region 1,2,3')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/RADIUS/),
    });
  });

  it('eigs shows the errors of the values in a region, in 80 columns and as disks', async () => {
    writeFileSync(path('J.csv'), '1,1e9,0\n1e-9,1.1,1e9\n1,0,-1e-7');
    const { stdout } = await run('eigs J.csv --region -1e7,1e7,-1e7,1e7 --left --verify count --plot r.svg');
    expect(stdout).toMatch(/condition[\s\S]*error[\s\S]*evidence: count/);
    expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
    expect(readFileSync(path('r.svg'), 'utf8')).toMatch(/3 values[\s\S]*region/);
    expect(await run('eigs L.mtx --region 5+i,1 --plot none.svg --vectors none.npy')).toMatchObject({ status: 0 });
  });

  it('delay gives the rightmost root, and polyeig the errors of a double one', async () => {
    for (const entry of [0, 1, -2]) writeFileSync(path(`s${entry}.csv`), `${entry}`);
    const { values, valueErrors } = await json('delay s0.csv s1.csv --tau 1 --which lr -k 1 --left');
    expectSpectrum(values, [0.5671432904097838], close);
    expect(valueErrors[0]).toBeLessThan(1e-9);
    expect((await run('polyeig s1.csv s-2.csv s1.csv --left')).stdout).toMatch(/condition +value error/);
  });

  it('eigsh runs LOBPCG, and starts from earlier vectors', async () => {
    const line = 'eigsh L.mtx -k 2 --which SA --method lobpcg --preconditioner multigrid --tol 1e-9';
    const [cold, warm] = [await json(`${line} --vectors warm.npy`), await json(`${line} --v0 warm.npy`)];
    expectSpectrum(warm.values, [1, 2].map(mode), close);
    expect(warm.stats.method).toBe('lobpcg');
    expect(warm.stats.applications).toBeLessThan(cold.stats.applications);
  });

  it('help has examples', async () => {
    expect((await run('--help')).stdout).toMatch(/polyeig[\s\S]*Examples:/);
    expect((await run('eigs -h')).stdout).toMatch(/default: 6[\s\S]*--max-restarts N[\s\S]*eigenpack eigs A\.mtx/);
  });

  it('a singular pencil draws a warning', async () => {
    writeFileSync(path('S.csv'), '1,0\n0,0');
    expect((await run('eig S.csv -B S.csv')).stderr).toMatch(/warning.*singular/);
  });
});

it('residuals are the backward errors of the pairs', async () => {
  const [A, I] = [
    Matrix.from([
      [3, 0],
      [4, 0],
    ]),
    SparseMatrix.identity(2).toDense(),
  ];
  expect([...(await pairResiduals(A, undefined, [{ re: 3, im: 0 }, 0], I))]).toEqual([expect.closeTo(0.4, 14), 0]);
  expect([...(await pairResiduals(I, A, [Infinity, Infinity], I))]).toEqual([expect.closeTo(5 / 7, 14), 0]);
  expect([...(await formResiduals(A, I, I, I))]).toEqual([
    expect.closeTo(Math.sqrt(20) / 7, 14),
    expect.closeTo(1 / 7, 14),
  ]);
});

describe('a failure is one line and an exit code', () => {
  it.each([
    ['eigen', 2, /Did you mean eig/],
    ['eigs L.mtx --sigam 1', 2, /Did you mean --sigma/],
    ['eigs L.mtx --sigma 1,5', 2, /--sigma must be a number/],
    ['eigs L.mtx --sigma --json', 2, /--sigma needs a value/],
    ['eigs L.mtx -k 999', 2, /-k must be an integer from 1 to 200/],
    ['eig A.csv B.txt', 2, /too many.*Try: eigenpack eig A.csv -B B.txt$/m],
    ['L.mtx I.json', 2, /Try: eigenpack eigh L.mtx -B I.json$/m],
    ['delay A.csv B.txt', 2, /--tau/],
    ['eig', 1, /Set --format triplets/, '(1,1) 5\n(2,2) 7'],
    ['eig A.csv --vectors ./A.csv', 2, /would be overwritten/],
    ['eig A.csv --vectors none/X.csv', 1, /none: no such file/],
    ['eig absent\x1b.csv', 1, /absent \.csv: no such file/],
    ['eig L.mtx --max-bytes 1e5', 1, /--max-bytes changes it/],
    ['eig', 1, /line 1, column 1.*Set --decimal/, '1.234;2\n3;4'],
    ['eig', 1, /must be square/, '1,2'],
  ])('%s', async (line, code, message, input) => {
    const { stdout, stderr, status } = await run(line, input);
    expect([stdout, status]).toEqual(['', code]);
    expect(stderr).toMatch(/^eigenpack: .*\n$/);
    expect(stderr).toMatch(message);
  });

  it('and the history of a failed iteration is still drawn', async () => {
    const { status } = await run('eigs L.mtx --max-restarts 1 --ncv 10 --plot-convergence failed.svg');
    expect([status, existsSync(path('failed.svg'))]).toEqual([1, true]);
  });
});

describe('as a process', () => {
  it('it writes its files although its reader has left', async () => {
    const child = start('eig A.csv --vectors late.csv');
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
    expect(readMatrix(path('late.csv')).cols).toBe(2);
  });

  it('it ends by SIGINT, in silence', async () => {
    const child = start('eig');
    // More than a pipe holds, so the write ends only once the command is reading.
    await new Promise((resume) => child.stdin.write(Buffer.alloc(2 ** 21, ' '), resume));
    child.kill('SIGINT');
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [null, 'SIGINT']]);
  });
});
