// Reads MATLAB's MAT-files of level 5, which `save -v6` and `-v7` write. After a header, the file is a run of elements,
// each a tag and its data. An array is an element that holds others: its flags, sizes, name, and then its numbers or
// the arrays inside it. -v7 deflates each variable.
import type { Shape } from '../matrix/compress.js';
import { Matrix } from '../matrix/dense.js';
import { pause, type Task } from '../runtime/task.js';
import { assembleSparse, ensureDenseFits, ensureSparseFits } from './assemble.js';
import { decode, interleave } from './binary.js';
import { expand, inflateStart } from './compression.js';
import { type Listed, readIndices, readPointers } from './indices.js';
import { Source } from './source.js';
import { arrayVariable, type Budget, type Stored, unfit, VARIABLE_BYTES, type Variable } from './variables.js';

export const ELEMENT = { int8: 1, int32: 5, uint32: 6, double: 9, array: 14, compressed: 15 };
export const CLASS = { cell: 1, struct: 2, char: 4, sparse: 5, double: 6, uint64: 15, function: 16, opaque: 17 };
export const COMPLEX_FLAG = 0x800;
const LOGICAL_FLAG = 0x200;

/** The kind and size of the numbers in an element, by its type. */
const NUMBERS = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8'];

const HEADER_BYTES = 128;
const DEEPEST = 32;
/** A cell or struct array with more elements than this is data of another kind, and not a collection of matrices. */
const MOST_ELEMENTS = 10_000;

export function isMatlab({ bytes }: Source): boolean {
  return ['\0\x01IM', '\x01\0MI'].includes(bytes.toString('latin1', HEADER_BYTES - 4, HEADER_BYTES));
}

/** Reads elements in turn. */
class Elements {
  private at = 0;

