import { real } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { LinearOperator, MatrixLike } from '../matrix/matrix-like.js';
import { Operand } from '../operators/operand.js';
import { boolean, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { noCount, settingsOf } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { pencilSchema, problemOf } from './arguments.js';
import { type Call, newStats } from './problem/call.js';
import { chooseMethod, solve } from './solve.js';
import type { EigsOptions, EigsResult } from './types.js';

const schema = { ...pencilSchema, which: oneOf('LM', 'SM', 'LR', 'SR', 'LI', 'SI'), schur: boolean };

export function eigsTask<const Options extends EigsOptions = object>(
  A: MatrixLike | LinearOperator,
  options?: Options & EigsOptions,
): Task<EigsResult<Options>>;
export function* eigsTask(input: unknown, options?: unknown): Task<unknown> {
  const given = readOptions('eigs', options, schema);
  const { which = 'LM', vectors = true, schur = false } = given;
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  using problem = problemOf('eigs', A, B, given);
  if (given.verify === 'count') throw noCount('eigs does not count eigenvalues');
  const settings = settingsOf(given, problem.space, problem.sigma ?? which, ComplexVector.from);
  const stats = newStats();
  const call: Call = { problem, settings, output: { dtype: 'complex128', vectors, schur }, stats, reserved: 0 };
  chooseMethod(call).ensureRoom(call);

  yield* A.measure();
  if (B) yield* B.measure();
  if (A.matrix && !B && (yield* A.matrix.asymmetry()) === 0) exploitSymmetry(call);

  return yield* solve(call, (pairs) => ({
    values: ComplexVector.from(pairs.values),
    ...(pairs.vectors && { vectors: pairs.vectors }),
    ...(pairs.schurVectors && { schurVectors: pairs.schurVectors }),
    residuals: pairs.residuals,
    stats,
  }));
}

/** A Hermitian matrix gets Lanczos, exactly real values and orthonormal vectors. */
function exploitSymmetry({ problem, settings }: Call): void {
  const { criterion, count } = settings.selection;
  if (problem.sigma?.im) {
    if (problem.solve || settings.v0) return;
    // The real values nearest σ are those nearest its real part.
    problem.sigma = real(problem.sigma.re);
    problem.space = problem.space.over(problem.A.dtype);
  }
  problem.hermitian = true;
  // All imaginary parts tie.
  settings.selection = new Selection(
    problem.sigma ?? (criterion === 'LI' || criterion === 'SI' ? 'LM' : criterion),
    count,
  );
}
