// The CORK quadruple itself: A V H = B V K with V = (I ⊗ Q) U, and orthonormal Q and U.

import { Matrix, SparseMatrix } from 'eigenpack';
import { expect, it } from 'vitest';
import { Decomposition } from '../../../src/nonlinear/cork/decomposition.js';
import { pencilProblem } from '../../../src/nonlinear/cork/linearization.js';
import { emptyStats } from '../../../src/nonlinear/cork/result.js';
import { Shifts } from '../../../src/nonlinear/cork/shifts.js';
import { readBasis } from '../../../src/nonlinear/problem/bases.js';
import { linearPencil } from '../../../src/nonlinear/problem/pencil.js';
import { namedList, Terms } from '../../../src/nonlinear/problem/terms.js';
import { kernel } from '../../../src/runtime/kernel.js';
import { runBlocking } from '../../../src/runtime/runners.js';
import { matrixOf, multiply, norm, orthogonalityError, subtract } from '../../support/algebra.js';
import { distance, toComplex } from '../../support/spectrum.js';
import { randomPolynomial, range } from '../support.js';

const quadruple = kernel('cork.quadruple');
const d = 3;

/** The companion pencil, written out. */
function companion(coefficients) {
  const n = coefficients[0].rows;
  const block = (entry) => matrixOf(d * n, d * n, 'float64', entry);
  return [
    block((i, j) => (i < n ? coefficients[Math.floor(j / n)].get(i, j % n) : Number(i === j))),
    block((i, j) => (i < n ? (j < (d - 1) * n ? 0 : -coefficients[d].get(i, j % n)) : Number(i - n === j))),
  ];
}

function expectQuadruple(decomposition, [A, B], tolerance) {
  const { size, vectors, rank } = decomposition.sizes;
  const n = A.rows / d;
  const [q, u, h, k] = quadruple.now(decomposition);
  const wrap = (rows, cols, data) => new Matrix({ rows, cols, dtype: 'complex128', data });
  const [Q, U] = [wrap(n, rank, q), wrap(d * rank, vectors, u)];
  const V = wrap(d * n, vectors, multiply(Q, wrap(rank, d * vectors, u)).data);
  const [H, K] = [h, k].map((data) =>
    matrixOf(vectors, size, 'complex128', (i, j) => wrap(size + 1, size, data).get(i, j)),
  );
  expect(orthogonalityError(Q)).toBeLessThan(1e-13);
  expect(orthogonalityError(U)).toBeLessThan(1e-13);
  expect(norm(subtract(multiply(A, V, H), multiply(B, V, K))) / (norm(A) * norm(H))).toBeLessThan(tolerance);
  expect(rank).toBeLessThanOrEqual(Math.min(n, vectors + d - 1));
}

// At order 8, Q fills its space, and every later step deflates.
it.each([40, 8])('keeps its identity through changes of shift, restarts and locking, at order %d', (n) => {
  const coefficients = randomPolynomial(n, d, 'float64', 1);
  const pencil = companion(coefficients);
  using terms = Terms.capture(namedList(coefficients, 'A', 2));
  const problem = pencilProblem('cork', terms, readBasis('monomial', d).pencil, 0.01);
  using shifts = runBlocking(Shifts.of(problem, emptyStats('cork'), 0));
  // K is kept relative to the first shift, so that one is 0.
  runBlocking(shifts.use([0, [0.1, 0.2], -0.2].map(toComplex)));
  using decomposition = runBlocking(Decomposition.of(terms, problem.linearization, toComplex(0), 4));
  const expand = (size) => {
    for (const j of range(size - decomposition.sizes.size)) runBlocking(decomposition.step(shifts.poles[j % 3]));
    const values = runBlocking(decomposition.ritzValues(1e-10));
    return values.sort((a, b) => distance(a.value, toComplex(0)) - distance(b.value, toComplex(0)));
  };

  runBlocking(decomposition.start(d, 1, 0));
  for (const _ of range(12)) {
    const { locked } = decomposition.sizes;
    const keep = expand(18)
      .filter(({ index }) => index >= locked)
      .slice(0, 9 - locked);
    expectQuadruple(decomposition, pencil, 1e-13);
    runBlocking(decomposition.restart(keep, Math.max(0, 3 - locked)));
    expectQuadruple(decomposition, pencil, 1e-13);
  }
  expect(decomposition.sizes.locked).toBe(3);

  runBlocking(decomposition.close(expand(18).slice(0, 3)));
  expect(decomposition.sizes).toMatchObject({ size: 3, locked: 3, vectors: 3, rank: 3 });
  runBlocking(decomposition.start(d, 1, 1));
  expand(12);
  expectQuadruple(decomposition, pencil, 1e-13);
});

// Each new vector is nearly orthogonal to the basis already, so that one pass of Gram–Schmidt seems to be enough.
it('keeps Q orthonormal for an operator that is nearly unitary', () => {
  const [n, shift] = [160, toComplex(0.2)];
  const cyclic = SparseMatrix.diagonals(n, { 1: 1, [1 - n]: 1 });
  using terms = Terms.capture(namedList([cyclic, SparseMatrix.identity(n)], 'A', 2));
  const problem = pencilProblem('cork', terms, linearPencil, 0.01);
  using shifts = runBlocking(Shifts.of(problem, emptyStats('cork'), 0));
  runBlocking(shifts.use([shift]));
  using decomposition = runBlocking(Decomposition.of(terms, problem.linearization, shift, 100));
  runBlocking(decomposition.start(1, 0, 0));
  for (const _ of range(5)) {
    while (decomposition.sizes.size < 100) runBlocking(decomposition.step(shifts.poles[0]));
    const values = runBlocking(decomposition.ritzValues(1e-10)).sort((a, b) => a.span - b.span);
    runBlocking(decomposition.restart(values.slice(0, 60), 0));
  }
  const [data] = quadruple.now(decomposition);
  const Q = new Matrix({ rows: n, cols: decomposition.sizes.rank, dtype: 'complex128', data });
  expect(orthogonalityError(Q)).toBeLessThan(1e-13);
});
