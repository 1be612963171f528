import type { SecondMatrix } from '../dense/input.js';
import { subsetSchema } from '../dense/subset.js';
import { real, ZERO } from '../matrix/complex.js';
import type { CommonDType, LinearOperator, MatrixLike } from '../matrix/matrix-like.js';
import { definiteness } from '../operators/factor.js';
import { Operand } from '../operators/operand.js';
import { rangeError } from '../runtime/errors.js';
import { oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { realParts, settingsOf } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { pencilSchema, problemOf } from './arguments.js';
import { intervalEigs } from './interval.js';
import { asksForLobpcg, ensureDefiniteMass, lobpcgSchema, lobpcgSettings } from './lobpcg/options.js';
import { type Call, newStats } from './problem/call.js';
import { ensureHermitian } from './problem/hermitian.js';
import { chooseMethod, solve } from './solve.js';
import type { EigshOptions, EigshResult } from './types.js';

const schema = {
  ...pencilSchema,
  which: oneOf('LM', 'SM', 'LA', 'SA', 'BE'),
  interval: subsetSchema.interval,
  mode: oneOf('normal', 'buckling', 'cayley'),
  ...lobpcgSchema,
};
const criteria = { LM: 'LM', SM: 'SM', LA: 'LR', SA: 'SR', BE: 'BE' } as const;

export function eigshTask<Input extends MatrixLike | LinearOperator, const Options extends EigshOptions = object>(
  A: Input,
  options?: Options & EigshOptions,
): Task<EigshResult<CommonDType<Input, SecondMatrix<Options>>, Options>>;
export function* eigshTask(input: unknown, options?: unknown): Task<unknown> {
  const given = readOptions('eigsh', options, schema);
  const { which = 'LM', mode = 'normal', vectors = true, sigma } = given;
  if (mode !== 'normal' && !sigma && !given.interval) throw rangeError('mode', "'normal' unless sigma is given", mode);
  if (sigma?.im && given.solve) throw rangeError('sigma', 'real when solve is given', sigma);
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  if (given.interval) return yield* intervalEigs(A, B, given.interval, given);
  // The real values nearest σ are those nearest its real part.
  const target = sigma && real(sigma.re);
  const inverts = !asksForLobpcg(given);
  using problem = problemOf('eigsh', A, B, { ...given, sigma: target }, inverts);
  problem.hermitian = true;
  const settings = settingsOf(given, problem.space, problem.sigma ?? target ?? criteria[which], realParts);
  if (!inverts) Object.assign(settings, lobpcgSettings(given, problem));
  const stats = newStats();
  const call: Call = {
    problem,
    settings,
    output: { dtype: problem.space.dtype, vectors, schur: false },
    stats,
    reserved: 0,
  };
  chooseMethod(call).ensureRoom(call);

  yield* ensureHermitian(problem, settings.tol, mode === 'buckling');
  if (!inverts) ensureDefiniteMass(problem);
  else if (which === 'SA' && problem.weight?.definite === false) yield* invertAtZero(call);

  return yield* solve(call, (pairs) => ({
    values: realParts(pairs.values),
    ...(pairs.vectors && { vectors: pairs.vectors }),
    residuals: pairs.residuals,
    stats,
  }));
}

/** A singular B has no inverse to iterate with. But if no value is negative, the lowest are those nearest 0. */
function* invertAtZero({ problem, settings }: Call): Task<void> {
  const { A, solve: inverse } = problem;
  if (!A.matrix || inverse || (yield* definiteness(A.matrix)) === 'indefinite') return;
  problem.sigma = ZERO;
  settings.selection = new Selection(ZERO, settings.selection.count);
}
