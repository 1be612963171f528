// eigsh and countEigs with `interval`. Both count on the same scaled problem, and so agree.
import type { Operand } from '../operators/operand.js';
import { codedError, rangeError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import type { Checked } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { realParts, type Settings, settingsOf } from '../spectrum/options.js';
import { residualLimit } from '../spectrum/tolerances.js';
import { type pencilSchema, problemOf } from './arguments.js';
import { type Call, newStats, type Pairs } from './problem/call.js';
import { ensureHermitian } from './problem/hermitian.js';
import { within } from './problem/pairs.js';
import { equilibrated } from './reductions/equilibrated.js';
import { countInInterval, type Interval, pairsInInterval } from './slices/interval.js';

type Given = Omit<Checked<typeof pencilSchema>, 'method'> & {
  method?: Settings['method'];
  mode?: string;
  which?: string;
};

/** What an interval leaves no choice in. */
const SETTLED = ['k', 'which', 'sigma', 'solve', 'ncv', 'v0', 'preconditioner'];

export function* intervalEigs(A: Operand, B: Operand | undefined, interval: Interval, given: Given): Task<unknown> {
  const call = yield* callOf('eigsh', A, B, given);
  const { stats, settings } = call;
  const { end, pairs: found, advice } = yield* equilibrated(call, (scaled) => pairsInInterval(scaled, interval));
  const pairs = within(found as Pairs, residualLimit(settings.tol));
  const { values, vectors, residuals } = pairs;
  const result = { values: realParts(values), ...(vectors && { vectors }), residuals, stats };
  if (end !== 'complete' || pairs !== found) {
    const message = `eigsh found only ${values.length} of the values in the interval to the accuracy asked for`;
    throw codedError('ERR_NO_CONVERGENCE', `${message}. ${advice ?? 'Raise tol'}.`, { partial: withJson(result) });
  }
  stats.evidence = 'count';
  return result;
}

export function* intervalCount(A: Operand, B: Operand | undefined, interval: Interval, given: Given): Task<number> {
  let count = 0;
  yield* equilibrated(yield* callOf('countEigs', A, B, given), function* (scaled) {
    count = yield* countInInterval(scaled, interval);
    return { end: 'complete' };
  });
  return count;
}

function* callOf(caller: string, A: Operand, B: Operand | undefined, given: Given): Task<Call> {
  const { mode = 'normal', method = 'auto', vectors = true } = given;
  const settled = SETTLED.find((name) => name in given);
  if (settled) {
    throw codedError('ERR_INVALID_ARGUMENT', `${settled} cannot go with interval, which asks for every value in it`);
  }
  if (method !== 'auto') throw rangeError('method', "'auto' with interval", method);
  if (mode === 'cayley') throw rangeError('mode', "'normal' or 'buckling' with interval", mode);
  if (!A.matrix || (B && !B.matrix)) {
    throw codedError('ERR_INVALID_ARGUMENT', 'interval needs matrices: an operator cannot be factored to count values');
  }
  using problem = problemOf(caller, A, B, {});
  const settings = settingsOf(given, problem.space, 'SR', realParts);
  yield* ensureHermitian(problem, settings.tol, mode === 'buckling');
  const output = { dtype: problem.space.dtype, vectors, schur: false };
  return { problem, settings, output, stats: newStats(), reserved: 0 };
}
