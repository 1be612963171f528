// Counts the eigenvalues of a pencil by the winding of det(A − zB), and so confirms what a search has found.
import { abs, add, conj, distance, real, scale, ZERO } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { croppedRectangle, disk, polygon, type Shape } from '../spectrum/shapes.js';
import { type Winding, whyUncounted, windingCount } from '../spectrum/winding.js';
import { diagonalShare, ShiftInvert } from './krylov/shift-invert.js';
import { type Call, largestSize, matricesOf, type Outcome, roundingOf, typicalSize } from './problem/call.js';
import { roundingShares } from './problem/edge.js';
import { unscattered } from './problem/scatter.js';
import { Shifted } from './problem/shifted.js';
import { condensed } from './reductions/condensed.js';
import { equilibrated } from './reductions/equilibrated.js';

interface Options {
  budget?: number;
  known?: readonly Complex[];
}

/** The share of the diagonal that gives a pencil with a shared null space a determinant, well clear of rounding. */
const REGULARIZATION = 1e-10;

/** A region is vast if its radius is this many times the size of the largest values. */
const VAST = 1e4;

/** The call for all the values in a region, in order of their distance from its centre. */
export function inRegion(call: Call, region: Shape): Call {
  const { problem, settings } = call;
  // The scaling suits the values near this point. A region may reach far beyond them all.
  const share = Math.min(1, largestSize({ ...problem, sigma: undefined }) / abs(region.centre));
  const sigma = region.nearest(scale(region.centre, share));
  const selection = new Selection(region.centre, Infinity);
  return { ...call, problem: { ...problem, sigma }, settings: { ...settings, selection, region, v0: undefined } };
}

/** The number of values in a region that are not `known`, counted without the problem's units and penalties. */
export function* countIn(call: Call, region: Shape, options: Options = {}): Task<Winding> {
  let winding: Winding = { end: 'budget' };
  yield* equilibrated(withoutVectors(inRegion(call, region)), (scaled) =>
    condensed(scaled, function* (reduced) {
      winding = yield* countAsGiven(reduced, region, options);
      // The samples on a vast edge are too coarse for small values, and a rectangle need not reach beyond the spectrum.
      if (
        winding.end === 'near' &&
        (options.budget ?? Infinity) === Infinity &&
        region.radius > VAST * largestSize(reduced.problem)
      ) {
        const bound = yield* spectralBound(reduced, 0, []);
        const cropped = bound && croppedRectangle(region, bound);
        winding = cropped ? yield* countAsGiven(reduced, cropped, options) : { end: 'vast' };
      }
      return { end: 'complete' };
    }),
  );
  return winding;
}

const withoutVectors = (call: Call): Call => ({ ...call, output: { ...call.output, vectors: false, schur: false } });

export function* countAsGiven(call: Call, region: Shape, options: Options = {}): Task<Winding> {
  const { problem, stats, reserved } = call;
  const [A, B] = matricesOf({ ...problem, solve: undefined }) ?? [];
  if (!A) return { end: 'budget' };
  const isReal = A.dtype === 'float64' && B?.dtype !== 'complex128';
  const logDet = (shifted: Shifted) =>
    function* (z: Complex): Task<Complex | undefined> {
      using factors = yield* shifted.factorAt(z, stats, reserved);
      if (!factors) return undefined;
      // Penalties that could not be condensed ruin the condition number in norm, but not the determinant.
      const isSure =
        factors.rcond > Number.EPSILON || (yield* roundingShares(problem, z, factors)).every((share) => share < 1);
      return isSure ? yield* factors.logDeterminant() : undefined;
    };
  using plain = yield* Shifted.of(A, B);
  const winding = yield* windingCount(region, logDet(plain), { ...options, isReal });
  const size = typicalSize(problem);
  const elsewhere = { re: -size / Math.E, im: size / Math.PI };
  if (winding.end !== 'near' || !B || (yield* logDet(plain)(elsewhere))) return winding;

  // Singular everywhere. The transform throws unless a null space that A and B share is the only reason.
  plain.forget();
  const complex = { ...problem, solve: undefined, space: problem.space.over('complex128') };
  {
    using transform = new ShiftInvert({ ...call, problem: complex }, elsewhere);
    yield* transform.start();
  }
  const counts: Winding[] = [];
  for (const sign of [1, -1]) {
    using E = yield* diagonalShare(A, sign * REGULARIZATION, size * (B.norm1 || 1));
    using regularized = yield* Shifted.of(A, B, E);
    if (!(yield* logDet(regularized)(elsewhere))) return { end: 'singular' };
    counts.push(yield* windingCount(region, logDet(regularized), { ...options, isReal }));
  }
  // The two move each value in opposite directions, so they differ if that takes it across the edge.
  const [first, second] = counts;
  if (first.end !== 'counted' || second.end !== 'counted') return first.end === 'counted' ? second : first;
  return first.count === second.count ? first : { end: 'near' };
}

/** The shares of its size by which a value may beat the kth and still count as a tie, if no narrower one can be counted. */
const TIES = [1e-10, 1e-7, 1e-4];

