// extents.test.ts keeps every BLAS routine inside its arrays, and `npm run conformance` runs the BLAS's own tests.
import { execFileSync } from 'node:child_process';
import * as blas from 'eigenpack/blas';
import * as cblas from 'eigenpack/cblas';
import { describe, expect, test } from 'vitest';
import { takesLayout } from '../../src/lapack/cblas-style.js';
import { runScript } from '../support/process.js';
import { callGuarded } from './guards.js';
import { precisionOf, problem } from './problems.js';

const d = (...numbers) => Float64Array.from(numbers);
const close = (...numbers) => numbers.map((x) => expect.closeTo(x, 12));

describe('level 1', () => {
  test('functions return their values', () => {
    expect(blas.ddot(3, d(1, 2, 3), 1, d(4, 5, 6), -1)).toBe(28);
    expect(blas.dsdot(2, Float32Array.of(2 ** 24, 1), 1, Float32Array.of(1, 1), 1)).toBe(2 ** 24 + 1);
    expect(blas.zdotc(2, d(1, 2, 3, 4), 1, d(0, 1, 1, 0), 1)).toEqual({ re: 5, im: -3 });
    expect(blas.cdotu(1, Float32Array.of(1, 2), 1, Float32Array.of(3, 4), 1)).toEqual({ re: -5, im: 10 });
    expect([1, -1].map((inc) => blas.dnrm2(4, d(1, 1, 3, 5), inc))).toEqual(close(6, 6));
    expect(() => blas.dnrm2(4, d(1), 0)).toThrow('dnrm2: incx must be an integer other than 0');
    expect(blas.scnrm2(2, Float32Array.of(3, 0, 9, 9, 0, 4), -2)).toBe(5);
    expect([blas.idamax(3, d(1, -7, 7), 1), cblas.idamax(3, d(1, -7, 7), 1)]).toEqual([2, 1]);
    const dot = d(0, 0);
    cblas.zdotu_sub(1, d(1, 2), 1, d(3, 4), 1, dot);
    expect([...dot]).toEqual([-5, 10]);
  });

  test('nothing happens where the standard says so', () => {
    const x = d(1, 2);
    blas.dscal(2, 5, x, -1);
    blas.daxpy(-1, 5, null, 1, null, 1);
    expect([...x, blas.dasum(2, x, 0), blas.idamax(2, x, -1), cblas.idamax(0, null, 1)]).toEqual([1, 2, 0, 0, 0]);
  });

  test('rows of one matrix may be arguments together, and a vector with itself', () => {
    const a = d(1, 2, 3, 4);
    blas.dswap(2, a, 2, a.subarray(1), 2);
    blas.dswap(2, a, 2, a, 2);
    blas.daxpy(4, 2, a, 1, a, 1);
    expect([...a]).toEqual([6, 3, 12, 9]);
    expect(() => blas.dcopy(3, a, 1, a.subarray(1), 1)).toThrow('dcopy: x must not overlap y');
  });

  test('an increment of zero repeats an element, and NaN and infinity propagate', () => {
    const y = d(0, 0, 0);
    blas.dcopy(3, d(7), 0, y, 1);
    blas.daxpy(2, Infinity, d(1, Number.NaN), 1, y, 1);
    expect([...y]).toEqual([Infinity, Number.NaN, 7]);
  });
});

/** Where element (i, j) of a matrix argument lies, from 0, or −1 if it is not stored. */
function placeOf({ packed, shapeText }, { uplo, n, k, kl, ku }, ld, byRows) {
  const [below, above] = /kl/.test(shapeText) ? [kl, ku] : uplo === 'U' ? [0, k] : [k, 0];
  return (i, j) => {
    const [major, minor] = byRows ? [i, j] : [j, i];
    if (packed) {
      if (uplo === 'U' ? i > j : i < j) return -1;
      return minor + (major * ((uplo === 'U') === byRows ? 2 * n - major - 1 : major + 1)) / 2;
    }
    if (!/\+1/.test(shapeText)) return major * ld + minor;
    return i - j > below || j - i > above ? -1 : major * ld + (byRows ? below : above) + minor - major;
  };
}

test.each(['d', 'z', 'c'])('every row-major %s routine gives what its column-major form gives', (precision) => {
  const differing = new Set();
  for (const name of Object.keys(blas).filter((each) => precisionOf(each) === precision)) {
    for (let seed = 0; seed < 12; seed++) {
      const { signature, args, shapes } = problem(name, seed, { sizes: [2, 3, 5], filler: 0 });
      if (!takesLayout(signature)) break;
      const scalars = Object.fromEntries(signature.names.map((each, k) => [each, args[k]]));
      const toRows = (list) => {
        const converted = list.slice();
        for (const parameter of signature.arrays.filter(({ matrix, packed }) => matrix || packed)) {
          const { position, width, matrix, shapeText, arrayType } = parameter;
          const shape = shapes[position];
          const special = /\+1/.test(shapeText);
          const [rows, cols] = special ? [scalars.m ?? scalars.n, scalars.n] : [shape.rows, shape.cols];
          const ld = special ? shape.ld : cols;
          const [from, to] = [placeOf(parameter, scalars, shape.ld, false), placeOf(parameter, scalars, ld, true)];
          converted[position] = new arrayType(width * (matrix ? rows * ld : shape.rows));
          if (matrix) converted[position + 1] = ld;
          for (let p = 0; p < rows * cols; p++) {
            const [i, j] = [p % rows, Math.floor(p / rows)];
            if (from(i, j) < 0) continue;
            converted[position].set(
              list[position].subarray(width * from(i, j), width * (from(i, j) + 1)),
              width * to(i, j),
            );
          }
        }
        return converted;
      };
      const expected = toRows(callGuarded(blas[name], args).after);
      const { after } = callGuarded((...list) => cblas[name](cblas.CblasRowMajor, ...list), toRows(args));
      const agree = (x, y) => Math.abs(x - y) <= (precision === 'c' ? 1e-3 : 1e-11) * (1 + Math.abs(y));
      if (!after.every((data, k) => !ArrayBuffer.isView(data) || data.every((x, p) => agree(x, expected[k][p]))))
        differing.add(name);
    }
  }
  expect([...differing]).toEqual([]);
});

