import * as lapack from 'eigenpack/lapack';
import * as lapacke from 'eigenpack/lapacke';
import * as promises from 'eigenpack/lapacke/promises';
import { describe, expect, test } from 'vitest';
import { cListOf } from '../../src/lapack/c-style.js';
import { expectSpectrum } from '../support/spectrum.js';
import { callGuarded } from './guards.js';
import { precisionOf, problem, routineNames } from './problems.js';

const doubles = (...numbers) => Float64Array.from(numbers);
const close = (...numbers) => numbers.map((x) => expect.closeTo(x, 12));

/** For each element of a row-major array, the element of the column-major one that it holds, or −1 for padding. */
function rowOrder({ packed, rectangular }, { rows, cols, ld }, uplo, transr) {
  if (rectangular) {
    const n = Math.floor(Math.sqrt(2 * rows));
    const sides = n % 2 ? [n, (n + 1) / 2] : [n + 1, n / 2];
    const [down, across] = transr === 'N' ? sides : sides.reverse();
    return Array.from({ length: rows }, (_, p) => (p % across) * down + Math.floor(p / across));
  }
  if (!packed) {
    const length = rows && cols ? (rows - 1) * (cols + 1) + cols : 0;
    const column = (p) => p % (cols + 1);
    return Array.from({ length }, (_, p) => (column(p) === cols ? -1 : column(p) * ld + Math.floor(p / (cols + 1))));
  }
  const n = Math.floor(Math.sqrt(2 * rows));
  const byColumns = [];
  for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) if (uplo === 'U' ? i <= j : i >= j) byColumns.push([i, j]);
  return [...byColumns.keys()].sort((p, q) => byColumns[p][0] - byColumns[q][0] || p - q);
}

/** The LAPACKE arguments that go with Fortran ones. Row-major matrices get one spare column. */
function toC({ signature, shapes, values }, args, layout) {
  const { hasLayout, kept } = cListOf(signature);
  const converted = args.slice();
  for (const parameter of signature.arrays) {
    const { position, matrix, packed, rectangular, byValue, width, arrayType } = parameter;
    const data = args[position];
    if (byValue) converted[position] = data[0];
    if (layout !== 'row-major' || !data || !(matrix || packed || rectangular) || parameter.intent === 'work') continue;
    const order = rowOrder(
      parameter,
      shapes[position],
      ...['uplo', 'transr'].map((name) => args[signature.names.indexOf(name)]),
    );
    converted[position] = arrayType.from({ length: order.length * width }, (_, p) => {
      const source = order[Math.floor(p / width)];
      return source < 0 ? -1 : data[source * width + (p % width)];
    });
    if (matrix) converted[position + 1] = shapes[position].cols + 1;
  }
  for (const { position, named, results } of signature.arrays) {
    if (!named || !results) continue;
    // For an empty matrix the queried workspace may be shorter than the array that LAPACKE documents.
    const [first, last] = results.map((bound) => bound(values));
    converted[position] = new args[position].constructor(Math.max(0, last - first + 1));
    converted[position].set(args[position].slice(first - 1, last));
  }
  return [...(hasLayout ? [layout] : []), ...kept.map(({ position }) => converted[position])];
}

describe.each(['row-major', 'col-major'])('in %s order', (layout) => {
  test.each(['d', 'c'])(
    'every %s routine gives what its Fortran form gives, blocking and promised',
    async (precision) => {
      const tolerance = precision === 'd' ? 1e-10 : 1e-3;
      const agree = (x, y) => Object.is(x, y) || Math.abs(x - y) <= tolerance * (1 + Math.abs(y));
      const differing = [];
      for (const name of routineNames.filter((each) => precisionOf(each) === precision && each in lapacke)) {
        // A callback draws from its problem's own random sequence, so each side gets a fresh problem.
        const [one, other, third] = [0, 0, Number.NaN].map((filler) =>
          problem(name, layout.charCodeAt(0), { sizes: [3, 4, 6], filler }),
        );
        // These have their own way with rows, and a test of their own.
        if (layout === 'row-major' && one.signature.scalars.some(({ storage }) => storage)) continue;
        const fortran = callGuarded(lapack[name], one.args);
        const c = callGuarded(lapacke[name], toC(other, other.args, layout));
        const expected = toC(one, fortran.after, layout);
        const promised = toC(third, third.args, layout);
        const info = await promises[name](...promised);
        const same = (after, matches) =>
          after.every((data, k) => !ArrayBuffer.isView(data) || data.every((x, p) => matches(x, expected[k][p])));
        if (!same(c.after, agree) || c.result !== fortran.result) differing.push(name);
        if (!same(promised, (x, y) => agree(x, y) || (Number.isNaN(x) && !y)) || info !== fortran.result)
          differing.push(`promised ${name}`);
      }
      expect(differing).toEqual([]);
    },
  );
});

