import { eigh, SparseMatrix, svd, svds } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { methods, timesScalar } from '../eigs/support.js';
import {
  adjoint,
  diagonal,
  hasStandardPhases,
  multiply,
  norm,
  orthogonalityError,
  subtract,
} from '../support/algebra.js';
import { assemble, range, ring, ringValues } from '../support/gallery.js';
import { randomMatrix, randomSource } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';

function operatorOf(M) {
  const [A, AH] = [SparseMatrix.from(M), SparseMatrix.from(adjoint(M))];
  const { rows, cols, dtype } = A;
  return { rows, cols, dtype, apply: (x, y) => A.apply(x, y), applyAdjoint: (x, y) => AH.apply(x, y) };
}

function expectTriplets(A, { values, U, V, residuals }, expected, error = 1e-11 * Math.max(...expected)) {
  expectSpectrum(values, expected, { absolute: error, ordered: true });
  const limit = 1e-11 * norm(A);
  expect(norm(subtract(multiply(A, V), multiply(U, diagonal(values))))).toBeLessThanOrEqual(limit);
  expect(norm(subtract(multiply(adjoint(A), U), multiply(V, diagonal(values))))).toBeLessThanOrEqual(limit);
  expect(Math.max(orthogonalityError(U), orthogonalityError(V))).toBeLessThan(1e-12);
  expect(Math.max(...residuals)).toBeLessThan(1e-11);
  expect(hasStandardPhases(V)).toBe(true);
}

/** A 2n×n matrix with the given singular values: each column has two entries in rows of its own. */
const withValues = (values) =>
  assemble(2 * values.length, values.length, (add) => {
    for (const [j, value] of values.entries()) {
      add(2 * j, j, 0.6 * value);
      add(2 * j + 1, j, -0.8 * value);
    }
  });

