// From the words of a command line to its output.
import type { ReadOptions } from '../io/index.js';
import type { ConvergenceRecord } from '../plot/index.js';
import { buildInfo } from '../runtime/build-info.js';
import { configure } from '../runtime/config.js';
import { readArguments, usageError } from './arguments.js';
import { withCluster } from './cluster.js';
import type { Context, Result, Solver, Usage } from './command.js';
import { convert, runConvert } from './convert.js';
import { cond, eig, eigh, qz, roots, schur, svd } from './dense-commands.js';
import { type FlagName, pick, READING_FLAGS } from './flags.js';
import { commandHelp, overview } from './help.js';
import { info, infoText } from './info.js';
import { Inputs } from './inputs.js';
import type { Interruption } from './interruption.js';
import { count, countText, delay, eigs, eigsh, polyeig, svds } from './iterative-commands.js';
import { checkOutputs, writeConvergence, writeResult } from './outputs.js';
import { ProgressLine } from './progress.js';
import { report } from './report.js';
import { runSelftest, selftest } from './selftest.js';
import { tooManyOperands, unknownCommand } from './suggest.js';

const COMMANDS: Record<string, Solver | Usage> = {
  eig,
  eigh,
  eigs: withCluster('eigs', eigs),
  eigsh: withCluster('eigsh', eigsh),
  count,
  svd,
  svds: withCluster('svds', svds),
  schur,
  qz,
  cond,
  polyeig,
  delay,
  roots,
  info,
  convert,
  selftest,
};

function flagsOf(command: Solver | Usage): FlagName[] {
  const files: FlagName[] = command.matrices ? ['vectors', 'save'] : [];
  const output: FlagName[] = 'solve' in command ? ['json', 'csv', 'digits', ...files, 'plot', 'title'] : [];
  return [...command.flags, ...output, ...(command.mostOperands > 0 ? READING_FLAGS : []), 'threads', 'maxBytes'];
}

const isHelp = (word: string): boolean => word === '--help' || word === '-h';

export async function run([name, ...words]: string[], interruption: Interruption): Promise<void> {
  if (name === undefined) throw usageError(`Name a command: ${Object.keys(COMMANDS).join(', ')}. See eigenpack --help`);
  if (name === '--version') return print(`${buildInfo().version}\n`);
  if (name === 'help' && words.length > 0) return run([words[0], '--help'], interruption);
  if (name === 'help' || isHelp(name)) return print(overview(COMMANDS));
  if (!Object.hasOwn(COMMANDS, name))
    throw await unknownCommand(name, words, Object.keys(COMMANDS), interruption.signal);
  const command = COMMANDS[name];
  if (words.some(isHelp)) return print(commandHelp(name, command, flagsOf(command)));

  const { operands, given } = readArguments(name, words, flagsOf(command));
  if (operands.length > command.mostOperands) throw tooManyOperands(name, command, operands, words);
  configure(pick(given, ['threads', 'maxBytes']));
  const { signal } = interruption;
  const inputs = new Inputs({ ...pick<ReadOptions>(given, READING_FLAGS), signal });
  if (command === convert) return runConvert(operands, inputs, interruption);
  if (command === selftest) {
    await print(`${await infoText(undefined, inputs)}\n`);
    return runSelftest(print, signal);
  }
  if (command === count) return print(await countText({ operands, given, inputs, signal }));
  if (!('solve' in command)) return print(await infoText(operands[0], inputs, given.json));
  checkOutputs(command, operands, given);
  await solve(name, command, { operands, given, inputs, signal }, interruption);
}

async function solve(
  name: string,
  solver: Solver,
  base: Omit<Context, 'onProgress'>,
  interruption: Interruption,
): Promise<void> {
  const { given, inputs, signal } = base;
  const history: ConvergenceRecord[] = [];
  const line = new ProgressLine(name, () => inputs.beingTyped);
  signal.addEventListener('abort', () => line.end());
  const context: Context = {
    ...base,
    onProgress(progress) {
      line.update(progress);
      if (given.plotConvergence) history.push({ restarts: progress.restarts, estimates: progress.estimates.slice() });
    },
  };
  let result: Result;
  try {
    result = await solver.solve(context).finally(() => line.end());
  } catch (error) {
    // The history is never more useful than when the iteration has failed.
    if (history.length > 0) await interruption.whileWriting(() => writeConvergence(history, context));
    throw error;
  }
  await print(report(result, given));
  if (result.singular) {
    process.stderr.write(
      'eigenpack: warning: the problem is singular for every λ, so some of these values mean nothing\n',
    );
  }
  await interruption.whileWriting(async () => {
    await writeResult(solver, result, context);
    await writeConvergence(history, context);
  });
}

/** A reader that leaves early, as `head` does, is no failure: the files are still wanted. */
function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve(),
    );
  });
}
