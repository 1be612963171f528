// Cholesky and L D Lᴴ. Inertias come from closed forms, Sylvester's law or the dense eigensolver.
import { eigh, Matrix, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { Combination } from '../../src/operators/factor.js';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { blocking } from '../../src/runtime/runners.js';
import { randomSource } from '../support/random.js';
import { toComplex } from '../support/spectrum.js';
import { configured, fromEntries, grid, randomVector, scalarSource, solveTask, storages } from './support.js';

const solve = blocking(solveTask);
const shifted = (A, sigma) => [
  [1, A],
  [-sigma, 'identity'],
];
const signs = (negative, positive, zero = 0) => ({ negative, zero, positive });
const signsOf = (values, sigma = 0) =>
  signs(values.filter((x) => x < sigma).length, values.filter((x) => x > sigma).length);
const conjugate = (x) => (typeof x === 'number' ? x : { re: x.re, im: -x.im });

/** Adds the mirror image of each entry off the diagonal. */
const mirrored = (n, entries, image = conjugate) =>
  fromEntries(n, [...entries, ...entries.filter(([i, j]) => i !== j).map(([i, j, x]) => [j, i, image(x)])]);

/** The lower triangle of a five-point stencil. */
const stencil = (m, value) =>
  Array.from({ length: m * m }, (_, i) =>
    [i, i - m, i % m ? i - 1 : -1].filter((j) => j >= 0).map((j) => [i, j, value(i, j)]),
  ).flat();

const gridValues = (m) =>
  Array.from({ length: m * m }, (_, p) =>
    [p % m, Math.floor(p / m)].reduce((sum, k) => sum + 2 - 2 * Math.cos(((k + 1) * Math.PI) / (m + 1)), 0),
  );

/** [H Cᵀ; C −c·I] for a definite H and a C of full rank, with each constraint numbered beside its unknowns. */
function saddle(m, c = 0) {
  const place = (i) => i + Math.floor(i / 2);
  const H = stencil(m, (i, j) => (i === j ? 4 : -1)).map(([i, j, x]) => [place(i), place(j), x]);
  const C = Array.from({ length: (m * m) / 2 }, (_, k) => [
    [3 * k + 2, 3 * k, 1],
    [3 * k + 2, 3 * k + 1, -0.7],
    [3 * k + 2, place((2 * k + m) % (m * m)), 0.3],
    [3 * k + 2, 3 * k + 2, -c],
  ]).flat();
  return { n: 1.5 * m * m, entries: [...H, ...C], inertia: signs((m * m) / 2, m * m) };
}

/** Does something with the sums of A and the identity. */
const withSums = blocking(function* (input, use) {
  using A = NativeMatrix.capture(input, 'A');
  using sums = yield* Combination.of(A.rows, [A, 'identity']);
  return yield* use(sums);
});

describe.each(Object.entries(storages))('a %s matrix', (_, store) => {
  it.each([-1, 0, 0.05, 1.2345, 4 + 1e-9, 7.7, 9])('counts the eigenvalues of a grid below %d', (sigma) => {
    const result = solve(shifted(store(grid(20)), sigma));
    expect(result.inertia).toEqual(signsOf(gridValues(20), sigma));
    expect(result.kind).toBe(sigma <= 0 ? 'cholesky' : 'ldl');
    expect(result.error).toBeLessThan(1e-13);
  });

  it.each([
    ['float64', 1],
    ['float64', 0],
    ['complex128', 1],
    ['complex128', 1e-9],
    ['complex128', 0],
  ])('has the inertia of random Hermitian %s entries, with a diagonal of size %d', (dtype, size) => {
    const [draw, real] = [scalarSource(dtype, 1), randomSource(2)];
    const A = mirrored(
      196,
      stencil(14, (i, j) => (i === j ? size * real() : draw())),
    );
    const result = solve([[1, store(A)]]);
    expect(result.inertia).toEqual(signsOf(eigh(A, { vectors: false }).values));
    expect(result.error).toBeLessThan(1e-13);
  });

  it.each([1, 0])('is factored as complex symmetric, with a diagonal of size %d', (size) => {
    const draw = scalarSource('complex128', 3);
    const A = mirrored(
      400,
      stencil(20, (i, j) => (i === j && size === 0 ? 0 : draw())),
      (x) => x,
    );
    const result = solve([[1, store(A)]]);
    expect([result.kind, result.inertia]).toEqual(['ldl', undefined]);
    expect(result.error).toBeLessThan(1e-13);
  });

  it('is Hermitian where only the sum is', () => {
    const skew = grid(10, (i, j) => Math.sign(i - j));
    const twisted = grid(10, (i, j) => (i === j ? 1 : { re: 0, im: Math.sign(i - j) }));
    const result = solve([
      [{ re: 0, im: 1 }, store(skew)],
      [1, 'identity'],
    ]);
    expect(result.inertia).toEqual(signsOf(eigh(twisted, { vectors: false }).values));
  });

  it('may be asymmetric by a rounding error, but not by more, even beside a penalty', () => {
    const skewed = (gap) => grid(10, (i, j) => (i === j ? (i === 0 ? 1e30 : 4) : i > j ? -1 : -1 - gap));
    expect(solve([[1, store(skewed(2 ** -52))]]).kind).toBe('cholesky');
    expect(solve([[1, store(skewed(1e-10))]])).toMatchObject({ kind: 'lu', inertia: undefined });
  });

  describe.each([
    ['a saddle point', saddle(12)],
    ['a barely regularized saddle point', saddle(12, 1e-12)],
    [
      'a shifted grid',
      { n: 144, entries: stencil(12, (i, j) => (i === j ? 0.7 : -1)), inertia: signsOf(gridValues(12), 3.3) },
    ],
    [
      'penalties',
      { n: 144, entries: stencil(12, (i, j) => (i !== j ? -1 : i % 7 ? 4 : 1e30)), inertia: signs(0, 144) },
    ],
  ])('with %s', (_name, { n, entries, inertia }) => {
    const random = randomSource(5);
    it.each([
      ['as given', () => 1],
      ['in two units', (i) => (i % 3 === 2 ? 1e15 : 1e-6)],
      ['in graded units', (i) => 1.5 ** i],
      ['in random units', () => 10 ** (40 * random())],
    ])('has the same inertia and solution %s', (_units, unit) => {
      const d = Float64Array.from({ length: n }, (_, i) => unit(i));
      const [x, b] = [randomVector(n, 'float64'), new Float64Array(n)];
      mirrored(n, entries).apply(x, b);
      const scaled = mirrored(
        n,
        entries.map(([i, j, value]) => [i, j, value * d[i] * d[j]]),
      );
      const y = new Float64Array(n);
      withSums(store(scaled), function* (sums) {
        using factors = yield* sums.factor([1, 0]);
        expect(factors.inertia).toEqual(inertia);
        yield* factors.apply(
          b.map((entry, i) => entry * d[i]),
          y,
        );
      });
      expect(Math.max(...y.map((entry, i) => Math.abs(entry * d[i] - x[i])))).toBeLessThan(1e-11);
    });
  });

  it.each([
    [2, 2],
    [1, 3],
  ])('gives no inertia with its factors at the eigenvalue (%i, %i), and counts that as zero', (p, q) => {
    const [values, A] = [gridValues(14), store(grid(14))];
    const sigma = values[14 * (p - 1) + q - 1];
    expect(solve(shifted(A, sigma))?.inertia).toBeUndefined();
    const { negative } = signsOf(values, sigma - 1e-9);
    const zero = p === q ? 1 : 2;
    expect(withSums(A, (sums) => sums.inertia([1, -sigma]))).toEqual(signs(negative, 196 - negative - zero, zero));
  });

  it.each([0, 60])('has the inertia of a zero diagonal in units that span 1e±%i', (span) => {
    const random = randomSource(9);
    const d = Array.from({ length: 30 }, () => 10 ** (span * random()));
    const entries = d.flatMap((_, i) => [1, 2, 5].filter((k) => k <= i).map((k) => [i, i - k, random()]));
    const scaled = mirrored(
      30,
      entries.map(([i, j, x]) => [i, j, x * d[i] * d[j]]),
    );
    expect(solve([[1, store(scaled)]]).inertia).toEqual(
      signsOf(eigh(mirrored(30, entries), { vectors: false }).values),
    );
  });

  it.each([1, 1e12])('does not take a tiny diagonal entry for a unit, beside an entry of %d', (other) => {
    const A = mirrored(3, [
      [0, 0, 1e-10],
      [1, 0, 1],
      [2, 2, other],
    ]);
    const x = new Float64Array(3);
    withSums(store(A), function* (sums) {
      using factors = yield* sums.factor([1, 0]);
      yield* factors.apply(Float64Array.of(0.7, 0.3, 0), x);
    });
    expect(x[0]).toBeCloseTo(0.3, 14);
  });

  it('counts the null space of a star', () => {
    const star = mirrored(
      60,
      Array.from({ length: 59 }, (_, i) => [i + 1, 0, 1]),
    );
    expect(solve([[1, store(star)]])?.inertia).toBeUndefined();
    expect(withSums(store(star), (sums) => sums.inertia([1, 0]))).toEqual(signs(1, 1, 58));
    expect(solve(shifted(store(star), 1e-6)).inertia).toEqual(signs(59, 1));
  });

  it.each([0, { re: 1, im: 1 }])('estimates the factors for the shift %j', (c) => {
    withSums(store(grid(24)), function* (sums) {
      const { bytes, flops } = yield* sums.estimate([1, c]);
      using factors = yield* sums.factor([1, c]);
      expect(factors.bytes / bytes).toBeGreaterThanOrEqual(1);
      expect(factors.bytes / bytes).toBeLessThan(2);
      expect((yield* sums.estimate([1, c])).flops).toBe(flops);
    });
  });
});

describe('large fronts', () => {
  const m = 20;
  const cube = (below) => {
    const line = (step, x) =>
      Array.from({ length: m ** 3 - step }, (_, i) => (Math.floor(i / step) % m === m - 1 ? 0 : x));
    const sides = [1, m, m * m].flatMap((step) => [
      [step, line(step, -1)],
      [-step, line(step, below)],
    ]);
    return SparseMatrix.diagonals(m ** 3, { 0: 6, ...Object.fromEntries(sides) });
  };
  const values = gridValues(m).flatMap((x) =>
    Array.from({ length: m }, (_, k) => x + 2 - 2 * Math.cos(((k + 1) * Math.PI) / (m + 1))),
  );

  it('take little over half the memory of LU', () => {
    expect(solve([[1, cube(-1)]]).bytes).toBeLessThan(0.6 * solve([[1, cube(-0.9)]]).bytes);
  });

  it('give the right inertia, and the same bits on any number of threads', async () => {
    const run = () => solve(shifted(cube(-1), 2.345));
    const [one, four] = [await configured({ threads: 1 }, run), await configured({ threads: 4 }, run)];
    expect(one.inertia).toEqual(signsOf(values, 2.345));
    expect(one.error).toBeLessThan(1e-13);
    expect(four.x).toEqual(one.x);
  });

  it.each([
    ['Cholesky', -1, 0],
    ['L D Lᵀ', -1, { re: -2, im: 0.1 }],
    ['LU', -0.9, 0.1],
  ])('solve a block of columns by %s as they solve each', (_, below, c) => {
    withSums(cube(below), function* (sums) {
      using factors = yield* sums.factor([1, c]);
      const [rows, dtype] = [m ** 3, toComplex(c).im ? 'complex128' : 'float64'];
      for (const cols of [3, 9]) {
        const b = randomVector(rows * cols, dtype);
        const X = new Matrix({ rows, cols, dtype, data: b.slice() });
        yield* factors.solveInPlace(X);
        const x = new Float64Array(b.length / cols);
        for (let start = 0; start < b.length; start += x.length) {
          yield* factors.apply(b.subarray(start, start + x.length), x);
          expect(Math.max(...x.map((entry, i) => Math.abs(entry - X.data[start + i])))).toBeLessThan(1e-11);
        }
      }
    });
  });
});

describe.each(Object.entries(storages))('an unsymmetric %s matrix', (_, store) => {
  const [m, random] = [12, randomSource(7)];
  const n = m * m;
  it.each([
    ['rows', () => 10 ** (30 * random()), () => 1],
    ['columns', () => 1, () => 10 ** (30 * random())],
    ['rows and columns', () => 10 ** (30 * random()), () => 10 ** (30 * random())],
  ])('has the same solution with its %s in mixed units', (_name, row, column) => {
    const [r, c] = [row, column].map((unit) => Float64Array.from({ length: n }, unit));
    const entry = (i, j) => Math.sin(3 * i + j * j);
    const [x, b, y] = [randomVector(n, 'float64'), new Float64Array(n), new Float64Array(n)];
    grid(m, entry).apply(x, b);
    withSums(store(grid(m, (i, j) => entry(i, j) * r[i] * c[j])), function* (sums) {
      using factors = yield* sums.factor([1, 0]);
      yield* factors.apply(
        b.map((value, i) => value * r[i]),
        y,
      );
    });
    expect(Math.max(...y.map((value, i) => Math.abs(value * c[i] - x[i])))).toBeLessThan(1e-10);
  });
});
