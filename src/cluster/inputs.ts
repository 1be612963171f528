// Brings a matrix to the ranks, as a file in PETSc's format from which each reads its own rows.
import { join, resolve } from 'node:path';
import { marketHeaderOf, marketToPetsc } from '../io/market-to-petsc.js';
import { readPath } from '../io/path.js';
import { type PetscLayout, petscBytes, petscLayoutOf } from '../io/petsc-file.js';
import { type FileMatrix, readMatrixTask } from '../io/read.js';
import { replaceFile } from '../io/replace-file.js';
import { captureSparse } from '../matrix/capture.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { isOperator } from '../operators/operand.js';
import { codedError, typeError } from '../runtime/errors.js';
import { isRecord, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import type { Job } from './job.js';

export type Input = MatrixFile | Unwritten;

interface Unwritten {
  rows: number;
  cols: number;
  dtype: DType;
  store(path: string): Task<MatrixFile>;
}

export interface MatrixFile extends PetscLayout {
  path: string;
}

/** A private copy of a matrix-like, or the path of a file. */
export function captureInput(input: unknown, name: string): SparseMatrix | string {
  if (isRecord(input) && 'path' in input) return resolve(readPath(readOptions(name, input, { path: readPath }).path));
  if (typeof input !== 'object' || isOperator(input)) {
    throw typeError(name, 'a matrix or { path }, since the ranks cannot call an operator', input);
  }
  return captureSparse(input, name);
}

/** Only a file that is in neither PETSc's format nor Matrix Market's coordinate format is read whole. */
export function* openInput(source: SparseMatrix | string, name: string): Task<Input> {
  if (typeof source !== 'string') return inMemory(source);
  const layout = yield* petscLayoutOf(source);
  if (layout) return { ...layout, path: source };
  const header = yield* marketHeaderOf(source);
  if (!header) return inMemory(captureSparse(yield* readMatrixTask(source), name));
  return {
    ...header.shape,
    *store(path) {
      return { ...(yield* marketToPetsc(source, header, path)), path };
    },
  };
}

function inMemory(matrix: SparseMatrix): Input {
  const { rows, cols, dtype, nnz } = matrix;
  return {
    ...{ rows, cols, dtype },
    *store(path) {
      yield* replaceFile(path, petscBytes(matrix));
      return { rows, cols, dtype, count: nnz, integer: 4, path };
    },
  };
}

/** Writes the files of A and B, and launches the ranks. */
export function* startWith(job: Job, inputs: Input[]): Task<MatrixFile[]> {
  const files: MatrixFile[] = [];
  for (const [p, input] of inputs.entries())
    files.push('path' in input ? input : yield* input.store(join(job.folder, `${'AB'[p]}.petsc`)));
  yield* job.start();
  return files;
}

export interface Norms {
  one: number;
  infinity: number;
  /** The sum of a typical row, which a few stiff parts do not change. */
  typical: number;
  /** The largest sum of a row without its diagonal entry. */
  coupling: number;
  /** The kth smallest sum of a column that is not zero, or 0 if there are fewer. k singular values are about as small. */
  soft: number;
}

/** Rows this many times a typical one cost the others too many digits in a product. */
export const STIFF = 1e4;

/**
 * The sum of a row that is typical of where the wanted vectors lie, if their values may be as small as `least`. Most of
 * a model may be stiff or penalised, and then says nothing of those.
 */
export function typicalFor({ typical, soft }: Norms, least: number): number {
  const own = Math.max(soft || typical, least);
  return STIFF * own < typical ? own : typical;
}

/** `place` is 0 for A and 1 for B. */
export function* load(job: Job, place: number, file: MatrixFile, adjoint = false, k = 1): Task<Norms> {
  const { path, rows, cols, count, integer, dtype } = file;
  yield* job.ask('load', [place, adjoint, path, rows, cols, count, integer, widthOf(dtype)]);
  const norms = yield* measure(job, place, k);
  if (Number.isFinite(norms.one + norms.infinity)) return norms;
  throw codedError('ERR_NOT_FINITE', `The norm of ${'AB'[place]} overflows double precision: scale it down`);
}

export function* measure(job: Job, place: number, k = 1): Task<Norms> {
  const [one, infinity, typical, coupling, soft] = yield* job.ask('measure', [place, k]);
  return { one, infinity, typical, coupling, soft };
}

/** For a problem that is too small to divide. */
export function readWhole({ path }: MatrixFile): Task<FileMatrix> {
  return readMatrixTask(path, { format: 'petsc', precision: 'double' });
}
