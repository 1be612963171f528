// Writes a file's matrix in another format.
import { writeMatrix } from '../io/promises.js';
import { formatOf } from '../io/write.js';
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
  examples: ['convert model.mat:K K.mtx.gz', 'convert K.sti K.mat:K --format triplets --symmetric'],
};

export async function runConvert(operands: string[], inputs: Inputs, interruption: Interruption): Promise<void> {
  if (operands.length < 2) throw usageError('convert needs two files: convert IN OUT');
  const { path, variable } = splitOutput(operands[1]);
  formatOf(path, 'OUT');
  ensureWritable([path], [operands[0]]);
  const matrix = await inputs.matrix(operands[0]);
  await interruption.whileWriting(() => writeMatrix(path, matrix, { variable, signal: interruption.signal }));
}
