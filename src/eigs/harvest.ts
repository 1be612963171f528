// From a locked subspace to the pairs that the caller asked for.
import { normalizePhases } from '../dense/algebra.js';
import { columnOf, columnsOf } from '../matrix/columns.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { Subspace, schurVectors } from '../operators/basis.js';
import type { Task } from '../runtime/task.js';
import { residualGoal } from '../spectrum/tolerances.js';
import { assess, combinations, type Pairs, worst } from './pairs.js';
import type { Job } from './problem.js';
import type { Arena } from './process.js';
import { decompose, type Projected } from './rayleigh-ritz.js';
import type { Transform } from './transform.js';

export interface Crop {
  arena: Arena;
  transform: Transform;
  projected: Projected;
}

export function* harvest(job: Job, { arena, transform, projected }: Crop): Task<Pairs> {
  const { hermitian, weight, sigma, space } = job.problem;
  if (!weight || (arena.hermitian && !sigma)) {
    const pairs = yield* pick(job, arena.locked, projected);
    if (!(hermitian && sigma) || worst(pairs) <= residualGoal(job.settings.tol)) return pairs;
  }
  using pure = yield* Subspace.create(space, arena.locked.size, weight?.operand);
  yield* purify(arena, pure, sigma !== undefined);
  arena.stats.applications += pure.size;
  return yield* pick(job, pure, yield* decompose(yield* pure.project(arena.op), transform, true));
}

/**
 * Makes the basis orthonormal in the weight's inner product, after one more product with OP if that is `applied`.
 * A shift-invert operator removes the errors that Lanczos cannot see: those along the null space of B, and those from
 * solves that are not quite Hermitian.
 */
function* purify({ op, locked, stats }: Arena, pure: Subspace, applied: boolean): Task<void> {
  const [x, y] = locked.space.scratch(2);
  for (let j = 0; j < locked.size; j++) {
    yield* locked.read(j, applied ? x : y);
    if (applied) yield* op.apply(x, y);
    yield* pure.extend(y, x);
  }
  if (applied) stats.applications += locked.size;
}

/** The wanted ones among the eigenpairs of a projection onto Q. */
export function* pick(job: Job, Q: Subspace, { G, thetas, values, vectors }: Projected): Task<Pairs> {
  const { problem, settings, output } = job;
  const { selection } = settings;
  const { dtype } = output;
  const chosen = selection.choose(values);
  const source = combinations(Q, columnsOf(vectors, chosen), dtype);
  const pairs = yield* assess(problem, selection.best(values), source, output);
  if (!output.schur) return pairs;

  const targets = chosen.map((i) => thetas[i]);
  const schurSource = combinations(Q, yield* schurVectors(copyToDense(G, 'G', dtype), targets), dtype);
  const Z = new Matrix({ rows: Q.space.n, cols: chosen.length, dtype });
  for (let j = 0; j < Z.cols; j++) yield* schurSource(j, columnOf(Z, j));
  yield* normalizePhases[dtype](Z);
  return { ...pairs, schurVectors: Z };
}
