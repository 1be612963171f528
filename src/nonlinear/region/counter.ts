// Counts the eigenvalues of a T(z) that may have poles. The winding number of det T is its zeros less its poles, and the
// order of a pole of det T depends on the ranks and the directions of the terms. So it is measured.
import { abs, add, distance, div, log, polar, scale, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { codedError } from '../../runtime/errors.js';
import { isRecord } from '../../runtime/options.js';
import type { Task } from '../../runtime/task.js';
import { circle, disk, gapTo, type Shape } from '../../spectrum/shapes.js';
import { type LogDeterminant, type Winding, windingCount } from '../../spectrum/winding.js';
import { type Hole, holesOf, type Pole } from '../approximation/poles.js';
import { affordable, completed, LARGER, reseeded } from '../cork/count.js';
import type { CorkStats, Settings } from '../cork/options.js';
import type { Outcome } from '../cork/result.js';
import type { Target } from '../cork/target.js';
import type { BlurredPole } from './cancelled.js';

/** How one search of the whole region is to be made. */
export interface Attempt {
  settings: Settings;
  /** The levels to which it is divided in any case, so that a later search has other fits and shifts. */
  forcedCuts: number;
}

/** The share of the scale by which a value must be away from a simple pole to be told from it. */
const RESOLUTION = 1e-13;
/** An order that was first seen beyond this share of the scale may take in values that are distinct from the pole. */
const BLURRED = 100 * RESOLUTION;
/** The ratio of two distances from a pole. It is no power of two, which would repeat the rounding errors. */
const RATIO = 3.7;
/** How near a whole number a measured order must be. */
const WHOLE = 0.1;
/** The most factorizations that are spent on the count for an error's message. */
const MESSAGE_BUDGET = 2000;

export class Counter {
  /** Those that the searches have met. */
  readonly poles: Pole[] = [];
  /** The order that each has in det T, and the distance at which that was seen. */
  private readonly orders = new Map<Pole, { order: number; radius: number }>();

  constructor(
    private readonly logDet: LogDeterminant,
    private readonly region: Shape,
    private readonly stats: CorkStats,
    /** The most evaluations that a count may take unless it is insisted on. */
    private readonly limit = Infinity,
  ) {}

  /** How many eigenvalues in a hole are not among the known ones, or undefined if that cannot be told. */
  *lackingIn({ pole, centre, radius }: Hole, known: Complex[]): Task<number | undefined> {
    const measured = yield* this.orderOf(pole, radius);
    if (!measured) return undefined;
    if (radius <= RATIO * measured.radius) return 0;
    // A zero within the hole would change the regular part of det T by a factor of about 2 across it.
    const inner = yield* this.regular(add(centre, polar(measured.radius, 1)));
    let isFlat = inner !== undefined;
    for (const z of circle(centre, radius, 2)) {
      const outer = isFlat ? yield* this.regular(z) : undefined;
      isFlat = !!inner && !!outer && isSmall(sub(outer, inner));
    }
    if (isFlat) return 0;
    const winding = yield* windingCount(disk(centre, 1.1 * radius), (z) => this.regular(z), {
      known: this.visible(known),
    });
    return winding.end === 'counted' ? winding.count : undefined;
  }

  private *orderOf(pole: Pole, limit: number): Task<{ order: number; radius: number } | undefined> {
    const measured = this.orders.get(pole) ?? (yield* this.measure(pole, limit));
    if (measured) this.orders.set(pole, measured);
    return measured;
  }

  /**
   * A pole in a shape that would hide values from a count. One of unknown order cancels as many in the winding number.
   * A blurred one takes in those beside it, which a search that `hasFailed` may not have looked for.
   */
  private *hidingPole(shape: Shape, hasFailed: boolean): Task<Complex | undefined> {
    for (const hole of holesOf(this.poles, this.region)) {
      if (gapTo(shape, hole.centre) > hole.radius) continue;
      if (!(yield* this.orderOf(hole.pole, hole.radius)) || (hasFailed && this.blurred(hole))) return hole.centre;
    }
    return undefined;
  }

  /** The simple pole of a hole, if rounding kept its order from being measured close by. */
  blurred(hole: Hole): BlurredPole | undefined {
    const blur = this.orders.get(hole.pole)?.radius ?? 0;
    const isBlurred = hole.pole.order === 1 && blur > BLURRED * Math.max(abs(hole.centre), this.region.radius);
    return isBlurred ? { hole, blur, regular: (z) => this.regular(z) } : undefined;
  }

  /** A hole that lacks one value, with that value taken as part of its pole. */
  withOneValue(hole: Hole): BlurredPole {
    const whole = (z: Complex): Task<Complex | undefined> => this.regular(z);
    function* regular(z: Complex): Task<Complex | undefined> {
      const value = yield* whole(z);
      return value && sub(value, log(sub(z, hole.centre)));
    }
    return { hole, blur: 1.1 * hole.radius, regular };
  }

  /** The values that the measured orders have not taken in. */
  private visible(values: Complex[]): Complex[] {
    const entries = [...this.orders];
    return values.filter((z) => entries.every(([{ centre }, { radius }]) => distance(z, centre) > radius / RATIO ** 2));
  }

  /**
   * Searches, counts where that is insisted on or affordable, and searches again for what is missing. `size` is that
   * of the matrices.
   */
  *checked(
    search: (attempt: Attempt) => Task<Outcome>,
    size: { n: number; bytes: number },
    target: Target,
    given: Settings,
  ): Task<Outcome> {
    const { region, stats } = this;
    const isInsisted = given.verify === 'count';
    let settings = given;
    let first = yield* this.withCountIfTooLarge(search({ settings, forcedCuts: 0 }));
    const budget = isInsisted ? Infinity : Math.min(affordable(size, first, stats), this.limit);
    if (!given.verify || budget === 0) return first;

    // The k nearest are counted on a disk, and if that leaves the region, all in the region must be found.
    let shape = region;
    const last = given.k === undefined ? undefined : target.sorted(first.pairs).at(given.k - 1);
    if (last) {
      if (first.failure) return first;
      const near = disk(target.centres[0], LARGER[0] * Math.max(target.distance(last.value), 1e-3 * region.radius));
      const fits =
        gapTo(region, near.centre) === 0 &&
        circle(near.centre, 1.01 * near.radius, 256).every((z) => gapTo(region, z) === 0);
      if (fits) shape = near;
      else if (!isInsisted) return first;
      else {
        settings = { ...given, k: undefined };
        first = yield* search({ settings, forcedCuts: 0 });
      }
    }
    let hasFailed = first.failure !== undefined;
    const hidingPole = (): Task<Complex | undefined> => this.hidingPole(shape, hasFailed);
    const count = (known: Complex[]): Task<Winding> =>
      windingCount(shape, (z) => this.regular(z), { known: this.visible(known), budget });
    function* lacking(known: Complex[]): Task<Winding> {
      const point = yield* hidingPole();
      return point ? { end: 'near', point } : yield* count(known);
    }
    function* again({ pairs }: Outcome, missing: number, round: number): Task<Outcome> {
      const k = shape === region ? undefined : pairs.length + Math.max(missing, 0);
      const next = yield* search({
        settings: { ...reseeded(settings, round), ncv: undefined, k },
        forcedCuts: round - Number(k !== undefined),
      });
      hasFailed ||= next.failure !== undefined;
      return next;
    }
    if (shape === region || isInsisted) return yield* completed(first, lacking, again, settings, stats);
    // What lies just beyond the k-th value is not worth a search, unless the count is insisted on.
    const known = first.pairs.map(({ value }) => value);
    const isComplete = (winding: Winding): boolean => winding.end === 'counted' && winding.count === 0;
    if (isComplete(yield* lacking(known))) return { ...first, all: true };
    shape = disk(shape.centre, shape.radius / LARGER[1]);
    const inside = yield* lacking(known);
    if (inside.end !== 'counted' || isComplete(inside)) return first;
    return yield* completed(first, lacking, again, settings, stats);
  }

  /** An answer that does not fit in memory is refused with its count, if there is room to count. */
  private *withCountIfTooLarge(search: Task<Outcome>): Task<Outcome> {
    const isTooLarge = (error: unknown): error is Error => isRecord(error) && error.code === 'ERR_TOO_LARGE';
    try {
      return yield* search;
    } catch (error) {
      if (!isTooLarge(error) || this.poles.length > this.orders.size) throw error;
      const winding = yield* windingCount(this.region, (z) => this.regular(z), { budget: MESSAGE_BUDGET });
      if (winding.end !== 'counted') throw error;
      const advice = 'Set k, or choose a smaller region';
      throw codedError('ERR_TOO_LARGE', `The region holds ${winding.count} eigenvalues. ${advice}: ${error.message}`, {
        cause: error,
      });
    }
  }

  /** log det T without the poles whose orders are known. A point that is all but on one is moved off it. */
  private *regular(point: Complex): Task<Complex | undefined> {
    const entries = [...this.orders];
    const hit = entries.find(([{ centre }, { radius }]) => distance(point, centre) < radius / 2);
    const z = hit ? add(hit[0].centre, polar(hit[1].radius, 1)) : point;
    const value = yield* this.logDet(z);
    return (
      value && entries.reduce((sum, [{ centre }, { order }]) => add(sum, scale(log(sub(z, centre)), order)), value)
    );
  }

  /**
   * det T goes as (z − p)⁻ᵐ beside a pole. So m is the slope of its logarithm, at the least distance at which rounding
   * lets that slope be the same whole number twice.
   *
   * The error δ in p adds mδ/r to the logarithm at a distance r, and each eigenvalue at a distance d adds r/d. Where
   * those are many, no r makes both small. But both are odd in z − p, so the opposite side leaves only their squares.
   */
  private *measure({ centre, order }: Pole, limit: number): Task<{ order: number; radius: number } | undefined> {
    const size = Math.max(abs(centre), this.region.radius);
    const least = Math.max(RESOLUTION ** (1 / order) * this.region.radius, RESOLUTION * size);
    const [near, opposite] = [1, -1].map((side) => ray(this.logDet, centre, polar(side * least, 1)));
    let previous = NaN;
    for (let step = 1; least * RATIO ** step < limit * RATIO; step++) {
      const change = yield* near(step);
      const slope: number = change ? Math.round(change.fall.re / Math.log(RATIO)) : NaN;
      const excess = ({ fall, stride }: Change): Complex => sub(fall, scale(stride, slope));
      let isWhole = !!change && isSmall(excess(change));
      if (change && !isWhole) {
        const other = yield* opposite(step);
        isWhole = !!other && isSmall(add(excess(change), excess(other)), WHOLE ** 2);
      }
      if (isWhole && slope === previous) return { order: slope, radius: least * RATIO ** (step - 1) };
      previous = isWhole ? slope : NaN;
    }
    return undefined;
  }
}

/** By how much log det T falls from one point to the next, and log(z − p) rises, for the points as they are rounded. */
interface Change {
  fall: Complex;
  stride: Complex;
}

/** The change on the way to p + RATIOⁱ·first from the point before. Each point is evaluated once. */
function ray(logDet: LogDeterminant, centre: Complex, first: Complex): (i: number) => Task<Change | undefined> {
  const logs = new Map<number, Complex | undefined>();
  const point = (i: number): Complex => add(centre, scale(first, RATIO ** i));
  return function* (i) {
    for (const j of [i - 1, i]) if (!logs.has(j)) logs.set(j, yield* logDet(point(j)));
    const [inner, outer] = [logs.get(i - 1), logs.get(i)];
    const stride = log(div(sub(point(i), centre), sub(point(i - 1), centre)));
    return inner && outer && { fall: sub(inner, outer), stride };
  };
}

/** Whether a logarithm is that of a number near 1. */
const isSmall = ({ re, im }: Complex, bound = WHOLE): boolean => abs({ re, im: Math.sin(im / 2) * 2 }) < bound;
