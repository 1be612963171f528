// Brings vectors back from the ranks, through an .npy file in which each writes its own rows.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, statSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { OpenFile } from '../io/open-file.js';
import { readPath } from '../io/path.js';
import { replaceFile } from '../io/replace-file.js';
import { npyBytes } from '../io/serialize-binary.js';
import { Matrix } from '../matrix/dense.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { ensureBytes } from '../runtime/memory.js';
import { type Check, isRecord, readOptions } from '../runtime/options.js';
import { awaited, type Task } from '../runtime/task.js';
import type { Job } from './job.js';

/** A vector that the ranks hold. */
export interface Column {
  id: number;
  conjugate?: boolean;
}

/** A file that the user wants, and the name that it has until it is whole. */
interface Target {
  path: string;
  draft: string;
}

/** Where a matrix of vectors goes: into the result, nowhere, or to a file. */
export type Destination = boolean | Target;

function target(value: unknown, name: string): Target {
  const path = resolve(readPath(value));
  if (!path.endsWith('.npy') || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw rangeError(name, 'the name of a file, ending in .npy', value);
  }
  accessSync(dirname(path), constants.W_OK);
  return { path, draft: join(dirname(path), `.eigenpack-${randomUUID()}.tmp`) };
}

/** The check of the option `vectors`, whose files are in these fields. It gives a destination for each. */
export function destinations(...fields: string[]): Check<Destination[]> {
  return (value, name) => {
    if (typeof value === 'boolean') return fields.map(() => value);
    const files =
      isRecord(value) && readOptions(name, value, Object.fromEntries(fields.map((field) => [field, target])));
    const paths = Object.values(files).map((file) => file?.path);
    if (!files || paths.length === 0) throw typeError(name, `true, false or { ${fields.join(', ')} }`, value);
    if (new Set(paths).size < paths.length) throw rangeError(name, 'two different files', paths[0]);
    return fields.map((field) => files[field] ?? false);
  };
}

export const draftsOf = (all: Destination[]): string[] =>
  all.flatMap((to) => (typeof to === 'object' ? [to.draft] : []));

export interface Block {
  rows: number;
  cols: number;
  dtype: DType;
}

export function ensureRoomFor({ rows, cols, dtype }: Block): void {
  ensureBytes(8 * widthOf(dtype) * rows * cols, `A result of ${cols} vectors, which could go to a file instead,`);
}

/** Sends some of the ranks' vectors to their destination, and returns them if that is the result. */
export function* collect(
  job: Job,
  columns: Column[],
  rows: number,
  dtype: DType,
  to: Destination,
): Task<Matrix | undefined> {
  if (!to) return undefined;
  const block = { rows, cols: columns.length, dtype };
  if (to === true) ensureRoomFor(block);
  const path = to === true ? join(job.folder, `${randomUUID()}.npy`) : to.draft;
  const [header] = npyBytes({ ...block, data: new Float64Array(0) });
  yield* awaited(() => writeFile(path, header, { flag: 'wx' }));
  const list = columns.flatMap(({ id, conjugate }) => [id, conjugate ? -1 : 1]);
  yield* job.ask('save', [path, header.length, widthOf(dtype), columns.length, ...list]);
  if (to !== true) return void (yield* awaited(() => rename(path, to.path)));
  const vectors = new Matrix(block);
  using file = new OpenFile();
  yield* file.open(path, 'r');
  yield* file.fill(header);
  yield* file.fill(new Uint8Array(vectors.data.buffer, vectors.data.byteOffset, vectors.data.byteLength));
  return vectors;
}

/** The same for vectors that were computed in this process. */
export function* deliver(vectors: Matrix | undefined, to: Destination): Task<Matrix | undefined> {
  if (vectors && typeof to === 'object') yield* replaceFile(to.path, npyBytes(vectors));
  return to === true ? vectors : undefined;
}
