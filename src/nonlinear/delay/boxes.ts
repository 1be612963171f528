// Delay roots that one shift cannot reach are found in rectangles. One that is small beside the period of exp(−τλ) is
// searched from a shift of its own. A larger one is shown to be empty, or else divided.
import { abs, add, conj, conjugateEntries, distance, mul, polar, real, scale, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { type Box, cornersOf, enlarged, gapToBox, halvesOf, heightOf, widthOf } from '../../spectrum/box.js';
import { polygon, type Shape } from '../../spectrum/shapes.js';
import { windingCount } from '../../spectrum/winding.js';
import { isEmpty } from '../approximation/exclusion.js';
import { cork } from '../cork/cork.js';
import { asTask, completed, Determinant, reseeded, withoutNullSpace } from '../cork/count.js';
import { pencilProblem } from '../cork/linearization.js';
import { type CorkStats, recover, type Settings } from '../cork/options.js';
import type { Pair } from '../cork/pairs.js';
import { type Outcome, united } from '../cork/result.js';
import { OFFSET } from '../cork/shifts.js';
import { Target } from '../cork/target.js';
import { matrixOf } from '../problem/left.js';
import { equilibrated } from '../problem/scaling.js';
import type { Terms } from '../problem/terms.js';
import {
  delayMagnitudes,
  delayProblem,
  delayWeights,
  E_TERM,
  LARGEST_EXPONENT,
  withoutDelay,
} from './linearization.js';

/** A disk that holds exp(−τλ) throughout a box. The values fill a sector of a ring, which is narrow for a short delay. */
function rangeOfDelay(tau: number, box: Box): { centre: Complex; radius: number } {
  if (tau === 0) return { centre: real(1), radius: 0 };
  const [outer, inner] = [box.left, box.right].map((x) => Math.exp(-tau * x));
  const [middle, angle] = [outer / 2 + inner / 2, (tau * heightOf(box)) / 2];
  const radius = distance(polar(outer, angle), real(middle));
  return angle < Math.PI / 2 && radius < outer
    ? { centre: polar(middle, -tau * (box.low / 2 + box.high / 2)), radius }
    : { centre: ZERO, radius: outer };
}

/** The largest box for one search, in units of 1/τ: four periods high, and as wide as exp(−τλ) changes 55-fold. */
const [WIDTH, HEIGHT] = [4, 25];
/** The share of its size by which a box is enlarged, so that a root on its edge is well inside some box. */
const MARGIN = 0.0213;
/** A box that needs more restarts than this is quicker to search in parts. */
const RESTARTS = 12;
/** Bounds on the work: a failed search costs hundreds of steps, and any other some dozens. */
const [MAX_FAILURES, MAX_SEARCHES, MAX_EXCLUSIONS] = [10, 3000, 20_000];
/** So many searches in a row that add nothing to fewer than k roots suggest that the delays do not feed back. */
const MAX_FRUITLESS = 400;

/** The searches of boxes, and the roots that they have found. */
export class Boxes {
  pairs: Pair[] = [];
  /** Why the work cannot go on. */
  failure: Outcome['failure'];
  readonly longest: number;
  /** The size of the largest box that can be searched, and the least real part at which T is finite. */
  readonly limits: { width: number; height: number; left: number };
  private readonly work = { failures: 0, searches: 0, fruitless: 0, exclusions: 0 };

  constructor(
    readonly terms: Terms,
    readonly taus: number[],
    readonly settings: Settings,
    readonly stats: CorkStats,
  ) {
    this.longest = largest(taus);
    const unit = 1 / this.longest;
    this.limits = { width: WIDTH * unit, height: HEIGHT * unit, left: -(LARGEST_EXPONENT - WIDTH) * unit };
  }

  /** Whether a bound on the resolvent shows that a box holds no root. */
  *isEmpty(box: Box): Task<boolean> {
    if (++this.work.exclusions > MAX_EXCLUSIONS) this.giveUp();
    const disks = this.taus.map((tau) => rangeOfDelay(tau, box));
    const table = cornersOf(box).map((z, j) =>
      disks.map(({ centre, radius }, t) =>
        t === E_TERM ? scale(z, -1) : add(centre, polar(radius, (j * Math.PI) / 2)),
      ),
    );
    return yield* this.excludes(table);
  }

  /** The same far to the left, where the term with the longest delay outweighs the others. T is divided by its function. */
  *isEmptyOnLeft(box: Box): Task<boolean> {
    const { longest, taus } = this;
    const modulus = largest(cornersOf(box).map(abs));
    const peaks = taus.map((tau, t) => (t === E_TERM ? modulus : 1) * Math.exp((longest - tau) * box.right));
    const table = [0, 1, 2, 3].map((j) =>
      taus.map((tau, t) => (tau === longest ? real(1) : polar(peaks[t], (j * Math.PI) / 2))),
    );
    return box.right < 0 && (yield* this.excludes(table));
  }

  private *excludes(table: Complex[][]): Task<boolean> {
    using terms = yield* equilibrated(
      this.terms,
      this.taus.map((_, t) => largest(table.map((weights) => abs(weights[t])))),
    );
    using regular = yield* withoutNullSpace(terms, this.stats);
    return yield* isEmpty(regular ?? terms, table, this.stats);
  }

  /**
   * Adds the roots in a box that `targetIn` wants, and with `mirrored` their conjugates. Returns whether it could.
   * The box is enlarged by `least` at least.
   */
  *search(
    box: Box,
    least: number,
    targetIn: (shape: Shape) => Target,
    options: { mirrored?: boolean; counted?: boolean } = {},
  ): Task<boolean> {
    const { taus, stats } = this;
    const before = this.pairs.length;
    const size = Math.max(widthOf(box), heightOf(box));
    const margin = Math.max(MARGIN * size, least, 1e-9 * largest(cornersOf(box).map(abs)));
    const shape = polygon(cornersOf(enlarged(box, margin)));
    const { centre, radius } = shape;
    using terms = yield* equilibrated(this.terms, delayMagnitudes(taus, abs(centre) + radius, centre.re));
    const nudge = OFFSET * radius;
    const problem =
      this.longest > 0
        ? { ...delayProblem(terms, taus), nudge }
        : pencilProblem('delayEigs', terms, withoutDelay(taus), nudge);
    const settings = { ...this.settings, maxRestarts: Math.min(this.settings.maxRestarts, RESTARTS) };
    const run = (settings: Settings): Task<Outcome> => {
      const target = targetIn(shape);
      // The linearization belongs to its shift, which therefore must not move during a search.
      return cork(problem, target, settings, stats, [target.middle]);
    };

    let outcome = yield* run(settings);
    if (options.counted) {
      using determinant = yield* Determinant.of(
        terms,
        asTask((z) => delayWeights(taus, z)),
        stats,
      );
      const lacking = (known: Complex[]) => windingCount(shape, determinant.at, { known });
      outcome = yield* completed(outcome, lacking, (_, __, round) => run(reseeded(settings, round)), settings, stats);
    }
    if (outcome.failure && ++this.work.failures > MAX_FAILURES) this.failure = outcome.failure;
    if (outcome.failure) recover(stats, 'divided-region');
    if (options.mirrored) this.pairs = united(this.pairs, outcome.pairs.map(conjugate), margin / 2);
    this.pairs = united(this.pairs, outcome.pairs, margin / 2);
    ensureBytes(
      terms.bytes + 48 * terms.n * this.pairs.length,
      `${this.pairs.length} roots of a system of order ${terms.n}`,
    );
    const isFruitless = this.pairs.length === before && before < (settings.k ?? 0);
    this.work.fruitless = isFruitless ? this.work.fruitless + 1 : 0;
    if (isFruitless && before >= terms.n && this.work.fruitless === 1 && !(yield* this.feedsBack(centre)))
      this.failure = { reason: 'there are no others, as the delays do not feed back. Lower k' };
    if (++this.work.searches > MAX_SEARCHES || this.work.fruitless > MAX_FRUITLESS) this.giveUp();
    return !outcome.failure;
  }

  /** Whether det T depends on the delayed terms, when they are as large as the others or far larger. */
  private *feedsBack(z: Complex): Task<boolean> {
    const { taus, stats } = this;
    using terms = yield* equilibrated(this.terms, delayMagnitudes(taus, abs(z), 0));
    const plain = delayWeights(taus, z).map((weight, t) => (taus[t] > 0 ? ZERO : weight));
    const size = terms.size(plain);
    const weightsFor = (gain: Complex): Complex[] =>
      plain.map((weight, t) =>
        taus[t] > 0 ? mul(gain, polar(size / terms.norms[t], taus[t] / this.longest)) : weight,
      );
    using determinant = yield* Determinant.of(terms, asTask(weightsFor), stats);
    const logs: number[] = [];
    for (const gain of [0, 1, 1e8]) logs.push((yield* determinant.at(real(gain)))?.re ?? NaN);
    return !logs.every((log) => Math.abs(log - logs[0]) <= 1e-12 * terms.n);
  }

  private giveUp(): void {
    const reason = 'too many parts of the plane may hold a wanted root. There may be no more: lower k';
    this.failure = { reason };
  }
}

function conjugate({ left, ...pair }: Pair): Pair {
  const [vector, given] = [pair.vector, pair.given].map(({ data, rows }) => matrixOf([conjugateEntries(data)], rows));
  return {
    ...pair,
    value: conj(pair.value),
    vector,
    given,
    left: left && { ...left, vector: conjugateEntries(left.vector) },
  };
}

/** The k roots nearest σ: boxes are taken in order of their distance from it, until none can hold a nearer root. */
export function* nearestByBoxes(boxes: Boxes, sigma: Complex): Task<Outcome> {
  const { limits, settings, stats } = boxes;
  const target = new Target([sigma], settings.k);
  recover(stats, 'divided-region');
  // Roots are no farther from the real axis than this unless σ is, or they are few.
  const far = 1e4 * (abs(sigma) + limits.height);
  const first = { left: limits.left, right: sigma.re + far, low: sigma.im - far, high: sigma.im + 1.1 * far };
  const queue = [{ ...first, share: 1 }];
  while (!boxes.failure) {
    const last = target.sorted(boxes.pairs).at((settings.k ?? 1) - 1);
    const reach = last ? target.distance(last.value) : far;
    const box = queue.length > 0 ? cheapest(queue, (box) => gapToBox(box, sigma)) : undefined;
    if (!box || gapToBox(box, sigma) >= reach) {
      if (last) break;
      return { pairs: boxes.pairs, failure: { reason: 'no other finite one can be found. Lower k' } };
    }
    queue.splice(queue.indexOf(box), 1);
    const [across, up] = [widthOf(box) / limits.width, heightOf(box) / limits.height];
    let { share } = box;
    if (Math.max(across, up) <= share) {
      if (yield* boxes.search(box, 0, (shape) => new Target([sigma], settings.k, shape))) continue;
      share = Math.max(across, up) / 2;
    } else if ((yield* boxes.isEmpty(box)) || (yield* boxes.isEmptyOnLeft(box))) continue;
    const isUpright = up > share && (across <= share || heightOf(box) > widthOf(box));
    queue.push(...halvesOf({ ...box, share }, isUpright));
  }
  return { pairs: boxes.pairs, failure: boxes.failure };
}
