// One call of eigs or eigsh: the problem A x = λ B x, what is asked of it, and what a method must do to answer.
import { abs } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex, DType } from '../../matrix/scalar.js';
import type { LinearMap } from '../../operators/linear-map.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import type { Operand } from '../../operators/operand.js';
import { Space } from '../../operators/vectors.js';
import { codedError } from '../../runtime/errors.js';
import type { Task } from '../../runtime/task.js';
import type { Sensitivity } from '../../spectrum/conditions.js';
import type { Settings } from '../../spectrum/options.js';
import { residualLimit, worst } from '../../spectrum/tolerances.js';
import type { IterationStats } from '../../spectrum/types.js';
import type { Shifted } from './shifted.js';

/** The largest order at which the dense method stands in for an iteration that fails. It then takes a few seconds. */
export const RESCUE_ORDER = 1500;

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
  /** A merit that no eigenvalue exceeds. */
  bound?: number;
  /** After reductions: unknown i is the user's unknown p = places[i], over 2^exponents[p]. */
  origin?: { exponents?: Int32Array; places?: number[] };
  /** Whether the caller will check the pairs on another problem, which this one stands for. */
  isSurrogate?: boolean;
  /** The vectors that the iteration works with. */
  space: Space;
}

export interface Call {
  problem: Problem;
  settings: Settings;
  /** The parts of the result that the caller wants, and their dtype. */
  output: { dtype: DType; vectors: boolean; schur: boolean };
  stats: IterationStats;
  /** The bytes that the call needs apart from factors. */
  reserved: number;
  /** Whether the values nearest a point are expected to be the highest, and not the lowest. */
  isAtTop?: boolean;
  /** Where its shifts are factored, if it is one of many on the same matrices. */
  shifted?: Shifted;
  /** Whether another method would now be the quicker, when a search has taken this many restarts, and may know how many are left. */
  shouldYield?: (restarts: number, left?: number) => Task<boolean>;
  /** Whether a count shows k values to be the wanted ones, or undefined if none is made. The method holds `reserved` bytes. */
  isComplete?: (values: readonly Complex[], reserved: number) => Task<boolean | undefined>;
}

export interface Pairs {
  values: Complex[];
  /** ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖), which the user sees. One huge entry makes this small for almost any pair. */
  residuals: Float64Array;
  /** The same against the entries that x meets, where those are much smaller. A pair is judged by this. */
  errors: Float64Array;
  vectors?: Matrix;
  schurVectors?: Matrix;
  sensitivity?: Sensitivity;
}

export interface Outcome {
  /**
   * `unconfirmed` pairs are k true ones that may not be the wanted ones, and `miscounted` ones those that a count did
   * not bear out. `infinite`: infinite values are wanted. `interior`: the wanted values are not the lowest, which are all
   * that the method finds.
   */
  end: 'complete' | 'unconfirmed' | 'miscounted' | 'incomplete' | 'infinite' | 'interior' | 'ill-conditioned';
  pairs?: Pairs;
  evidence?: IterationStats['evidence'];
  /** The options that limited the search, as the start of a sentence of advice. */
  advice?: string;
}

export type Solver = (call: Call) => Task<Outcome>;

/** A way to find the wanted pairs. Each has a folder, and solve.ts chooses among them. */
export interface Method {
  /** Refuses a call that is too large, and returns the bytes that it needs apart from factors. */
  ensureRoom(call: Call): number;
  solve: Solver;
}

/** Runs a method, with its memory set aside. */
export function run(method: Method, call: Call): Task<Outcome> {
  return method.solve({ ...call, reserved: call.reserved + method.ensureRoom(call) });
}

/** Whether an outcome has all the wanted pairs, and they pass their check. */
export function succeeded({ settings }: Call, { end, pairs }: Outcome): boolean {
  const isFull = settings.region !== undefined || pairs?.values.length === settings.selection.count;
  return end === 'complete' && pairs !== undefined && isFull && worst(pairs.errors) <= residualLimit(settings.tol);
}

/** About the size of the largest eigenvalues, if B is well conditioned. It is 1 when A and σ are both zero. */
export function largestSize({ A, B, sigma }: Problem, norm = A.norm): number {
  return norm / (B?.norm || 1) + (sigma ? abs(sigma) : 0) || 1;
}

/** The size of the bulk of the eigenvalues, which a few stiff parts do not change. */
export function typicalSize(problem: Problem): number {
  return largestSize(problem, matricesOf(problem)?.[0].typicalNorm);
}

/** About the error of a well-conditioned value at z, among values whose bulk has the given size. */
export function roundingOf({ problem, settings }: Call, z: Complex, size?: number): number {
  const bulk = size ?? typicalSize({ ...problem, sigma: undefined });
  return 8 * Number.EPSILON * bulk + (256 * Number.EPSILON + settings.tol / 10) * abs(z);
}

/** A and B, if they are matrices and the user gave no solver for them. Only then can the problem be rewritten. */
export function matricesOf({ A, B, solve }: Problem): [NativeMatrix, NativeMatrix?] | undefined {
  return A.matrix && (!B || B.matrix) && !solve ? [A.matrix, B?.matrix] : undefined;
}

/** The same kind of problem for other matrices. */
export function withMatrices(problem: Problem, A: Operand, B?: Operand): Problem {
  const { weight, space } = problem;
  const operand = weight?.operand === problem.A ? A : (B ?? A);
  return { ...problem, A, B, weight: weight && { ...weight, operand }, space: new Space(A.rows, space.dtype) };
}

export function newStats(): IterationStats {
  return { method: 'dense', restarts: 0, applications: 0, factorizations: 0, evidence: 'none', recoveries: [] };
}

export function singularPencil(): Error {
  return codedError('ERR_SINGULAR', 'A − σB is singular for every σ, so the pencil does not determine its eigenvalues');
}
