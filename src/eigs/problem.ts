// The eigenproblem A x = λ B x, and what is asked of it.
import type { Complex, DType } from '../matrix/scalar.js';
import type { LinearMap } from '../operators/linear-map.js';
import type { Operand } from '../operators/operand.js';
import type { Space } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import type { Selection } from '../spectrum/selection.js';
import type { IterationStats, Method } from '../spectrum/types.js';

export interface Problem {
  /** The function that messages name. */
  caller: string;
  A: Operand;
  B?: Operand;
  /** The user's (A − σB)⁻¹, or B⁻¹ when there is no shift. */
  solve?: LinearMap;
  /** The shift to invert at. */
  sigma?: Complex;
  /** Whether the values are real and the vectors orthonormal. */
  hermitian: boolean;
  /** For a Hermitian pencil: the side whose inner product that is, and whether it is known to be definite. */
  weight?: { operand: Operand; definite: boolean };
  /** The vectors that the iteration works with. */
  space: Space;
}

/** The state of an iteration, before it takes the shape of the solver's own values. */
export interface Snapshot {
  restarts: number;
  converged: number;
  wanted: number;
  values: Complex[];
  estimates: Float64Array;
}

export interface Settings {
  selection: Selection;
  tol: number;
  verify: boolean;
  method: Method;
  seed: number;
  ncv?: number;
  maxRestarts?: number;
  v0?: Float64Array;
  report?: (snapshot: Snapshot) => Task<unknown>;
}

/** The parts of the result that the caller wants, and their dtype. */
export interface Output {
  dtype: DType;
  vectors: boolean;
  schur: boolean;
}

export interface Job {
  problem: Problem;
  settings: Settings;
  output: Output;
  run: Run;
}

/** The size that eigenvalues typically have, or 1 when A and σ are both zero. */
export function typicalSize({ A, B, sigma }: Problem): number {
  return A.norm / (B?.norm || 1) + (sigma ? Math.hypot(sigma.re, sigma.im) : 0) || 1;
}

/** What a call keeps account of. */
export interface Run {
  stats: IterationStats;
  /** The bytes that it needs apart from factors. */
  reserved: number;
}

export function newRun(): Run {
  return { stats: { method: 'dense', restarts: 0, applications: 0, factorizations: 0 }, reserved: 0 };
}
