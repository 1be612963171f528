// What a command is, and what it is given and gives back.
import type { ComplexVector } from '../matrix/complex-vector.js';
import type { IterationProgress } from '../spectrum/types.js';
import type { FlagName, Given } from './flags.js';
import type { Inputs } from './inputs.js';

export interface Context {
  operands: string[];
  given: Given;
  inputs: Inputs;
  signal: AbortSignal;
  onProgress(progress: IterationProgress<unknown>): void;
}

/** A solver's result. The command line prints its lists and numbers, and writes its matrices on request. */
export interface Result {
  values: ComplexVector | Float64Array;
  errorBounds?: Float64Array;
  valueErrors?: Float64Array;
  singular?: boolean;
  selected?: number;
  stats?: {
    method: string;
    restarts: number;
    applications: number;
    factorizations: number;
    evidence?: string;
    recoveries?: string[];
  };
}

/** What help says of a command, and what its arguments are checked against. */
export interface Usage {
  summary: string;
  operands: string;
  mostOperands: number;
  flags: FlagName[];
  /** Lines of help that differ from the flag's usual one. */
  help?: Partial<Record<FlagName, string>>;
  /** Defaults that differ from the flag's usual one. */
  defaults?: Partial<Record<FlagName, string>>;
  /** The matrices of its result, of which `--vectors` writes the first. */
  matrices?: string[];
  examples: string[];
}

export interface Solver extends Usage {
  solve(context: Context): Promise<Result>;
  /** The disks that `--plot` draws about the values. */
  errorRadii?(result: Result, given: Given): Float64Array | undefined;
}
