// The eigenpairs that the locked basis holds, from fresh products.
import { multiplyTask } from '../../dense/algebra.js';
import { columnsOf } from '../../matrix/columns.js';
import { abs } from '../../matrix/complex.js';
import { Basis, schurVectors } from '../../operators/basis.js';
import type { LinearMap } from '../../operators/linear-map.js';
import { copy, divide, norm } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import { wholePairs } from '../../spectrum/selection.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import { type Pairs, typicalSize } from '../problem/call.js';
import { combinations, decompose, type Projection, ritzPairs } from '../problem/pairs.js';
import type { Iteration } from './engine.js';

/** Projects OP onto the locked basis, and cuts that down to the Schur vectors of the wanted values, in their order. */
export function* rayleighRitz(iteration: Iteration, earlier?: Projection): Task<Projection> {
  const { call, transform, locked, purified, hermitian, selection } = iteration;
  const op = yield* keepingSolves(iteration, earlier?.G.cols ?? 0);
  call.stats.applications += locked.size - (earlier?.G.cols ?? 0);
  const whole = yield* decompose(yield* locked.project(op, { known: earlier?.G, hermitian }), transform, hermitian);
  const order = selection.order(whole.values);
  const realPairs = !hermitian && whole.G.dtype === 'float64';
  const kept = realPairs ? wholePairs(order, selection.count, whole.thetas) : order.slice(0, selection.count);
  const targets = kept.map((i) => whole.thetas[i]);
  const Z = hermitian ? columnsOf(whole.vectors, kept) : yield* schurVectors(whole.G, targets);
  yield* locked.rotate(Z);
  if (purified) yield* purified.rotate(Z);
  const G = yield* multiplyTask(Z, yield* multiplyTask(whole.G, Z), { adjointA: true });
  return yield* decompose(G, transform, hermitian);
}

/** OP, for the locked vectors from `first` on and in turn. It keeps their purified forms, where it passes through those. */
function* keepingSolves({ op, purify, rest, purified }: Iteration, first: number): Task<LinearMap> {
  if (!purified || !purify || !rest) return op;
  yield* purified.truncate(first);
  const between = purified.space.vector();
  return {
    *apply(x, y) {
      yield* purify.apply(x, between);
      yield* purified.store(between);
      yield* rest.apply(between, y);
    },
  };
}

/**
 * ‖ |A||x| ‖ / ‖Bx‖ for the least wanted of the locked pairs: rounding the entries of A moves its value by about ε times
 * this. Unlike ‖A‖ it takes no notice of stiff parts that x avoids.
 */
export function* edgeScale(
  { call, locked, purified, selection, purify }: Iteration,
  { values, vectors }: Projection,
): Task<number> {
  const { A, B, sigma, space } = call.problem;
  if (!A.matrix) return typicalSize(call.problem);
  const [x, Bx] = space.scratch(2);
  // In real arithmetic the Schur vector of a value stands in for its eigenvector.
  const edge = selection.choose(values).slice(-1);
  const Q = purified ?? locked;
  if (vectors.dtype === space.dtype) yield* combinations(Q, columnsOf(vectors, edge), space.dtype)(0, Bx);
  else yield* Q.read(Q.size - 1, Bx);
  const solve = sigma && !purified ? purify : undefined;
  if (solve) call.stats.applications++;
  yield* solve ? solve.apply(Bx, x) : copy(Bx, x);
  yield* divide(x, yield* norm(x), x);
  if (B) yield* B.map.apply(x, Bx);
  const scale = (yield* A.matrix.magnitudeOfProduct(x)) / (B ? yield* norm(Bx) : 1) + (sigma ? abs(sigma) : 0);
  // Without a shift, every product meets the bulk of the matrix.
  return Number.isFinite(scale) ? Math.max(scale, sigma ? 0 : typicalSize(call.problem)) : 0;
}

/**
 * The pairs that the caller asked for, with their residuals. Purification, one more solve, removes the errors that a
 * shift-invert iteration cannot see: those along stiff directions and the null space of B. Where the projection
 * has made those solves, they are made again only if their combinations fail the check.
 */
export function* extractPairs(iteration: Iteration, projection: Projection): Task<Pairs> {
  const { call, transform, locked, purified, purify } = iteration;
  const { A, sigma, hermitian, weight, space } = call.problem;
  // Errors along stiff directions can hide the others from the check.
  const isStiff = hermitian && sigma && A.isStiff;
  const plain =
    isStiff || (weight && !iteration.hermitian) ? undefined : yield* ritzPairs(call, purified ?? locked, projection);
  if (plain && (!purify || worst(plain.errors) <= residualGoal(call.settings.tol))) return plain;
  const solve = hermitian && purified ? undefined : purify;
  if (solve) call.stats.applications += locked.size;
  const better = (pure: Pairs): Pairs =>
    plain && !(pure.values.length === plain.values.length && worst(pure.errors) < worst(plain.errors)) ? plain : pure;
  if (!hermitian) return better(yield* ritzPairs(call, locked, projection, solve));

  using pure = yield* Basis.create(space, locked.size, weight?.operand);
  const [x, y] = space.scratch(2);
  for (let j = 0; j < locked.size; j++) {
    yield* (purified ?? locked).read(j, solve ? x : y);
    if (solve) yield* solve.apply(x, y);
    yield* pure.extend(y, x);
  }
  call.stats.applications += pure.size;
  const G = yield* pure.project(transform.form(true).op);
  return better(yield* ritzPairs(call, pure, yield* decompose(G, transform, true)));
}
