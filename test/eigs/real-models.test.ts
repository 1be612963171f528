// What real models do to a solver, one trait at a time. test/gallery has whole models.
import { eigs, eigsh, Matrix, SparseMatrix, svds } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { models } from '../gallery/models.js';
import { toSparse } from '../gallery/triplets.js';
import { backwardError, orthogonalityError } from '../support/algebra.js';
import {
  asOperator,
  assemble,
  convectionDiffusion,
  range,
  tridiagonal,
  tridiagonalValues,
} from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { failure } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { diagonalOf, expectSound, expectWanted, methods } from './support.js';

const n = 1600;
const solvers = [
  ['eigs', eigs],
  ['eigsh', eigsh],
];

/** A chain of springs to the ground with m free nodes, whose two end nodes are held by penalties. */
const held = (m, first, last = first, lower = -1) =>
  tridiagonal(
    m + 2,
    lower,
    range(m + 2, (i) => (i === 0 ? first : i > m ? last : 2 + 10 * (i / m) ** 0.25)),
    -1,
  );
const free = (m, lower = -1) =>
  tridiagonal(
    m,
    lower,
    range(m, (i) => 2 + 10 * ((i + 1) / m) ** 0.25),
    -1,
  );

describe.each(methods)('by %s', (method) => {
  describe.each(solvers)('%s', (name, solve) => {
    const lowest = name === 'eigs' ? 'SR' : 'SA';

    it.each([1e12, 1e20, 1e30])('finds the modes of a model held by penalties of %d, without a shift', (penalty) => {
      const [result, expected] = [held(n, penalty), free(n)].map((A) => solve(A, { k: 4, which: lowest, method }));
      expectSpectrum(result.values, expected.values, { relative: 1e-11, ordered: true });
      const width = name === 'eigs' ? 2 : 1;
      const inner = result.vectors.data.subarray(width, width * (n + 1));
      expect(Math.max(...inner.map((x, p) => Math.abs(x - expected.vectors.data[p])))).toBeLessThan(1e-9);
      expect(result.stats.factorizations).toBe(0);
    });

    it('finds the largest values of the model after those of the penalties', () => {
      const result = solve(held(200, 1e30, 1e14), { k: 5, method });
      const rest = solve(free(200), { k: 3, method }).values;
      expectSpectrum(result.values, [1e30, 1e14, ...rest], { relative: 1e-11, ordered: true });
      expectSound(result, held(200, 1e30, 1e14));
    });

    it('finds the largest values of a graded matrix, each to its own precision', () => {
      const size = (i) => 10 ** -Math.min(2 * i, 40 + i / 100);
      const A = tridiagonal(
        n,
        ...[0, 1, 0].map((own) => (own ? range(n, size) : range(n - 1, (i) => size(i + 1) * 1e-9))),
      );
      expectSpectrum(solve(A, { k: 7, method }).values, range(7, size), { relative: 1e-9, ordered: true });
    });

    it('inverts a mass matrix whose entries differ by 1e16', () => {
      const mass = (i) => (i % 2 ? 1e-16 : 1);
      const [A, B] = [diagonalOf(n, (i) => mass(i) * (i + 1)), diagonalOf(n, mass)];
      expectSpectrum(solve(A, { B, k: 2, method }).values, [n, n - 1], { relative: 1e-12, ordered: true });
    });

    it('does not rank the rounding noise in a null space', () => {
      const random = randomSource(1);
      const A = assemble(n, n, (add) => {
        for (let i = 0; i < n; i++) {
          const weight = 1.1 + random();
          if (i % 4)
            for (const [p, q] of [
              [i, i - 1],
              [i - 1, i],
            ]) {
              add(p, p, weight);
              add(p, q, -weight);
            }
        }
      });
      const { values, stats } = solve(A, { which: 'SM', method });
      expectSpectrum(values, Array(6).fill(0), { absolute: 1e-14 });
      expect(stats.applications).toBeLessThan(500);
    });
  });

  it('stops at the accuracy that an operator of large norm allows', () => {
    const omega = range(n / 2, (p) => 6 * (p + 1));
    const A = SparseMatrix.diagonals(n, {
      [-n / 2]: omega.map((w) => -w * w),
      0: [...omega.map(() => 0), ...omega.map((w) => -0.6 * w)],
      [n / 2]: 1,
    });
    const expected = omega.slice(-3).flatMap((w) => [1, -1].map((sign) => [-0.3 * w, sign * w * Math.sqrt(0.91)]));
    for (const input of [A, asOperator(A)]) {
      const { values, stats } = eigs(input, { method });
      expectSpectrum(values, expected, { relative: 1e-8 });
      expect(stats.applications).toBeLessThan(5000);
    }
  });

  it('gives Schur vectors of a model with penalties, and of one in mixed units', () => {
    const units = range(200, (i) => 10 ** (6 * Math.sin(i)));
    const above = range(199, (i) => units[i] / units[i + 1]);
    const mixed = tridiagonal(
      200,
      above.map((x) => 1 / x),
      range(200),
      above,
    );
    for (const A of [held(200, 1e20, 1e20, -0.9), mixed]) {
      const { values, schurVectors: Z } = eigs(A, { k: 4, which: 'SR', schur: true, method });
      expect(orthogonalityError(Z)).toBeLessThan(1e-13);
      const first = { values: [values.get(0)], vectors: Matrix.from(range(A.rows, (i) => [Z.get(i, 0)])) };
      expect(backwardError(A, first)).toBeLessThan(1e-13);
    }
  });
});

