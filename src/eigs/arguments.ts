// Reads the matrices, shift and solver that eigs and eigsh have in common.
import { borrowFactors, Factorized } from '../factorize/factorize.js';
import { distance, isZero, ZERO } from '../matrix/complex.js';
import { ensureSquare } from '../matrix/entries.js';
import { type Complex, commonDType, finiteComplex } from '../matrix/scalar.js';
import type { Factors } from '../operators/factor.js';
import { nativeMap } from '../operators/linear-map.js';
import type { Operand } from '../operators/operand.js';
import { type Product, type Shape, userMap } from '../operators/user-map.js';
import { Space } from '../operators/vectors.js';
import { codedError, describe, rangeError, shapeError } from '../runtime/errors.js';
import { anything, type Check, callback } from '../runtime/options.js';
import { iterationSchema } from '../spectrum/options.js';
import type { Problem } from './problem/call.js';

const solver: Check<Product | Factorized> = (value, name) =>
  value instanceof Factorized ? value : callback<Product>()(value, name);

export const pencilSchema = { ...iterationSchema, B: anything, sigma: finiteComplex, solve: solver };

interface Given {
  which?: string;
  sigma?: Complex;
  solve?: Product | Factorized;
}

/**
 * The general problem that the arguments describe. It holds on to any factors that it was given until it is disposed of.
 * `inverts` is false for a method that solves with nothing.
 */
export function problemOf(
  caller: string,
  A: Operand,
  B: Operand | undefined,
  given: Given,
  inverts = true,
): Problem & Disposable {
  const n = ensureSquare(A, 'A');
  if (n === 0) throw shapeError('A', 'at least 1×1', '0×0');
  if (B) ensureSquare(B, 'B', n);
  const { sigma, solve } = inverts ? inversionOf(A, B, given) : ({} as Given);
  const dtype = commonDType(A.dtype, B?.dtype, sigma?.im ? 'complex128' : undefined);
  // Without a shift `solve` is B⁻¹, which is real if B is.
  const shape = { rows: n, cols: n, dtype: !sigma && B ? B.dtype : dtype };
  const space = new Space(n, dtype);
  const factors = solve instanceof Factorized ? matchingFactors(solve, shape, sigma, B) : undefined;
  const map = factors ? nativeMap(factors) : typeof solve === 'function' ? userMap('solve', shape, solve) : undefined;
  return {
    caller,
    A,
    B,
    sigma,
    solve: map,
    hermitian: false,
    space,
    [Symbol.dispose]: () => factors?.[Symbol.dispose](),
  };
}

/** The factors from `factorize`, if they can be those of A − σB, or of B when there is no shift. */
function matchingFactors(given: Factorized, { rows, dtype }: Shape, sigma = ZERO, B?: Operand): Factors {
  const { factors: borrowed, sigma: own, hasB } = borrowFactors(given, 'solve');
  using factors = borrowed;
  if (factors.rows !== rows) throw shapeError('solve', `factors of order ${rows}`, `those of order ${factors.rows}`);
  if (distance(own, sigma) > 0)
    throw rangeError('The sigma of solve', `that of the call, ${describe(sigma)}`, given.sigma);
  if ((!isZero(sigma) && hasB !== Boolean(B)) || commonDType(factors.dtype, dtype) !== dtype) {
    throw codedError('ERR_INVALID_ARGUMENT', 'solve must be the factors of the same A and B as the call has');
  }
  return factors.share();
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
