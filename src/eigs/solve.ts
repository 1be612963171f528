// Reduces a problem to a well-scaled one, chooses a method for it, and lets out no pair that fails on the user's own.
import { Matrix } from '../matrix/dense.js';
import { codedError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import type { Task } from '../runtime/task.js';
import { residualLimit, worst } from '../spectrum/tolerances.js';
import { dense } from './dense/dense.js';
import { Fallbacks } from './fallbacks.js';
import { krylov } from './krylov/krylov.js';
import { fitsBasis } from './krylov/sizes.js';
import { lobpcg } from './lobpcg/lobpcg.js';
import {
  type Call,
  type Method,
  matricesOf,
  type Outcome,
  type Pairs,
  type Problem,
  RESCUE_ORDER,
  run,
  succeeded,
} from './problem/call.js';
import { within } from './problem/pairs.js';
import { condensed } from './reductions/condensed.js';
import { byEnds } from './reductions/ends.js';
import { equilibrated } from './reductions/equilibrated.js';
import { Routes } from './routes.js';
import { counted } from './slices/counted.js';

/** The orders up to which the dense method is the better, for values at an end of the spectrum and inside it. */
export const DENSE_ORDER = { outer: 32, interior: 500 };

/** Returns what `present` makes of the pairs, which is also the `partial` of a failure. */
export function* solve<Result>(call: Call, present: (pairs: Pairs) => Result, find = findPairs): Task<Result> {
  const outcome = yield* find(call);
  const { pairs = noPairs(call) } = outcome;
  if (succeeded(call, outcome)) return present(pairs);
  call.stats.evidence = 'none';
  const good = within(pairs, residualLimit(call.settings.tol));
  const message = explain(call, outcome, good.values.length, worst(pairs.errors));
  throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(present(good)) });
}

export function* findPairs(call: Call): Task<Outcome> {
  const { problem, settings, stats } = call;
  const { n } = problem.space;
  const mayGoDense = settings.method === 'auto' && settings.maxRestarts === undefined && n <= RESCUE_ORDER;
  // The dense solvers take out units and penalties themselves.
  let outcome = yield* chooseMethod(call) === dense ? run(dense, call) : reduceAndIterate(call, mayGoDense);
  // An operator or a solver that is not accurate is the user's to hear of.
  const isInaccurate = outcome.end === 'complete' && !matricesOf(problem);
  const isRescued = outcome.end === 'infinite' ? n <= RESCUE_ORDER : mayGoDense && !isInaccurate;
  if (isRescued && stats.method !== 'dense' && !succeeded(call, outcome)) {
    stats.recoveries.push('dense');
    outcome = yield* run(dense, call);
  }
  stats.evidence = outcome.evidence ?? 'none';
  if (outcome.end === 'interior') {
    const fault =
      "method: 'lobpcg' finds only the ends of the spectrum, and this problem has values below the wanted ones";
    throw codedError('ERR_INVALID_ARGUMENT', `${fault}. Use which: 'SA' for the lowest, or another method.`);
  }
  if (outcome.end !== 'infinite') return outcome;
  const advice = problem.sigma ? 'Lower k.' : 'Give sigma, for the finite eigenvalues nearest it.';
  throw codedError('ERR_SINGULAR', `B is singular, and infinite eigenvalues are among the wanted ones. ${advice}`);
}

export function chooseMethod(call: Call): Method {
  const { method, selection } = call.settings;
  // With no inverse to iterate on, the smallest values are interior ones.
  const order = selection.criterion === 'SM' ? DENSE_ORDER.interior : DENSE_ORDER.outer;
  if (!fitsBasis(call) || (method === 'auto' && call.problem.space.n <= order)) return dense;
  return method === 'lobpcg' ? lobpcg : krylov;
}

function* reduceAndIterate(call: Call, mayGoDense: boolean): Task<Outcome> {
  const { A, B } = call.problem;
  const { criterion } = call.settings.selection;
  // The bound is sharp for stochastic matrices and graph Laplacians, but only as they are given.
  if (A.matrix && !B && (criterion === 'LM' || criterion === 'LR' || criterion === 'SR')) {
    call.problem.bound = (yield* A.matrix.gershgorin())[criterion];
  }
  return yield* equilibrated(call, (scaled) =>
    condensed(scaled, (reduced) => byEnds(reduced, (end) => counted(end, (each) => iterate(each, mayGoDense)))),
  );
}

function* iterate(call: Call, mayGoDense: boolean): Task<Outcome> {
  const { problem } = call;
  const method = chooseMethod(call);
  if (method !== krylov) return yield* run(method, call);
  // By n restarts the iteration has cost as much as the dense method will.
  const patience = mayGoDense ? Math.max(300, problem.space.n) : Infinity;
  // At small orders the dense method is surer than a sweep, and no slower.
  const maySweep = !(mayGoDense && problem.space.n <= DENSE_ORDER.interior);
  const fallbacks = new Fallbacks(call, (other) => run(krylov, other));
  function* shouldYield(restarts: number): Task<boolean> {
    return restarts >= patience || (maySweep && !fallbacks.hasCutShort && (yield* fallbacks.isQuicker(restarts)));
  }
  const routes = yield* Routes.of({ ...call, shouldYield });
  if (routes) return yield* routes.solve();
  const outcome = yield* run(krylov, { ...call, shouldYield });
  if (succeeded(call, outcome) || outcome.end === 'infinite' || !maySweep) return outcome;
  return (yield* fallbacks.run()) ?? (fallbacks.hasCutShort ? yield* run(krylov, { ...call, shouldYield }) : outcome);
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
