// OP = (A − τB)⁻¹B, with θ = 1/(λ − τ). The pole τ is the shift σ unless that is too near an eigenvalue. Values are
// ranked by their distance from σ wherever the pole is, so moving it does not change the answer.
//
// The buckling and Cayley operators are I + c·OP. They have the same Krylov spaces, so this transform serves them too.
import { add, distance, div, neg, real, scale, sub } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { Combination, type Factors } from '../operators/factor.js';
import { compose, divided, divisorFor, type LinearMap, nativeMap } from '../operators/linear-map.js';
import { codedError } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import type { Selection } from '../spectrum/selection.js';
import { type Problem, type Run, typicalSize } from './problem.js';
import type { Transform } from './transform.js';
import { invertedDisk, type Region } from './wanted-set.js';

export class ShiftInvert implements Transform {
  op!: LinearMap;
  private pole: Complex;
  private offset = 0;
  private sums?: Combination;
  private factors?: Factors;
  private readonly size: number;
  /** The operator that is iterated with is unit·OP. */
  private readonly unit: number;

  /** Call `start` next. */
  constructor(
    private readonly problem: Problem,
    private readonly sigma: Complex,
    private readonly run: Run,
  ) {
    this.pole = sigma;
    this.size = typicalSize(problem);
    this.unit = divisorFor(this.size);
  }

  *start(): Task<void> {
    const { A, B, solve } = this.problem;
    if (solve) this.invertWith(solve);
    else if (A.matrix) {
      this.sums = yield* Combination.of(A.rows, [A.matrix, B?.matrix ?? 'identity']);
      yield* this.moveTo(this.sums, 0);
    }
  }

  back(theta: Complex): Complex {
    return theta.re === 0 && theta.im === 0 ? real(Infinity) : add(this.pole, div(real(this.unit), theta));
  }

  beyond(_: Selection, best: readonly Complex[], hermitian: boolean): Region {
    const radius = distance(best[best.length - 1], this.sigma);
    return invertedDisk(scale(sub(this.pole, this.sigma), 1 / this.unit), radius / this.unit, hermitian);
  }

  /** Whether one of the values is so near the pole that its rounding errors swamp the others. */
  isSwamped(values: readonly Complex[], tol: number): boolean {
    const { near, far } = this.reach(values);
    // Values near the pole err by ε·far²/near, which may still be less than the ε·size of any other method.
    const error = (Number.EPSILON * far) / near;
    return Boolean(this.sums) && error > Math.max(tol / 100, 1e-12) && error * far > 10 * Number.EPSILON * this.size;
  }

  /** Whether the farthest value may be an infinite one that rounding has made finite. */
  looksInfinite(values: readonly Complex[]): boolean {
    const { near, far } = this.reach(values);
    return far > 1e6 * this.size && (near > 1e-8 * this.size || !this.sums);
  }

  /** Moves the pole away from the nearest of the values. Returns false when that cannot help, or cannot be done. */
  *retreat(values: readonly Complex[]): Task<boolean> {
    const { near, far } = this.reach(values);
    if (!this.sums || (far < 30 * near && near > 1e-3 * this.size)) return false;
    // Beyond a ratio of 1e12 the far values are mostly noise. The odd factor avoids the eigenvalues of tidy problems.
    const offset = 0.0137 * Math.min(far, 1e12 * near);
    yield* this.moveTo(this.sums, Math.max(offset, 10 * this.offset, this.leastOffset()));
    return true;
  }

  [Symbol.dispose](): void {
    this.factors?.[Symbol.dispose]();
    this.sums?.[Symbol.dispose]();
  }

  private reach(values: readonly Complex[]): { near: number; far: number } {
    const distances = values.map((value) => distance(value, this.pole));
    const near = distances.reduce((a, b) => Math.min(a, b), Infinity);
    return { near: Math.max(near, 1e-32 * this.size), far: distances.reduce((a, b) => Math.max(a, b), 0) };
  }

  private leastOffset(): number {
    return 1.37e-13 * this.size;
  }

  /** Factors at σ − offset, or farther off where that is singular. */
  private *moveTo(sums: Combination, offset: number): Task<void> {
    for (this.offset = offset; ; this.offset = Math.max(1000 * this.offset, this.leastOffset())) {
      this.factors?.[Symbol.dispose]();
      this.factors = undefined;
      this.pole = sub(this.sigma, real(this.offset));
      this.run.stats.factorizations++;
      this.factors = yield* sums.factor([1, neg(this.pole)], this.run.reserved);
      if (this.factors && this.factors.rcond > 1e-100) break;
      if (this.offset >= this.size) throw singularPencil();
    }
    this.invertWith(nativeMap(this.factors));
  }

  private invertWith(inverse: LinearMap): void {
    this.op = divided(compose(this.problem.B?.map, inverse, this.problem.space), 1 / this.unit);
  }
}

export function singularPencil(): Error {
  return codedError('ERR_SINGULAR', 'A − σB is singular for every σ, so the pencil does not determine its eigenvalues');
}
