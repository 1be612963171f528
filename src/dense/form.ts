// The factors of a matrix or a pencil, as the kernels of native/dense/form.h take them.
import { abs, isFiniteComplex } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { copyToDense, Matrix } from '../matrix/dense.js';
import { type Complex, type DType, widthOf } from '../matrix/scalar.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';
import { diagonalForm } from './diagonal-form.js';
import { eigTask } from './eig.js';
import { ensureRoom, isUneven } from './input.js';

/** A = Q S Zᴴ and B = Q T Zᴴ. Without B, A = Z S Zᴴ, and T, Q, alpha and beta are empty. */
export interface Form {
  S: Matrix;
  T: Matrix;
  Q: Matrix;
  Z: Matrix;
  values: Float64Array;
  alpha: Float64Array;
  beta: Float64Array;
}

/** The powers of two by which the rows of a scaled form's factors go back to the units given. */
interface Units {
  exponentsQ: Int32Array;
  exponentsZ: Int32Array;
}

const schurForm = typedKernel<
  [form: Form, scale: boolean],
  Units & { singular: boolean; scaled: boolean; accurate: number }
>('dense.schurForm');
const unitaryForm = typedKernel<
  [scaled: Form, exponentsQ: Int32Array, exponentsZ: Int32Array, form: Form, movable: number],
  number
>('dense.unitaryForm');
const matchValues = kernel<[found: Float64Array, trusted: number, paired: boolean, right: Float64Array], boolean>(
  'dense.matchValues',
);

const imposeValues = typedKernel<[form: Form, values: Float64Array], boolean>('dense.imposeValues');
const rebuildForm = typedKernel<[form: Form, values: Float64Array], boolean>('dense.rebuildForm');
const wideForm = typedKernel<[form: Form, values: Float64Array], boolean>('dense.wideForm');

/** Checks a Schur form that comes from the user, standardizes its blocks, and lists its values. */
export const adoptForm = typedKernel<[form: Form]>('dense.adoptForm');

/**
 * The same for a result that has `listed` its values. The entries of a pencil's 2×2 block can be too far apart in size
 * to fix its pair, so the listed one stands if it fits them.
 */
export function* adoptResult(form: Form, listed?: unknown): Task<void> {
  const { dtype, rows: n, data } = form.S;
  const hasPairs = dtype === 'float64' && listed instanceof ComplexVector && listed.length === n;
  const pairs = (hasPairs ? [...listed.toArray().entries()] : []).filter(
    ([j, z]) => j + 1 < n && data[j * (n + 1) + 1] !== 0 && z.im > 0 && isFiniteComplex(z),
  );
  yield* adoptForm[dtype](form);
  if (pairs.length === 0) return;
  const values = form.values.slice();
  for (const [j, { re, im }] of pairs) values.set([re, im, re, -im], 2 * j);
  yield* imposeValues[dtype](form, values);
}

export function zeros(n: number, dtype: DType): Matrix {
  return new Matrix({ rows: n, cols: n, dtype });
}

/** A form around the given matrices, with room for the other factors. */
export function formOf({ S, T, Q, Z }: Pick<Form, 'S'> & Partial<Form>): Form {
  const pencilOrder = T?.rows ?? 0;
  return {
    S,
    T: T ?? zeros(0, S.dtype),
    Q: Q ?? zeros(pencilOrder, S.dtype),
    Z: Z ?? zeros(S.rows, S.dtype),
    values: new Float64Array(2 * S.rows),
    alpha: new Float64Array(2 * pencilOrder),
    beta: new Float64Array(pencilOrder),
  };
}

/** A form that starts from copies of A and B. */
function formFrom(A: Matrix, B: Matrix | undefined, dtype: DType): Form {
  return formOf({ S: copyToDense(A, 'A', dtype), T: B && copyToDense(B, 'B', dtype) });
}

/** Takes the Schur form of a scaled copy of A and B back to them. Its first `kept` values and subspaces are the same. */
export function* unscale(
  scaled: Form & Units,
  A: Matrix,
  B: Matrix | undefined,
  movable = 0,
): Task<{ form: Form; kept: number }> {
  const { dtype } = scaled.S;
  const form = formFrom(A, B, dtype);
  return { form, kept: yield* unitaryForm[dtype](scaled, scaled.exponentsQ, scaled.exponentsZ, form, movable) };
}

/**
 * Writes the right values into a form whose first `trusted` values are right already. If it cannot carry them, returns
 * them, as nearly in the order of its diagonal as can be.
 */
