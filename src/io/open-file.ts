// A file that a task can use under either runner, and that is closed however the task ends.
import * as fs from 'node:fs';
import { either, type Task } from '../runtime/task.js';

type Done<T> = (error: Error | null, result: T) => void;

/** One read or write moves at most this much, so that an abort is soon seen. */
const CHUNK = 2 ** 24;

export class OpenFile implements Disposable {
  private fd = -1;
  private busy = false;
  private disposed = false;

  /** `afterClose` runs once the file is closed, which an abort may put off until a read or write has ended. */
  constructor(private readonly afterClose?: () => void) {}

  *open(path: string, flags: string, mode?: number): Task<void> {
    yield* this.run<void>(
      () => {
        this.fd = fs.openSync(path, flags, mode);
      },
      (done) =>
        fs.open(path, flags, mode, (error, fd) => {
          if (!error) this.fd = fd;
          done(error);
        }),
    );
  }

  stat(): Task<fs.Stats> {
    return this.run(
      () => fs.fstatSync(this.fd),
      (done) => fs.fstat(this.fd, done),
    );
  }

  /** Reads on, or from `position`, until `target` is full or the file ends, and returns the count of bytes. */
  *fill(target: Uint8Array, position?: number): Task<number> {
    let filled = 0;
    while (filled < target.length) {
      const part = target.subarray(filled, filled + CHUNK);
      const at = position === undefined ? null : position + filled;
      const count = yield* this.run<number>(
        () => fs.readSync(this.fd, part, 0, part.length, at),
        (done) => fs.read(this.fd, part, 0, part.length, at, done),
      );
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  *write(bytes: Uint8Array): Task<void> {
    for (let written = 0; written < bytes.length; ) {
      const part = bytes.subarray(written, written + CHUNK);
      written += yield* this.run<number>(
        () => fs.writeSync(this.fd, part),
        (done) => fs.write(this.fd, part, done),
      );
    }
  }

  /** Waits until the disk has everything, which is when some file systems first report that they are full. */
  flush(): Task<void> {
    return this.run<void>(
      () => fs.fsyncSync(this.fd),
      (done) => fs.fsync(this.fd, done),
    );
  }

  [Symbol.dispose](): void {
    this.disposed = true;
    if (this.busy) return;
    try {
      if (this.fd >= 0) fs.closeSync(this.fd);
      this.afterClose?.();
    } catch {
      // The task has its outcome already, and after an abort there is nobody left to tell.
    }
  }

  private run<T>(blocking: () => T, start: (done: Done<T>) => void): Task<T> {
    const promised = (): Promise<T> =>
      new Promise((resolve, reject) => {
        start((error, result) => {
          this.busy = false;
          if (this.disposed) this[Symbol.dispose]();
          if (error) reject(error);
          else resolve(result);
        });
        this.busy = true;
      });
    return either(blocking, promised);
  }
}
