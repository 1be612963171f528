// Refuses tables that can be read, but show a sign that not all of their numbers are entries of the matrix.
import { columnOf } from '../matrix/columns.js';
import type { Matrix } from '../matrix/dense.js';
import type { Task } from '../runtime/task.js';
import { identifierProblem, isIdentifier } from './columns.js';
import type { Source } from './source.js';
import { isNumbered, isYear, type Row, type Table, type TableOptions } from './table-layout.js';

/** A first row or column that only counts. `sheet` says that the table is from a spreadsheet. */
export function* ensureNoNumberedEdge(
  source: Source,
  table: Table,
  rows: number,
  options: TableOptions,
  sheet: boolean,
): Task<void> {
  const { layout, cols, settled, names, header, body } = table;
  const [top] = body;
  if (options.skipRows === undefined && header?.width !== top.width && numbersTheColumns(table, rows, sheet)) {
    const line = yield* source.lineAt(top.start);
    const advice = `Set skipRows to ${line} to drop it, or to ${line - 1} to keep it`;
    throw yield* source.errorAt(top.start, `this row could be entries, or the numbers of the columns. ${advice}`);
  }
  if (options.skipColumns !== undefined || options.columns || cols === 1) return;
  const { labels, places } = layout;
  const identifier = names.findIndex(
    (name, j) =>
      places[j] >= 0 &&
      (isIdentifier(name) || j < (header?.indent ?? 0)) &&
      body.every(({ kinds }) => kinds[j] === 'i'),
  );
  if (identifier >= 0) {
    throw yield* source.errorAt(
      top.start,
      identifierProblem(names[identifier], identifier, identifier === labels),
      identifier,
    );
  }
  // R leaves the corner out of its header. Two words are more often a title.
  const cornerless =
    header?.width === top.width - 1 &&
    header.words === header.width &&
    (header.words > 2 || layout.delimiter !== ' ') &&
    header.words > 1;
  const misfit = cols === rows + 1 || (cornerless && cols !== rows);
  if (!settled && (header || top.words > 0) && misfit && rows > 1 && isNumbered(body)) {
    const advice = `Set skipColumns to ${labels + 1} to drop it, or to ${labels} to keep it`;
    throw yield* source.errorAt(
      top.start,
      `this column could be entries, or the numbers of the rows. ${advice}`,
      labels,
    );
  }
}

/** Whether the first row is 0, 1, 2, … or a run of years, and the shape or the spelling of the others sets it apart. */
function numbersTheColumns({ layout, cols, body: [top, ...below] }: Table, rows: number, sheet: boolean): boolean {
  const { consecutive, firstInteger, numbers, words } = top;
  if (!consecutive || numbers < 2 || below.length === 0) return false;
  if (rows === cols + 1 && (firstInteger === 0 || (words > 0 && firstInteger === 1))) return true;
  if (firstInteger !== 0 && !(isYear(firstInteger) && numbers > 2)) return false;
  // pandas writes 2.0 in a column of floats. People and writeMatrix write 2, in the first row or any other.
  const floats = (j: number): boolean => below.every(({ kinds }) => kinds[j] !== 'i');
  const columns = [...top.kinds].flatMap((kind, j) => (kind === 'i' ? [j] : []));
  const padded = (row: Row): boolean => columns.some((j) => row.kinds[j] === 'z' && floats(j));
  if (layout.delimiter !== ' ' && below.length > 1 && below.some(padded)) return true;
  return rows !== cols && rows > 2 && (sheet || (layout.delimiter !== ' ' && columns.every(floats)));
}

/** Whether a table's first row gives the sizes and the count of the rows below it, as in Matrix Market. */
export function beginsWithSizes(table: Matrix): boolean {
  if (table.cols !== 3 || table.dtype !== 'float64' || table.rows < 2) return false;
  const [i, j, values] = [0, 1, 2].map((column) => columnOf(table, column));
  const within = (indices: Float64Array): boolean =>
    indices.every((x) => Number.isInteger(x) && x >= 0 && x <= indices[0]);
  return values[0] === table.rows - 1 && i[0] > 0 && j[0] > 0 && within(i) && within(j);
}

/** Matrix Market without its banner, which took with it whether the matrix is symmetric. */
export function* ensureNoSizeLine(source: Source, { layout, body }: Table, matrix: Matrix): Task<void> {
  const [top, ...below] = body;
  if (top.kinds !== 'iii' || layout.delimiter !== ' ' || !beginsWithSizes(matrix)) return;
  // A small table of integers can fit by chance.
  const commented = source.charAt(yield* source.skipBlanks(0)) === '%';
  const signs = commented || /\.(mtx|mm)(\.gz)?\)?$/i.test(source.name) || below.some(({ kinds }) => kinds === 'iiz');
  if (!signs && (matrix.rows <= 4 || matrix.get(0, 0) !== matrix.get(0, 1))) return;
  const line = yield* source.lineAt(top.start);
  const advice = `Restore it, or set format to 'triplets', with symmetric if one triangle is stored. For a table, set skipRows to ${line - 1}`;
  throw yield* source.errorAt(top.start, `this looks like Matrix Market without its %%MatrixMarket banner. ${advice}`);
}

/** In a table of one column, a first value that is missing or did not fit looks like an empty row or a comment. */
export function* ensureNoLostValue(source: Source, { layout, header }: Table): Task<void> {
  if (layout.places.length > 1) return;
  const from = header ? source.line(header.start).next : 0;
  const between = source.bytes.toString('latin1', from, Math.min(layout.start, from + 4096));
  const lost = /^\s*((""|#{3,})\s+)+$/.exec(between.slice(0, 200));
  if (!lost) return;
  const problem =
    lost[2] === '""'
      ? 'the cell is empty. Write 0 for a zero'
      : 'this could be a number that did not fit its column. If not, set skipRows';
  throw yield* source.errorAt(yield* source.skipBlanks(from), problem);
}
