// One restarted iteration on the complement of the locked basis, for the wanted values that are not yet in it.
import { abs, real, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { divide, fillRandom, norm } from '../../operators/vectors.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Progress } from '../../spectrum/options.js';
import { wholePairs } from '../../spectrum/selection.js';
import { Filter } from './confirm.js';
import { Engine, type Iteration, type Ritz } from './engine.js';
import { LEAST_NCV } from './sizes.js';
import { distanceTo, type WantedSet } from './wanted-set.js';

/** The share of a wanted eigenvector that an unwanted Ritz vector may still hold when the search ends. */
const STRAY_SHARE = 1e-4;

export interface SearchResult {
  /** The number of vectors that were locked. */
  added: number;
  /** After a `breakdown` the engine could not go on, which a new start may cure. */
  end: 'converged' | 'breakdown' | 'limit';
}

/** `known` are the locked values. Once there are k of them, a value must lie in `wanted` to displace one. */
export function* search(
  iteration: Iteration,
  known: readonly Complex[],
  wanted: WantedSet | undefined,
  round: number,
): Task<SearchResult> {
  const { call, locked, hermitian, selection, tol, maxRestarts } = iteration;
  const { v0, seed, report, method } = call.settings;
  const [start] = locked.space.scratch(1);
  if (round === 0 && v0) yield* divide(v0, yield* norm(v0), start);
  else yield* fillRandom(start, seed, 2 ** 30 + round);

  // A search for missed values looks for few, and leaves room in memory for those that are locked.
  const ncv = wanted
    ? Math.min(iteration.ncv, Math.max(iteration.ncv - selection.count, LEAST_NCV.shifted))
    : iteration.ncv;
  const most = wanted ? Math.min(selection.count, Math.max(1, Math.floor(ncv / 3))) : selection.count;
  const setup = { ncv, wanted: most, seed: (seed + round) | 0, unwanted: iteration.unwanted ?? ZERO };
  // Off the real line, showing a set to be empty takes the iteration's filter, which ARPACK does not reveal.
  const filter = wanted && !hermitian ? new Filter(wanted, locked.space, maxRestarts) : undefined;
  using engine = yield* Engine.start(iteration, start, setup, method === 'arpack' && !filter);

  let ritz = yield* engine.cycle();
  for (let restarts = 1; ; restarts++) {
    const errors = relativeErrors(ritz, tol);
    const { order, targets } = rank(iteration, known, wanted, ritz, most);
    const isConverged = (i: number): boolean => errors[i] <= tol;
    const converged = targets.filter(isConverged);
    filter?.record(ritz, order);
    if (report) yield* report(progress(iteration, known, ritz, errors));

    let end: SearchResult['end'] | undefined;
    if (targets.length > 0) end = converged.length === targets.length ? 'converged' : undefined;
    else if (wanted && leadersAreUnwanted(iteration, wanted, ritz, isConverged)) {
      end = filter ? filter.judge(ritz, isConverged) : 'converged';
    }
    end ??= restarts >= maxRestarts ? 'limit' : ritz.exhausted ? 'breakdown' : undefined;
    if (end) {
      iteration.unwanted ??= unwantedPoint(iteration, ritz);
      return { added: yield* engine.lock(converged), end };
    }
    ritz = yield* engine.cycle(order);
  }
}

/** Each estimate over its Ritz value, but for a value near zero over the size at which `tol` means rounding error. */
function relativeErrors({ values, estimates }: Ritz, tol: number): Float64Array {
  const sizes = values.map(abs);
  const least = (Number.EPSILON / tol) * largest(sizes);
  return estimates.map((estimate, i) => estimate && estimate / Math.max(sizes[i], least));
}

/** Ranks the Ritz values. The targets are the leading ones that would be wanted along with those already known. */
function rank(
  { transform, selection, hermitian, locked }: Iteration,
  known: readonly Complex[],
  wanted: WantedSet | undefined,
  { values }: Ritz,
  most: number,
): { order: number[]; targets: number[] } {
  const merged = selection.order([...known, ...values.map((theta) => transform.back(theta))]);
  const own = (indices: number[]): number[] => indices.map((i) => i - known.length).filter((i) => i >= 0);
  const order = own(merged);
  const leading = own(merged.slice(0, selection.count)).filter((i) => !wanted || distanceTo(wanted, values[i]) < 0);
  if (hermitian || locked.space.dtype === 'complex128') return { order, targets: leading.slice(0, most) };
  return { order, targets: wholePairs(order, Math.min(leading.length, most), values) };
}

/**
 * Whether the best Ritz value at each wanted end is accurate enough to rule out a better one near it. A Ritz vector
 * with residual r holds at most r/d of an eigenvector whose value is a distance d away.
 */
function leadersAreUnwanted(
  { selection, transform }: Iteration,
  wanted: WantedSet,
  { values, estimates }: Ritz,
  isConverged: (i: number) => boolean,
): boolean {
  const leaders = selection.order(values.map((theta) => transform.back(theta))).slice(0, selection.ends.length);
  const isSettled = (i: number): boolean =>
    isConverged(i) || estimates[i] <= STRAY_SHARE * distanceTo(wanted, values[i]);
  return leaders.length > 0 && leaders.every(isSettled);
}

function unwantedPoint({ locked, transform, selection }: Iteration, { values }: Ritz): Complex | undefined {
  const complex = locked.space.dtype === 'complex128';
  const points = complex ? values : values.map((theta) => real(selection.criterion === 'SM' ? abs(theta) : theta.re));
  return points[selection.order(points.map((theta) => transform.back(theta)))[points.length - 1]];
}

function progress(
  { call, transform, tol }: Iteration,
  known: readonly Complex[],
  ritz: Ritz,
  errors: Float64Array,
): Progress {
  const { selection } = call.settings;
  const values = [...known, ...ritz.values.map((theta) => transform.back(theta))];
  const chosen = selection.choose(values);
  const estimates = Float64Array.from(chosen, (i) => (i < known.length ? tol : errors[i - known.length]));
  return {
    restarts: call.stats.restarts,
    converged: estimates.filter((estimate) => estimate <= tol).length,
    wanted: selection.count,
    values: chosen.map((i) => values[i]),
    estimates,
  };
}
