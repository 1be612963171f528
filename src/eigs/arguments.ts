// Reads the matrices, shift and solver that eigs and eigsh have in common.
import { ZERO } from '../matrix/complex.js';
import { ensureSquare } from '../matrix/entries.js';
import { type Complex, commonDType, finiteComplex } from '../matrix/scalar.js';
import type { Operand } from '../operators/operand.js';
import { type Product, userMap } from '../operators/user-map.js';
import { Space } from '../operators/vectors.js';
import { codedError, rangeError, shapeError } from '../runtime/errors.js';
import { anything, callback } from '../runtime/options.js';
import { iterationSchema } from '../spectrum/options.js';
import type { Problem } from './problem/call.js';

export const pencilSchema = { ...iterationSchema, B: anything, sigma: finiteComplex, solve: callback<Product>() };

interface Given {
  which?: string;
  sigma?: Complex;
  solve?: Product;
}

/** The general problem that the arguments describe. */
export function problemOf(caller: string, A: Operand, B: Operand | undefined, given: Given): Problem {
  const n = ensureSquare(A, 'A');
  if (n === 0) throw shapeError('A', 'at least 1×1', '0×0');
  if (B) ensureSquare(B, 'B', n);
  const { sigma, solve } = inversionOf(A, B, given);
  const dtype = commonDType(A.dtype, B?.dtype, sigma?.im ? 'complex128' : undefined);
  // Without a shift `solve` is B⁻¹, which is real if B is.
  const shape = { rows: n, cols: n, dtype: !sigma && B ? B.dtype : dtype };
  const space = new Space(n, dtype);
  return { caller, A, B, sigma, solve: solve && userMap('solve', shape, solve), hermitian: false, space };
}

/** The shift to invert at, if any, and the user's solver if it serves. */
function inversionOf(A: Operand, B: Operand | undefined, { which = 'LM', sigma, solve }: Given): Given {
  const factorable = Boolean(A.matrix && (!B || B.matrix));
  if (sigma) {
    if (which !== 'LM' && which !== 'SM') {
      throw rangeError('which', 'left out with sigma, which asks for the values nearest it', which);
    }
    if (!solve && !factorable) throw missingSolve('sigma with an operator', '(A − σB)⁻¹b');
    return { sigma, solve };
  }
  if (which === 'SM' && solve && !B) return { sigma: ZERO, solve };
  if (which === 'SM' && factorable) return { sigma: ZERO };
  if (B && !B.matrix && !solve) throw missingSolve('An operator B', 'B⁻¹b');
  if (solve && !B) throw codedError('ERR_INVALID_ARGUMENT', 'solve has nothing to invert: give sigma or B with it');
  return { solve };
}

function missingSolve(subject: string, solution: string): Error {
  const need = `${subject} needs the option solve, a function (b, x) that writes ${solution} into x`;
  return codedError('ERR_INVALID_ARGUMENT', `${need}; only matrices can be factored`);
}