it('takes both ends of a model with penalties', () => {
  const { values } = eigsh(held(200, 1e25), { k: 6, which: 'BE' });
  const [high, low, , second, , third] = eigsh(free(200), { k: 6, which: 'BE' }).values;
  expectSpectrum(values, [1e25, low, 1e25, second, high, third], { relative: 1e-11, ordered: true });
});

it('does not let a penalty pass a matrix off as Hermitian', async () => {
  expect((await failure(() => eigsh(held(100, 1e30, 1e30, -0.9)))).code).toBe('ERR_NOT_HERMITIAN');
});

it('turns to a shift for the lowest values of a model that is too stiff without', () => {
  const { A, B, spectrum } = models['beams of 100 µm']();
  const { values, stats } = eigsh(toSparse(A), { B: toSparse(B), k: 5, which: 'SA' });
  expectWanted(values, spectrum, { k: 5, which: 'SR' }, (z) => 1e-6 * z.re);
  expect(stats.restarts).toBeLessThan(1000);
});

it('finds the true values and vectors of a chain with strong drift', () => {
  const A = tridiagonal(
    n,
    0.4,
    range(n, (i) => (i === 0 ? 0.9 : i === n - 1 ? 0.6 : 0.5)),
    0.1,
  );
  const result = eigs(A, { k: 3, sigma: 1.01 });
  expectSpectrum(result.values, [1, ...[1, 2].map((j) => 0.5 + 0.4 * Math.cos((j * Math.PI) / n))], {
    absolute: 1e-12,
  });
  expectSound(result, A);
  expectSpectrum(result.vectors.column(0), Array(n).fill(n ** -0.5), { absolute: 1e-10 });
  expect(result.stats.recoveries).toContain('inverse-iteration');
});

it('finds the absorbing states of a random walk with drift, and the values after them', () => {
  const m = 600;
  const A = tridiagonal(
    m,
    range(m - 1, (i) => (i === 0 ? 0 : 0.7)),
    range(m, (i) => Number(i % (m - 1) === 0)),
    range(m - 1, (i) => (i === m - 2 ? 0 : 0.3)),
  );
  const expected = [
    1,
    1,
    ...tridiagonalValues(m - 2, 0.3, 0, 0.7)
      .slice(-2)
      .reverse(),
  ];
  expectSpectrum(eigs(A, { k: 4, sigma: 1, method: 'krylov-schur' }).values, expected, {
    absolute: 1e-12,
    ordered: true,
  });
});

it('finds the values at a shift inside the spectrum of a convection problem', () => {
  const A = convectionDiffusion(44, 0.3);
  const { values } = eigs(A, { sigma: 1 });
  const [along, across] = [tridiagonalValues(44, 1.3, 2, 0.7), tridiagonalValues(44, 1, 2, 1)];
  expectWanted(
    values,
    along.flatMap((x) => across.map((y) => x + y)),
    { sigma: 1 },
    () => 1e-12,
  );
});

