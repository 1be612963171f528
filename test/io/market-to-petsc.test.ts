import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseMatrix, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { afterAll, expect, test } from 'vitest';
import { marketHeaderOf, marketToPetsc } from '../../src/io/market-to-petsc.js';
import { bigEndian, petscHeader, petscLayoutOf } from '../../src/io/petsc-file.js';
import { promised } from '../../src/runtime/runners.js';
import { coded } from '../support/errors.js';
import { range } from '../support/gallery.js';
import { runNode } from '../support/process.js';
import { randomSource } from '../support/random.js';

const folder = mkdtempSync(join(tmpdir(), 'eigenpack-convert-'));
afterAll(() => rmSync(folder, { recursive: true }));
const to = join(folder, 'out.petsc');

/** With chunks so small that there are many runs and bands. */
const convert = promised(function* (text, name = 'in.mtx') {
  const from = join(folder, name);
  writeFileSync(from, name.endsWith('.gz') ? gzipSync(text) : text);
  return yield* marketToPetsc(from, yield* marketHeaderOf(from), to, 1024);
});

/** Entries in no order, some of them repeated. */
function market(field, symmetry, rows, cols, count = 600) {
  const random = randomSource(rows);
  const index = (size) => 1 + Math.floor(Math.abs(random()) * size);
  const lines = range(count, () => {
    const [i, j] = [index(rows), index(cols)];
    const place = symmetry === 'general' ? [i, j] : [Math.max(i, j, 2), Math.min(i, j, Math.max(i, j, 2) - 1)];
    return [...place, ...range({ real: 1, complex: 2, pattern: 0 }[field], random)].join(' ');
  });
  const comment = `%${'-'.repeat(60)}\n`.repeat(40);
  return `%%MatrixMarket matrix coordinate ${field} ${symmetry}\n${comment}${rows} ${cols} ${count}\n${lines.join('\n')}`;
}

test.each([
  ['real', 'general', 30, 17, 'in.mtx'],
  ['pattern', 'general', 9000, 5, 'in.mtx'],
  ['real', 'symmetric', 5000, 5000, 'in.mtx.gz'],
  ['real', 'skew-symmetric', 40, 40, 'in.mtx'],
  ['complex', 'hermitian', 50, 50, 'in.mtx'],
  ['complex', 'symmetric', 51, 51, 'in.mtx'],
])('a %s %s file converts to the matrix that it is read as', async (field, symmetry, rows, cols, name) => {
  const text = market(field, symmetry, rows, cols);
  await convert(text, name);
  expect(readMatrix(to)).toEqual(parseMatrix(text));
  expect(readdirSync(folder).filter((file) => file.endsWith('.tmp'))).toEqual([]);
});

test.each([[[1234567, 654321.5]], [[5e-324]], [[{ re: 1, im: 2 }]]])(
  '%j reads back with no guess at its precision',
  async (values) => {
    const A = SparseMatrix.from([values]);
    writeMatrix(to, A);
    expect(readMatrix(to)).toEqual(A);
    expect(await promised(petscLayoutOf)(to)).toMatchObject({ count: A.nnz, dtype: A.dtype });
  },
);

test('a fault is reported at its line, and leaves the old file', async () => {
  writeFileSync(to, 'old');
  const lines = market('real', 'symmetric', 50, 50).split('\n');
  const changed = (line) => lines.with(499, line).join('\n');
  await expect(convert(changed('3 2 x'))).rejects.toEqual(coded('ERR_PARSE', /line 500: the value "x"/));
  await expect(convert(changed('51 2 1'))).rejects.toEqual(coded('ERR_PARSE', /line 500: the row index/));
  await expect(convert(changed('2 3 1'))).rejects.toEqual(coded('ERR_PARSE', /both sides/));
  await expect(convert(changed(''))).rejects.toEqual(coded('ERR_PARSE', /fewer entries than the 600/));
  await expect(convert(changed('3 2 1\n3 2 1'))).rejects.toEqual(coded('ERR_PARSE', /more entries than the 600/));
  expect(readFileSync(to, 'utf8')).toBe('old');
});

test("writeMatrix lays a matrix out as PETSc's manual says, and the wide form reads back too", () => {
  const A = SparseMatrix.from([
    [0, 1.5],
    [-2, 0],
  ]);
  writeMatrix(to, A);
  const integers = [1211216, 2, 2, 2, 1, 1, 1, 0].map((x) => x.toString(16).padStart(8, '0')).join('');
  expect(readFileSync(to, 'hex')).toBe(`${integers}3ff8000000000000c00000000000000000127b4e00000000`);
  const header = petscHeader({ rows: 2, cols: 2, count: 2, dtype: 'float64', integer: 8 });
  writeFileSync(to, Buffer.concat([header, ...bigEndian(Int32Array.of(1, 1, 1, 0), 8), ...bigEndian(A.values)]));
  expect(readMatrix(to)).toEqual(A);
});

const small = market('real', 'general', 30, 17);
test.each([
  ['expanded.mtx.gz', small],
  ['compressed.mtx', gzipSync(small)],
  ['comments.mtx', small.replace('\n', `\n${`%${'-'.repeat(62)}\n`.repeat(2 ** 16)}`)],
])('the command converts %s, which readMatrix reads', async (name, contents) => {
  const from = join(folder, name);
  writeFileSync(from, contents);
  expect(await runNode(['dist/cli/main.js', 'convert', from, to])).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(readMatrix(to)).toEqual(parseMatrix(small));
});

test('the command converts a matrix that it has no room to read', async () => {
  const [from, n] = [join(folder, 'long.mtx'), 3e6];
  writeFileSync(from, `%%MatrixMarket matrix coordinate real general\n${n} ${n} 2\n${n} 1 5\n1 2 7\n`);
  const run = (out) => runNode(['dist/cli/main.js', 'convert', from, out, '--max-bytes', '8e6']);
  expect(await run(join(folder, 'long.npz'))).toMatchObject({ status: 1 });
  expect(await run(to)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(readMatrix(to).values).toEqual(Float64Array.of(7, 5));
});
