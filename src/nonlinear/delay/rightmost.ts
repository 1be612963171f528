// The rightmost roots of a delay system, by branch and bound.
//
// The plane is cut into horizontal bands. Each ends on the right where the bounds allow no more roots, or where it has been
// dealt with. The band that reaches farthest has a box taken off its end, which is searched or shown to be empty, or else
// the band is divided. That goes on until k roots are to the right of every band.
import { real } from '../../matrix/complex.js';
import { cheapest } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import { type Box, heightOf, widthOf } from '../../spectrum/box.js';
import type { Shape } from '../../spectrum/shapes.js';
import { type CorkResult, resultOf } from '../cork/result.js';
import { Rightmost } from '../cork/target.js';
import { equilibrated } from '../problem/scaling.js';
import { type Bound, byNorms, byNumericalRange, delayedSize } from './bounds.js';
import type { Boxes } from './boxes.js';
import { delayMagnitudes } from './linearization.js';
import { byModes } from './modes.js';
import { retardedForm, systemOf } from './retarded.js';

interface Band extends Box {
  /** The width of the next box. */
  stride: number;
  /** The largest box to search, which is lowered when a search fails. */
  most: number;
}

/** No root is sought beyond this, so that sums of coordinates stay finite. */
const HUGE = 1e300;
/** Takes an interval of logarithms from the range of doubles to their precision. */
const BISECTIONS = 60;
/** The share of the typical size of A₀ below which roots are not expected to be spaced: n² is about its inverse. */
const FINEST = 1e-6;
/** The least size of a box, as a share of the roots' scale. */
const LEAST_BOX = 1e-3;
/** The factor by which a stride grows after a success, and by which a box shrinks after a failure. */
const GROWTH = 4;

