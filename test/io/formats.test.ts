import { gzipSync } from 'node:zlib';
import { BandMatrix, ComplexVector, Matrix, parseMatrix, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { expectRefusal, npy, rowsOf, z } from './support.js';

// biome-ignore format: a matrix on one line
const A = [[1.5, 0, -2], [0, 4, 300]];
const market = '%%MatrixMarket matrix coordinate real general\n% note\n2 3 4\n1 1 1.5\n2 2 4\n1 3 -2\n2 3 3e2\n';
const boeing = (values, format = '(4E8.1)', type = 'RUA 2 3 4 0') =>
  `Title\n3 1 1 1\n${type}\n(4I1) (4I2) ${format}\n1235\n 1 2 1 2\n${values}\n`;

describe.each([
  ['Matrix Market', market],
  ['Harwell-Boeing', boeing(' 1.5E+00 4.0E+00-2.0E+00 3.0E+02')],
  ['JSON rows', JSON.stringify(A, null, 2)],
  ['a JSON object', JSON.stringify(SparseMatrix.from(A), null, 2)],
])('%s', (_, text) => {
  it.each([
    ['as it is', (s) => s],
    ['with a byte-order mark', (s) => `\ufeff${s}`],
    ['in UTF-16', (s) => Buffer.from(`\ufeff${s}`, 'utf16le')],
    ['with CR LF', (s) => s.replaceAll('\n', '\r\n')],
    ['with bare CR', (s) => s.replaceAll('\n', '\r')],
    ['with blank lines', (s) => `\n${s.replaceAll('\n', ' \n\n')}`],
    ['with no last line end', (s) => s.trimEnd()],
    ['gzipped', (s) => gzipSync(s)],
    ['gzipped in two members', (s) => Buffer.concat([gzipSync(s.slice(0, 20)), gzipSync(s.slice(20))])],
    ['as an ArrayBuffer', (s) => new TextEncoder().encode(s).buffer],
  ])('reads %s', (_, save) => expect(rowsOf(save(text))).toEqual(A));
});

describe('Matrix Market', () => {
  const file = (kind, body) => `%%MatrixMarket matrix ${kind}\n${body}`;

  it('reads Fortran exponents, Unicode minus and indices written as reals', () => {
    expect(rowsOf(file('coordinate real general', '1 2 2\n1.0e0 1 \u22121.5D+01\n1 2 0.25-100'))).toEqual([
      [-15, 0.25e-100],
    ]);
  });

  it.each([
    [file('coordinate real symmetric', '2 2 2\n2 1 5\n1 2 5'), 4, /both sides of the diagonal/],
    [file('coordinate real general', '2 2 1\n1 1 5 6'), 3, /"6" is one item too many/],
    [file('coordinate real general', '2 2 1\n1 1 5,5'), 3, /"5,5" is not a number/],
    [file('coordinate real general', '2 2 1\n1.5 1 5'), 3, /row index "1.5"/],
    [file('coordinate complex general', '2 2 1\r\n\r\n1 1 5'), 4, /no imaginary part/],
    [file('array real general', '2 2\n1 2\n3 4'), 3, /too many/],
    [file('array real symmetric', '2 3\n'), 2, /square/],
    [`A title\n${market}`, 1, /banner/],
    [`%${' note'.repeat(500)}\n${market}`, 1, /banner/],
    [`\x1b[31m${market}`, 1, /banner/],
  ])('refuses %j', (text, line, cause) => expectRefusal(text, line, cause));
});

describe('Harwell-Boeing', () => {
  it.each([
    ['blank exponent signs', boeing(' 1.5E 00 4.0E 00-2.0E 00 3.0E 02')],
    ['exponents with no letter', boeing(' 1.5+000 4.0+000-2.0+000 3.0+002')],
    ['a scale factor', boeing('    15.0 4.0D+00   -20.0  3000.0', '(1P,4D8.1)')],
    ['numbers that ignore their widths', boeing('1.5 4. -2. 300.')],
    ['a blank title', boeing('1.5 4. -2. 300.').replace('Title', '')],
  ])('reads %s', (_, text) => expect(rowsOf(text)).toEqual(A));

  it.each([
    [boeing('1.5 4. -2. 300.').replace(' 1 2 1 2', ' 1 2 1 3'), 6, /index 3 in the row indices/],
    [boeing('1.5 4. -2. 300.').replace('1235', '1325'), 5, /must ascend/],
    [boeing('     1.5     4.0    -2.0'), 7, /incomplete/],
    [boeing('     1.5     4.0    -2.0     300'), 7, /no decimal point/],
    [boeing(''), 7, /ends within the values/],
    [boeing('', '(4A8)'), 4, /Fortran formats/],
    [boeing('', '(4E8.1)', 'RUE 2 3 4 9'), 3, /elemental/],
  ])('refuses %j', (text, line, cause) => expectRefusal(text, line, cause));
});

describe('JSON', () => {
  it('reads back what JSON.stringify makes of each data class', () => {
    // biome-ignore format: a matrix on one line
    const rows = [[z(1, 2), z(Infinity, 0)], [z(0, 0), z(Number.NaN, -1)]];
    for (const type of [Matrix, SparseMatrix, BandMatrix])
      expect(rowsOf(JSON.stringify(type.from(rows)))).toEqual(rows);
    expect(rowsOf(JSON.stringify(ComplexVector.from(rows[0])))).toEqual([[z(1, 2)], [z(Infinity, 0)]]);
  });

  it('reads triplets, and rows that mix real and complex entries', () => {
    expect(rowsOf('{"rows":1,"cols":2,"i":[0,0],"j":[1,1],"values":[2,3]}')).toEqual([[0, 5]]);
    expect(rowsOf('[[1,{"im":3,"re":2},"4-5i"]]')).toEqual([[z(1, 0), z(2, 3), z(4, -5)]]);
  });

  it.each([
    ['[[1,2],\n[3]]', 2, /row 2 does not have the 2 entries/],
    ['[[1,2],\n[3,null]]', 2, /"null"/],
    ['[[1,2],\n[3,4]', 2, /end of the file/],
    ['[["1" 2]]', 1, /comma/],
    ['[[[1]]]', 1, /must be a number/],
    ['[{"re":1}]', 1, /must be a number/],
    ['[1]\n[2]', 2, /more text/],
    ['{"rows":1,"cols":2,\n"order":"C","data":[1,2]}', 2, /one of the fields/],
    ['{"rows":1,"cols":2,\n"data":[1]}', 2, /must hold 2 numbers/],
    ['{"rows":1,"data":[1]}', 1, /must be one of/],
    ['{"rows":1,"cols":1,"indptr":[0,1],\n"indices":[1],"values":[1]}', 2, /index 1 in indices/],
  ])('refuses %j', (text, line, cause) => expectRefusal(text, line, cause));
});

describe('.npy', () => {
  it('reads both orders, both byte orders, and a vector as a column', () => {
    expect(rowsOf(npy('<f8', '(2, 3)', Float64Array.from(A.flat())))).toEqual(A);
    expect(rowsOf(npy('<f4', '(2, 3)', Float32Array.from(Matrix.from(A).data), 'True'))).toEqual(A);
    expect(rowsOf(npy('>i2', '(2,)', Uint8Array.of(1, 2, 255, 254)))).toEqual([[258], [-2]]);
    expect(rowsOf(npy('<f2', '(1, 3)', Uint16Array.of(0xc100, 1, 0x7c00)))).toEqual([[-2.5, 2 ** -24, Infinity]]);
  });

  it.each([
    [npy('<f8', '(2, 2)', new Float64Array(3)), /needs 32 bytes of data; found 24/],
    [npy('|O', '(1,)', new Float64Array(1)), /dtype "\|O"/],
    [npy('<f8', '(1, 1, 1)', new Float64Array(1)), /3 dimensions/],
  ])('refuses case %#', (bytes, cause) => expectRefusal(bytes, 1, cause));
});

describe('other content', () => {
  it.each([
    ['MATLAB 5.0 MAT-file', /MATLAB/],
    ['Octave-1-L\0', /Octave/],
    [Uint8Array.of(1, 0, 0, 0, 0, 9), /binary/],
    [gzipSync(market).subarray(0, 40), /damaged/],
    ['PK\x03\x04', /damaged/],
  ])('is refused by name: case %#', (input, cause) => expectRefusal(input, 1, cause));

  it('is held to the format that is given', () => {
    expectRefusal('1,2', 1, /banner/, { format: 'matrix-market' });
    expect(() => parseMatrix('1', { format: 'ods' })).toThrow(/format must be one of/);
    expect(() => parseMatrix([[1]])).toThrow(/input must be a string/);
  });
});
