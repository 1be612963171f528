// Locks the wanted invariant subspace: a first search, and then more for as long as they turn up values that it missed.
// A Krylov space holds one direction of each eigenspace, so the further copies of a repeated value come this way.
import { abs, ZERO } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { divide, fillRandom, norm } from '../operators/vectors.js';
import type { Task } from '../runtime/task.js';
import type { Budget } from './budget.js';
import { provesEmpty } from './probe.js';
import type { Settings } from './problem.js';
import type { Arena } from './process.js';
import { type Projected, rayleighRitz } from './rayleigh-ritz.js';
import { search } from './search.js';
import type { Transform } from './transform.js';
import { type Region, shrunk } from './wanted-set.js';

export interface Convergence {
  projected?: Projected;
  /** `doubtful` values were refused by the caller; `unverified` ones are a full set that may not be the wanted one. */
  end: 'complete' | 'doubtful' | 'unverified' | 'incomplete';
}

export interface Attempt extends Budget {
  arena: Arena;
  transform: Transform;
  tol: number;
  /** Whether some values call for another transform, so that there is no point in going on. */
  doubts(values: readonly Complex[]): boolean;
}

/** Searches in a row that may stall with nothing to show. */
const MAX_BARREN = 5;

export function* converge(attempt: Attempt, settings: Settings): Task<Convergence> {
  const { arena, transform, selection } = attempt;
  const { count } = selection;
  const [start] = arena.locked.space.scratch(1);
  let projected: Projected | undefined;
  let unwanted: Complex | undefined;
  let [barren, additions] = [0, 0];

  for (let round = 0; ; round++) {
    const known = projected?.values ?? [];
    const full = known.length >= count;
    // Each addition to a full set brings the best value that was missing, so `count` of them leave nothing to find.
    if (full && (!settings.verify || additions === count)) return { projected, end: 'complete' };
    const region = projected && full ? contested(attempt, projected) : undefined;
    if (region) {
      yield* fillRandom(start, settings.seed, -2 - round);
      if (yield* provesEmpty(arena, region, start, probeSteps(arena))) return { projected, end: 'complete' };
    }

    if (round === 0 && settings.v0) yield* divide(settings.v0, yield* norm(settings.v0), start);
    else yield* fillRandom(start, settings.seed, 2 ** 30 + round);
    const sizes = full ? followUpSizes(attempt) : { ncv: attempt.ncv, wanted: count };
    const setup = { ...sizes, seed: (settings.seed + round) | 0, unwanted: unwanted ?? ZERO };
    const finding = yield* search({ ...attempt, known, region }, start, setup, settings);
    unwanted ??= finding.unwanted;

    if (finding.added > 0) {
      projected = yield* rayleighRitz(arena, transform, selection);
      if (attempt.doubts(selection.best(projected.values))) return { projected, end: 'doubtful' };
      [barren, additions] = [0, additions + Number(full)];
    } else if (full && finding.end === 'settled') return { projected, end: 'complete' };
    if (finding.end === 'spent' || (finding.added === 0 && ++barren >= MAX_BARREN)) {
      return { projected, end: full ? 'unverified' : 'incomplete' };
    }
  }
}

/** Where a value would displace a locked one by more than their errors, so that a tie does not count. */
function contested({ arena, transform, selection, tol }: Attempt, { values, thetas }: Projected): Region {
  const chosen = selection.choose(values);
  const largest = thetas.reduce((size, theta) => Math.max(size, abs(theta)), 0);
  const border = Math.max((tol / 10) * abs(thetas[chosen[chosen.length - 1]]), 256 * Number.EPSILON * largest);
  return shrunk(transform.beyond(selection, selection.best(values), arena.hermitian), border);
}

/** Lanczos decides in the end. Otherwise the probe is a gamble, and gets less. */
function probeSteps({ hermitian, stats }: Arena): number {
  return hermitian ? 100 + 3 * stats.applications : 10 + stats.applications / 2;
}

/** A later search looks for few values, and leaves room in memory for those that are locked. */
function followUpSizes({ ncv, selection: { count } }: Budget): { ncv: number; wanted: number } {
  const columns = Math.min(ncv, Math.max(ncv - count, 20));
  return { ncv: columns, wanted: Math.min(count, Math.max(1, Math.floor(columns / 3))) };
}
