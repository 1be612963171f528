// Reads assembled matrices in the Harwell-Boeing format and its successor, Rutherford-Boeing: a title, a line of line
// counts, a line with the type and sizes, a line of Fortran formats, and then compressed columns.

import type { Shape, Symmetry } from '../matrix/compress.js';
import { widthOf } from '../matrix/scalar.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { describe } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { assembleSparse, ensureSparseFits } from './assemble.js';
import { type Format, parseFormats } from './fortran-format.js';
import { type Listed, readIndices, readPointers } from './indices.js';
import type { Scan, Source } from './source.js';

interface Header {
  shape: Shape;
  count: number;
  /** Of the pointers, the indices and, unless the matrix is a pattern, the values. */
  formats: Format[];
  end: number;
}

type Kind = 'number' | 'empty' | 'long' | 'point' | 'few';

const scanCards = kernel<[Uint8Array, start: number, Format, out: Float64Array], Scan<Kind>>('io.scanCards');
const firstAcrossDiagonal = kernel<[Int32Array, Int32Array], number>('matrix.firstAcrossDiagonal');

export function isHarwellBoeing(head: string): boolean {
  return /^[ \t]*[a-z]{3}([ \t]+-?\d+){3,4}\s+\(.*i\d/im.test(head);
}

export function* parseHarwellBoeing(source: Source): Task<SparseMatrix> {
  const { shape, count, formats, end } = yield* readHeader(source);
  ensureSparseFits(source.name, shape, count);
  const pointers = yield* readSection(source, end, 'the column pointers', formats[0], shape.cols + 1);
  const indices = yield* readSection(source, pointers.end, 'the row indices', formats[1], count);
  const j = yield* readPointers(pointers, shape.cols, count, 1);
  const i = yield* readIndices(indices, shape.rows, 1);
  const across = shape.symmetry === 'U' ? -1 : yield* firstAcrossDiagonal(i, j);
  if (across >= 0) {
    throw yield* indices.error('there are entries on both sides of the diagonal, but the type has a symmetry', across);
  }
  const values = formats[2]
    ? (yield* readSection(source, indices.end, 'the values', formats[2], count * widthOf(shape.dtype))).data
    : indices.data.fill(1);
  return yield* assembleSparse(source.name, shape, { i, j, values });
}

function* readHeader(source: Source): Task<Header> {
  const countsAt = yield* source.skipBlanks(source.line(yield* source.skipBlanks(0)).next);
  // A blank title has been skipped if the line of counts came first.
  const untitled = /^\s*[a-z]{3}\s/i.test(source.line(countsAt).text);
  const counts = source.line(untitled ? yield* source.skipBlanks(0) : countsAt);
  const typeAt = yield* source.skipBlanks(counts.next);
  const type = source.line(typeAt);
  const match = /^\s*([rcipq])([surzh])([ae])\s+(\d+)\s+(\d+)\s+(\d+)(\s+\d+)?\s*$/i.exec(type.text);
  if (!match) {
    const expected = 'a type such as RUA, then the rows, columns and entries';
    throw yield* source.errorAt(typeAt, `the header must give ${expected}; found ${describe(type.text.trim())}`);
  }
  const [field, structure, storage] = match.slice(1, 4).map((letter) => letter.toUpperCase());
  const [rows, cols, count] = match.slice(4, 7).map(Number);
  const symmetry = (structure === 'R' ? 'U' : structure) as Symmetry;
  if (storage === 'E') throw yield* source.errorAt(typeAt, 'the matrix is elemental, and only assembled ones are read');
  if (field === 'Q') throw yield* source.errorAt(typeAt, 'the values of this matrix are in another file');
  if (symmetry !== 'U' && rows !== cols) {
    throw yield* source.errorAt(typeAt, `a matrix with a symmetry must be square; found ${rows}×${cols}`);
  }

  const formatsAt = yield* source.skipBlanks(type.next);
  const { text, next } = source.line(formatsAt);
  const needed = field === 'P' ? 2 : 3;
  const formats = parseFormats(text).slice(0, needed);
  if (formats.length < needed) {
    const expected = `${needed} Fortran formats such as (16I5) or (1P,4E20.12)`;
    throw yield* source.errorAt(
      formatsAt,
      `the header must give ${expected}; found ${describe(text.trim().replace(/ +/g, ' '))}`,
    );
  }
  // A fifth line describes the right-hand sides, which follow the matrix and are not read.
  const hasRightHandSides = Number(counts.text.trim().split(/\s+/)[4]) > 0;
  const end = hasRightHandSides ? source.line(yield* source.skipBlanks(next)).next : next;
  return { shape: { rows, cols, dtype: field === 'C' ? 'complex128' : 'float64', symmetry }, count, formats, end };
}

function* readSection(
  source: Source,
  start: number,
  name: string,
  format: Format,
  count: number,
): Task<Listed & { end: number }> {
  // A header cannot claim more memory than its file would fill.
  const data = allocate(Float64Array, Math.min(count, source.bytes.length), source.name);
  const { end, fault } = yield* scanCards(source.bytes, start, format, data);
  if (fault) {
    const found = source.quote(fault);
    const problems: Record<Kind, string> = {
      number: `${found}, in ${name}, is not a number`,
      empty: `the line is incomplete: it has only ${fault.column} of ${name}`,
      long: `${found} is more than the format of ${name} and the declared sizes allow`,
      point: `${found} has no decimal point, so Fortran would divide it by 1e${format.later[0].decimals}. Write it with one`,
      few: `the file ends within ${name}, of which it declares ${count}`,
    };
    throw yield* source.errorAt(fault.start, problems[fault.kind]);
  }
  function* error(problem: string, position = 0): Task<Error> {
    const [first, later] = [format.first.length, format.later.length];
    const before = data.subarray(0, position < first ? 0 : position - ((position - first) % later));
    const line = yield* scanCards(source.bytes, start, format, before);
    return yield* source.errorAt(yield* source.skipBlanks(line.end), problem);
  }
  return { name, data, error, end };
}
