// The Schur form of a matrix and the generalized Schur form of a pencil, and their reordering.
import { captureDense } from '../matrix/capture.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import { ensureSquare, entriesOf } from '../matrix/entries.js';
import type { CommonDType, DTypeOf, MatrixLike } from '../matrix/matrix-like.js';
import { commonDType, type DType } from '../matrix/scalar.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import { anything, type CommonOptions, commonOptions, isRecord, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { adoptForm, type Form, formOf, schurFormOf, unscale, zeros } from './form.js';
import { captureSquare, ensureRoom } from './input.js';
import { maskOf, type Select, selection } from './select.js';

export interface SchurOptions extends CommonOptions {
  /** A real form has a 2×2 block for each conjugate pair; a complex one is triangular. Default: that of the input. */
  output?: 'real' | 'complex';
  /** The eigenvalues to bring to the top. A mask refers to the order that they have without it. */
  select?: Select;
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

const schema = { ...commonOptions, output: oneOf('real', 'complex'), select: anything };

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
  return qzResult(yield* reorderGiven(formOf({ S, T, Q, Z }), select, isRecord(result) && result.singular === true));
}

type Ordered = Form & { selected: number; singular: boolean };

function* decompose(caller: string, givenA: unknown, givenB: unknown, options: unknown): Task<Ordered> {
  const { output, select } = readOptions(caller, options, schema);
  const widens = (dtype: DType): boolean => output === 'complex' && dtype === 'float64';
  const footprint = (dtype: DType): number => (givenB === undefined ? 2 : 4) * (widens(dtype) ? 3 : 2);
  const { n, dtype, A, B } = captureSquare(caller, givenA, givenB, footprint);
  if (output === 'real' && dtype !== 'float64') throw rangeError('output', "'complex' for complex input", output);
  const chosen = select === undefined ? undefined : selection(n)(select, 'select');

  const { form, scaled, kept, singular } = yield* schurFormOf(A, B);
  const mask = chosen === undefined ? undefined : yield* maskOf(chosen, new ComplexVector(form.values));
  if (!mask && !widens(dtype)) return { ...form, singular, selected: 0 };
  function* finish(start: Form): Task<Ordered> {
    const result = widens(dtype) ? yield* widened(start) : start;
    return { ...result, singular, selected: mask ? yield* reorder[result.S.dtype](result, mask) : 0 };
  }
  // Rotations keep the values accurate only while the problem is well scaled.
  if (scaled && !mask?.subarray(kept).some(Boolean)) {
    try {
      const ordered = yield* finish(scaled);
      const result = yield* unscale(ordered, A, B);
      if (result.kept >= ordered.selected) return { ...ordered, ...result.form };
    } catch (error) {
      // Blocks that cannot be swapped in one form may yet be in the other.
      if (!isRecord(error) || error.code !== 'ERR_NO_CONVERGENCE') throw error;
    }
  }
  // Otherwise the values are written back after the rotations, if that is backward stable.
  const values = new ComplexVector(form.values).toArray();
  const ordered = yield* finish(form);
  if (!scaled) return ordered;
  const shared = (j: number): number => (ordered.S.dtype === 'float64' ? j + (Math.sign(values[j].im) || 0) : j);
  const moved = [true, false].flatMap((top) =>
    values.filter((_, j) => top === Boolean(mask?.[j] || mask?.[shared(j)])),
  );
  const data = Float64Array.from(moved.flatMap(({ re, im }) => [re, im]));
  const restored = yield* unscale({ ...ordered, values: data }, A, B);
  return restored.kept === n ? { ...ordered, ...restored.form } : ordered;
}

function* widened(real: Form): Task<Form> {
  const form = formOf({ S: zeros(real.S.rows, 'complex128'), T: zeros(real.T.rows, 'complex128') });
  yield* complexForm(real, form);
  return form;
}

function* reorderGiven(form: Form, select: unknown, singular = false): Task<Ordered> {
  const chosen = selection(form.S.rows)(select, 'select');
  yield* adoptForm[form.S.dtype](form);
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
