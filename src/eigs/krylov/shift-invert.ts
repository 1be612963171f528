// OP = (A − τB)⁻¹B, with θ = 1/(λ − τ). The pole τ is the shift σ unless that is too near an eigenvalue. Values are
// ranked by their distance from σ wherever the pole is, so moving it does not change the answer.
//
// The buckling and Cayley operators are I + c·OP. They have the same Krylov spaces, so this transform serves them too.
import { add, distance, div, neg, real, scale, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination, type Factors } from '../../operators/factor.js';
import { compose, divided, divisorFor, type LinearMap, nativeMap } from '../../operators/linear-map.js';
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import { placeShift } from '../../spectrum/shift.js';
import { type Call, singularPencil, typicalSize } from '../problem/call.js';
import type { Transform } from './transform.js';
import { invertedDisk, type WantedSet } from './wanted-set.js';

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
    private readonly call: Call,
    private readonly sigma: Complex,
  ) {
    this.pole = sigma;
    this.size = typicalSize(call.problem);
    this.unit = divisorFor(this.size);
  }

  *start(): Task<void> {
    const { A, B, solve } = this.call.problem;
    if (solve) this.invertWith(solve);
    else if (A.matrix) {
      this.sums = yield* Combination.of(A.rows, [A.matrix, B?.matrix ?? 'identity']);
      yield* this.moveTo(this.sums, 0);
    }
  }

  back(theta: Complex): Complex {
    return theta.re === 0 && theta.im === 0 ? real(Infinity) : add(this.pole, div(real(this.unit), theta));
  }

  beyond(_: Selection, best: readonly Complex[], hermitian: boolean): WantedSet {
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
    const moves = { step: -Math.max(offset, this.leastOffset()), limit: 1000 * this.size, offAxis: false };
    const factors = yield* placeShift(sub(this.sigma, real(offset)), moves, (pole) => this.factorAt(sums, pole));
    if (!factors) throw singularPencil();
    this.invertWith(nativeMap(factors));
  }

  private *factorAt(sums: Combination, pole: Complex): Task<Factors | undefined> {
    this.factors?.[Symbol.dispose]();
    [this.factors, this.pole, this.offset] = [undefined, pole, distance(pole, this.sigma)];
    this.call.stats.factorizations++;
    this.factors = yield* sums.factor([1, neg(pole)], this.call.reserved);
    // Beyond this the iteration would overflow.
    return this.factors && this.factors.rcond > 1e-100 ? this.factors : undefined;
  }

  private invertWith(inverse: LinearMap): void {
    this.op = divided(compose(this.call.problem.B?.map, inverse, this.call.problem.space), 1 / this.unit);
  }
}
