// Reads a command's matrices, from files or standard input.
import { existsSync, statSync } from 'node:fs';
import type { ReadOptions } from '../io/index.js';
import { parseMatrix, readMatrix } from '../io/promises.js';
import type { Stored } from '../io/variables.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import type { VectorLike } from '../matrix/values.js';
import { shapeError } from '../runtime/errors.js';
import { ensureBytes } from '../runtime/memory.js';
import { usageError } from './arguments.js';
import { readList, readNumber, tryNumber } from './numbers.js';
import { splitOperand } from './operands.js';

function entriesOf(stored: Stored): VectorLike {
  const { dtype, data } = Matrix.from(stored);
  return dtype === 'complex128' ? new ComplexVector(data) : data;
}

export class Inputs {
  private stdinUsed = false;

  constructor(readonly options: ReadOptions) {}

  get beingTyped(): boolean {
    return this.stdinUsed && process.stdin.isTTY && !process.stdin.readableEnded;
  }

  /** `-` is standard input, and so is a missing operand unless that would wait on a terminal. */
  async matrix(operand: string | undefined): Promise<Stored> {
    if (operand === undefined && process.stdin.isTTY)
      throw usageError('Name a file, or pipe one in. See eigenpack --help');
    const { path, variable = this.options.variable } = splitOperand(operand ?? '-');
    const options = { ...this.options, variable };
    return (path === '-' ? this.fromStdin(options) : readMatrix(path, options)).catch((error) => {
      error.message = error.message.replace(
        /(several matrices: ([^,]*),.*\. )Set variable to one of them$/s,
        (_: string, start: string, first: string) => `${start}Name one, as in ${path}:${first}`,
      );
      // Node leaves the path out of the error for reading a folder.
      throw error.syscall ? Object.assign(error, { path }) : error;
    });
  }

  /** The operand, if it names a whole file that no flag says how to read. */
  plainFile(operand: string | undefined): string | undefined {
    const hasFlags = Object.entries(this.options).some(([name, value]) => name !== 'signal' && value !== undefined);
    return operand && operand !== '-' && !hasFlags && statSync(operand, { throwIfNoEntry: false })?.isFile()
      ? operand
      : undefined;
  }

  async optional(path: string | undefined): Promise<Stored | undefined> {
    return path === undefined ? undefined : this.matrix(path);
  }

  /** A file of one row or one column. */
  async vector(path: string | undefined, name: string): Promise<VectorLike> {
    const stored = await this.matrix(path);
    const { rows, cols } = stored;
    if (rows > 1 && cols > 1) throw shapeError(name, 'one row or one column', `${rows}×${cols}`);
    return entriesOf(stored);
  }

  /** A file of one vector, or of several as columns. */
  async vectors(path: string): Promise<VectorLike | Matrix> {
    const stored = await this.matrix(path);
    return stored.rows > 1 && stored.cols > 1 ? Matrix.from(stored) : entriesOf(stored);
  }

  /** Numbers as operands, or in one operand with commas, or in a file. */
  async numbers(operands: string[], name: string): Promise<VectorLike> {
    const [first] = operands;
    if (operands.length > 1) return operands.map((text) => readNumber(text, `Each of ${name}`));
    const typed = first !== undefined && !existsSync(first) && tryNumber(first.split(/[, ]/)[0]) !== undefined;
    return typed
      ? readList(first.includes(',') ? first : first.trim().replace(/ +/g, ','), name)
      : this.vector(first, name);
  }

  private async fromStdin(options: ReadOptions): Promise<Stored> {
    if (this.stdinUsed) throw usageError('Standard input can hold only one of the matrices');
    this.stdinUsed = true;
    const parts: Buffer[] = [];
    let length = 0;
    for await (const part of process.stdin) {
      length += part.length;
      ensureBytes(2 * length, 'Reading standard input');
      parts.push(part);
    }
    return parseMatrix(Buffer.concat(parts), options);
  }
}
