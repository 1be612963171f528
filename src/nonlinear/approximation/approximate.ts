// Replaces the user's functions on a region by polynomials and one rational form, and linearizes the result.
import { abs, div, mul, neg, ONE, real, scale, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import type { Shape } from '../../spectrum/shapes.js';
import { gradedBasis, type Recurrence } from '../problem/bases.js';
import { degreeOf, type Pencil, recombined } from '../problem/pencil.js';
import { minusMultiple, sparseRow, type Table } from '../problem/table.js';
import { aaa, type Barycentric } from './aaa.js';
import type { Hole } from './poles.js';
import type { Samples } from './samples.js';

export interface Approximation {
  pencil: Pencil;
  /** How many of its blocks, the first, are polynomials. */
  degree: number;
  /** Its largest relative error. */
  error: number;
  /** The terms whose functions are not polynomials. */
  rational: number[];
  /** A pole in the region, if it could not be rid of one. */
  pole?: Complex;
  /** Its poles that are in no hole. */
  poles: Complex[];
}

/** Polynomials up to this degree are kept exact. */
const EXACT_DEGREE = 8;

/** The terms that are `omitted`, and those that are below the rounding errors, count as zero. */
export function* approximate(
  samples: Samples,
  region: Shape,
  holes: readonly Hole[],
  omitted: number[] = [],
): Task<Approximation> {
  const newton = newtonBasis(samples);
  const fits: Array<{ coefficients: Complex[]; error: number } | undefined> = [];
  for (const t of range(samples.peaks.length)) {
    yield* pause();
    const isZero = omitted.includes(t) || samples.isNegligible(t);
    fits.push(isZero ? { coefficients: [], error: 0 } : interpolate(samples, t, newton));
  }
  const coefficients = fits.map((fit) => fit?.coefficients ?? []);
  const degree = Math.max(1, largest(coefficients.map(({ length }) => length)) - 1);
  const polynomial = recombined(gradedBasis(newton.steps.slice(0, degree), []).pencil, coefficients);
  const error = largest(fits.map((fit) => fit?.error ?? 0));
  const others = range(fits.length).filter((t) => !fits[t]);
  if (others.length === 0) return { pencil: polynomial, degree, error, rational: others, poles: [] };

  const form = yield* aaa(samples, others, region, holes);
  const pencil = withRationalBlocks(polynomial, form, others);
  return { pencil, degree, error: Math.max(error, form.error), rational: others, pole: form.pole, poles: form.poles };
}

interface NewtonBasis {
  steps: Recurrence[];
  /** Where each function is largest, which is the next node. */
  peaks: number[];
  /** Each function at the samples, those of the edge first. */
  values: Table;
}

/** The Newton polynomials on Leja points of the edge, scaled to a maximum of 1. */
function newtonBasis({ edge, fitted, inner }: Samples): NewtonBasis {
  const points = [...fitted, ...inner].map(({ z }) => z);
  const basis: NewtonBasis = { steps: [], peaks: [0], values: [points.map(() => ONE)] };
  for (let i = 0; i < EXACT_DEGREE; i++) {
    const node = points[basis.peaks[i]];
    const next = basis.values[i].map((value, p) => mul(value, sub(points[p], node)));
    const peak = cheapest(range(edge.length), (p) => -abs(next[p]));
    const up = abs(next[peak]);
    basis.steps.push({ up, node, down: 0 });
    basis.peaks.push(peak);
    basis.values.push(next.map((value) => scale(value, 1 / up)));
  }
  return basis;
}

/** The Newton coefficients of function t, if it is a polynomial to working precision. */
function interpolate(
  { fitted, inner }: Samples,
  t: number,
  { peaks, values }: NewtonBasis,
): { coefficients: Complex[]; error: number } | undefined {
  const samples = [...fitted, ...inner];
  let rest = samples.map((sample) => sample.values[t]);
  const noise = 1e-14 * largest(rest.map(abs));
  const coefficients: Complex[] = [];
  for (const [i, peak] of peaks.entries()) {
    coefficients.push(div(rest[peak], values[i][peak]));
    rest = minusMultiple(rest, coefficients[i], values[i]);
    if (largest(rest.map(abs)) > noise) continue;
    const error = largest(rest.map((gap, p) => abs(gap) / samples[p].scales[t]));
    return error <= 1e-9 ? { coefficients, error } : undefined;
  }
  return undefined;
}

/**
 * Appends a block for each ψⱼ of the barycentric form. They add up to the first polynomial block, which is 1, and
 * (λ − zⱼ)·ψⱼ/wⱼ is the same for every j. The polynomial blocks do not depend on them, as the low-rank form requires.
 */
function withRationalBlocks(polynomial: Pencil, { support, weights: w }: Barycentric, terms: number[]): Pencil {
  const head = degreeOf(polynomial);
  const m = support.length;
  const padded = (row: Complex[]): Complex[] => [...row, ...sparseRow(m)];
  const p = cheapest(range(m), (j) => -abs(w[j]));
  const others = range(m).filter((j) => j !== p);
  const relation = (j: number, atJ: Complex, atP: Complex): Complex[] =>
    sparseRow(head + m, [head + j, atJ], [head + p, neg(mul(div(w[j], w[p]), atP))]);
  return {
    a: polynomial.a.map((row, t) =>
      terms.includes(t) ? [...row, ...support.map(({ values }) => values[t])] : padded(row),
    ),
    b: polynomial.b.map(padded),
    M: [
      ...polynomial.M.map(padded),
      ...others.map((j) => relation(j, support[j].z, support[p].z)),
      [...sparseRow(head, [0, real(-1)]), ...support.map(() => ONE)],
    ],
    N: [...polynomial.N.map(padded), ...others.map((j) => relation(j, ONE, ONE)), sparseRow(head + m)],
  };
}