export function* restoreValues(form: Form, trusted: number, right: Float64Array): Task<Float64Array | undefined> {
  const { dtype, rows } = form.S;
  if (trusted === rows) return undefined;
  const values = right.slice();
  if (!(yield* matchValues(form.values, trusted, dtype === 'float64', values))) return right;
  return (yield* imposeValues[dtype](form, values)) ? undefined : values;
}

export interface Decomposition {
  form: Form;
  singular: boolean;
  /** The form of the scaled problem, which has the same first `kept` values and subspaces. */
  scaled?: Form & Units;
  kept: number;
  /** The right values, if the form cannot carry them. */
  lost?: Float64Array;
}

/**
 * A Schur form with unitary factors. Values that did not come through the scaling are taken from `eig`, and if the form
 * cannot carry them, so are the subspaces.
 */
export function* schurFormOf(caller: string, A: Matrix, B: Matrix | undefined, scale = true): Task<Decomposition> {
  const { dtype, rows: n } = A;
  // The scaled form, a sorted copy of it and the unitary one, and the products that test them.
  if (yield* isUneven(n, dtype, A.data, B?.data)) ensureRoom(caller, n, dtype, B ? 26 : 16);
  const start = formFrom(A, B, dtype);
  const { singular, scaled: isScaled, accurate, ...units } = yield* schurForm[dtype](start, scale);
  const scaled = isScaled ? { ...start, ...units } : undefined;
  const { form, kept } = scaled ? yield* unscale(scaled, A, B, accurate) : { form: start, kept: n };
  const trusted = Math.min(kept, accurate);
  if (trusted === n) return { form, singular, scaled, kept };

  // Beside those, what eig needs, or the same again for the diagonal form.
  ensureRoom(caller, n, dtype, B ? 44 : 28);
  const right = yield* eigTask(copyToDense(A, 'A', dtype), { B: B && copyToDense(B, 'B', dtype) });
  // A singular pencil's form does not single out its true values.
  if (right.singular) return { form, singular: true, scaled, kept: trusted };
  const lost = yield* restoreValues(form, trusted, right.values.data);
  for (const direction of lost ? ([-1, 1] as const) : []) {
    const empty = formOf({ S: zeros(n, dtype), T: B && zeros(n, dtype) });
    const unchanged = { exponentsQ: new Int32Array(empty.Q.rows), exponentsZ: new Int32Array(n) };
    const diagonal = { ...(yield* diagonalForm(A, B, right, direction, empty)), ...unchanged };
    const other = yield* unscale(diagonal, A, B, n);
    if (yield* restoreValues(other.form, other.kept, right.values.data)) continue;
    return { ...other, singular: false, scaled: diagonal };
  }
  return { form, singular: false, scaled, kept: trusted, lost };
}

/**
 * The last ways to a form with the values that `schurFormOf` has lost: that of the problem as it is, the slow
 * deflation of one value after another, and for a pencil the QZ algorithm in twice the precision.
 */
export function* formWithValues(A: Matrix, B: Matrix | undefined, values: Float64Array): Task<Form | undefined> {
  const { dtype, rows: n } = A;
  const plain = formFrom(A, B, dtype);
  yield* schurForm[dtype](plain, false);
  if (!(yield* restoreValues(plain, 0, values))) return plain;
  const unreduced = (): Form => {
    const form = formFrom(A, B, dtype);
    for (const U of B ? [form.Q, form.Z] : [form.Z])
      for (let j = 0; j < n; j++) U.data[widthOf(dtype) * j * (n + 1)] = 1;
    return form;
  };
  for (const order of deflationOrders(new ComplexVector(values).toArray())) {
    const form = unreduced();
    if (yield* rebuildForm[dtype](form, ComplexVector.from(order).data)) return form;
  }
  if (!B) return undefined;
  const wide = unreduced();
  return (yield* wideForm[dtype](wide, values)) && !(yield* restoreValues(wide, 0, values)) ? wide : undefined;
}

/**
 * By modulus, up and down. The infinite values go before an ascent and the zeros before a descent, since each of the
 * others can then be found beside a matrix of full rank. The sorting is stable, and so keeps a pair together.
 */
function deflationOrders(values: Complex[]): Complex[][] {
  const sorted = (key: (modulus: number) => number): Complex[] =>
    values.toSorted((a, b) => key(abs(a)) - key(abs(b)) || 0);
  return [
    sorted((r) => (r === Infinity ? -1 : r)),
    sorted((r) => (r === 0 ? -Infinity : -Math.min(r, Number.MAX_VALUE))),
  ];
}
