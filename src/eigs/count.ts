import { subsetSchema } from '../dense/subset.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { Operand } from '../operators/operand.js';
import { codedError } from '../runtime/errors.js';
import { anything, type CommonOptions, commonOptions, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { intervalCount } from './interval.js';

export interface CountEigsOptions extends CommonOptions {
  /** Counts the values of A x = λ B x. */
  B?: MatrixLike;
  /** For a Hermitian problem: counts the values with a ≤ λ ≤ b. The ends may be infinite. */
  interval?: readonly [a: number, b: number];
  /** With `interval`. `'buckling'` is for a positive definite A and any Hermitian B. */
  mode?: 'normal' | 'buckling';
}

export interface CountEigsResult {
  /** The number of finite eigenvalues, with their multiplicity. */
  count: number;
}

const schema = { ...commonOptions, B: anything, interval: subsetSchema.interval, mode: oneOf('normal', 'buckling') };

export function* countEigsTask(input: MatrixLike, options: CountEigsOptions): Task<CountEigsResult> {
  const given = readOptions('countEigs', options, schema);
  if (!given.interval) throw codedError('ERR_INVALID_ARGUMENT', 'countEigs needs the option interval');
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  return { count: yield* intervalCount(A, B, given.interval, given) };
}
