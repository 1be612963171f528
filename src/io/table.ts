// Reads CSV, TSV and columns of numbers with blanks between them.
import { Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import { describe } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';
import { ensureDenseFits } from './assemble.js';
import { ELLIPSIS, SHORTENED } from './pasted.js';
import type { Fault, Source } from './source.js';
import { ensureNoLostValue, ensureNoNumericHeader, ensureNoRowNumbers, ensureNoSizeLine } from './table-doubts.js';
import { findTable, type Layout, type Table, type TableOptions } from './table-layout.js';
import type { Sheet } from './xlsx.js';

type Kind = 'number' | 'empty' | 'short' | 'long' | 'label' | 'total' | 'split' | 'zeros';

/** See native/io/table.h. */
interface TableScan {
  fault?: Fault<Kind>;
  rows: number;
  complex: boolean;
  decimal: string;
  marked?: Fault<'marked'>;
  settled: boolean;
}

const countRows = kernel<[Uint8Array, Layout], number>('io.countRows');
const scanTable = kernel<[Uint8Array, Layout, rows: number, out: Float64Array], TableScan>('io.scanTable');

/** A `list` has indices in its first columns. A sheet has styles to tell its headings by, and no spelling. */
export function* parseTable(source: Source, options: TableOptions, kind?: 'list' | Sheet): Task<Matrix> {
  const table = yield* findTable(source, options);
  const { layout, cols } = table;
  const blank = (rows: number, dtype: DType): Matrix => {
    const shape = { rows, cols, dtype };
    ensureDenseFits(source.name, shape);
    return new Matrix(shape);
  };
  // Most tables are real, with a line for each row, and are read in one pass. One with more cells than bytes is ragged.
  const lines = yield* countRows(source.bytes, layout);
  const guess = blank(lines * cols <= source.bytes.length ? lines : 0, 'float64');
  const scan = yield* scanTable(source.bytes, layout, guess.rows, guess.data);
  const { fault } = scan;
  if (fault) throw yield* source.errorAt(fault.start, explain(source, fault, table, scan.rows), fault.column);
  if (options.decimal === undefined) yield* ensurePlainDecimals(source, table, scan);
  yield* ensureNoSpacedThousands(source, layout);
  if (options.skipRows === undefined) yield* ensureNoLostValue(source, table);

  const complete = scan.rows === guess.rows && !scan.complex;
  const matrix = complete ? guess : blank(scan.rows, scan.complex ? 'complex128' : 'float64');
  if (!complete) yield* scanTable(source.bytes, layout, matrix.rows, matrix.data);
  if (kind === 'list') return matrix;
  if (options.skipRows === undefined) yield* ensureNoNumericHeader(source, table, matrix, kind);
  if (options.skipColumns === undefined && !options.columns) yield* ensureNoRowNumbers(source, table, matrix.rows);
  if (kind === undefined && options.skipRows === undefined) yield* ensureNoSizeLine(source, table, matrix);
  return matrix;
}

/** `row` counts from 1. */
function explain(source: Source, fault: Fault<Kind>, { cols, layout, header, body }: Table, row: number): string {
  const { labels, places } = layout;
  const found = source.quote(fault);
  const line = source.decodedLine(body[row - 1]?.start ?? fault.start);
  if (ELLIPSIS.test(line) || /^"(\.\.|\[\d+)"$/.test(found)) return SHORTENED;
  // To skip a line that scales the others, or a row with a spreadsheet's error, would give a different matrix.
  const top = source.decodedLine(body[0].start);
  if (/\d\s*\*\s*$/.test(top))
    return `${describe(top.trim())} is a scale factor that is not read. Multiply the entries by it`;
  if (/^[^"]*(=.*[[({]|\bc\(|\(\[)/.test(top))
    return 'this is code, and nothing is evaluated. Run it, and save or print the matrix';
  if ([top, header ? source.decodedLine(header.start) : ''].some((text) => / \\$/.test(text)))
    return 'the printout is wrapped into blocks of columns. Print it with to_string(), or save it to a file';
  if (/^"(#|Err:)./.test(found))
    return `${found} is not a number, but what a spreadsheet shows for an error or a narrow column`;
  const sizes = row === 2 && /^\s*\d+(\s+\d+){1,2}\s*$/.test(top) && fault.kind !== 'number';
  const advice = /^"[-+−]?[\d.,]*\d[.,]\d+(e.?\d+)?"$/i.test(found)
    ? '. If the file has decimal commas or separates thousands, set decimal'
    : row === 1 && !/^"(N\/?A|null|None|missing|\P{L}*\p{Nd}\P{L}*)"$/iu.test(found)
      ? '. If this is a heading or a label, set skipRows, skipColumns or columns'
      : '';
  const corner = '. If this row and this column are labels, set both skipRows and skipColumns';
  const hint = sizes
    ? ". If that gives the sizes, restore the %%MatrixMarket banner, set format to 'triplets', or for whole rows set skipRows"
    : '. If that is a heading, set skipRows, and skipColumns too if the rows are numbered';
  const ragged = `the first row of numbers has ${cols}${row === 2 ? hint : ''}`;
  const problems: Record<Kind, string> = {
    number: `${found} is not a number${advice}`,
    empty: `the cell is empty. Write 0 for a zero${row === 1 && fault.column === 0 ? corner : ''}`,
    short: `the row ends after ${places.subarray(0, fault.column).filter((place) => place >= 0).length} numbers, and ${ragged}`,
    long: `${found} is one cell too many: ${ragged}`,
    label: `${found} is a number, but the first row has a label or an empty cell here. If these are labels, set ${fault.column < labels ? 'skipColumns' : 'columns'}`,
    total: `${found} looks like a summary of the other rows. Remove it, or set skipColumns to ${labels} to keep it`,
    split: `${found} could be an entry, or the imaginary part of the one before. Close the gap, or set delimiter to ' '`,
    zeros: `${found} could be an entry, or more digits of the one before. Set delimiter to ',' or set decimal and delimiter`,
  };
  return problems[fault.kind];
}

/** Refuses numbers whose decimal mark could as well be something else. */
function* ensurePlainDecimals(
  source: Source,
  { layout, cols }: Table,
  { marked, decimal, settled }: TableScan,
): Task<void> {
  if (!marked) return;
  const refuse = (problem: string): Task<Error> =>
    source.errorAt(marked.start, `${source.quote(marked)} is ambiguous: ${problem}`, marked.column);
  // Semicolons go with decimal commas, and every other delimiter with decimal points.
  if (!settled && decimal !== (layout.delimiter === ';' ? ',' : '.')) {
    throw yield* refuse(`the '${decimal}' could be a decimal mark or separate thousands. Set decimal to '.' or ','`);
  }
  if (decimal === ',' && cols === 1 && layout.labels === 0 && layout.delimiter !== ',' && !layout.delimiterGiven) {
    throw yield* refuse("the comma could be a decimal mark or separate cells. Set decimal or delimiter to ','");
  }
}

/** Refuses 1 000 where blanks were taken for the delimiter. In a later row only, it would make that one too long. */
function* ensureNoSpacedThousands(source: Source, { start, delimiter, delimiterGiven }: Layout): Task<void> {
  if (delimiter !== ' ' || delimiterGiven) return;
  const line = source.decodedLine(start);
  const grouped = /\S\t+\S/.test(line) ? /\b\d{1,3}[^\S\t]\d{3}\b/ : /\b\d{1,3}([^\S\t ]\d| 0)\d\d\b/;
  const found = grouped.exec(line);
  if (!found) return;
  throw yield* source.errorAt(
    start,
    `"${found[0]}" could be two entries, or one. Close the gap, or set delimiter to ' '`,
  );
}
