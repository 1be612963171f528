// The public types of eigenpack/cluster.
import type { EigshOptions, EigsOptions } from '../eigs/types.js';
import type { ComplexVector } from '../matrix/complex-vector.js';
import type { Matrix } from '../matrix/dense.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import type { DType } from '../matrix/scalar.js';
import type { IterationOptions, IterationStats } from '../spectrum/types.js';

/** A matrix, or a file of one. The ranks read a file in PETSc's binary format in parallel. */
export type ClusterInput = MatrixLike | { path: string | URL };

/** Where a job runs. */
export interface LaunchOptions {
  /** The number of ranks. Default: the slots of `hosts`, or what `launcher` chooses, or one for each core. */
  processes?: number;
  /** Host names, each with an optional number of slots: `['a:8', 'b:8']`. Default: this machine. */
  hosts?: string | readonly string[];
  /** The program that starts the ranks, or that and its first arguments. Default `'mpirun'`. */
  launcher?: string | readonly string[];
  /** The seconds of silence after which a host counts as lost. Default 20. */
  hostTimeout?: number;
  /** A folder for temporary files that every host sees under this path. */
  scratch?: string | URL;
}

type Iteration<Values> = LaunchOptions &
  Pick<
    IterationOptions<Values>,
    'k' | 'tol' | 'ncv' | 'maxRestarts' | 'seed' | 'verify' | 'onProgress' | 'signal' | 'transfer'
  > & {
    method?: 'auto' | 'krylov-schur';
  };

interface PencilOptions {
  /** Solves A x = λ B x. */
  B?: ClusterInput;
  /** `false` leaves the vectors out, and `{ path }` has the ranks write them to an .npy file instead. */
  vectors?: boolean | { path: string | URL };
}

export type ClusterEigsOptions = Iteration<ComplexVector> & PencilOptions & Pick<EigsOptions, 'which' | 'sigma'>;

export type ClusterEigshOptions = Iteration<Float64Array> &
  PencilOptions &
  Pick<EigshOptions, 'which' | 'sigma' | 'mode'> & {
    /** Finds every value with a ≤ λ ≤ b, ascending. */
    interval?: readonly [number, number];
  };

export type ClusterSvdsOptions = Iteration<Float64Array> & {
  /** The largest (the default) or the smallest singular values. */
  which?: 'LM' | 'SM';
  /** `false` leaves the vectors out, and `{ U, V }` has the ranks write either or both to .npy files instead. */
  vectors?: boolean | { U?: string | URL; V?: string | URL };
};

export interface ClusterStats extends IterationStats {
  /** The ranks that ran. */
  processes: number;
  /** The most memory that any of them held. */
  bytesPerProcess: number;
}

type Unless<Options, Vectors> = Options extends { vectors: infer Given }
  ? [Given] extends [true]
    ? Vectors
    : Partial<Vectors>
  : Vectors;

/** The result of the local solver, with more `stats`. */
export type ClusterEigensystem<Values, D extends DType, Options = object> = {
  values: Values;
  residuals: Float64Array;
  stats: ClusterStats;
} & Unless<Options, { vectors: Matrix<D> }>;

export type ClusterSvd<D extends DType, Options = object> = {
  values: Float64Array;
  residuals: Float64Array;
  stats: ClusterStats;
} & Unless<Options, { U: Matrix<D>; V: Matrix<D> }>;
