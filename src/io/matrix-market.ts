// Reads NIST's Matrix Market format, and the vectors that fast_matrix_market adds to it.

import type { Shape } from '../matrix/compress.js';
import type { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { describe } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleDense, assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import type { Fault, Scan, Source } from './source.js';

/** The numbers in one value of each field. */
const FIELDS = { real: 1, double: 1, integer: 1, 'unsigned-integer': 1, complex: 2, pattern: 0 } as const;
const SYMMETRIES = { general: 'U', symmetric: 'S', 'skew-symmetric': 'Z', hermitian: 'H' } as const;

const BANNER = {
  object: ['matrix', 'vector'],
  format: ['coordinate', 'array'],
  field: Object.keys(FIELDS),
  symmetry: Object.keys(SYMMETRIES),
};

interface Banner {
  object: 'matrix' | 'vector';
  format: 'coordinate' | 'array';
  field: keyof typeof FIELDS;
  symmetry: keyof typeof SYMMETRIES;
}

/** See native/io/records.h. */
interface Layout {
  count: number;
  indices: number;
  numbers: number;
  rows: number;
  cols: number;
  triangle: boolean;
}

type Kind = 'number' | 'index' | 'short' | 'long' | 'triangle' | 'few' | 'many';

export const scanRecords = kernel<[Uint8Array, number, Layout, Int32Array, Int32Array, Float64Array], Scan<Kind>>(
  'io.scanRecords',
);

/** A damaged banner counts too: the file would otherwise pass for a table of three columns. */
export function isMatrixMarket(head: string): boolean {
  return /%matrixmarket|^\W*matrix\s*market\s+(matrix|vector)\b|^\s*%%.*\b(coordinate|array)\b/im.test(head);
}

export interface Header {
  shape: Shape;
  layout: Layout;
  sparse: boolean;
  /** Where the entries begin. */
  start: number;
}

export function* readHeader(source: Source): Task<Header> {
  const bannerStart = yield* source.skipBlanks(0);
  const banner = yield* readBanner(source, bannerStart);
  const sizeStart = yield* source.skipBlanks(bannerStart, '%');
  const sizes = yield* readSizes(source, sizeStart, banner);
  return { ...sizes, sparse: banner.format === 'coordinate', start: source.line(sizeStart).next };
}

export function* parseMatrixMarket(source: Source): Task<Matrix | SparseMatrix> {
  const { name, bytes } = source;
  const { shape, layout, sparse, start } = yield* readHeader(source);
  if (sparse) ensureSparseFits(name, shape, layout.count);
  else ensureDenseFits(name, shape);

  // Each number takes two bytes or more, so a header cannot claim memory that its file would not fill.
  const room = Math.min(layout.count, Math.ceil(bytes.length / 2 / (layout.indices + layout.numbers)));
  const [i, j] = [0, 1].map(() => allocate(Int32Array, sparse ? room : 0, name));
  const values = allocate(Float64Array, room * widthOf(shape.dtype), name);
  const { fault } = yield* scanRecords(bytes, start, layout, i, j, values);
  if (fault) throw yield* source.errorAt(fault.start, explain(source, fault, layout));
  return yield* sparse ? assembleSparse(name, shape, { i, j, values }) : assembleDense(shape, values);
}

function* readBanner(source: Source, start: number): Task<Banner> {
  const [first = '', ...words] = source.decodedLine(start).match(/\S+/g) ?? [];
  if (!/^%%?MatrixMarket$/i.test(first)) {
    throw yield* source.errorAt(start, `the banner must begin with %%MatrixMarket; found ${describe(first)}`);
  }
  const found: Record<string, string> = {};
  for (const [position, [part, allowed]] of Object.entries(BANNER).entries()) {
    if (position >= words.length)
      throw yield* source.errorAt(start, `the header ends early: the banner has no ${part}`);
    found[part] = words[position].toLowerCase();
    if (allowed.includes(found[part])) continue;
    throw yield* source.errorAt(start, `unknown ${part} ${describe(words[position])}; expected ${allowed.join(', ')}`);
  }
  const { object, format, field, symmetry } = found;
  if (object === 'vector' && symmetry !== 'general')
    throw yield* source.errorAt(start, `a vector cannot be ${symmetry}`);
  if (format === 'array' && field === 'pattern') throw yield* source.errorAt(start, 'an array cannot be a pattern');
  return { object, format, field, symmetry } as Banner;
}

function* readSizes(source: Source, start: number, banner: Banner): Task<{ shape: Shape; layout: Layout }> {
  const sparse = banner.format === 'coordinate';
  const dimensions = banner.object === 'matrix' ? ['rows', 'columns'] : ['length'];
  const wanted = sparse ? [...dimensions, 'entries'] : dimensions;
  const words = source.decodedLine(start).split('%')[0].match(/\S+/g) ?? [];
  if (words.length === 0) throw yield* source.errorAt(start, 'the header ends early: there is no line of sizes');
  if (words.length !== wanted.length || !words.every((word) => /^\+?\d+$/.test(word))) {
    const expected = `${wanted.join(', ')} as whole numbers that are not negative`;
    throw yield* source.errorAt(start, `the line of sizes must give ${expected}; found ${describe(words.join(' '))}`);
  }
  const sizes = words.map(Number);
  const [rows, cols] = [sizes[0], banner.object === 'matrix' ? sizes[1] : 1];
  const [numbers, symmetry] = [FIELDS[banner.field], SYMMETRIES[banner.symmetry]];
  const triangle = symmetry !== 'U';
  if (triangle && rows !== cols) {
    throw yield* source.errorAt(start, `a ${banner.symmetry} matrix must be square; found ${rows}×${cols}`);
  }
  const packed = Math.abs(rows * (symmetry === 'Z' ? rows - 1 : rows + 1)) / 2;
  const count = sparse ? sizes[dimensions.length] : triangle ? packed : rows * cols;
  return {
    shape: { rows, cols, dtype: numbers === 2 ? 'complex128' : 'float64', symmetry },
    layout: { count, indices: sparse ? dimensions.length : 0, numbers, rows, cols, triangle },
  };
}

export function explain(source: Source, fault: Fault<Kind>, { count, indices, numbers, rows, cols }: Layout): string {
  const value = numbers === 2 ? ['real part', 'imaginary part'] : ['value'].slice(0, numbers);
  const items = [...['row', 'column'].slice(0, indices), ...value];
  const [item, found] = [items[fault.column], source.quote(fault)];
  const problems: Record<Kind, string> = {
    number: `the ${item} ${found} is not a number`,
    index: `the ${item} index ${found} is outside the whole numbers from 1 to ${fault.column === 0 ? rows : cols}`,
    short: `the line is incomplete: it has no ${item}`,
    long: `${found} is one item too many: by the banner, a line holds ${items.join(', ')}`,
    triangle: 'there are entries on both sides of the diagonal. Store one triangle, or put "general" in the banner',
    few: `the file ends with fewer entries than the ${count} declared`,
    many: `there are more entries than the ${count} declared`,
  };
  return problems[fault.kind];
}
