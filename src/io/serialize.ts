// The written formats of text, each as a run of short pieces. Every later release must read what these write.
import type { Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { range } from '../runtime/lists.js';
import { isYear } from './table-layout.js';

/** The characters that are gathered for one write: a few milliseconds of formatting. */
const PART = 2 ** 16;

/** The shortest text that reads back as the same double. */
export function exactText(x: number): string {
  if (Number.isFinite(x)) return Object.is(x, -0) ? '-0' : String(x);
  return Number.isNaN(x) ? 'NaN' : x > 0 ? 'Inf' : '-Inf';
}

export function* toBytes(pieces: Iterable<string>): Iterable<Uint8Array> {
  let part = '';
  for (const piece of pieces) {
    part += piece;
    if (part.length < PART) continue;
    yield Buffer.from(part);
    part = '';
  }
  yield Buffer.from(part);
}

export function* matrixMarketText(matrix: Matrix | SparseMatrix): Iterable<string> {
  const { rows, cols, dtype } = matrix;
  const field = dtype === 'float64' ? 'real' : 'complex';
  const value = (data: Float64Array, p: number): string =>
    dtype === 'float64' ? exactText(data[p]) : `${exactText(data[2 * p])} ${exactText(data[2 * p + 1])}`;
  if (!(matrix instanceof SparseMatrix)) {
    yield `%%MatrixMarket matrix array ${field} general\n${rows} ${cols}\n`;
    for (let p = 0; p < rows * cols; p++) yield `${value(matrix.data, p)}\n`;
    return;
  }
  const { nnz, indptr, indices, values } = matrix;
  yield `%%MatrixMarket matrix coordinate ${field} general\n${rows} ${cols} ${nnz}\n`;
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) yield `${i + 1} ${indices[p] + 1} ${value(values, p)}\n`;
  }
}

/** Complex entries end in j, which NumPy and MATLAB both read. */
export function* tableText({ rows, cols, dtype, data }: Matrix, delimiter: string): Iterable<string> {
  // A first row of 0, 1, 2, … or of years, or one from 0 above a square, would pass for the numbers of the columns,
  // and one of 3, 3, 5 for sizes.
  const top = (j: number): number => data[j * rows];
  const rising = cols > 1 && range(cols).every((j) => top(j) === top(0) + j) && (top(0) === 0 || isYear(top(0)));
  const counts =
    dtype === 'float64' &&
    Number.isInteger(top(0)) &&
    Math.abs(top(0)) < 1e21 &&
    (rising || (top(0) === 0 && rows === cols + 1) || (cols === 3 && top(2) === rows - 1));
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const cell = cellText(data, dtype, i + j * rows);
      const decimal = i === 0 && j === 0 && counts ? '.0' : '';
      yield cell + decimal + (j + 1 < cols ? delimiter : '\n');
    }
  }
}

function cellText(data: Float64Array, dtype: DType, p: number): string {
  if (dtype === 'float64') return exactText(data[p]);
  const im = exactText(data[2 * p + 1]);
  return `${exactText(data[2 * p])}${im[0] === '-' ? '' : '+'}${im}j`;
}

/** The shape of the matrix's own `toJSON`, except that a negative zero keeps its sign. */
export function* jsonText(matrix: Matrix | SparseMatrix): Iterable<string> {
  const { rows, cols, dtype } = matrix;
  const lists =
    matrix instanceof SparseMatrix
      ? { indptr: matrix.indptr, indices: matrix.indices, values: matrix.values }
      : { data: matrix.data };
  yield JSON.stringify({ rows, cols, dtype }).slice(0, -1);
  for (const [name, list] of Object.entries(lists)) {
    yield `,"${name}":[`;
    for (let p = 0; p < list.length; p++) {
      const x = list[p];
      // Python reads -0 as the integer 0.
      yield (p > 0 ? ',' : '') + (Object.is(x, -0) ? '-0.0' : Number.isFinite(x) ? String(x) : `"${x}"`);
    }
    yield ']';
  }
  yield '}\n';
}
