// Numbers from closed forms and published examples.
import * as lapack from 'eigenpack/lapack';
import * as lapacke from 'eigenpack/lapacke';
import { describe, expect, test } from 'vitest';
import { expectSpectrum } from '../support/spectrum.js';

const columns = (rows, type = Float64Array) => type.from(rows[0].flatMap((_, j) => rows.map((row) => row[j])));
const zeros = (...lengths) => lengths.map((length) => new Float64Array(length));
const close = (numbers, digits = 12) => numbers.map((x) => expect.closeTo(x, digits));

describe.each([
  ['s', Float32Array, 1, 4],
  ['d', Float64Array, 1, 12],
  ['c', Float32Array, 2, 4],
  ['z', Float64Array, 2, 12],
])('the second-difference matrix in precision %s', (precision, type, width, digits) => {
  const n = 6;
  const exact = Array.from({ length: n }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
  const routine = (real, complex = real) => lapacke[precision + (width === 1 ? real : complex)];
  // The complex form has −i above the diagonal, which leaves the eigenvalues as they are.
  const entry = (i, j) => (i === j ? [2, 0] : Math.abs(i - j) > 1 ? [0, 0] : width === 1 ? [-1] : [0, i - j]);
  const gather = (places, scale = 1) =>
    type.from(
      places.flatMap(([i, j]) => entry(i, j).slice(0, width)),
      (x) => scale * x,
    );
  const range = (length) => [...Array(length).keys()];
  const full = () => gather(range(n * n).map((p) => [p % n, Math.floor(p / n)]));
  const packed = () => gather(range(n).flatMap((j) => range(j + 1).map((i) => [i, j])));
  const band = (scale) =>
    gather(
      range(n).flatMap((j) => [
        [j - 1, j],
        [j, j],
      ]),
      scale,
    );
  const C = 'col-major';

  test('has its eigenvalues in full, packed and band storage', () => {
    const [w, z] = [new type(n), new type(n * n * width)];
    const solvers = [
      () => routine('syevd', 'heevd')(C, 'V', 'L', n, full(), n, w),
      () => routine('spev', 'hpev')(C, 'V', 'U', n, packed(), w, z, n),
      () => routine('sbev', 'hbev')(C, 'N', 'U', n, 1, band(), 2, w, null, 1),
    ];
    for (const solve of solvers) {
      expect(solve()).toBe(0);
      expect([...w]).toEqual(close(exact, digits));
    }
  });

  test.each(['U', 'L'])('has the eigenvalue 2 at order 1, in a band (%s) that is wider than it', (uplo) => {
    const kd = 2;
    for (const form of ['', 'd', '_2stage', 'd_2stage']) {
      const [ab, w] = [new type((kd + 1) * width).fill(99), new type(1)];
      ab.set(gather([[0, 0]]), uplo === 'U' ? kd * width : 0);
      expect(routine(`sbev${form}`, `hbev${form}`)(C, 'N', uplo, 1, kd, ab, kd + 1, w, null, 1)).toBe(0);
      expect(w[0], form).toBe(2);
    }
  });

  test.each([-4, -2, 0])('has each eigenpair by its index at order 2, when shifted by %i', (shift) => {
    for (const index of [1, 2]) {
      for (const name of ['stemr', 'stegr']) {
        const [m, w, z, support] = [new Int32Array(1), new type(2), new type(2 * width), new Int32Array(2)];
        const problem = [C, 'V', 'I', 2, type.of(2 + shift, 2 + shift), type.of(-1, 0), 0, 0, index, index];
        const rest = name === 'stemr' ? [m, w, z, 2, 1, support, Int32Array.of(1)] : [0, m, w, z, 2, support];
        expect(routine(name)(...problem, ...rest)).toBe(0);
        expect([m[0], w[0], z[0] * z[width]]).toEqual(close([1, 2 * index - 1 + shift, 1.5 - index], digits));
      }
    }
  });

  test('has the subsets by index and by value', () => {
    const [w, m] = [new type(n), new Int32Array(1)];
    routine('syevr', 'heevr')(C, 'N', 'I', 'U', n, full(), n, 0, 0, 2, 3, 0, m, w, null, 1, null);
    expect([...w.subarray(0, m[0])]).toEqual(close(exact.slice(1, 3), digits));
    routine('spevx', 'hpevx')(C, 'N', 'V', 'U', n, packed(), 2, 9, 0, 0, 0, m, w, null, 1, null);
    expect([...w.subarray(0, m[0])]).toEqual(close(exact.slice(3), digits));
  });

  test('is three times a third of itself, as a banded pencil', () => {
    const w = new type(n);
    expect(routine('sbgv', 'hbgv')(C, 'N', 'U', n, 1, 1, band(), 2, band(1 / 3), 2, w, null, 1)).toBe(0);
    expect([...w]).toEqual(close(Array(n).fill(3), digits));
  });

  test('has them as its singular values, and the norm 4', () => {
    const s = new type(n);
    expect(routine('gesdd')(C, 'N', n, n, full(), n, s, null, 1, null, 1)).toBe(0);
    expect([...s].reverse()).toEqual(close(exact, digits));
    expect(routine('lange')(C, 'I', n, n, full(), n)).toBe(4);
  });

  test('undoes a product by a solve', () => {
    const x = type.from(range(n * width), (k) => k - 2);
    const b = new type(n * width);
    routine('gemv')(C, 'N', n, n, 1, full(), n, x, 1, 0, b, 1);
    expect(routine('pbsv')(C, 'U', n, 1, 1, band(), 2, b, n)).toBe(0);
    expect([...b]).toEqual(close([...x], digits));
  });
});

test('dgehrd and dhseqr find the published eigenvalues, after a workspace query', () => {
  const a = columns([
    [7, 3, 4, -11, -9, -2],
    [-6, 4, -5, 7, 1, 12],
    [-1, -9, 2, 2, 9, 1],
    [-8, 0, -1, 5, 0, 8],
    [-4, 3, -5, 7, 2, 10],
    [6, 1, 4, -11, -7, -1],
  ]);
  const [tau, wr, wi, size] = zeros(5, 6, 6, 1);
  expect(lapack.dgehrd(6, 1, 6, a, 6, tau, size, -1)).toBe(0);
  const work = new Float64Array(size[0]);
  expect(lapack.dgehrd(6, 1, 6, a, 6, tau, work, work.length)).toBe(0);
  expect(lapack.dhseqr('Eigenvalues', 'none', 6, 1, 6, a, 6, wr, wi, null, 1, work, work.length)).toBe(0);
  const values = Array.from(wr, (re, j) => [re, wi[j]]);
  expectSpectrum(values, [[1, 2], [1, -2], 3, 4, [5, 6], [5, -6]], { absolute: 1e-11 });
});

test('dtgevc and dtgsna give the published condition numbers', () => {
  const a = columns([
    [4, 1, 1, 2],
    [0, 3, -1, 1],
    [0, 1, 3, 1],
    [0, 0, 0, 6],
  ]);
  const b = columns([
    [2, 1, 1, 3],
    [0, 1, 0, 1],
    [0, 0, 1, 1],
    [0, 0, 0, 2],
  ]);
  const [vl, vr, s, dif, work] = zeros(16, 16, 4, 4, 64);
  const [m, iwork] = [new Int32Array(1), new Int32Array(10)];
  expect(lapack.dtgevc('B', 'A', null, 4, a, 4, b, 4, vl, 4, vr, 4, 4, m, work)).toBe(0);
  expect(lapack.dtgsna('B', 'A', null, 4, a, 4, b, 4, vl, 4, vr, 4, s, dif, 4, m, work, 64, iwork)).toBe(0);
  expect(Array.from(s, (x) => x.toPrecision(2))).toEqual(['1.6', '1.7', '1.7', '1.4']);
  // The published 0.15 is LAPACK 3.11's term for the pair, which is too small by √2. LAPACK 3.12.1 has that factor.
  const pair = dif[1] < 0.18 ? '0.15' : '0.21';
  expect(Array.from(dif, (x) => x.toPrecision(2))).toEqual(['0.54', pair, pair, '0.12']);
});

test('dgelsd fits a line', () => {
  const [b, s, rank] = [Float64Array.of(6, 5, 7, 10), new Float64Array(2), new Int32Array(1)];
  expect(lapacke.dgelsd('row-major', 4, 2, 1, Float64Array.of(1, 1, 1, 2, 1, 3, 1, 4), 2, b, 1, s, -1, rank)).toBe(0);
  expect([b[0], b[1], rank[0]]).toEqual(close([3.5, 1.4, 2]));
});

test('the products take complex scalars, strides and blocks of one array', () => {
  const c = Float64Array.of(1, 1);
  lapack.zgemm('C', 'N', 1, 1, 1, { re: 0, im: 1 }, Float64Array.of(1, 2), 1, Float64Array.of(3, 4), 1, 2, c, 1);
  expect([...c]).toEqual([4, 13]);

  // The Schur complement of the leading entry, in place.
  const a = columns([
    [1, 2, 3],
    [4, 9, 13],
    [5, 11, 17],
  ]);
  lapack.dgemm('N', 'N', 2, 2, 1, -1, a.subarray(1), 3, a.subarray(3), 3, 1, a.subarray(4), 3);
  expect(a).toEqual(
    columns([
      [1, 2, 3],
      [4, 1, 1],
      [5, 1, 2],
    ]),
  );

  const y = Float64Array.of(0, 0, 7, 7, 0, 0);
  lapack.zgemv('N', 2, 1, 1, Float64Array.of(1, 0, 0, 1), 2, Float64Array.of(2, 3), 1, 0, y, -2);
  expect([...y]).toEqual([-3, 2, 7, 7, 2, 3]);
});

test('a numerical failure is a positive INFO, and a function returns its value', () => {
  expect(lapack.dpotrf('L', 2, Float64Array.of(1, 2, 2, 1), 2)).toBe(2);
  expect([lapack.dlamch('Precision'), lapack.slamch('E')]).toEqual([2 ** -52, 2 ** -24]);
});

test('a matrix large enough for threads and for memory of its own is solved in row-major order', () => {
  const n = 400;
  const a = Float64Array.from({ length: n * n }, (_, p) => (p % (n + 1) === 0 ? n : 0) + (p % n) / n);
  const b = new Float64Array(n).fill(n + (n - 1) / 2);
  expect(lapacke.dgesv('row-major', n, 1, a, n, new Int32Array(n), b, 1)).toBe(0);
  expect([...b]).toEqual(close(Array(n).fill(1)));
});
