// The factors of A − zB at one point after another.
import { distance, neg } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination, type Factors } from '../../operators/factor.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import type { Task } from '../../runtime/task.js';
import type { IterationStats } from '../../spectrum/types.js';

/** All points share one ordering, and the last point's factors are kept for whoever asks for them next. */
export class Shifted implements Disposable {
  private last?: { point: Complex; factors: Factors };

  private constructor(
    private readonly sums: Combination,
    private readonly hasAddend: boolean,
  ) {}

  /** `E` is added to A. */
  static *of(A: NativeMatrix, B?: NativeMatrix, E?: NativeMatrix): Task<Shifted> {
    return new Shifted(yield* Combination.of(A.rows, [A, B ?? 'identity', ...(E ? [E] : [])]), E !== undefined);
  }

  /** Undefined where the matrix is exactly singular. The caller disposes of the factors. */
  *factorAt(point: Complex, stats: IterationStats, reserved: number): Task<Factors | undefined> {
    if (this.last && distance(point, this.last.point) === 0) return this.last.factors.share();
    this.forget();
    stats.factorizations++;
    const factors = yield* this.sums.factor([1, neg(point), ...(this.hasAddend ? [1] : [])], reserved);
    this.last = factors && { point, factors };
    return factors?.share();
  }

  /** Whether factors at a point have shown all values of a Hermitian pencil to be above it, or below it for the sign −1. */
  hasSeenBeyond(point: number, sign: 1 | -1): boolean {
    const side = sign > 0 ? 'negative' : 'positive';
    return this.sums.inertias.some(({ shift, inertia }) => shift === point && inertia[side] === 0);
  }

  /** Lets go of the last factors. */
  forget(): void {
    this.last?.factors[Symbol.dispose]();
    this.last = undefined;
  }

  [Symbol.dispose](): void {
    this.forget();
    this.sums[Symbol.dispose]();
  }
}
