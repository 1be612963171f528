import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { BandMatrix, ComplexVector, Matrix, SparseMatrix } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, it, vi } from 'vitest';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { npy, scratchFolder, withMaxBytes, z } from './support.js';

const path = scratchFolder();
const drafts = () => readdirSync(path()).filter((name) => name.endsWith('.tmp'));

describe.each(runners)('%s', (_, api) => {
  const dense = Matrix.from([
    [0.1, -0, 1e21],
    [Number.NaN, -Infinity, 5e-324],
  ]);
  const sparse = SparseMatrix.fromTriplets({ rows: 2, cols: 3, i: [1, 0], j: [2, 1], values: [z(1, -2), 0] });

  // Later releases must read these texts, and other programs rely on them.
  it.each([
    ['d.mtx', dense, '%%MatrixMarket matrix array real general\n2 3\n0.1\nNaN\n-0\n-Inf\n1e+21\n5e-324\n'],
    ['s.mtx', sparse, '%%MatrixMarket matrix coordinate complex general\n2 3 2\n1 2 0 0\n2 3 1 -2\n'],
    ['d.csv', dense, '0.1,-0,1e+21\nNaN,-Inf,5e-324\n'],
    ['s.tsv', sparse.toDense(), '0+0j\t0+0j\t0+0j\n0+0j\t0+0j\t1-2j\n'],
    ['d.json', dense, '{"rows":2,"cols":3,"dtype":"float64","data":[0.1,"NaN",-0.0,"-Infinity",1e+21,5e-324]}\n'],
    ['s.json', sparse, `${JSON.stringify(sparse)}\n`],
  ])('writes %s and reads it back', async (name, matrix, text) => {
    await api.writeMatrix(path(name), matrix);
    expect(readFileSync(path(name), 'utf8')).toBe(text);
    expect(await api.readMatrix(pathToFileURL(path(name)))).toEqual(matrix);
  });

  it('gzips a file of many parts', async () => {
    const A = randomMatrix(150, 150, 'float64', 1);
    await api.writeMatrix(path('a.csv'), A);
    await api.writeMatrix(path('a.csv.gz'), A);
    expect(gunzipSync(readFileSync(path('a.csv.gz'))).equals(readFileSync(path('a.csv')))).toBe(true);
  });

  it('writes rows, bands and vectors', async () => {
    const back = async (input) => {
      await api.writeMatrix(path('out'), input, { format: 'matrix-market' });
      return api.readMatrix(path('out'));
    };
    expect(await back([[1, 2]])).toEqual(Matrix.from([[1, 2]]));
    expect(await back(BandMatrix.from([[1]]))).toEqual(SparseMatrix.identity(1));
    expect(await back(Float64Array.of(1, 2))).toEqual(Matrix.from([[1], [2]]));
    expect(await back(ComplexVector.from([z(1, 2)]))).toEqual(Matrix.from([[z(1, 2)]]));
  });

  it.skipIf(process.platform === 'win32')('replaces what a link points to, and keeps its permissions', async () => {
    const [file, link] = [path(`${_}.csv`), path(`${_}-link.csv`)];
    writeFileSync(file, '1');
    chmodSync(file, 0o660);
    symlinkSync(file, link);
    await api.writeMatrix(link, [[2]]);
    expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o660]);
    expect(readFileSync(file, 'utf8')).toBe('2\n');
  });

  it('names what is wrong with a call', async () => {
    writeFileSync(path('kept.csv'), '1');
    expect((await failure(() => api.writeMatrix(path('kept.csv'), [[1], ['x']]))).code).toBe('ERR_INVALID_ARGUMENT');
    expect((await failure(() => api.writeMatrix(path('kept.csv'), []))).code).toBe('ERR_SHAPE');
    expect(readFileSync(path('kept.csv'), 'utf8')).toBe('1');
    expect((await failure(() => api.writeMatrix(path('a.xlsx'), [[1]]))).message).toMatch(/ends in \.mtx/);
    expect((await failure(() => api.writeMatrix(path('no/a.csv'), [[1]]))).message).toMatch(/ENOENT.*no.a\.csv/);
    expect((await failure(() => api.readMatrix(path('absent')))).code).toBe('ENOENT');
    expect((await failure(() => api.readMatrix('1,2\n3,4'))).message).toMatch(/parseMatrix/);
    expect((await failure(() => api.readMatrix(path('kept.csv'), { skiprow: 1 }))).message).toMatch(/'skipRows'/);
  });

  it.each([
    '%%MatrixMarket matrix array real general\n2000000 2000000\n1\n',
    '%%MatrixMarket matrix coordinate real general\n5 5 99999999999999999999\n',
    '%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 0\n',
    'Title\n1 1 1 1\nRUA 9 9 2000000000 0\n(4I1) (4I2) (4E8.1)\n',
    '{"rows":2000000000,"cols":1,"i":[],"j":[],"values":[]}',
    npy('<f8', '(1000000, 1000000)', new Float64Array(1)),
    gzipSync(Buffer.alloc(2e6, '1\n')),
    Buffer.concat(Array(20).fill(gzipSync(Buffer.alloc(1e5, '1\n')))),
  ])('refuses what is too large: case %#', async (input) => {
    const error = await withMaxBytes(1e6, () => failure(() => api.parseMatrix(input)));
    expect(error.code).toBe('ERR_TOO_LARGE');
  });

  it('refuses a file that is longer than the limit', async () => {
    writeFileSync(path('long.csv'), '1\n'.repeat(1000));
    expect((await withMaxBytes(1000, () => failure(() => api.readMatrix(path('long.csv'))))).code).toBe(
      'ERR_TOO_LARGE',
    );
  });
});

describe('under promises', () => {
  it('input is captured by the call', async () => {
    const [bytes, A] = [Buffer.from('1,2'), Matrix.from([[1, 2]])];
    const calls = [promised.parseMatrix(bytes), promised.writeMatrix(path('early.csv'), A)];
    bytes.fill(0);
    A.data.fill(0);
    expect((await Promise.all(calls))[0].toArray()).toEqual([[1, 2]]);
    expect(readFileSync(path('early.csv'), 'utf8')).toBe('1,2\n');
  });

  it('a write that is stopped leaves the old file, and nothing else', async () => {
    writeFileSync(path('old.csv'), '1');
    const stop = new AbortController();
    const call = promised.writeMatrix(path('old.csv'), randomMatrix(400, 400, 'float64', 2), { signal: stop.signal });
    while (drafts().length === 0) await turn();
    stop.abort();
    expect((await failure(() => call)).name).toBe('AbortError');
    await vi.waitFor(() => expect(drafts()).toEqual([]), 10_000);
    expect(readFileSync(path('old.csv'), 'utf8')).toBe('1');
  });

  it('a read can be stopped', async () => {
    const stop = new AbortController();
    const call = promised.parseMatrix('1,2\n'.repeat(1e5), { signal: stop.signal });
    stop.abort();
    expect((await failure(() => call)).name).toBe('AbortError');
  });
});