test('row-major solves, which leave their factor as it lies, agree for every option', () => {
  for (const name of routineNames.filter((each) => /^[sdcz](ge|po|tr)trs$/.test(each))) {
    for (let seed = 0; seed < 24; seed++) {
      const call = problem(name, seed, { sizes: [1, 4, 5], filler: 0 });
      const expected = toC(call, callGuarded(lapack[name], call.args).after, 'row-major').at(-2);
      const solution = callGuarded(lapacke[name], toC(call, call.args, 'row-major')).after.at(-2);
      const scale = Math.max(...expected.map(Math.abs)) * (call.signature.single ? 1e-4 : 1e-12);
      expect(Math.max(...solution.map((x, p) => Math.abs(x - expected[p]))), name).toBeLessThanOrEqual(scale);
    }
  }
});

test('a row-major pencil has the published eigenvalues and eigenvector', () => {
  const a = doubles(3.9, 12.5, -34.5, -0.5, 4.3, 21.5, -47.5, 7.5, 4.3, 21.5, -43.5, 3.5, 4.4, 26, -46, 6);
  const b = doubles(1, 2, -3, 1, 1, 3, -5, 4, 1, 3, -4, 3, 1, 3, -4, 4);
  const [re, im, beta, vr] = [4, 4, 4, 16].map((length) => new Float64Array(length));
  expect(lapacke.dggev('row-major', 'N', 'V', 4, a, 4, b, 4, re, im, beta, null, 1, vr, 4)).toBe(0);
  const values = Array.from(beta, (x, j) => [re[j] / x, im[j] / x]);
  expectSpectrum(values, [2, [3, 4], [3, -4], 4], { absolute: 1e-11 });
  const j = values.findIndex(([x]) => Math.abs(x - 2) < 1e-9);
  const vector = [0, 1, 2, 3].map((i) => vr[4 * i + j]);
  const unit = vector.map((x) => x / Math.hypot(...vector) / Math.sign(vector[0]));
  expect(unit).toEqual([0.9961, 0.0057, 0.0626, 0.0626].map((x) => expect.closeTo(x, 4)));
});

test('a row-major band array has a diagonal in each row', () => {
  const _ = Number.NaN;
  // [2 1 0; 3 4 5; 0 6 7], under one spare row.
  const ab = doubles(_, _, _, _, 1, 5, 2, 4, 7, 3, 6, _);
  const b = doubles(4, 3, 26, 12, 33, 13);
  expect(lapacke.dgbsv('row-major', 3, 1, 1, 2, ab, 3, new Int32Array(3), b, 2)).toBe(0);
  expect([...b]).toEqual(close(1, 1, 2, 1, 3, 1));
});

test('a row-major packed triangle goes row after row', () => {
  // RᵀR for R = [1 2 3; 0 4 5; 0 0 6].
  const [upper, lower] = [doubles(1, 2, 3, 20, 26, 70), doubles(1, 2, 20, 3, 26, 70)];
  expect([lapacke.dpptrf('row-major', 'U', 3, upper), lapacke.dpptrf('row-major', 'L', 3, lower)]).toEqual([0, 0]);
  expect([...upper]).toEqual(close(1, 2, 3, 4, 5, 6));
  expect([...lower]).toEqual(close(1, 2, 4, 3, 5, 6));
});

test('the lists depart from a plain layout and no workspace where LAPACKE does', () => {
  const d = doubles(2, 2);
  expect(lapacke.dsterf(2, d, doubles(1))).toBe(0);
  expect([...d]).toEqual(close(1, 3));

  const s = new Float64Array(2);
  const svd = (superb) =>
    lapacke.dgesvd('row-major', 'N', 'N', 2, 3, doubles(3, 0, 0, 0, 0, -4), 3, s, null, 1, null, 1, superb);
  expect(svd(new Float64Array(1))).toBe(0);
  expect([...s]).toEqual(close(4, 3));
  expect(() => svd(new Float64Array(0))).toThrow('dgesvd: superb must be of length 1 or more');
});

test('a bad layout or leading dimension is refused', () => {
  const factor = (layout, lda) => () => lapacke.dgetrf(layout, 2, 3, new Float64Array(9), lda, new Int32Array(2));
  expect(factor('rows', 3)).toThrow(`dgetrf: layout must be 'row-major' or 'col-major'; received "rows"`);
  expect(factor('row-major', 2)).toThrow('dgetrf: lda must be at least 3; received 2');
  expect(factor('column-major', 2)()).toBe(1);
});

test("C's constants name the layouts", () => {
  const [byRows, byColumns] = [doubles(1, 2, 3, 4), doubles(1, 2, 3, 4)];
  expect(lapacke.dlange(lapacke.LAPACK_ROW_MAJOR, '1', 2, 2, byRows, 2)).toBe(6);
  expect(lapacke.dlange(102, '1', 2, 2, byColumns, 2)).toBe(7);
  expect(() => lapacke.dlange(103, '1', 2, 2, byRows, 2)).toThrow('dlange: layout must be 101 or 102');
});

