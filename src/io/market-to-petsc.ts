// Converts a Matrix Market file of any size to PETSc's binary format, in bounded memory.
//
// The rows are divided into groups. Each chunk of the text becomes a run of entries on disk, sorted by group. Then
// each band of groups that fits in memory is gathered from all the runs, and compressed.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { compressTask, type Shape, type Triplets } from '../matrix/compress.js';
import { widthOf } from '../matrix/scalar.js';
import { codedError } from '../runtime/errors.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import { awaited, pause, type Task } from '../runtime/task.js';
import { explain, type Header, readHeader, scanRecords } from './matrix-market.js';
import { bigEndian, integerFor, type PetscLayout, petscHeader, petscTrailer, rowLengths } from './petsc-file.js';
import { replaceFile } from './replace-file.js';
import { Source } from './source.js';

/** The bytes of text in a chunk. A band has at most an eighth as many entries and rows, unless it is one group. */
const CHUNK = 2 ** 22;
const GROUPS = 4096;

/** The memory that an entry of a band takes, with its copies. */
const ENTRY_BYTES = 80;

/** By its content, as in `readMatrix`: a browser may expand a download and keep its name. */
function isGzipped(path: string): boolean {
  const [fd, magic] = [fs.openSync(path, 'r'), Buffer.alloc(2)];
  try {
    fs.readSync(fd, magic);
  } finally {
    fs.closeSync(fd);
  }
  return magic.toString('latin1') === '\x1f\x8b';
}

/** The text of a file, gzipped or not, in chunks of whole lines. */
class Chunks implements Disposable {
  private readonly stream: Readable;
  private readonly parts: AsyncIterator<Buffer>;
  private rest = Buffer.alloc(0);

  constructor(
    private readonly path: string,
    private readonly size: number,
  ) {
    const gunzip = isGzipped(path) && process.getBuiltinModule('node:zlib').createGunzip();
    const file = fs.createReadStream(path, { highWaterMark: Math.min(size, 2 ** 20) });
    this.stream = gunzip ? pipeline(file, gunzip, () => {}) : file;
    this.parts = this.stream[Symbol.asyncIterator]();
  }

  /** The next chunk, which is empty at the end. */
  *next(): Task<Source> {
    const parts: Buffer[] = [this.rest];
    let part: Buffer | undefined;
    for (let length = 0; length < this.size; length += part.length) {
      part = yield* awaited(() => this.read());
      if (!part) break;
      parts.push(part);
    }
    const text = Buffer.concat(parts);
    const end = part ? text.lastIndexOf('\n') + 1 || text.lastIndexOf('\r') + 1 || text.length : text.length;
    this.rest = text.subarray(end);
    return new Source(this.path, text.subarray(0, end));
  }

  private async read(): Promise<Buffer | undefined> {
    const { value } = await this.parts.next().catch((cause) => {
      if (cause.syscall) throw cause;
      throw new Source(this.path, this.rest).error(`the compressed data is damaged (${cause.message})`, cause);
    });
    return value;
  }

  [Symbol.dispose](): void {
    this.stream.destroy();
  }
}

/** A scratch file. It has no name once it is open, so nothing is left however the process ends. */
class Spill implements Disposable {
  private readonly fd: number;
  length = 0;

  constructor(folder: string) {
    const path = join(folder, `.eigenpack-${crypto.randomUUID()}.tmp`);
    this.fd = fs.openSync(path, 'wx+', 0o600);
    fs.rmSync(path);
  }

  append(parts: Iterable<NodeJS.ArrayBufferView>): void {
    for (const part of parts) {
      fs.writeFileSync(this.fd, part);
      this.length += part.byteLength;
    }
  }

  read<T extends NodeJS.ArrayBufferView>(into: T, position: number): T {
    for (let at = 0; at < into.byteLength; ) at += fs.readSync(this.fd, into, at, into.byteLength - at, position + at);
    return into;
  }

  *parts(): Iterable<Uint8Array> {
    const block = Buffer.alloc(Math.min(CHUNK, this.length));
    for (let at = 0; at < this.length; at += CHUNK) yield this.read(block.subarray(0, this.length - at), at);
  }

  [Symbol.dispose](): void {
    fs.closeSync(this.fd);
  }
}

/** The entries on disk. A run is the start of each of its groups, then its rows, its columns and its values. */
class Runs {
  readonly totals = new Float64Array(GROUPS);
  readonly rowsInGroup: number;
  private readonly runs: Array<{ position: number; count: number }> = [];
  private readonly width: number;

  constructor(
    private readonly spill: Spill,
    private readonly shape: Shape,
  ) {
    this.rowsInGroup = Math.ceil(shape.rows / GROUPS) || 1;
    this.width = widthOf(shape.dtype);
  }

  /** Adds the first `stored` entries, with their mirror images. */
  add(from: Triplets, stored: number): void {
    const { width, rowsInGroup } = this;
    const { symmetry } = this.shape;
    const signs = [symmetry === 'Z' ? -1 : 1, symmetry === 'S' ? 1 : -1];
    const forEach = (visit: (i: number, j: number, p: number, isMirror: boolean) => void): void => {
      for (let p = 0; p < stored; p++) {
        visit(from.i[p], from.j[p], p, false);
        if (symmetry !== 'U' && from.i[p] !== from.j[p]) visit(from.j[p], from.i[p], p, true);
      }
    };
    const starts = new Int32Array(GROUPS + 1);
    forEach((i) => starts[Math.floor(i / rowsInGroup) + 1]++);
    for (let group = 0; group < GROUPS; group++) {
      this.totals[group] += starts[group + 1];
      starts[group + 1] += starts[group];
    }
    const [next, to] = [starts.slice(), newTriplets(starts[GROUPS], width)];
    forEach((i, j, p, isMirror) => {
      const q = next[Math.floor(i / rowsInGroup)]++;
      to.i[q] = i;
      to.j[q] = j;
      for (let part = 0; part < width; part++) {
        to.values[width * q + part] = (isMirror ? signs[part] : 1) * from.values[width * p + part];
      }
    });
    this.runs.push({ position: this.spill.length, count: to.i.length });
    this.spill.append([starts, to.i, to.j, to.values]);
  }

