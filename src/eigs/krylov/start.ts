// Where an iteration starts: at a random vector, or at blends of the user's.
import { columnOf, panelOf } from '../../matrix/columns.js';
import { real } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { copy, divide, dot, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Iteration } from './engine.js';
import { distanceTo, type WantedSet } from './wanted-set.js';

type Vector = Float64Array;

/** A unit start vector, from the user's or else a random one, in a work vector. */
export function* startVector({ call, locked, into }: Iteration, stream: number, v0?: Matrix): Task<Vector> {
  const [x, y] = locked.space.scratch(2);
  if (v0) yield* blend(v0, range(v0.cols), x, y);
  else yield* fillRandom(x, call.settings.seed, stream);
  if (into) yield* into.apply(x, y);
  const length = into ? yield* norm(y) : 0;
  if (length > 0) yield* divide(y, length, x);
  return x;
}

/** Up to `width` start vectors, end to end. The user's are dealt out in turn, which parts the copies of a value. */
export function* startBlock({ locked: { space } }: Iteration, width: number, v0: Matrix): Task<Vector> {
  const X = new Matrix({ rows: v0.rows, cols: Math.min(width, v0.cols), dtype: v0.dtype });
  for (let j = 0; j < X.cols; j++) {
    const dealt = range(v0.cols).filter((i) => i % width === j);
    yield* blend(v0, dealt, columnOf(X, j), space.scratch(1)[0]);
  }
  return X.data;
}

/** A start vector that has less than this outside the locked basis has been accounted for. */
const UNUSED_SHARE = 0.1;

/**
 * A blend holds one direction of each eigenspace. These are the parts of the user's vectors that a search from it has
 * left out of the locked basis, and whose Rayleigh quotients are wanted: the further copies of repeated values.
 */
export function* unusedVectors(iteration: Iteration, wanted: WantedSet): Task<Matrix | undefined> {
  const { call, op, locked, hermitian } = iteration;
  const { v0 } = call.settings;
  if (!hermitian || !v0 || v0.cols === 1 || wanted.length === 0) return undefined;
  const [x, y, weighted] = locked.space.scratch(3);
  const V = new Matrix({ rows: v0.rows, cols: v0.cols, dtype: v0.dtype });
  let cols = 0;
  for (let j = 0; j < v0.cols; j++) {
    const part = columnOf(V, cols);
    yield* divide(columnOf(v0, j), yield* norm(columnOf(v0, j)), part);
    yield* locked.deflate(part);
    if ((yield* norm(part)) < UNUSED_SHARE) continue;
    // A user's operator may overwrite its argument.
    yield* copy(part, x);
    yield* locked.weight ? locked.weight.apply(x, weighted) : copy(part, weighted);
    yield* copy(part, x);
    yield* op.apply(x, y);
    call.stats.applications++;
    const quotient = (yield* dot.float64(weighted, y)).re / (yield* dot.float64(weighted, part)).re;
    if (distanceTo(wanted, real(quotient)) < 0) cols++;
  }
  return cols > 0 ? panelOf(V, 0, cols) : undefined;
}

/** Makes `x` a unit vector with a share of each of some columns. Each is added with the sign that cancels nothing. */
function* blend(V: Matrix, [first, ...others]: number[], x: Vector, work: Vector): Task<void> {
  yield* divide(columnOf(V, first), yield* norm(columnOf(V, first)), x);
  for (const j of others) {
    yield* divide(columnOf(V, j), yield* norm(columnOf(V, j)), work);
    const { re } = yield* dot.float64(x, work);
    yield* subtractMultiple.float64(x, Float64Array.of(re < 0 ? 1 : -1), work);
  }
  if (others.length > 0) yield* divide(x, yield* norm(x), x);
}
