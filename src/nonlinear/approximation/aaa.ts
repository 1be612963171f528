// Set-valued AAA (Nakatsukasa, Sète and Trefethen 2018; Lietaert, Meerbergen, Pérez and Vandereycken 2022): several
// functions share the support points zⱼ and weights wⱼ of one barycentric form,
//
//   rₜ(z) = Σ fₜ(zⱼ)·ψⱼ(z),      ψⱼ(z) = (wⱼ / (z − zⱼ)) / Σₖ wₖ / (z − zₖ).

import { svdTask } from '../../dense/algebra.js';
import { eigvalsTask } from '../../dense/eig.js';
import { columnOf } from '../../matrix/columns.js';
import {
  abs,
  add,
  distance,
  div,
  dot,
  isFiniteComplex,
  mul,
  ONE,
  real,
  scale,
  sub,
  ZERO,
} from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import { gapTo, type Shape } from '../../spectrum/shapes.js';
import { complexMatrix, isDue, sparseRow, unpack } from '../problem/table.js';
import { type Hole, isInHole } from './poles.js';
import type { Sample, Samples } from './samples.js';

export interface Barycentric {
  support: Sample[];
  weights: Complex[];
  /** The largest relative error at the samples. */
  error: number;
}

/** The relative error to aim for: a few hundred ε, which rounding in the functions seldom prevents. */
const GOAL = 1e-13;
/** Beyond this, two cells cost less than one. */
const MAX_DEGREE = 64;
/** An error that has not halved in this many steps is at the level of the rounding errors in the functions. */
const PATIENCE = 6;

/**
 * Approximates the functions of the listed terms. The result has no pole in the region, outside the holes, unless `pole`
 * is set, which means that the functions have a singularity near there.
 */
export function* aaa(
  samples: Samples,
  terms: number[],
  region: Shape,
  holes: readonly Hole[],
): Task<Barycentric & { pole?: Complex; poles: Complex[] }> {
  const history = yield* greedySteps(samples, terms);
  const everywhere = [...samples.fitted, ...samples.inner];
  const strayPoles = function* (fit: Barycentric): Task<Complex[]> {
    return (yield* polesOf(fit, region)).filter((z) => !isInHole(holes, z, 1 / 4));
  };
  const best = cheapest(history, ({ error }) => error);
  let pole: Complex | undefined;

  // Rounding may pair a pole with a zero anywhere. Another step, or one support point fewer, is then free of it.
  const candidates = history.filter(({ error }) => error <= 100 * Math.max(best.error, GOAL / 10));
  for (let fit of candidates.sort((a, b) => a.error - b.error).slice(0, PATIENCE)) {
    for (let drops = 0; drops < 4 && fit.error <= 100 * Math.max(best.error, GOAL); drops++) {
      const poles = yield* strayPoles(fit);
      const inside = poles.find((z) => gapTo(region, z) <= 1e-10 * region.radius);
      if (!inside) return { ...fit, poles, error: largest(yield* errors(fit, everywhere, terms)) };
      pole ??= inside;
      const nearest = cheapest(fit.support, ({ z }) => distance(z, inside));
      const others = fit.support.filter((sample) => sample !== nearest);
      fit = (yield* leastSquares(others, samples.fitted, terms)).fit;
    }
  }
  return { ...best, pole, poles: yield* strayPoles(best) };
}

/** Makes the worst sample a support point, again and again, and samples more finely wherever that seems needed. */
function* greedySteps(samples: Samples, terms: number[]): Task<Barycentric[]> {
  let history: Barycentric[] = [];
  let support: Sample[] = [];
  let worst = samples.edge[0];
  for (let refinements = 0; ; ) {
    support = [...support, worst];
    yield* samples.refineAround(worst);
    const step = yield* leastSquares(support, samples.fitted, terms);
    const { fit } = step;
    worst = step.worst;
    history.push(fit);
    if (support.length >= MAX_DEGREE) return history;
    const earlier = history.slice(0, -PATIENCE).reduce((least, { error }) => Math.min(least, error), Infinity);
    const stalled = earlier < 1e-8 && history.slice(-PATIENCE).every(({ error }) => error > earlier / 2);
    if (fit.error > GOAL && !stalled) continue;

    // The fit must also hold between the samples that it was made from.
    const between = yield* samples.midpoints();
    const gaps = yield* errors(fit, between, terms);
    const missed = between.filter((_, i) => gaps[i] > 5 * Math.max(fit.error, GOAL));
    samples.insert(missed);
    if (missed.length === 0 || ++refinements > 8) return history;
    worst = cheapest(between, (_, i) => -gaps[i]);
    history = [];
  }
}

