// Reads NumPy's .npy format: a Python dictionary that describes an array, and then its bytes.
import { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { describe } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import { ensureDenseFits } from './assemble.js';
import { decode } from './binary.js';
import type { Source } from './source.js';
import { arrayVariable, unfit, type Variable } from './variables.js';

export const NPY_MAGIC = '\x93NUMPY';

export interface NpyHeader {
  descr: string;
  fortranOrder: boolean;
  shape: number[];
  body: Buffer;
}

export function readNpyHeader(source: Source): NpyHeader {
  const { bytes } = source;
  if (!source.startsWith(NPY_MAGIC) || bytes.length < 12) throw source.error('this is not the start of a .npy file');
  const version = bytes[6];
  if (version < 1 || version > 3) throw source.error(`version ${version} of the .npy format is not known`);
  const start = version === 1 ? 10 : 12;
  const end = start + bytes.readUIntLE(8, start - 8);
  if (end > bytes.length) throw source.error('the file ends within its header');
  const text = bytes.toString('latin1', start, Math.min(end, start + 4096)).replace(/\s/g, '');
  const descr = /['"]descr['"]:['"]([^'"]*)['"]/.exec(text)?.[1];
  const order = /['"]fortran_order['"]:(True|False)/.exec(text)?.[1];
  const shape = /['"]shape['"]:\(((?:\d+L?,)*(?:\d+L?)?)\)/.exec(text)?.[1];
  if (descr === undefined || order === undefined || shape === undefined) {
    throw source.error(`the header must give a plain dtype, an order and a shape; found ${describe(text)}`);
  }
  return {
    descr,
    fortranOrder: order === 'True',
    shape: shape.match(/\d+/g)?.map(Number) ?? [],
    body: bytes.subarray(end),
  };
}

/** An array's numbers as doubles, in the order stored. `rowLength` turns rows of that length into columns. */
export function* readNpyValues(
  source: Source,
  { descr, shape, body }: NpyHeader,
  rowLength = 1,
): Task<{ dtype: DType; data: Float64Array }> {
  const match = /^([<>|=]?)(b1|[iu][1248]|f[248]|c8|c16)$/.exec(descr);
  if (!match) throw source.error(`the dtype ${describe(descr)} is not read; convert it with astype(float)`);
  const [letter, itemSize] = [match[2][0], Number(match[2].slice(1))];
  const dtype = letter === 'c' ? 'complex128' : 'float64';
  const width = widthOf(dtype);
  const count = shape.reduce((product, size) => product * size, 1);
  if (count * itemSize !== body.length) {
    throw source.error(`the shape (${shape.join(', ')}) needs ${count * itemSize} bytes of data; found ${body.length}`);
  }
  const kind = letter === 'c' ? 'f' : letter === 'b' ? 'u' : letter;
  const type = { kind, size: itemSize / width, bigEndian: match[1] === '>' };
  return { dtype, data: yield* decode(source.name, body, type, width, rowLength) };
}

/** A one-dimensional array becomes a column. */
export function listNpy(source: Source): Variable[] {
  const header = readNpyHeader(source);
  const { shape, descr, fortranOrder } = header;
  if (/^.[SU]/.test(descr)) return [{ ...unfit(source, '', 'holds text, and not numbers'), minor: true }];
  const [rows = 1, cols = 1] = shape;
  return [
    arrayVariable(source, '', shape, function* () {
      ensureDenseFits(source.name, { rows, cols, dtype: descr.includes('c') ? 'complex128' : 'float64' });
      return new Matrix({ rows, cols, ...(yield* readNpyValues(source, header, fortranOrder ? 1 : cols || 1)) });
    }),
  ];
}
