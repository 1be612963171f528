// Chooses a method for a few eigenpairs, and lets none out that fails on the user's own problem.
import { Matrix } from '../matrix/dense.js';
import { codedError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import type { Task } from '../runtime/task.js';
import { residualLimit, worst } from '../spectrum/tolerances.js';
import { dense } from './dense/dense.js';
import { krylov } from './krylov/krylov.js';
import { fitsBasis } from './krylov/sizes.js';
import type { Call, Method, Outcome, Pairs, Problem } from './problem/call.js';
import { within } from './problem/pairs.js';

/** The largest order at which the dense method stands in for an iteration that fails. It then takes a few seconds. */
const RESCUE_ORDER = 1500;

/** Returns what `present` makes of the pairs, which is also the `partial` of a failure. */
export function* solve<Result>(call: Call, present: (pairs: Pairs) => Result): Task<Result> {
  const outcome = yield* findPairs(call);
  const { pairs = noPairs(call) } = outcome;
  const limit = residualLimit(call.settings.tol);
  const good = within(pairs, limit);
  if (outcome.end === 'complete' && good.values.length === call.settings.selection.count) return present(pairs);
  const message = explain(call, outcome, good.values.length, worst(pairs));
  throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(present(good)) });
}

export function* findPairs(call: Call): Task<Outcome> {
  const { problem, settings } = call;
  const { n } = problem.space;
  const method = chooseMethod(call);
  const rescuable = method !== dense && n <= RESCUE_ORDER;
  const impatient = rescuable && settings.method === 'auto' && settings.maxRestarts === undefined;
  // By then the iteration has cost as much as the dense method will.
  const limited = impatient ? { ...settings, maxRestarts: Math.max(300, n) } : settings;
  const outcome = yield* run(method, { ...call, settings: limited });
  if (outcome.end === 'infinite' ? rescuable : outcome.end !== 'complete' && impatient) return yield* run(dense, call);
  if (outcome.end !== 'infinite') return outcome;
  const advice = problem.sigma ? 'Lower k.' : 'Give sigma, for the finite eigenvalues nearest it.';
  throw codedError('ERR_SINGULAR', `B is singular, and infinite eigenvalues are among the wanted ones. ${advice}`);
}

/** The orders up to which the dense method is the better, for values at an end of the spectrum and inside it. */
export const DENSE_ORDER = { outer: 32, interior: 500 };

export function chooseMethod(call: Call): Method {
  const { method, selection } = call.settings;
  // With no inverse to iterate on, the smallest values are interior ones.
  const order = selection.criterion === 'SM' ? DENSE_ORDER.interior : DENSE_ORDER.outer;
  return !fitsBasis(call) || (method === 'auto' && call.problem.space.n <= order) ? dense : krylov;
}

function run(method: Method, call: Call): Task<Outcome> {
  return method.solve({ ...call, reserved: call.reserved + method.ensureRoom(call) });
}

function noPairs({ problem, output: { dtype, vectors } }: Call): Pairs {
  const none = vectors ? new Matrix({ rows: problem.space.n, cols: 0, dtype }) : undefined;
  return { values: [], residuals: new Float64Array(0), vectors: none };
}

function explain({ problem, settings, stats }: Call, { end, advice }: Outcome, good: number, residual: number): string {
  const found = `${problem.caller} found ${good} of ${settings.selection.count} values`;
  if (end === 'unconfirmed')
    return `${found}, but could not confirm that it missed none. ${advice}, search near a sigma, or set verify: false.`;
  if (end === 'incomplete')
    return `${found} in ${stats.restarts} restarts. ${advice}, or ${problem.sigma ? 'move' : 'give'} sigma near them.`;
  return `${found}; the rest have residuals of up to ${residual.toPrecision(2)}. ${remedy(problem)}, or raise tol.`;
}

/** The likeliest cure for pairs that converged and then failed their check. */
function remedy({ A, B, sigma, solve }: Problem): string {
  if (solve && sigma) return 'Check that solve inverts A − σB accurately and that sigma is not an eigenvalue';
  if (solve) return 'Check that solve inverts B accurately';
  if (!A.matrix || (B && !B.matrix)) return 'Check that the operator is linear and accurate';
  return sigma ? 'Move sigma nearer the wanted values' : 'Give sigma near the wanted values';
}
