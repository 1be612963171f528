import { subsetSchema } from '../dense/subset.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { definiteness } from '../operators/factor.js';
import { Operand } from '../operators/operand.js';
import { codedError, EigenpackError, rangeError } from '../runtime/errors.js';
import { anything, type CommonOptions, commonOptions, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { settingsOf } from '../spectrum/options.js';
import { type Region, readRegion } from '../spectrum/region.js';
import { realIntervals, type Shape } from '../spectrum/shapes.js';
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
  /** For any problem: counts the values in this part of the complex plane. Unless it is Hermitian, none may lie on the edge. */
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
  if (!interval === !region)
    throw codedError(
      'ERR_INVALID_ARGUMENT',
      `countEigs needs the option interval or region${interval ? ', not both' : ''}`,
    );
  if (region && mode) throw rangeError('mode', 'left out with region', mode);
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  return { count: yield* interval ? intervalCount(A, B, interval, given) : regionCount(A, B, region as Shape) };
}

/** The values of a Hermitian pencil with a semidefinite B are real, so two inertias do for any number of samples. */
function* hermitianCount(A: Operand, B: Operand | undefined, region: Shape): Task<number | undefined> {
  for (const operand of B ? [A, B] : [A])
    if (!operand.matrix || (yield* operand.matrix.asymmetry()) > 0) return undefined;
  if (B?.matrix && (yield* definiteness(B.matrix)) === 'indefinite') return undefined;
  const intervals = realIntervals(region);
  if (!intervals) return undefined;
  let count = 0;
  try {
    for (const interval of intervals) count += yield* intervalCount(A, B, interval, {});
  } catch (error) {
    // The determinant may yet do, and says otherwise where on the edge the trouble is.
    if (error instanceof EigenpackError && ['ERR_NO_CONVERGENCE', 'ERR_SINGULAR'].includes(error.code))
      return undefined;
    throw error;
  }
  return count;
}

function* regionCount(A: Operand, B: Operand | undefined, region: Shape): Task<number> {
  if (!A.matrix || (B && !B.matrix))
    throw codedError('ERR_INVALID_ARGUMENT', 'region needs A and B as matrices: an operator has no determinant');
  yield* A.measure();
  if (B) yield* B.measure();
  const byInertia = yield* hermitianCount(A, B, region);
  if (byInertia !== undefined) return byInertia;
  using problem = problemOf('countEigs', A, B, {});
  const settings = settingsOf({}, problem.space, region.centre, () => undefined);
  const output = { dtype: 'complex128', vectors: false, schur: false } as const;
  const winding = yield* countIn({ problem, settings, output, stats: newStats(), reserved: 0 }, region);
  if (winding.end === 'counted') return winding.count;
  const message = `countEigs cannot count, as ${whyUncounted(winding)}`;
  if (winding.end === 'crossed') throw codedError('ERR_INVALID_ARGUMENT', message);
  const advice =
    winding.end === 'near' ? 'Move the boundary, or let' : winding.end === 'vast' ? 'Make it smaller, or let' : 'Let';
  throw codedError('ERR_NO_CONVERGENCE', `${message}. ${advice} eigs decide by the values.`);
}
