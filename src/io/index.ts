import { blocking } from '../runtime/runners.js';
import { parseMatrixTask, readMatricesTask, readMatrixTask } from './read.js';
import { writeMatrixTask } from './write.js';

export type { FileMatrix, ReadOptions } from './read.js';
export type { WriteOptions } from './write.js';

/**
 * Reads a Matrix Market, Harwell-Boeing, MATLAB, Octave, NumPy, PETSc, Excel, CSV, text or JSON file, plain, gzipped or
 * in an archive. The format is recognised by the content. A sparse file gives a `SparseMatrix`, and a dense one a `Matrix`.
 *
 * @example
 * const K = readMatrix('stiffness.mtx.gz');
 * const A = readMatrix('export.csv', { decimal: ',', skipColumns: 1 });
 * const M = readMatrix('mass.txt', { format: 'triplets', symmetric: true });
 */
export const readMatrix = blocking(readMatrixTask);

/**
 * Reads every matrix of a file, by name: the variables of a .mat or .npz file, the sheets of a workbook, the members of
 * an archive. A file of one matrix gives it under the file's own name, without the extension.
 *
 * @example
 * const { K, M } = readMatrices('model.mat');
 */
export const readMatrices = blocking(readMatricesTask);

/**
 * Reads a matrix from the contents of a file, in any format of {@link readMatrix}.
 *
 * @example
 * const A = parseMatrix('1, 2+3i\n4, 5');
 */
export const parseMatrix = blocking(parseMatrixTask);

/**
 * Writes a matrix, or a vector as one column, so that it reads back bit for bit. The extension chooses the format:
 * .mtx, .mat, .npy, .npz, .json, .csv, .tsv or .txt, with .gz to compress it. A failed write leaves an existing file
 * as it was.
 *
 * @example
 * writeMatrix('vectors.npy', eig(A).vectors);
 */
export const writeMatrix = blocking(writeMatrixTask);
