// Reads the JSON of a pandas DataFrame or Series in each of its orientations, and objects whose fields are matrices.
import { Matrix } from '../matrix/dense.js';
import { describe } from '../runtime/errors.js';
import { isRecord } from '../runtime/options.js';
import { pause, type Task } from '../runtime/task.js';
import { ensureDenseFits } from './assemble.js';
import { findColumns, identifierProblem, isIdentifier } from './columns.js';
import { parseJson } from './json.js';
import { Source } from './source.js';
import type { TableOptions } from './table-layout.js';
import type { Variable } from './variables.js';

interface Frame {
  names: string[];
  rows: number;
  cell(i: number, j: number): unknown;
}

/** Put before every key, since an object would otherwise sort the keys that are integers. */
const MARK = '_';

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

export function listFrames(source: Source, options: TableOptions): Variable[] {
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

function frameOf(source: Source, root: unknown, { columns: wanted }: TableOptions): Frame | undefined {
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

  // orient='columns', the default, and orient='index' have one form, and are each other's transposes.
  const byIndex = ofRecords(source, values);
  const isNumber = (key: string): boolean => /^\d+$/.test(key);
  if (keys.every(isNumber) && !byIndex.names.some(isNumber)) {
    if (wanted?.every((name) => byIndex.names.includes(name as string))) return byIndex;
    const problem = `${describe(byIndex.names[0])} could name a row or a column`;
    if (!wanted) throw source.error(`${problem}. Set columns to the names of the columns, or save with orient='split'`);
  }
  // Positions that a program has sorted as text, or has shuffled on both axes, still say where each entry belongs.
  const shuffled = [byIndex.names, keys].every((labels) => positionsOf(labels)?.some((place, p) => place !== p));
  const [down, across] = [byIndex.names, keys].map((labels) => {
    const sorted = labels.every((label, p) => p === 0 || labels[p - 1] < label);
    return ((shuffled || sorted) && positionsOf(labels)) || [...labels.keys()];
  });
  return { names: across.map((j) => keys[j]), rows: down.length, cell: (i, j) => byIndex.cell(across[j], down[i]) };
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
