// What the readers of literals and printouts share. Such text is short, and is taken apart as a string.
import type { Matrix } from '../matrix/dense.js';
import { describe } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import { fromRows } from './assemble.js';
import type { Source } from './source.js';
import { readWords } from './words.js';

/** An entry, and the offset of its line or of itself in the source. */
export interface Cell {
  text: string;
  at: number;
}

/** The dots that stand for what a printout leaves out. */
export const ELLIPSIS = /\.\.\.|[…⋮⋱⋯]/;
export const SHORTENED =
  'the printout is shortened, and entries are missing. Print all of it, or save the matrix to a file';

/** Cells hold the bytes of UTF-8, a character each. */
export const decoded = (text: string): string => Buffer.from(text, 'latin1').toString();

/** The numbers of Mathematica and Julia, such as 1.5`*^-3 and 2.0f0, as others write them. */
function respell(text: string): string {
  return text
    .replace(/^np\.\w+\((.*)\)$/, '$1')
    .replace(/`+[\d.]*/g, '')
    .replace(/\*\^|(?<=\d)f(?=-?\d)/g, 'e')
    .replace(/\\\[ImaginaryI\]/g, 'I')
    .replace(/\(([^()]*)\)(?=\/)/g, '$1')
    .replace(/(?<![\d.])\s+|\s+(?![\d.])/g, '')
    .replace(/\s+/g, '_');
}

/** The matrix with these rows, times 10^scale. */
export function* matrixOfCells(source: Source, rows: Cell[][], scale = 0): Task<Matrix> {
  const cells = rows.flat();
  const dots = cells.find(({ text }) => ELLIPSIS.test(decoded(text)));
  if (dots) throw yield* source.errorAt(dots.at, SHORTENED);
  // An underscore is no number, and keeps a cell from passing for none or for two.
  const lines = cells.map(({ text }) => (text.length > 200 ? '' : respell(decoded(text))).replace(/[^!-~−–]|^$/g, '_'));
  const { fault, count, dtype, data } = yield* readWords(source.name, Buffer.from(lines.join('\n')), 0, scale);
  if (fault) throw yield* source.errorAt(cells[count].at, `${describe(decoded(cells[count].text))} is not a number`);
  const cols = rows[0]?.length ?? 0;
  const ragged = rows.findIndex((row) => row.length !== cols);
  if (ragged >= 0) {
    throw yield* source.errorAt(
      rows[ragged][0]?.at ?? 0,
      `row ${ragged + 1} does not have the ${cols} entries of the first`,
    );
  }
  return yield* fromRows(source.name, { rows: rows.length, cols, dtype }, data);
}
