// Matrices in strips, beside the product of SparseMatrix, which is written in TypeScript.
import { SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { runBlocking } from '../../src/runtime/runners.js';
import { assemble, randomBand, range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';

/** Whether the matrix goes into strips, which must then have its product with vectors of each kind that it takes. */
function takesStrips(input, share = 1) {
  using A = NativeMatrix.capture(input, 'A');
  using strips = runBlocking(A.inStrips(share * A.bytes));
  if (!strips) return false;
  expect(strips.bytes).toBeLessThanOrEqual(share * A.bytes);
  for (const width of A.dtype === 'float64' ? [1, 2] : [2]) {
    // An entry that is read from beyond either end would spoil the product.
    const padded = new Float64Array(width * A.cols + 64).fill(NaN);
    const x = padded.subarray(32, -32);
    x.set(range(x.length, randomSource(width)));
    const [y, expected] = [0, 1].map(() => new Float64Array(width * A.rows).fill(NaN));
    runBlocking(strips.apply(x, y));
    input.apply(x, expected);
    expect(y.every((entry, i) => Math.abs(entry - expected[i]) < 1e-13)).toBe(true);
  }
  return true;
}

describe.each(['float64', 'complex128'])('a %s matrix', (dtype) => {
  const scalar = (re, im) => (dtype === 'float64' ? re : { re, im });

  it.each([
    [4000, 4000],
    [4003, 4003],
    [4007, 3001],
    [3001, 4005],
  ])('of %i × %i with broken diagonals and empty rows has the same product in strips', (rows, cols) => {
    const random = randomSource(rows);
    const A = assemble(rows, cols, (add) => {
      for (let i = 0; i < rows; i++) {
        if (i % 50 === 3 || (i > 200 && i < 230)) continue;
        for (const offset of [-900, -7, -1, 0, 1, 2, 64, 1501]) {
          const j = i + offset;
          if (j >= 0 && j < cols && random() > -0.9) add(i, j, scalar(offset === 0 ? random() : offset % 5, 0.5));
        }
      }
    });
    expect(takesStrips(A)).toBe(true);
  });

  it('is refused where its strips would not fit', () => {
    const A = randomBand(3000, dtype, 1);
    expect([takesStrips(A), takesStrips(A, 0.5), takesStrips(A, 0)]).toEqual([true, false, false]);
    expect(takesStrips(SparseMatrix.diagonals(3000, { [-1]: scalar(1, 2), 0: 3, 5: 1 }), 0.2)).toBe(true);
  });

  it('is refused where its entries are scattered', () => {
    const A = assemble(3000, 3000, (add) => {
      for (let p = 0; p < 15000; p++) add(p % 3000, (p * p) % 2999, scalar(1, 1));
    });
    expect(takesStrips(A)).toBe(false);
  });
});
