// The eigenpairs that the locked basis holds, from fresh products.
import { multiplyTask } from '../../dense/algebra.js';
import { columnsOf } from '../../matrix/columns.js';
import { abs } from '../../matrix/complex.js';
import { Basis, schurVectors } from '../../operators/basis.js';
import { copy, divide, norm } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import { wholePairs } from '../../spectrum/selection.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import { type Pairs, typicalSize } from '../problem/call.js';
import { combinations, decompose, type Projection, ritzPairs } from '../problem/pairs.js';
import type { Iteration } from './engine.js';

/** Projects OP onto the locked basis, and cuts that down to the Schur vectors of the wanted values, in their order. */
export function* rayleighRitz(iteration: Iteration, earlier?: Projection): Task<Projection> {
  const { call, op, transform, locked, hermitian, selection } = iteration;
  call.stats.applications += locked.size - (earlier?.G.cols ?? 0);
  const whole = yield* decompose(yield* locked.project(op, { known: earlier?.G, hermitian }), transform, hermitian);
  const order = selection.order(whole.values);
  const realPairs = !hermitian && whole.G.dtype === 'float64';
  const kept = realPairs ? wholePairs(order, selection.count, whole.thetas) : order.slice(0, selection.count);
  const targets = kept.map((i) => whole.thetas[i]);
  const Z = hermitian ? columnsOf(whole.vectors, kept) : yield* schurVectors(whole.G, targets);
  yield* locked.rotate(Z);
  const G = yield* multiplyTask(Z, yield* multiplyTask(whole.G, Z), { adjointA: true });
  return yield* decompose(G, transform, hermitian);
}

/**
 * ‖ |A||x| ‖ / ‖Bx‖ for the least wanted of the locked pairs: rounding the entries of A moves its value by about ε times
 * this. Unlike ‖A‖ it takes no notice of stiff parts that x avoids.
 */
export function* edgeScale(
  { call, locked, selection, purify }: Iteration,
  { values, vectors }: Projection,
): Task<number> {
  const { A, B, sigma, space } = call.problem;
  if (!A.matrix) return typicalSize(call.problem);
  const [x, Bx] = space.scratch(2);
  // In real arithmetic the Schur vector of a value stands in for its eigenvector.
  const edge = selection.choose(values).slice(-1);
  if (vectors.dtype === space.dtype) yield* combinations(locked, columnsOf(vectors, edge), space.dtype)(0, Bx);
  else yield* locked.read(locked.size - 1, Bx);
  if (sigma) call.stats.applications++;
  yield* sigma && purify ? purify.apply(Bx, x) : copy(Bx, x);
  yield* divide(x, yield* norm(x), x);
  if (B) yield* B.map.apply(x, Bx);
  const scale = (yield* A.matrix.magnitudeOfProduct(x)) / (B ? yield* norm(Bx) : 1) + (sigma ? abs(sigma) : 0);
  // Without a shift, every product meets the bulk of the matrix.
  return Number.isFinite(scale) ? Math.max(scale, sigma ? 0 : typicalSize(call.problem)) : 0;
}

/**
 * The pairs that the caller asked for, with their residuals. Purification, one more solve, removes the errors that a
 * shift-invert iteration cannot see: those along stiff directions and the null space of B.
 */
export function* extractPairs(iteration: Iteration, projection: Projection): Task<Pairs> {
  const { call, transform, locked, into, purify } = iteration;
  const { A, sigma, hermitian, weight, space } = call.problem;
  // Errors along stiff directions can hide the others from the check.
  const isStiff = hermitian && sigma && A.isStiff;
  const plain =
    into || isStiff || (weight && !iteration.hermitian) ? undefined : yield* ritzPairs(call, locked, projection);
  if (plain && (!purify || worst(plain.errors) <= residualGoal(call.settings.tol))) return plain;
  if (purify) call.stats.applications += locked.size;
  const better = (pure: Pairs): Pairs =>
    plain && !(pure.values.length === plain.values.length && worst(pure.errors) < worst(plain.errors)) ? plain : pure;
  if (!hermitian) return better(yield* ritzPairs(call, locked, projection, purify));

  using pure = yield* Basis.create(space, locked.size, weight?.operand);
  const [x, y] = space.scratch(2);
  for (let j = 0; j < locked.size; j++) {
    yield* locked.read(j, purify ? x : y);
    if (purify) yield* purify.apply(x, y);
    yield* pure.extend(y, x);
  }
  call.stats.applications += pure.size;
  const G = yield* pure.project(transform.form(true).op);
  return better(yield* ritzPairs(call, pure, yield* decompose(G, transform, true)));
}
