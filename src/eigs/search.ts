// One run of an engine on the complement of the locked basis, for the wanted values that are not yet in it.
import { abs, real } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import { type Selection, wholePairs } from '../spectrum/selection.js';
import { STRAY_SHARE } from '../spectrum/tolerances.js';
import { EdgeWatch } from './filter.js';
import type { Settings, Snapshot } from './problem.js';
import { type Arena, Engine, type EngineSetup, type Ritz } from './process.js';
import type { Transform } from './transform.js';
import { distanceTo, type Region } from './wanted-set.js';

export interface Quest {
  arena: Arena;
  transform: Transform;
  selection: Selection;
  tol: number;
  maxRestarts: number;
  /** The eigenvalues that are locked. */
  known: readonly Complex[];
  /** Once there are enough of them: where a value must lie to displace one. */
  region?: Region;
}

export interface Finding {
  /** The number of vectors that were locked. */
  added: number;
  /** `stalled` is an engine that could not go on, which a new start may cure. */
  end: 'settled' | 'stalled' | 'spent';
  /** A point among the unwanted Ritz values. */
  unwanted?: Complex;
}

export function* search(quest: Quest, start: Float64Array, setup: EngineSetup, settings: Settings): Task<Finding> {
  const { arena, region, maxRestarts } = quest;
  // Off the real line, showing a region to be empty takes the iteration's filter, which ARPACK does not reveal.
  const watch = region && !arena.hermitian ? new EdgeWatch(region, arena.locked.space.n, maxRestarts) : undefined;
  using engine = yield* Engine.start(arena, start, setup, arena.stats.method === 'arpack' && !watch);
  let ritz = yield* engine.cycle();
  for (let restarts = 1; ; restarts++) {
    const errors = relativeErrors(ritz, quest.tol);
    const { order, targets } = rank(quest, ritz, setup.wanted);
    const isConverged = (i: number): boolean => errors[i] <= quest.tol;
    const converged = targets.filter(isConverged);
    watch?.record(ritz, order);
    if (settings.report) yield* settings.report(snapshot(quest, settings.selection, ritz, errors));

    let end: Finding['end'] | undefined;
    if (targets.length > 0) end = converged.length === targets.length ? 'settled' : undefined;
    else if (leadersAreUnwanted(quest, ritz, order, errors)) end = watch ? watch.judge(ritz, isConverged) : 'settled';
    end ??= restarts >= maxRestarts ? 'spent' : ritz.exhausted ? 'stalled' : undefined;
    if (end) return { added: yield* engine.lock(converged), end, unwanted: unwantedPoint(quest, ritz) };
    ritz = yield* engine.cycle(order, converged.length);
  }
}

/** Each estimate over its Ritz value, but for a value near zero over the size at which `tol` means rounding error. */
function relativeErrors({ values, estimates }: Ritz, tol: number): Float64Array {
  const sizes = values.map(abs);
  const least = (Number.EPSILON / tol) * sizes.reduce((a, b) => Math.max(a, b), 0);
  return estimates.map((estimate, i) => estimate && estimate / Math.max(sizes[i], least));
}

/** Ranks the Ritz values. The targets are the leading ones that would be wanted along with those already known. */
function rank(quest: Quest, { values }: Ritz, most: number): { order: number[]; targets: number[] } {
  const { arena, transform, selection, known, region } = quest;
  const merged = selection.order([...known, ...values.map((theta) => transform.back(theta))]);
  const own = (indices: number[]): number[] => indices.map((i) => i - known.length).filter((i) => i >= 0);
  const order = own(merged);
  const wanted = own(merged.slice(0, selection.count)).filter((i) => !region || distanceTo(region, values[i]) < 0);
  if (arena.hermitian || arena.locked.space.dtype === 'complex128') return { order, targets: wanted.slice(0, most) };
  return { order, targets: wholePairs(order, Math.min(wanted.length, most), values) };
}

/**
 * Whether the best Ritz value at each wanted end is accurate enough to rule out a better one near it. A Ritz vector
 * with residual r holds at most r/d of an eigenvector whose value is a distance d away.
 */
function leadersAreUnwanted(quest: Quest, ritz: Ritz, order: number[], errors: Float64Array): boolean {
  const { region, selection, transform, tol } = quest;
  if (!region || order.length === 0) return false;
  const leaders = selection.order(ritz.values.map((theta) => transform.back(theta))).slice(0, selection.ends.length);
  return leaders.every(
    (i) => errors[i] <= tol || ritz.estimates[i] <= STRAY_SHARE * distanceTo(region, ritz.values[i]),
  );
}

function unwantedPoint({ arena, transform, selection }: Quest, { values }: Ritz): Complex | undefined {
  const complex = arena.locked.space.dtype === 'complex128';
  const points = complex ? values : values.map((theta) => real(selection.criterion === 'SM' ? abs(theta) : theta.re));
  return points[selection.order(points.map((theta) => transform.back(theta)))[points.length - 1]];
}

function snapshot(
  { arena, transform, known, tol }: Quest,
  selection: Selection,
  ritz: Ritz,
  errors: Float64Array,
): Snapshot {
  const values = [...known, ...ritz.values.map((theta) => transform.back(theta))];
  const chosen = selection.choose(values);
  const estimates = Float64Array.from(chosen, (i) => (i < known.length ? tol : errors[i - known.length]));
  return {
    restarts: arena.stats.restarts,
    converged: estimates.filter((estimate) => estimate <= tol).length,
    wanted: selection.count,
    values: chosen.map((i) => values[i]),
    estimates,
  };
}
