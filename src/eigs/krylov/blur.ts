// The error of the kth value under a shift, by measurement. Where the problem is not Hermitian, an estimate would need
// the left eigenvector: one from the right vector alone is thousands of times too small for a stiff structure in
// first-order form. The copies of a value would then pass for different values, and be ranked by their rounding errors.
import { eigTask } from '../../dense/eig.js';
import { columnOf, panelOf } from '../../matrix/columns.js';
import { abs, conj, distance } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { type Complex, widthOf } from '../../matrix/scalar.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Projection } from '../problem/pairs.js';
import type { Blur, Iteration } from './engine.js';

/** One error is a sample. The copies lie within about this many times it of each other. */
const SPREAD = 8;

/** Values that differ in the first half of their digits never tie on the strength of one sample. */
const WIDEST = Math.sqrt(Number.EPSILON);

/**
 * Projects OP again, with refined solves, onto the last Schur vector or the two of a conjugate pair, and sees how far
 * that moves their value. A blur that holds the value already is kept: vectors that it let pass must not widen it.
 */
export function* measuredBlur(iteration: Iteration, { G, thetas, values }: Projection): Task<Blur | undefined> {
  const { call, transform, locked, selection } = iteration;
  if (call.problem.hermitian || !transform.refined || values.length < selection.count) return undefined;
  const theta = thetas[selection.choose(values).at(-1) as number];
  if (blurAt(iteration, theta)) return iteration.blur;
  const order = G.dtype === 'float64' && theta.im !== 0 ? 2 : 1;
  const again = yield* locked.project(transform.refined(), { known: panelOf(G, 0, G.cols - order) });
  call.stats.applications += 2 * order;
  const [before, after] = [lastBlock(G, order), lastBlock(again, order)];
  if (!after.data.every(Number.isFinite)) return undefined;
  const moved = distance(yield* upperValue(before), yield* upperValue(after));
  // A block that is far from normal magnifies the errors of its entries, which says nothing of the other copies.
  const entries = largest(Array.from(after.data, (entry, p) => Math.abs(entry - before.data[p])));
  const radius = Math.min(SPREAD * Math.min(moved, entries), WIDEST * abs(theta));
  return { theta, radius, residual: radius / SPREAD };
}

/** The blur, if θ is within it. Other values have other errors. */
export function blurAt({ blur, locked }: Iteration, theta: Complex): Blur | undefined {
  if (!blur) return undefined;
  const isMirrored = locked.space.dtype === 'float64' && theta.im * blur.theta.im < 0;
  return distance(isMirrored ? conj(theta) : theta, blur.theta) <= blur.radius ? blur : undefined;
}

function lastBlock(G: Matrix, order: number): Matrix {
  const block = new Matrix({ rows: order, cols: order, dtype: G.dtype });
  const first = G.cols - order;
  for (let j = 0; j < order; j++) columnOf(block, j).set(columnOf(G, first + j).subarray(first * widthOf(G.dtype)));
  return block;
}

function* upperValue(block: Matrix): Task<Complex> {
  const { values } = yield* eigTask(block, { balance: false });
  return values.toArray().reduce((a, b) => ((b.im - a.im || b.re - a.re) > 0 ? b : a));
}
