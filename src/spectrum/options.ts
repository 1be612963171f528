// The checks of the options that the iterative solvers share.

import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import type { LinearMap } from '../operators/linear-map.js';
import type { Space } from '../operators/vectors.js';
import { codedError, rangeError, typeError } from '../runtime/errors.js';
import {
  anything,
  boolean,
  type Check,
  type Checked,
  callback,
  commonOptions,
  integer,
  nonNegative,
  oneOf,
} from '../runtime/options.js';
import { callUser, type Task } from '../runtime/task.js';
import { type Criterion, Selection } from './selection.js';
import type { Shape } from './shapes.js';
import { startVectors } from './start.js';
import type { IterationOptions, IterationProgress } from './types.js';

const tol: Check<number> = (value, name) => {
  const number = nonNegative(value, name);
  if (number >= 1) throw rangeError(name, 'less than 1', value);
  return number;
};

const verify: Check<boolean | 'count'> = (value, name) => {
  if (typeof value === 'boolean' || value === 'count') return value;
  throw typeError(name, "true, false or 'count'", value);
};

/** The refusal of `verify: 'count'`. `reason` completes a sentence. */
export function noCount(reason: string): Error {
  return codedError('ERR_INVALID_ARGUMENT', `verify: 'count' cannot be met, as ${reason}. Set verify: true instead.`);
}

export const iterationSchema = {
  ...commonOptions,
  k: integer(1),
  vectors: boolean,
  tol,
  ncv: integer(2),
  maxRestarts: integer(1),
  v0: anything,
  seed: integer(0, Number.MAX_SAFE_INTEGER),
  verify,
  method: oneOf('auto', 'arpack', 'krylov-schur'),
  onProgress: callback<(progress: IterationProgress<unknown>) => unknown>(),
};

/** The state of an iteration, before its values take the solver's own shape. */
export type Progress = IterationProgress<Complex[]>;

/** The options, with their defaults. */
export interface Settings {
  selection: Selection;
  /** With a shift: no value farther from it than this is wanted, and there are expected to be fewer than were asked for. */
  radius?: number;
  /** Every value in it is wanted. The selection then only orders them, and its count is infinite. */
  region?: Shape;
  tol: number;
  verify: boolean | 'count';
  method: NonNullable<IterationOptions['method']> | 'lobpcg';
  /** For LOBPCG. The user's own acts on the n unknowns that the problem came with. */
  preconditioner?: 'jacobi' | 'multigrid' | { map: LinearMap; n: number };
  seed: number;
  ncv?: number;
  maxRestarts?: number;
  /** Start vectors of the space's dtype, none of them zero. They need not be independent. */
  v0?: Matrix;
  report?: (progress: Progress) => Task<unknown>;
}

export const realParts = (values: Complex[]): Float64Array => Float64Array.from(values, ({ re }) => re);

/** Applies the defaults, and the checks that depend on the problem. `present` gives values their public form. */
export function settingsOf(
  given: Omit<Checked<typeof iterationSchema>, 'method'> & { method?: Settings['method'] },
  { n, dtype }: Space,
  criterion: Criterion,
  present: (values: Complex[]) => unknown,
): Settings {
  const { tol = 0, verify = true, method = 'auto', seed = 0, ncv, maxRestarts, onProgress } = given;
  const k = integer(1, n)(given.k ?? Math.min(6, n), 'k');
  if (ncv !== undefined && ncv <= k && ncv < n) throw rangeError('ncv', `greater than k, which is ${k}`, ncv);
  const v0 = startVectors(given.v0, n, dtype);
  return {
    selection: new Selection(criterion, k),
    ...{ tol, verify, method, ncv, maxRestarts, v0 },
    seed: seed ^ Math.imul(seed / 2 ** 32, 0x9e3779b1),
    report:
      onProgress && ((state) => callUser('onProgress', () => onProgress({ ...state, values: present(state.values) }))),
  };
}
