import { extname } from 'node:path';
import { isFloat64Array } from 'node:util/types';
import { ComplexVector } from '../matrix/complex-vector.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { entriesOf } from '../matrix/entries.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { revived } from '../matrix/revive.js';
import { type Complex, isComplex } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { copyValues, revivedList } from '../matrix/values.js';
import { rangeError, shapeError } from '../runtime/errors.js';
import { type Check, type CommonOptions, commonOptions, oneOf, readOptions, text } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { readPath } from './path.js';
import { petscBytes } from './petsc-file.js';
import { replaceFile } from './replace-file.js';
import { jsonText, matrixMarketText, tableText, toBytes } from './serialize.js';
import { matBytes, npyBytes, npzBytes } from './serialize-binary.js';

const EXTENSIONS = {
  '.mtx': 'matrix-market',
  '.mm': 'matrix-market',
  '.npy': 'npy',
  '.npz': 'npz',
  '.mat': 'mat',
  '.petsc': 'petsc',
  '.json': 'json',
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.txt': 'text',
} as const;

type Format = (typeof EXTENSIONS)[keyof typeof EXTENSIONS];

/** The options of {@link writeMatrix}. */
export interface WriteOptions extends CommonOptions {
  /** Default: by the path's extension. */
  format?: Format;
  /** The matrix's name in a .mat file, or in the .npz file of a dense one. Default: `'A'`. */
  variable?: string;
}

const variableName: Check<string> = (value, name) => {
  if (/^[A-Za-z]\w{0,62}$/.test(text(value, name))) return value as string;
  throw rangeError(name, 'a letter and then up to 62 letters, digits or underscores', value);
};

const schema = { ...commonOptions, variable: variableName, format: oneOf(...new Set(Object.values(EXTENSIONS))) };

export function* writeMatrixTask(
  path: string | URL,
  matrix: MatrixLike | ComplexVector | Float64Array | ReadonlyArray<number | Complex>,
  options?: WriteOptions,
): Task<void> {
  const given = readOptions('writeMatrix', options, schema);
  const name = readPath(path);
  yield* replaceFile(
    name,
    serialize(matrix, given.format ?? formatOf(name, 'path (without the format option)'), given.variable),
  );
}

/** The format that a path's extension stands for. Messages call the path `name`. */
export function formatOf(path: string, name: string): Format {
  const extension = extname(path.replace(/\.gz$/i, '')).toLowerCase();
  if (Object.hasOwn(EXTENSIONS, extension)) return EXTENSIONS[extension as keyof typeof EXTENSIONS];
  throw rangeError(name, `a name that ends in ${Object.keys(EXTENSIONS).join(', ')}, with or without .gz`, path);
}

/** Copies the input at once, and formats it as the parts are asked for. */
function serialize(given: unknown, format: Format, variable = 'A'): Iterable<Uint8Array> {
  const input = revivedList(revived(given));
  if (format === 'mat') return matBytes(copyAsStored(input), variable);
  if (format === 'petsc') return petscBytes(SparseMatrix.from(copyAsStored(input)));
  if (format === 'npz') return npzBytes(copyAsStored(input), variable);
  if (format === 'matrix-market') return toBytes(matrixMarketText(copyAsStored(input)));
  if (format === 'json') return toBytes(jsonText(copyAsStored(input)));
  const matrix = copyColumn(input) ?? copyToDense(input, 'matrix');
  if (format === 'npy') return npyBytes(matrix);
  if (matrix.data.length === 0) {
    throw shapeError('matrix', `at least 1×1 to be written as ${format}`, `${matrix.rows}×${matrix.cols}`);
  }
  return toBytes(tableText(matrix, { csv: ',', tsv: '\t', text: ' ' }[format]));
}

function copyColumn(input: unknown): Matrix | undefined {
  const flat = Array.isArray(input) && (typeof input[0] === 'number' || isComplex(input[0]));
  if (!(input instanceof ComplexVector || isFloat64Array(input) || flat)) return undefined;
  const { length, dtype, data } = copyValues(input, 'matrix');
  return new Matrix({ rows: length, cols: 1, dtype, data });
}

/** A sparse input stays sparse, and a SparseMatrix keeps the zeros that it stores. */
function copyAsStored(input: unknown): Matrix | SparseMatrix {
  if (input instanceof SparseMatrix) {
    const { rows, cols, dtype, indptr, indices, values } = input;
    return SparseMatrix.fromCSR({ rows, cols, dtype, indptr, indices, values });
  }
  return (
    copyColumn(input) ??
    (entriesOf(input, 'matrix').dense ? copyToDense(input, 'matrix') : SparseMatrix.from(input as MatrixLike))
  );
}
