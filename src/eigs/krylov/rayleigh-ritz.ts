// The eigenpairs that the locked basis holds, from fresh products.
import { multiplyTask } from '../../dense/algebra.js';
import { columnsOf } from '../../matrix/columns.js';
import { Basis, schurVectors } from '../../operators/basis.js';
import type { Task } from '../../runtime/task.js';
import { wholePairs } from '../../spectrum/selection.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import type { Pairs } from '../problem/call.js';
import { decompose, type Projection, ritzPairs } from '../problem/pairs.js';
import type { Iteration } from './engine.js';

/** Projects OP onto the locked basis, and cuts that down to the Schur vectors of the wanted values, in their order. */
export function* rayleighRitz({ call, transform, locked, hermitian, selection }: Iteration): Task<Projection> {
  call.stats.applications += locked.size;
  const whole = yield* decompose(yield* locked.project(transform.op), transform, hermitian);
  const order = selection.order(whole.values);
  const realPairs = !hermitian && whole.G.dtype === 'float64';
  const kept = realPairs ? wholePairs(order, selection.count, whole.thetas) : order.slice(0, selection.count);
  const targets = kept.map((i) => whole.thetas[i]);
  const Z = hermitian ? columnsOf(whole.vectors, kept) : yield* schurVectors(whole.G, targets);
  yield* locked.rotate(Z);
  const G = yield* multiplyTask(Z, yield* multiplyTask(whole.G, Z), { adjointA: true });
  return yield* decompose(G, transform, hermitian);
}

/** The pairs that the caller asked for, with their residuals. */
export function* extractPairs(iteration: Iteration, projection: Projection): Task<Pairs> {
  const { call, transform, locked } = iteration;
  const { hermitian, weight, sigma, space } = call.problem;
  if (!weight || (iteration.hermitian && !sigma)) {
    const pairs = yield* ritzPairs(call, locked, projection);
    if (!(hermitian && sigma) || worst(pairs) <= residualGoal(call.settings.tol)) return pairs;
  }
  // Purification: one more product with a shift-invert operator removes the errors that Lanczos cannot see, those along
  // the null space of B and those from solves that are not quite Hermitian.
  using pure = yield* Basis.create(space, locked.size, weight?.operand);
  const [x, y] = space.scratch(2);
  for (let j = 0; j < locked.size; j++) {
    yield* locked.read(j, sigma ? x : y);
    if (sigma) yield* transform.op.apply(x, y);
    yield* pure.extend(y, x);
  }
  call.stats.applications += pure.size + (sigma ? locked.size : 0);
  return yield* ritzPairs(call, pure, yield* decompose(yield* pure.project(transform.op), transform, true));
}
