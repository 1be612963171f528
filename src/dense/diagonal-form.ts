// The diagonal form A X = Y S, B X = Y T that eigenvectors give. It has values of all sizes, which the Schur form of no
// one scaling need have, but only a problem without defective values has one.
import type { Matrix } from '../matrix/dense.js';
import { widthOf } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import { multiplyTask } from './algebra.js';
import type { EigResult } from './eig.js';
import type { Form } from './form.js';

const largestEntry = ({ data }: Matrix): number => data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** Fills a form of zeros, by ascending modulus or by descending. A real pair has its vector's parts and a 2×2 block. */
export function* diagonalForm(
  A: Matrix,
  B: Matrix | undefined,
  { values, vectors }: EigResult,
  direction: 1 | -1,
  form: Form,
): Task<Form> {
  const { rows: n, dtype } = A;
  const width = widthOf(dtype);
  const moduli = Array.from(values, ({ re, im }) => Math.hypot(re, im));
  const order = moduli.map((_, j) => j).sort((i, j) => direction * (moduli[i] - moduli[j]) || i - j);
  for (const [k, j] of order.entries()) {
    const { re, im } = values.get(j);
    const beta = B ? 1 / Math.max(1, moduli[j]) : 1;
    const alpha = beta > 0 ? [re * beta, im * beta] : [1, 0];
    const column = vectors.data.subarray(2 * j * n, 2 * (j + 1) * n);
    form.values.set([re, im], 2 * k);
    form.S.data.set(alpha.slice(0, width), width * k * (n + 1));
    if (dtype === 'complex128') {
      form.Z.data.set(column, 2 * k * n);
    } else {
      for (let i = 0; i < n; i++) form.Z.data[k * n + i] = im < 0 ? -column[2 * i + 1] : column[2 * i];
      if (im !== 0) form.S.data[(k + Math.sign(im)) * n + k] = alpha[1];
    }
    if (!B) continue;
    form.alpha.set(alpha, 2 * k);
    form.T.data[width * k * (n + 1)] = form.beta[k] = beta;
  }
  if (!B) return form;
  // Only the span of Y matters. Each column comes from the matrix in whose product less has cancelled.
  const ratio = largestEntry(A) / largestEntry(B);
  for (const M of [A, B]) {
    const images: Matrix = yield* multiplyTask(M, form.Z);
    for (const [k, j] of order.entries()) {
      const [start, end] = [width * k * n, width * (k + 1) * n];
      if (moduli[j] <= ratio === (M === B)) form.Q.data.set(images.data.subarray(start, end), start);
    }
  }
  return form;
}
