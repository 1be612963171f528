// Reads Octave's text format. Each variable has lines such as "# name: K" and "# rows: 3", and then its numbers. The
// parts of a struct or a cell follow it as variables of their own.
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { allocate } from '../runtime/memory.js';
import { pause, type Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits, fromRows } from './assemble.js';
import { readIndices } from './indices.js';
import type { Source } from './source.js';
import { arrayVariable, type Budget, type Stored, unfit, VARIABLE_BYTES, type Variable } from './variables.js';
import { readWords } from './words.js';

const NAME = '# name: ';
const NUMERIC =
  /^(float |u?int\d+ |sparse |null_)?(complex |bool )?(diagonal |permutation )?(matrix|scalar|bool)$|range$/;
const DEEPEST = 32;

interface Section {
  type: string;
  keys: Map<string, string>;
  sizes: number[];
  /** Of the numbers. */
  start: number;
  end: number;
}

export function isOctave(head: string): boolean {
  return /^# name: \S+\s+# type: (global )?([\w ]*(matrix|scalar|range|string|struct)|bool|cell|function|class|object)/m.test(
    head,
  );
}

export function* listOctave(source: Source, budget: Budget): Task<Variable[]> {
  const variables: Variable[] = [];
  const find = (from: number): number => {
    const found = source.bytes.indexOf(NAME, from, 'latin1');
    return found < 0 ? source.bytes.length : found;
  };
  let at = find(0);

  function* visit(nameFor: (own: string) => string, depth: number): Task<void> {
    if (at === source.bytes.length) throw yield* source.errorAt(at, 'the file ends within a struct or a cell');
    if (depth > DEEPEST) throw yield* source.errorAt(at, 'the structs and cells are nested too deeply');
    budget.spend(VARIABLE_BYTES);
    yield* pause();
    const { text, next } = source.line(at);
    const name = nameFor(text.slice(NAME.length).trim());
    at = find(next);
    const section = readSection(source, next, at);
    const { type, keys, sizes } = section;
    if (type === 'cell') {
      const count = sizes.reduce((product, size) => product * size, 1);
      for (let p = 1; p <= count; p++) yield* visit(() => `${name}{${p}}`, depth + 1);
    } else if (/struct$|^class$/.test(type)) {
      for (let p = 0; p < Number(keys.get('length')); p++) yield* visit((field) => `${name}.${field}`, depth + 1);
    } else if (NUMERIC.test(type)) {
      const variable = arrayVariable(source, name, sizes, () => readValue(source, section));
      variables.push(type.endsWith('range') ? { ...variable, minor: false } : variable);
    } else if (!/string$|function/.test(type))
      variables.push(unfit(source, name, `is of type ${type}, which is not read`));
  }

  while (at < source.bytes.length) yield* visit((name) => name, 0);
  return variables;
}

function readSection(source: Source, from: number, end: number): Section {
  const keys = new Map<string, string>();
  let [start, sizes] = [from, [1, 1]];
  const take = (): string => {
    const { text, next } = source.line(start);
    start = Math.min(next, end);
    return text;
  };
  while (start < end && keys.size < 16 && /[#\r\n]/.test(source.charAt(start))) {
    const [, key, value] = /^# (\w+): *(.*)/.exec(take()) ?? [];
    if (key) keys.set(key, value.trim());
    if (key === 'ndims') sizes = take().trim().split(/\s+/).map(Number);
  }
  const [rows, cols] = [keys.get('rows') ?? keys.get('size'), keys.get('columns') ?? keys.get('size')];
  if (rows !== undefined) sizes = [Number(rows), Number(cols)];
  return { type: (keys.get('type') ?? '').replace(/^global /, ''), keys, sizes, start, end };
}

function* readValue(source: Source, { type, keys, sizes, start, end }: Section): Task<Stored> {
  const { name } = source;
  const error = (problem: string): Task<Error> => source.errorAt(start, problem);
  const [rows, cols] = sizes;
  if (![rows, cols].every((size) => Number.isInteger(size) && size >= 0))
    throw yield* error('the sizes are not whole numbers');
  const { fault, count, dtype, data } = yield* readWords(name, source.bytes.subarray(0, end), start);
  if (fault) throw yield* source.errorAt(fault.start, `${source.quote(fault)} is not a number`);
  const [sparse, diagonal, permutation, range] = ['sparse', 'diagonal', 'permutation', 'range'].map((word) =>
    type.includes(word),
  );
  const entries = sparse ? Number(keys.get('nnz')) : diagonal || permutation ? Math.min(rows, cols) : rows * cols;
  const expected = range ? 3 : sparse ? 3 * entries : entries;
  if (!Number.isInteger(expected)) throw yield* error(`Octave's line "# nnz:" is missing or damaged`);
  if (count !== expected) throw yield* error(`the ${type} needs ${expected} numbers; found ${count}`);

  if (range) return yield* readRange(name, dtype, data, error);
  const shape: Shape = { rows, cols, dtype, symmetry: 'U' };
  if (!(sparse || diagonal || permutation)) {
    ensureDenseFits(name, shape);
    return keys.has('ndims') ? new Matrix({ rows, cols, dtype, data }) : yield* fromRows(name, shape, data);
  }
  ensureSparseFits(name, shape, entries);
  const width = widthOf(dtype);
  function indices(offset: number, stride: number, size: number): Task<Int32Array> {
    const list = allocate(Float64Array, entries, name).map((_, p) => data[(stride * p + offset) * width]);
    return readIndices({ name: `the ${type}`, data: list, error }, size, 1);
  }
  if (sparse) {
    const values = allocate(Float64Array, entries * width, name).map(
      (_, p) => data[3 * (p - (p % width)) + 2 * width + (p % width)],
    );
    return yield* assembleSparse(name, shape, { i: yield* indices(0, 3, rows), j: yield* indices(1, 3, cols), values });
  }
  const inOrder = allocate(Int32Array, entries, name).map((_, p) => p);
  const permuted = permutation ? yield* indices(0, 1, rows) : inOrder;
  const [i, j] = keys.get('orient') === 'r' ? [inOrder, permuted] : [permuted, inOrder];
  const values = permutation ? data.map((_, p) => Number(p % width === 0)) : data;
  const matrix = yield* assembleSparse(name, shape, { i, j, values });
  // Octave's eye(n) and diag(v) stand for dense matrices.
  return matrix.toDense();
}

/** base:step:limit, whose last element may pass the limit by rounding and is then the limit. */
function* readRange(
  name: string,
  dtype: DType,
  [base, limit, step]: Float64Array,
  error: (text: string) => Task<Error>,
): Task<Matrix> {
  const steps = (limit - base) / step;
  if (dtype !== 'float64' || !Number.isFinite(steps)) throw yield* error('the range has no finite length');
  const slack = (3 * Number.EPSILON * Math.max(Math.abs(base), Math.abs(limit))) / Math.abs(step);
  const cols = Math.max(0, Math.floor(steps + Math.min(slack, 0.5)) + 1);
  ensureDenseFits(name, { rows: 1, cols, dtype });
  const range = new Matrix({ rows: 1, cols });
  for (let p = 0; p < cols; p++) range.data[p] = (step > 0 ? Math.min : Math.max)(base + p * step, limit);
  return range;
}
