// The checks that make a problem a Hermitian one.
import { notDefinite } from '../../operators/basis.js';
import { definiteness } from '../../operators/factor.js';
import type { Operand } from '../../operators/operand.js';
import type { Task } from '../../runtime/task.js';
import type { Problem } from './call.js';

/** Throws unless A and B are Hermitian and B is semidefinite, or A for `buckling`. That one becomes the weight. */
export function* ensureHermitian(problem: Problem, tol: number, buckling: boolean): Task<void> {
  const { A, B } = problem;
  for (const operand of B ? [A, B] : [A]) {
    yield* operand.measure();
    yield* operand.ensureHermitian(tol);
  }
  problem.hermitian = true;
  if (B) problem.weight = yield* weightOf(buckling ? A : B);
}

function* weightOf(operand: Operand): Task<Problem['weight']> {
  // An operator is found out later, if a wanted vector has no positive length.
  if (!operand.matrix) return { operand, definite: false };
  const kind = yield* definiteness(operand.matrix);
  if (kind === 'indefinite') throw notDefinite(operand.name);
  return { operand, definite: kind === 'definite' };
}