  constructor(
    readonly file: Source,
    private readonly bytes: Buffer,
    readonly bigEndian: boolean,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  damaged(): Error {
    return this.file.error('the MAT-file is damaged or cut short');
  }

  within(bytes: Buffer): Elements {
    return new Elements(this.file, bytes, this.bigEndian);
  }

  uint(bytes: Buffer, at: number): number {
    if (at + 4 > bytes.length) throw this.damaged();
    return this.bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
  }

  next(): { type: number; data: Buffer } {
    const first = this.uint(this.bytes, this.at);
    // Up to four bytes of data can share eight with their tag.
    const small = first >>> 16 > 0;
    const [type, length] = small ? [first & 0xffff, first >>> 16] : [first, this.uint(this.bytes, this.at + 4)];
    const start = this.at + (small ? 4 : 8);
    if (start + length > this.bytes.length || (small && length > 4)) throw this.damaged();
    this.at = small ? start + 4 : start + (type === ELEMENT.compressed ? length : 8 * Math.ceil(length / 8));
    return { type, data: this.bytes.subarray(start, start + length) };
  }

  nextArray(): Elements {
    const { type, data } = this.next();
    if (type !== ELEMENT.array) throw this.damaged();
    return this.within(data);
  }

  /** `bytewise` is for the values of a logical sparse matrix, which MATLAB may tag as doubles and store as bytes. */
  *numbers(bytewise?: (length: number) => boolean): Task<Float64Array> {
    const { type, data } = this.next();
    const code = bytewise?.(data.length) ? 'u1' : NUMBERS[type];
    if (!code || data.length % Number(code[1]) !== 0) throw this.damaged();
    return yield* decode(this.file.name, data, { kind: code[0], size: Number(code[1]), bigEndian: this.bigEndian });
  }
}

interface Header {
  flags: number;
  kind: number;
  sizes: number[];
  name: string;
}

const nameOf = (bytes: Buffer): string => bytes.toString('utf8', 0, 256).split('\0')[0];

function readHeader(array: Elements): Header {
  const flags = array.uint(array.next().data, 0);
  const kind = flags & 0xff;
  if (kind === CLASS.opaque) return { flags, kind, sizes: [1, 1], name: nameOf(array.next().data) };
  const { data } = array.next();
  if (data.length < 8 || data.length > 4096) throw array.damaged();
  const sizes = Array.from({ length: data.length >> 2 }, (_, axis) => array.uint(data, 4 * axis));
  while (sizes.length > 2 && sizes.at(-1) === 1) sizes.pop();
  return { flags, kind, sizes, name: nameOf(array.next().data) };
}

const isNumeric = ({ kind }: Header): boolean => kind >= CLASS.sparse && kind <= CLASS.uint64;

export function* listMatlab(source: Source, budget: Budget): Task<Variable[]> {
  if (!isMatlab(source)) throw source.error('the MAT-file is damaged or cut short, or this is not one');
  const file = new Elements(source, source.bytes.subarray(HEADER_BYTES), source.charAt(HEADER_BYTES - 2) === 'M');
  const variables: Variable[] = [];

  /** `open` gives the array's elements from the start, where `array` has only the first of them. */
  function* visit(array: Elements, path: string | undefined, depth: number, open?: () => Task<Elements>): Task<void> {
    if (array.done) return;
    budget.spend(VARIABLE_BYTES);
    const header = readHeader(array);
    const { kind, sizes } = header;
    const name = path ?? header.name;
    // A variable without a name is MATLAB's own store for objects.
    if (name === '' || kind === CLASS.char || kind === CLASS.function) return;
    function* body(): Task<Elements> {
      const whole = open ? yield* open() : array;
      if (open) readHeader(whole);
      return whole;
    }
    const count = sizes.reduce((product, size) => product * size, 1);
    if (isNumeric(header)) {
      variables.push(arrayVariable(source, name, sizes, () => readArray(header, body)));
    } else if (kind !== CLASS.cell && kind !== CLASS.struct) {
      variables.push(unfit(source, name, 'is an object, such as a table. Save its numbers, as table2array gives them'));
    } else if (count > MOST_ELEMENTS || depth > DEEPEST) {
      variables.push(unfit(source, name, 'has too many parts. Save the matrix as a variable of its own'));
    } else {
      const parts = yield* body();
      const fields = kind === CLASS.struct ? readFieldNames(parts) : undefined;
      for (let p = 1; p <= count; p++) {
        const prefix = !fields ? `${name}{${p}}` : count === 1 ? name : `${name}(${p})`;
        for (const field of fields ?? ['']) yield* visit(parts.nextArray(), prefix + field, depth + 1);
      }
      yield* pause();
    }
  }

  while (!file.done) {
    const { type, data } = file.next();
    if (type === ELEMENT.array) yield* visit(file.within(data), undefined, 0);
    else if (type !== ELEMENT.compressed) throw file.damaged();
    else {
      const packed = new Source(source.name, data);
      const start = yield* inflateStart(packed);
      const size = 8 + file.uint(start, 4);
      yield* visit(file.within(start.subarray(8, size)), undefined, 0, function* () {
        budget.spend(size);
        return file.within((yield* expand(packed, 'inflate', size)).bytes).nextArray();
      });
    }
  }
  return variables;
}

/** Each with a dot before it. */
function readFieldNames(struct: Elements): string[] {
  const length = struct.uint(struct.next().data, 0);
  const { data } = struct.next();
  const count = length === 0 ? 0 : Math.floor(data.length / length);
  if (count > 100 * MOST_ELEMENTS) throw struct.damaged();
  return Array.from({ length: count }, (_, p) => `.${nameOf(data.subarray(p * length, (p + 1) * length))}`);
}

function* readArray({ flags, kind, sizes: [rows, cols] }: Header, open: () => Task<Elements>): Task<Stored> {
  const complex = (flags & COMPLEX_FLAG) !== 0;
  const shape: Shape = { rows, cols, dtype: complex ? 'complex128' : 'float64', symmetry: 'U' };
  const array = yield* open();
  const { file } = array;
  function* values(count: number, bytewise?: (length: number) => boolean): Task<Float64Array> {
    const [re, im] = [yield* array.numbers(bytewise), complex ? yield* array.numbers() : undefined];
    const fits = ({ length }: Float64Array): boolean => (kind === CLASS.sparse ? length >= count : length === count);
    if (!fits(re) || !fits(im ?? re)) throw array.damaged();
    return yield* interleave(file.name, count, re, im);
  }
  if (kind !== CLASS.sparse) {
    ensureDenseFits(file.name, shape);
    return new Matrix({ rows, cols, dtype: shape.dtype, data: yield* values(rows * cols) });
  }
  const [indices, pointers] = [yield* array.numbers(), yield* array.numbers()];
  const count = pointers[cols];
  if (!(Number.isInteger(count) && count >= 0 && count <= indices.length)) throw array.damaged();
  ensureSparseFits(file.name, shape, count);
  const list = (name: string, data: Float64Array): Listed => ({ name, data, error: (text) => file.errorAt(0, text) });
  return yield* assembleSparse(file.name, shape, {
    i: yield* readIndices(list('the row indices', indices.subarray(0, count)), rows),
    j: yield* readPointers(list('the column pointers', pointers.subarray(0, cols + 1)), cols, count),
    values: yield* values(count, (length) => (flags & LOGICAL_FLAG) !== 0 && length < 8 * count),
  });
}
