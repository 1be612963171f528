// Shift and invert for the values at one end of a Hermitian spectrum. Any shift beyond that end has them as its nearest,
// and the inertia of its factors shows that it is beyond. It converges quickly only if it is about as near to the values
// as they are to each other, so a slow one is moved up to them: the modes of a waveguide crowd together far from zero.
//
// Points are given on an axis along which the wanted values are the lowest: λ, or −λ for the upper end.
import { real } from '../matrix/complex.js';
import type { NativeMatrix } from '../operators/native-matrix.js';
import type { Task } from '../runtime/task.js';
import type { Progress } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { krylov } from './krylov/krylov.js';
import { type Call, type Outcome, run, typicalSize } from './problem/call.js';
import { Shifted } from './problem/shifted.js';

/** The least distance from a value at which inertia is sure, over the size of the eigenvalues. */
const RESOLUTION = 1e-13;

/** A move must divide the distance by the least of these. Ritz values that are still falling allow no more than the most. */
const GAIN = { least: 8, most: 512 };

/** The restarts after which the Ritz values show where the end is. */
const LEAST_RESTARTS = 6;

export class EndShift implements Disposable {
  private readonly least: number;

  private constructor(
    private readonly call: Call,
    private readonly sign: 1 | -1,
    private readonly shifted: Shifted,
  ) {
    this.least = RESOLUTION * typicalSize({ ...call.problem, sigma: undefined });
  }

  static *of(call: Call, [A, B]: [NativeMatrix, NativeMatrix?], sign: 1 | -1): Task<EndShift> {
    return new EndShift(call, sign, yield* Shifted.of(A, B));
  }

  /** A negative point below all values and near the lowest, which is at most `from`. It bisects the exponent. */
  *pointBelow(from: number): Task<number | undefined> {
    let near = Math.max(-from, this.least);
    if (from >= 0 && (yield* this.isBelow(-near))) return -near;
    let far = Math.max(GAIN.least * near, this.least / RESOLUTION);
    while (!(yield* this.isBelow(-far))) {
      [near, far] = [far, GAIN.most * far];
      if (far > this.least / RESOLUTION ** 3) return undefined;
    }
    while (far > GAIN.least * near) {
      const middle = Math.sqrt(near) * Math.sqrt(far);
      if (yield* this.isBelow(-middle)) far = middle;
      else near = middle;
    }
    return -far;
  }

  /** The values nearest a point. `isSlow` says whether so many solves have cost as much as starting again would. */
  *solve(point: number, isSlow?: (solves: number) => Task<boolean>): Task<Outcome> {
    const { call, sign, least, shifted } = this;
    const { problem, settings, stats } = call;
    const [sigma, first] = [real(sign * point), stats.applications];
    let [lowest, highest, gaveWay] = [NaN, NaN, false];
    function* report(progress: Progress): Task<void> {
      const values = progress.values.map(({ re }) => sign * re).sort((x, y) => x - y);
      [lowest, highest] = [values[0], values[values.length - 1]];
      if (settings.report) yield* settings.report(progress);
    }
    function* shouldYield(restarts: number): Task<boolean> {
      if (call.shouldYield && (yield* call.shouldYield(restarts))) return true;
      const isFar = lowest - point > GAIN.least * Math.max(highest - lowest, least);
      if (!isSlow || restarts < LEAST_RESTARTS || !isFar || !shifted.hasSeenBeyond(sigma.re, sign)) return false;
      gaveWay = yield* isSlow(stats.applications - first);
      return gaveWay;
    }
    const selection = new Selection(sigma, settings.selection.count);
    const outcome = yield* run(krylov, {
      ...call,
      problem: { ...problem, sigma, bound: undefined },
      settings: { ...settings, selection, report: isSlow ? report : settings.report },
      shifted,
      shouldYield,
    });
    if (!gaveWay || outcome.end === 'complete') return outcome;

    stats.recoveries.push('moved-shift');
    const distance = lowest - point;
    for (let gap = Math.max(highest - lowest, least, distance / GAIN.most); gap < distance / 2; gap *= GAIN.least) {
      if (yield* this.isBelow(lowest - gap)) return yield* this.solve(lowest - gap, isSlow);
    }
    return yield* this.solve(point);
  }

  [Symbol.dispose](): void {
    this.shifted[Symbol.dispose]();
  }

  /** Its factors are kept for the iteration. */
  private *isBelow(point: number): Task<boolean> {
    const { call, sign, shifted } = this;
    using factors = yield* shifted.factorAt(real(sign * point), call.stats, call.reserved + krylov.ensureRoom(call));
    return factors !== undefined && shifted.hasSeenBeyond(sign * point, sign);
  }
}
