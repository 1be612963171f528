// Reads the JSON of a pandas DataFrame or Series in each of its orientations, and objects whose fields are matrices.
import { columnOf, columnsOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import { describe } from '../runtime/errors.js';
import { range } from '../runtime/lists.js';
import { isRecord } from '../runtime/options.js';
import { pause, type Task } from '../runtime/task.js';
import { ensureDenseFits } from './assemble.js';
import { findColumns, identifierProblem, isIdentifier } from './columns.js';
import { parseJson } from './json.js';
import { Source } from './source.js';
import type { TableOptions } from './table-layout.js';
import type { Stored, Variable } from './variables.js';

export interface FrameOptions extends TableOptions {
  /** In JSON that is an object of objects: whether the outer keys name the columns, as by pandas's default, or the rows. */
  orient?: 'columns' | 'index';
}

interface Frame {
  names: string[];
  rows: number;
  cell(i: number, j: number): unknown;
}

/** Put before every key, since an object would otherwise sort the keys that are integers. */
const MARK = '_';

/** A whole number that is written as a float. */
const PADDED = /\d\.0\s*[,\]}]/;
/** The types of a frame's cells are judged by this many bytes. */
const TYPE_SAMPLE = 2 ** 16;

const fieldsOf = (object: Record<string, unknown>): Map<string, unknown> =>
  new Map(Object.entries(object).map(([key, value]) => [key.slice(MARK.length), value]));

