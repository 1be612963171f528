// Refuses tables that can be read, but show a sign that not all of their numbers are entries of the matrix.
import { columnOf } from '../matrix/columns.js';
import type { Matrix } from '../matrix/dense.js';
import { range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { identifierProblem, isIdentifier } from './columns.js';
import { exactText } from './serialize.js';
import type { Source } from './source.js';
import { isNumbered, isYear, type Row, type Table } from './table-layout.js';
import type { Sheet } from './xlsx.js';

/** The spelling of a table's numbers is judged by this many bytes. */
const SPELLING_SAMPLE = 2 ** 18;

/**
 * Whether the text is, byte for byte, what some release of `writeMatrix` gives for a real matrix. Other programs end
 * their lines with CR LF, or write 2.0 or 1e-05, or round to a fixed count of digits.
 */
function couldBeWritten({ bytes }: Source, { layout, cols, body }: Table, rows: number): boolean {
  if (body[0].start > 0 || bytes.at(-1) !== 10 || !',\t '.includes(layout.delimiter)) return false;
  const cells = bytes.toString('latin1', 0, SPELLING_SAMPLE).replaceAll('\n', layout.delimiter).split(layout.delimiter);
  // Every release has written 0.0 at the start of a row above a square.
  if (cells[0] === '0' && rows === cols + 1) return false;
  return cells.slice(0, -1).every((cell) => exactText(Number(cell.replace('Inf', 'Infinity'))) === cell);
}

/** A first row that heads the columns with numbers. */
export function* ensureNoNumericHeader(source: Source, table: Table, matrix: Matrix, sheet?: Sheet): Task<void> {
  const { header, body } = table;
  const [top] = body;
  if (header?.width === top.width || matrix.rows < 2) return;
  const line = yield* source.lineAt(top.start);
  const marked = sheet ? sheet.boldRow === line : isQuotedAlone(source, table);
  if (!marked) {
    if (!numbersTheColumns(table, matrix.rows, sheet) && !measuresTheColumns(table, matrix, sheet)) return;
    if (!sheet && couldBeWritten(source, table, matrix.rows) && !isDefaultFrame(table, matrix)) return;
  }
  const advice = `Set skipRows: ${line} to drop it, or skipRows: ${line - 1} to keep it`;
  throw yield* source.errorAt(top.start, `this row could be entries, or the numbers of the columns. ${advice}`);
}

/** The CSV of pandas for an array of floats, without its index. It is too common to be taken for `writeMatrix`'s. */
function isDefaultFrame({ layout, body: [top] }: Table, { rows, cols, data }: Matrix): boolean {
  const counts = layout.delimiter === ',' && top.consecutive && top.firstInteger === 0 && cols > 2;
  return counts && data.every((x, p) => p % rows === 0 || (Number.isFinite(x) && !Number.isInteger(x)));
}

/** R quotes its headings, and no numbers. */
function isQuotedAlone(source: Source, { body: [top, ...below] }: Table): boolean {
  const [first, ...others] = [top, ...below].map(({ start }) => source.line(start).text);
  return /^("\d[\d.]*"[,;\t ]?)+$/.test(first) && others.every((line) => /^[^"]+$/.test(line));
}

/** A first column that only counts, or a column of keys. */
export function* ensureNoRowNumbers(source: Source, table: Table, rows: number): Task<void> {
  const { layout, cols, settled, names, header, body } = table;
  const [top] = body;
  if (cols === 1) return;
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
  const quoted = body.every(({ quotedFirst }) => quotedFirst);
  if (!settled && (quoted || ((header || top.words > 0) && misfit)) && rows > 1 && isNumbered(body)) {
    const advice = `Set skipColumns to ${labels + 1} to drop it, or to ${labels} to keep it`;
    throw yield* source.errorAt(
      top.start,
      `this column could be entries, or the numbers of the rows. ${advice}`,
      labels,
    );
  }
}

/** Whether the first row is 0, 1, 2, … or a run of years, and the shape or the spelling of the others sets it apart. */
function numbersTheColumns(table: Table, rows: number, sheet?: Sheet): boolean {
  const { layout, cols, body } = table;
  const { consecutive, firstInteger, numbers, words } = body[0];
  if (!consecutive || numbers < 2 || body.length === 1) return false;
  if (rows === cols + 1 && (firstInteger === 0 || (words > 0 && firstInteger === 1))) return true;
  if (firstInteger !== 0 && !(isYear(firstInteger) && numbers > 2)) return false;
  const { floats, padded } = spellingBelow(body);
  if (layout.delimiter !== ' ' && body.length > 2 && padded) return true;
  return rows !== cols && rows > 2 && (sheet !== undefined || (layout.delimiter !== ' ' && floats));
}

/** Whether the first row is rising integers above floats, as wavelengths or depths are, in a table that is not square. */
function measuresTheColumns({ layout, body }: Table, { rows, cols, dtype, data }: Matrix, sheet?: Sheet): boolean {
  if (rows === cols || Math.min(rows, cols) < 3 || dtype !== 'float64' || /[zns]/.test(body[0].kinds)) return false;
  const steps = range(cols - 1).map((j) => data[(j + 1) * rows] - data[j * rows]);
  if (!steps.every((step) => step > 0)) return false;
  const { floats, padded } = spellingBelow(body);
  if (floats && padded && layout.delimiter !== ' ') return true;
  // A few small integers are evenly spaced by chance.
  const scale = steps.every((step) => step === steps[0]) && (cols > 4 || data[0] >= 100);
  return scale && (sheet ? body.slice(1).every(({ kinds }) => kinds.includes('n')) : floats);
}

/**
 * Of the columns that begin with an integer: whether all go on as `floats`, and whether some such column is `padded`,
 * with 2.0 where people write 2.
 */
function spellingBelow([top, ...below]: Row[]): { floats: boolean; padded: boolean } {
  const columns = [...top.kinds].flatMap((kind, j) => (kind === 'i' ? [j] : []));
  const floats = columns.filter((j) => below.every(({ kinds }) => kinds[j] !== 'i'));
  return {
    floats: floats.length === columns.length,
    padded: floats.some((j) => below.some(({ kinds }) => kinds[j] === 'z')),
  };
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
export function* ensureNoSizeLine(source: Source, table: Table, matrix: Matrix): Task<void> {
  const { layout, body } = table;
  const [top, ...below] = body;
  if (top.kinds !== 'iii' || layout.delimiter !== ' ' || !beginsWithSizes(matrix)) return;
  // A small table of integers can fit by chance.
  const commented = source.charAt(yield* source.skipBlanks(0)) === '%';
  const signs = commented || /\.(mtx|mm)(\.gz)?\)?$/i.test(source.name) || below.some(({ kinds }) => kinds === 'iiz');
  if (!signs && (matrix.rows <= 4 || matrix.get(0, 0) !== matrix.get(0, 1))) return;
  if (/\.txt(\.gz)?\)?$/i.test(source.name) && couldBeWritten(source, table, matrix.rows)) return;
  const line = yield* source.lineAt(top.start);
  const advice = `Restore it, or set format to 'triplets', with symmetric if one triangle is stored. For a table, set skipRows: ${line - 1}`;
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
