// Splits a command's arguments into operands and flags. Node's parseArgs would take -3 for a flag.
import { codedError } from '../runtime/errors.js';
import { nearest } from '../runtime/options.js';
import { FLAGS, type Flag, type FlagName, type Given, spell } from './flags.js';

export interface Arguments {
  operands: string[];
  given: Given;
}

export function usageError(message: string): Error {
  return codedError('ERR_INVALID_ARGUMENT', message);
}

function isFlag(word: string): boolean {
  return /^-(-.|[a-z])/i.test(word) && !/^-(i|j|inf|infinity)(,|$)/i.test(word);
}

export function readArguments(command: string, words: string[], allowed: readonly FlagName[]): Arguments {
  const operands: string[] = [];
  const given: Record<string, unknown> = {};
  const rest = words.values();
  for (const word of rest) {
    if (word === '--') operands.push(...rest);
    else if (!isFlag(word)) operands.push(word);
    else {
      // --name=value, -kvalue, or the name alone.
      const [, typed, attached] = /^(--[^=]+|-.)(?:=?(.+)|=)?$/s.exec(word) as RegExpExecArray;
      const name = allowed.find((candidate) => typed === spell(candidate) || typed === `--${candidate}`);
      if (!name) throw unknownFlag(command, word.split('=')[0], allowed);
      const { takes, read }: Flag = FLAGS[name];
      if (!takes && attached !== undefined) throw usageError(`${typed} takes no value`);
      const text = takes ? (attached ?? (word.endsWith('=') ? undefined : rest.next().value)) : '';
      if (text === undefined || (attached === undefined && isFlag(text)))
        throw usageError(`${typed} needs a value: ${takes}`);
      given[name] = read(text, typed, given[name]);
    }
  }
  if (given.json && given.csv) throw usageError('--json and --csv exclude each other');
  return { operands, given };
}

function unknownFlag(command: string, typed: string, allowed: readonly FlagName[]): Error {
  const elsewhere = Object.keys(FLAGS).some((name) => spell(name) === typed);
  const hint = elsewhere ? '' : ` Did you mean ${nearest(typed, allowed.map(spell))}?`;
  return usageError(`${command} has no flag ${typed}.${hint} See eigenpack ${command} --help`);
}
