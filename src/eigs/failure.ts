// The errors of a call whose outcome is not the answer, each with the advice that fits.
import { Matrix } from '../matrix/dense.js';
import { codedError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import { residualLimit, worst } from '../spectrum/tolerances.js';
import type { Call, Outcome, Pairs, Problem } from './problem/call.js';
import { within } from './problem/pairs.js';

/** Throws if an outcome shows that the question was the wrong one for the problem or the method. */
export function ensureAnswerable({ problem }: Call, { end }: Outcome): void {
  if (end === 'interior') {
    const fault =
      "method: 'lobpcg' finds only the ends of the spectrum, and this problem has values below the wanted ones";
    throw codedError('ERR_INVALID_ARGUMENT', `${fault}. Use which: 'SA' for the lowest, or another method.`);
  }
  if (end !== 'infinite') return;
  const advice = problem.sigma ? 'Lower k.' : 'Give sigma, for the finite eigenvalues nearest it.';
  throw codedError('ERR_SINGULAR', `B is singular, and infinite eigenvalues are among the wanted ones. ${advice}`);
}

/** Its `partial` is what `present` makes of the pairs that passed their check. */
export function noConvergence(call: Call, outcome: Outcome, present: (pairs: Pairs) => unknown): Error {
  const { pairs = noPairs(call) } = outcome;
  call.stats.evidence = 'none';
  const good = within(pairs, residualLimit(call.settings.tol));
  const message = explain(call, outcome, good.values.length, worst(pairs.errors));
  return codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(present(good)) });
}

function noPairs({ problem, output: { dtype, vectors } }: Call): Pairs {
  const none = vectors ? new Matrix({ rows: problem.space.n, cols: 0, dtype }) : undefined;
  return { values: [], residuals: new Float64Array(0), errors: new Float64Array(0), vectors: none };
}

function explain({ problem, settings, stats }: Call, { end, advice }: Outcome, good: number, residual: number): string {
  const found = `${problem.caller} found ${good}${settings.region ? '' : ` of ${settings.selection.count}`} values`;
  if (end === 'miscounted') return `${found}, but ${advice}.`;
  if (end === 'incomplete' && settings.region) return `${found}, but could not search all of the region. ${advice}.`;
  if (end === 'unconfirmed')
    return `${found}, but could not confirm that it missed none, as others lie close to the last in rank. Give sigma, for the values near a point that matters, or set verify: false. ${advice} if the search was cut short.`;
  if (end === 'ill-conditioned')
    return `${found}, as rounding errors of the matrix change the result too much. ${advice}.`;
  if (end === 'incomplete')
    return `${found} in ${stats.restarts} restarts. ${advice}, or ${lastResort(problem, settings)}.`;
  return `${found}; the rest have residuals of up to ${residual.toPrecision(2)}. ${remedy(problem)}, or raise tol.`;
}

function lastResort({ sigma }: Problem, { method }: Call['settings']): string {
  return method === 'lobpcg' ? 'use another method' : `${sigma ? 'move' : 'give'} sigma near them`;
}

/** The likeliest cure for pairs that converged and then failed their check. */
function remedy({ A, B, sigma, solve }: Problem): string {
  if (solve && sigma) return 'Check that solve inverts A − σB accurately and that sigma is not an eigenvalue';
  if (solve) return 'Check that solve inverts B accurately';
  if (!A.matrix || (B && !B.matrix)) return 'Check that the operator is linear and accurate';
  return sigma ? 'Move sigma nearer the wanted values' : 'Give sigma near the wanted values';
}
