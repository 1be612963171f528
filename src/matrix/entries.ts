// One view of every matrix-like: its shape and a walk over its entries. Other libraries' matrices are recognised by
// their fields, so that none of them is a dependency.
import { noteOrder } from '../runtime/call.js';
import { shapeError, typeError } from '../runtime/errors.js';
import { ensureBytes } from '../runtime/memory.js';
import { integer, isRecord } from '../runtime/options.js';
import { entries } from './matrix-like.js';
import { revived } from './revive.js';
import { type DType, isComplex } from './scalar.js';
import { isList } from './values.js';

export type Visitor = (i: number, j: number, re: number, im: number) => void;

export interface Entries {
  rows: number;
  cols: number;
  dtype: DType;
  /** Whether the source stores every entry, zero or not. */
  dense: boolean;
  /** Visits each stored entry once. */
  forEach(visit: Visitor): void;
}

export { entries };

const size = integer(0);

/** The entries of a matrix-like that messages call `name`. */
export function entriesOf(input: unknown, name: string): Entries {
  const source = recognise(revived(input), name);
  noteOrder(source.rows);
  return source;
}

function recognise(input: unknown, name: string): Entries {
  if (Array.isArray(input)) return ofRows(input, name);
  if (isRecord(input)) {
    const own = (input as { [entries]?: (name: string) => Entries })[entries];
    if (own) return own.call(input, name);
    if (Array.isArray(input._size)) return ofMathjs(input, name);
    if (isList(input.shape)) return ofNdarray(input, name);
    const { get } = input;
    if (typeof get === 'function' && 'rows' in input && 'columns' in input) {
      return ofReader(shapeOf([input.rows, input.columns], name), name, (i, j) => get.call(input, i, j));
    }
  }
  throw typeError(name, 'a matrix: an array of rows, a Matrix, a SparseMatrix, a BandMatrix or an ndarray', input);
}

type Shape = [rows: number, cols: number];

function shapeOf(dimensions: ArrayLike<unknown>, name: string): Shape {
  if (dimensions.length !== 2) throw shapeError(name, 'two-dimensional', `${dimensions.length} dimensions`);
  return [size(dimensions[0], `The row count of ${name}`), size(dimensions[1], `The column count of ${name}`)];
}

/** Checks that an array's rows are lists of one length, and returns its shape. */
function shapeOfRows(rows: unknown[], name: string): Shape {
  let cols = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw typeError(`${name}[${i}]`, 'a row: an array of numbers or { re, im }', row);
    if (i === 0) cols = row.length;
    else if (row.length !== cols)
      throw shapeError(`${name}[${i}]`, `of length ${cols}, like row 0`, `length ${row.length}`);
  }
  return [rows.length, cols];
}

function ofRows(rows: unknown[], name: string): Entries {
  const lists = rows as ArrayLike<unknown>[];
  const shape = shapeOfRows(rows, name);
  return ofReader(
    shape,
    name,
    (i, j) => lists[i][j],
    () => holdsObject(lists),
  );
}

function holdsObject(rows: ArrayLike<unknown>[]): boolean {
  for (const row of rows) {
    if (!Array.isArray(row)) continue;
    for (let j = 0; j < row.length; j++) if (typeof row[j] === 'object') return true;
  }
  return false;
}

function ofMathjs(matrix: Record<string, unknown>, name: string): Entries {
  const [rows, cols] = shapeOf(matrix._size as unknown[], name);
  const { _data: data, _values: values, _index: index, _ptr: pointers } = matrix;
  if (Array.isArray(data)) return ofRows(data, name);
  if (!isList(index) || !isList(pointers)) throw typeError(name, 'a dense or sparse mathjs matrix', matrix);
  const [row, position] = [integer(0, rows - 1), integer(0, index.length)];
  return ofWalk([rows, cols], false, name, (visit) => {
    for (let j = 0; j < cols; j++) {
      const end = position(pointers[j + 1], `${name}._ptr`);
      for (let p = position(pointers[j], `${name}._ptr`); p < end; p++) {
        visit(row(index[p], `${name}._index`), j, isList(values) ? values[p] : 1); // A pattern matrix has no values.
      }
    }
  });
}

function ofNdarray(array: Record<string, unknown>, name: string): Entries {
  const shape = shapeOf(array.shape as ArrayLike<unknown>, name);
  const { get, data, offset = 0 } = array;
  if (typeof get === 'function') return ofReader(shape, name, (i, j) => get.call(array, i, j));
  const strides = array.stride ?? array.strides;
  if (!isList(data) || !isList(strides)) throw typeError(name, 'an ndarray with data and strides', array);
  const step = integer(-data.length, data.length);
  const [start, down, across] = [offset, strides[0], strides[1]].map((x) =>
    step(x, `The offset and strides of ${name}`),
  );
  return ofReader(shape, name, (i, j) => data[start + i * down + j * across]);
}

function ofReader(
  [rows, cols]: Shape,
  name: string,
  read: (i: number, j: number) => unknown,
  anyComplex?: () => boolean,
): Entries {
  ensureBytes(8 * rows * cols, `${name} (${rows}×${cols})`);
  return ofWalk(
    [rows, cols],
    true,
    name,
    (visit) => {
      for (let i = 0; i < rows && cols > 0; i++) for (let j = 0; j < cols; j++) visit(i, j, read(i, j));
    },
    anyComplex?.(),
  );
}

type Walk = (visit: (i: number, j: number, value: unknown) => void) => void;

/** A source of untyped values is complex as soon as one of them is a `Complex`, whatever its imaginary part. */
function ofWalk([rows, cols]: Shape, dense: boolean, name: string, walk: Walk, complex?: boolean): Entries {
  let dtype: DType = complex ? 'complex128' : 'float64';
  if (complex === undefined) {
    walk((_i, _j, value) => {
      if (typeof value === 'object') dtype = 'complex128';
    });
  }
  const forEach = (visit: Visitor): void =>
    walk((i, j, value) => {
      if (typeof value === 'number') visit(i, j, value, 0);
      else if (isComplex(value)) visit(i, j, value.re, value.im);
      else throw typeError(`${name}[${i}][${j}]`, 'a number or { re, im }', value);
    });
  return { rows, cols, dtype, dense, forEach };
}

/** Throws unless an array still has the length that its matrix was made with: its buffer may have been transferred. */
export function ensureIntact(array: ArrayLike<number>, length: number, name: string): void {
  if (array.length !== length)
    throw shapeError(name, `of length ${length}`, `length ${array.length} (detached or resized?)`);
}

/** Returns the order of a square matrix, which must be `n` where that is given. */
export function ensureSquare({ rows, cols }: { rows: number; cols: number }, name: string, n?: number): number {
  if (rows !== cols || rows !== (n ?? rows)) {
    const format = rows <= cols ? undefined : { 2: 'edges', 3: 'triplets' }[cols];
    const lines = cols === 2 ? "a graph's edges" : 'i, j, value';
    const advice = format ? `. If its rows are ${lines}, read the file with format: '${format}'` : '';
    const other = cols === 3 && format ? ", or for a weighted graph with format: 'edges'" : '';
    throw shapeError(name, n === undefined ? 'square' : `${n}×${n}`, `${rows}×${cols}${advice}${other}`);
  }
  noteOrder(rows);
  return rows;
}
