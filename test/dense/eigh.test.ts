import { BandMatrix, eigh, eighTridiagonal, Matrix, SparseMatrix } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import {
  backwardError,
  diagonal,
  hasStandardPhases,
  identity,
  matrixOf,
  orthogonalityError,
  scaled,
  subtract,
} from '../support/algebra.js';
import { randomMatrix, randomSource } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { tolerance } from './checks.js';
import { dtypes, hermitianPart, list, similar } from './gallery.js';

const laplacianValue = (n) => (k) => 4 * Math.sin(((k + 1) * Math.PI) / (2 * n + 2)) ** 2;
/** Those of the matrix with the entries min(i, j) + 1. */
const minimumValues = (n) => list(n, (j) => 0.25 / Math.sin(((2 * (n - j) - 1) * Math.PI) / (4 * n + 2)) ** 2);
const tridiagonal = (d, e) => SparseMatrix.diagonals(d.length, { '-1': e, 0: d, 1: e });

function expectHermitianSystem(A, result, B) {
  expect(backwardError(A, result, B)).toBeLessThanOrEqual(tolerance(A.rows));
  expect(orthogonalityError(result.vectors, B)).toBeLessThanOrEqual(tolerance(A.rows));
  expect(hasStandardPhases(result.vectors)).toBe(true);
}

describe.each(runners)('eigh, %s', (_, api) => {
  test('the largest value of the matrix on which dsyevr fails', async () => {
    const [a, b] = [Number('0.1800000000000001876'), Number('-0.3999999999999999112')];
    const d = ['1', '0.8100000000000002753', '0.04000000000000007022', '0.1599999999999999201'].map(Number);
    const A = Matrix.from([
      [d[0], 0, 0, b],
      [0, d[1], a, 0],
      [0, a, d[2], 0],
      [b, 0, 0, d[3]],
    ]);
    for (const vectors of [true, false]) {
      expectSpectrum((await api.eigh(A, { index: [3, 3], vectors })).values, [1.16], { absolute: 1e-15 });
    }
    expectHermitianSystem(A, await api.eigh(A, { index: [3, 3] }));
  });

  test('the smallest value of the 2×2 matrix on which dstemr fails', async () => {
    for (const vectors of [true, false]) {
      const { values } = await api.eighTridiagonal([-1.26189, 1.17464], [0.98587], { index: [0, 0], vectors });
      expectSpectrum(values, [-1.610822903], { absolute: 1e-9 });
    }
  });

  test('an interval is closed, and may be empty or unbounded', async () => {
    const valuesIn = async (interval) => Array.from((await api.eigh(diagonal([3, 0, 2, 1, 2]), { interval })).values);
    expect(await valuesIn([0, 2])).toEqual([0, 1, 2, 2]);
    expect(await valuesIn([2, 2])).toEqual([2, 2]);
    expect(await valuesIn([0.5, Number.POSITIVE_INFINITY])).toEqual([1, 2, 2, 3]);
    expect((await api.eigh(identity(3), { interval: [4, 5] })).vectors).toMatchObject({ rows: 3, cols: 0 });
    expect((await api.eighTridiagonal([1, 1], [0], { interval: [4, 5] })).vectors).toMatchObject({ rows: 2, cols: 0 });
  });

  test('orders 0 and 1', async () => {
    expect((await api.eighTridiagonal([], [])).vectors).toMatchObject({ rows: 0, cols: 0 });
    expect((await api.eighTridiagonal([], [], { vectors: false })).values).toHaveLength(0);
    const { values, vectors } = await api.eighTridiagonal([-7], [], { index: [0, 0] });
    expect([values[0], vectors.get(0, 0)]).toEqual([-7, 1]);
  });

  test('input that is not Hermitian, or not definite, is refused', async () => {
    const lopsided = BandMatrix.from(SparseMatrix.diagonals(40, { 0: 1, 1: 1e-9 }));
    const indefinite = BandMatrix.from(SparseMatrix.diagonals(40, { '-1': 1, 0: 1, 1: 1 }));
    for (const form of [(M) => M, (M) => M.toDense()]) {
      for (const vectors of [true, false]) {
        const refusal = (A, B) => failure(() => api.eigh(form(A), { B: B && form(B), vectors }));
        expect(await refusal(lopsided)).toMatchObject({
          code: 'ERR_NOT_HERMITIAN',
          message: expect.stringMatching(/A\[1\]\[0\]/),
        });
        expect(await refusal(indefinite, lopsided)).toMatchObject({
          code: 'ERR_NOT_HERMITIAN',
          message: expect.stringMatching(/^B/),
        });
        expect((await refusal(indefinite, indefinite)).code).toBe('ERR_NOT_POSITIVE_DEFINITE');
      }
    }
    expect((await failure(() => api.eigh([[{ re: 1, im: 1 }]]))).code).toBe('ERR_NOT_HERMITIAN');
  });
});

