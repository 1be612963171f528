// A spectral transform: an operator OP whose outer eigenvalues θ are the wanted ones, and the map from θ back to λ.
import { abs, scale, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { type Factors, factor } from '../../operators/factor.js';
import { compose, divided, divisorFor, type LinearMap, nativeMap } from '../../operators/linear-map.js';
import type { Operand } from '../../operators/operand.js';
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import { type Call, type Problem, typicalSize } from '../problem/call.js';
import { outside, type WantedSet } from './wanted-set.js';

export interface Transform extends Disposable {
  /** OP, scaled so that nothing overflows. */
  readonly op: LinearMap;
  back(theta: Complex): Complex;
  /** Where the values lie that are more wanted than some of `best`, a full set in order. */
  beyond(selection: Selection, best: readonly Complex[], hermitian: boolean): WantedSet;
}

/** OP = B⁻¹A, or plain A. */
export class Regular implements Transform {
  readonly op: LinearMap;
  private readonly divisor: number;

  private constructor(
    problem: Problem,
    private readonly factors?: Factors,
  ) {
    const { A, B, solve, space } = problem;
    const inverse = factors ? nativeMap(factors) : B && solve;
    this.divisor = divisorFor(typicalSize(problem));
    this.op = divided(inverse ? compose(A.map, inverse, space) : A.map, this.divisor);
  }

  /** Returns undefined when B is singular. */
  static *of(call: Call): Task<Regular | undefined> {
    const { problem } = call;
    const { B, solve, weight } = problem;
    if (!B || solve) return new Regular(problem);
    const factors = yield* invert(B, call, weight?.definite);
    return factors && new Regular(problem, factors);
  }

  back(theta: Complex): Complex {
    return scale(theta, this.divisor);
  }

  beyond({ criterion, ends }: Selection, best: readonly Complex[], hermitian: boolean): WantedSet {
    const last = best.map((value) => scale(value, 1 / this.divisor)).slice(-ends.length);
    if (criterion === 'LM') return outside(ZERO, abs(last[0]), hermitian);
    // With two ends, the last two values belong to one each.
    return last.map((value, i) => {
      const merit = ends[(best.length - last.length + i) % ends.length];
      return (theta) => merit(value) - merit(theta);
    });
  }

  [Symbol.dispose](): void {
    this.factors?.[Symbol.dispose]();
  }
}

/** The factors of a matrix, or undefined when it is singular to rounding and not known to be `definite`. */
export function* invert({ matrix }: Operand, call: Call, definite = false): Task<Factors | undefined> {
  if (!matrix) return undefined;
  call.stats.factorizations++;
  const factors = yield* factor(matrix.rows, [[1, matrix]], call.reserved);
  if (factors && (definite || factors.rcond > 4 * Number.EPSILON)) return factors;
  factors?.[Symbol.dispose]();
  return undefined;
}
