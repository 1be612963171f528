// One valid call of every solver, for the tests that hold all of them to the same rules.
import { BandMatrix, complex, Matrix, qz, SparseMatrix, schur } from 'eigenpack';
import { randomMatrix } from './random.js';

const dense = (seed, dtype = 'float64') => randomMatrix(6, 6, dtype, seed);
const ramp = (n) => Float64Array.from({ length: n }, (_, i) => (i + 1) ** 2 / n);
const sparse = (n = 300) => SparseMatrix.diagonals(n, { [-1]: 0.1, 0: ramp(n), 1: 0.2 });
const symmetric = (n = 300) => SparseMatrix.diagonals(n, { [-1]: 0.1, 0: ramp(n), 1: 0.1 });
const identity = (n = 300) => SparseMatrix.identity(n);
const zero = (n = 300) => SparseMatrix.diagonals(n, {});

export const asOperator = (A) => ({ n: A.rows, dtype: A.dtype, apply: (x, y) => A.apply(x, y) });

/**
 * Arguments of `eighTridiagonal` for one job that is meant to be aborted. At n = 25,000 it is of the pool's middle class,
 * and takes seconds. At 200,000 it is of the largest, and takes many minutes.
 */
export function longTridiagonal(n, options) {
  const entries = new Float64Array(n).map((_, i) => Math.sin(i * i));
  return [entries, entries.subarray(1), { vectors: false, ...options }];
}

/** Rows of [title, function name, a maker of fresh arguments]. The options are last, and always present. */
export const calls = [
  ['eig', 'eig', () => [dense(1), { left: true }]],
  ['eig of a pencil', 'eig', () => [dense(1, 'complex128'), { B: dense(2) }]],
  ['eigvals', 'eigvals', () => [dense(1).toArray(), {}]],
  ['eigh', 'eigh', () => [Matrix.from(symmetric(6)), { B: Matrix.from(identity(6)), index: [1, 3] }]],
  ['eigh of a band', 'eigh', () => [BandMatrix.from(symmetric(6)), { interval: [0, 3] }]],
  ['eighTridiagonal', 'eighTridiagonal', () => [ramp(6), ramp(5), {}]],
  ['eighBatch', 'eighBatch', () => [{ n: 6, data: Matrix.from(symmetric(6)).data }, {}]],
  ['eigBatch', 'eigBatch', () => [{ n: 2, data: ramp(12) }, {}]],
  ['hessenberg', 'hessenberg', () => [dense(1), { B: dense(2) }]],
  ['schur', 'schur', () => [dense(1), { select: 'lhp' }]],
  ['qz', 'qz', () => [dense(1), dense(2), { output: 'complex' }]],
  ['ordschur', 'ordschur', () => [schur(dense(1)), 'rhp', {}]],
  ['ordqz', 'ordqz', () => [qz(dense(1), dense(2)), 'iuc', {}]],
  ['condeig', 'condeig', () => [dense(1), { B: dense(2) }]],
  ['svd', 'svd', () => [dense(1), { full: true }]],
  ['eigs by ARPACK', 'eigs', () => [sparse(), { k: 2, method: 'arpack', v0: ramp(300) }]],
  [
    'eigs by Krylov–Schur',
    'eigs',
    () => [sparse(), { k: 2, B: identity(), sigma: { re: 1, im: 1 }, method: 'krylov-schur' }],
  ],
  ['eigs of a band', 'eigs', () => [BandMatrix.from(sparse()), { k: 2, sigma: 1, ncv: 12 }]],
  ['eigs of an operator', 'eigs', () => [asOperator(sparse()), { k: 2, tol: 1e-8 }]],
  ['eigsh', 'eigsh', () => [symmetric(), { k: 2, B: identity(), which: 'SM' }]],
  ['eigsh by LOBPCG', 'eigsh', () => [symmetric(), { k: 2, which: 'SA', method: 'lobpcg', preconditioner: 'jacobi' }]],
  ['eigsh in an interval', 'eigsh', () => [symmetric(700), { B: identity(700), interval: [1, 2] }]],
  ['eigs in a region', 'eigs', () => [sparse(), { region: { center: 5, radius: 0.6 }, left: true, verify: 'count' }]],
  ['countEigs in an interval', 'countEigs', () => [symmetric(), { interval: [1, 2] }]],
  ['countEigs in a region', 'countEigs', () => [sparse(20), { B: identity(20), region: { re: [2, 4], im: [-1, 1] } }]],
  ['svds', 'svds', () => [sparse(), { k: 2 }]],
  ['svds of the smallest', 'svds', () => [sparse(), { k: 2, which: 'SM' }]],
  ['roots', 'roots', () => [ramp(9), {}]],
  ['polyeig', 'polyeig', () => [[dense(1), dense(2), dense(3)], { basis: 'chebyshev' }]],
  ['polyeigs', 'polyeigs', () => [[sparse(), identity(), identity()], { k: 2, sigma: 0.1 }]],
  ['delayEigs', 'delayEigs', () => [{ A0: sparse(20), delays: [{ tau: 1, matrix: identity(20) }] }, { k: 2 }]],
  [
    'the rightmost roots of a delay system',
    'delayEigs',
    () => [
      { A0: sparse(2), delays: [{ tau: 1, matrix: identity(2) }] },
      { k: 3, which: 'LR', left: true },
    ],
  ],
  [
    'nonlinearEigs of one function',
    'nonlinearEigs',
    () => [
      {
        n: 2,
        at: (z) => [
          [complex.tan(z), 1],
          [0, 1],
        ],
      },
      { region: { center: 3, radius: 2 } },
    ],
  ],
  [
    'nonlinearEigs',
    'nonlinearEigs',
    () => [
      [
        { matrix: sparse(20), f: () => 1 },
        {
          matrix: identity(20),
          f: ({ re, im }) => ({ re: -Math.exp(re) * Math.cos(im), im: -Math.exp(re) * Math.sin(im) }),
        },
      ],
      { region: { center: 0, radius: 0.5 } },
    ],
  ],
  [
    'cork',
    'cork',
    () => [
      { A: [sparse(), zero()], B: [zero(), identity()], M: [[0, 1]], N: [[1, 0]] },
      { k: 2, shifts: [0.3] },
    ],
  ],
  ['rationalKrylov', 'rationalKrylov', () => [sparse(), { k: 2, shifts: [1, 1.1] }]],
];

/** Every typed array that can be reached from a value. */
export function typedArraysIn(value) {
  if (ArrayBuffer.isView(value)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(typedArraysIn) : [];
}
