// The Krylov route: converge, check the pairs on the user's problem, and change tactics for as long as they fail.
import type { Complex } from '../matrix/scalar.js';
import { Subspace } from '../operators/basis.js';
import type { Task } from '../runtime/task.js';
import { residualGoal } from '../spectrum/tolerances.js';
import type { Budget } from './budget.js';
import { type Convergence, converge } from './converge.js';
import { harvest } from './harvest.js';
import { type Pairs, worst } from './pairs.js';
import type { Job } from './problem.js';
import { ShiftInvert } from './shift-invert.js';
import { invert, Regular, type Transform } from './transform.js';

export interface Outcome {
  /** `infinite`: infinite eigenvalues are among the wanted ones. */
  end: Exclude<Convergence['end'], 'doubtful'> | 'infinite';
  pairs?: Pairs;
}

const MAX_ATTEMPTS = 7;

export function* iterate(job: Job, budget: Budget): Task<Outcome> {
  const { problem, run } = job;
  if (problem.sigma) {
    using transform = new ShiftInvert(problem, problem.sigma, run);
    yield* transform.start();
    return yield* persevere(job, budget, transform, transform);
  }
  using transform = yield* Regular.of(problem, run);
  return transform ? yield* persevere(job, budget, transform) : { end: 'infinite' };
}

function* persevere(job: Job, budget: Budget, transform: Transform, shift?: ShiftInvert): Task<Outcome> {
  const { problem, settings, run } = job;
  const { B, weight, space } = problem;
  const goal = residualGoal(settings.tol);
  let tol = Math.max(settings.tol, Number.EPSILON);
  // Lanczos breaks down in a product that is only semidefinite, so a doubtful weight gets Arnoldi in the plain one.
  let hermitian = problem.hermitian && (weight?.definite ?? true);
  let mayBeInfinite = Boolean(B && !(weight?.operand === B && weight.definite));
  const looksInfinite = (values: readonly Complex[]): boolean => mayBeInfinite && Boolean(shift?.looksInfinite(values));

  for (let attempts = 1; ; attempts++) {
    const last = attempts === MAX_ATTEMPTS;
    const doubts = (values: readonly Complex[]): boolean =>
      looksInfinite(values) || (!last && Boolean(shift?.isSwamped(values, tol)));
    const capacity = 2 * (budget.selection.count + 2);
    using locked = yield* Subspace.create(space, capacity, hermitian ? weight?.operand : undefined);
    const arena = { op: transform.op, locked, hermitian, stats: run.stats };
    const { projected, end } = yield* converge({ ...budget, arena, transform, tol, doubts }, settings);
    if (!projected) return { end: 'incomplete' };
    const values = budget.selection.best(projected.values);

    if (end === 'doubtful') {
      if (B && looksInfinite(values)) {
        using factors = yield* invert(B, run);
        if (!factors || last) return { end: 'infinite' };
        mayBeInfinite = false;
      } else if (shift) yield* shift.retreat(values);
      continue;
    }

    const pairs = yield* harvest(job, { arena, transform, projected });
    const excess = worst(pairs) / goal;
    if (end !== 'complete' || excess <= 1 || last) return { end, pairs };
    if (tol > Number.EPSILON) tol = Math.max(Number.EPSILON, tol / (100 * excess));
    else if (hermitian && weight) hermitian = false;
    else if (!shift || !(yield* shift.retreat(values))) return { end, pairs };
  }
}
