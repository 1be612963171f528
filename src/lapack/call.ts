// One checked call of a Fortran routine: read the arguments, copy what must be private, check, call, copy back.
import { ensureBytes, ensureInt32, holdInput } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { checkContents } from './contents.js';
import { type Change, type Copy, copyIn, copyOut, needsCopy } from './copies.js';
import type { Frame, Result } from './frame.js';
import { callFortran, type Rejection, resultOf, writeScalars } from './invoke.js';
import { cellOf, isGivenTwice, type NumberArray, type Operand, readOperand, refuseOverlap } from './operand.js';
import { readScalars, type Scalars } from './scalars.js';
import { Scratch } from './scratch.js';
import { type Selection, selectionOf, withGuesses } from './select.js';
import type { ArrayParameter, Signature } from './signature.js';
import { makeWorkspace, readWorkspace, returnWorkspace, topUpLengths, type Workspace } from './workspace.js';

export interface Convention {
  /** Whether the matrices have to be transposed for the routine. */
  rowMajor: boolean;
  /** Whether the caller passes workspaces. Otherwise they have the lengths that the routine asks for. */
  workspaces: boolean;
  /** Whether the routine is to work on the conjugates of the vectors, and of α and β if it has both. */
  conjugate?: boolean;
}

/** The length of what stands in for an array that is not referenced, since some routines still set its start. */
export const STAND_IN_LENGTH = 16;

/** Threads pay for themselves from about this many elements in a matrix. */
export const THREADED_SIZE = 256 * 256;

/** Calls a routine with its arguments in Fortran's order. Returns INFO, or the value of a function. */
export function call(signature: Signature, args: unknown[], convention: Convention): Result {
  const checked = check(signature, args, convention);
  using scratch = Scratch.acquire();
  // A callback could change or detach any of the user's arrays.
  const staged = stage(checked, scratch, checked.selection !== undefined);
  return finish(checked, staged, callFortran.now(staged.frame.bytes, staged.arrays, checked.selection));
}

/** The same as a task. The routine works on copies, which go back to the user's arrays once it has ended. */
export function* callTask(signature: Signature, args: unknown[], convention: Convention): Task<Result> {
  const checked = check(signature, args, convention);
  const bytesOf = (list: NumberArray[]): number => list.reduce((sum, { byteLength }) => sum + byteLength, 0);
  holdInput(bytesOf(checked.given.map(({ data }) => data)), signature.name);
  const staged = stage(checked, new Scratch(), true);
  const { frame, arrays } = staged;
  ensureBytes(bytesOf(arrays) * (checked.selection ? 2 : 1), signature.name);
  if (!checked.selection) return finish(checked, staged, yield* callFortran(frame.bytes, arrays, undefined));

  const originals = staged.copies.map(({ own }) => own.data.slice());
  const n = checked.scalars.values[signature.names.indexOf('n')];
  const rejection = yield* withGuesses(checked.selection, n, (selector) => {
    for (const [k, { own }] of staged.copies.entries()) own.data.set(originals[k]);
    return callFortran(frame.bytes, arrays, selector);
  });
  return finish(checked, staged, rejection);
}

/** A call whose scalars and array extents have passed. */
interface Checked {
  signature: Signature;
  args: unknown[];
  convention: Convention;
  scalars: Scalars;
  given: Operand[];
  selection?: Selection;
}

/** What the routine is handed. `arrays` has holes where the scalars go. */
interface Staged {
  frame: Frame;
  arrays: NumberArray[];
  copies: Copy[];
  workspaces: Workspace[];
}

function check(signature: Signature, args: unknown[], convention: Convention): Checked {
  // Reading a complex scalar can run the user's getters. No code of the user's runs after this, but for SELECT.
  const scalars = readScalars(signature, args);
  const given = readArrays(signature, args, scalars, convention);
  if (!scalars.query) {
    const ask = (): Array<[number, number]> => queryLengths(signature, args, convention.rowMajor);
    if (!convention.workspaces) for (const [position, length] of ask()) scalars.values[position] = length;
    topUpLengths(signature, scalars, () => (convention.workspaces ? ask()[0][1] : 0));
  }
  if (convention.conjugate && signature.names.includes('beta')) scalars.imaginary = scalars.imaginary.map((im) => -im);
  return { signature, args, convention, scalars, given, selection: selectionOf(signature, args, scalars) };
}

