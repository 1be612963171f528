// Level 1 and the products of small arrays run in JavaScript. Here it meets the library's own routines, on the same arguments.
import * as blas from 'eigenpack/blas';
import { expect, test } from 'vitest';
import { call } from '../../src/lapack/call.js';
import { signatureOf } from '../../src/lapack/signature.js';
import { randomSource } from '../support/random.js';

const names = Object.keys(blas).filter((name) => /(dot[uc]?|axpy|copy|swap|scal|nrm2|asum|amax)$/.test(name));

/** What a call returns or throws, and then its arrays. */
function outcome(run, given) {
  const args = given.map((arg) => (ArrayBuffer.isView(arg) ? arg.slice() : arg));
  try {
    const value = run(args) ?? 0;
    const parts = typeof value === 'number' ? [value] : [value.re, value.im];
    return [...parts, ...args.filter(ArrayBuffer.isView).flatMap((array) => [...array])];
  } catch (error) {
    return [error.message];
  }
}

function expectAsLibrary(name, values, tolerance) {
  const signature = signatureOf(name);
  const args = signature.parameters.map((parameter) => values[parameter.name]);
  const ours = outcome((own) => blas[name](...own), args);
  const theirs = outcome((own) => call(signature, own, { rowMajor: false, workspaces: true }), args);
  const agree = (x, k) => Object.is(x, theirs[k]) || Math.abs(x - theirs[k]) <= tolerance(theirs[k]);
  if (ours.length !== theirs.length || !ours.every(agree)) expect(ours, JSON.stringify(values)).toEqual(theirs);
  if (signature.single && signature.returns !== 'double' && typeof ours[0] === 'number')
    expect(ours[0]).toBe(Math.fround(ours[0]));
}

test.each(names)('%s agrees with the library', (name) => {
  const { single, complex } = signatureOf(name);
  const [Type, epsilon] = single ? [Float32Array, 2 ** -23] : [Float64Array, Number.EPSILON];
  const [next, width] = [randomSource(1), complex ? 2 : 1];
  const vector = (n, increment) => Type.from({ length: (Math.max(n - 1, 0) * Math.abs(increment) + 1) * width }, next);
  const alpha = /^[cz](axpy|scal)/.test(name) ? { re: 0.3, im: -0.7 } : 0.3;
  const usual = (n, incx = 1, incy = 1) => ({ n, alpha, sb: 1, x: vector(n, incx), incx, y: vector(n, incy), incy });
  const absolute = (n) => (x) => 2 * Math.abs(n) * epsilon * Math.max(1, Math.abs(x));

  for (const n of [-1, 0, 1, 2, 5, 32, 33, 64, 65]) {
    for (const increments of [
      [1, 1],
      [2, -3],
      [-1, 2],
      [-2, -1],
      [0, 1],
    ]) {
      expectAsLibrary(name, usual(n, ...increments), absolute(n));
    }
  }
  const { x, y } = usual(3);
  const odd = [
    ...[0, Number.NaN, Number.POSITIVE_INFINITY, '1', null].map((alpha) => ({ alpha })),
    ...[x.subarray(1), [...x], new Int32Array(6), null].flatMap((array) => [{ x: array }, { y: array }]),
    ...[1.5, '1', Number.NaN].flatMap((number) => [{ n: number }, { incx: number }, { incy: number }]),
    ...[Number.NaN, Number.NEGATIVE_INFINITY].flatMap((entry) => [
      { x: x.with(width, entry), y },
      { x: x.with(0, entry), alpha: 0 },
    ]),
    { x: x.map((_, p) => (p < width ? 0 : (-1) ** p)) },
  ];
  for (const change of odd)
    expectAsLibrary(name, { ...usual(3), ...change }, (x) => (Number.isFinite(x) ? absolute(3)(x) : -1));
});

