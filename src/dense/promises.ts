// Dense eigenproblems, computed off the event loop.
import type { DTypeOf, MatrixLike } from '../matrix/matrix-like.js';
import { promised } from '../runtime/runners.js';
import { eigBatchTask, eighBatchTask } from './batch.js';
import { condeigTask } from './condeig.js';
import { eigTask, eigvalsTask } from './eig.js';
import { eighTask, eighTridiagonalTask } from './eigh.js';
import { hessenbergTask } from './hessenberg.js';
import { type QrIterationsOptions, type QrStep, qrIterations as steps } from './qr/iterations.js';
import { ordqzTask, ordschurTask, qzTask, schurTask } from './schur.js';
import { singularValuesTask } from './svd.js';

export type * from './index.js';

/** All eigenvalues and eigenvectors of a square matrix or pencil. */
export const eig = promised(eigTask);

/** All eigenvalues of a square matrix or pencil. */
export const eigvals = promised(eigvalsTask);

/** Eigenvalues and eigenvectors of a Hermitian matrix or definite pencil. */
export const eigh = promised(eighTask);

/** Eigenvalues and eigenvectors of a real symmetric tridiagonal matrix. */
export const eighTridiagonal = promised(eighTridiagonalTask);

/** The singular value decomposition A = U diag(values) Vᴴ. */
export const svd = promised(singularValuesTask, 'svd');

/** Eigenvalues and eigenvectors of many small Hermitian matrices. */
export const eighBatch = promised(eighBatchTask);

/** Eigenvalues and eigenvectors of many small square matrices. */
export const eigBatch = promised(eigBatchTask);

/** The Hessenberg form of a matrix, or the Hessenberg-triangular form of a pencil. */
export const hessenberg = promised(hessenbergTask);

/** The Schur form A = Z T Zᴴ. A `select` function may be async. */
export const schur = promised(schurTask);

/** The generalized Schur form A = Q S Zᴴ, B = Q T Zᴴ. */
export const qz = promised(qzTask);

/** A Schur form, reordered so that the selected eigenvalues come first. */
export const ordschur = promised(ordschurTask);

/** A generalized Schur form, reordered so that the selected eigenvalues come first. */
export const ordqz = promised(ordqzTask);

/** Eigenvalues with reciprocal condition numbers and error bounds. */
export const condeig = promised(condeigTask);

/**
 * The iterates of the QR algorithm, for `for await`. The steps run on this thread, and the event loop turns between
 * them. Bad input is thrown by the call itself.
 */
export function qrIterations<Input extends MatrixLike>(
  A: Input,
  options?: QrIterationsOptions,
): AsyncGenerator<QrStep<DTypeOf<Input>>, void> {
  return paced(steps(A, options));
}

async function* paced<T>(items: Iterable<T>): AsyncGenerator<T, void> {
  for (const item of items) {
    yield item;
    await new Promise(setImmediate);
  }
}
