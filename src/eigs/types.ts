// The public types of eigs and eigsh.
import type { VectorsOf } from '../dense/eig.js';
import type { Factorized } from '../factorize/factorize.js';
import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { LinearOperator, MatrixLike } from '../matrix/matrix-like.js';
import type { Complex, DType } from '../matrix/scalar.js';
import type { SensitivityOf } from '../spectrum/conditions.js';
import type { Region } from '../spectrum/region.js';
import type { IterationOptions, PartialEigensystem } from '../spectrum/types.js';

interface PencilOptions<Values> extends IterationOptions<Values> {
  /** Solves A x = λ B x. */
  B?: MatrixLike | LinearOperator;
  /** Finds the values nearest this point, by shift and invert. */
  sigma?: number | Complex;
  /** Writes (A − σB)⁻¹b into `x`, or B⁻¹b when there is no shift. Or the result of `factorize`. Operators need it. */
  solve?: ((b: Float64Array, x: Float64Array) => unknown) | Factorized;
}

export interface EigsOptions extends PencilOptions<ComplexVector> {
  /** Largest or smallest, by magnitude, real part or signed imaginary part. Default `'LM'`. */
  which?: 'LM' | 'SM' | 'LR' | 'SR' | 'LI' | 'SI';
  /** Adds `schurVectors` to the result. */
  schur?: boolean;
  /** Finds every value in it, in place of `k` of them. The edge belongs to it. */
  region?: Region;
  /** Adds `leftVectors`, `conditions` and `valueErrors` to the result. An operator needs `applyAdjoint`. */
  left?: boolean;
}

export interface EigshOptions extends Omit<PencilOptions<Float64Array>, 'method'> {
  /** `'lobpcg'` finds the lowest or highest values without factors. `'auto'`, the default, chooses by predicted cost. */
  method?: IterationOptions['method'] | 'lobpcg';
  /**
   * For LOBPCG, which it selects. A function writes about A⁻¹r into `z`, and must be linear, Hermitian and definite.
   * @example eigsh(K, { B: M, which: 'SA', method: 'lobpcg', preconditioner: 'multigrid' })
   */
  preconditioner?: 'jacobi' | 'multigrid' | ((r: Float64Array, z: Float64Array) => unknown);
  /** Largest or smallest, by magnitude or algebraically, or both ends in turn. Default `'LM'`. */
  which?: 'LM' | 'SM' | 'LA' | 'SA' | 'BE';
  /** Finds every value with a ≤ λ ≤ b, ascending, in place of `k` of them. The ends may be infinite. */
  interval?: readonly [a: number, b: number];
  /** With `sigma` or `interval`. `'buckling'` is for a positive definite A and any Hermitian B. */
  mode?: 'normal' | 'buckling' | 'cayley';
}

export type EigsResult<Options = object> = PartialEigensystem & {
  /** Orthonormal columns, of which the first j span the invariant subspace of the first j values. */
  schurVectors?: Matrix<'complex128'>;
} & VectorsOf<Options, Matrix<'complex128'>> &
  SensitivityOf<Options> &
  (Options extends { schur: true } ? { schurVectors: Matrix<'complex128'> } : unknown);

export type EigshResult<D extends DType = DType, Options = object> = PartialEigensystem<Float64Array, D> &
  VectorsOf<Options, Matrix<D>>;
