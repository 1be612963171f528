// A split form for a T(z) that is given as one function, from few samples of it.
//
// The samples span a space of few dimensions. Cross approximation finds a basis Cₜ as they come, with coefficients gₜ(z)
// that are read off single entries. A rational fit of the gₜ then stands in for the function. It is made from ever more
// samples, taken where it is least sure, until it predicts the new ones.
import { abs, add, distance, polar, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import { gapTo, interior, type Shape, turns } from '../../spectrum/shapes.js';
import { type MatrixFunction, SampleBasis } from '../problem/sample-basis.js';
import { type Barycentric, errors, leastSquares, polesOf, valuesAt } from './aaa.js';
import type { Evaluate, Sample } from './samples.js';

export interface Surrogate {
  basis: SampleBasis;
  /** The fit of the gₜ, and its relative error in the parts of T that vary. */
  evaluate: Evaluate;
  error: number;
}

/** The first samples on the edge, and how many a round adds there at least. */
const [FIRST, MORE] = [12, 4];
/** Beyond these, two fits cost less than one. */
const [MAX_SAMPLES, MAX_DEGREE] = [160, 48];
/** The error to aim for, beside equilibrated entries, and the most that rounding in the function may excuse. */
const [GOAL, TOLERABLE] = [4e-15, 1e-9];
/** How much worse than at its own samples a fit may be at new ones. */
const SLACK = 25;
/** A row that varies more than this over the edge would have too few digits where it is small. */
const WIDEST_SPREAD = 1e4;
/** A fit must hold this near to each of its poles in the region, over the radius. That tells a pole from a branch cut. */
const BESIDE_POLE = 1e-3;
/** A coefficient that stays below this is rounding. */
const NEGLIGIBLE = 1e-13;

/** Undefined if the shape must be divided first. */
export function* surrogate(at: MatrixFunction, shape: Shape): Task<Surrogate | undefined> {
  // Samples that are far apart come first, and give the basis its largest directions.
  const places = turns(FIRST).map((_, i, all) => all[(5 * i) % FIRST]);
  const basis = yield* SampleBasis.of(at, places.slice(0, 3).map(shape.edge));
  const samples: Sample[] = [];
  function* take(z: Complex, turn = NaN): Task<Sample[]> {
    if (samples.some((sample) => distance(sample.z, z) < 1e-9 * shape.radius)) return [];
    const values = yield* basis.add(z);
    if (!values) return [];
    samples.push({ z, turn, values, scales: [] });
    return samples.slice(-1);
  }
  for (const turn of places) yield* take(shape.edge(turn), turn);
  if (samples.length < FIRST / 2 || basis.spread() > WIDEST_SPREAD) return undefined;
  const usual = samples.map(sizeOf).sort((a, b) => a - b)[samples.length >> 1];
  const inside = interior(shape).filter((_, i) => i % 5 === 2);

  /** Pads the coefficients to the present rank. An error in the place of a pole counts twice over beside it. */
  function align(): number[] {
    for (const sample of samples) {
      const size = Math.max(sizeOf(sample), usual / 10);
      sample.values = range(basis.rank).map((t) => sample.values[t] ?? ZERO);
      sample.scales = sample.values.map(() => size * Math.max(1, size / usual / 4));
    }
    return range(basis.rank);
  }

  let support = samples.slice(0, 1);
  while (samples.length < MAX_SAMPLES && support.length < MAX_DEGREE) {
    const fit = yield* improved(support, samples, align());
    support = fit.support;

    // The fit is least sure where it differs most from that with one support point fewer.
    const rival = support.length > 1 ? (yield* leastSquares(support.slice(0, -1), samples, align())).fit : fit;
    const doubt = (z: Complex): number => {
      const [values, others] = [fit, rival].map((form) => valuesAt(form, z));
      return largest(values.map((value, t) => distance(value, others[t]))) / Math.max(sizeOf({ values }), usual) || 0;
    };
    const edge = samples.flatMap(({ turn }) => (Number.isNaN(turn) ? [] : [turn])).sort((a, b) => a - b);
    const gaps = edge.map((from, i) => {
      const width = (edge[i + 1] ?? edge[0] + 1) - from;
      const turn = (from + 0.4871 * width) % 1;
      return { turn, width, doubt: doubt(shape.edge(turn)) };
    });
    const widest = cheapest(gaps, ({ width }) => -width);
    const chosen = new Set([
      widest,
      ...gaps.sort((a, b) => b.doubt - a.doubt).slice(0, Math.max(MORE, edge.length >> 3)),
    ]);
    const fresh: Sample[] = [];
    for (const { turn } of chosen) fresh.push(...(yield* take(shape.edge(turn), turn)));
    const inner = inside.length > 0 ? inside.splice(inside.indexOf(cheapest(inside, (z) => -doubt(z))), 1) : [];
    const poles = fit.error <= TOLERABLE && support.length > 1 ? yield* polesOf(fit, shape) : [];
    const step = BESIDE_POLE * shape.radius;
    for (const pole of poles.filter((pole) => gapTo(shape, pole) < step / 100)) {
      const isTried = [...samples.map(({ z }) => z), ...inner].some((z) => distance(z, pole) < 2 * step);
      if (!isTried) inner.push(add(pole, polar(step, 1)));
    }
    for (const z of inner) fresh.push(...(yield* take(z)));

    const terms = align();
    const error = Math.max(fit.error, largest(yield* errors(fit, fresh, terms)));
    if (error <= TOLERABLE && error <= SLACK * Math.max(fit.error, GOAL))
      return finished(basis, fit, samples, error * usual);
  }
  return undefined;
}

const sizeOf = ({ values }: { values: Complex[] }): number => largest(values.map(abs));

/** Adds support points while the samples are enough to determine the weights, and the error is above the noise. */
function* improved(start: Sample[], samples: Sample[], terms: number[]): Task<Barycentric> {
  const most = Math.min(MAX_DEGREE, Math.floor(samples.length * (terms.length > 1 ? 2 / 3 : 1 / 2)));
  let step = yield* leastSquares(start, samples, terms);
  let best = step.fit;
  for (let idle = 0; best.error > GOAL && step.fit.support.length < most && idle < 3; ) {
    step = yield* leastSquares([...step.fit.support, step.worst], samples, terms);
    if (best.error > TOLERABLE || step.fit.error < best.error / 2) [best, idle] = [step.fit, 0];
    else idle++;
  }
  return best;
}

function finished(basis: SampleBasis, fit: Barycentric, samples: Sample[], error: number): Surrogate {
  const onEdge = samples.filter(({ turn }) => !Number.isNaN(turn));
  const peaks = range(basis.rank).map((t) => largest(samples.map(({ values, scales }) => abs(values[t]) / scales[t])));
  // The first matrix is a sample, and the others are what changes, which in a stiff problem is little.
  const varying = largest(onEdge.map(({ values }) => sizeOf({ values: values.slice(Number(basis.rank > 1)) })));
  function* evaluate(points: Complex[]): Task<Complex[][]> {
    yield* pause();
    return points.map((z) => valuesAt(fit, z).map((value, t) => (peaks[t] > NEGLIGIBLE ? value : ZERO)));
  }
  return { basis, evaluate, error: Math.min(error / varying || 0, 100 * TOLERABLE) };
}
