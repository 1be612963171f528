import { BandMatrix, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { Combination, factor } from '../../src/operators/factor.js';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { blocking, promised, runBlocking } from '../../src/runtime/runners.js';
import { failure } from '../support/runners.js';
import { configured, fromEntries, grid, scalarSource, scattered, solveTask, storages } from './support.js';

const solve = blocking(solveTask);

describe.each([
  ['blocking', solve],
  ['promised', promised(solveTask)],
])('%s', (_, run) => {
  describe.each(Object.entries(storages))('%s', (_storage, store) => {
    it.each([
      ['float64', 0.3, 'float64'],
      ['float64', { re: 0.3, im: -2 }, 'complex128'],
      ['complex128', 0.3, 'complex128'],
    ])('solves with a %s matrix and the coefficient %j', async (dtype, c, expected) => {
      const result = await run([
        [1, store(grid(12, scalarSource(dtype, 1)))],
        [c, store(SparseMatrix.diagonals(144, { [-2]: 1, 0: 2, 5: -1 }))],
        [-0.5, 'identity'],
      ]);
      expect(result.dtype).toBe(expected);
      expect(result.error).toBeLessThan(2e-14);
    });
  });
});

/** The eigenvalue of the Laplacian on an m×m grid with wave numbers p and q. */
const gridValue = (m, p, q) => 4 - 2 * Math.cos((p * Math.PI) / (m + 1)) - 2 * Math.cos((q * Math.PI) / (m + 1));
const shifted = (A, sigma) => [
  [1, A],
  [-sigma, 'identity'],
];

/** Every unknown is coupled to the first alone, and has no diagonal entry to pivot on. */
function star(dtype) {
  const draw = scalarSource(dtype, 2);
  return fromEntries(
    500,
    Array.from({ length: 499 }, (_, i) => [
      [i + 1, 0, 1],
      [0, i + 1, draw()],
    ]).flat(),
  );
}

describe('the choice of method', () => {
  it.each([
    ['dense', storages.dense(grid(6))],
    ['band', storages.band(grid(30))],
    ['band', SparseMatrix.diagonals(500, { [-1]: 1, 0: 1e-9, 1: 2, 2: 1 })],
    ['multifrontal', grid(30)],
  ])('is %s', (method, A) => {
    const result = solve([[1, A]]);
    expect(result.method).toBe(method);
    expect(result.error).toBeLessThan(1e-14);
  });

  it.each(['float64', 'complex128'])('is SuperLU when most %s pivots have to be put off', (dtype) => {
    const result = solve(shifted(star(dtype), 1e-6));
    expect(result.method).toBe('superlu');
    expect(result.error).toBeLessThan(1e-13);
    expect(solve(shifted(star(dtype), 0))).toBeUndefined();
  });

  it('adds refinement when the entries grow during elimination', () => {
    // Wilkinson's matrix, whose last column doubles at each step of partial pivoting.
    const n = 30;
    const entry = (i, j) => (j === n - 1 ? 1 - i / 97 : i === j ? 1 : i > j ? -0.99 : 0);
    const result = solve([
      [1, SparseMatrix.from(Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j))))],
    ]);
    expect(result.method).toBe('refined multifrontal');
    expect(result.error).toBeLessThan(1e-14);
  });

  it('keeps the factors real when a complex matrix has the coefficient 0', () => {
    expect(
      solve([
        [1, grid(8)],
        [0, grid(8, scalarSource('complex128', 1))],
      ]).dtype,
    ).toBe('float64');
  });

  it('takes bands that are wider than the matrix, and never reads their corners', () => {
    const data = Float64Array.of(NaN, NaN, 2, 1, NaN, NaN, NaN, 1, 3, NaN, NaN, NaN);
    expect(solve([[1, new BandMatrix({ n: 2, kl: 2, ku: 2, ld: 6, data })]]).error).toBeLessThan(1e-15);
  });
});

