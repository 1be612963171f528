// `verify: 'count'`. The positive eigenvalues of [0 M; Mᴴ 0] are the singular values of M, and inertia counts them.
import { Counter, countOf } from '../eigs/slices/counter.js';
import { Operand } from '../operators/operand.js';
import { Space } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import { noCount } from '../spectrum/options.js';
import type { SvdCall, SvdOutcome } from './surrogates.js';

/** A search misses a value about once in a million times, and so another from new random vectors finds it. */
const ATTEMPTS = 3;

/** Searches for the triplets until a count shows that none is missing. */
export function* countedTriplets(call: SvdCall, search: (call: SvdCall) => Task<SvdOutcome>): Task<SvdOutcome> {
  const { tall, settings, stats, reserved, smallest } = call;
  if (!tall.M.matrix || !tall.adjoint.matrix) throw noCount('an operator cannot be factored');
  using H = Operand.of(yield* tall.M.matrix.bordered(tall.adjoint.matrix), 'A');
  const problem = { caller: 'svds', A: H, hermitian: true, space: new Space(H.rows, H.dtype) };
  const output = { dtype: H.dtype, vectors: false, schur: false };
  using counter = yield* Counter.of({ problem, settings, output, stats, reserved });

  /** Values that are within their errors of the last tie with it. */
  function* isComplete(values: Float64Array): Task<boolean> {
    const last = values[values.length - 1];
    const side = smallest ? -1 : 1;
    const edge = last + side * ((settings.tol / 10) * last + counter.roundingAt(last));
    if (smallest && edge <= counter.roundingAt(0)) return true;
    const mark = yield* counter.beside(edge, side);
    const above = countOf([mark, yield* counter.end(1)]);
    return (smallest ? tall.right.n - above : above) === values.filter((value) => side * (value - mark.at) > 0).length;
  }

  for (let attempt = 0; ; attempt++) {
    const outcome = yield* search({
      ...call,
      settings: { ...settings, verify: true, seed: (settings.seed + 1009 * attempt) | 0 },
    });
    if (outcome.end !== 'complete') return outcome;
    if (yield* isComplete(outcome.triplets.values)) {
      stats.evidence = 'count';
      return outcome;
    }
    if (attempt + 1 === ATTEMPTS) return { ...outcome, end: 'unconfirmed' };
    stats.recoveries.push('new-start');
  }
}