test.each([2, 33, 100])('a vector of %i may be given twice', (n) => {
  for (const increment of [1, 2]) {
    const x = Float64Array.from({ length: 2 * n * increment }, (_, p) => 1 + (p % 2));
    blas.zaxpy(n, { re: 1, im: 2 }, x, increment, x, increment);
    expect([...x]).toEqual(Array.from(x, (_, p) => ((p >> 1) % increment ? [1, 2] : [-2, 6])[p % 2]));
  }
  for (const reverse of [blas.dcopy, blas.dswap]) {
    const x = Float64Array.from({ length: n }, (_, p) => p);
    reverse(n, x, 1, x, -1);
    expect([...x]).toEqual(Array.from(x, (_, p) => n - 1 - p));
  }
});

test.each([2, 20])('with α = 0, a product of order %i reads neither factor', (n) => {
  for (const [gemm, Type] of [
    [blas.sgemm, Float32Array],
    [blas.dgemm, Float64Array],
  ]) {
    const [a, c] = [Number.NaN, 5].map((entry) => new Type(n * n).fill(entry));
    gemm('N', 'T', n, n, n, 0, a, n, a, n, 2, c, n);
    expect(c).toEqual(new Type(n * n).fill(10));
  }
});

test("C's constants and words name the options, and a row-major error names the caller's argument", () => {
  const c = d(0, 0);
  const product = (trans, a, ldb = 2) =>
    cblas.dgemm(101, trans, 'no-transpose', 1, 2, 2, 1, a, 1, d(1, 2, 3, 4), ldb, 0, c, 2);
  product(cblas.CblasTrans, d(1, 10));
  expect([...c]).toEqual([31, 42]);
  expect(() => product(112, d(1))).toThrow('dgemm: a must be of length 2');
  expect(() => product(112, d(1, 10), 1)).toThrow('dgemm: ldb must be at least 2');
  expect(() => product(121, d(1, 10))).toThrow('dgemm: transa must be one of');
});

test("?symv stays within its arrays on OpenBLAS's oldest kernels, and agrees with ?gemv", async () => {
  const program = `
    const blas = require('eigenpack/blas');
    const BYTES = 2 ** 16;
    const buffers = [0, 1, 2].map(() => new ArrayBuffer(BYTES, { maxByteLength: 2 * BYTES }));
    let wrong = 0;
    for (const [p, type] of [['s', Float32Array], ['d', Float64Array]]) {
      const atPageEnd = (k, length, entry) => {
        const array = new type(buffers[k], BYTES - length * type.BYTES_PER_ELEMENT, length);
        array.set(array.map((_, i) => entry(i)));
        return array;
      };
      for (let n = 1; n <= 12; n++) for (const uplo of 'UL') for (const inc of [1, -2]) for (const beta of [0, 3]) {
        const length = (n - 1) * Math.abs(inc) + 1;
        const full = type.from({ length: n * n }, (_, q) => 1 + (q % n) * Math.floor(q / n));
        const stored = (i, j) => (uplo === 'U' ? i <= j : i >= j);
        const a = atPageEnd(0, n * n, (q) => (stored(q % n, Math.floor(q / n)) ? full[q] : NaN));
        const [x, y] = [atPageEnd(1, length, (i) => i - 3), atPageEnd(2, length, (i) => 5 - i)];
        const expected = y.slice();
        blas[p + 'gemv']('N', n, n, 2, full, n, x, inc, beta, expected, inc);
        blas[p + 'symv'](uplo, n, 2, a, n, x, inc, beta, y, inc);
        if (y.some((value, i) => value !== expected[i])) wrong++;
      }
    }
    process.stdout.write(String(wrong));`;
  const env = process.arch === 'x64' ? { ...process.env, OPENBLAS_CORETYPE: 'Prescott' } : process.env;
  expect(await runScript(program, { env })).toMatchObject({ status: 0, stdout: '0' });
});

test('calls work where Node forbids making code from strings', () => {
  const program = "process.stdout.write(String(require('eigenpack/blas').dnrm2(2, Float64Array.of(3, 4), 1)))";
  expect(execFileSync(process.execPath, ['--disallow-code-generation-from-strings', '-e', program]).toString()).toBe(
    '5',
  );
});