describe('pivoting', () => {
  it.each([0.5, 0.7])('does not take growth that overflows for a zero pivot, on a cycle shifted by %d', (shift) => {
    using A = NativeMatrix.capture(SparseMatrix.diagonals(3000, { [-2999]: 1, 0: -shift, 1: 1 }), 'A');
    using factors = runBlocking(factor(3000, [[1, A]]));
    const x = new Float64Array(3000);
    runBlocking(factors.apply(new Float64Array(3000).fill(1 - shift), x));
    expect(Math.max(...x.map((entry) => Math.abs(entry - 1)))).toBeLessThan(1e-13);
  });

  const draw = scalarSource('float64', 3);
  const unit = (i) => 10 ** (((i * 7) % 25) - 12);
  const saddle = (i, j) => (i % 3 === 0 && j % 3 === 0 ? 0 : draw());

  it.each([
    ['a shift inside the spectrum', shifted(grid(60), 1.2345)],
    ['a shift that all but clears the diagonal', shifted(grid(40), 4 + 1e-9)],
    ['no diagonal', [[1, grid(40, (i, j) => (i === j ? 0 : draw()))]]],
    ['random entries', [[1, grid(70, scalarSource('complex128', 4))]]],
    ['a saddle point', [[1, grid(40, saddle)]]],
    ['mixed units', [[1, grid(40, (i, j) => unit(i) * unit(j) * (i === j ? 3 : -1))]]],
    ['scattered entries', shifted(scattered(800, 3, 'float64', 5), 0.1)],
    ['huge entries', [[1e200, grid(20, scalarSource('complex128', 6))]]],
    ['tiny entries', [[1e-200, grid(20, scalarSource('complex128', 6))]]],
  ])('is stable with %s', (_, terms) => {
    expect(solve(terms).error).toBeLessThan(1e-13);
  });

  it('keeps the fill of a three-dimensional grid below that of minimum degree', () => {
    const m = 26;
    const line = (step) =>
      Array.from({ length: m ** 3 - step }, (_, i) => (Math.floor(i / step) % m === m - 1 ? 0 : -1));
    const sides = [1, m, m * m].flatMap((step) => [
      [step, line(step)],
      [-step, line(step)],
    ]);
    const result = solve([[{ re: 1, im: 1 }, SparseMatrix.diagonals(m ** 3, { 0: 6, ...Object.fromEntries(sides) })]]);
    expect(result.error).toBeLessThan(1e-14);
    // Minimum degree alone needs 93 MB.
    expect(result.bytes).toBeLessThan(85e6);
  });

  it('gives the same bits on any number of threads', async () => {
    const terms = shifted(grid(130), 1.2345);
    const [one, four] = [
      await configured({ threads: 1 }, () => solve(terms)),
      await configured({ threads: 4 }, () => solve(terms)),
    ];
    expect(Buffer.from(four.x.buffer).equals(Buffer.from(one.x.buffer))).toBe(true);
  });
});

describe.each(Object.entries(storages))('a singular %s matrix', (_, store) => {
  const n = 200;
  const rows = (entries) => fromEntries(n, Array.from({ length: n }, (_, i) => entries(i)).flat());

  it.each([
    ['zero', rows(() => [])],
    ['without a row', grid(14, (i, j) => (i === 90 ? 0 : i === j ? 4 : -1))],
    ['without a column', grid(14, (i, j) => (j === 90 ? 0 : i === j ? 4 : -1))],
    ['with one full column', rows((i) => [[i, 77, 1]])],
    [
      'strictly triangular',
      rows((i) =>
        i > 30
          ? [
              [i, i - 1, 1],
              [i, i - 30, 1],
            ]
          : [],
      ),
    ],
    ['with two equal columns of a permutation', rows((i) => [[i, i === 5 ? 0 : (77 * i) % n, 1]])],
  ])('is reported: %s', (_kind, A) => {
    expect(solve([[1, store(A)]])).toBeUndefined();
  });

  it('has a tiny rcond at an eigenvalue, and shows the distance to one nearby', () => {
    const [A, lambda] = [store(grid(14)), gridValue(14, 2, 2)];
    expect(solve(shifted(A, lambda))?.rcond ?? 0).toBeLessThan(1e-15);
    expect(solve(shifted(A, lambda + 1e-7)).inverseNorm / 1e7).toBeCloseTo(1, 4);
  });

  it('has a tiny rcond when its terms cancel', () => {
    expect(solve(shifted(store(SparseMatrix.identity(5)), 1 + 2 ** -52)).rcond).toBeLessThan(1e-15);
  });
});

