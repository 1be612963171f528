// Writes a file whole or not at all: beside its place, and then renamed into it.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { either, pause, type Task } from '../runtime/task.js';
import { writeGzip } from './compression.js';
import { OpenFile } from './open-file.js';

/** Writes `parts` to `path`, gzipped if that ends in .gz. */
export function* replaceFile(path: string, parts: Iterable<Uint8Array>): Task<void> {
  function* fill(file: OpenFile): Task<void> {
    if (/\.gz$/i.test(path)) yield* writeGzip(parts, (bytes) => file.write(bytes));
    else for (const part of parts) yield* part.length > 0 ? file.write(part) : pause();
  }

  const old = yield* statIfPresent(path);
  if (old && !old.isFile()) {
    // A pipe or a device is not to be replaced.
    using file = new OpenFile();
    yield* file.open(path, 'w');
    return yield* fill(file);
  }

  const target = old ? yield* writableTarget(path) : path;
  const draft = join(dirname(target), `.eigenpack-${crypto.randomUUID()}.tmp`);
  using file = new OpenFile(() => fs.rmSync(draft, { force: true }));
  try {
    yield* file.open(draft, 'wx', old?.mode);
  } catch (error) {
    throw Object.assign(error as Error, { message: (error as Error).message.replace(draft, path), path });
  }
  yield* fill(file);
  yield* file.flush();
  if (old)
    yield* either(
      () => fs.chmodSync(draft, old.mode),
      () => fs.promises.chmod(draft, old.mode),
    );
  yield* either(
    () => fs.renameSync(draft, target),
    () => fs.promises.rename(draft, target),
  );
}

function* statIfPresent(path: string): Task<fs.Stats | undefined> {
  try {
    return yield* either(
      () => fs.statSync(path),
      () => fs.promises.stat(path),
    );
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Renaming would replace a read-only file, and a symbolic link in place of what it points to. */
function* writableTarget(path: string): Task<string> {
  yield* either(
    () => fs.accessSync(path, fs.constants.W_OK),
    () => fs.promises.access(path, fs.constants.W_OK),
  );
  return yield* either(
    () => fs.realpathSync(path),
    () => fs.promises.realpath(path),
  );
}
