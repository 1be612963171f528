// model.mat:K names a file and a matrix in it.
import { existsSync } from 'node:fs';

export interface Operand {
  path: string;
  variable?: string;
}

/** A file that has the whole name comes first, and then the shortest start of it that names one. */
export function splitOperand(operand: string): Operand {
  if (existsSync(operand)) return { path: operand };
  for (const { index } of operand.matchAll(/(?<=.):(?=.)/gs)) {
    const path = operand.slice(0, index);
    if (path === '-' || existsSync(path)) return { path, variable: operand.slice(index + 1) };
  }
  return splitOutput(operand);
}

/** The same for a file that need not exist. */
export function splitOutput(operand: string): Operand {
  const [, path = operand, variable] = /^(.+\.(?:mat|npz)(?:\.gz)?):([\w.]+)$/is.exec(operand) ?? [];
  return { path, variable };
}
