import { subsetSchema } from '../dense/subset.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { Operand } from '../operators/operand.js';
import { codedError, rangeError } from '../runtime/errors.js';
import { anything, type CommonOptions, commonOptions, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { settingsOf } from '../spectrum/options.js';
import { type Region, readRegion } from '../spectrum/region.js';
import type { Shape } from '../spectrum/shapes.js';
import { whyUncounted } from '../spectrum/winding.js';
import { problemOf } from './arguments.js';
import { intervalCount } from './interval.js';
import { newStats } from './problem/call.js';
import { countIn } from './winding.js';

export interface CountEigsOptions extends CommonOptions {
  /** Counts the values of A x = λ B x. */
  B?: MatrixLike;
  /** For a Hermitian problem: counts the values with a ≤ λ ≤ b. The ends may be infinite. */
  interval?: readonly [a: number, b: number];
  /** For any problem: counts the values in this part of the complex plane. None may lie on its edge. */
  region?: Region;
  /** With `interval`. `'buckling'` is for a positive definite A and any Hermitian B. */
  mode?: 'normal' | 'buckling';
}

export interface CountEigsResult {
  /** The number of finite eigenvalues, with their multiplicity. */
  count: number;
}

const schema = {
  ...commonOptions,
  B: anything,
  interval: subsetSchema.interval,
  region: readRegion,
  mode: oneOf('normal', 'buckling'),
};

export function* countEigsTask(input: MatrixLike, options: CountEigsOptions): Task<CountEigsResult> {
  const given = readOptions('countEigs', options, schema);
  const { interval, region, mode } = given;
  if (!interval === !region) throw codedError('ERR_INVALID_ARGUMENT', 'countEigs needs the option interval or region');
  if (region && mode) throw rangeError('mode', 'left out with region', mode);
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  return { count: yield* interval ? intervalCount(A, B, interval, given) : regionCount(A, B, region as Shape) };
}

function* regionCount(A: Operand, B: Operand | undefined, region: Shape): Task<number> {
  if (!A.matrix || (B && !B.matrix))
    throw codedError('ERR_INVALID_ARGUMENT', 'region needs A and B as matrices: an operator has no determinant');
  using problem = problemOf('countEigs', A, B, {});
  const settings = settingsOf({}, problem.space, region.centre, () => undefined);
  const output = { dtype: 'complex128', vectors: false, schur: false } as const;
  yield* A.measure();
  if (B) yield* B.measure();
  const winding = yield* countIn({ problem, settings, output, stats: newStats(), reserved: 0 }, region);
  if (winding.end === 'counted') return winding.count;
  const message = `countEigs cannot count, as ${whyUncounted(winding)}`;
  if (winding.end === 'crossed') throw codedError('ERR_INVALID_ARGUMENT', message);
  const advice = winding.end === 'near' ? 'Move the boundary, or let' : 'Let';
  throw codedError('ERR_NO_CONVERGENCE', `${message}. ${advice} eigs decide by the values.`);
}