export function isFrame(head: string): boolean {
  if (/^\[\s*\{/.test(head)) return !/^\[\s*\{\s*"(re|im|mathjs)"/.test(head);
  const own = /^\{\s*"(dtype|rows|cols|n|kl|ku|ld|data|indptr|indices|i|j|values)"\s*:\s*[^\s{]/.test(head);
  return /^\{\s*"/.test(head) && (!own || /"(columns|index|schema)"\s*:|\}\s*\{/.test(head));
}

function parse(source: Source): unknown {
  // Python writes NaN and Infinity bare.
  const text = Buffer.from(source.shortText(), 'latin1')
    .toString()
    .replace(/"([^"\\]*(?:\\.[^"\\]*){0,1000})("\s*:|"|)|-?Infinity|NaN/gs, (token, inside, end) =>
      end === undefined ? `"${token}"` : end.endsWith(':') ? `"${MARK}${inside}":` : token,
    );
  const lines = /^\s*\{.*\}[ \t]*[\r\n]\s*\{/.test(text.slice(0, 2 ** 16));
  try {
    return lines ? (text.match(/\S[^\r\n]*/g) ?? []).map((line) => JSON.parse(line)) : JSON.parse(text);
  } catch (cause) {
    throw source.error('the JSON is damaged or cut short', cause);
  }
}

export function listFrames(source: Source, options: FrameOptions): Variable[] {
  const root = parse(source);
  const frame = frameOf(source, root, options);
  if (frame) return [{ name: '', takesColumns: true, load: () => matrixOf(source, frame, options) }];
  const holdsMatrix = (value: unknown): boolean =>
    Array.isArray(value) ? Array.isArray(value[0]) : isRecord(value) && `${MARK}rows` in value;
  const named = isRecord(root) ? [...fieldsOf(root)].filter(([, value]) => holdsMatrix(value)) : [];
  if (named.length === 0) throw source.error('the JSON is neither a matrix, a data frame nor an object of matrices');
  return named.map(([name, value]) => ({
    name,
    load() {
      const part = new Source(`${source.name} (${name})`, Buffer.alloc(0));
      try {
        return parseJson(new Source(part.name, Buffer.from(JSON.stringify(value).replaceAll(`"${MARK}`, '"'))));
      } catch (cause) {
        throw part.error('the JSON is nested too deeply', cause);
      }
    },
  }));
}

function frameOf(source: Source, root: unknown, options: FrameOptions): Frame | undefined {
  if (Array.isArray(root)) return root.every(isRecord) ? ofRecords(source, root) : undefined;
  const fields = fieldsOf(root as Record<string, unknown>);
  const [keys, values] = [[...fields.keys()], [...fields.values()]];
  const [data, schema, columns] = ['data', 'schema', 'columns'].map((key) => fields.get(key));
  if (Array.isArray(data) && isRecord(schema) && data.every(isRecord)) {
    return ofRecords(source, data, [fieldsOf(schema).get('primaryKey')].flat());
  }
  if (Array.isArray(data) && Array.isArray(columns)) {
    if (!data.every((row) => Array.isArray(row) && row.length === columns.length)) {
      throw source.error(`each row of data must have the ${columns.length} entries that columns names`);
    }
    return { names: columns.map(describeKey), rows: data.length, cell: (i, j) => data[i][j] };
  }
  const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null;
  const series = Array.isArray(data) && fields.has('index') ? data : values;
  if (series.every(isScalar)) return { names: [''], rows: series.length, cell: (i) => series[i] };
  if (values.every((list) => Array.isArray(list) && list.every(isScalar))) {
    const lists = values as unknown[][];
    if (lists.some(({ length }) => length !== lists[0].length)) throw source.error('the columns differ in length');
    return { names: keys, rows: lists[0].length, cell: (i, j) => lists[j][i] };
  }
  if (!values.every(isRecord) || !Object.values(values[0]).every(isScalar)) return undefined;

  const byIndex = ofRecords(source, values);
  // Positions that a program has sorted as text, or has shuffled on both axes, still say where each entry belongs.
  const shuffled = [byIndex.names, keys].every((labels) => positionsOf(labels)?.some((place, p) => place !== p));
  const [down, across] = [byIndex.names, keys].map((labels) => {
    const sorted = labels.every((label, p) => p === 0 || labels[p - 1] < label);
    return ((shuffled || sorted) && positionsOf(labels)) || [...labels.keys()];
  });
  const cell = (inner: number, outer: number): unknown => byIndex.cell(across[outer], down[inner]);
  return orientOf(source, keys, byIndex.names, options) === 'columns'
    ? { names: across.map((j) => keys[j]), rows: down.length, cell }
    : { names: down.map((j) => byIndex.names[j]), rows: across.length, cell: (i, j) => cell(j, i) };
}

/** The two orientations have one form, and are each other's transposes. It is the default unless something speaks against it. */
function orientOf(source: Source, outer: string[], inner: string[], options: FrameOptions): FrameOptions['orient'] {
  const { orient, columns } = options;
  if (orient) return orient;
  const named = (labels: string[]): boolean => columns?.every((name) => labels.includes(name as string)) ?? false;
  if (named(outer) !== named(inner)) return named(outer) ? 'columns' : 'index';
  // Rows are most often counted from 0, and else have other integers or dates.
  const likeRows = (labels: string[]): number =>
    positionsOf(labels) ? 2 : Number(labels.every((label) => /^\d+$|^\d{4}-\d\d-\d\d/.test(label)));
  if (likeRows(outer) <= likeRows(inner) && !mixesTypes(source)) return 'columns';
  const advice = "Set orient to 'columns' if the outer keys name the columns, or to 'index' if they name the rows";
  throw source.error(`${describe(outer[0])} could name a row or a column. ${advice}`);
}

/** A column has one type, and pandas writes a float as 2.0. So objects that all mix their types alike are rows. */
function mixesTypes(source: Source): boolean {
  const text = source.bytes.toString('latin1', 0, TYPE_SAMPLE);
  const floatsShow = PADDED.test(text);
  const typeOf = (value: string): string => (value[0] === '"' ? 's' : floatsShow && !/[.eE]/.test(value) ? 'i' : 'f');
  const types = (text.match(/\{[^{}]*\}/g) ?? []).map((object) =>
    Array.from(object.matchAll(/":\s*("|[-\d][\w.+-]*)/g), ([, value]) => typeOf(value)).join(''),
  );
  return types.length > 1 && new Set(types[0]).size > 1 && types.every((each) => each === types[0]);
}

/** Acts on `skipColumns` for an array of rows, and refuses one that begins with the index, as `orient='values'` may. */
export function withoutIndex(source: Source, head: string, matrix: Stored, options: TableOptions): Stored {
  const { skipColumns, columns } = options;
  if (!(matrix instanceof Matrix) || columns || skipColumns === 0 || !/^\[\s*\[/.test(head)) return matrix;
  const { rows, cols, data } = matrix;
  if (skipColumns !== undefined) {
    if (skipColumns >= cols) throw source.error(`the rows have no numbers after the ${skipColumns} that are skipped`);
    return columnsOf(matrix, range(cols).slice(skipColumns));
  }
  // pandas writes no blanks.
  if (rows < 3 || rows === cols || !/^\[\[0,\S+\s*$/.test(head)) return matrix;
  if (!columnOf(matrix, 0).every((x, i) => x === i)) return matrix;
  // It also rounds to ten decimals, where JSON.stringify writes up to seventeen.
  const spelled = PADDED.test(head) || (/\.\d{10}/.test(head) && !/\.\d{11}/.test(head));
  const besideSquare = cols === rows + 1 && data.subarray(rows).every((x) => !Number.isInteger(x));
  if (!spelled && !besideSquare) return matrix;
  const advice = 'Set skipColumns to 1 to drop it, or to 0 to keep it';
  throw source.error(`the first column could be entries, or the numbers of the rows. ${advice}`);
}

/** Where each of 0, 1, 2, … is among labels that are just these. */
function positionsOf(labels: string[]): number[] | undefined {
  const places = new Map(labels.map((label, p) => [label, p]));
  const positions = labels.map((_, p) => places.get(String(p)) ?? -1);
  return positions.includes(-1) ? undefined : positions;
}

const describeKey = (key: unknown): string => (typeof key === 'string' ? key : describe(key));

function ofRecords(source: Source, records: Array<Record<string, unknown>>, index: unknown[] = []): Frame {
  const keys = Object.keys(records[0] ?? {});
  const odd = records.findIndex((record) => Object.keys(record).length !== keys.length);
  if (odd >= 0) throw source.error(`object ${odd + 1} does not have the ${keys.length} fields of the first`);
  const names = keys.map((key) => key.slice(MARK.length)).filter((name) => !index.includes(name));
  return { names, rows: records.length, cell: (i, j) => records[i][MARK + names[j]] };
}

/** A number, or the string for one that JSON lacks. A boolean counts as 0 or 1. */
function numberOf(value: unknown): number | undefined {
  const spelled = typeof value === 'string' && /^(-?Infinity|NaN|-?\d+(\.\d+)?(e[+-]?\d+)?)$/.test(value);
  return typeof value === 'number' || typeof value === 'boolean' || spelled ? Number(value) : undefined;
}

/** pandas writes a date as milliseconds since 1970, which were 10¹¹ in 1973. */
const isEpochTime = (value: unknown): boolean => Number.isInteger(value) && Math.abs(value as number) >= 1e11;

function* matrixOf(source: Source, { names, rows, cell }: Frame, { columns, skipColumns }: TableOptions): Task<Matrix> {
  const column = (j: number): unknown[] => Array.from({ length: rows }, (_, i) => cell(i, j));
  const isLabels = (values: unknown[]): boolean =>
    values.some((value) => typeof value === 'string') && values.every((value) => numberOf(value) === undefined);
  const chosen = columns
    ? findColumns(source, columns, names.length, names)
    : [...names.keys()].filter((j) => j >= (skipColumns ?? 0) && !isLabels(column(j)));
  if (chosen.length === 0 || rows === 0) throw source.error('there are no numbers here');
  const identifier = chosen.find((j) => isIdentifier(names[j]) && column(j).every(Number.isInteger));
  if (identifier !== undefined && !columns && skipColumns === undefined && chosen.length > 1) {
    throw source.error(identifierProblem(names[identifier], identifier, identifier === chosen[0]));
  }
  const dates = chosen.find((j) => /date|time|_at$|^(day|month)$/i.test(names[j]) && column(j).every(isEpochTime));
  if (dates !== undefined && !columns && skipColumns !== dates) {
    const advice = "Set columns to those that are wanted, or save with date_format='iso'";
    throw source.error(`the column ${describe(names[dates])} could be entries, or dates. ${advice}`);
  }
  ensureDenseFits(source.name, { rows, cols: chosen.length, dtype: 'float64' });
  const matrix = new Matrix({ rows, cols: chosen.length });
  for (const [place, j] of chosen.entries()) {
    for (const [i, value] of column(j).entries()) {
      const number = numberOf(value);
      const found = value === null || value === undefined ? 'empty' : `${describe(value)}, and not a number`;
      if (number === undefined) throw source.error(`row ${i + 1} of the column ${describe(names[j])} is ${found}`);
      matrix.data[i + place * rows] = number;
    }
    yield* pause();
  }
  return matrix;
}
