// Reads matrices in brackets: [1 2; 3 4] of MATLAB and Julia, [[1 2] [3 4]] and array([[1, 2], [3, 4]]) of NumPy, and
// {{1, 2}, {3, 4}} of Mathematica. Each may be assigned to a name. Nothing is evaluated.
import { describe } from '../runtime/errors.js';
import { pause, type Task } from '../runtime/task.js';
import { type Cell, decoded, matrixOfCells } from './pasted.js';
import type { Source } from './source.js';
import type { Variable } from './variables.js';

/** What may come before the bracket: a prompt, a name, and a function such as np.array or a type such as Float64. */
const OPENING =
  /(?:(?:julia)?>{1,3} )?(?:([A-Za-z_][\w.]*) *= *|Out\[\d+\][:=]\s*)?(?:((?:\w+\.)?(?:[aA]rray|asarray|[mM]atrix|tensor))\(\s*|(?:Complex)?(?:F|Float|Int)\d\d)?(?=[[{])/y;
const COMMENTS = /(?:\s|[%#].*)*/y;
/** NumPy wraps what it prints at this column. */
const NUMPY_LINE = 75;

interface List {
  rows: Cell[][];
  nested: boolean;
  semicolons: boolean;
  commas: boolean;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** A title such as [Stiffness] or size = [3 3] above a table is not a literal. `tail` is the end of the file. */
export function isLiteral(head: string, tail: string): boolean {
  const start = matchAt(COMMENTS, head, 0)?.[0].length ?? 0;
  const opening = matchAt(OPENING, head, start);
  // R numbers its columns and rows in brackets.
  if (!opening || /^\[(,\d+\]|\d+,?\] +[^\s%#])/.test(head.slice(start))) return false;
  const [line] = head.slice(start + opening[0].length).split(/[\r\n]/);
  const closed = line.split(/[[{]/).length <= line.split(/[\]}]/).length;
  return !closed || /[\]})][;'.\s]*$/.test(tail.replace(/[%#].*/g, ''));
}

export function* listLiterals(source: Source): Task<Variable[]> {
  const text = source.shortText();
  const variables: Variable[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = matchAt(pattern, text, at);
    at += match?.[0].length ?? 0;
    return match;
  };
  const skipComments = (): void => {
    while (take(/\s+|[%#].*/y));
  };
  const unexpected = (problem: string): Task<Error> =>
    source.errorAt(
      at,
      `${problem}; found ${at < text.length ? describe(source.decodedLine(at)) : 'the end of the file'}`,
    );

  /** `named` allows MATLAB's three dots that continue a line. NumPy's mean that entries are left out. */
  function* readList(depth: number, named: boolean): Task<List> {
    const close = text[at++] === '[' ? ']' : '}';
    const list: List = { rows: [[]], nested: false, semicolons: false, commas: false };
    const inner: Cell[][] = [];
    // In braces only a comma ends an entry, for a blank is a product.
    const entry = close === '}' ? /[^,{}[\];]+/y : /(?:[\w.]*\([^()\n]{0,200}\))?[^\s,;[\]{}%#]*/y;
    let previous: Cell | undefined;
    for (let steps = 1; text[at] !== close; steps++) {
      if (steps % 2 ** 14 === 0) yield* pause();
      const row = list.rows[list.rows.length - 1];
      if (take(/[ \t]+|\xc2\xa0|[%#].*/y)) continue;
      if ((named || list.semicolons) && depth === 0 && take(/\.\.\..*\r?\n?/y)) continue;
      const mark = take(/[,;\r\n]/y)?.[0];
      if (mark === ',' && !previous) throw yield* unexpected('an entry is missing before the comma');
      if (mark) {
        list.commas ||= mark === ',';
        list.semicolons ||= mark === ';';
        const endsRow = mark === ';' || (mark !== ',' && depth === 0 && close === ']');
        if (endsRow && row.length > 0) list.rows.push([]);
        if (endsRow || mark === ',') previous = undefined;
      } else if (text[at] === '[' || text[at] === '{') {
        if (depth > 0) throw yield* unexpected('the array has more than the 2 dimensions of a matrix');
        const beside = previous !== undefined;
        previous = { text: '', at };
        const { rows, semicolons, commas } = yield* readList(1, false);
        // [[1, 2] [3, 4]] is two columns in Julia, and one row in MATLAB.
        if (semicolons || (beside && commas))
          throw yield* source.errorAt(previous.at, 'a matrix of blocks is not read');
        inner.push(rows[0] ?? []);
      } else {
        const cell = { at, text: take(entry)?.[0] ?? '' };
        if (!cell.text) throw yield* unexpected(`expected ${close}`);
        if (previous && continues(previous.text, cell.text, close === ']' && depth > 0)) previous.text += cell.text;
        else {
          row.push(cell);
          previous = cell;
        }
      }
    }
    at++;
    const rows = list.rows.filter((row) => row.length > 0);
    if (inner.length === 0) return { ...list, rows };
    // What stands between the rows, such as dots, is left for the reading of the numbers to refuse.
    if (rows.length > 0) yield* matrixOfCells(source, rows);
    if (rows.length > 0) throw yield* source.errorAt(rows[0][0].at, 'this entry is outside the brackets of the rows');
    return { ...list, rows: inner, nested: true };
  }

  for (skipComments(); at < text.length; skipComments()) {
    const start = at;
    const opening = take(OPENING);
    const [, name = '', call] = opening ?? [];
    if (!opening || (variables.length > 0 && !(name && variables[0].name))) {
      at = start;
      throw yield* unexpected('there is more text after the end of the matrix');
    }
    const braces = text[at] === '{';
    const list = yield* readList(0, name !== '' && !call);
    if (call && !take(/\s*(,\s*(dtype|device)=[\w.':]+\s*|,\s*shape=\([\d, ]*\)\s*){0,3}\)/y)) {
      throw yield* unexpected('expected a closing parenthesis');
    }
    take(/[ \t]*;/y);
    const isVector = !list.nested && (braces || call !== undefined);
    const rows = isVector ? list.rows.flat().map((cell) => [cell]) : list.rows;
    if (!name && !isVector && mayBeWrappedVector(list) && rows.length !== rows[0].length) {
      yield* matrixOfCells(source, [rows.flat()]);
      const problem = 'this could be a matrix, or a vector that NumPy has wrapped';
      throw yield* source.errorAt(start, `${problem}. End each row with a semicolon, or put the vector on one line`);
    }
    variables.push({ name, load: () => matrixOfCells(source, rows) });
  }
  return variables;
}

/** Whether a word is more of the entry before it: as in 1 + 2i, or in NumPy's 1. +2.j, where it pads the real parts. */
function continues(before: string, word: string, numpy: boolean): boolean {
  if (before === '' || before.length > 200) return false;
  return /^[+-]$/.test(word) || /[+-]$/.test(before) || (numpy && /^[+-].*j$/.test(word) && !before.endsWith('j'));
}

function mayBeWrappedVector({ rows, nested, semicolons, commas }: List): boolean {
  if (nested || semicolons || commas || rows.length < 2) return false;
  const [first, last] = [rows[0][0], rows[0][rows[0].length - 1]];
  const length = last.at + decoded(last.text).length - first.at;
  return length <= NUMPY_LINE && length + last.text.length + 4 > NUMPY_LINE;
}
