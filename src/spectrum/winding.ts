// Counts the eigenvalues in a region by the argument principle: f = log det T(z) gains 2πi for each on the way round.
//
// A sample gives the phase only up to a multiple of 2π, and the eigenvalues outside may turn it thousands of times. But
// what they add to f is smooth. So f is extrapolated from the last few samples, and the multiple is the one that comes
// nearest the prediction. A step is accepted only if phase and modulus both come as predicted.
//
// One such test can be fooled: a double value beside the step turns the phase by 2π, and from one place along it leaves
// the predicted modulus too. The modulus then rises where it is predicted to go on falling, so the next step fails
// unless it is far shorter. Therefore no step may be much shorter than the one before it, which is divided instead.
import { abs, add, conj, distance, div, log, mul, ONE, real, scale, sub, ZERO } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import { orientation, type Shape, turns } from './shapes.js';

/** log|det T(z)| and any value of its phase, or undefined where T(z) is singular to rounding. */
export type LogDeterminant = (z: Complex) => Task<Complex | undefined>;

export interface WindingOptions {
  /** The most evaluations. Some dozens are needed, and a few more for each value close to the edge. */
  budget?: number;
  /** Whether det T is real on the real axis. Half of a symmetric edge is then enough. */
  isReal?: boolean;
  /** Eigenvalues to divide out and leave uncounted. They cost no steps, and may lie on the edge. */
  known?: readonly Complex[];
}

/**
 * No count: a value is too `near` the edge, or so for a `vast` one, the `budget` ran out, the edge has `crossed` itself,
 * or all is `singular`.
 */
export type Uncounted = { end: 'near'; point?: Complex } | { end: 'vast' | 'budget' | 'crossed' | 'singular' };

/** The count is of zeros less poles. */
export type Winding = { end: 'counted'; count: number } | Uncounted;

/** The error allowed to a prediction. An unseen turn in one step puts the next off by 2π/SHRINKAGE, four times this. */
const TOLERANCE = 0.6;

/** How many times shorter than the step before it a step may be. */
const SHRINKAGE = 2.6;

/** The ratios to the last step that are tried for the next. No small multiples of them are whole numbers. */
const GROWTHS = [7.39, 4.11, 2.72, 1.93, 1.51, 1.23, 1.03, 0.83, 0.67, 0.53, 0.43];

/** Where a step is divided: off its middle, so that samples never fall in step with a row of eigenvalues. */
const DIVISION = 0.4871;

/** The share by which a step is made longer or shorter to end on a corner. */
const STRETCH = 1 / 3;

/** A little over a right angle. */
const SHARP_TURN = 1.8;

/** The samples that a prediction may use. Extrapolation from more gains nothing beside a singularity. */
const STENCIL = 9;

/** The first step, which has no prediction, and the longest, as fractions of the edge. */
const STEP = { first: 2 ** -20, longest: 1 / 11 };

/** How much longer than its chord the way may be. A step then strays by a sixth, and a stencil may span half a circle. */
const DETOUR = { step: 1.05, stencil: Math.PI / 2 };

/** Points of the edge that differ by less than this share of their size are not told apart. */
const RESOLUTION = 256 * Number.EPSILON;

interface Sample {
  /** The place along the edge, which goes on round after 1. */
  t: number;
  z: Complex;
  /** Its phase is continuous with those before it once the step to it has been accepted. */
  f?: Complex;
}

export function* windingCount(shape: Shape, logDet: LogDeterminant, options: WindingOptions = {}): Task<Winding> {
  const { budget = Infinity, isReal = false, known = [] } = options;
  const sense = orientation(shape);
  if (!sense) return { end: 'crossed' };
  const axis = isReal ? axisOfSymmetry(shape, known) : undefined;
  const [start, share] = axis === undefined ? [turns(7)[0], 1] : [axis, 1 / 2];
  const corners = [0, 1, 2].flatMap((lap) => shape.corners.map((t) => t + lap));
  const at = (t: number): Sample => ({ t, z: shape.edge(t % 1) });
  const [first, last] = [start, start + share].map(at);
  if (axis !== undefined) for (const end of [first, last]) end.z = real(end.z.re);
  const resolution = RESOLUTION * (abs(shape.centre) + shape.radius);

  // The samples that have been reached, and in reverse order those that lie ahead. The last step needs a successor too.
  const path: Sample[] = [];
  const ahead = [at(last.t + 1 / 2), last, at(start + Math.max(STEP.first, resolution / shape.radius)), first];
  for (let evaluations = 0; path.at(-2) !== last; ) {
    const [before, here, next] = [path.at(-2), path.at(-1), ahead[ahead.length - 1]];
    const step = here ? next.t - here.t : 0;
    const divide = (from: Sample, to: Sample, length = Infinity): void => {
      const t = from.t + Math.min(length, DIVISION * (to.t - from.t));
      const isClose = (corner: number): boolean => Math.abs(corner - t) < STRETCH * (t - from.t);
      ahead.push(at(corners.find(isClose) ?? t));
    };
    if (here && step < resolution / shape.radius / (2 * Math.PI)) return { end: 'near', point: here.z };
    const { value, error } = before ? extrapolate(path, next.z) : { value: here?.f, error: 0 };
    const lengths = GROWTHS.map((growth) => Math.min(growth * (before && here ? here.t - before.t : 1), STEP.longest));
    const isLong = step > (1 + STRETCH) * lengths[0];
    if (before && here && !isLong && !tests(before, here, next)) {
      ahead.push(...path.splice(-1));
      divide(before, here);
      continue;
    }
    if (here && (isLong || !(error <= 2 * TOLERANCE))) {
      const isPredictable = (length: number): boolean => extrapolate(path, at(here.t + length).z).error <= TOLERANCE;
      divide(here, next, lengths.find(isPredictable) ?? lengths.at(-1));
      continue;
    }
    if (here && detour([here, ...corners.filter((t) => t > here.t && t < next.t).map(at), next]) > DETOUR.step) {
      divide(here, next);
      continue;
    }
    if (!next.f) {
      if (evaluations++ >= budget) return { end: 'budget' };
      const f = yield* logDet(next.z);
      next.f = f && sub(f, logProduct(next.z, known));
      if (!next.f || !Number.isFinite(next.f.re + next.f.im)) return { end: 'near', point: next.z };
    }
    if (value) next.f = nearestBranch(next.f, value);
    if (here && value && !(distance(next.f, value) <= TOLERANCE)) divide(here, next);
    else path.push(...ahead.splice(-1));
  }
  const turned = (last.f ?? ZERO).im - (first.f ?? ZERO).im;
  return { end: 'counted', count: Math.round((sense * turned) / (2 * Math.PI * share)) + 0 };
}

