// The values of a matrix polynomial that lie at many scales. No one scaling of the linearization resolves them all, so
// rings about 0 are searched in turn, each with the scaling that suits it.
import { abs, polar, ZERO } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { circle, disk } from '../spectrum/shapes.js';
import { cork } from './cork/cork.js';
import { pencilProblem } from './cork/linearization.js';
import { type CorkStats, recover, type Settings } from './cork/options.js';
import type { Pair } from './cork/pairs.js';
import { type Outcome, united } from './cork/result.js';
import { OFFSET } from './cork/shifts.js';
import { Target } from './cork/target.js';
import { blockSizes, degreeOf, type Pencil, rescaled, weightsNear } from './problem/pencil.js';
import { equilibrated } from './problem/scaling.js';
import { largestModuli } from './problem/table.js';
import type { Terms } from './problem/terms.js';

/** The highest power may grow this much across a ring, but the ratio of its radii is between the other two. */
const [GROWTH, LEAST_RATIO, MOST_RATIO] = [1e7, 1.5, 16];
/** Rings overlap by this share, so that a value on the edge of one is well inside another. */
const OVERLAP = 0.0213;
/** How far the values may lie beyond the guesses at their least and greatest modulus. */
const MARGIN = 1e3;
/** Distances that agree to this relative precision are a tie. */
const TIE = 1e-12;

/** The k values nearest σ, given guesses at the range of the moduli. */
export function* nearestByRings(
  { terms, pencil, least, greatest }: { terms: Terms; pencil: Pencil; least: number; greatest: number },
  sigma: Complex,
  settings: Settings,
  stats: CorkStats,
): Task<Outcome> {
  recover(stats, 'divided-region');
  const { k = 1 } = settings;
  const whole = new Target([sigma], k);
  const ratio = Math.min(Math.max(GROWTH ** (1 / degreeOf(pencil)), LEAST_RATIO), MOST_RATIO);
  const count = Math.ceil((Math.log(MARGIN) + Math.log(greatest) - Math.log(least)) / Math.log(ratio)) + 1;
  const rings = range(count).map((i) => {
    const outer = Math.exp(Math.log(least) + i * Math.log(ratio));
    const inner = i === 0 ? 0 : outer / ratio;
    return { inner, outer, gap: Math.max(inner - abs(sigma), abs(sigma) - outer, 0) };
  });

  let pairs: Pair[] = [];
  const reach = (): number => whole.extent(whole.sorted(pairs).slice(0, k));
  for (const { inner, outer, gap } of rings.sort((a, b) => a.gap - b.gap)) {
    if (pairs.length >= k && gap >= (1 - TIE) * reach()) return { pairs };
    const middle = outer / Math.sqrt(ratio);
    const points = circle(ZERO, middle, 3);
    const balanced = rescaled(pencil, blockSizes(pencil, points));
    using scaled = yield* equilibrated(terms, largestModuli(points.flatMap((z) => weightsNear(balanced, [z]))));
    const holes = inner > 0 ? [{ centre: ZERO, radius: (1 - OVERLAP) * inner }] : [];
    const target = new Target([sigma], k, disk(ZERO, (1 + OVERLAP) * outer), holes);
    const shift = polar(Math.min(Math.max(abs(sigma), middle), outer), Math.atan2(sigma.im, sigma.re) + OFFSET);
    const problem = pencilProblem('polyeigs', scaled, balanced, OFFSET * middle);
    const outcome = yield* cork(problem, target, settings, stats, [shift]);
    pairs = united(pairs, outcome.pairs, (OVERLAP / 2) * (inner || outer));
    if (outcome.failure) return { pairs, failure: outcome.failure };
  }
  const isSure = pairs.length >= k && abs(sigma) + reach() <= MARGIN * greatest;
  return isSure ? { pairs } : { pairs, failure: { reason: 'no other finite one can be found. Lower k' } };
}
