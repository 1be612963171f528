// The Schur form of a matrix and the generalized Schur form of a pencil, and their reordering.
import { captureDense } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import { ensureSquare, entriesOf } from '../matrix/entries.js';
import type { CommonDType, DTypeOf, MatrixLike } from '../matrix/matrix-like.js';
import { commonDType, type DType } from '../matrix/scalar.js';
import { codedError, rangeError, typeError } from '../runtime/errors.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import {
  anything,
  boolean,
  type CommonOptions,
  commonOptions,
  isRecord,
  oneOf,
  readOptions,
} from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { adoptResult, type Form, formOf, formWithValues, restoreValues, schurFormOf, unscale, zeros } from './form.js';
import { captureSquare, ensureRoom } from './input.js';
import { maskOf, type Select, selection } from './select.js';

export interface SchurOptions extends CommonOptions {
  /** A real form has a 2×2 block for each conjugate pair; a complex one is triangular. Default: that of the input. */
  output?: 'real' | 'complex';
  /** The eigenvalues to bring to the top. A mask refers to the order that they have without it. */
  select?: Select;
  /** `false` solves the problem in the units given, as LAPACK does, and leaves errors of ε‖A‖. Default: `true`. */
  balance?: boolean;
}

/** A = Z T Zᴴ. */
export interface SchurResult<D extends DType = DType> {
  /** Upper triangular, or quasi-triangular if it is real. */
  T: Matrix<D>;
  /** Unitary. */
  Z: Matrix<D>;
  /** In the order of the diagonal. */
  values: ComplexVector;
  /** How many values were selected. They come first, and as many columns of Z span their invariant subspace. */
  selected: number;
}

/** A = Q S Zᴴ and B = Q T Zᴴ. */
export interface QzResult<D extends DType = DType> {
  /** Upper triangular, or quasi-triangular if it is real. */
  S: Matrix<D>;
  /** Upper triangular. */
  T: Matrix<D>;
  /** Unitary. */
  Q: Matrix<D>;
  /** Unitary. */
  Z: Matrix<D>;
  /** The numerators of the values. */
  alpha: ComplexVector;
  /** Their denominators, which are not negative. */
  beta: Float64Array;
  /** In the order of the diagonal. */
  values: ComplexVector;
  /** How many values were selected. They come first, and as many columns of Q and Z span their deflating subspaces. */
  selected: number;
  /** Whether det(A − λB) is zero for every λ, to working precision. A value whose α and β are both 0 is NaN. */
  singular: boolean;
}

/** The dtype of the factors of input of dtype D. */
type OutputDType<D extends DType, Output> = D extends 'complex128' ? D : Output extends 'complex' ? 'complex128' : D;

const reorder = typedKernel<[form: Form, mask: Int32Array], number>('dense.reorderForm');
const complexForm = kernel<[real: Form, complex: Form]>('dense.complexForm');

const schema = { ...commonOptions, output: oneOf('real', 'complex'), select: anything, balance: boolean };

const ADVICE =
  'Use eig for values and vectors, or choose units in which the entries are of like size. ' +
  'With balance: false the form is only backward stable, and its values may be far off.';
const TOO_BADLY_SCALED = `found no unitary factors that keep the eigenvalues of so badly scaled a problem. ${ADVICE}`;
const NO_SUCH_ORDER = `cannot rotate the form as asked: the values are too close, or the problem too badly scaled. ${ADVICE}`;

export function schurTask<Input extends MatrixLike, Output extends SchurOptions['output'] = undefined>(
  A: Input,
  options?: SchurOptions & { output?: Output },
): Task<SchurResult<OutputDType<DTypeOf<Input>, Output>>>;
export function* schurTask(A: MatrixLike, options?: SchurOptions): Task<SchurResult> {
  return schurResult(yield* decompose('schur', A, undefined, options));
}

export function qzTask<
  First extends MatrixLike,
  Second extends MatrixLike,
  Output extends SchurOptions['output'] = undefined,
>(
  A: First,
  B: Second,
  options?: SchurOptions & { output?: Output },
): Task<QzResult<OutputDType<CommonDType<First, Second>, Output>>>;
export function* qzTask(A: MatrixLike, B: MatrixLike, options?: SchurOptions): Task<QzResult> {
  if (B === undefined) throw typeError('B', 'a matrix', B);
  return qzResult(yield* decompose('qz', A, B, options));
}

export function ordschurTask<Input extends MatrixLike>(
  result: Record<'T' | 'Z', Input>,
  select: Select,
  options?: CommonOptions,
): Task<SchurResult<DTypeOf<Input>>>;
export function* ordschurTask(result: unknown, select: Select, options?: CommonOptions): Task<SchurResult> {
  readOptions('ordschur', options, commonOptions);
  const [S, Z] = captureFactors('ordschur', result, ['T', 'Z']);
  return schurResult(yield* reorderGiven(formOf({ S, Z }), select));
}

