// Small complex matrices as arrays of rows: the scalar side of a linearization.

import { captureValues } from '../../matrix/capture.js';
import { abs, isZero, mul, real, sub, ZERO } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import { type Complex, scalarAt } from '../../matrix/scalar.js';
import { largest } from '../../runtime/lists.js';

export type Table = Complex[][];

/** A row of zeros, but for the given entries. Those whose place is outside the row are left out. */
export function sparseRow(length: number, ...entries: Array<[place: number, value: Complex]>): Complex[] {
  const row = new Array<Complex>(length).fill(ZERO);
  for (const [place, value] of entries) if (place >= 0 && place < length) row[place] = value;
  return row;
}

/** x − c·y */
export function minusMultiple(x: readonly Complex[], c: Complex, y: readonly Complex[]): Complex[] {
  return x.map((entry, i) => (isZero(y[i]) ? entry : sub(entry, mul(c, y[i]))));
}

/** x − Σ cᵢ·rows[i] */
export function minusCombination(x: Complex[], c: readonly Complex[], rows: Table): Complex[] {
  return c.reduce((rest, factor, i) => (isZero(factor) ? rest : minusMultiple(rest, factor, rows[i])), x);
}

/** The largest finite modulus in each column. */
export function largestModuli(table: Table): number[] {
  return table[0].map((_, j) => largest(table.map((row) => abs(row[j])).filter(Number.isFinite)));
}

export function pack(values: readonly Complex[]): Float64Array {
  const data = new Float64Array(2 * values.length);
  values.forEach(({ re, im }, i) => {
    data[2 * i] = re;
    data[2 * i + 1] = im;
  });
  return data;
}

export function unpack(data: Float64Array): Complex[] {
  return Array.from({ length: data.length / 2 }, (_, i) => scalarAt(data, 'complex128', i));
}

/** Checks and copies a user's list of real or complex numbers. */
export function complexList(value: unknown, name: string): Complex[] {
  const { data, dtype } = captureValues(value, name);
  return dtype === 'float64' ? Array.from(data, real) : unpack(data);
}

/** The matrix whose columns are the table's rows, which have the given length. */
export function asColumns(table: Table, length = table[0].length): Matrix<'complex128'> {
  const matrix = complexMatrix(length, table.length);
  for (const [j, row] of table.entries()) matrix.data.set(pack(row), 2 * length * j);
  return matrix;
}

export function complexMatrix(rows: number, cols: number): Matrix<'complex128'> {
  return new Matrix({ rows, cols, dtype: 'complex128' });
}

/** The numbers that TypeScript handles in about a millisecond. */
const SLICE = 20_000;

/** In a loop whose passes each handle `work` numbers, whether to let the event loop turn before pass i. */
export const isDue = (i: number, work: number): boolean => (i * work) % SLICE < work;