/** The weights that minimize the linearized error: the last right singular vector of the Loewner matrix. */
export function* leastSquares(
  support: Sample[],
  all: Sample[],
  terms: number[],
): Task<{ fit: Barycentric; worst: Sample }> {
  const rest = all.filter((sample) => support.every(({ z }) => distance(z, sample.z) > 0));
  const loewner = complexMatrix(rest.length * terms.length, support.length);
  const lengths: number[] = [];
  for (const [j, node] of support.entries()) {
    if (isDue(j, loewner.rows)) yield* pause();
    const column = columnOf(loewner, j);
    let [p, length] = [0, 0];
    for (const { z, values, scales } of rest) {
      const cauchy = div(ONE, sub(z, node.z));
      for (const t of terms) {
        const { re, im } = mul(scale(sub(values[t], node.values[t]), 1 / scales[t]), cauchy);
        column[p++] = re;
        column[p++] = im;
        length = Math.max(length, Math.abs(re), Math.abs(im));
      }
    }
    // Columns of one size let small weights keep their relative accuracy.
    lengths.push(length || 1);
    for (p = 0; p < column.length; p++) column[p] /= lengths[j];
  }
  const { V } = yield* svdTask(loewner);
  const weights = unpack(V.data.subarray(-2 * support.length)).map((w, j) => scale(w, lengths[0] / lengths[j]));
  const gaps = yield* errors({ support, weights }, rest, terms);
  return { fit: { support, weights, error: largest(gaps) }, worst: cheapest(rest, (_, i) => -gaps[i]) };
}

type Form = Omit<Barycentric, 'error'>;

/** The ψⱼ(z). */
function cardinals({ support, weights }: Form, z: Complex): Complex[] {
  const hit = support.findIndex((node) => distance(node.z, z) === 0);
  if (hit >= 0) return sparseRow(support.length, [hit, ONE]);
  const cauchy = support.map((node, j) => div(weights[j], sub(z, node.z)));
  const inverse = div(ONE, cauchy.reduce(add, ZERO));
  return cauchy.map((term) => mul(term, inverse));
}

/** The fit of every function at a point. */
export function valuesAt(form: Form, z: Complex): Complex[] {
  const psi = cardinals(form, z);
  return form.support[0].values.map((_, t) =>
    form.support.reduce((sum, { values }, j) => add(sum, mul(psi[j], values[t])), ZERO),
  );
}

/** The largest relative error of the functions at each sample. */
export function* errors(form: Form, samples: Sample[], terms: number[]): Task<number[]> {
  const nodal = terms.map((t) => form.support.map(({ values }) => values[t]));
  const gaps: number[] = [];
  for (const { z, values, scales } of samples) {
    if (isDue(gaps.length, form.support.length * terms.length)) yield* pause();
    const psi = cardinals(form, z);
    const gap = largest(terms.map((t, i) => distance(dot(psi, nodal[i]), values[t]) / scales[t]));
    gaps.push(Number.isNaN(gap) ? Infinity : gap);
  }
  return gaps;
}

/** The zeros of Σ wⱼ / (z − zⱼ), as the finite eigenvalues of an arrowhead pencil. */
export function* polesOf({ support, weights }: Barycentric, { centre, radius }: Shape): Task<Complex[]> {
  const size = support.length + 1;
  const nodes = support.map(({ z }) => scale(sub(z, centre), 1 / radius));
  const roots = weights.map((w) => Math.sqrt(abs(w)) || 1);
  const most = largest(roots);
  const A = [
    [ZERO, ...weights.map((w, j) => scale(w, 1 / (roots[j] * most)))],
    ...nodes.map((node, j) => sparseRow(size, [0, real(roots[j] / most)], [j + 1, node])),
  ];
  const B = A.map((_, i) => sparseRow(size, [i, i === 0 ? ZERO : ONE]));
  const values = yield* eigvalsTask(A, { B });
  return values
    .toArray()
    .filter(isFiniteComplex)
    .map((z) => add(centre, scale(z, radius)));
}
