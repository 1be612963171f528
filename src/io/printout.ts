// Reads matrices as MATLAB, Octave, R and Julia display them: under a name or a size, with a common factor, or in blocks
// of columns. A printout with none of these is a plain table.
import { describe } from '../runtime/errors.js';
import { pause, type Task } from '../runtime/task.js';
import { type Cell, decoded, ELLIPSIS, matrixOfCells, SHORTENED } from './pasted.js';
import type { Source } from './source.js';
import type { Stored, Variable } from './variables.js';

/** MATLAB's Live Editor adds the size. */
const NAME = /^([A-Za-z]\w*) =(?: (\d+)×(\d+)(?: complex)?)?$/;
/** When the Live Editor's 10³ × is copied, the exponent comes down to the line. */
const FACTOR = /^(?:1(?:\.0+)?e([+-]?\d{1,3}) ?\*|Common scale factor is (\S+)|10\^?(-?[1-9]\d{0,2}) ?×)$/i;
const COLUMNS = /^Columns? (\d+)(?: (?:through|and|to) (\d+))?:?$/;
const R_COLUMNS = /^\[,(\d+)\]/;
const R_ROW = /^\[(\d+),\]/;
const R_VECTOR = /^\[(\d+)\] /;
/** Julia's 3×3 Matrix{Float64}: and 3-element Vector{Int64}:, and R's 3 x 3 sparse Matrix of class "dgCMatrix". */
const SIZE = /^(\d+)(?: ?[×x] ?(\d+)|-element) (?:.*\{.*:|.*Matrix of class.*)$/;
const IGNORED = /^([%#]|>|julia>|octave:\d+>|(Diagonal|Permutation) Matrix$|$)/;

export function isPrintout(head: string): boolean {
  const lines = decoded(head)
    .split(/[\r\n]/)
    .map((line) => line.trim());
  const marked = (line: string): boolean =>
    [FACTOR, R_COLUMNS, R_ROW, SIZE].some((sign) => sign.test(line)) ||
    /^\[1\] +[-\d]/.test(line) ||
    [COLUMNS, NAME].some((sign) => sign.exec(line)?.[2] !== undefined) ||
    (/^Column 1:?$/.test(line) && (line.endsWith(':') || lines.includes('Column 2')));
  return lines.some(marked) || lines.filter((line) => NAME.test(line)).length > 1;
}

interface Block {
  /** The number of its first column, from 1, where that is stated. */
  first?: number;
  at: number;
  rows: Cell[][];
}

interface Printed {
  name: string;
  at: number;
  scale: number;
  size?: number[];
  blocks: Block[];
}

export function* listPrintouts(source: Source): Task<Variable[]> {
  const found: Printed[] = [];
  const begin = (name: string, at: number): Printed => {
    found.push({ name, at, scale: 0, blocks: [{ at, rows: [] }] });
    return found[found.length - 1];
  };
  const isEmpty = ({ blocks }: Printed): boolean => blocks.length === 1 && blocks[0].rows.length === 0;
  let current = begin('', 0);
  let count = 0;
  for (const { 0: raw, index: at } of source.shortText().matchAll(/[^\r\n]+/g)) {
    if (++count % 2 ** 10 === 0) yield* pause();
    const line = decoded(raw).trim();
    if (IGNORED.test(line)) continue;
    if (ELLIPSIS.test(line) || /^\[ reached|suppressing/.test(line)) throw yield* source.errorAt(at, SHORTENED);
    const [name, factor, size, vector] = [NAME, FACTOR, SIZE, R_VECTOR].map((sign) => sign.exec(line.slice(0, 400)));
    const columns = COLUMNS.exec(line) ?? R_COLUMNS.exec(line);
    const block = current.blocks[current.blocks.length - 1];
    if (name) {
      current = begin(name[1], at);
      if (name[2]) current.size = [Number(name[2]), Number(name[3])];
    } else if ((factor || size) && !isEmpty(current)) throw yield* source.errorAt(at, 'a second matrix begins here');
    else if (size) current.size = [Number(size[1]), Number(size[2] ?? 1)];
    else if (factor) {
      current.scale = Number(factor[1] ?? factor[3] ?? Math.log10(Number(factor[2])));
      if (!Number.isInteger(current.scale)) throw yield* source.errorAt(at, 'the scale factor is not a power of ten');
    } else if (columns) {
      if (block.rows.length === 0) current.blocks.pop();
      current.blocks.push({ first: Number(columns[1]), at, rows: [] });
    } else {
      const number = (R_ROW.exec(line) ?? vector)?.[1];
      if (number !== undefined && Number(number) !== block.rows.length + 1) {
        throw yield* source.errorAt(at, `row ${block.rows.length + 1} is expected here; found row ${number}`);
      }
      // A sign that stands alone joins the parts of a complex number.
      const words = line
        .replace(/\s+/g, ' ')
        .replace(/ ([+-]) | ?([+-]) (?=\d)/g, '$1$2')
        .split(' ');
      const label = number !== undefined || (block.first !== undefined && isName(words[0]));
      if (number === undefined && words.every(isName)) {
        // Names of columns, which R repeats above each block, or a title.
        if (block.rows.length > 0) current.blocks.push({ at, rows: [] });
        continue;
      }
      const zero = (word: string): boolean => word === '⋅' || (word === '.' && current.size !== undefined);
      const cells = words
        .slice(Number(label))
        .map((word) => ({ at, text: zero(word) ? '0' : Buffer.from(word).toString('latin1') }));
      if (vector) for (const cell of cells) block.rows.push([cell]);
      else block.rows.push(cells);
    }
  }
  const printed = found.filter((matrix) => !isEmpty(matrix) || matrix.size);
  return printed.map((matrix) => ({
    name: matrix.name,
    minor: matrix.blocks.length === 1 && matrix.blocks[0].rows.length === 1 && matrix.blocks[0].rows[0].length === 1,
    load: () => joinBlocks(source, matrix),
  }));
}

const isName = (word: string): boolean => /^\p{L}/u.test(word) && !/^(NaN?|Inf)/i.test(word);

function* joinBlocks(source: Source, { at, scale, size, blocks }: Printed): Task<Stored> {
  const rows: Cell[][] = blocks[0].rows.map(() => []);
  for (const block of blocks) {
    const expected = (rows[0]?.length ?? 0) + 1;
    if ((block.first ?? expected) !== expected) {
      throw yield* source.errorAt(block.at, `column ${expected} is expected here; found column ${block.first}`);
    }
    if (block.rows.length !== rows.length) {
      throw yield* source.errorAt(
        block.at,
        `these columns have ${block.rows.length} rows, and the first have ${rows.length}`,
      );
    }
    for (const [i, cells] of block.rows.entries()) for (const cell of cells) rows[i].push(cell);
  }
  const matrix = yield* matrixOfCells(source, rows, scale);
  const found = `${matrix.rows}×${matrix.cols}`;
  if (!size || size.join('×') === found) return matrix;
  throw yield* source.errorAt(at, `${describe(source.decodedLine(at))} is followed by a matrix that is ${found}`);
}
