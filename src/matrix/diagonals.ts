import { rangeError, typeError } from '../runtime/errors.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import { isRecord } from '../runtime/options.js';
import { ComplexVector } from './complex-vector.js';
import type { Entries } from './entries.js';
import { commonDType, widthOf } from './scalar.js';
import { copyValues, isList, revivedList, type Values } from './values.js';

/** The entries of an n×n matrix given as `{ [offset]: valueOrList }`. */
export function diagonalEntries(n: number, diagonals: unknown): Entries {
  if (!isRecord(diagonals))
    throw typeError('diagonals', 'an object keyed by offset, such as { 0: 2, 1: -1 }', diagonals);
  const read = ([key, diagonal]: [string, unknown]): { offset: number; count: number; values: Values } => {
    if (!/^[+-]?\d+$/.test(key)) throw rangeError('Each key of diagonals', 'an integer offset', key);
    const offset = Number(key);
    const count = Math.max(0, n - Math.abs(offset));
    const name = `diagonals[${key}]`;
    const given = revivedList(diagonal);
    const listed = isList(given) || given instanceof ComplexVector;
    return { offset, count, values: listed ? copyValues(given, name, undefined, count) : copyValues([given], name) };
  };
  const all = Object.entries(diagonals)
    .map(read)
    .sort((a, b) => a.offset - b.offset);
  const total = all.reduce((sum, { count }) => sum + count, 0);
  ensureInt32(total, `A sparse matrix of order ${n}`);
  ensureBytes(28 * total, `A sparse matrix of order ${n}`);
  const forEach: Entries['forEach'] = (visit) => {
    for (const { offset, count, values } of all) {
      const width = widthOf(values.dtype);
      const step = values.length === 1 ? 0 : width;
      for (let p = 0; p < count; p++) {
        const im = width === 2 ? values.data[p * step + 1] : 0;
        visit(p + Math.max(0, -offset), p + Math.max(0, offset), values.data[p * step], im);
      }
    }
  };
  return { rows: n, cols: n, dtype: commonDType(...all.map(({ values }) => values.dtype)), dense: false, forEach };
}