describe.each(dtypes)('%s', (dtype) => {
  test('a matrix that is Hermitian but for rounding is taken, and repeated values get orthonormal vectors', () => {
    const expected = list(48, (i) => i >> 4);
    const A = similar(diagonal(expected), dtype, 1);
    for (const index of [
      [0, 47],
      [16, 18],
    ]) {
      const result = eigh(A, { index });
      expectSpectrum(result.values, expected.slice(index[0], index[1] + 1), { absolute: 1e-14 });
      expectHermitianSystem(A, result);
    }
  });

  test.each([1, 1e290, 1e-291])('a definite pencil, scaled by %d, has B-orthonormal vectors', (factor) => {
    const A = scaled(hermitianPart(randomMatrix(40, 40, dtype, 1)), factor);
    const B = scaled(similar(diagonal(list(40, (i) => 1 + i / 10)), dtype, 2), factor);
    for (const options of [{}, { index: [3, 4] }, { interval: [0, 1] }])
      expectHermitianSystem(A, eigh(A, { B, ...options }), B);
  });

  test.each([
    [0, 2],
    [1, 0],
    [3, 1],
    [9, 2],
  ])('band matrices of widths %d and %d agree with dense ones', (ka, kb) => {
    const [n, next] = [64, randomSource(ka)];
    const band = (width) =>
      hermitianPart(matrixOf(n, n, dtype, (i, j) => (Math.abs(i - j) <= width ? [next(), next()] : 0)));
    const A = band(ka);
    for (const B of [undefined, subtract(scaled(identity(n), 6), band(kb))]) {
      for (const subset of [{}, { index: [30, 33] }, { index: [5, 50] }, { interval: [0.1, 0.13] }]) {
        const options = { B: B && BandMatrix.from(B), ...subset };
        const expected = eigh(A, { B, ...subset }).values;
        const result = eigh(BandMatrix.from(A), options);
        expectSpectrum(result.values, expected, { absolute: 1e-13, ordered: true });
        expectSpectrum(eigh(BandMatrix.from(A), { ...options, vectors: false }).values, expected, { absolute: 1e-13 });
        expectHermitianSystem(A, result, B);
      }
    }
  });
});

describe.each(dtypes)('the reduction of a %s matrix', (dtype) => {
  /** D M Dᴴ for phases D, which has the values of M. */
  const turned = (n, entry) =>
    matrixOf(n, n, dtype, (i, j) => {
      const [x, angle] = [entry(Math.max(i, j), Math.min(i, j)), dtype === 'float64' ? 0 : i * i - j * j];
      return [x * Math.cos(angle), x * Math.sin(angle)];
    });

  test('every remainder of the order by the rows of a register and the columns of a panel', () => {
    for (let n = 1; n <= 50; n++) {
      const A = turned(n, (_, j) => j + 1);
      const exact = minimumValues(n);
      const result = eigh(A);
      expectSpectrum(result.values, exact, { absolute: tolerance(n) * exact[n - 1], ordered: true });
      expectHermitianSystem(A, result);
    }
  });

  test("a matrix so large that LAPACK's blocked steps come first", () => {
    const [n, m, width] = dtype === 'float64' ? [2840, 45, 1] : [2040, 45, 2];
    const [A, corner] = [new Matrix({ rows: n, cols: n, dtype }), turned(m, (_, j) => j + 1)];
    for (let j = 0; j < n; j++) {
      if (j < m) A.data.set(corner.data.subarray(j * m * width, (j + 1) * m * width), j * n * width);
      else A.data[(j + j * n) * width] = -1 - j / n;
    }
    const { values, vectors } = eigh(A, { index: [n - m, n - 1] });
    expectSpectrum(values, minimumValues(m), { absolute: tolerance(m) * values[m - 1], ordered: true });
    const data = new Float64Array(m * m * width).map(
      (_, p) => vectors.data[Math.floor(p / m / width) * (n - m) * width + p],
    );
    expectHermitianSystem(corner, { values, vectors: new Matrix({ rows: m, cols: m, dtype, data }) });
  });

  test.each([
    ['rank one, whose later columns dwindle', () => 1, (j) => (j === 59 ? 60 : 0)],
    ['couplings whose squares underflow', (i, j) => (i === j ? 60 - i : 1e-170), (j) => j + 1],
    ['couplings below the normal numbers', (i, j) => (i === j ? 60 - i : 1e-320 * i), (j) => j + 1],
    ['blocks, between which there is nothing to reflect', (i, j) => Number(i - (i % 6) <= j), (j) => (j < 50 ? 0 : 6)],
    ['a cluster as wide as rounding', (i, j) => (i === j ? 1 : 1e-15 * Math.sin(i * j)), () => 1],
  ])('%s', (_, entry, value) => {
    const [A, exact] = [turned(60, entry), list(60, value)];
    const result = eigh(A);
    expectSpectrum(result.values, exact, { absolute: tolerance(60) * exact[59], ordered: true });
    expectHermitianSystem(A, result);
  });
});

