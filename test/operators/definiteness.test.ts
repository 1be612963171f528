import { SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { definiteness } from '../../src/operators/factor.js';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { runBlocking } from '../../src/runtime/runners.js';
import { configured, fromEntries, grid, storages } from './support.js';

const m = 12;
const least = 4 - 4 * Math.cos(Math.PI / (m + 1));
const shifted = (sigma) => grid(m, (i, j) => (i === j ? 4 - sigma : -1));
const unit = (i) => 10 ** ((i % 17) - 8);
const degree = (i) => [i % m, Math.floor(i / m)].reduce((sum, x) => sum + (x === 0 || x === m - 1 ? 1 : 2), 0);
/** Unitarily similar to `shifted(sigma)`. */
const twisted = (sigma) => grid(m, (i, j) => (i === j ? 4 - sigma : { re: -Math.cos(i - j), im: -Math.sin(i - j) }));

describe.each(Object.entries(storages))('a %s matrix', (_, store) => {
  it.each([
    ['definite', 'a dominant diagonal', shifted(-1)],
    ['definite', 'a least eigenvalue of 1e-10', shifted(least - 1e-10)],
    ['definite', 'complex entries', twisted(least - 1e-10)],
    ['definite', 'mixed units', grid(m, (i, j) => unit(i) * unit(j) * (i === j ? 4 : -1))],
    ['semidefinite', 'a least eigenvalue of 0', shifted(least)],
    ['semidefinite', 'rows that add up to 0', grid(m, (i, j) => (i === j ? degree(i) : -1))],
    ['semidefinite', 'empty rows', SparseMatrix.diagonals(4, { 0: [1, 0, 2, 0] })],
    [
      'semidefinite',
      'an empty row among coupled ones',
      grid(m, (i, j) => (i === 7 || j === 7 ? 0 : i === j ? 3.95 : -1)),
    ],
    ['semidefinite', 'no entries', fromEntries(3, [])],
    ['semidefinite', 'rank 1', Array(5).fill(Array(5).fill(3))],
    ['indefinite', 'a least eigenvalue of -1e-10', shifted(least + 1e-10)],
    ['indefinite', 'complex entries', twisted(least + 1e-10)],
    ['indefinite', 'a tiny negative diagonal entry', SparseMatrix.diagonals(3, { 0: [1, -1e-30, 2] })],
    [
      'indefinite',
      'a zero diagonal entry in a row that is not zero',
      SparseMatrix.diagonals(2, { [-1]: 1, 0: [5, 0], 1: 1 }),
    ],
  ])('is %s with %s', (expected, _kind, input) => {
    using B = NativeMatrix.capture(store(input), 'B');
    expect(runBlocking(definiteness(B))).toBe(expected);
  });
});

describe('with no room for a factor', () => {
  const side = 30;
  /** The bilinear elements' mass matrix, if `centre` is 16. Its least eigenvalue is then just over 4. */
  function mass(centre) {
    const entries = [];
    for (let i = 0; i < side * side; i++) {
      for (const [dx, dy] of [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => [dx, dy]))) {
        const [x, y] = [(i % side) + dx, Math.floor(i / side) + dy];
        const j = x + side * y;
        const value = dx && dy ? 1 : dx || dy ? 4 : centre;
        if (Math.min(x, y) >= 0 && Math.max(x, y) < side) entries.push([i, j, value * unit(i) * unit(j)]);
      }
    }
    return fromEntries(side * side, entries);
  }
  const leaves = Array.from({ length: 5000 }, (_, i) => i + 1);
  const starLaplacian = fromEntries(
    5001,
    leaves.flatMap((i) => [
      [0, 0, 1],
      [i, i, 1],
      [0, i, -1],
      [i, 0, -1],
    ]),
  );
  const classify = async (input) => {
    using B = NativeMatrix.capture(input, 'B');
    return await configured({ maxBytes: 1e4 }, () => runBlocking(definiteness(B))).catch((error) => error.code);
  };

  it('a mass matrix is definite', async () => expect(await classify(mass(16))).toBe('definite'));
  it('a graph Laplacian is semidefinite', async () => expect(await classify(starLaplacian)).toBe('semidefinite'));
  it('a barely indefinite matrix is not taken for definite', async () => {
    const c = Math.cos(Math.PI / (side + 1));
    expect(await classify(mass(16 - (4 - 2 * c) ** 2 - 1e-9))).toBe('ERR_TOO_LARGE');
  });
});
