// From a path or some bytes to the matrix that is wanted.
import { basename } from 'node:path';
import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { columnsOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { typeError } from '../runtime/errors.js';
import {
  boolean,
  type Check,
  type CommonOptions,
  commonOptions,
  integer,
  oneOf,
  readOptions,
  text,
} from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { ensureDenseFits } from './assemble.js';
import { allocateBytes, readBytes } from './bytes.js';
import { columnsCheck, findColumns } from './columns.js';
import { type ContentOptions, contentsOf, READ_FORMATS } from './contents.js';
import { readPath } from './path.js';
import { Source } from './source.js';
import { DELIMITERS } from './table-layout.js';
import { mirrored } from './triplets.js';
import { Budget, choose, type Stored, type Variable } from './variables.js';

/** The options of {@link readMatrix} and {@link parseMatrix}. */
export interface ReadOptions extends CommonOptions, ContentOptions {}

/** What a file gives. A check of `dtype` narrows it to real or complex, and `instanceof` to dense or sparse. */
export type FileMatrix =
  Matrix<'float64'> | Matrix<'complex128'> | SparseMatrix<'float64'> | SparseMatrix<'complex128'>;

const commonSchema = {
  ...commonOptions,
  format: oneOf(...READ_FORMATS),
  delimiter: oneOf(...DELIMITERS),
  decimal: oneOf('.', ','),
  skipRows: integer(0),
  skipColumns: integer(0),
  columns: columnsCheck,
  base: integer(0, 1) as Check<0 | 1>,
  symmetric: boolean,
  orient: oneOf('columns', 'index'),
  precision: oneOf('single', 'double'),
};
const schema = { ...commonSchema, variable: text };

export function* readMatrixTask(path: string | URL, options?: ReadOptions): Task<FileMatrix> {
  const given = readOptions('readMatrix', options, schema);
  return yield* parse(yield* open(path), given);
}

export function* parseMatrixTask(input: string | Uint8Array | ArrayBuffer, options?: ReadOptions): Task<FileMatrix> {
  const given = readOptions('parseMatrix', options, schema);
  return yield* parse(new Source('The input', captureBytes(input)), given);
}

export function* readMatricesTask(
  path: string | URL,
  options?: Omit<ReadOptions, 'variable'>,
): Task<Record<string, FileMatrix>> {
  const given = readOptions('readMatrices', options, commonSchema);
  const source = yield* open(path);
  const budget = new Budget(source.name);
  const variables = yield* contentsOf(source, given, budget);
  const fit = variables.filter(({ unfit }) => !unfit);
  if (fit.length === 0) yield* choose(source, variables.slice(0, 1), undefined).load();
  const matrices = new Map<string, FileMatrix>();
  for (const variable of fit) {
    const name = variable.name || basename(source.name).replace(/(?<=.)(\.\w+)(\.gz)?$/, '');
    if (matrices.has(name)) throw source.error(`the file holds more than one matrix named ${name}`);
    const matrix = yield* load(source, variable, given);
    budget.spend(
      matrix instanceof Matrix ? matrix.data.byteLength : 4 * (matrix.rows + matrix.nnz) + matrix.values.byteLength,
    );
    matrices.set(name, matrix as FileMatrix);
  }
  return Object.fromEntries(matrices);
}

function* open(path: string | URL): Task<Source> {
  const name = readPath(path);
  return new Source(name, yield* readBytes(name));
}

function captureBytes(input: unknown): Buffer {
  if (typeof input === 'string') return Buffer.from(input);
  if (!isUint8Array(input) && !isAnyArrayBuffer(input)) {
    throw typeError('input', 'a string, a Uint8Array or an ArrayBuffer', input);
  }
  const copy = allocateBytes(input.byteLength, 'The input');
  if (copy.length > 0) copy.set(isUint8Array(input) ? input : new Uint8Array(input));
  return copy;
}

function* parse(source: Source, options: ReadOptions): Task<FileMatrix> {
  const variables = yield* contentsOf(source, options, new Budget(source.name));
  return (yield* load(source, choose(source, variables, options.variable), options)) as FileMatrix;
}

/** Reads a variable, and acts on the options that hold for every format. */
function* load(source: Source, variable: Variable, { columns, symmetric, base }: ReadOptions): Task<Stored> {
  let matrix = yield* variable.load();
  if (columns && !variable.takesColumns) {
    if (!(matrix instanceof Matrix))
      throw source.error('the matrix is sparse, and columns chooses among those of a table');
    matrix = columnsOf(matrix, findColumns(source, columns, matrix.cols));
  }
  if (matrix instanceof SparseMatrix) return symmetric ? yield* mirrored(source, matrix) : matrix;
  if (base !== undefined || (symmetric && matrix.rows !== matrix.cols)) {
    throw source.error(
      `this is a dense ${matrix.rows}×${matrix.cols} table. If it lists entries, set format to 'triplets' or 'edges'`,
    );
  }
  if (!symmetric) return matrix;
  ensureDenseFits(source.name, matrix);
  return (yield* mirrored(source, SparseMatrix.from(matrix))).toDense();
}
