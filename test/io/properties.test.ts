import { readFileSync } from 'node:fs';
import { Matrix, parseMatrix, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scratchFolder, withMaxBytes } from './support.js';

const path = scratchFolder();
const check = (property, numRuns) => fc.assert(property, { seed: 9, numRuns });

// Small integers and numbers of three decimals are the ones that could pass for headings or thousands.
const entry = fc.oneof(
  fc.double(),
  fc.nat(2),
  fc.nat(99_999).map((n) => n / 1000),
);
const matrix = fc
  .record({ rows: fc.integer({ min: 1, max: 4 }), cols: fc.integer({ min: 1, max: 4 }), complex: fc.boolean() })
  .chain(({ rows, cols, complex }) => {
    const length = rows * cols * (complex ? 2 : 1);
    const dtype = complex ? 'complex128' : 'float64';
    return fc
      .array(entry, { minLength: length, maxLength: length })
      .map((data) => new Matrix({ rows, cols, dtype, data: Float64Array.from(data) }));
  });

it.each(['mtx', 'mat', 'npy', 'npz', 'json', 'csv', 'tsv', 'txt', 'mtx.gz'])(
  'what is written as .%s reads back bit for bit',
  (type) => {
    const roundTrip = (A) => {
      writeMatrix(path(`a.${type}`), A);
      expect(readMatrix(path(`a.${type}`))).toEqual(A);
    };
    roundTrip(
      Matrix.from([
        [0, 1],
        [2, 3],
        [4, 5],
      ]),
    );
    // biome-ignore format: first rows that could pass for headings or sizes
    for (const rows of [[[0, 10, 20, 30, 40], ...Array(5).fill(Array(5).fill(0.5))], [[0, 1, 2], [0.5, 1.5, 2.5]], [[2019, 2020, 2021], [0.5, 1.5, 2.5]], [[2, 2, 4], ...Array(4).fill([1, 1, 1])]]) roundTrip(Matrix.from(rows));
    check(
      fc.property(matrix, fc.boolean(), (A, sparse) =>
        roundTrip(sparse && /mtx|mat|npz|json/.test(type) ? SparseMatrix.from(A) : A),
      ),
      30,
    );
  },
);

it('numbers are rounded as Number() rounds them', () => {
  const digits = fc.stringMatching(/^[0-9]{1,30}$/);
  const text = fc.tuple(digits, digits, fc.integer({ min: -360, max: 320 })).map(([a, b, e]) => `${a}.${b}e${e}`);
  const expectSame = (list) => {
    expect([...parseMatrix(list.join('\n')).data]).toEqual(list.map(Number));
  };
  check(fc.property(fc.array(text, { minLength: 20, maxLength: 20 }), expectSame), 100);
  const halfway = '9007199254740993.';
  expectSame([halfway, `${halfway}${'0'.repeat(2000)}1`, `0.${'0'.repeat(2000)}5e2001`, '2.4703282292062328e-324']);
});

it('a damaged file gives a matrix or a coded error', async () => {
  const A = SparseMatrix.from([
    [1.5, 0],
    [{ re: -2, im: 1 }, 4],
  ]);
  const samples = ['mtx', 'mat', 'npy', 'npz', 'json', 'csv', 'txt', 'csv.gz'].map((type) => {
    writeMatrix(path(`b.${type}`), A);
    return readFileSync(path(`b.${type}`));
  });
  samples.push(
    Buffer.from('T\n3 1 1 1\nRSA 2 2 2 0\n(4I1) (4I2) (1P,4E8.1)\n133\n 1 2\n 1.5E+00-2.0E+00\n'),
    Buffer.from('Title\n;"a";b\nx;1,5;(1,2)\ny;3;4'),
    Buffer.from('K = [1 -2i; 3/4, 5]; % note\n'),
    Buffer.from('array([[1. +2.j, 3],\n [4, 5]], dtype=complex64)'),
    Buffer.from('A =\n 1.0e+03 *\n Columns 1 through 2\n 1 2\n Column 3\n 3\n'),
    Buffer.from('# name: S\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 5\n'),
    Buffer.from('# Nodes: 3 Edges: 2\n0\t1\n1\t2\n'),
    Buffer.from('{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}'),
    Buffer.from('[[1,{"re":2,"im":"NaN"}],[3,4]]'),
  );
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0129 \n\t,;.-e"()[]{}#%i')));
  const edit = fc.tuple(fc.nat(1000), fc.nat(3), fc.array(byte, { maxLength: 3 }));
  const property = fc.property(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), (sample, edits) => {
    const bytes = [...sample];
    for (const [at, removed, added] of edits) bytes.splice(at % sample.length, removed, ...added);
    try {
      Matrix.from(parseMatrix(Uint8Array.from(bytes))); // The copy checks the structure.
    } catch (error) {
      expect(error.code, error.stack).toMatch(/^ERR_(PARSE|TOO_LARGE)$/);
    }
  });
  await withMaxBytes(1e7, () => check(property, 4000));
});
