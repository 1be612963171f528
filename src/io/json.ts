// Reads an array of rows, a list of values, or what JSON.stringify makes of a Matrix, SparseMatrix or BandMatrix.
import { BandMatrix } from '../matrix/band.js';
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { describe } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import { ensureLength, type Listed, readIndices, readPointers } from './indices.js';
import type { Scan, Source } from './source.js';

/** See native/io/json.h. */
interface ListScan extends Scan<'number' | 'syntax' | 'ragged'> {
  rows: number;
  cols: number;
  nested: boolean;
  complex: boolean;
}

const scanList = kernel<[Uint8Array, start: number, rows: number, width: number, out: Float64Array], ListScan>(
  'io.scanJsonList',
);

/** The fields of each kind of object, besides `dtype` and a band's `ld`, which may be left out. */
const SHAPES = {
  dense: ['rows', 'cols', 'data'],
  sparse: ['rows', 'cols', 'indptr', 'indices', 'values'],
  triplets: ['rows', 'cols', 'i', 'j', 'values'],
  band: ['n', 'kl', 'ku', 'data'],
};
const SIZES = ['rows', 'cols', 'n', 'kl', 'ku', 'ld'];
const LISTS = ['data', 'indptr', 'indices', 'i', 'j', 'values'];

interface Fields {
  dtype?: DType;
  sizes: Record<string, number>;
  lists: Record<string, Listed>;
  end: number;
}

/** A bracket before a word opens a title, such as [Stiffness]. Literals in brackets may pass too. */
export function isJson(head: string): boolean {
  return /^(\{|\[\s*([^A-Za-z\s]|NaN|Inf|null|true|false|$))/.test(head);
}

export function* parseJson(source: Source): Task<Matrix | SparseMatrix> {
  const start = yield* source.skipBlanks(0);
  const content = source.charAt(start) === '{' ? yield* readFields(source, start) : yield* readList(source, start);
  const rest = yield* source.skipBlanks(content.end);
  if (rest < source.bytes.length) throw yield* source.errorAt(rest, 'there is more text after the end of the JSON');
  return 'matrix' in content ? content.matrix : yield* build(source, start, content);
}

function* readList(source: Source, start: number): Task<{ matrix: Matrix; nested: boolean; end: number }> {
  const { fault, end, rows, cols, nested, complex } = yield* scanList(source.bytes, start, 0, 0, new Float64Array(0));
  if (fault) {
    const found = fault.start === source.bytes.length ? 'the end of the file' : source.quote(fault);
    const problems = {
      number: `an entry must be a number or {"re": …, "im": …}; found ${found}`,
      syntax: `the JSON array needs a comma or a bracket here; found ${found}`,
      ragged: `row ${rows} does not have the ${cols} entries of the first`,
    };
    throw yield* source.errorAt(fault.start, problems[fault.kind]);
  }
  const shape = { rows, cols: rows === 0 ? 0 : cols, dtype: complex ? 'complex128' : 'float64' } as const;
  ensureDenseFits(source.name, shape);
  const data = allocate(Float64Array, rows * cols * widthOf(shape.dtype), source.name);
  yield* scanList(source.bytes, start, rows, widthOf(shape.dtype), data);
  return { matrix: new Matrix({ ...shape, data }), nested, end };
}

function* readFields(source: Source, start: number): Task<Fields> {
  const fields: Fields = { sizes: {}, lists: {}, end: start + 1 };
  let at = start;
  /** Moves to the next token, and past it if it matches. */
  function* take(pattern: RegExp): Task<string | undefined> {
    at = yield* source.skipBlanks(fields.end);
    const match = pattern.exec(source.line(at).text);
    if (match) fields.end = at + match[0].length;
    return match?.at(-1);
  }
  const unexpected = (expected: string): Task<Error> =>
    source.errorAt(at, `expected ${expected}; found ${describe(source.line(at).text)}`);

  const unseen = new Set(['dtype', ...SIZES, ...LISTS]);
  while (!(yield* take(/^\}/))) {
    const name = yield* take(/^"([^"]*)"/);
    if (name === undefined || !unseen.delete(name))
      throw yield* unexpected(`one of the fields ${[...unseen].join(', ')}`);
    if (!(yield* take(/^:/))) throw yield* unexpected('a colon');
    if (name === 'dtype') {
      fields.dtype = (yield* take(/^"(float64|complex128)"/)) as DType | undefined;
      if (!fields.dtype) throw yield* unexpected('"float64" or "complex128"');
    } else if (SIZES.includes(name)) {
      const size = yield* take(/^(\d+)(?:\.0+)?(?![\d.eE])/);
      if (size === undefined) throw yield* unexpected(`a whole number for ${name}`);
      fields.sizes[name] = Number(size);
    } else {
      const listAt = yield* source.skipBlanks(fields.end);
      const { matrix, nested, end } = yield* readList(source, listAt);
      const error = (problem: string): Task<Error> => source.errorAt(listAt, problem);
      if (nested || matrix.dtype !== 'float64') throw yield* error(`${name} must be a flat array of real numbers`);
      fields.lists[name] = { name, data: matrix.data, error };
      fields.end = end;
    }
    if (!(yield* take(/^,/)) && source.charAt(at) !== '}') throw yield* unexpected('a comma or a closing brace');
  }
  return fields;
}

function* build(
  source: Source,
  start: number,
  { dtype = 'float64', sizes, lists }: Fields,
): Task<Matrix | SparseMatrix> {
  const given = Object.keys({ ...sizes, ...lists }).filter((name) => name !== 'ld' || !('n' in sizes));
  const has = (names: string[]): boolean => names.toSorted().join() === given.toSorted().join();
  if (!Object.values(SHAPES).some(has)) {
    const expected = Object.values(SHAPES).map((names) => `{${names.join(', ')}}`);
    throw yield* source.errorAt(start, `the object must be one of ${expected.join(', ')}; found {${given.join(', ')}}`);
  }
  const width = widthOf(dtype);
  if (has(SHAPES.band)) {
    const { n, kl, ku, ld = kl + ku + 1 } = sizes;
    if (ld <= kl + ku) throw yield* source.errorAt(start, `ld must be at least kl + ku + 1; found ${ld}`);
    ensureDenseFits(source.name, { rows: ld, cols: n, dtype });
    yield* ensureLength(lists.data, ld * n * width);
    return SparseMatrix.from(new BandMatrix({ n, kl, ku, ld, dtype, data: lists.data.data }));
  }
  const { rows, cols } = sizes;
  if (has(SHAPES.dense)) {
    ensureDenseFits(source.name, { rows, cols, dtype });
    yield* ensureLength(lists.data, rows * cols * width);
    return new Matrix({ rows, cols, dtype, data: lists.data.data });
  }
  const columns = lists.indices ?? lists.j;
  const count = columns.data.length;
  const shape: Shape = { rows, cols, dtype, symmetry: 'U' };
  ensureSparseFits(source.name, shape, count);
  yield* ensureLength(lists.values, count * width);
  if (lists.i) yield* ensureLength(lists.i, count);
  const i = yield* lists.i ? readIndices(lists.i, rows) : readPointers(lists.indptr, rows, count);
  return yield* assembleSparse(source.name, shape, {
    i,
    j: yield* readIndices(columns, cols),
    values: lists.values.data,
  });
}
