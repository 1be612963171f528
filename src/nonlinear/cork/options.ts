// The options and the statistics that the solvers of the CORK family share.
import type { Complex } from '../../matrix/scalar.js';
import type { VectorLike } from '../../matrix/values.js';
import { rangeError, shapeError } from '../../runtime/errors.js';
import { boolean, type Check, type Checked, INT32_MAX, integer } from '../../runtime/options.js';
import { iterationSchema } from '../../spectrum/options.js';
import { startVector } from '../../spectrum/start.js';
import type { IterationOptions, IterationProgress, IterationStats } from '../../spectrum/types.js';
import { complexList } from '../problem/table.js';

export interface SearchOptions extends Omit<IterationOptions, 'method'> {
  /** The start vector. */
  v0?: VectorLike;
  /** How many values. Default: 6, or all if there are fewer. */
  k?: number;
  /** The largest backward error, and about a value's error relative to its distance from the shift. Default: 1e-10. */
  tol?: number;
  /** The most Krylov vectors before a restart. By default it grows with the need. */
  ncv?: number;
  /** How many Ritz values a restart keeps, if that covers the wanted ones. Default: 60% of `ncv`. */
  keep?: number;
  /** Whether to search again for further copies of the values. `'count'` also insists on a count. Default: `true`. */
  verify?: boolean | 'count';
  /** Adds `leftVectors`, `conditions` and `valueErrors`, at one factorization for each value. Default: `false`. */
  left?: boolean;
}

export interface Shifted {
  /** The eigenvalues nearest this point are wanted. Default: those nearest any of the shifts, or nearest 0. */
  sigma?: number | Complex;
  /** Shifts to use in turn, one a step. Each costs one factorization. Default: `sigma` alone. */
  shifts?: VectorLike;
}

export interface CorkStats extends Omit<IterationStats, 'method'> {
  method: 'cork' | 'rational-krylov';
  /** The number of blocks in the linearization, d. */
  degree: number;
  /** The most columns that Q had, r. */
  rank: number;
  /** The most memory that Q and U took together. */
  basisBytes: number;
}

/** The fallbacks of a search. */
type Recovery =
  'missed-values' | 'moved-shift' | 'rescaled' | 'newton' | 'larger-basis' | 'shared-null-space' | 'divided-region';

/** Records that a fallback has run, once however often it does. */
export function recover({ recoveries }: CorkStats, name: Recovery): void {
  if (!recoveries.includes(name)) recoveries.push(name);
}

const { method: _, ...shared } = iterationSchema;
export const searchSchema = { ...shared, left: boolean, keep: integer(1), maxRestarts: integer(0) };

export const shiftList: Check<Complex[]> = (value, name) => {
  const shifts = complexList(value, name);
  if (shifts.length === 0) throw shapeError(name, 'one or more numbers', 'none');
  return shifts;
};

export interface Settings {
  /** The length of the user's vectors. */
  n: number;
  k?: number;
  tol: number;
  ncv?: number;
  keep?: number;
  maxRestarts: number;
  seed: number;
  /** Interleaved, and as long as the terms' order. */
  v0?: Float64Array;
  vectors: boolean;
  left?: boolean;
  verify: boolean | 'count';
  onProgress?: (progress: IterationProgress) => unknown;
}

/** The least backward error that rounding lets every problem reach. */
const FINEST = 1e-13;

/**
 * Applies the defaults and the checks that depend on the problem, which has order `n` and at most `count` eigenvalues.
 * Without `count`, there is no default for k. The terms have order `bordered`.
 */
export function settingsOf(
  given: Checked<typeof searchSchema>,
  { n, count, bordered = n }: { n: number; count?: number; bordered?: number },
): Settings {
  const { tol = 1e-10, ncv, keep, maxRestarts = 200, seed = 0, vectors = true, verify = true, onProgress } = given;
  if (n === 0) throw shapeError('Each matrix', 'at least 1×1', '0×0');
  const k = count === undefined ? given.k : integer(1, Math.min(count, INT32_MAX))(given.k ?? Math.min(6, count), 'k');
  if (ncv !== undefined && ncv < Math.min((k ?? 1) + 2, count ?? Infinity))
    throw rangeError('ncv', `at least ${k === undefined ? 3 : `k + 2, which is ${k + 2}`}`, ncv);
  if (keep !== undefined && ncv !== undefined && keep >= ncv)
    throw rangeError('keep', `below ncv, which is ${ncv}`, keep);

  const start = startVector(given.v0, n, 'complex128');
  const v0 = start && new Float64Array(2 * bordered);
  if (start) v0?.set(start);
  return {
    n,
    k,
    tol: Math.max(tol, FINEST),
    ncv,
    keep,
    maxRestarts,
    seed,
    v0,
    vectors,
    left: given.left,
    verify,
    onProgress,
  };
}