/** `scale` is the typical ratio of the entries of A₀ to those of E. */
export function* rightmost<Options>(boxes: Boxes, scale: number): Task<CorkResult<Options>> {
  const { terms, settings, stats, limits, longest } = boxes;
  const k = settings.k ?? 1;
  const { allows, plain, delayed } = yield* boundsOf(boxes, scale);
  const floor = Math.max(limits.left, longest > 0 ? -HUGE : -2 * plain - scale);
  const mirrored = terms.dtype === 'float64';
  const counted = settings.verify === 'count';

  /** The last point on the way from `inside` to `outside` where the bounds allow a root, to rounding or just beyond. */
  function edgeBetween(inside: number, outside: number, isAllowed: (x: number) => boolean): number {
    if (isAllowed(outside)) return outside;
    const tiny = FINEST * Math.min(scale, 1 / longest);
    for (let step = 0; step < BISECTIONS; step++) {
      const logs = [inside, outside].map((x) => Math.sign(x) * (Math.log(Math.abs(x) + tiny) - Math.log(tiny)));
      const log = logs[0] / 2 + logs[1] / 2;
      const isWide = Math.abs(logs[0] - logs[1]) > 1;
      const middle = isWide
        ? Math.sign(log) * (Math.exp(Math.abs(log) + Math.log(tiny)) - tiny)
        : inside / 2 + outside / 2;
      if (isAllowed(middle)) inside = middle;
      else outside = middle;
    }
    return outside;
  }
  const rightEdge = (box: Box): number => edgeBetween(box.left, box.right, (left) => allows({ ...box, left }));
  const topEdge = (box: Box): number => edgeBetween(box.low, box.high, (low) => allows({ ...box, low }));
  const bottomEdge = (box: Box): number => edgeBetween(box.high, box.low, (high) => allows({ ...box, high }));

  const plane = { left: floor, right: HUGE, low: -HUGE, high: HUGE };
  const start = rightEdge(plane);
  const unit = Math.min(1 / longest, Math.max(Math.abs(start), delayed(0), FINEST * scale));
  const bands: Band[] = [];
  const add = (band: Band): void => {
    if (band.right > floor && allows(band)) bands.push({ ...band, right: rightEdge(band) });
  };
  const first = { ...plane, right: start, stride: Math.max(Math.abs(start), unit), most: Infinity };
  add({ ...first, low: 0 });
  if (!mirrored) add({ ...first, high: 0 });

  // Real parts that differ by less than this are a tie, in which the lowest frequency comes first.
  const tie = settings.tol * unit;
  const frequency = ({ low, high }: Box): number => Math.max(low, -high, 0);
  const priority = (band: Band): number => (tie / 1000) * Math.log1p(frequency(band) / unit) - band.right;

  while (bands.length > 0 && !boxes.failure) {
    yield* pause();
    const band = cheapest(bands, priority);
    const cutoff =
      boxes.pairs
        .map(({ value }) => value.re)
        .sort((a, b) => b - a)
        .at(k - 1) ?? -Infinity;
    if (band.right <= cutoff + tie) break;
    bands.splice(bands.indexOf(band), 1);
    const split = (y: number): void => {
      for (const half of [{ high: y }, { low: y }]) add({ ...band, ...half });
    };

    // An unbounded band is cut at the height that the bounds allow a little way to the left.
    const ahead = { ...band, left: Math.max(Math.min(band.right, 0) - limits.width / 2, floor) };
    const height = Math.max(topEdge(ahead), -bottomEdge(ahead), 2 * frequency(band), unit);
    if (heightOf(band) > GROWTH * height) {
      split(band.high > 0 ? height : -height);
      continue;
    }

    // A box cannot be shown to be empty where the delayed terms are as large as it is high, so it ends soon after that.
    // That is not so for a far shorter delay, whose phase is known in boxes that are still too large to search.
    const shortest = 1 / limits.height;
    const wall = edgeBetween(floor, band.right, (x) => delayed(x, shortest) > heightOf(band) / 8) - limits.width / 2;
    const end = { ...band, left: Math.max(band.right - band.stride, wall, cutoff, floor) };
    const box = { ...end, low: bottomEdge(end), high: topEdge(end) };
    // A box that is symmetric about the real axis has a real shift, and real factors.
    const whole =
      mirrored && box.low <= box.high / 2 && 2 * box.high <= limits.height ? { ...box, low: -box.high } : box;
    const isLow = heightOf(box) <= Math.min(limits.height, band.most);
    const isNarrow = widthOf(box) <= (1 + 1e-9) * Math.min(limits.width, band.most);
    const targetIn = (shape: Shape): Rightmost =>
      new Rightmost({ re: 2 * shape.hull[1].re - box.right, im: shape.centre.im }, counted ? undefined : k, shape);

    let { most } = band;
    const isDone =
      !allows(box) ||
      (yield* isLow && isNarrow
        ? boxes.search(whole, LEAST_BOX * unit, targetIn, { mirrored, counted })
        : boxes.isEmpty(box));
    if (isLow && isNarrow && !isDone) most = Math.max(widthOf(box), heightOf(box), LEAST_BOX * unit) / GROWTH;
    if (isDone) add({ ...band, right: box.left, stride: GROWTH * band.stride });
    else if (most < band.most) bands.push({ ...band, most });
    else if (isLow || (!isNarrow && widthOf(box) > heightOf(box))) bands.push({ ...band, stride: widthOf(box) / 2 });
    else split(box.low / 2 + box.high / 2);
  }

  const { pairs } = boxes;
  const short =
    pairs.length < k ? { reason: 'the system has no others at which exp(−τλ) is finite. Lower k' } : undefined;
  const top = pairs.reduce((most, { value }) => Math.max(most, value.re), floor);
  const outcome = { pairs, failure: boxes.failure ?? short, all: counted };
  return yield* resultOf('delayEigs', outcome, new Rightmost(real(top + unit), k), settings, stats);
}

/** All the bounds together, with ‖E⁻¹A₀‖ and the size on a vertical line of the terms whose delays exceed `shortest`. */
function* boundsOf(
  { terms, taus, stats, longest }: Boxes,
  scale: number,
): Task<{ allows: Bound; plain: number; delayed(x: number, shortest?: number): number }> {
  const unit = Math.min(scale, 1 / longest);
  using scaled = yield* equilibrated(terms, delayMagnitudes(taus, scale, 0));
  const system = yield* retardedForm(scaled, taus, scale, stats);
  const { bound, plain, sizes } = yield* byNorms(system, stats);
  // Equilibration need not keep E Hermitian.
  const range = yield* byNumericalRange(yield* systemOf(terms, taus), Math.min(FINEST * scale, unit), stats);
  const bounds = [bound, ...(range ? [range] : []), ...(yield* byModes(system, unit))];
  function delayed(x: number, shortest = 0): number {
    const counted = sizes.map((size, k) => (system.delayed[k].tau > shortest ? size : 0));
    return delayedSize(system, counted, x);
  }
  return { allows: (box) => bounds.every((bound) => bound(box)), plain, delayed };
}
