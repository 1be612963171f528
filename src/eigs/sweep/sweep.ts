// Covers a part of the complex plane with disks, and finds every eigenvalue in each by a shift at its centre. That costs
// a factorization a disk, but needs no gap in the spectrum, and so reaches values that hide among others along an edge.
//
// The plane is divided into boxes. A box whose disk holds too many values is divided again. Each disk's radius is put in
// a gap between its values, so that a value belongs to the first disk that holds it, whichever disk computes it.
import { columnOf } from '../../matrix/columns.js';
import { abs, conj, distance } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { copy } from '../../operators/vectors.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { Selection } from '../../spectrum/selection.js';
import { residualLimit, worst } from '../../spectrum/tolerances.js';
import type { Call, Outcome, Solver } from '../problem/call.js';
import { checkedPairs } from '../problem/pairs.js';

interface Box {
  centre: Complex;
  /** Half its width and half its height. */
  half: Complex;
  /** How many values to ask for. */
  count: number;
}

interface Disk {
  centre: Complex;
  radius: number;
}

interface Pair {
  value: Complex;
  vector: Float64Array;
}

/** The values that a disk is asked for, and the restarts that it gets for them. One that needs more is too large. */
const PER_DISK = { count: 24, maxRestarts: 8 };

/** A disk is searched this far beyond its box, to leave room for a gap. */
const OVERLAP = 1.1;

/**
 * The wanted values among those of modulus up to `bound`, most promising box first, until no box can hold a better one.
 * `solve` finds the values near a shift. It gives up when `isAffordable` says so.
 */
export function* sweep(call: Call, bound: number, solve: Solver, isAffordable: () => boolean): Task<Outcome> {
  const { problem, settings } = call;
  const { selection } = settings;
  const [merit] = selection.ends;
  // The spectrum of a real problem is symmetric, so each box off the axis stands for its mirror image too.
  const isReal = problem.space.dtype === 'float64';
  const promise = (box: Box): number =>
    Math.max(
      ...corners(box)
        .flatMap((z) => (isReal ? [z, conj(z)] : [z]))
        .map(merit),
    );
  // An odd width keeps the shifts off the round numbers.
  let boxes: Box[] = [
    { centre: { re: bound / 137, im: 0 }, half: { re: OVERLAP * bound, im: OVERLAP * bound }, count: PER_DISK.count },
  ];
  const disks: Disk[] = [];
  let best: Pair[] = [];
  while (boxes.length > 0) {
    if (!isAffordable()) return { end: 'incomplete' };
    const box = cheapest(boxes, (box) => -promise(box));
    boxes = boxes.filter((other) => other !== box);
    if (best.length === selection.count && promise(box) <= merit(best[best.length - 1].value)) break;
    if (disks.some((disk) => covers(disk, box))) continue;

    const { disk, pairs, isMultiple } = yield* searchDisk(call, box, solve);
    const fresh = pairs.filter(({ value }) => !disks.some((earlier) => holds(earlier, value)));
    const all = [
      ...best,
      ...fresh.flatMap((pair) => (isReal && box.centre.im > 0 ? [pair, conjugateOf(pair)] : [pair])),
    ];
    best = selection.choose(all.map(({ value }) => value)).map((i) => all[i]);
    disks.push(disk, ...(isReal && box.centre.im > 0 ? [{ ...disk, centre: conj(disk.centre) }] : []));
    if (!covers(disk, box)) boxes.push(...(isMultiple ? [{ ...box, count: 2 * box.count }] : divided(box, isReal)));
  }
  const values = best.map(({ value }) => value);
  const pairs = yield* checkedPairs(call, values, (j, x) => copy(best[j].vector, x));
  return { end: values.length === selection.count ? 'complete' : 'incomplete', evidence: 'search', pairs };
}

/** A disk about the box's centre, as large as the box if it is not crowded, with all the pairs in it. */
function* searchDisk(call: Call, box: Box, solve: Solver): Task<{ disk: Disk; pairs: Pair[]; isMultiple?: boolean }> {
  const { problem, settings } = call;
  const { centre, half } = box;
  const isOffAxis = problem.space.dtype === 'float64' && centre.im > 0;
  // Only real arithmetic can tell a real value from a pair, so other disks stay clear of the axis.
  const radius = Math.min(OVERLAP * abs(half), isOffAxis ? centre.im / OVERLAP : Infinity);
  const count = Math.min(box.count, Math.floor(problem.space.n / 4));
  const { end, pairs } = yield* solve({
    ...call,
    problem: {
      ...problem,
      sigma: centre,
      bound: undefined,
      space: isOffAxis ? problem.space.over('complex128') : problem.space,
    },
    settings: {
      ...settings,
      selection: new Selection(centre, count),
      radius,
      verify: true,
      v0: undefined,
      ncv: undefined,
      maxRestarts: PER_DISK.maxRestarts,
    },
    output: { dtype: 'complex128', vectors: true, schur: false },
  });
  if (end !== 'complete' || (pairs && worst(pairs.errors) > residualLimit(settings.tol)))
    return { disk: { centre, radius: 0 }, pairs: [] };
  const { values = [], vectors } = pairs ?? {};
  const distances = values.map((value) => distance(value, centre));
  const reach = values.length < count ? radius : Math.min(radius, largest(distances));
  const marks = [reach / OVERLAP, ...distances.filter((d) => d > reach / OVERLAP && d < reach), reach];
  const widest = cheapest(range(marks.length - 1), (i) => marks[i] - marks[i + 1]);
  const disk = { centre, radius: (marks[widest] + marks[widest + 1]) / 2 };
  const inside = [...values.keys()].filter((j) => holds(disk, values[j]));
  return {
    disk,
    pairs: vectors ? inside.map((j) => ({ value: values[j], vector: columnOf(vectors, j).slice() })) : [],
    // No smaller disk can part the copies of one value.
    isMultiple:
      values.length === box.count &&
      distance(values[count - 1], values[count >> 1]) <= residualLimit(settings.tol) * (reach + abs(centre)),
  };
}

const holds = ({ centre, radius }: Disk, z: Complex): boolean => distance(z, centre) < radius;
const covers = (disk: Disk, box: Box): boolean => corners(box).every((z) => holds(disk, z));

function corners({ centre, half }: Box): Complex[] {
  return [-1, 1].flatMap((x) => [-1, 1].map((y) => ({ re: centre.re + x * half.re, im: centre.im + y * half.im })));
}

/** Cuts a box across its longer side. One that lies symmetrically on the axis of a real problem keeps a part that does. */
function divided({ centre: { re, im }, half, count }: Box, isReal: boolean): Box[] {
  if (half.re > half.im) {
    return [-1, 1].map((side) => ({
      centre: { re: re + (side * half.re) / 2, im },
      half: { ...half, re: half.re / 2 },
      count,
    }));
  }
  const [parts, steps] = isReal && im === 0 ? [3, [0, 2]] : [2, [-1, 1]];
  return steps.map((step) => ({
    centre: { re, im: im + (step * half.im) / parts },
    half: { ...half, im: half.im / parts },
    count,
  }));
}

function conjugateOf({ value, vector }: Pair): Pair {
  return { value: conj(value), vector: vector.map((entry, p) => (p % 2 ? -entry : entry)) };
}