it('finds the least damped modes of a pencil whose spectrum runs along the imaginary axis', () => {
  // q″ + (0.002 + 0.001 K) q′ + K q = 0, with its first equation multiplied by 3.
  const m = 150;
  const K = tridiagonal(m, -1, 2, -1);
  const A = assemble(2 * m, 2 * m, (add) => {
    for (let i = 0; i < m; i++) {
      add(i, m + i, 3);
      for (const j of [i - 1, i, i + 1].filter((j) => j >= 0 && j < m)) {
        add(m + i, j, -K.get(i, j));
        add(m + i, m + j, -0.001 * K.get(i, j) - (i === j ? 0.002 : 0));
      }
    }
  });
  const roots = tridiagonalValues(m, 1, 2, 1)
    .slice(0, 2)
    .flatMap((square) => {
      const half = 0.001 + 0.0005 * square;
      return [1, -1].map((sign) => [-half, sign * Math.sqrt(square - half * half)]);
    });
  const B = diagonalOf(2 * m, (i) => (i < m ? 3 : 1));
  const result = eigs(A, { B, k: 4, which: 'LR', method: 'krylov-schur' });
  expectSpectrum(result.values, roots, { absolute: 1e-12, ordered: true });
  expectSound(result, A, { B });
  expect(result.stats.recoveries).toContain('sweep');
});

it('never takes a decoy for the rightmost value', () => {
  const n = 400;
  const entries = range(n, (j) => ({ re: -1, im: j }));
  [entries[0], entries[n - 1], entries[n / 2]] = [
    { re: 0, im: -3 * n },
    { re: 0.2, im: n + 5 },
    { re: 0.5, im: n / 2 },
  ];
  expectSpectrum(
    eigs(
      diagonalOf(n, (i) => entries[i]),
      { k: 1, which: 'LR', method: 'krylov-schur' },
    ).values,
    [[0.5, n / 2]],
    { relative: 1e-12 },
  );
});

it('takes any of the values whose magnitudes tie, however many there are', () => {
  const A = assemble(n, n, (add) => {
    for (let i = 0; i < n; i++) i < 36 ? add(i, (i + 1) % 36, i % 2 ? 2 : 0.5) : add(i, i, 0.9 * Math.sin(i));
  });
  const roots = range(36, (j) => [Math.cos((j * Math.PI) / 18), Math.sin((j * Math.PI) / 18)]);
  expectWanted(eigs(asOperator(A)).values, roots, {}, () => 1e-11);
});

describe('a matrix that is far from normal', () => {
  const deaths = (m) => SparseMatrix.diagonals(m, { [-1]: range(m - 1, (i) => i + 1), 0: range(m, (i) => -i) });

  it.each([
    [{ sigma: 0 }, [0, -1, -2, -3]],
    [{ sigma: -20.3 }, [-20, -21, -19, -22]],
    [{ which: 'LM' }, [-299, -298, -297, -296]],
  ])('has the values of its diagonal blocks, by %o', (aim, expected) => {
    const result = eigs(deaths(300), { ...aim, k: 4, method: 'krylov-schur' });
    expectSpectrum(result.values, expected, { absolute: 1e-11, ordered: true });
    expectSound(result, deaths(300));
  });

  it('has values even where its vectors are beyond the range of doubles', async () => {
    const decay = SparseMatrix.diagonals(n, { [-1]: 1, 0: range(n, (i) => -1 - i / n) });
    expect((await failure(() => eigs(decay, { k: 2, sigma: 0 }))).message).toMatch(/set vectors: false/);
    const { values } = eigs(decay, { k: 2, sigma: 0, vectors: false });
    expectSpectrum(values, [-1, -1 - 1 / n], { relative: 1e-13, ordered: true });
  });

  it('is refused, and not answered with other values, when its Schur vectors cannot be had', async () => {
    const queue = tridiagonal(n, 1, -1.4, 0.4);
    expect(await failure(() => eigs(queue, { k: 4, sigma: 0, schur: true }))).toMatchObject({
      code: 'ERR_NO_CONVERGENCE',
      message: expect.stringMatching(/leave out schur/),
    });
  });

  it('is refused where every point is an eigenvalue to rounding', async () => {
    // No scaling helps a Toeplitz matrix whose symbol winds about σ on every circle.
    const A = SparseMatrix.diagonals(n, { [-1]: 2, 2: 1, 3: 0.7 });
    expect((await failure(() => eigs(A, { sigma: { re: 0.1, im: 0.8 }, k: 2, maxRestarts: 20 }))).code).toBe(
      'ERR_NO_CONVERGENCE',
    );
  });

  it.each([
    ['near a shift', { sigma: 0.5 }],
    ['of largest magnitude', { which: 'LM' }],
  ])('with a mass matrix has its values %s', (_, aim) => {
    // tri(l, d, u) is singular where d² = 4 l u cos²θ, which for A − λB is a quadratic in λ.
    const [m, c] = [300, 0.3];
    const exact = range(m, (j) => {
      const cosine = Math.cos(((j + 1) * Math.PI) / (m + 1));
      const [a, b, d] = [4 - cosine ** 2, 2 + cosine ** 2, 1 - cosine ** 2 * (1 - c * c)];
      return (b - Math.sign(cosine) * Math.sqrt(b * b - a * d)) / a;
    });
    const options = { ...aim, k: 4, B: tridiagonal(m, 1, 4, 1), method: 'krylov-schur' };
    expectWanted(eigs(tridiagonal(m, -1 - c, 2, -1 + c), options).values, exact, options, () => 1e-11);
  });
});