  /** The entries of the groups from `first` up to `end`, in the order of the file within each row. */
  gather(first: number, end: number, total: number): Triplets {
    const { width, spill } = this;
    const band = newTriplets(total, width);
    let filled = 0;
    for (const { position, count } of this.runs) {
      const [from, to] = [first, end].map((group) => spill.read(new Int32Array(1), position + 4 * group)[0]);
      const [start, stop] = [position + 4 * (GROUPS + 1), filled + to - from];
      spill.read(band.i.subarray(filled, stop), start + 4 * from);
      spill.read(band.j.subarray(filled, stop), start + 4 * (count + from));
      spill.read(band.values.subarray(width * filled, width * stop), start + 8 * (count + width * from));
      filled = stop;
    }
    return band;
  }
}

function newTriplets(count: number, width: number): Triplets {
  return { i: new Int32Array(count), j: new Int32Array(count), values: new Float64Array(width * count) };
}

/** The header of a file that can be converted in this way: a regular one, in Matrix Market's coordinate format. */
export function* marketHeaderOf(path: string): Task<Header | undefined> {
  if (!fs.statSync(path).isFile()) return undefined;
  using chunks = new Chunks(path, 2 ** 20);
  const source = yield* chunks.next();
  const isPlain = /^\s*%+MatrixMarket/i.test(source.head(0));
  // Comments that fill the chunk leave the file to be read whole.
  if (!isPlain || (yield* source.skipBlanks(0, '%')) >= source.bytes.length) return undefined;
  const header = yield* readHeader(source);
  return header.sparse ? header : undefined;
}

/** `header` is that of the file `from`. The scratch files go beside `to`. */
export function* marketToPetsc(from: string, header: Header, to: string, chunk = CHUNK): Task<PetscLayout> {
  const { rows, cols, dtype } = header.shape;
  const what = `${from}, a ${rows}×${cols} matrix,`;
  ensureInt32(Math.max(rows, cols) + 1, what);
  const folder = dirname(to);
  using entries = new Spill(folder);
  const runs = new Runs(entries, header.shape);
  yield* scan(from, header, runs, chunk);

  const { totals, rowsInGroup } = runs;
  const integer = integerFor(totals.reduce((sum, total) => sum + total));
  using lengths = new Spill(folder);
  using columns = new Spill(folder);
  using values = new Spill(folder);
  for (let first = 0, end = 1; first * rowsInGroup < rows; first = end++) {
    let total = totals[first];
    const fits = (): boolean => Math.max(total + totals[end], (end + 1 - first) * rowsInGroup) <= chunk / 8;
    while (end < GROUPS && fits()) total += totals[end++];
    ensureBytes(ENTRY_BYTES * total, `A band of the rows of ${what}`);
    const [band, top] = [runs.gather(first, end, total), first * rowsInGroup];
    for (let p = 0; p < total; p++) band.i[p] -= top;
    const shape: Shape = { rows: Math.min(rows, end * rowsInGroup) - top, cols, dtype, symmetry: 'U' };
    const csr = yield* compressTask(what, shape, band);
    lengths.append(bigEndian(rowLengths(csr.indptr), integer));
    columns.append(bigEndian(csr.indices, integer));
    values.append(bigEndian(csr.values));
    yield* pause();
  }
  const layout = { rows, cols, dtype, integer, count: columns.length / integer };
  function* parts(): Iterable<Uint8Array> {
    yield petscHeader(layout);
    for (const spill of [lengths, columns, values]) yield* spill.parts();
    yield petscTrailer(integer);
  }
  yield* replaceFile(to, parts());
  return layout;
}

function* scan(path: string, { shape, layout, start }: Header, runs: Runs, size: number): Task<void> {
  using chunks = new Chunks(path, size);
  let [left, lines, offset, side] = [layout.count, 0, start, 0];
  let triplets = newTriplets(0, 1);
  for (let source = yield* chunks.next(); ; source = yield* chunks.next()) {
    const { bytes } = source;
    // Each number takes two bytes or more.
    const room = Math.min(left, Math.ceil(bytes.length / 2 / (layout.indices + layout.numbers)));
    if (room > triplets.i.length) triplets = newTriplets(room, widthOf(shape.dtype));
    const { i, j, values } = triplets;
    const from = Math.min(offset, bytes.length);
    let { fault } = yield* scanRecords(bytes, from, { ...layout, count: left }, i.fill(-1), j, values);
    const stored = i.includes(-1) ? i.indexOf(-1) : i.length;
    if (fault?.kind === 'few' && bytes.length > 0) fault = undefined;
    // The scanner sees the sides of the diagonal in one chunk only.
    for (let p = 0; p < stored && layout.triangle && !fault; p++) {
      side ||= Math.sign(i[p] - j[p]);
      if (side * (i[p] - j[p]) < 0) fault = { kind: 'triangle', start: from, end: from, column: 0 };
    }
    if (fault) {
      const line = lines + (yield* source.lineAt(fault.start));
      throw codedError('ERR_PARSE', `${path}, line ${line}: ${explain(source, fault, layout)}`, { line });
    }
    if (bytes.length === 0) return;
    runs.add(triplets, stored);
    left -= stored;
    offset -= from;
    lines += yield* source.lineAt(bytes.length - 1);
  }
}