const REASONS = {
  near: 'an eigenvalue is too near the boundary to count',
  vast: 'an eigenvalue is too near the boundary to count in a region so much larger than the spectrum',
  budget: 'the count takes too many factorizations',
  crossed: 'the polygon crosses itself',
  singular: 'the determinant is zero to rounding everywhere',
};

/** The end of a sentence that says why there is no count. */
export function whyUncounted(winding: Uncounted): string {
  const reason = REASONS[winding.end];
  if (winding.end !== 'near' || !winding.point) return reason;
  const [re, im] = [winding.point.re, winding.point.im].map((part) => Number(part.toPrecision(8)));
  return `${reason}, at about ${re} ${im < 0 ? '−' : '+'} ${Math.abs(im)}i`;
}

/**
 * Whether a step is a test of the one before it. One that doubles back is not, so a sharp corner is approached in ever
 * shorter steps.
 */
function tests(before: Sample, here: Sample, next: Sample): boolean {
  const turn = log(div(sub(next.z, here.z), sub(here.z, before.z))).im;
  const step = here.t - before.t;
  return step <= SHRINKAGE * (next.t - here.t) && (Math.abs(turn) <= SHARP_TURN || step <= STEP.first);
}

/** Newton's series through the last samples, cut off at its least term, which estimates its error. */
function extrapolate(path: readonly Sample[], z: Complex): { value: Complex; error: number } {
  const recent = path.slice(-STENCIL).reverse();
  // Samples across a thin part of the region would predict f on their own side of any value in between.
  const turn = recent.findIndex((_, i) => i > 1 && detour([{ z }, ...recent.slice(0, i + 1)]) > DETOUR.stencil);
  const stencil = turn < 0 ? recent : recent.slice(0, turn);
  // In units of the step, with z at 0, nothing overflows.
  const unit = 1 / distance(z, stencil[0].z);
  const nodes = stencil.map((sample) => scale(sub(sample.z, z), unit));
  let differences = stencil.map(({ f }) => f ?? ZERO);
  let [sum, product] = [differences[0], ONE];
  let best = { value: sum, error: Infinity };
  for (let order = 1; order < stencil.length; order++) {
    const lower = differences;
    differences = lower.slice(1).map((next, i) => div(sub(next, lower[i]), sub(nodes[i + order], nodes[i])));
    product = mul(product, scale(nodes[order - 1], -1));
    const term = mul(differences[0], product);
    sum = add(sum, term);
    if (abs(term) < best.error) best = { value: sum, error: abs(term) };
  }
  return best;
}

function nearestBranch({ re, im }: Complex, target: Complex): Complex {
  return { re, im: im + 2 * Math.PI * Math.round((target.im - im) / (2 * Math.PI)) };
}

/** log Π (z − λ) */
function logProduct(z: Complex, values: readonly Complex[]): Complex {
  return values.reduce((sum, value) => add(sum, log(sub(z, value))), ZERO);
}

/** The length of the way through some points, over the distance between its ends. */
function detour(samples: Array<{ z: Complex }>): number {
  const length = samples.slice(1).reduce((sum, { z }, i) => sum + distance(z, samples[i].z), 0);
  return length / distance(samples[0].z, samples[samples.length - 1].z);
}

/** Known values pass for symmetric if their logarithms are so to this, and keep this share of the radius from the ends. */
const ASYMMETRY = 1e-4;

/** Where the edge crosses the real axis, if the half from there on mirrors the other, and so do the known values. */
function axisOfSymmetry(shape: Shape, known: readonly Complex[]): number | undefined {
  const edge = (t: number): Complex => shape.edge((t + 2) % 1);
  let low = turns(16).find((t) => edge(t).im < 0 && edge(t + 1 / 16).im > 0);
  if (low === undefined) return undefined;
  for (let width = 1 / 32; width > Number.EPSILON; width /= 2) if (edge(low + width).im <= 0) low += width;
  const axis = low % 1;
  const resolution = RESOLUTION * (abs(shape.centre) + shape.radius);
  const isMirrored = (t: number): boolean => distance(edge(t), conj(edge(2 * axis - t))) <= resolution;
  if (![...shape.corners, ...turns(5)].every(isMirrored)) return undefined;

  const ends = [axis, axis + 1 / 2].map((t) => real(edge(t).re));
  if (known.some((value) => ends.some((z) => distance(value, z) < ASYMMETRY * shape.radius))) return undefined;
  const isEven = (z: Complex): boolean => {
    const [here, mirrored] = [logProduct(z, known), conj(logProduct(conj(z), known))];
    return distance(here, nearestBranch(mirrored, here)) < ASYMMETRY;
  };
  return [...ends, ...turns(5).map(edge)].every(isEven) ? axis : undefined;
}