test('a row-major cosine-sine decomposition rebuilds its matrix', () => {
  // A reflection of order 4 with two of its columns exchanged, so that no block is symmetric.
  const v = [1, 2, 3, 4];
  const x = Float64Array.from({ length: 16 }, (_, p) => {
    const [i, j] = [p >> 2, [2, 1, 0, 3][p & 3]];
    return Number(i === j) - (v[i] * v[j]) / 15;
  });
  const x11 = [x[0], x[1], x[4], x[5]];
  const [theta, u1, u2, v1t, v2t] = [2, 4, 4, 4, 4].map((length) => new Float64Array(length));
  const blocks = [0, 2, 8, 10].flatMap((start) => [x.subarray(start), 4]);
  const factors = [u1, u2, v1t, v2t].flatMap((factor) => [factor, 2]);
  expect(lapacke.dorcsd('row-major', 'Y', 'Y', 'Y', 'Y', 'N', 'D', 4, 2, 2, ...blocks, theta, ...factors)).toBe(0);
  const entry = (p) => [0, 1].reduce((sum, k) => sum + u1[(p & 2) + k] * Math.cos(theta[k]) * v1t[2 * k + (p & 1)], 0);
  expect([0, 1, 2, 3].map(entry)).toEqual(close(...x11));
});

test('an expert driver reports its equilibration, and takes it back with the factors', () => {
  const zeros = (length) => new Float64Array(length);
  const [a, af, ipiv, equed] = [doubles(1e9, 2e9, 3, 4), zeros(4), new Int32Array(2), Buffer.from('?')];
  const [r, c, x, rpivot] = [zeros(2), zeros(2), zeros(2), zeros(1)];
  const solve = (fact, how, b) =>
    lapacke.dgesvx(
      101,
      fact,
      'N',
      2,
      1,
      a,
      2,
      af,
      2,
      ipiv,
      how,
      r,
      c,
      b,
      1,
      x,
      1,
      zeros(1),
      zeros(1),
      zeros(1),
      rpivot,
    );
  expect(solve('E', equed, doubles(5e9, 11))).toBe(0);
  expect([equed.toString(), ...x, ...rpivot]).toEqual(['R', ...close(1, 2, 1)]);
  expect(solve('F', 'R', doubles(1e9, 3))).toBe(0);
  expect([...x]).toEqual(close(1, 0));
  expect(() => solve('E', 'N', doubles(1, 1))).toThrow('dgesvx: equed must be a Uint8Array');
});

test('a banded pencil of order 1 has its eigenvector', () => {
  const [w, z] = [doubles(0), doubles(0)];
  expect(lapacke.dsbgvd('col-major', 'V', 'U', 1, 0, 0, doubles(3), 1, doubles(4), 1, w, z, 1)).toBe(0);
  expect([w[0], Math.abs(z[0])]).toEqual([0.75, 0.5]);
});

test.each(['dsyevr', 'dsyevx'])('%s takes an interval without an end', (name) => {
  const values = (vl, vu) => {
    const [m, w, a] = [new Int32Array(1), new Float64Array(3), doubles(2, -1, 0, -1, 2, -1, 0, -1, 2)];
    const tail = [new Float64Array(9), 3, new Int32Array(6)];
    expect(lapacke[name](102, 'V', 'V', 'U', 3, a, 3, vl, vu, 0, 0, 0, m, w, ...tail)).toBe(0);
    return [...w.subarray(0, m[0])];
  };
  expect(values(-Infinity, 1.5)).toEqual(close(2 - Math.SQRT2));
  expect(values(1.5, Infinity)).toEqual(close(2, 2 + Math.SQRT2));
  expect(values(-Infinity, Infinity)).toHaveLength(3);
  expect(() => values(Number.NaN, 1)).toThrow('vl must be finite');
});

test('a solve finds a NaN or an infinity in its factors, and leaves the right side as it was', () => {
  const n = 40;
  const ipiv = Int32Array.from({ length: n }, (_, i) => i + 1);
  const lu = Float64Array.from({ length: n * n }, (_, p) => (p % (n + 1) ? 0.01 : 1));
  for (const [i, j, bad] of [
    [3, 7, Number.NaN],
    [30, 2, Infinity],
    [5, 5, Infinity],
  ]) {
    const b = new Float64Array(n).fill(1);
    const a = lu.with(i - 1 + (j - 1) * n, bad);
    expect(() => lapacke.dgetrs(102, 'N', n, 1, a, n, ipiv, b, n)).toThrow(`dgetrs: a(${i}, ${j}) must be finite`);
    expect(b.every((x) => x === 1)).toBe(true);
  }
  // L U times a vector of ones.
  const u = (i) => 1 + 0.01 * (n - 1 - i);
  const b = Float64Array.from({ length: n }, (_, i) => u(i) + (0.01 * i * (u(0) + u(i - 1))) / 2);
  expect(lapacke.dgetrs(102, 'N', n, 1, lu, n, ipiv, b, n)).toBe(0);
  expect([...b]).toEqual(close(...new Array(n).fill(1)));
});
