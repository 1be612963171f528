// Backward errors for the dense solvers, which do not report their own. Norms of matrices are 1-norms.
import { multiplyTask } from '../dense/algebra.js';
import type { Stored } from '../io/variables.js';
import { abs, isFiniteComplex, ONE, real, scale, ZERO } from '../matrix/complex.js';
import { Matrix } from '../matrix/dense.js';
import { entriesOf } from '../matrix/entries.js';
import type { Complex } from '../matrix/scalar.js';
import { promised } from '../runtime/runners.js';

const product = promised((A: Stored, X: Matrix) => multiplyTask(A instanceof Matrix ? A : A.toDense(), X));

export function norm1(A: Stored): number {
  const sums = new Float64Array(A.cols);
  entriesOf(A, 'A').forEach((_, j, re, im) => {
    sums[j] += abs({ re, im });
  });
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

/** ‖a·Pⱼ − b·Qⱼ‖₂ / size, for column j of two matrices. Dividing first keeps the squares in range. */
function gap(a: Complex, P: Matrix, b: Complex, Q: Matrix, j: number, size: number): number {
  const part = ({ dtype, data }: Matrix, p: number, imaginary: 0 | 1): number =>
    dtype === 'complex128' ? data[2 * p + imaginary] : imaginary ? 0 : data[p];
  let sum = 0;
  for (let p = j * P.rows; p < (j + 1) * P.rows; p++) {
    const re = a.re * part(P, p, 0) - a.im * part(P, p, 1) - b.re * part(Q, p, 0) + b.im * part(Q, p, 1);
    const im = a.re * part(P, p, 1) + a.im * part(P, p, 0) - b.re * part(Q, p, 1) - b.im * part(Q, p, 0);
    if (re !== 0 || im !== 0) sum += (re / size) ** 2 + (im / size) ** 2;
  }
  return Math.sqrt(sum);
}

/** ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖) for each pair, which is ‖Bx‖ / (‖B‖‖x‖) where λ is infinite. */
export async function pairResiduals(
  A: Stored,
  B: Stored | undefined,
  values: Iterable<number | Complex>,
  X: Matrix,
): Promise<Float64Array> {
  const [AX, BX] = [await product(A, X), B ? await product(B, X) : X];
  const [normA, normB] = [norm1(A), B ? norm1(B) : 1];
  return Float64Array.from(values as Iterable<never>, (value: number | Complex, j) => {
    const lambda = typeof value === 'number' ? real(value) : value;
    if (Number.isNaN(lambda.re)) return Number.NaN;
    // λ = α/β, with neither above 1.
    const beta = 1 / Math.max(1, abs(lambda));
    const alpha = isFiniteComplex(lambda) ? scale(lambda, beta) : ONE;
    const length = gap(ONE, X, ZERO, X, j, 1);
    return gap(real(beta), AX, alpha, BX, j, (beta * normA + abs(alpha) * normB) * length);
  });
}

/** ‖Av − σu‖ / ‖A‖₂ for each singular triplet. */
export async function tripletResiduals(A: Stored, values: Float64Array, U: Matrix, V: Matrix): Promise<Float64Array> {
  const AV = await product(A, V);
  return values.map((sigma, j) => gap(ONE, AV, real(sigma), U, j, values[0]));
}

/** ‖(AZ − QT)ⱼ‖ / ‖A‖ for each column of a Schur form. */
export async function formResiduals(A: Stored, Z: Matrix, Q: Matrix, T: Matrix): Promise<Float64Array> {
  const [AZ, QT, size] = [await product(A, Z), await product(Q, T), norm1(A)];
  return Float64Array.from({ length: Z.cols }, (_, j) => gap(ONE, AZ, ONE, QT, j, size));
}
