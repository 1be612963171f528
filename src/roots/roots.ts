import { captureValues } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { isList, revivedList, type VectorLike } from '../matrix/values.js';
import { noteOrder } from '../runtime/call.js';
import { codedError, rangeError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import { kernel } from '../runtime/kernel.js';
import { ensureBytes, ensureInt32 } from '../runtime/memory.js';
import { boolean, type CommonOptions, commonOptions, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';

export interface RootsOptions extends CommonOptions {
  /**
   * `'simultaneous'` moves all the roots at once; `'deflation'` finds them one by one and divides each out.
   * `'auto'`, the default, chooses `'simultaneous'`.
   */
  method?: 'auto' | 'deflation' | 'simultaneous';
  /** Whether deflation scales the coefficients by a power of two, away from underflow. True by default. */
  scale?: boolean;
  /**
   * Whether every root is refined as if in twice the precision. True by default. With false, only those are that
   * working precision cannot separate from the others or leaves with a large backward error.
   */
  polish?: boolean;
}

/** Entry i of each array belongs to root i. */
export interface RootsResult {
  /** The roots with their multiplicities, in ascending real part. */
  values: ComplexVector;
  /** The least relative change in the coefficients that makes the value an exact root. */
  backwardErrors: Float64Array;
  /** The root's relative change for a relative change in the coefficients. It is huge or infinite at a multiple root. */
  conditions: Float64Array;
  /** The exact roots pair off with the values so that each is within this distance of its own. */
  errorBounds: Float64Array;
}

interface Settings {
  deflation: boolean;
  scale: boolean;
  polish: boolean;
  /** The steps of polishing after which a root counts as not converged. */
  maxSweeps: number;
}

const workspaceBytes = kernel<[degree: number], number>('roots.workspaceBytes');
const solve = kernel<[a: Float64Array, settings: Settings, ...results: Float64Array[]], number>('roots.solve');

const schema = {
  ...commonOptions,
  method: oneOf('auto', 'deflation', 'simultaneous'),
  scale: boolean,
  polish: boolean,
};

export function* rootsTask(coefficients: VectorLike, options?: RootsOptions): Task<RootsResult> {
  const { method, scale, polish } = readOptions('roots', options, schema);
  const a = capturePolynomial(coefficients);
  return yield* findRoots(a, { deflation: method === 'deflation', scale, polish });
}

/** A complex copy of the coefficients, without leading zeros. */
function capturePolynomial(given: unknown): Float64Array {
  const coefficients = revivedList(given);
  const count = isList(coefficients) || coefficients instanceof ComplexVector ? coefficients.length : 0;
  noteOrder(count - 1);
  ensureRoom(count - 1, 'roots');
  const { data } = captureValues(coefficients, 'coefficients', 'complex128', count);
  const first = data.findIndex((part) => part !== 0);
  if (first < 0) throw rangeError('coefficients', 'a polynomial with a nonzero coefficient', coefficients);
  return data.subarray(first - (first % 2));
}

/** Throws `ERR_TOO_LARGE` unless a polynomial of this degree can be solved. */
export function ensureRoom(degree: number, caller: string): void {
  const what = `${caller} of degree ${degree}`;
  ensureInt32(4 * (degree + 1), what);
  // The copy of the coefficients and the results take seven doubles a root.
  ensureBytes(workspaceBytes.now(degree) + 56 * degree, what);
}

/** The roots for interleaved coefficients, of which the first is not zero. */
export function* findRoots(
  a: Float64Array,
  { deflation = false, scale = true, polish = true, maxSweeps = 1000 }: Partial<Settings> = {},
): Task<RootsResult> {
  const degree = a.length / 2 - 1;
  const arrays = [2, 1, 1, 1].map((width) => new Float64Array(width * degree));
  const found = yield* solve(a, { deflation, scale, polish, maxSweeps }, ...arrays);
  if (found === degree) return toResult(arrays);
  const partial = withJson(toResult(arrays.map((array) => array.slice(0, (array.length / degree) * found))));
  const advice = `try method: '${deflation ? 'simultaneous' : 'deflation'}'`;
  throw codedError('ERR_NO_CONVERGENCE', `roots found ${found} of ${degree} roots; ${advice}`, { partial });
}

function toResult([values, backwardErrors, conditions, errorBounds]: Float64Array[]): RootsResult {
  return { values: new ComplexVector(values), backwardErrors, conditions, errorBounds };
}
