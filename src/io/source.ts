// The bytes being read, and errors that point into them.
import { codedError, describe } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import { ensureBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';

/** What a native scanner could not read: the bytes from `start` to `end`, which are item `column` of their line. */
export interface Fault<Kind extends string> {
  kind: Kind;
  start: number;
  end: number;
  column: number;
}

/** What a native scanner returns. */
export interface Scan<Kind extends string> {
  end: number;
  fault?: Fault<Kind>;
}

const lineAt = kernel<[text: Uint8Array, offset: number], number>('io.lineAt');
const skipLines = kernel<[text: Uint8Array, start: number, count: number], number>('io.skipLines');
const skipBlanks = kernel<[text: Uint8Array, start: number, comment: string], number>('io.skipBlanks');

/** No header line is longer than this, and so no more of a line is ever made a string. */
const LONGEST_LINE = 4096;

/** A format is recognised by this many bytes. */
const HEAD = 2048;
/** Text that is taken apart as a string may be this long, and then takes up to this many times its size. */
const [LONGEST_STRING, STRING_OVERHEAD] = [2 ** 26, 24];

export class Source {
  /** `name` starts each message: a path, or "The input". */
  constructor(
    readonly name: string,
    readonly bytes: Buffer,
  ) {}

  startsWith(magic: string): boolean {
    return this.bytes.toString('latin1', 0, magic.length) === magic;
  }

  charAt(offset: number): string {
    return this.bytes.toString('latin1', offset, offset + 1);
  }

  /** The text from `start` on, as far as is needed to recognise it, a character a byte. */
  head(start: number): string {
    return this.bytes.toString('latin1', start, start + HEAD);
  }

  /** The whole text, a character a byte, for the formats that large matrices are not kept in. */
  shortText(): string {
    if (this.bytes.length > LONGEST_STRING) {
      const advice = 'Save the matrix as CSV, .npy, .mat or Matrix Market.';
      throw codedError(
        'ERR_TOO_LARGE',
        `${this.name} is over the ${LONGEST_STRING} bytes that are read in its format. ${advice}`,
      );
    }
    ensureBytes(STRING_OVERHEAD * this.bytes.length, `Reading ${this.name}`);
    return this.bytes.toString('latin1');
  }

  /** The 1-based line that holds an offset. */
  lineAt(offset: number): Task<number> {
    return lineAt(this.bytes, offset);
  }

  skipLines(start: number, count: number): Task<number> {
    return skipLines(this.bytes, start, count);
  }

  /** The next offset that is neither blank nor in a line that begins with one of the `comment` characters. */
  skipBlanks(start: number, comment = ''): Task<number> {
    return skipBlanks(this.bytes, start, comment);
  }

  /** The line that begins at `start`, a character a byte, and where the next one begins. */
  line(start: number): { text: string; next: number } {
    const [whole, text] = /^([^\r\n]*)(?:\r*\n|\r)?/.exec(
      this.bytes.toString('latin1', start, start + LONGEST_LINE),
    ) as RegExpExecArray;
    return { text, next: start + whole.length };
  }

  /** The line that begins at `start`, as characters. */
  decodedLine(start: number): string {
    return Buffer.from(this.line(start).text, 'latin1').toString();
  }

  /** A part of the text, in quotes and cut short, for a message. */
  quote({ start, end }: { start: number; end: number }): string {
    return describe(this.bytes.toString('utf8', start, Math.min(end, start + 200)));
  }

  /** The error for text that is wrong at `offset`: `throw yield* source.errorAt(…)`. `column` is 0-based. */
  *errorAt(offset: number, problem: string, column?: number): Task<Error> {
    const line = yield* this.lineAt(offset);
    const place = column === undefined ? `line ${line}` : `line ${line}, column ${column + 1}`;
    return codedError('ERR_PARSE', `${this.name}, ${place}: ${problem}`, { line });
  }

  /** The error for a file that has no lines, or is wrong as a whole. */
  error(problem: string, cause?: unknown): Error {
    return codedError('ERR_PARSE', `${this.name}: ${problem}`, { line: 1, cause });
  }
}
