// Writes a file's matrix in another format.
import { marketHeaderOf, marketToPetsc } from '../io/market-to-petsc.js';
import { writeMatrix } from '../io/promises.js';
import { formatOf } from '../io/write.js';
import type { CommonOptions } from '../runtime/options.js';
import { promised } from '../runtime/runners.js';
import { usageError } from './arguments.js';
import type { Usage } from './command.js';
import type { Inputs } from './inputs.js';
import type { Interruption } from './interruption.js';
import { splitOutput } from './operands.js';
import { ensureWritable } from './outputs.js';

export const convert: Usage = {
  summary: "write a matrix in the format of another file's extension",
  operands: 'IN OUT',
  mostOperands: 2,
  flags: [],
  examples: [
    'convert model.mat:K K.mtx.gz',
    'convert K.mtx K.petsc',
    'convert K.sti K.mat:K --format triplets --symmetric',
  ],
};

/** Converts a Matrix Market file without holding it, and returns whether it was one. */
const stream = promised(function* (from: string, to: string, _: CommonOptions) {
  const header = yield* marketHeaderOf(from);
  if (header) yield* marketToPetsc(from, header, to);
  return header !== undefined;
}, 'convert');

export async function runConvert(operands: string[], inputs: Inputs, interruption: Interruption): Promise<void> {
  if (operands.length < 2) throw usageError('convert needs two files: convert IN OUT');
  const { path, variable } = splitOutput(operands[1]);
  const format = formatOf(path, 'OUT');
  ensureWritable([path], [operands[0]]);
  const { signal } = interruption;
  const plain = format === 'petsc' && inputs.plainFile(operands[0]);
  if (plain) {
    let isDone = false;
    await interruption.whileWriting(async () => {
      isDone = await stream(plain, path, { signal });
    });
    if (isDone) return;
  }
  const matrix = await inputs.matrix(operands[0]);
  await interruption.whileWriting(() => writeMatrix(path, matrix, { variable, signal }));
}
