// Every eigenvalue in a region: by a sweep of shifts, checked by a count where that is affordable or asked for.

import { add, between, scale } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { Combination } from '../operators/factor.js';
import { maxBytes } from '../runtime/config.js';
import { ensureBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { FRINGE, type Shape } from '../spectrum/shapes.js';
import { dense } from './dense/dense.js';
import { type Call, matricesOf, type Outcome, RESCUE_ORDER } from './problem/call.js';
import { condensed } from './reductions/condensed.js';
import { equilibrated } from './reductions/equilibrated.js';
import { valuesIn } from './sweep/goals.js';
import { SURVEY_STEPS, sweep } from './sweep/sweep.js';
import { confirmedByCount, countAsGiven } from './winding.js';

/** The orders up to which the dense method is the only one, the quicker one, and the stand-in for a sweep that fails. */
const DENSE_ORDER = { only: 32, quicker: 150, rescue: RESCUE_ORDER };

/** So many values have cost about as much as counting them all does. */
const COUNT_AFTER = 200;

/** The factorizations that a count takes when few other values are near the edge. */
const USUAL_COUNT = 40;

export function* findInRegion(call: Call, region: Shape): Task<Outcome> {
  const { problem, settings, stats } = call;
  const { n } = problem.space;
  const isFree = settings.method === 'auto' && settings.maxRestarts === undefined;
  if (n <= (isFree ? DENSE_ORDER.quicker : DENSE_ORDER.only)) return yield* byDense(call);

  stats.method = settings.method === 'arpack' ? 'arpack' : 'krylov-schur';
  let outcome = yield* equilibrated(call, (scaled) =>
    condensed(scaled, (reduced) =>
      reduced.problem.space.n <= DENSE_ORDER.only
        ? byDense(reduced)
        : sweep(reduced, valuesIn(reduced, region, memoryCheck(reduced, region))),
    ),
  );
  if (outcome.end === 'complete' && settings.verify) {
    const budget = settings.verify === 'count' ? Infinity : yield* affordableFactorizations(call);
    if (budget >= USUAL_COUNT) outcome = yield* confirmedByCount(call, outcome, budget);
  }
  if (outcome.end === 'complete' || !isFree || n > DENSE_ORDER.rescue) return outcome;
  stats.recoveries.push('dense');
  return yield* byDense(call);
}

function byDense(call: Call): Task<Outcome> {
  return dense.solve({ ...call, reserved: call.reserved + dense.ensureRoom(call) });
}

/** Declares the memory of so many pairs. An answer that cannot fit is refused early, with its count. */
function memoryCheck(call: Call, region: Shape): (total: number) => Task<boolean> {
  const { problem, output, reserved } = call;
  const { n } = problem.space;
  // The vectors are held once as they are found, and once in the result, beside the basis of a search.
  const bytesOf = (count: number): number => reserved + 16 * n * (SURVEY_STEPS + (output.vectors ? 2 * count : 0));
  let count = bytesOf(n) <= maxBytes() ? n : undefined;
  return function* (total) {
    if (count === undefined && (total >= COUNT_AFTER || bytesOf(total + 2 * SURVEY_STEPS) > maxBytes())) {
      const exact = yield* countAsGiven(call, region);
      const winding = exact.end === 'counted' ? exact : yield* countAsGiven(call, widened(region));
      count = winding.end === 'counted' ? winding.count : n;
      const what = `${problem.caller}, for the ${winding === exact ? '' : 'about '}${count} values in the region,`;
      if (winding.end === 'counted') ensureBytes(bytesOf(count), what);
    }
    ensureBytes(bytesOf(Math.min(total, count ?? n)), `${problem.caller}, for ${total} values in the region,`);
    return true;
  };
}

/** Slightly larger, so as to hold any values on the edge. */
function widened(region: Shape): Shape {
  const outward = (z: Complex): Complex => between(middle, z, 1 + FRINGE);
  const middle = scale(region.hull.reduce(add), 1 / region.hull.length);
  return { ...region, crossings: undefined, edge: (t) => outward(region.edge(t)), hull: region.hull.map(outward) };
}

/** How many factorizations cost what the search has. One does several operations in the time of one of a solve. */
function* affordableFactorizations({ problem, stats }: Call): Task<number> {
  const [A = 'identity', B = 'identity'] = matricesOf(problem) ?? [];
  using sums = yield* Combination.of(problem.space.n, [A, B]);
  const { flops, bytes } = yield* sums.estimate([1, 1]);
  const step = bytes / 2 + 4 * problem.space.n * SURVEY_STEPS;
  // Each also assembles its matrix and tries out its factors, which takes about as long as five steps.
  return stats.factorizations + (stats.applications * step) / (flops / 5 + 5 * step);
}
