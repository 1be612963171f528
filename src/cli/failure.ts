// An error as one line, in the command line's own terms.
import { getSystemErrorMap } from 'node:util';
import { FLAGS, spell } from './flags.js';

/** Where the library's messages name an option. */
const MENTION =
  /configure\(\{ (\w+) \}\)|^(\w+)(?= must)|(?<= )(skipRows|skipColumns|maxRestarts|ncv|tol|sigma)(?![\w/]|\.\w)|(?<=\b(?:[Ss]et|or|and) )(decimal|delimiter)\b(?! comma)|(?<=\b[Ss]et |\bwith |skipColumns or )(columns|format|symmetric|variable|orient|precision)\b/g;

export function failureLine(error: unknown): string {
  const { message = String(error), errno, path } = error as NodeJS.ErrnoException;
  const system = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  const text = system
    ? `${path ?? 'The output'}: ${system}`
    : message
        .replace(/\bformat(?: to|:) '(\w+)'/g, '--format $1')
        .replace(/\b(method|which|verify): '(\w+)'/g, '--$1 $2')
        .replace(/\bverify: (true|false)/g, '--verify $1')
        .replace(/\bskipRows: (?=\d)/g, '--skip-rows ')
        .replace(MENTION, (mention, ...groups: unknown[]) => {
          const name = String(groups.find((group) => group !== undefined));
          return Object.hasOwn(FLAGS, name) && name !== 'B' ? spell(name) : mention;
        });
  // A file's name or contents could otherwise break the line, or command the terminal.
  return `eigenpack: ${text.replace(/\p{Cc}+/gu, ' ')}\n`;
}

/** 2 for a wrong command line, and 1 for anything else. */
export function exitCodeOf(error: unknown): number {
  return (error as NodeJS.ErrnoException).code === 'ERR_INVALID_ARGUMENT' ? 2 : 1;
}
