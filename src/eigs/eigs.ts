import { real } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { LinearOperator, MatrixLike } from '../matrix/matrix-like.js';
import { isOperator, methodMap, Operand } from '../operators/operand.js';
import { codedError } from '../runtime/errors.js';
import { boolean, type Checked, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { noCount, settingsOf } from '../spectrum/options.js';
import { readRegion } from '../spectrum/region.js';
import { Selection } from '../spectrum/selection.js';
import { pencilSchema, problemOf } from './arguments.js';
import { sensitivityOf } from './left.js';
import { type Call, newStats, type Outcome, type Pairs, succeeded } from './problem/call.js';
import { findInRegion } from './region.js';
import { chooseMethod, findPairs, solve } from './solve.js';
import type { EigsOptions, EigsResult } from './types.js';
import { confirmedByCount, inRegion } from './winding.js';

const schema = {
  ...pencilSchema,
  which: oneOf('LM', 'SM', 'LR', 'SR', 'LI', 'SI'),
  schur: boolean,
  region: readRegion,
  left: boolean,
};

export function eigsTask<const Options extends EigsOptions = object>(
  A: MatrixLike | LinearOperator,
  options?: Options & EigsOptions,
): Task<EigsResult<Options>>;
export function* eigsTask(input: unknown, options?: unknown): Task<unknown> {
  const given = readOptions('eigs', options, schema);
  const { which = 'LM', vectors = true, schur = false, left = false, region } = given;
  using A = Operand.capture(input, 'A');
  using B = given.B === undefined ? undefined : Operand.capture(given.B, 'B');
  ensureSupported(given, A, B);
  const adjoint = left && isOperator(input) ? adjointOf(input, A) : undefined;
  using problem = problemOf('eigs', A, B, given);
  const settings = settingsOf(given, problem.space, problem.sigma ?? which, ComplexVector.from);
  const stats = newStats();
  const output = { dtype: 'complex128', vectors: vectors || left, schur } as const;
  const call: Call = { problem, settings, output, stats, reserved: 0 };
  chooseMethod(call).ensureRoom(call);

  yield* A.measure();
  if (B) yield* B.measure();
  if (A.matrix && !B && (yield* A.matrix.asymmetry()) === 0) exploitSymmetry(call);

  const present = (pairs: Pairs): unknown => ({
    values: ComplexVector.from(pairs.values),
    ...(vectors && pairs.vectors && { vectors: pairs.vectors }),
    ...(pairs.schurVectors && { schurVectors: pairs.schurVectors }),
    residuals: pairs.residuals,
    ...pairs.sensitivity,
    stats,
  });
  return yield* solve(region ? inRegion(call, region) : call, present, function* (call) {
    const outcome = yield* find(call);
    if (!left || !outcome.pairs || !succeeded(call, outcome)) return outcome;
    const sensitivity = yield* sensitivityOf(call, outcome.pairs, adjoint, find);
    return { ...outcome, pairs: { ...outcome.pairs, sensitivity } };
  });
}

function* find(call: Call): Task<Outcome> {
  const { region, verify } = call.settings;
  let outcome = yield* region ? findInRegion(call, region) : findPairs(call);
  if (verify === 'count' && outcome.evidence !== 'count' && succeeded(call, outcome))
    outcome = yield* confirmedByCount(call, outcome);
  call.stats.evidence = outcome.evidence ?? 'none';
  return outcome;
}

function ensureSupported(given: Checked<typeof schema>, A: Operand, B?: Operand): void {
  const refuse = (message: string): Error => codedError('ERR_INVALID_ARGUMENT', message);
  const hasMatrices = A.matrix && (!B || B.matrix);
  if (given.verify === 'count' && !hasMatrices) throw noCount('an operator has no determinant to count with');
  if (given.left && given.solve && !hasMatrices)
    throw refuse('left needs solves with the adjoint, which solve does not give: pass A and B as matrices');
  if (!given.region) return;
  if (!hasMatrices) throw refuse('region needs A and B as matrices, which it factors at shifts of its own');
  const idle = (['k', 'which', 'sigma', 'solve', 'v0', 'schur'] as const).find(
    (name) => (given[name] ?? false) !== false,
  );
  if (idle) throw refuse(`${idle} must be left out with region, which asks for every value in it`);
}

function adjointOf(operator: Record<string, unknown>, A: Operand): Operand {
  if (operator.applyAdjoint === undefined) {
    const need = 'a function (x, y) that writes Aᴴx into y';
    throw codedError('ERR_INVALID_ARGUMENT', `left with an operator needs A.applyAdjoint, ${need}`);
  }
  return new Operand('A', A, methodMap(operator, 'A', 'applyAdjoint', A));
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
