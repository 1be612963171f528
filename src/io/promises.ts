import { promised } from '../runtime/runners.js';
import { parseMatrixTask, readMatricesTask, readMatrixTask } from './read.js';
import { writeMatrixTask } from './write.js';

export type * from './index.js';

/** Reads a matrix from a file, off the event loop. */
export const readMatrix = promised(readMatrixTask);

/** Reads every matrix of a file, by name, off the event loop. */
export const readMatrices = promised(readMatricesTask);

/** Reads a matrix from the contents of a file, off the event loop. */
export const parseMatrix = promised(parseMatrixTask);

/** Writes a matrix to a file, whole or not at all, without holding up the event loop. */
export const writeMatrix = promised(writeMatrixTask);
