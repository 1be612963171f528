// Gzip and deflate, with the expansion held to `maxBytes`.
import { constants as limits } from 'node:buffer';
import type * as Zlib from 'node:zlib';
import { maxBytes } from '../runtime/config.js';
import { codedError } from '../runtime/errors.js';
import { ensureBytes } from '../runtime/memory.js';
import { either, pause, type Task } from '../runtime/task.js';
import { STEP } from './bytes.js';
import { Source } from './source.js';

/** Deflate cannot shrink anything by more than this. */
const BEST_RATIO = 1032;

/** Loaded on first use, to keep it out of the package's start-up. */
function zlib(): typeof Zlib {
  return process.getBuiltinModule('node:zlib');
}

function run(
  method: 'gunzip' | 'inflate' | 'inflateRaw' | 'deflateRaw',
  input: Uint8Array,
  options: Zlib.ZlibOptions,
): Task<Buffer> {
  return either(
    () => zlib()[`${method}Sync`](input, options),
    () =>
      new Promise((resolve, reject) =>
        zlib()[method](input, options, (error, output) => (error ? reject(error) : resolve(output))),
      ),
  );
}

/**
 * Expands compressed bytes. `stated` is the size that the file gives for them. They are held to it, except in a gzip
 * file, since it states only the size of its last member, modulo 4 GiB.
 */
export function* expand(source: Source, method: 'gunzip' | 'inflate' | 'inflateRaw', stated: number): Task<Source> {
  const { name, bytes } = source;
  const expected = stated <= BEST_RATIO * bytes.length ? stated : 0;
  ensureBytes(expected, `${name}, when expanded,`);
  const limit = Math.min(maxBytes(), limits.MAX_LENGTH);
  const maxOutputLength = method === 'gunzip' ? limit : Math.min(limit, expected + 1);
  // One chunk of the right size spares joining many.
  const chunkSize = Math.min(Math.max(expected + 1, bytes.length, 2 ** 14), 2 ** 30);
  try {
    return new Source(name, yield* run(method, bytes, { maxOutputLength, chunkSize }));
  } catch (cause) {
    if (!(cause instanceof RangeError) || maxOutputLength < limit) {
      throw source.error(`the compressed data is damaged (${(cause as Error).message})`, cause);
    }
    const advice = limit === maxBytes() ? 'configure({ maxBytes }) changes it.' : 'A Buffer can hold no more.';
    throw codedError('ERR_TOO_LARGE', `${name} expands past the limit of ${limit} bytes. ${advice}`, { cause });
  }
}

/** The start of what a zlib stream expands to: enough for a header, even after the longest table of codes. */
export function* inflateStart(source: Source): Task<Buffer> {
  try {
    const start = yield* run('inflate', source.bytes.subarray(0, 1024), { finishFlush: zlib().constants.Z_SYNC_FLUSH });
    return Buffer.from(start.subarray(0, 1024));
  } catch (cause) {
    throw source.error(`the compressed data is damaged (${(cause as Error).message})`, cause);
  }
}

/** The contents of a gzip file, and any other file as it is. */
export function* gunzipped(source: Source): Task<Source> {
  const { bytes } = source;
  if (!source.startsWith('\x1f\x8b')) return source;
  return yield* expand(source, 'gunzip', bytes.length < 4 ? 0 : bytes.readUInt32LE(bytes.length - 4));
}

export function checksum(bytes: Uint8Array, before: number): number {
  return zlib().crc32(bytes, before);
}

export function* crc32(bytes: Uint8Array, before = 0): Task<number> {
  let sum = before;
  for (let start = 0; start < bytes.length; start += STEP) {
    sum = checksum(bytes.subarray(start, start + STEP), sum);
    yield* pause();
  }
  return sum;
}

/** Writes parts as one gzip member. Node has no blocking stream, so each is deflated alone and ended on a byte. */
export function* writeGzip(parts: Iterable<Uint8Array>, write: (bytes: Uint8Array) => Task<void>): Task<void> {
  yield* write(Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff));
  let [sum, size] = [0, 0];
  for (const part of parts) {
    yield* write(yield* run('deflateRaw', part, { finishFlush: zlib().constants.Z_SYNC_FLUSH }));
    sum = yield* crc32(part, sum);
    size += part.length;
  }
  const ending = Buffer.of(3, 0, 0, 0, 0, 0, 0, 0, 0, 0); // an empty last block, the checksum and the size
  ending.writeUInt32LE(sum, 2);
  ending.writeUInt32LE(size % 2 ** 32, 6);
  yield* write(ending);
}
