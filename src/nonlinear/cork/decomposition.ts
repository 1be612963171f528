// The handle of a native CORK quadruple. See native/cork/decomposition.h.

import { add, distance, isFiniteComplex, sub } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { fillRandom } from '../../operators/vectors.js';
import { Handle, kernel } from '../../runtime/kernel.js';
import type { Task } from '../../runtime/task.js';
import { complexMatrix, pack } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';
import type { Problem, Tail } from './linearization.js';
import type { NativeRule, Pole } from './shifts.js';

interface Sizes {
  /** The number of Ritz values, j. */
  size: number;
  locked: number;
  /** j + 1, or j after a breakdown. */
  vectors: number;
  rank: number;
  degree: number;
  bytes: number;
}

/** A finite Ritz value. */
export interface Ritz {
  /** Its place in the Schur form, until the next step. Locked values keep theirs. */
  index: number;
  value: Complex;
  /** Its distance from the last shift. */
  span: number;
  /** The residual of the shifted and inverted pencil, relative to the eigenvalue. */
  estimate: number;
  /** How much larger than the estimate the value's relative error may be. */
  condition: number;
  /** How far rounding errors in the decomposition can move the value. */
  noise: number;
}

/** About how far it is from an eigenvalue of the pencil. */
export const errorOf = ({ condition, estimate, span, noise }: Ritz): number =>
  (condition * estimate * span || 0) + noise;

/** Whether a value has two digits that stand out from the rounding errors, which scatter infinite eigenvalues over the far plane. */
export const isResolved = ({ noise, span }: Ritz): boolean => noise <= 0.01 * span;

/** The factor by which its estimate must yet fall. A small residual says little about a badly conditioned value. */
export const excess = ({ estimate, condition }: Ritz, tol: number): number =>
  estimate / Math.max(Number.EPSILON, tol * Math.min(1, 10 / condition) || 0);

export const hasConverged = (ritz: Ritz, tol: number): boolean => excess(ritz, tol) <= 1;

/** All but the factors: the terms, Q with room to grow, U in three copies at a restart, the Schur form, the answer. */
export function workspaceBytes(
  { terms, linearization: { tail } }: Problem,
  { size, rank, degree }: Pick<Sizes, 'size' | 'rank' | 'degree'>,
): number {
  const r = Math.min(rank, terms.n);
  const coordinates = r * (degree - tail.blocks) + tail.blocks * tail.columns.length;
  return terms.bytes + 16 * (terms.n * (2.5 * r + 8) + 3 * coordinates * size + 8 * size ** 2);
}

type Start = [self: Handle, phi: Float64Array, given: Float64Array | undefined, seed: number, stream: number];
type Step = [self: Handle, terms: Handle[], inverse: Handle, rule: NativeRule, shift: Complex];

const create = kernel<[n: number, tail: Tail, steps: number], number>('cork.create');
const start = kernel<Start, Sizes>('cork.start');
const step = kernel<Step, Sizes>('cork.step');
const analyze = kernel<[self: Handle, tol: number], Array<Omit<Ritz, 'index' | 'span'>>>('cork.analyze');
const ritzVector = kernel<[self: Handle, index: number, x: Float64Array]>('cork.ritzVector');
const growth = kernel<[self: Handle, points: Float64Array], Float64Array>('cork.growth');
const restart = kernel<[self: Handle, keep: Int32Array, lockable: number], Sizes>('cork.restart');
const close = kernel<[self: Handle, keep: Int32Array], Sizes>('cork.close');

const indicesOf = (values: Ritz[]): Int32Array => Int32Array.from(values, ({ index }) => index);

export class Decomposition extends Handle {
  sizes: Sizes;
  private lastShift: Complex;

  private constructor(
    id: number,
    private readonly terms: Terms,
    private readonly origin: Complex,
    degree: number,
  ) {
    super(id);
    this.sizes = { size: 0, locked: 0, vectors: 0, rank: 0, degree, bytes: 0 };
    this.lastShift = origin;
  }

  /** An empty decomposition with room for `steps` steps, whose first shift will be `origin`. */
  static *of(
    terms: Terms,
    pencil: { tail: Tail; degree: number },
    origin: Complex,
    steps: number,
  ): Task<Decomposition> {
    return new Decomposition(yield* create(terms.n, pencil.tail, steps), terms, origin, pencil.degree);
  }

  /** Whether the basis spans an invariant subspace, so that there is no vector to go on from. */
  get invariant(): boolean {
    return this.sizes.vectors === this.sizes.size;
  }

  /** Begins a Krylov sequence from φ(σ) ⊗ q, which is an eigenvector if q is one and σ its value. */
  *startFrom(q: Float64Array, pole: Pole): Task<void> {
    const { degree } = this.sizes;
    this.sizes = yield* start(this, pole.rule(degree).phi.subarray(0, 2 * degree), q, 0, 0);
  }

  /**
   * Begins one beside the locked vectors, from g ⊗ q with q and the first `blocks` entries of g random. With φ(σ) for
   * g, a value would have almost no share if another with the same vector were near σ.
   */
  *start(blocks: number, seed: number, sequence: number): Task<void> {
    const g = new Float64Array(2 * this.sizes.degree);
    yield* fillRandom(g.subarray(0, 2 * blocks), seed % 2 ** 31, 2 * sequence + 1);
    this.sizes = yield* start(this, g, undefined, seed, 2 * sequence);
  }

  *step(pole: Pole): Task<void> {
    const rule = pole.rule(this.sizes.degree);
    this.sizes = yield* step(this, this.terms.matrices, pole.factors, rule, sub(pole.shift, this.origin));
    this.lastShift = pole.shift;
  }

  *ritzValues(tol: number): Task<Ritz[]> {
    const found = yield* analyze(this, tol);
    return found.flatMap((ritz, index) => {
      const value = add(ritz.value, this.origin);
      const span = distance(ritz.value, sub(this.lastShift, this.origin));
      return isFiniteComplex(value) ? [{ ...ritz, index, value, span }] : [];
    });
  }

  /** The unit vector of length n that goes with a Ritz value. */
  *ritzVector(ritz: Ritz): Task<Matrix<'complex128'>> {
    const x = complexMatrix(this.terms.n, 1);
    yield* ritzVector(this, ritz.index, x.data);
    return x;
  }

  /** The logarithm of the factor by which this sequence would have magnified an eigenvector at each point. */
  growth(points: Complex[]): Task<Float64Array> {
    return growth(this, pack(points.map((z) => sub(z, this.origin))));
  }

  /** Keeps the locked values and `keep`, of which the first `lockable` are locked if they are exact to rounding. */
  *restart(keep: Ritz[], lockable: number): Task<void> {
    this.sizes = yield* restart(this, indicesOf(keep), lockable);
  }

  /** Ends the sequence, with just these values locked, in this order. */
  *close(keep: Ritz[]): Task<void> {
    this.sizes = yield* close(this, indicesOf(keep));
  }
}