describe('a combination', () => {
  it('makes factors for several shifts, which outlive it', () => {
    const m = 20;
    const wave = Float64Array.from({ length: m * m }, (_, i) =>
      [i % m, Math.floor(i / m)].reduce((product, x) => product * Math.sin(((x + 1) * Math.PI) / (m + 1)), 1),
    );
    const shifts = [0, 1.5, -3];
    const all = runBlocking(
      (function* () {
        using A = NativeMatrix.capture(grid(m), 'A');
        using sums = yield* Combination.of(m * m, [A, 'identity']);
        return shifts.map((sigma) => runBlocking(sums.factor([1, -sigma])));
      })(),
    );
    shifts.forEach((sigma, s) => {
      using factors = all[s];
      const x = new Float64Array(m * m);
      runBlocking(factors.apply(wave, x));
      for (const i of [0, 57, 399]) expect(x[i] * (gridValue(m, 1, 1) - sigma)).toBeCloseTo(wave[i], 11);
    });
  });
});

describe.each(Object.entries(storages))('tiny entries in a %s matrix', (_, store) => {
  it.each([1e-20, 1e-60, 1e-180, 1e-300])('do no harm beside a one-way link, at %d', (tiny) => {
    const n = 200;
    const line = (first, last) =>
      Array.from({ length: n - 1 }, (_, i) => (i === 0 ? first : i === n - 2 ? last : 0.46));
    const ends = Array.from({ length: n }, (_, i) => (i === 0 || i === n - 1 ? 1 : 0));
    for (const [first, last] of [
      [16, tiny],
      [tiny, 16],
    ]) {
      const A = SparseMatrix.diagonals(n, { [-1]: line(0, last), 0: ends, 1: line(first, 0) });
      expect(solve(shifted(store(A), 0.9987)).error).toBeLessThan(1e-13);
    }
  });

  it.each(['float64', 'complex128'])('do no harm when sprinkled over a %s grid', (dtype) => {
    for (let seed = 1; seed <= 40; seed++) {
      const [random, draw] = [scalarSource('float64', seed), scalarSource(dtype, seed + 100)];
      const tiny = () => 10 ** (-20 - 280 * Math.abs(random()));
      const A = grid(8, (i, j) => (i === j && i % 9 === 0 ? 1e4 : Math.abs(random()) < 0.2 ? tiny() : draw()));
      expect(solve(shifted(store(A), 1e-3)).error).toBeLessThan(1e-13);
    }
  });
});

describe('limits', () => {
  it.each(Object.entries(storages))('refuse %s factors over maxBytes', async (_, store) => {
    using A = NativeMatrix.capture(store(grid(30)), 'A');
    const error = await configured({ maxBytes: 1e5 }, () => failure(() => runBlocking(factor(900, [[1, A]]))));
    expect(error.code).toBe('ERR_TOO_LARGE');
    expect(error.message).toMatch(/order 900 needs [\d.]+ [kM]B, and the limit is 100 kB/);
  });

  it('stop SuperLU at whichever allocation passes maxBytes', async () => {
    using A = NativeMatrix.capture(star('float64'), 'A');
    const attempt = () => {
      using factors = runBlocking(factor(500, shifted(A, 1e-6)));
      return factors.method;
    };
    const outcomes = [];
    for (let maxBytes = 1e4; maxBytes < 1e7; maxBytes = Math.ceil(1.1 * maxBytes)) {
      outcomes.push(await configured({ maxBytes }, attempt).catch((error) => error.code));
    }
    expect([...new Set(outcomes)]).toEqual(['ERR_TOO_LARGE', 'superlu']);
  });

  it('count what the caller has reserved', async () => {
    using A = NativeMatrix.capture(grid(30), 'A');
    const error = await configured({ maxBytes: 1e8 }, () => failure(() => runBlocking(factor(900, [[1, A]], 1e8))));
    expect(error.code).toBe('ERR_TOO_LARGE');
  });

  it.each(Object.entries(storages))('refuse a %s sum that overflows', async (_, store) => {
    expect((await failure(() => solve([[1e308, store(grid(8))]]))).code).toBe('ERR_NOT_FINITE');
  });

  it('let an abort end a factorization', async () => {
    const controller = new AbortController();
    function* unending(terms, _options) {
      for (;;) yield* solveTask(terms);
    }
    const running = promised(unending)([[1, grid(150)]], { signal: controller.signal });
    setTimeout(() => controller.abort());
    expect((await failure(() => running)).name).toBe('AbortError');
  });
});
