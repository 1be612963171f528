import { ComplexVector } from '../matrix/complex-vector.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { kernel, typedKernel } from '../runtime/kernel.js';
import { anything, type CommonOptions, commonOptions, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { type Form, schurFormOf } from './form.js';
import { captureSquare } from './input.js';
import { maskOf, type Select, selection } from './select.js';

export interface CondeigOptions extends CommonOptions {
  /** Measures the pencil (A, B). */
  B?: MatrixLike;
  /** The eigenvalues to measure. A mask refers to the order that they have without it. Default: all. */
  select?: Select;
}

/** The norm is Frobenius's, of A or of the pair (A, B), and ε is `Number.EPSILON`. */
export interface CondeigResult {
  /** In the order of `eig`. */
  values: ComplexVector;
  /** LAPACK's S: |yᴴx| for unit left and right vectors, or √(|yᴴAx|² + |yᴴBx|²) for a pencil. */
  rcondValues: Float64Array;
  /** LAPACK's SEP, or DIF for a pencil: an estimate of how far the value is from the others. */
  rcondVectors: Float64Array;
  /** ε·norm / rcondValues: an approximate bound on each value's error, which is a chordal distance for a pencil. */
  valueErrors: Float64Array;
  /** ε·norm / rcondVectors: an approximate bound on the angle between each computed eigenvector and the true one. */
  vectorErrors: Float64Array;
}

const spectralOrder = kernel<[values: Float64Array, paired: boolean], Int32Array>('dense.spectralOrder');
/** The measures of the values at the given rows of a Schur form, which is overwritten. */
export const conditions = typedKernel<[form: Form, singular: boolean, rows: Int32Array], Omit<CondeigResult, 'values'>>(
  'dense.conditions',
);

const schema = { ...commonOptions, B: anything, select: anything };

export function* condeigTask(A: MatrixLike, options?: CondeigOptions): Task<CondeigResult> {
  const { B, select } = readOptions('condeig', options, schema);
  const { n, dtype, A: S, B: T } = captureSquare('condeig', A, B, () => (B === undefined ? 6 : 16));
  const chosen = select === undefined ? undefined : selection(n)(select, 'select');

  const { form, singular, lost } = yield* schurFormOf('condeig', S, T);
  const found = lost ?? form.values;
  const diagonal = new ComplexVector(found);
  const valuesAt = (rows: Int32Array): ComplexVector => ComplexVector.from(Array.from(rows, (j) => diagonal.get(j)));
  const paired = dtype === 'float64';
  let rows = yield* spectralOrder(found, paired);
  if (chosen !== undefined) {
    const values = valuesAt(rows);
    const mask = yield* maskOf(chosen, values);
    const partner = (k: number): number => (paired ? k + (Math.sign(values.get(k).im) || 0) : k);
    rows = rows.filter((_, k) => mask[k] || mask[partner(k)]);
  }
  return { values: valuesAt(rows), ...(yield* conditions[dtype](form, singular, rows)) };
}