export function ordqzTask<Input extends MatrixLike>(
  result: Record<'S' | 'T' | 'Q' | 'Z', Input>,
  select: Select,
  options?: CommonOptions,
): Task<QzResult<DTypeOf<Input>>>;
export function* ordqzTask(result: unknown, select: Select, options?: CommonOptions): Task<QzResult> {
  readOptions('ordqz', options, commonOptions);
  const [S, T, Q, Z] = captureFactors('ordqz', result, ['S', 'T', 'Q', 'Z']);
  const { values, singular } = isRecord(result) ? result : { values: undefined, singular: false };
  return qzResult(yield* reorderGiven(formOf({ S, T, Q, Z }), select, singular === true, values));
}

type Ordered = Form & { selected: number; singular: boolean };

function* decompose(caller: string, givenA: unknown, givenB: unknown, options: unknown): Task<Ordered> {
  const { output, select, balance = true } = readOptions(caller, options, schema);
  const widens = (dtype: DType): boolean => output === 'complex' && dtype === 'float64';
  const footprint = (dtype: DType): number => (givenB === undefined ? 5 : 14) * (widens(dtype) ? 1.5 : 1);
  const { n, dtype, A, B } = captureSquare(caller, givenA, givenB, footprint);
  if (output === 'real' && dtype !== 'float64') throw rangeError('output', "'complex' for complex input", output);
  const chosen = select === undefined ? undefined : selection(n)(select, 'select');

  const found = yield* schurFormOf(caller, A, B, balance);
  const { kept, singular, lost } = found;
  const scaled = lost ? undefined : found.scaled;
  const form = (lost ? yield* formWithValues(A, B, lost) : found.form) ?? refuse(caller, TOO_BADLY_SCALED);
  const mask = chosen === undefined ? undefined : yield* maskOf(chosen, new ComplexVector(form.values));
  if (!mask && !widens(dtype)) return { ...form, singular, selected: 0 };
  function* finish(start: Form): Task<Ordered> {
    const result = widens(dtype) ? yield* widened(start) : start;
    return { ...result, singular, selected: mask ? yield* reorder[result.S.dtype](result, mask) : 0 };
  }
  if (!scaled) return yield* finish(form);
  ensureRoom(caller, n, dtype, (B ? 36 : 18) * (widens(dtype) ? 1.5 : 1)); // for the way back once more, from either form
  // Rotations are accurate while the problem is well scaled, but only the unitary form is sure to be backward stable.
  function* whileScaled(start: NonNullable<typeof scaled>): Task<Ordered | undefined> {
    if (mask?.subarray(kept).some(Boolean)) return undefined;
    const ordered = yield* finish(start);
    const result = yield* unscale({ ...start, ...ordered }, A, B);
    if (result.kept < ordered.selected) return undefined;
    const trusted = Math.min(kept, result.kept);
    const lost = yield* restoreValues(result.form, trusted, form.values);
    return lost ? undefined : { ...ordered, ...result.form };
  }
  const result = (yield* unlessRefused(whileScaled(scaled))) ?? (yield* unlessRefused(finish(form)));
  return result ?? refuse(caller, NO_SUCH_ORDER);
}

function refuse(caller: string, reason: string): never {
  throw codedError('ERR_NO_CONVERGENCE', `${caller} ${reason}`);
}

function* unlessRefused<T>(task: Task<T>): Task<T | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (isRecord(error) && error.code === 'ERR_NO_CONVERGENCE') return undefined;
    throw error;
  }
}

function* widened(real: Form): Task<Form> {
  const form = formOf({ S: zeros(real.S.rows, 'complex128'), T: zeros(real.T.rows, 'complex128') });
  yield* complexForm(real, form);
  return form;
}

function* reorderGiven(form: Form, select: unknown, singular = false, listed?: unknown): Task<Ordered> {
  const chosen = selection(form.S.rows)(select, 'select');
  yield* adoptResult(form, listed);
  const mask = yield* maskOf(chosen, new ComplexVector(form.values));
  const indeterminate = form.values.some(Number.isNaN);
  return { ...form, singular: singular || indeterminate, selected: yield* reorder[form.S.dtype](form, mask) };
}

/** Copies of the named fields, as square matrices of one order and dtype. */
function captureFactors(caller: string, result: unknown, names: string[]): Matrix[] {
  if (!isRecord(result)) throw typeError('result', `an object with the matrices ${names.join(', ')}`, result);
  const given = names.map((name) => ({ name: `result.${name}`, matrix: result[name] }));
  const shapes = given.map(({ name, matrix }) => entriesOf(matrix, name));
  const n = shapes[0].rows;
  for (const [i, shape] of shapes.entries()) ensureSquare(shape, given[i].name, n);
  const dtype = commonDType(...shapes.map((shape) => shape.dtype));
  ensureRoom(caller, n, dtype, names.length);
  return given.map(({ name, matrix }) => captureDense(matrix, name, dtype));
}

function schurResult({ S, Z, values, selected }: Ordered): SchurResult {
  return { T: S, Z, values: new ComplexVector(values), selected };
}

function qzResult({ S, T, Q, Z, alpha, beta, values, selected, singular }: Ordered): QzResult {
  return { S, T, Q, Z, alpha: new ComplexVector(alpha), beta, values: new ComplexVector(values), selected, singular };
}
