// Works out from the first rows of delimited text which delimiter it has, and where its numbers begin. It skips only
// what cannot be a row of the matrix with a slip in it; the rest is left for the scanner to refuse.
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { type Columns, findColumns, isIdentifier } from './columns.js';
import type { Source } from './source.js';

/** In order of preference, where two explain the text equally well. */
export const DELIMITERS = ['\t', ';', ',', '|', ' '] as const;

/** How to read delimited text. Each is worked out from the text when it is left out. */
export interface TableOptions {
  /** What separates cells. A space stands for any run of blanks. */
  delimiter?: (typeof DELIMITERS)[number];
  /** The decimal mark. The other one may then separate thousands. */
  decimal?: '.' | ',';
  /** The lines before the first row of numbers. */
  skipRows?: number;
  /** The cells of each row before its first number. */
  skipColumns?: number;
  /** The columns to read, in this order: by their headings, or by their positions in the file, from 0. */
  columns?: Columns;
}

/** See TableLayout in native/io/table.h. */
export interface Layout {
  start: number;
  delimiter: string;
  delimiterGiven: boolean;
  decimal: string;
  labels: number;
  places: Int32Array;
}

const [LABEL, IGNORED] = [-1, -2];

/** See RowSummary in native/io/table.h. */
export interface Row {
  start: number;
  kinds: string;
  cells: number;
  indent: number;
  lead: number;
  width: number;
  numbers: number;
  words: number;
  junk: number;
  lateWords: number;
  firstInteger: number;
  consecutive: boolean;
  quotedFirst: boolean;
}

export interface Table {
  layout: Layout;
  cols: number;
  /** Whether the columns are settled, by an empty corner or an option. */
  settled: boolean;
  /** The header's cells, where there is one for each column. */
  names: string[];
  /** The line above the numbers, if one was skipped. */
  header?: Row;
  /** The first rows of numbers: at least one. */
  body: Row[];
}

const sampleRows = kernel<[Uint8Array, Layout], Row[]>('io.sampleRows');

const readHeadings = kernel<[Uint8Array, Layout], string[]>('io.readHeadings');

export function* findTable(source: Source, options: TableOptions): Task<Table> {
  const { skipRows, skipColumns, columns } = options;
  const { layout, rows, typical } = yield* bestSample(source, options);
  const first = skipRows === undefined ? countHeadings(source, rows, typical) : 0;
  const [header, body] = [rows[first - 1] as Row | undefined, rows.slice(first)];
  if (body.length === 0) {
    const problem = rows.length === 0 ? 'there is no data' : 'there are no numbers here, in any known format';
    throw yield* source.errorAt(rows[0]?.start ?? 0, problem);
  }
  const [top] = body;
  // With skipRows, the header is the last line that was skipped.
  const headerAt = header?.start ?? (skipRows && columns ? yield* source.skipLines(0, skipRows - 1) : undefined);
  const headings = headerAt === undefined ? [] : yield* readHeadings(source.bytes, { ...layout, start: headerAt });
  const found =
    skipColumns === undefined ? findLabels(source, header, body, typical) : { labels: skipColumns, certain: true };
  const { labels, certain } = found;
  // A column that has a heading is not dropped for being empty.
  const width = header && header.width <= top.cells ? Math.max(header.width, top.width) : top.width;
  const cornerless = labels > 0 && headings.length === width - 1;
  const names = cornerless
    ? ['', ...headings]
    : headings.length >= width || isIdentifier(headings.join(' '))
      ? headings
      : [];

  const places = allocate(Int32Array, Math.max(width, Math.min(labels, top.cells) + 1), source.name);
  let cols = 0;
  if (columns) {
    places.fill(IGNORED);
    for (const position of findColumns(source, columns, width, names)) places[position] = cols++;
  } else {
    const isLabel = (j: number): boolean =>
      (header !== undefined || body.length > 1) &&
      body.some(({ kinds }) => kinds[j] === 'w') &&
      !body.some(({ kinds }) => /[izsn]/.test(kinds.charAt(j)));
    for (let j = 0; j < places.length; j++) {
      if (j < Math.min(labels, places.length - 1)) places[j] = certain ? IGNORED : LABEL;
      else places[j] = cols > 0 && !/[izsn]/.test(top.kinds.charAt(j)) && isLabel(j) ? LABEL : cols++;
    }
  }
  // One row without a signed imaginary number shows how many entries each row has.
  const counted =
    layout.delimiter === ' ' &&
    body.some(({ kinds }) => kinds.includes('s')) &&
    body.some(({ kinds }) => !/.s/.test(kinds));
  const delimiterGiven = layout.delimiterGiven || counted;
  return {
    layout: { ...layout, start: top.start, delimiterGiven, labels, places },
    cols,
    settled: certain || columns !== undefined,
    names,
    header,
    body,
  };
}

interface Sample {
  layout: Layout;
  rows: Row[];
  /** The largest set of rows of numbers that are alike. */
  typical: Row[];
}

