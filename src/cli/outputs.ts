// The files that a command writes.
import { accessSync, constants, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { writeMatrix } from '../io/promises.js';
import { replaceFile } from '../io/replace-file.js';
import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import { type ConvergenceRecord, convergenceSvg, spectrumSvg } from '../plot/index.js';
import { rangeError } from '../runtime/errors.js';
import type { CommonOptions } from '../runtime/options.js';
import { promised } from '../runtime/runners.js';
import { usageError } from './arguments.js';
import type { Context, Result, Solver } from './command.js';
import type { Given } from './flags.js';
import { splitOperand } from './operands.js';

const writeText = promised((path: string, text: string, _: CommonOptions) => replaceFile(path, [Buffer.from(text)]));

/** Pairs of a result's field and the file for it. */
function matrixFiles({ matrices = [] }: Solver, { vectors, save }: Given): string[][] {
  return [...(vectors ? [[matrices[0], vectors]] : []), ...Object.entries(save ?? {})];
}

/** Finds what would stop the writing before the solve, and not after it. */
export function checkOutputs(solver: Solver, operands: string[], given: Given): void {
  const files = matrixFiles(solver, given);
  const { matrices = [] } = solver;
  for (const [name] of files) {
    if (!matrices.includes(name)) throw rangeError('The NAME of --save', matrices.join(' or '), name);
  }
  const isPath = (path: string | undefined): path is string => path !== undefined;
  const outputs = [...files.map(([, path]) => path), given.plot, given.plotConvergence].filter(isPath);
  if (outputs.length > 0) ensureWritable(outputs, [...operands, given.B, given.E, given.v0].filter(isPath));
}

export function ensureWritable(outputs: string[], operands: string[]): void {
  const identity = (path: string): string => {
    const found = statSync(path, { throwIfNoEntry: false, bigint: true });
    return found?.isFile() ? `${found.dev}:${found.ino}` : resolve(path);
  };
  const taken = new Set(operands.map((operand) => identity(splitOperand(operand).path)));
  for (const path of outputs) {
    accessSync(dirname(path), constants.W_OK);
    if (taken.has(identity(path)))
      throw usageError(`${path} is also an input or another output, and would be overwritten`);
    taken.add(identity(path));
  }
}

export async function writeResult(solver: Solver, result: Result, { given, signal }: Context): Promise<void> {
  const fields = new Map<string, Matrix>(Object.entries(result));
  // A matrix is absent where the ranks of a cluster have written it.
  for (const [name, path] of matrixFiles(solver, given).filter(([name]) => fields.has(name)))
    await writeMatrix(path, fields.get(name) as Matrix, { variable: name, signal });
  const { plot, title, sigma, region } = given;
  if (plot === undefined) return;
  const errorBounds = solver.errorRadii?.(result, given);
  const { values } = result;
  const onAxis = (z: number | Complex): boolean => typeof z === 'number' || z.im === 0;
  const view = !errorBounds && !region && onAxis(sigma ?? 0) && [...values].every(onAxis) ? 'index' : 'plane';
  await writeText(plot, spectrumSvg(values, { title, sigma, region, errorBounds, view }), { signal });
}

export async function writeConvergence(history: ConvergenceRecord[], { given, signal }: Context): Promise<void> {
  const { plotConvergence, title, tol } = given;
  if (plotConvergence !== undefined)
    await writeText(plotConvergence, convergenceSvg(history, { title, tol }), { signal });
}