it.each([1e9, 1e16, 1e30])(
  'finds the modes of a free chain with two masses of %d, the slow one to its own digits',
  (mass) => {
    const m = 200;
    const K = tridiagonal(
      m,
      -1,
      range(m, (i) => (i % (m - 1) ? 2 : 1)),
      -1,
    );
    const B = diagonalOf(m, (i) => (i % (m - 1) ? 1 : mass));
    for (const solve of [eigs, eigsh]) {
      const [zero, ...rest] = solve(K, { B, k: 4, sigma: 0, method: 'krylov-schur' }).values;
      const slow = 2 / (m - 1) / mass;
      expectSpectrum([zero], [0], { absolute: 1e-6 * slow });
      expectSpectrum(rest, [slow, ...tridiagonalValues(m - 2, 1, 2, 1).slice(0, 2)], { relative: 1e-6, ordered: true });
    }
  },
);

describe('stats', () => {
  it.each([
    ['count', 20, {}],
    ['search', 200, {}],
    ['none', 200, { verify: false }],
  ])('has the evidence %s', (evidence, order, options) => {
    for (const solve of [eigs, eigsh, svds]) {
      expect(solve(free(order), options).stats).toMatchObject({ evidence, recoveries: [] });
    }
  });

  it('names the fallbacks that ran', () => {
    expect(eigsh(diagonalOf(n, Number), { k: 3, sigma: 1 }).stats.recoveries).toEqual(['moved-shift']);
  });
});

describe('svds', () => {
  it.each([1e12, 1e30])('finds the smallest values beside penalties of %d', (penalty) => {
    const [{ values }, expected] = [held(n, penalty, penalty, -0.5), free(n, -0.5)].map((A) =>
      svds(A, { k: 3, which: 'SM' }),
    );
    expectSpectrum(values, expected.values, { relative: 1e-10, ordered: true });
  });

  it('finds the largest values of the model after those of the penalties', () => {
    const { values, U, V } = svds(held(200, 1e30, 1e14, -0.5), { k: 5 });
    expectSpectrum(values, [1e30, 1e14, ...svds(free(200, -0.5), { k: 3 }).values], { relative: 1e-10, ordered: true });
    expect(orthogonalityError(U) + orthogonalityError(V)).toBeLessThan(1e-13);
  });
});

describe('high contrast', () => {
  it.each([1e6, 1e14])('gives both ends of a model with a part %d times stiffer to their own digits', (contrast) => {
    const factor = (i) => (i < 100 ? contrast : 1);
    const coupling = range(199, (i) => (i === 99 ? 0 : -factor(i)));
    const A = SparseMatrix.diagonals(200, { [-1]: coupling, 0: range(200, (i) => 2 * factor(i)), 1: coupling });
    const result = eigsh(A, { k: 4, which: 'BE', method: 'krylov-schur' });
    const mode = (j) => 4 * Math.sin((Math.PI * j) / 202) ** 2;
    const expected = [contrast * mode(100), mode(1), contrast * mode(99), mode(2)];
    expectSpectrum(result.values, expected, { relative: 1e-11, ordered: true });
    expectSound(result, A);
  });

  it.each([1e8, 1e10, 1e12])('finds the largest values after that of a mass %d times lighter', (contrast) => {
    const B = diagonalOf(101, (i) => (i === 50 ? 1 / contrast : 1));
    for (const [solver, drift] of [
      [eigsh, 1],
      [eigs, 1.01],
    ]) {
      const { values } = solver(tridiagonal(101, -drift, 2, -1 / drift), { B, k: 3, method: 'krylov-schur' });
      // The modes with a node at the mass do not feel it. The others see a free end there.
      const expected = [2 * contrast, 2 + 2 * Math.cos(Math.PI / 51), 2 + 2 * Math.cos((2 * Math.PI) / 101)];
      expectSpectrum(values, expected, { relative: 1e-7 });
    }
  });
});
