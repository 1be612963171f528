// The command line that was probably meant.
import { existsSync } from 'node:fs';
import { nearest } from '../runtime/options.js';
import { usageError } from './arguments.js';
import type { Usage } from './command.js';
import { describeMatrix } from './info.js';
import { Inputs } from './inputs.js';
import { splitOperand } from './operands.js';

/** Above this order, all the values are slow to find and too many to read. */
const LARGE = 1000;

const commandLine = (words: string[]): string =>
  [
    'eigenpack',
    ...words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)),
  ].join(' ');

/** The command that suits a file's matrix, or the one that says what is wrong with the file. */
async function commandFor(operand: string, signal: AbortSignal): Promise<string> {
  try {
    const { rows, cols, hermitian } = describeMatrix(await new Inputs({ signal }).matrix(operand));
    const large = Math.min(rows, cols) > LARGE;
    if (rows !== cols) return large ? 'svds' : 'svd';
    return `eig${large ? 's' : ''}${hermitian ? 'h' : ''}`;
  } catch {
    return existsSync(splitOperand(operand).path) ? 'info' : 'eig';
  }
}

export async function unknownCommand(
  name: string,
  words: string[],
  commands: string[],
  signal: AbortSignal,
): Promise<Error> {
  const later = words.findIndex((word) => commands.includes(word));
  if (later >= 0) {
    return usageError(
      `The command comes first. Try: ${commandLine([words[later], name, ...words.toSpliced(later, 1)])}`,
    );
  }
  if (!/[./\\]/.test(name) && !existsSync(name)) {
    return usageError(`There is no command ${name}. Did you mean ${nearest(name, commands)}? See eigenpack --help`);
  }
  const command = await commandFor(name, signal);
  const pencil = command.startsWith('eig') && words.length > 0 && !words[0].startsWith('-');
  const rest = command === 'info' ? [] : pencil ? ['-B', ...words] : words;
  return usageError(`A command comes before the file. Try: ${commandLine([command, name, ...rest])}`);
}

export function tooManyOperands(name: string, command: Usage, operands: string[], words: string[]): Error {
  const extra = operands[command.mostOperands];
  const problem = `${extra} is one operand too many for ${name} ${command.operands}`;
  const flag = /^\d+$/.test(extra) ? 'k' : 'B';
  if (operands.length > 2 || !command.flags.includes(flag) || words.includes(`-${flag}`)) return usageError(problem);
  return usageError(
    `${problem}. Try: ${commandLine([name, ...words.toSpliced(words.lastIndexOf(extra), 0, `-${flag}`)])}`,
  );
}
