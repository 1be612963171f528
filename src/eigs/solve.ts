// The algorithm of eigs and eigsh for k values: reduce the problem to a well-scaled one, take the cheapest route to its
// values, fall back on a surer one, and let out no pair that fails on the user's own problem.
import type { Task } from '../runtime/task.js';
import { dense } from './dense/dense.js';
import { ensureAnswerable, noConvergence } from './failure.js';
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
  RESCUE_ORDER,
  run,
  type Solver,
  succeeded,
} from './problem/call.js';
import { condensed } from './reductions/condensed.js';
import { byEnds } from './reductions/ends.js';
import { equilibrated } from './reductions/equilibrated.js';
import { Routes } from './routes.js';
import { counted } from './slices/counted.js';

/** The orders up to which the dense method is the better, for values at an end of the spectrum and inside it. */
export const DENSE_ORDER = { outer: 32, interior: 500 };

/** Each hands an easier call to those after it, and makes the outcome of its own from theirs. */
const STAGES: Array<(call: Call, rest: Solver) => Task<Outcome>> = [
  bounded, // notes a merit that no value exceeds
  equilibrated, // takes out units and one-way links
  condensed, // takes out penalties
  byEnds, // parts the two ends of a stiff 'BE'
  counted, // takes a large k by slices, and offers a count as evidence
];

/** Returns what `present` makes of the pairs, which is also the `partial` of a failure. */
export function* solve<Result>(call: Call, present: (pairs: Pairs) => Result, find = findPairs): Task<Result> {
  const outcome = yield* find(call);
  if (!outcome.pairs || !succeeded(call, outcome)) throw noConvergence(call, outcome, present);
  return present(outcome.pairs);
}

export function* findPairs(call: Call): Task<Outcome> {
  const { problem, settings, stats } = call;
  const isSmall = problem.space.n <= RESCUE_ORDER;
  const mayGoDense = isSmall && settings.method === 'auto' && settings.maxRestarts === undefined;
  const from =
    (stage: number): Solver =>
    (inner) =>
      stage < STAGES.length ? STAGES[stage](inner, from(stage + 1)) : iterate(inner, mayGoDense);

  // The dense solvers take out units and penalties themselves.
  let outcome = yield* chooseMethod(call) === dense ? run(dense, call) : from(0)(call);

  // They also rescue a small problem. But an operator or a solver that is not accurate is the user's to hear of.
  const isInaccurate = outcome.end === 'complete' && !matricesOf(problem);
  const isRescued = outcome.end === 'infinite' ? isSmall : mayGoDense && !isInaccurate;
  if (isRescued && stats.method !== 'dense' && !succeeded(call, outcome)) {
    stats.recoveries.push('dense');
    outcome = yield* run(dense, call);
  }
  stats.evidence = outcome.evidence ?? 'none';
  ensureAnswerable(call, outcome);
  return outcome;
}

export function chooseMethod(call: Call): Method {
  const { method, selection } = call.settings;
  // With no inverse to iterate on, the smallest values are interior ones.
  const order = selection.criterion === 'SM' ? DENSE_ORDER.interior : DENSE_ORDER.outer;
  if (!fitsBasis(call) || (method === 'auto' && call.problem.space.n <= order)) return dense;
  return method === 'lobpcg' ? lobpcg : krylov;
}

/** Gershgorin's bound is sharp for stochastic matrices and graph Laplacians, but only as they are given. */
function* bounded(call: Call, rest: Solver): Task<Outcome> {
  const { A, B } = call.problem;
  const { criterion } = call.settings.selection;
  if (A.matrix && !B && (criterion === 'LM' || criterion === 'LR' || criterion === 'SR')) {
    call.problem.bound = (yield* A.matrix.gershgorin())[criterion];
  }
  return yield* rest(call);
}

/** Solves the reduced problem. */
function* iterate(given: Call, mayGoDense: boolean): Task<Outcome> {
  const { n } = given.problem.space;
  const method = chooseMethod(given);
  if (method !== krylov) return yield* run(method, given);

  // A search stops once it has cost as much as the dense method or a sweep would. At small orders the first is the surer.
  const patience = mayGoDense ? Math.max(300, n) : Infinity;
  const maySweep = !(mayGoDense && n <= DENSE_ORDER.interior);
  const fallbacks = new Fallbacks(given, (other) => run(krylov, other));
  function* shouldYield(restarts: number): Task<boolean> {
    return restarts >= patience || (maySweep && !fallbacks.hasCutShort && (yield* fallbacks.isQuicker(restarts)));
  }
  const call = { ...given, shouldYield };

  // An end of a Hermitian spectrum has three routes: Lanczos, LOBPCG and a shift.
  const routes = yield* Routes.of(call);
  if (routes) return yield* routes.solve();

  // Anything else has the Krylov method, then a sweep of shifts, and then the rest of a search that was cut short for it.
  const outcome = yield* run(krylov, call);
  if (succeeded(call, outcome) || outcome.end === 'infinite' || !maySweep) return outcome;
  return (yield* fallbacks.run()) ?? (fallbacks.hasCutShort ? yield* run(krylov, call) : outcome);
}