test.each(Object.keys(blas).filter((name) => /(gem[vm]|symv|hemv)$/.test(name)))(
  '%s agrees with the library',
  (name) => {
    const { single, complex, names } = signatureOf(name);
    const [Type, epsilon] = single ? [Float32Array, 2 ** -23] : [Float64Array, Number.EPSILON];
    const [next, width] = [randomSource(2), complex ? 2 : 1];
    const pick = (...choices) => choices[Math.floor(Math.abs(next()) * 1e6) % choices.length];
    const scalar = () => pick(0, 1, -0.3, complex ? { re: 0.5, im: -0.7 } : 2, complex ? { re: 0, im: 1 } : 0.1);
    const array = (length) => Type.from({ length: Math.max(length, 1) * width }, next);
    const tolerance = (x) => (Number.isFinite(x) ? 50 * epsilon : -1);

    for (let trial = 0; trial < 400; trial++) {
      const [n, k] = [pick(0, 1, 2, 3, 4, 5, 9), pick(0, 1, 2, 4)];
      const m = names.includes('m') ? pick(0, 1, 2, 3, 4, 8) : n;
      const [transa, transb, uplo] = [pick(...'NTCt'), pick(...'NTCn'), pick(...'ULl')];
      const trans = names.includes('trans') ? transa : 'N';
      const values = { m, n, k, trans, transa, transb, uplo, alpha: scalar(), beta: scalar() };
      const operand = (letter, option, rows, cols) => {
        const [down, across] = /n/i.test(option) ? [rows, cols] : [cols, rows];
        const ld = Math.max(down, 1) + pick(0, 0, 3);
        Object.assign(values, { [letter]: array((across - 1) * ld + down), [`ld${letter}`]: ld });
      };
      const vector = (letter, length) => {
        const increment = pick(1, 1, 2, -1, -3);
        Object.assign(values, { [letter]: array((length - 1) * Math.abs(increment) + 1), [`inc${letter}`]: increment });
      };
      const isMatrix = name.endsWith('gemm');
      if (isMatrix) {
        operand('a', transa, m, k);
        operand('b', transb, k, n);
        operand('c', 'N', m, n);
      } else {
        operand('a', 'N', m, n);
        vector('x', trans === 'N' ? n : m);
        vector('y', trans === 'N' ? m : n);
      }
      const [second, result] = isMatrix ? 'bc' : 'xy';
      const spoilt = pick('a', second, result);
      const fault = pick('none', 'none', 'none', 'short', 'NaN', 'leading');
      if (fault === 'short') values[spoilt] = values[spoilt].subarray(1);
      if (fault === 'NaN') values[spoilt][0] = Number.NaN;
      if (fault === 'leading') values.lda--;
      expectAsLibrary(name, values, tolerance);
    }
  },
);

test('with β = 0 a product does not read its target', () => {
  const y = Float64Array.of(Number.NaN, Number.POSITIVE_INFINITY);
  blas.dgemv('N', 2, 2, 1, Float64Array.of(1, 2, 3, 4), 2, Float64Array.of(1, 10), 1, 0, y, 1);
  expect([...y]).toEqual([31, 42]);
});

test('norms neither overflow nor underflow', () => {
  for (const scale of [2 ** -1070, 2 ** -540, 2 ** -451, 2 ** 509, 2 ** 1000]) {
    const x = Float64Array.of(3 * scale, 4 * scale);
    expect([blas.dnrm2(2, x, 1), blas.dznrm2(1, x, 1)]).toEqual([5 * scale, 5 * scale]);
  }
  for (const scale of [2 ** -140, 2 ** 120])
    expect(blas.snrm2(2, Float32Array.of(3 * scale, 4 * scale), 1)).toBe(5 * scale);
});

test('views of one buffer may be neighbours, but may not overlap', () => {
  const a = Float64Array.of(1, 2, 3, 4);
  expect(() => blas.dcopy(2, a, 1, a.subarray(1), 1)).toThrow('must not overlap');
  expect(() => blas.daxpy(2, 1, a.subarray(1), 1, a, 1)).toThrow('must not overlap');
  expect(() => blas.zswap(1, a, 1, a.subarray(1), 1)).toThrow('must not overlap');
  const x = Float64Array.of(5, 6);
  expect(() => blas.dgemv('N', 2, 2, 1, a, 2, x, 1, 0, a.subarray(2), 1)).toThrow('must not overlap');
  expect(() => blas.dgemv('N', 2, 2, 1, a, 2, x, 1, 0, x, 1)).toThrow('must not overlap');
  blas.daxpy(2, 1, a, 1, a.subarray(2), 1);
  expect([...a]).toEqual([1, 2, 4, 6]);
});

test('an array cannot lie about its length', () => {
  const short = Object.defineProperty(Float64Array.of(1), 'length', { value: 4 });
  expect(() => blas.dscal(4, 2, short, 1)).toThrow('of length 4 or more');
});