describe('tridiagonal matrices', () => {
  test('the Laplacian has its known values', () => {
    const [d, e] = [list(200, () => 2), list(199, () => -1)];
    const all = list(200, laplacianValue(200));
    expectSpectrum(eighTridiagonal(d, e).values, all, { absolute: 1e-14, ordered: true });
    const inside = all.filter((x) => x >= 0.9 && x <= 1.1);
    expectSpectrum(eighTridiagonal(d, e, { interval: [0.9, 1.1] }).values, inside, { absolute: 1e-14, ordered: true });
  });

  test('a few pairs of a matrix too large to be dense', () => {
    const n = 100_000;
    const { values, vectors } = eighTridiagonal(new Float64Array(n).fill(2), new Float64Array(n - 1).fill(-1), {
      index: [0, 2],
    });
    expectSpectrum(values, list(3, laplacianValue(n)), { absolute: 1e-15, ordered: true });
    const sine = (i) => Math.sqrt(2 / (n + 1)) * Math.sin(((i + 1) * Math.PI) / (n + 1));
    expect(vectors.column(0).every((x, i) => Math.abs(x - sine(i)) < 1e-9)).toBe(true);
  });

  test('glued Wilkinson matrices, whose values come in tight clusters, keep their vectors orthogonal', () => {
    for (const glue of [0, 1e-14, 1e-8]) {
      const [d, e] = [list(210, (i) => Math.abs((i % 21) - 10)), list(209, (i) => (i % 21 === 20 ? glue : 1))];
      for (const index of [
        [0, 12],
        [95, 105],
        [197, 209],
      ]) {
        expectHermitianSystem(tridiagonal(d, e), eighTridiagonal(d, e, { index }));
      }
    }
  });

  test('every 2×2 subset has the value of the closed form', () => {
    const next = randomSource(1);
    for (let trial = 0; trial < 50; trial++) {
      const [a, b, c] = [next(), next(), next()];
      for (const k of [0, 1]) {
        const expected = (a + c) / 2 + (2 * k - 1) * Math.hypot((a - c) / 2, b);
        expectSpectrum(eighTridiagonal([a, c], [b], { index: [k, k] }).values, [expected], { absolute: 1e-15 });
      }
    }
  });
});

describe('divide and conquer over several pieces', () => {
  test('every way in which the pieces can differ in length', () => {
    for (let n = 401; n <= 408; n++) {
      const { values } = eighTridiagonal(Array(n).fill(2), Array(n - 1).fill(-1));
      expectSpectrum(values, list(n, laplacianValue(n)), { absolute: 1e-14, ordered: true });
    }
  });

  test('a block is solved to its own scale', () => {
    const scale = (i) => (i < 40 ? 1e-4 : 1);
    const { values } = eighTridiagonal(
      list(80, (i) => 2 * scale(i)),
      list(79, (i) => (i === 39 ? 0 : -scale(i))),
    );
    const small = list(40, laplacianValue(40)).map((value) => 1e-4 * value);
    expectSpectrum(values.subarray(0, 40), small, { absolute: 1e-18, ordered: true });
  });

  const wilkinson = (i) => Math.abs((i % 21) - 10);
  test.each([
    ['a chain, whose pieces are all alike', 257, () => 2, () => -1],
    ['glued Wilkinson matrices, whose values cluster', 420, wilkinson, (i) => (i % 21 === 20 ? 1e-10 : 1)],
    ['couplings that deflate at once', 203, (i) => i + 1, () => 1e-13],
    [
      'couplings of every size, which put roots next to their poles',
      150,
      () => 1,
      (i) => 10 ** (-8 + 8 * Math.sin(i * i)),
    ],
    ['blocks of several sizes', 140, (i) => Math.sin(i * i), (i) => ([0, 30, 34, 99].includes(i) ? 0 : 1)],
    ['couplings of both signs, on a zero diagonal', 330, () => 0, (i) => 1e40 * Math.sin(i * i + 1)],
  ])('%s', (_, n, diagonalAt, couplingAt) => {
    const [d, e] = [list(n, diagonalAt), list(n - 1, couplingAt)];
    const result = eighTridiagonal(d, e);
    const byQl = eighTridiagonal(d, e, { vectors: false }).values;
    expectSpectrum(result.values, byQl, { absolute: tolerance(n) * byQl.at(-1), ordered: true });
    expectHermitianSystem(Matrix.from(tridiagonal(d, e)), result);
  });
});