describe.each(methods)('svds, by %s', (method) => {
  const shapes = [
    [90, 50],
    [50, 90],
    [60, 60],
    [9, 4],
  ];
  describe.each(shapes.flatMap((shape) => ['float64', 'complex128'].map((dtype) => [...shape, dtype])))(
    'a random %i×%i matrix of %s',
    (rows, cols, dtype) => {
      const A = randomMatrix(rows, cols, dtype, rows);
      const gram = rows < cols ? multiply(A, adjoint(A)) : multiply(adjoint(A), A);

      it.each(runners)('%s', async (_, api) => {
        const ascending = Array.from(eigh(gram).values, Math.sqrt);
        for (const input of [A, SparseMatrix.from(A), operatorOf(A)]) {
          expectTriplets(A, await api.svds(input, { k: 4, method }), ascending.toReversed().slice(0, 4));
          expectTriplets(A, await api.svds(input, { k: 3, which: 'SM', method }), ascending.slice(0, 3), 1e-10);
        }
      });
    },
  );

  it('finds double and zero values', () => {
    const values = ringValues(300);
    expectTriplets(ring(300), svds(ring(300), { k: 5, method }), values.toReversed().slice(0, 5));
    expectTriplets(ring(300), svds(ring(300), { k: 5, which: 'SM', method }), values.slice(0, 5), 1e-13);
  });

  it('resolves values whose squares are lost to rounding', () => {
    const graded = range(100, (j) => 1e-3 ** j);
    expectTriplets(withValues(graded), svds(withValues(graded), { method }), graded.slice(0, 6), 1e-15);
    const tiny = range(200, (j) => [0, 0, 1e-10][j] ?? j / 100);
    for (const A of [withValues(tiny), SparseMatrix.from(adjoint(withValues(tiny)))]) {
      expectTriplets(A, svds(A, { k: 5, which: 'SM', method }), tiny.slice(0, 5), 1e-13);
    }
  });

  it('goes past the rank', () => {
    const values = range(100, (j) => Math.max(3 - j, 0));
    expectTriplets(withValues(values), svds(withValues(values), { method }), values.slice(0, 6));
    const zero = withValues(range(100, () => 0));
    for (const which of ['LM', 'SM']) expectTriplets(zero, svds(zero, { k: 2, which, method }), [0, 0]);
  });

  it('finds the zeros that equal columns cause', () => {
    const A = SparseMatrix.from(range(90, (i) => range(70, (j) => (j < 20 ? Number(i < 40) : i === j + 20 ? j : 0))));
    const { values, residuals } = svds(A, { k: 3, which: 'SM', method });
    expectSpectrum(values, [0, 0, 0], { absolute: 1e-12 });
    expect(Math.max(...residuals)).toBeLessThan(1e-12);
  });

  it.each([1e200, 1e-200])('works at the scale %d', (scale) => {
    const A = timesScalar(withValues(range(100, (j) => j + 1)), scale);
    expectTriplets(A, svds(A, { k: 2, method }), [100 * scale, 99 * scale]);
    expectTriplets(A, svds(A, { k: 2, which: 'SM', method }), [scale, 2 * scale]);
  });

  it('reports singular values as progress, and can leave out the vectors', () => {
    let last;
    const onProgress = ({ values }) => {
      last = values;
    };
    const result = svds(withValues(range(100)), { k: 2, vectors: false, method, onProgress });
    expect(Object.keys(result)).toEqual(['values', 'residuals', 'stats']);
    expectSpectrum(last, [99, 98], { absolute: 1e-10, ordered: true });
  });

  it('fails with what converged, and on a wrong adjoint', async () => {
    const A = withValues(range(300, (j) => (j === 0 ? 10 : 1 - j ** 2 / 1e6)));
    const error = await failure(() => svds(A, { k: 3, maxRestarts: 1, method }));
    expect(error.code).toBe('ERR_NO_CONVERGENCE');
    expectTriplets(A, error.partial, [10]);
    expect((await failure(() => svds(ring(300), { maxRestarts: 1, method }))).partial.values).toHaveLength(0);
    const wrong = {
      ...operatorOf(withValues(range(50))),
      applyAdjoint: operatorOf(withValues(range(50, Math.sqrt))).applyAdjoint,
    };
    expect((await failure(() => svds(wrong, { k: 2, method }))).message).toMatch(/applyAdjoint is the adjoint/);
  });
});

describe('the smallest values of a sparse matrix', () => {
  const random = randomSource(1);
  const scattered = (firstColumn) =>
    assemble(1500, 150, (add) => {
      for (let p = 0; p < 9000; p++) {
        const j = Math.floor(75 * (random() + 1));
        add(p % 1500, j, random() * (j === 0 ? firstColumn : 1));
      }
    });
  const exact = (A) => Array.from(svd(A).values).reverse().slice(0, 3);

  it('take no factorization where it is well conditioned', () => {
    const A = scattered(1);
    const result = svds(A, { k: 3, which: 'SM' });
    expect(result.stats).toMatchObject({ factorizations: 0, evidence: 'search' });
    expectTriplets(A, result, exact(A), 1e-13);
  });

  it('keep their accuracy where it is not', () => {
    const A = scattered(1e-9);
    expectTriplets(A, svds(A, { k: 3, which: 'SM' }), exact(A), 1e-13);
  });
});

it.each([1, 2, 3])('keeps the smallest vectors orthonormal when the columns have mixed units (seed %i)', (seed) => {
  const [n, random] = [200, randomSource(seed)];
  const units = range(n).map(() => 10 ** (4 * random()));
  const i = range(4 * n).map((p) => p % n);
  const j = i.map((row, p) => (p < n ? row : Math.floor((n * (1 + random())) / 2)));
  const values = j.map((col, p) => units[col] * (p < n ? 1 : random()));
  const A = SparseMatrix.fromTriplets({ rows: n, cols: n, i, j, values });
  const expected = svd(A, { vectors: false }).values.reverse().slice(0, 5);
  expectTriplets(A, svds(A, { k: 5, which: 'SM' }), expected, Number.EPSILON * norm(A));
});
