import { BandMatrix, Matrix, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { runBlocking } from '../../src/runtime/runners.js';
import { randomMatrix } from '../support/random.js';
import { failure } from '../support/runners.js';
import { configured, fromEntries, grid, largest, randomVector, scalarSource, scattered, storages } from './support.js';

const capture = (input) => NativeMatrix.capture(input, 'A');

function product(input, x) {
  using A = capture(input);
  const y = new Float64Array((x.length / A.cols) * A.rows).fill(NaN);
  runBlocking(A.apply(x, y));
  return y;
}

describe.each(Object.entries(storages))('a %s matrix', (storage, store) => {
  const i = { re: 0, im: 1 };
  const rows = [
    [1, { re: 3, im: 4 }, 0],
    [0, -2, i],
    [0, 0, 7],
  ];

  it('knows its shape, storage and norms', () => {
    using A = capture(store(rows));
    expect(A).toMatchObject({ rows: 3, cols: 3, dtype: 'complex128', storage, norm1: 8 });
    expect(A.nnz).toBe(storage === 'dense' ? 9 : 5);
  });

  it('gives itself back, and its adjoint', () => {
    using A = capture(store(rows));
    using adjoint = runBlocking(A.adjoint());
    expect(runBlocking(A.toDense())).toEqual(Matrix.from(rows));
    expect(runBlocking(adjoint.toDense())).toEqual(
      Matrix.from([
        [1, 0, 0],
        [{ re: 3, im: -4 }, -2, 0],
        [0, { re: 0, im: -1 }, 7],
      ]),
    );
  });

  it.each([
    [
      0,
      [
        [2, i],
        [{ re: 0, im: -1 }, 3],
      ],
    ],
    [
      0,
      [
        [0, 0],
        [0, 0],
      ],
    ],
    [
      0.5,
      [
        [2, i],
        [i, 3],
      ],
    ],
    [2, [[i]]],
    [
      0.75,
      [
        [0, 1, 0],
        [0, 3, 2],
        [0, 0, 0],
      ],
    ],
  ])('has the asymmetry %d', (expected, input) => {
    using A = capture(store(input));
    expect(runBlocking(A.asymmetry())).toBe(expected);
  });

  it('keeps its entries when the original changes', () => {
    const input = store([
      [1, 2],
      [3, 4],
    ]);
    using A = capture(input);
    (input.data ?? input.values).fill(0);
    expect(runBlocking(A.toDense('complex128')).get(1, 0)).toEqual({ re: 3, im: 0 });
  });

  it('names an entry that is not finite', async () => {
    const error = await failure(() =>
      capture(
        store([
          [1, 2],
          [Infinity, 4],
        ]),
      ),
    );
    expect(error).toMatchObject({ code: 'ERR_NOT_FINITE', message: 'A[1][0] must be finite; received Infinity' });
  });
});

describe.each([
  ['float64', 'float64'],
  ['float64', 'complex128'],
  ['complex128', 'complex128'],
])('a %s matrix times a %s vector', (dtype, vectorType) => {
  const draw = scalarSource(dtype, 1);
  const arrow = Array.from({ length: 3000 }, (_, j) => [
    [5, j, draw()],
    [j - (j % 3), 0, draw()],
  ]).flat();

  it.each([
    ['a grid', grid(101, draw)],
    ['a band', BandMatrix.from(grid(7, draw))],
    ['scattered entries', scattered(5003, 11, dtype, 2)],
    ['one long row among empty ones', fromEntries(3001, arrow, 3000)],
    ['a tall dense matrix', randomMatrix(1301, 37, dtype, 3)],
    ['a wide dense matrix', randomMatrix(3, 70, dtype, 4)],
  ])('agrees with the product in TypeScript for %s, on any number of threads', async (_, input) => {
    const x = randomVector(input.cols, vectorType);
    const y = await configured({ threads: 1 }, () => product(input, x));
    const expected = new Float64Array(y.length);
    SparseMatrix.from(input).apply(x, expected);
    expect(largest(y.map((entry, p) => entry - expected[p]))).toBeLessThan(1e-14 * largest(expected));
    const threaded = await configured({ threads: 3 }, () => product(input, x));
    expect(largest(threaded.map((entry, p) => entry - y[p]))).toBe(0);
  });
});

describe('a sparse matrix whose arrays were changed', () => {
  it.each([
    ['indices', 4, 9, /A\.indices\[4\]/],
    ['indices', 0, -1, /A\.indices\[0\]/],
    ['indices', 1, 0, /A\.indices\[1\]/],
    ['indptr', 0, 1, /A\.indptr/],
    ['indptr', 3, 2 ** 30, /A\.indptr/],
    ['indptr', 3, -5, /A\.indptr/],
  ])('is refused for %s[%d] = %d', async (array, position, value, message) => {
    const A = grid(3);
    A[array][position] = value;
    expect(await failure(() => capture(A))).toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });

  it('is refused when one was transferred', async () => {
    const A = grid(3);
    structuredClone(A.values, { transfer: [A.values.buffer] });
    expect((await failure(() => capture(A))).code).toBe('ERR_SHAPE');
  });
});

describe('a product with a block', () => {
  it.each([
    ['float64', 'float64'],
    ['float64', 'complex128'],
    ['complex128', 'complex128'],
  ] as const)('of a %s matrix with %s columns is that with each column', (own, dtype) => {
    for (const input of [scattered(3001, 9, own, 3), randomMatrix(70, 45, own, 4)]) {
      using A = capture(input);
      for (const cols of [1, 2, 7, 8, 11]) {
        const [X, Y] = [A.cols, A.rows].map((rows) => randomMatrix(rows, cols, dtype, 5));
        runBlocking(A.applyBlock(X, Y));
        const [y, width] = [new Float64Array(Y.data.length / cols), X.data.length / cols];
        for (let j = 0; j < cols; j++) {
          input.apply(X.data.subarray(j * width, (j + 1) * width), y);
          expect(largest(y.map((entry, i) => entry - Y.data[j * y.length + i]))).toBeLessThan(1e-13);
        }
      }
    }
  });
});