function stage(checked: Checked, scratch: Scratch, isolated: boolean): Staged {
  const { signature, args, convention, scalars, given, selection } = checked;
  const { values, query } = scalars;
  const copies: Copy[] = [];
  const operands = given.map((user) => {
    const change = changeOf(user.parameter, checked);
    if (!isolated && !change && !needsCopy(user, values) && !isGivenTwice(user, given)) return user;
    const copy = copyIn(user, values, scratch, change);
    copies.push(copy);
    return copy.own;
  });
  checkContents(operands, values, signature.names);

  const arrays: NumberArray[] = [];
  const workspaces = signature.arrays
    .filter(({ intent }) => intent === 'work')
    .map((parameter) => makeWorkspace(parameter, args[parameter.position], convention.workspaces, scalars, scratch));
  for (const { parameter, own } of workspaces) arrays[parameter.position] = own;
  for (const { parameter, data, ld } of operands) {
    // ?gges3 and ?ggev3 take shifts from their eigenvalue arrays before they have set them, and loop on a NaN.
    if (parameter.intent === 'out' && !parameter.matrix) data.fill(0);
    if (parameter.matrix) values[parameter.position + 1] = Math.max(1, ld);
    arrays[parameter.position] = data;
  }
  for (const parameter of signature.arrays)
    arrays[parameter.position] ??= standIn(parameter, values, convention, scratch);

  const { frame } = scratch;
  const large = operands.some(({ rows, cols }) => cols > 1 && rows * cols >= THREADED_SIZE);
  frame.setHeader(signature, large && !query && !selection);
  writeScalars(signature, scalars, frame);
  return { frame, arrays, copies, workspaces };
}

function finish({ signature, args, scalars, selection }: Checked, staged: Staged, rejection?: Rejection): Result {
  if (selection?.failure) throw selection.failure;
  const result = resultOf(signature, args, staged.frame, rejection);
  copyOut(staged.copies);
  for (const workspace of staged.workspaces) returnWorkspace(workspace, scalars.query);
  for (const { position, returned } of signature.scalars) {
    const cell = returned && cellOf(args[position]);
    if (cell) cell[0] = staged.frame.letter(position);
  }
  return result;
}

/** Whether a query tells this workspace's length. */
export function isAsked({ parameters }: Signature, { sized, position }: ArrayParameter): boolean {
  const length = parameters[position + 1];
  return sized && length.kind === 'length' && !length.unasked;
}

/** The best length for each workspace that has one, with that length's position. Ignores those in `args`. */
function queryLengths(signature: Signature, args: unknown[], rowMajor: boolean): Array<[number, number]> {
  const sized = signature.arrays.filter((parameter) => isAsked(signature, parameter));
  if (sized.length === 0) return [];
  const query = args.slice();
  for (const { position, intent } of signature.arrays) if (intent === 'work') query[position] = undefined;
  for (const { position, arrayType } of sized) query.splice(position, 2, new arrayType(1), -1);
  call(signature, query, { rowMajor, workspaces: false });
  return sized.map(({ position, label }) => {
    const length = Math.max(1, (query[position] as NumberArray)[0]);
    ensureInt32(length, label);
    return [position + 1, length];
  });
}

/** Checks the arrays that the call references, and returns those that are not workspaces. */
function readArrays(signature: Signature, args: unknown[], scalars: Scalars, convention: Convention): Operand[] {
  const { values, query } = scalars;
  const operands: Operand[] = [];
  for (const parameter of signature.arrays) {
    const given = args[parameter.position];
    if (parameter.intent === 'work') {
      const operand = convention.workspaces ? readWorkspace(parameter, given, scalars) : undefined;
      if (operand) operands.push(operand);
    } else if ((!query || parameter.queried) && (!parameter.referenced || parameter.referenced(values))) {
      operands.push(readOperand(parameter, given, values, convention.rowMajor));
    }
  }
  refuseOverlap(operands);
  return operands.filter(({ parameter }) => parameter.intent !== 'work');
}

function standIn(parameter: ArrayParameter, values: number[], { rowMajor }: Convention, scratch: Scratch): NumberArray {
  const { matrix, position, room, shape, arrayType, label } = parameter;
  if (rowMajor && matrix) values[position + 1] = Math.max(1, (room ?? shape)[0](values));
  return scratch.take(arrayType, STAND_IN_LENGTH, label);
}

function changeOf({ packed, rectangular, step }: ArrayParameter, checked: Checked): Change | undefined {
  const { signature, convention, scalars } = checked;
  if (convention.conjugate && step) return 'conjugate';
  if (!convention.rowMajor) return undefined;
  const letter = (name: string): string => String.fromCharCode(scalars.values[signature.names.indexOf(name)]);
  if (packed) return letter('uplo') === 'U' ? 'upper' : 'lower';
  if (!rectangular) return undefined;
  const n = rectangular(scalars.values);
  return letter('transr') === 'N' ? n + 1 - (n % 2) : Math.ceil(n / 2);
}