function* bestSample(source: Source, { delimiter, decimal, skipRows, skipColumns }: TableOptions): Task<Sample> {
  const start = yield* source.skipLines(0, skipRows ?? 0);
  const stated = delimiter ?? /^"?sep=([\t;,| ])/i.exec(source.line(0).text)?.[1];
  const samples: Sample[] = [];
  for (const candidate of stated ? [stated] : DELIMITERS) {
    const layout = {
      start,
      delimiter: candidate,
      delimiterGiven: stated !== undefined,
      decimal: decimal ?? '',
      labels: skipColumns ?? 0,
      places: new Int32Array(0),
    };
    const rows = withoutRule(source, yield* sampleRows(source.bytes, layout));
    const splits = (row: Row): boolean => candidate === ' ' || stated !== undefined || row.cells > 1;
    // Words after a number are labels if the last row has them, and else the rest of a title.
    const last = rows[rows.length - 1];
    const labelled = (row: Row): boolean =>
      rows.length > 1 && row.numbers > 0 && row.junk === 0 && hasSameWords(row, last);
    samples.push({
      layout,
      rows,
      typical: largestAlike(rows.filter((row) => (isData(row) || labelled(row)) && splits(row))),
    });
  }
  // A comma that is said to be the decimal mark is the last choice for a delimiter.
  if (decimal === ',') samples.sort((a, b) => Number(a.layout.delimiter === ',') - Number(b.layout.delimiter === ','));
  const numbers = ({ rows }: Sample): number => rows.reduce((sum, row) => sum + row.numbers, 0);
  const score = samples.some(({ typical }) => typical.length > 0) ? ({ typical }: Sample) => typical.length : numbers;
  return samples.reduce((best, sample) => (score(sample) > score(best) ? sample : best));
}

/** Drops the line that Markdown, or MATLAB's display of a table, draws under the headings. */
function withoutRule(source: Source, rows: Row[]): Row[] {
  const isRule = ({ start }: Row): boolean => /^(?=.*\|)(?=.*---)[-|: ]+$|^ *___[_ ]*$/.test(source.line(start).text);
  const rule = rows.findIndex((row) => row.numbers === 0 && isRule(row));
  const underHeadings = rule > 0 && rows.slice(0, rule).every(({ words, numbers }) => words > 0 && numbers === 0);
  return underHeadings ? rows.toSpliced(rule, 1) : rows;
}

function isData(row: Row): boolean {
  return row.numbers > 0 && row.junk + row.lateWords === 0;
}

function hasSameWords(a: Row, b: Row): boolean {
  return a.kinds.includes('w') && a.kinds.replace(/[izsn]/g, 'n') === b.kinds.replace(/[izsn]/g, 'n');
}

/** Of two sets as large, the later: what differs at the top of a file is more often a title. */
function largestAlike(rows: Row[]): Row[] {
  const alike = (row: Row): Row[] => rows.filter(({ cells, words }) => cells === row.cells && words === row.words);
  return rows.map(alike).reduce((best, set) => (set.length >= best.length ? set : best), []);
}

/** Whether the first number of each row counts the rows, from 0 or from 1. */
export function isNumbered(rows: Row[]): boolean {
  return [0, 1].some((base) => rows.every((row, i) => row.firstInteger === base + i));
}

export const isYear = (x: number): boolean => x >= 1800 && x <= 2200;

/** pandas and R print a frame with blanks above its labels, and each heading flush with the right of its column. */
function isIndentedHeader(source: Source, header: Row, body: Row[]): boolean {
  const [heading, ...lines] = [header, ...body.slice(0, 2)].map(({ start }) => source.decodedLine(start).trimEnd());
  const isRow = (line: string, i: number): boolean =>
    line.length === heading.length &&
    line[0] !== ' ' &&
    body[i].width === header.width + 1 &&
    /[iw]/.test(body[i].kinds[0]);
  return heading.startsWith('  ') && lines.every(isRow);
}

/** The count of titles and headers. */
function countHeadings(source: Source, rows: Row[], typical: Row[]): number {
  const model = typical.at(-1);
  const isHeading = (row: Row): boolean => {
    const label = model?.words ?? 0;
    if (row.numbers === 0) return row.junk === 0 || row.words - label >= row.junk;
    const couldBeData =
      !model ||
      row.width === model.width ||
      (label > 0 && (isData(row) || (model.lateWords > 0 && row.lead === model.lead)));
    return !couldBeData && row.words >= row.numbers;
  };
  const count = rows.findIndex((row) => !isHeading(row));
  if (count < 0) return rows.length;

  // Numbers that head the columns show themselves by an empty corner above the labels, as pandas writes them.
  const [top, ...below] = rows.slice(count);
  if (below.length === 0 || top.words > 0 || rows[count - 1]?.width === top.width) return count;
  const overWords = below.every(({ words, lead }) => words > 0 && lead === top.lead);
  // Above other integers, it would more likely be a row whose first entry is missing.
  const overIntegers = top.lead === below[0].lead + 1 && below.every(({ firstInteger }) => firstInteger >= 0);
  const counts = top.consecutive && top.numbers > 1 && (top.firstInteger === 0 || isYear(top.firstInteger));
  const sameNumbers = top.consecutive && isNumbered(below) && top.firstInteger === below[0].firstInteger;
  const defaultIndex = below.length > 2 && below[0].firstInteger === 0 && isNumbered(below);
  const printed = /^i+$/.test(top.kinds) && isIndentedHeader(source, top, below);
  return overWords || printed || (overIntegers && (counts || sameNumbers || defaultIndex)) ? count + 1 : count;
}

/** The cells before the numbers. Where they are `certain`, they may be numbers themselves. */
function findLabels(
  source: Source,
  header: Row | undefined,
  body: Row[],
  typical: Row[],
): { labels: number; certain: boolean } {
  const [top] = body;
  const labels = Math.min(top.lead, ...typical.map(({ lead }) => lead));
  if (!header || top.words > top.lateWords) return { labels, certain: false };
  const numbered = isNumbered(body);
  const emptyCorner =
    header.indent === labels + 1 && header.width === top.width && (header.words > 1 || header.numbers > 1 || numbered);
  const noCorner = header.width === top.width - 1 && body.every(({ quotedFirst }) => quotedFirst); // as R writes it
  if (emptyCorner || noCorner || isIndentedHeader(source, header, body)) return { labels: labels + 1, certain: true };
  return { labels: header.width === top.width ? Math.min(labels, header.indent) : labels, certain: false };
}
