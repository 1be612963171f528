// The columns of a table by their headings.
import { describe, rangeError, typeError } from '../runtime/errors.js';
import { type Check, integer } from '../runtime/options.js';
import type { Source } from './source.js';
import { listNames } from './variables.js';

export type Columns = ReadonlyArray<string | number>;

export const columnsCheck: Check<Columns> = (value, name) => {
  if (!Array.isArray(value)) throw typeError(name, 'an array of names, or of positions from 0', value);
  if (value.length === 0) throw rangeError(name, 'at least one name or position', value);
  return Array.from(value, (item, p) => (typeof item === 'string' ? item : integer(0)(item, `${name}[${p}]`)));
};

/** The positions of the wanted columns, among `count` that may have `names`. */
export function findColumns(source: Source, wanted: Columns, count: number, names: string[] = []): number[] {
  const positions = wanted.map((column) => {
    if (typeof column === 'number') {
      if (column < count) return column;
      throw source.error(`there is no column ${column}: they are numbered from 0 to ${count - 1}`);
    }
    const position = names.indexOf(column);
    if (position >= 0 && position === names.lastIndexOf(column)) return position;
    const known = names.length > 0 ? `The headings are ${listNames(names)}` : 'There are no headings';
    throw source.error(`there is ${position < 0 ? 'no' : 'more than one'} column named ${describe(column)}. ${known}`);
  });
  if (new Set(positions).size < positions.length) throw rangeError('columns', 'different columns', wanted.join());
  return positions;
}

/** Whether a heading is one that goes above the numbers or keys of the rows. */
export function isIdentifier(heading: string): boolean {
  const general =
    /^(#|id|idx|index|key|row|rowid|rownames?|no\.?|nr\.?|s\.?no\.?|obs|sample|subject|unnamed: \d+|level_\d)$/i;
  return general.test(heading) || /^\w+[_ .](id|no|nr|index)$/i.test(heading) || /^\w*[a-z]I[dD]$/.test(heading);
}

export function identifierProblem(heading: string, position: number, leading: boolean): string {
  const advice = leading
    ? `Set skipColumns to ${position + 1} to drop it, or to ${position} to keep it`
    : 'Set columns to those that are wanted';
  const list = /^row$/i.test(heading) ? ". For a list of entries, set format to 'triplets'" : '';
  return `the column ${describe(heading)} could be entries, or the numbers of the rows. ${advice}${list}`;
}
