import { SparseMatrix } from 'eigenpack';

/** The order of `longProblems`: long enough for several threads, and no multiple of a vector's width. */
const LONG = 20_011;

/** Upper bidiagonal, so that the eigenvalues are on the diagonal: 1.1, 1.08, 1.06, 1.04, 1.02, and the rest below 1. */
export function longProblems() {
  const diagonal = Array.from({ length: LONG }, (_, i) => Math.cos(i));
  const values = [1.1, 1.08, 1.06, 1.04, 1.02];
  // They sit in different threads' rows, and in the last one.
  values.forEach((value, j) => {
    diagonal[LONG - 1 - 4999 * j] = value;
  });
  const bidiagonal = (upper) => SparseMatrix.diagonals(LONG, { 0: diagonal, 1: upper });
  return { values, real: bidiagonal(0.01), complex: bidiagonal({ re: 0.006, im: 0.008 }) };
}
