import { SparseMatrix, svds } from 'eigenpack';
import { expect, it } from 'vitest';
import { range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';

it('finds the tiny values of a matrix whose factors would fill in without them', () => {
  const [random, rows, cols, tiny] = [randomSource(1), 24_000, 8000, [2e-4, 5e-4]];
  // A well-conditioned random block, and beside it a diagonal one.
  const entries = [
    ...range(5 * rows, (p) =>
      p < rows ? [p, p % cols, 2] : [p % rows, Math.floor((cols * (random() + 1)) / 2), random()],
    ),
    ...tiny.map((value, p) => [rows + p, cols + p, value]),
  ];
  const [i, j, values] = range(3, (place) => entries.map((entry) => entry[place]));
  const result = svds(SparseMatrix.fromTriplets({ rows: rows + 2, cols: cols + 2, i, j, values }), {
    k: 2,
    which: 'SM',
  });
  expectSpectrum(result.values, tiny, { relative: 1e-10, ordered: true });
  expect(result.stats.factorizations).toBe(0);
});
