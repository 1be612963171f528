// Describes matrix files or, given none, the installation.
import { statSync } from 'node:fs';
import { readMatrices } from '../io/promises.js';
import type { Stored } from '../io/variables.js';
import { entriesOf } from '../matrix/entries.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { buildInfo } from '../runtime/build-info.js';
import { jsonNumber } from '../runtime/json.js';
import type { Usage } from './command.js';
import type { Inputs } from './inputs.js';
import { splitOperand } from './operands.js';
import { norm1 } from './residuals.js';

export const info: Usage = {
  summary: 'what a file holds or, given none, which libraries are in use',
  operands: '[A]',
  mostOperands: 1,
  flags: ['json'],
  examples: ['info A.mtx.gz', 'info'],
};

export async function infoText(path: string | undefined, inputs: Inputs, json = false): Promise<string> {
  const facts = path === undefined ? [buildInfo()] : await describeFile(path, inputs);
  if (json) return `${JSON.stringify(facts.length === 1 ? facts[0] : facts)}\n`;
  return facts.map(factLines).join('\n');
}

/** Each matrix of a file that has several, unless one is named. */
async function describeFile(operand: string, inputs: Inputs): Promise<object[]> {
  const { variable: named, ...options } = inputs.options;
  const { path, variable = named } = splitOperand(operand);
  if (variable !== undefined || !statSync(path, { throwIfNoEntry: false })?.isFile())
    return [describeMatrix(await inputs.matrix(operand))];
  const matrices = Object.entries(await readMatrices(path, options));
  return matrices.map(([name, A]) => ({ ...(matrices.length > 1 && { name }), ...describeMatrix(A) }));
}

function factLines(facts: object): string {
  const width = Math.max(...Object.keys(facts).map((name) => name.length));
  return Object.entries(facts)
    .map(([name, value]) => `${name.padEnd(width)}  ${value}\n`)
    .join('');
}

export function describeMatrix(A: Stored): { rows: number; cols: number; hermitian: boolean; [fact: string]: unknown } {
  const { rows, cols, dtype } = A;
  let [nonzeros, kl, ku] = [0, 0, 0];
  let [symmetric, hermitian, finite] = [rows === cols, rows === cols, true];
  entriesOf(A, 'A').forEach((i, j, re, im) => {
    if (re === 0 && im === 0) return;
    nonzeros++;
    [kl, ku] = [Math.max(kl, i - j), Math.max(ku, j - i)];
    finite &&= Number.isFinite(re) && Number.isFinite(im);
    if (!symmetric && !hermitian) return;
    const image = A.get(j, i);
    const mirror = typeof image === 'number' ? { re: image, im: 0 } : image;
    symmetric &&= mirror.re === re && mirror.im === im;
    hermitian &&= mirror.re === re && mirror.im === -im;
  });
  const storage = A instanceof SparseMatrix ? 'sparse' : 'dense';
  return { rows, cols, dtype, storage, nonzeros, kl, ku, symmetric, hermitian, finite, norm1: jsonNumber(norm1(A)) };
}
