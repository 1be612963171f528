// The factors of a matrix or a pencil, as the kernels of native/dense/form.h take them.
import { copyToDense, Matrix } from '../matrix/dense.js';
import type { DType } from '../matrix/scalar.js';
import { typedKernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';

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

const schurForm = typedKernel<[form: Form], { singular: boolean; scaled: boolean; accurate: number }>(
  'dense.schurForm',
);
const unitaryForm = typedKernel<[scaled: Form, form: Form, movable: number], number>('dense.unitaryForm');

/** Checks a Schur form that comes from the user, standardizes its blocks, and lists its values. */
export const adoptForm = typedKernel<[form: Form]>('dense.adoptForm');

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

/** A Schur form whose first `kept` values and subspaces are those of the scaled form that it came from, if any. */
export interface Unscaled {
  form: Form;
  scaled?: Form;
  kept: number;
}

/** Takes the Schur form of a scaled copy of A and B back to them. */
export function* unscale(scaled: Form, A: Matrix, B: Matrix | undefined, movable = 0): Task<Unscaled> {
  const { dtype } = scaled.S;
  const form = formFrom(A, B, dtype);
  return { form, scaled, kept: yield* unitaryForm[dtype](scaled, form, movable) };
}

export function* schurFormOf(A: Matrix, B: Matrix | undefined): Task<Unscaled & { singular: boolean }> {
  const form = formFrom(A, B, A.dtype);
  const { singular, scaled, accurate } = yield* schurForm[A.dtype](form);
  return { singular, ...(scaled ? yield* unscale(form, A, B, accurate) : { form, kept: 0 }) };
}
