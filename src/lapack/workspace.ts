// Routines never see the user's workspaces. They get private ones with room to spare, since several overrun what their
// documentation asks for, and since integer workspaces hold indices that nothing else may change during the call.
import { codedError, notFiniteError } from '../runtime/errors.js';
import { ensureInt32 } from '../runtime/memory.js';
import { lengthIfAny, type NumberArray, type Operand, readOperand, viewOf } from './operand.js';
import type { Scalars } from './scalars.js';
import type { Scratch } from './scratch.js';
import type { ArrayParameter, Signature } from './signature.js';

function isUsed({ referenced }: ArrayParameter, { values, query }: Scalars): boolean {
  return !query && referenced?.(values) !== 0;
}

/** Checks the user's workspace as if the routine were to use it. A query needs only the element that it fills. */
export function readWorkspace(parameter: ArrayParameter, given: unknown, scalars: Scalars): Operand | undefined {
  if (isUsed(parameter, scalars)) return readOperand(parameter, given, scalars.values, false);
  if (parameter.sized) viewOf(parameter.label, given, parameter.arrayType, parameter.width);
  return undefined;
}

/** Raises each length that the routine would accept, or even ask for, and then outgrow. Many do on an empty matrix. */
export function topUpLengths({ scalars }: Signature, { values, order }: Scalars, optimalLength: () => number): void {
  const empty = scalars.some(({ name, position }) => (name === 'm' || name === 'n') && values[position] === 0);
  for (const { kind, name, position, optimal, least } of scalars) {
    if (kind !== 'length') continue;
    const needed = optimal ? optimalLength() : (least?.(values) ?? 0);
    values[position] = Math.max(values[position], needed, empty && name === 'lwork' ? 3 * order + 1 : 0);
  }
}

/** The elements by which a workspace is longer than anything says it need be. */
export function spareOf(order: number, length: number): number {
  return 64 + 8 * Math.min(order, length + 1024);
}

/** A private workspace, and the part of the user's array that receives its elements from `first` on. */
export interface Workspace {
  parameter: ArrayParameter;
  own: NumberArray;
  target?: NumberArray;
  first: number;
  length: number;
}

/** `inList` says whether `given` is the user's own workspace, and not an array for its results alone. */
export function makeWorkspace(
  parameter: ArrayParameter,
  given: unknown,
  inList: boolean,
  scalars: Scalars,
  scratch: Scratch,
): Workspace {
  const { label, position, shape, room, matrix, width, arrayType, seeded } = parameter;
  const { values, order } = scalars;
  const [rows, cols = 1] = (room ?? shape).map((extent) => Math.max(0, extent(values)));
  if (matrix) values[position + 1] = Math.max(1, rows);
  const length = isUsed(parameter, scalars) ? rows * cols : 0;
  ensureInt32(length, label);
  const { target, first } = targetOf(parameter, given, inList, scalars);
  const own = scratch.take(arrayType, (length + spareOf(order, length)) * width, label);
  if (seeded?.(values)) {
    // A query wants a legal seed too, which is any above 1.
    own[0] = scalars.query ? 2 : (target?.[0] ?? 0);
    if (!Number.isFinite(own[0])) throw notFiniteError(`${label}(1)`, own[0]);
  }
  return { parameter, own, target, first, length: target?.length ?? 0 };
}

function targetOf(
  { label, results, named, sized, width, arrayType }: ArrayParameter,
  given: unknown,
  inList: boolean,
  { values, query }: Scalars,
): Pick<Workspace, 'target' | 'first'> {
  const [first, last] = results && !query ? results.map((bound) => bound(values)) : [1, 0];
  if (named && !inList && !query) {
    if (last < first) return { first: 0 };
    const target = viewOf(label.replace(/\w+$/, named), given, arrayType, Math.max(0, last - first + 1));
    return { target, first: first - 1 };
  }
  // The best length is the first element. A few queries answer in two.
  const count = Math.min((query ? 2 : Math.max(last, Number(sized))) * width, lengthIfAny(given, arrayType));
  return { target: count > 0 ? viewOf(label, given, arrayType, count) : undefined, first: 0 };
}

export function returnWorkspace({ parameter, own, target, first, length }: Workspace, query: boolean): void {
  const { label, sized, width, arrayType, named, results } = parameter;
  if (!target) return;
  if (target.length !== length) {
    if (named)
      throw codedError('ERR_INVALID_STATE', `${label.replace(/\w+$/, named)} was detached or shrunk during the call`);
    return;
  }
  // Single precision rounds a long length, and down as often as up.
  if (sized && (query || !results) && arrayType === Float32Array && own[0] >= 2 ** 24) own[0] *= 1 + 2 ** -23;
  target.set(own.subarray(first, first + (query && !own[width] ? Math.min(width, length) : length)));
}
