// Hermitian eigenproblems whose vectors span the wanted right singular vectors of a tall matrix M.
import { svdTask } from '../dense/algebra.js';
import type { Call, Outcome, Solver } from '../eigs/problem/call.js';
import { findPairs } from '../eigs/solve.js';
import { columnOf } from '../matrix/columns.js';
import { real } from '../matrix/complex.js';
import { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import { compose, divided, divisorFor, type LinearMap } from '../operators/linear-map.js';
import { Operand } from '../operators/operand.js';
import { copy, Space } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { type Tall, type Triplets, tripletsOn } from './triplets.js';

export interface SvdCall extends Pick<Call, 'settings' | 'stats' | 'reserved'> {
  tall: Tall;
  smallest: boolean;
}

export interface SvdOutcome {
  end: Outcome['end'];
  triplets: Triplets;
}

/** A Hermitian operator whose eigenvalues stand for singular values. */
export interface Surrogate {
  map: LinearMap;
  space: Space;
  norm: number;
  end: 'LR' | 'SR';
  singularValue(eigenvalue: number): number;
  /** The triplets that some of its eigenvectors stand for, if it has a better way than products with M. */
  triplets?(X: Matrix): Task<Triplets>;
}

/** Solves the surrogate problem, whose vectors end in right singular vectors. */
export function* throughSurrogate(
  { tall, settings, stats, reserved, smallest }: SvdCall,
  surrogate: Surrogate,
  solve: Solver = findPairs,
): Task<SvdOutcome> {
  const { map, space, end: criterion, singularValue } = surrogate;
  const { n, dtype } = space;
  const A = new Operand('A', { rows: n, cols: n, dtype }, map);
  A.norm = surrogate.norm;
  const { report } = settings;
  const { end, pairs } = yield* solve({
    // Products with matrices are exact to rounding, so checking the triplets is enough.
    problem: { caller: 'svds', A, hermitian: true, space, isSurrogate: map.chain !== undefined },
    settings: {
      ...settings,
      selection: new Selection(criterion, settings.selection.count),
      v0: n === tall.right.n ? settings.v0 : undefined,
      report: report && ((now) => report({ ...now, values: now.values.map(({ re }) => real(singularValue(re))) })),
    },
    output: { dtype, vectors: true, schur: false },
    stats,
    reserved,
  });
  const X = pairs?.vectors ?? new Matrix({ rows: n, cols: 0, dtype });
  if (surrogate.triplets) return { end, triplets: yield* surrogate.triplets(X) };
  return {
    end,
    triplets: yield* tripletsOn(tall, n === tall.right.n ? X : yield* lowerPart(X, tall.right.n), smallest),
  };
}

/** An orthonormal basis for the last rows of X, completed at will where they have lower rank. */
function* lowerPart(X: Matrix, rows: number): Task<Matrix> {
  const part = new Matrix({ rows, cols: X.cols, dtype: X.dtype });
  for (let j = 0; j < X.cols; j++) yield* copy(columnOf(X, j).subarray(-rows * widthOf(X.dtype)), columnOf(part, j));
  return (yield* svdTask(part)).U;
}

/** MᴴM finds the values within this factor of the largest to nearly full accuracy. */
export const GRAM_SPAN = 1e3;

/** MᴴM: the fastest, but it squares the condition number. */
export function gram({ M, adjoint, left, right, norm }: Tall, smallest: boolean): Surrogate {
  const divisor = divisorFor(norm);
  const { apply, chain } = compose(divided(M.map, divisor), divided(adjoint.map, divisor), left);
  return {
    // A native chain divides only at its end, which is too late.
    map: { apply, chain: divisor === 1 ? chain : undefined },
    space: right,
    norm: (norm / divisor) ** 2,
    end: smallest ? 'SR' : 'LR',
    singularValue: (square) => divisor * Math.sqrt(Math.max(square, 0)),
  };
}

/** [0 M; Mᴴ 0], whose largest eigenvalues are singular values, to full accuracy. */
export function bordered({ M, adjoint, left, right, norm }: Tall): Surrogate {
  const split = left.n * widthOf(left.dtype);
  function* apply(x: Float64Array, y: Float64Array): Task<void> {
    yield* M.map.apply(x.subarray(split), y.subarray(0, split));
    yield* adjoint.map.apply(x.subarray(0, split), y.subarray(split));
  }
  const space = new Space(left.n + right.n, left.dtype);
  return { map: { apply }, space, norm, end: 'LR', singularValue: Math.abs };
}
