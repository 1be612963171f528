// A spectral transform: an operator OP whose outer eigenvalues θ are the wanted ones, and the map from θ back to λ.
import { abs, scale, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { type Factors, factor } from '../../operators/factor.js';
import { compose, divided, divisorFor, type LinearMap, nativeMap } from '../../operators/linear-map.js';
import type { Strips } from '../../operators/native-matrix.js';
import type { Space } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import { type Call, largestSize, type Outcome } from '../problem/call.js';
import { stripsOf } from './sizes.js';
import { outside, type WantedSet } from './wanted-set.js';

/** OP as an iteration uses it, scaled so that nothing overflows. */
export interface Form {
  op: LinearMap;
  /** Takes an eigenvector of the problem to one of OP, if they differ. */
  into?: LinearMap;
  /** Takes an eigenvector of OP to one of the problem, and damps its errors along stiff directions. */
  purify?: LinearMap;
  /** With `into`: the map that makes up OP when it follows `purify`. */
  rest?: LinearMap;
}

/** Why some converged values will not do: the transform has `moved` to do better, or some of them are `infinite`. */
export type Verdict = 'moved' | 'infinite';

export interface Transform extends Disposable {
  /** Makes the factors, or says why there is no use in iterating. */
  start(): Task<Outcome | undefined>;
  /** `hermitian` asks for the form that is self-adjoint in the problem's inner product. */
  form(hermitian: boolean): Form;
  /** Arnoldi's OP with a step of iterative refinement in its solve. It differs from OP by about the errors of that. */
  refined?(): LinearMap;
  back(theta: Complex): Complex;
  /** |dθ/dλ| */
  slope(theta: Complex): number;
  /** About the residual that rounding errors in OP leave to a unit eigenvector. */
  noise(theta: Complex): number;
  /** The same for the eigenvector that meets the smallest entries. In a graded matrix that is far less. */
  leastNoise?(theta: Complex): number;
  /** Where the values lie that are more wanted, by over `margin`, than some of `best`, a full set in order. */
  beyond(selection: Selection, best: readonly Complex[], margin: number, hermitian: boolean): WantedSet;
  /** Whether it is likely to change after a `preview`, for which a short cycle will then do. */
  readonly isProvisional?: boolean;
  /** Whether a value is the shift, but for rounding. */
  isAtShift?(value: Complex): boolean;
  /**
   * Looks at the wanted values of a first cycle, and says whether it has changed for a new start. OP makes their Schur
   * vectors up to `coupling` times as long as it does their eigenvectors.
   */
  preview?(values: readonly Complex[], coupling: number): Task<boolean>;
  /** Looks at converged values, of which the last errs by at least ε·scale whatever the method. */
  review?(values: readonly Complex[], scale: number, tol: number): Task<Verdict | undefined>;
  /** Changes so as to find these values more accurately, if it can. */
  improve?(values: readonly Complex[]): Task<boolean>;
}

/** OP = B⁻¹A, or plain A. */
export class Regular implements Transform {
  private readonly size: number;
  private readonly divisor: number;
  private factors?: Factors;
  private strips?: Strips;

  constructor(private readonly call: Call) {
    this.size = largestSize(call.problem);
    this.divisor = divisorFor(this.size);
  }

  *start(): Task<Outcome | undefined> {
    const { B, solve } = this.call.problem;
    if (!B) this.strips = yield* stripsOf(this.call);
    if (!B || solve) return undefined;
    this.factors = yield* invertB(this.call);
    return this.factors ? undefined : { end: 'infinite' };
  }

  form(): Form {
    const { problem, settings, output } = this.call;
    const { A, B, solve, space, hermitian } = problem;
    const inverse = this.factors ? nativeMap(this.factors) : B && solve;
    const map = this.strips ? nativeMap(this.strips) : A.map;
    const on = (vectors: Space): LinearMap => divided(inverse ? compose(map, inverse, vectors) : map, this.divisor);
    // The eigenvectors of a real problem are complex.
    const purify = settings.selection.criterion === 'LM' ? on(hermitian ? space : space.over(output.dtype)) : undefined;
    return { op: on(space), purify };
  }

  back(theta: Complex): Complex {
    return scale(theta, this.divisor);
  }

  slope(): number {
    return 1 / this.divisor;
  }

  noise(): number {
    return (Number.EPSILON * this.size) / this.divisor;
  }

  beyond({ criterion, ends }: Selection, best: readonly Complex[], margin: number, hermitian: boolean): WantedSet {
    const last = best.map((value) => scale(value, 1 / this.divisor)).slice(-ends.length);
    const border = margin / this.divisor;
    if (criterion === 'LM') return outside(ZERO, abs(last[0]) + border, hermitian);
    if (criterion === 'SM' && abs(last[0]) <= border) return [];
    // With two ends, the last two values belong to one each.
    return last.map((value, i) => {
      const merit = ends[(best.length - last.length + i) % ends.length];
      return (theta) => merit(value) + border - merit(theta);
    });
  }

  [Symbol.dispose](): void {
    this.factors?.[Symbol.dispose]();
    this.strips?.[Symbol.dispose]();
  }
}

/** The factors of B, or undefined when it is an operator, or singular to rounding and not known to be definite. */
export function* invertB({ problem: { B, weight }, stats, reserved }: Call): Task<Factors | undefined> {
  if (!B?.matrix) return undefined;
  stats.factorizations++;
  const factors = yield* factor(B.rows, [[1, B.matrix]], reserved);
  if (factors && ((weight?.operand === B && weight.definite) || factors.rcond > 4 * Number.EPSILON)) return factors;
  factors?.[Symbol.dispose]();
  return undefined;
}
