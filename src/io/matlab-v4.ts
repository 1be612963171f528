// Reads MAT-files of level 4: for each variable five integers, its name, and its real and imaginary parts.
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import { decode, interleave, type NumberType } from './binary.js';
import { readIndices } from './indices.js';
import type { Source } from './source.js';
import { arrayVariable, type Budget, type Stored, VARIABLE_BYTES, type Variable } from './variables.js';

const NUMBERS = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const FORMS = ['full', 'text', 'sparse'] as const;

interface Header {
  name: string;
  form: (typeof FORMS)[number];
  type: NumberType;
  rows: number;
  cols: number;
  complex: boolean;
  start: number;
  end: number;
}

/** The decimal digits of the first integer give the byte order, a zero, the type of the numbers and the form. */
function readHeader(bytes: Buffer, at: number): Header | undefined {
  if (at + 20 > bytes.length) return undefined;
  const bigEndian = bytes.readUInt32LE(at) >= 1000;
  const [code, rows, cols, parts, length] = [0, 4, 8, 12, 16].map((p) =>
    bigEndian ? bytes.readUInt32BE(at + p) : bytes.readUInt32LE(at + p),
  );
  const [numbers, form] = [NUMBERS[Math.floor((code - (bigEndian ? 1000 : 0)) / 10)], FORMS[code % 10]];
  const start = at + 20 + length;
  if (!numbers || !form || parts > 1 || length < 2 || length > 256 || bytes[start - 1] !== 0) return undefined;
  const type = { kind: numbers[0], size: Number(numbers[1]), bigEndian };
  const name = bytes.toString('latin1', at + 20, start).split('\0')[0];
  const end = start + rows * cols * type.size * (parts + 1);
  return /^[A-Za-z_]/.test(name) ? { name, form, type, rows, cols, complex: parts === 1, start, end } : undefined;
}

export function isMatlabV4({ bytes }: Source): boolean {
  return readHeader(bytes, 0) !== undefined;
}

export function listMatlabV4(source: Source, budget: Budget): Variable[] {
  const variables: Variable[] = [];
  for (let at = 0; at < source.bytes.length; ) {
    const header = readHeader(source.bytes, at);
    if (!header || header.end > source.bytes.length) throw source.error('the MAT-file is damaged or cut short');
    budget.spend(VARIABLE_BYTES);
    const { name, form, rows, cols } = header;
    if (form !== 'text') variables.push(arrayVariable(source, name, [rows, cols], () => readArray(source, header)));
    at = header.end;
  }
  return variables;
}

function* readArray(source: Source, { form, type, rows, cols, complex, start, end }: Header): Task<Stored> {
  const { name } = source;
  const dtype = complex ? 'complex128' : 'float64';
  ensureDenseFits(name, { rows, cols, dtype });
  const stored = yield* decode(name, source.bytes.subarray(start, end), type);
  if (form === 'full') {
    const data = yield* interleave(name, rows * cols, stored, complex ? stored.subarray(rows * cols) : undefined);
    return new Matrix({ rows, cols, dtype, data });
  }
  // A sparse matrix is stored as the columns i, j, re and perhaps im, with its sizes in the last row.
  const count = rows - 1;
  const sizes = [stored[count], stored[rows + count]];
  if (complex || cols < 3 || cols > 4 || !sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    throw source.error('the sparse matrix is damaged');
  }
  const shape: Shape = { rows: sizes[0], cols: sizes[1], dtype: cols === 4 ? 'complex128' : 'float64', symmetry: 'U' };
  ensureSparseFits(name, shape, count);
  const column = (j: number): Float64Array => stored.subarray(j * rows, j * rows + count);
  const indices = (j: number): Task<Int32Array> =>
    readIndices({ name: 'the entries', data: column(j), error: (text) => source.errorAt(0, text) }, sizes[j], 1);
  const values = yield* interleave(name, count, column(2), cols === 4 ? column(3) : undefined);
  return yield* assembleSparse(name, shape, { i: yield* indices(0), j: yield* indices(1), values });
}
