// The option `transfer`: a call takes the arrays of its large matrices, so that the event loop need not copy them.
//
// A capture cannot yield, so it has the runner start the solver again. The first run checks the options and the limits,
// and takes nothing if they fail. Its first large matrix swaps the arguments for private ones. Each capture that meets
// one of those has it checked or converted on the pool, and finds the outcome on the next run.
import { isArrayBuffer, isTypedArray } from 'node:util/types';
import { currentCall, Restart } from '../runtime/call.js';
import { isRecord } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { BandMatrix } from './band.js';
import { ComplexVector } from './complex-vector.js';
import { Matrix } from './dense.js';
import { revived } from './revive.js';
import { SparseMatrix } from './sparse.js';

/** Anything smaller is copied in a few microseconds. */
const LEAST_BYTES = 65_536;

/** As deep as a matrix lies in any arguments: `system.delays[0].matrix[0]` is a row. */
const DEPTH = 5;

type Takeable = Matrix | SparseMatrix;

/** An array that is to follow its buffer. Its place is noted first, since a detached array forgets it. */
interface Move {
  owner: Takeable;
  field: string;
  buffer: ArrayBufferLike;
  offset: number;
  length: number;
}

function isLarge(input: unknown): input is Takeable {
  const numbers = input instanceof Matrix ? input.data : input instanceof SparseMatrix ? input.values : undefined;
  return numbers !== undefined && numbers.byteLength >= LEAST_BYTES;
}

/**
 * What `prepare` makes of a matrix that the call has taken, or undefined if it must be copied as usual. `release` is
 * called on that when the call ends.
 */
export function handedOver<T>(input: unknown, prepare: () => Task<T>, release?: (prepared: T) => void): T | undefined {
  const call = currentCall();
  const handover = call?.capturing && call.handover;
  if (!handover || !isLarge(input)) return undefined;
  if (!handover.taken) {
    handover.taken = new Map();
    handover.args = privateArguments(handover.args, handover.taken);
    throw new Restart();
  }
  const { taken, cleanups } = handover;
  if (!taken.has(input) || taken.get(input) !== undefined) return taken.get(input) as T | undefined;
  function* work(): Task<void> {
    const prepared = yield* prepare();
    taken.set(input, prepared);
    if (release) cleanups.push(() => release(prepared));
  }
  throw new Restart(work());
}

/** Arguments that the user cannot change: large matrices are taken, and other data is copied. */
function privateArguments(args: unknown[], taken: Map<unknown, unknown>): unknown[] {
  const moves: Move[] = [];
  const twins = new Map<unknown, unknown>();

  const takeLater = (matrix: Takeable): Takeable => {
    const twin = matrix instanceof Matrix ? new Matrix(matrix) : SparseMatrix.wrap(matrix);
    for (const [field, view] of Object.entries(twin)) {
      if (!isTypedArray(view)) continue;
      moves.push({ owner: twin, field, buffer: view.buffer, offset: view.byteOffset, length: view.length });
    }
    taken.set(twin, undefined);
    return twin;
  };

  const twinOf = (given: object, depth: number): unknown => {
    const value = revived(given);
    if (isLarge(value) && canGiveUp(value)) return takeLater(value);
    if (value instanceof Matrix) return Matrix.from(value);
    if (value instanceof SparseMatrix) return SparseMatrix.fromCSR(value);
    if (value instanceof BandMatrix) return new BandMatrix({ ...value, data: Float64Array.from(value.data) });
    if (value instanceof ComplexVector) return ComplexVector.from(value);
    if (isTypedArray(value)) return value.slice();
    if (Array.isArray(value)) return value.map((item) => visit(item, depth + 1));
    if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype || 'apply' in value) return value;
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, visit(field, depth + 1)]));
  };

  const visit = (value: unknown, depth: number): unknown => {
    if (typeof value !== 'object' || value === null || depth > DEPTH) return value;
    if (!twins.has(value)) twins.set(value, twinOf(value, depth));
    return twins.get(value);
  };

  // Nothing is detached until nothing more can fail, and a buffer that several arrays share moves once.
  const swapped = args.map((argument) => visit(argument, 1));
  const moved = new Map([...new Set(moves.map(({ buffer }) => buffer))].map((buffer) => [buffer, move(buffer)]));
  for (const { owner, field, buffer, offset, length } of moves) {
    const Type = field === 'data' || field === 'values' ? Float64Array : Int32Array;
    Reflect.set(owner, field, new Type(moved.get(buffer) as ArrayBuffer, offset, length));
  }
  return swapped;
}

/** A Matrix may wrap part of a buffer that holds other things, or shared memory, and is then copied. */
function canGiveUp(matrix: Takeable): boolean {
  if (matrix instanceof Matrix) {
    return isArrayBuffer(matrix.data.buffer) && matrix.data.byteLength === matrix.data.buffer.byteLength;
  }
  return [matrix.indptr, matrix.indices, matrix.values].every(({ buffer, length }) => isArrayBuffer(buffer) && length);
}

function move(buffer: ArrayBufferLike): ArrayBufferLike {
  try {
    return structuredClone(buffer, { transfer: [buffer as ArrayBuffer] });
  } catch {
    return buffer.slice(0); // WebAssembly's memory, for one, cannot be detached.
  }
}
