// What a sweep is after: the k best values by some merit, or all those in a region.
import { abs, add, distance, real } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { type Box, boxAround, enlarged, intersection, square } from '../../spectrum/box.js';
import { gapTo, type Shape } from '../../spectrum/shapes.js';
import { type Call, typicalSize } from '../problem/call.js';
import { blurOf, reachOf } from '../problem/edge.js';
import { holds, type Scatter, scattersOf } from '../problem/scatter.js';
import type { Pair } from './found.js';
import { type Goal, sharpened } from './sweep.js';

/** Shifts are multiples of this away from round numbers, which are often eigenvalues. */
const ODD = 1.37;

/** The values that beat the kth best so far, and do not merely tie with it. None has a modulus above `bound`. */
export function bestValues(call: Call, bound: number, allows: Goal['allows']): Goal {
  const { selection, tol } = call.settings;
  const [merit] = selection.ends;
  const size = typicalSize(call.problem);
  const resolution = (z: Complex, share = tol): number => 64 * Number.EPSILON * (size + abs(z)) + (share / 10) * abs(z);
  let edge = -Infinity;
  return {
    box: square(bound),
    // The slowest modes are usually the least damped.
    start: real(ODD * 1e-6 * size),
    found: [],
    gap: (z) => edge - merit(z),
    wants: (z, error) => merit(z) - error > edge || (merit(z) >= edge && error <= resolution(z)),
    add(pairs) {
      this.found = ranked(call, [...this.found, ...pairs]);
      const last = this.found.at(selection.count - 1)?.value;
      if (!last) return;
      edge = merit(last) + resolution(last);
      const box = square(bound);
      if (edge >= (call.problem.bound ?? Infinity)) box.left = Infinity;
      else if (selection.criterion === 'LR') box.left = edge;
      else if (selection.criterion === 'SR') box.right = -edge;
      else if (selection.criterion === 'LI') box.low = edge;
      else if (selection.criterion === 'SI') box.high = -edge;
      this.box = box;
    },
    resolution: (z) => resolution(z, sharpened(call).settings.tol),
    allows,
  };
}

/** A value this share of its size outside a region is computed, as it may turn out to be on the edge. */
const FRINGE = 1e-6;

export function valuesIn(call: Call, region: Shape, allows: (total: number) => Task<boolean>): Goal {
  const { problem } = call;
  const { centre, radius, hull } = region;
  const size = typicalSize({ ...problem, sigma: undefined });
  const fringe = (z: Complex): number =>
    blurOf(call, region, z, size) + Math.max(FRINGE * Math.min(radius, abs(z) + size), reachOf(call, region, z, size));
  const [margin, bound] = [fringe(real(abs(centre) + radius)), problem.B ? Infinity : 2 * problem.A.norm + size];
  const scatters: Scatter[] = [];
  const gap = (z: Complex): number =>
    scatters.reduce(
      (least, own) => Math.min(least, distance(z, own.centre) - own.radius),
      gapTo(region, z) - fringe(z),
    );
  const boxWith = (more: number): Box | undefined =>
    intersection(enlarged(boxAround(hull), margin + more), square(bound));
  return {
    box: boxWith(0),
    scatters,
    start: add(problem.sigma ?? centre, real((ODD / 1000) * Math.min(radius, size))),
    found: [],
    gap,
    wants: (z) => gap(z) <= 0,
    add(pairs) {
      this.found = ranked(call, [...this.found, ...pairs.filter(({ value }) => gap(value) <= 0)]);
    },
    *widen(values, vague, isSingularAt) {
      const isStray = (z: Complex): boolean =>
        gapTo(region, z) > blurOf(call, region, z, size) && !scatters.some((own) => holds(own, z));
      const strays = problem.hermitian ? [] : values.filter(isStray);
      const more = yield* scattersOf(values, strays, region, size, isSingularAt, vague);
      const isNew = more.some((own) => gapTo(region, own.centre) + own.radius > fringe(own.centre));
      scatters.push(...more);
      this.box = boxWith(2 * largest(scatters.map((own) => own.radius)));
      return isNew;
    },
    resolution: (z) => blurOf(sharpened(call), region, z, size),
    allows(more) {
      return allows(this.found.length + more);
    },
  };
}

function ranked({ settings }: Call, pairs: Pair[]): Pair[] {
  return settings.selection.choose(pairs.map(({ value }) => value)).map((i) => pairs[i]);
}
