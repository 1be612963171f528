// Reads lists of entries, "i j value", and of a graph's edges, "from to". Both are tables, and are read as such first.
import { columnOf } from '../matrix/columns.js';
import type { Shape } from '../matrix/compress.js';
import type { Matrix } from '../matrix/dense.js';
import { mirrorTask } from '../matrix/mirror.js';
import { widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureSparseFits } from './assemble.js';
import { interleave } from './binary.js';
import { readIndices } from './indices.js';
import { SHORTENED } from './pasted.js';
import { Source } from './source.js';
import { parseTable } from './table.js';
import { beginsWithSizes } from './table-doubts.js';
import type { TableOptions } from './table-layout.js';

export interface ListOptions extends TableOptions {
  /** In a list of triplets or edges: the first index. Default: 0 if an index is 0, and else 1. */
  base?: 0 | 1;
  /** Mirrors the entries of one triangle. One that is given on both sides must be equal there. */
  symmetric?: boolean;
}

export type ListFormat = 'triplets' | 'edges';

/** What a file says of its matrix, besides the entries. */
interface Stated {
  size?: number[];
  count?: number;
  base?: 0 | 1;
  symmetric?: boolean;
  rectangular?: boolean;
  nodes?: number;
}

/** An entry as SciPy, MATLAB or Octave prints it: (0, 1) 2.5, (1,2) 2.5 or (1, 2) -> 2.5. */
const PRINTED = /^[ \t]*\((\d+),( ?)(\d+)\)[ \t]+(->[ \t]+)?(?!\([^,)]*,)(?=\S)/gm;
const PRINTED_SIZE = /and shape \((\d+), (\d+)\)|\(rows = (\d+), cols = (\d+),|(\d+)(?:x|\xc3\x97)(\d+) sparse double/;
const KONECT = /^% (sym|asym|bip) (un|pos|multi\w*)?(weighted|signed|positive)/;

/** The format of a list whose comments or heading say what it is. */
export function statedList(head: string): ListFormat | undefined {
  if (/^#.*(FromNodeId|Nodes: \d+,? Edges: \d+)/m.test(head) || KONECT.test(head)) return 'edges';
  return PRINTED_SIZE.test(head) && head.search(PRINTED) >= 0 ? 'triplets' : undefined;
}

/** Whether every line is a printed entry, which a table would take for two complex numbers. */
export function isPrintedList(head: string): boolean {
  const lines = head.split(/[\r\n]/).filter((line) => /^\s*[-(\d]/.test(line));
  const count = head.match(PRINTED)?.length ?? 0;
  return count > 1 && count >= lines.length - Number(head.length > 2000);
}

export function* parseList(file: Source, format: ListFormat, options: ListOptions): Task<SparseMatrix> {
  const head = file.head(yield* file.skipBlanks(0));
  const stated: Stated = {
    symmetric: /^#\s*Undirected graph/im.test(head) || KONECT.exec(head)?.[1] === 'sym',
    rectangular: KONECT.exec(head)?.[1] === 'bip',
    nodes: Number(/^#.*Nodes: (\d+)/m.exec(head)?.[1] ?? 0),
  };
  let [source, { skipRows }] = [file, options];
  const printed = new RegExp(PRINTED).exec(head);
  if (printed) {
    const text = file.shortText();
    const gap = text.search(/^[ \t]*:[ \t]+:/m);
    if (gap >= 0) throw yield* file.errorAt(gap, SHORTENED);
    stated.base = printed[2] && !printed[4] ? 0 : 1;
    stated.size = PRINTED_SIZE.exec(head)?.slice(1).filter(Boolean).map(Number);
    const heading = text.search(PRINTED);
    source = rewritten(
      file,
      text.slice(0, heading).replace(/[^\r\n]/g, '') + text.slice(heading).replace(PRINTED, '$1\t$3\t'),
    );
  } else if (/ \{('weight': [^,}]*)?\}\s*$/m.test(head)) {
    // NetworkX ends each edge with a dictionary.
    source = rewritten(
      file,
      file.shortText().replace(/\{(?:'weight': ([^,{}\n]*))?\}/g, (_, weight) => weight ?? '1'),
    );
  } else if (skipRows === undefined && options.columns === undefined) {
    const start = yield* file.skipBlanks(0, '%#');
    const { text, next } = file.line(start);
    const sizes = /^\d+(\s+\d+){0,2}$/.test(text.trim()) ? text.trim().split(/\s+/).map(Number) : [];
    const width = file
      .line(yield* file.skipBlanks(next, '%#'))
      .text.trim()
      .split(/[\s,;]+/).length;
    if (sizes.length > 0 && width > 1 && width !== sizes.length && (format === 'triplets' || width !== 3)) {
      // "rows cols entries", "n" or "n n" above lines of another length. Two that differ may as well be n and a count.
      skipRows = yield* file.lineAt(start);
      if (sizes.length !== 2 || sizes[0] === sizes[1]) stated.size = [sizes[0], sizes[1] ?? sizes[0]];
      else
        throw yield* file.errorAt(
          start,
          `these could be the two sizes, or one and a count. Set skipRows to ${skipRows}`,
        );
      stated.count = sizes[2];
    }
  }
  const columns = options.columns ?? (options.skipColumns === undefined ? columnsByHeading(head, format) : undefined);
  const table = yield* parseTable(source, { ...options, skipRows, columns }, 'list');
  return yield* listToSparse(source, table, format, options, stated);
}

/** The usual headings of the row, the column and the value. */
const HEADINGS = [
  /^(i|rows?|from(NodeId)?|source|src)$/i,
  /^(j|col(umn)?s?|to(NodeId)?|target|dst)$/i,
  /^(v|x|val(ue)?s?|data|w|weights?)$/i,
];

/** What graph programs export beside an edge's ends and weight. */
const NOT_WEIGHT = /^(id|key|type|kind|label|date|time(set|stamp)?)$/i;

/** The positions of those three, or of the first two, where a header puts them elsewhere or among others. */
function columnsByHeading(head: string, format: ListFormat): number[] | undefined {
  const lines = head.split(/[\r\n]+/);
  const header = lines[lines.findIndex((line) => /^\W*\d/.test(line) && !/^[#%]/.test(line)) - 1] ?? '';
  const names = header
    .replace(/^[#%]|"/g, '')
    .trim()
    .split(/\s*[\s,;|]\s*/);
  const positions = HEADINGS.map((heading) => names.findIndex((name) => heading.test(name)));
  if (positions[2] < 0) positions.pop();
  const others = names.filter((_, p) => !positions.includes(p));
  const known = others.every((name) => format === 'edges' && NOT_WEIGHT.test(name));
  const plain = others.length === 0 && positions.every((position, p) => position === p);
  return known && !plain && !positions.includes(-1) ? positions : undefined;
}

const rewritten = ({ name }: Source, text: string): Source => new Source(name, Buffer.from(text, 'latin1'));

function extremes(data: Float64Array): [least: number, most: number] {
  let [least, most] = [Number.POSITIVE_INFINITY, 0];
  for (const x of data) {
    if (x < least) least = x;
    if (x > most) most = x;
  }
  return [least, most];
}

export function* listToSparse(
  source: Source,
  table: Matrix,
  format: ListFormat,
  options: ListOptions,
  stated: Stated = {},
): Task<SparseMatrix> {
  const { name } = source;
  const edges = format === 'edges';
  // A graph's fourth column is a time, and a matrix's an imaginary part.
  const [least, most] = [edges || stated.count !== undefined ? 2 : 3, table.dtype === 'float64' ? 4 : 3];
  if (table.cols < least || table.cols > most) {
    const expected = edges ? 'from, to and perhaps a weight' : 'i, j, a value and perhaps its imaginary part';
    const abaqus = table.cols === 5 && !edges ? ', or have Abaqus write FORMAT=COORDINATE' : '';
    const advice =
      table.cols > most ? `. Set columns to choose them${abaqus}` : edges ? '' : ". For pairs, set format to 'edges'";
    throw source.error(`a line must hold ${expected}; found ${table.cols} numbers${advice}`);
  }
  const sized = !edges && options.skipRows === undefined && !stated.size && beginsWithSizes(table);
  const width = widthOf(table.dtype);
  const column = (j: number): Float64Array => columnOf(table, j).subarray(Number(sized));
  const count = table.rows - Number(sized);
  if ((stated.count ?? count) !== count)
    throw source.error(`the file declares ${stated.count} entries; found ${count}`);
  const lists = [0, 1].map((j) =>
    width === 1
      ? column(j)
      : allocate(Float64Array, count, name).map((_, p) => (column(j)[2 * p + 1] === 0 ? column(j)[2 * p] : Number.NaN)),
  );
  const ranges = lists.map(extremes);
  const base = options.base ?? stated.base ?? (ranges.some(([first]) => first === 0) ? 0 : 1);
  const symmetric = options.symmetric ?? stated.symmetric;
  const reached = ranges.map(([, last]) => Math.max(0, Math.floor(last) + 1 - base));
  const order = Math.max(...reached, stated.nodes ?? 0);
  const square = symmetric || (edges && !stated.rectangular);
  const [rows, cols] = sized
    ? [table.data[0], table.data[table.rows]]
    : (stated.size ?? (square ? [order, order] : reached));
  const twoParts = !edges && table.cols === 4;
  const shape: Shape = { rows, cols, dtype: twoParts ? 'complex128' : table.dtype, symmetry: 'U' };
  ensureSparseFits(name, shape, count);

  const indices = (j: number, size: number): Task<Int32Array> =>
    readIndices(
      {
        name: `column ${j + 1}`,
        data: lists[j],
        error: (problem, p = 0) => source.errorAt(0, `entry ${p + 1}: ${problem}`),
      },
      size,
      base,
    );
  const values =
    table.cols === 2
      ? allocate(Float64Array, count * width, name).map((_, p) => Number(p % width === 0))
      : twoParts
        ? yield* interleave(name, count, column(2), column(3))
        : column(2);
  const matrix = yield* assembleSparse(name, shape, { i: yield* indices(0, rows), j: yield* indices(1, cols), values });
  return symmetric ? yield* mirrored(source, matrix, base) : matrix;
}

export function* mirrored(source: Source, matrix: SparseMatrix, base = 1): Task<SparseMatrix> {
  const { rows, cols } = matrix;
  if (rows !== cols) throw source.error(`a symmetric matrix must be square; found ${rows}×${cols}`);
  return SparseMatrix.wrap(yield* mirrorTask(source.name, matrix, base));
}
