// Chooses the route to a few eigenpairs, and lets none out that fails on the user's own problem.
import { Matrix } from '../matrix/dense.js';
import { codedError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import type { Task } from '../runtime/task.js';
import { residualLimit } from '../spectrum/tolerances.js';
import { type Budget, budgetOf, ensureDenseRoom, ensureRoom, mayRescue, needsDense, RESCUE_ORDER } from './budget.js';
import { solveDensely } from './direct.js';
import { iterate, type Outcome } from './iterate.js';
import { type Pairs, within, worst } from './pairs.js';
import type { Job, Problem } from './problem.js';

/** Returns what `present` makes of the pairs, which is also the `partial` of a failure. */
export function* solve<Result>(job: Job, present: (pairs: Pairs) => Result): Task<Result> {
  const { end, pairs = noPairs(job) } = yield* findPairs(job);
  const limit = residualLimit(job.settings.tol);
  if (end === 'complete' && pairs.values.length === job.settings.selection.count && worst(pairs) <= limit) {
    return present(pairs);
  }
  const good = within(pairs, limit);
  const message = explain(job, budgetOf(job), end, good.values.length, worst(pairs));
  throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(present(good)) });
}

export function* findPairs(job: Job): Task<Outcome> {
  const { problem, settings, run } = job;
  if (needsDense(job)) return yield* densely(job);
  run.reserved += ensureRoom(job);
  run.stats.method = settings.method === 'arpack' ? 'arpack' : 'krylov-schur';
  const outcome = yield* iterate(job, budgetOf(job));
  if (outcome.end === 'infinite') {
    if (problem.space.n <= RESCUE_ORDER) return yield* densely(job);
    const advice = problem.sigma ? 'Lower k.' : 'Give sigma, for the finite eigenvalues nearest it.';
    throw codedError('ERR_SINGULAR', `B is singular, and infinite eigenvalues are among the wanted ones. ${advice}`);
  }
  return outcome.end !== 'complete' && mayRescue(job) ? yield* densely(job) : outcome;
}

function* densely(job: Job): Task<Outcome> {
  ensureDenseRoom(job);
  job.run.stats.method = 'dense';
  return { end: 'complete', pairs: yield* solveDensely(job) };
}

function noPairs({ problem, output: { dtype, vectors } }: Job): Pairs {
  const none = vectors ? new Matrix({ rows: problem.space.n, cols: 0, dtype }) : undefined;
  return { values: [], residuals: new Float64Array(0), vectors: none };
}

function explain(job: Job, budget: Budget, end: Outcome['end'], good: number, residual: number): string {
  const { caller, sigma } = job.problem;
  const found = `${caller} found ${good} of ${job.settings.selection.count} values`;
  const more = `Raise maxRestarts (${budget.maxRestarts}), ncv (${budget.ncv}) or tol`;
  if (end === 'unverified')
    return `${found}, but could not confirm that it missed none. ${more}, search near a sigma, or set verify: false.`;
  if (end === 'incomplete') {
    return `${found} in ${job.run.stats.restarts} restarts. ${more}, or ${sigma ? 'move' : 'give'} sigma near them.`;
  }
  return `${found}; the rest have residuals of up to ${residual.toPrecision(2)}. ${remedy(job.problem)}, or raise tol.`;
}

/** The likeliest cure for pairs that converged and then failed their check. */
function remedy({ A, B, sigma, solve }: Problem): string {
  if (solve && sigma) return 'Check that solve inverts A − σB accurately and that sigma is not an eigenvalue';
  if (solve) return 'Check that solve inverts B accurately';
  if (!A.matrix || (B && !B.matrix)) return 'Check that the operator is linear and accurate';
  return sigma ? 'Move sigma nearer the wanted values' : 'Give sigma near the wanted values';
}
