// The matrices Cₜ of a problem in split form, T(λ) = Σ fₜ(λ)·Cₜ.
import { abs } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import { ensureSquare } from '../../matrix/entries.js';
import { type Complex, commonDType, type DType } from '../../matrix/scalar.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { typeError } from '../../runtime/errors.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import type { Task } from '../../runtime/task.js';
import { asColumns, pack, type Table } from './table.js';

const residualNorms = kernel<[terms: Handle[], weights: Matrix, X: Matrix], Float64Array>('cork.residualNorms');
const newtonStep = kernel<[terms: Handle[], slopes: Float64Array, inverse: Handle, x: Float64Array], Complex>(
  'cork.newtonStep',
);

/** A matrix-like, and what messages call it. */
export type Named = [input: unknown, name: string];

export class Terms implements Disposable {
  readonly matrices: NativeMatrix[] = [];
  /** The 1-norms, by which errors are weighed. */
  readonly norms: number[];
  readonly n: number;
  readonly dtype: DType;
  readonly bytes: number;

  /** Copies square matrices of one order. */
  constructor(inputs: Named[]) {
    try {
      for (const [input, name] of inputs) {
        const matrix = NativeMatrix.capture(input, name);
        this.matrices.push(matrix);
        ensureSquare(matrix, name, this.matrices.length > 1 ? this.matrices[0].rows : undefined);
      }
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
    this.n = this.matrices[0].rows;
    this.norms = this.matrices.map((matrix) => matrix.norm1);
    this.dtype = commonDType(...new Set(this.matrices.map((matrix) => matrix.dtype)));
    this.bytes = this.matrices.reduce((sum, matrix) => sum + matrix.bytes, 0);
  }

  /** Σ |weights[t]|·‖Cₜ‖ */
  size(weights: Complex[]): number {
    return weights.reduce((sum, weight, t) => (this.norms[t] === 0 ? sum : sum + abs(weight) * this.norms[t]), 0);
  }

  /** ‖Σ weights[j][t]·Cₜ xⱼ‖ for each column of X. */
  residualNorms(weights: Table, X: Matrix): Task<Float64Array> {
    return residualNorms(this.matrices, asColumns(weights, this.matrices.length), X);
  }

  /** ‖T(λⱼ)xⱼ‖ / Σ|fₜ(λⱼ)|‖Cₜ‖ for each unit column of X, given the fₜ(λⱼ) and perhaps other divisors. */
  *backwardErrors(weights: Table, X: Matrix, sizes = weights.map((row) => this.size(row))): Task<Float64Array> {
    return (yield* this.residualNorms(weights, X)).map((norm, j) => (norm === 0 ? 0 : norm / sizes[j]));
  }

  /** Updates x by a step of Newton's method, given T′ by its weights and the factors of T. Returns the change in λ. */
  newtonStep(slopes: Complex[], factors: Handle, x: Matrix): Task<Complex> {
    return newtonStep(this.matrices, pack(slopes), factors, x.data);
  }

  [Symbol.dispose](): void {
    for (const matrix of this.matrices) matrix[Symbol.dispose]();
  }
}

/** The entries of an array of at least `least` matrices, with their names. */
export function namedList(given: unknown, name: string, least: number): Named[] {
  if (!Array.isArray(given) || given.length < least)
    throw typeError(name, `an array of ${least} or more matrices`, given);
  return Array.from(given, (input, i) => [input, `${name}[${i}]`]);
}

/**
 * The least and the greatest tropical root of max ‖Aᵢ‖·xⁱ: the moduli at which the lowest and the highest power stop
 * dominating. The eigenvalues of a polynomial with well-conditioned coefficients lie between them.
 */
export function tropicalRange(norms: number[]): { least: number; mean: number; greatest: number } {
  const powers = norms.flatMap((norm, i) => (norm > 0 ? [i] : []));
  if (powers.length < 2) return { least: 1, mean: 1, greatest: 1 };
  const root = (i: number, j: number): number => 2 ** ((Math.log2(norms[i]) - Math.log2(norms[j])) / (j - i));
  const [low, high] = [powers[0], powers[powers.length - 1]];
  const mean = root(low, high);
  return {
    least: powers.slice(1).reduce((least, j) => Math.min(least, root(low, j)), mean),
    mean,
    greatest: powers.slice(0, -1).reduce((greatest, i) => Math.max(greatest, root(i, high)), mean),
  };
}
