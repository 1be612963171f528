// What the tests of eigs and eigsh share: the right answer by a second opinion, and the checks of a whole result.
import { eig, SparseMatrix } from 'eigenpack';
import { expect } from 'vitest';
import { backwardError, hasStandardPhases, isNormalized, orthogonalityError } from '../support/algebra.js';
import { range, sparseDiagonal } from '../support/gallery.js';
import { distance, toComplex } from '../support/spectrum.js';

export const methods = ['arpack', 'krylov-schur'];

export const diagonalOf = (n, entry) => sparseDiagonal(range(n, entry));

export function timesScalar(A, factor) {
  const { rows, cols, dtype, indptr, indices, values } = A;
  return SparseMatrix.fromCSR({ rows, cols, dtype, indptr, indices, values: values.map((x) => x * factor) });
}

/** The eigenvalues by dense QR or QZ, without those that are infinite to rounding. */
export function denseValues(A, B, limit = 1e9) {
  return [...eig(A, { B, vectors: false }).values].filter(({ re, im }) => Math.hypot(re, im) < limit);
}

function meritOf({ which = 'LM', sigma }) {
  if (sigma !== undefined) return (z) => -distance(z, toComplex(sigma));
  const part = { M: (z) => Math.hypot(z.re, z.im), I: (z) => z.im }[which[1]] ?? ((z) => z.re);
  return which[0] === 'S' ? (z) => -part(z) : part;
}

/**
 * Expects the k most wanted of `spectrum`, in order. Where values tie, any of them will do, but each must be a
 * different member of the spectrum.
 */
export function expectWanted(values, spectrum, options, allowed) {
  const merit = meritOf(options);
  const unused = Array.from(spectrum, toComplex);
  const ranked = unused.map(merit).sort((a, b) => b - a);
  expect(values).toHaveLength(options.k ?? 6);
  Array.from(values, toComplex).forEach((z, j) => {
    const wanted = options.which === 'BE' ? ranked.at(j % 2 ? -(j + 1) / 2 : j / 2) : ranked[j];
    expect(Math.abs(merit(z) - wanted), `the rank of value ${j}`).toBeLessThanOrEqual(allowed(z));
    const gaps = unused.map((w) => distance(w, z));
    const [match] = unused.splice(gaps.indexOf(Math.min(...gaps)), 1);
    expect(distance(match, z), `the error of value ${j}`).toBeLessThanOrEqual(allowed(z));
  });
}

/** Expects small true and reported residuals, and normalized vectors: orthonormal in `weight` for real values. */
export function expectSound(result, A, { B, weight = B, limit = 1e-11 } = {}) {
  expect(backwardError(A, result, B)).toBeLessThanOrEqual(limit);
  expect(Math.max(...result.residuals)).toBeLessThanOrEqual(limit);
  const hermitian = result.values instanceof Float64Array;
  if (hermitian) expect(orthogonalityError(result.vectors, weight)).toBeLessThan(1e-10);
  expect(hermitian && B ? hasStandardPhases(result.vectors) : isNormalized(result.vectors)).toBe(true);
}