/** Makes a complete outcome's evidence a count, or else makes it unconfirmed, with the reason as its advice. */
export function* confirmedByCount(call: Call, outcome: Outcome, budget = Infinity): Task<Outcome> {
  const { region } = call.settings;
  const values = outcome.pairs?.values ?? [];
  let winding: Winding = { end: 'budget' };
  if (region) {
    winding = yield* countIn(call, region, { known: values, budget });
    // A search can scatter copies across an edge that the determinant shows to be clear of them.
    if (winding.end === 'counted' && winding.count !== 0) {
      const known = unscattered(values, region, typicalSize({ ...call.problem, sigma: undefined }));
      if (known.some((z, j) => z !== values[j])) {
        const second = yield* countIn(call, region, { known });
        if (second.end === 'counted') winding = second;
      }
    }
  } else {
    for (const tie of TIES) {
      winding = yield* countBetter(call, values, Math.max(tie, call.settings.tol));
      if (winding.end !== 'near') break;
    }
  }
  if (winding.end === 'counted' && winding.count === 0) return { ...outcome, evidence: 'count' };
  if (winding.end !== 'counted' && call.settings.verify !== 'count') return outcome;
  const advice =
    winding.end === 'counted'
      ? `a count shows ${Math.abs(winding.count)} ${winding.count > 0 ? 'more' : 'fewer'}`
      : whyUncounted(winding);
  return { ...outcome, end: 'miscounted', advice };
}

/** The number of other values that beat the last of these by more than a tie. */
function* countBetter(call: Call, values: Complex[], tie: number): Task<Winding> {
  const { problem, settings } = call;
  const { criterion } = settings.selection;
  const last = values[values.length - 1];
  // The conjugate of a value of a real problem is one too, whether or not it was wanted.
  const isReal = problem.A.dtype === 'float64' && problem.B?.dtype !== 'complex128';
  const known = isReal ? withConjugates(values, (z) => tie * abs(z)) : values;
  let winding: Winding = { end: 'counted', count: 0 };
  const count = function* (reduced: Call): Task<Outcome> {
    const width = roundingOf(reduced, last) + tie * distance(last, problem.sigma ?? ZERO);
    if (typeof criterion === 'object' || criterion === 'SM') {
      const centre = problem.sigma ?? ZERO;
      const radius = distance(last, centre) - width;
      if (radius > width) winding = yield* countAsGiven(reduced, disk(centre, radius), { known });
    } else if (criterion === 'LM') winding = yield* countOutside(reduced, abs(last) + width, known);
    else winding = yield* countBeyond(reduced, settings.selection.ends[0](last) + width, known);
    return { end: 'complete' };
  };
  const plain = withoutVectors({ ...call, problem: { ...problem, solve: undefined } });
  yield* equilibrated(plain, (scaled) => (problem.sigma ? condensed(scaled, count) : count(scaled)));
  return winding;
}

function withConjugates(values: Complex[], width: (z: Complex) => number): Complex[] {
  const lone: Complex[] = [];
  for (const z of values.filter((z) => Math.abs(z.im) > width(z))) {
    const partner = lone.findIndex((other) => distance(other, conj(z)) <= width(z));
    if (partner < 0) lone.push(z);
    else lone.splice(partner, 1);
  }
  return [...values, ...lone.map(conj)];
}

/** Without a shift B is invertible, so there are n values in all. */
function* countOutside(call: Call, radius: number, known: Complex[]): Task<Winding> {
  const winding = yield* countAsGiven(call, disk(ZERO, radius), { known });
  if (winding.end !== 'counted') return winding;
  return { end: 'counted', count: call.problem.space.n - known.length - winding.count };
}

/** The tries at a disk that holds the whole spectrum of a pencil, and the ratio of their radii. */
const WIDENING = { tries: 8, ratio: 30 };

/** A radius, above `least`, that holds the whole spectrum. There is none if B is singular. */
function* spectralBound(call: Call, least: number, known: Complex[]): Task<number | undefined> {
  const { problem } = call;
  for (const attempt of range(WIDENING.tries)) {
    const bound = (2 * largestSize(problem) + least) * WIDENING.ratio ** attempt;
    const outside = problem.B && (yield* countOutside(call, bound, known));
    if (!outside || (outside.end === 'counted' && outside.count === 0)) return bound;
  }
  return undefined;
}

/** The number of other values whose real or imaginary part has more merit than `edge`. */
function* countBeyond(call: Call, edge: number, known: Complex[]): Task<Winding> {
  const [merit] = call.settings.selection.ends;
  const outward = { re: merit(real(1)), im: merit({ re: 0, im: 1 }) };
  const along = { re: -outward.im, im: outward.re };
  const bound = yield* spectralBound(call, Math.abs(edge), known);
  if (!bound) return { end: 'budget' };
  const corner = (i: number): Complex =>
    add(scale(outward, i === 0 || i === 3 ? edge : bound), scale(along, i < 2 ? -bound : bound));
  return yield* countAsGiven(call, polygon(range(4).map(corner)), { known });
}
