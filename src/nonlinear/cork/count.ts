// Checks a search by the argument principle. With the values that were found divided out, the winding number of det T(z)
// is the number that are missing. It uses the user's own functions, and nothing of the fit or the Krylov basis.
import { abs, add, isFiniteComplex, isZero, real, scale, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { Combination } from '../../operators/factor.js';
import { pause, type Task } from '../../runtime/task.js';
import { disk, type Shape } from '../../spectrum/shapes.js';
import { type LogDeterminant, type Winding, whyUncounted, windingCount } from '../../spectrum/winding.js';
import { regularPart } from '../problem/null-space.js';
import type { Terms } from '../problem/terms.js';
import type { Problem } from './linearization.js';
import { type CorkStats, recover, type Settings } from './options.js';
import type { Outcome } from './result.js';
import type { Target } from './target.js';

/** The regular part of equilibrated terms, which the caller owns, if shared null vectors have been met. */
export function* withoutNullSpace(terms: Terms, stats: CorkStats): Task<Terms | undefined> {
  return stats.recoveries.includes('shared-null-space') ? (yield* regularPart(terms, stats))?.terms : undefined;
}

/** log det T(z), up to a constant. */
export class Determinant implements Disposable {
  private constructor(
    private readonly terms: Terms,
    private readonly regular: Terms | undefined,
    private readonly sums: Combination,
    private readonly weightsAt: (z: Complex) => Task<Complex[]>,
    private readonly stats: CorkStats,
  ) {}

  /** The terms are equilibrated. Their shared null vectors are left out, if the search has met any. */
  static *of(whole: Terms, weightsAt: (z: Complex) => Task<Complex[]>, stats: CorkStats): Task<Determinant> {
    const regular = yield* withoutNullSpace(whole, stats);
    const terms = regular ?? whole;
    let sums: Combination | undefined;
    try {
      sums = yield* Combination.of(terms.n, terms.matrices);
      return new Determinant(terms, regular, sums, weightsAt, stats);
    } finally {
      if (!sums) regular?.[Symbol.dispose]();
    }
  }

  readonly at: LogDeterminant = (z) => this.evaluate(z);

  private *evaluate(z: Complex): Task<Complex | undefined> {
    const { n, norms, bytes } = this.terms;
    const weights = (yield* this.weightsAt(z)).map((weight, t) => (norms[t] > 0 ? weight : ZERO));
    if (!weights.every(isFiniteComplex) || weights.every(isZero)) return undefined;
    // Over its largest term, T neither overflows nor underflows.
    const logs = weights.map((weight) => Math.log2(abs(weight)));
    const exponent = Math.max(...logs.map((log, t) => log + Math.max(Math.log2(norms[t]), -1000)));
    const unit = 2 ** Math.floor(Math.min(Math.max(exponent, -1000), 1000));
    this.stats.factorizations++;
    using factors = yield* this.sums.factor(
      weights.map((weight) => scale(weight, 1 / unit)),
      bytes,
    );
    return factors && add(yield* factors.logDeterminant(), real(n * Math.log(unit)));
  }

  [Symbol.dispose](): void {
    this.sums[Symbol.dispose]();
    this.regular?.[Symbol.dispose]();
  }
}

/** Functions that the library evaluates itself, in the form that the user's have. */
export const asTask = (weightsAt: (z: Complex) => Complex[]) =>
  function* (z: Complex): Task<Complex[]> {
    yield* pause();
    return weightsAt(z);
  };

/** In operations: what any count may cost, about a tenth of a second, and the fixed cost of one factorization or step. */
const [FREE_WORK, OVERHEAD] = [5e8, 5e5];
/** A count seldom ends in fewer factorizations than this. */
const FEWEST_SAMPLES = 40;

/** How many factorizations a count can afford: as many as cost no more than the search did. 0 if that is too few. */
export function affordable(
  { n, bytes }: { n: number; bytes: number },
  { factorBytes = 4 * bytes }: Outcome,
  stats: CorkStats,
): number {
  // Columns of equal length would take 4·entries²/n operations, and an entry that is read from memory costs about 50.
  const entries = factorBytes / 16;
  const factorization = (4 * entries ** 2) / n + 200 * entries + OVERHEAD;
  const step = 50 * (entries + n * stats.rank) + OVERHEAD;
  const budget = Math.max(FREE_WORK, stats.factorizations * factorization + stats.applications * step) / factorization;
  return budget < FEWEST_SAMPLES ? 0 : budget;
}

/** The searches that follow a count that does not agree. */
const MAX_REPEATS = 3;

/**
 * Counts what an outcome lacks, and searches `again` while there is something. A failed search is not repeated, but
 * it is no failure if it lacks nothing.
 */
export function* completed(
  first: Outcome,
  lacking: (values: Complex[]) => Task<Winding>,
  again: (last: Outcome, missing: number, round: number) => Task<Outcome>,
  { verify }: Settings,
  stats: CorkStats,
): Task<Outcome> {
  let outcome = first;
  for (let round = 1; ; round++) {
    const { pairs, failure } = outcome;
    const winding = yield* lacking(pairs.map(({ value }) => value));
    if (winding.end !== 'counted') {
      const mayDoWithout = failure || (verify !== 'count' && round === 1);
      return mayDoWithout ? outcome : { pairs, failure: { reason: whyUncounted(winding) } };
    }
    if (winding.count === 0) return { pairs, all: true };
    const count = `the winding number of the determinant gives ${pairs.length + winding.count}`;
    if (failure || round > MAX_REPEATS)
      return { pairs, failure: { reason: failure ? `${count}, and ${failure.reason}` : count } };
    recover(stats, 'missed-values');
    const next = yield* again(outcome, winding.count, round);
    if (winding.count < 0 || next.pairs.length >= pairs.length) outcome = next;
  }
}

/** Another random vector, for the search of the given round. */
export const reseeded = (settings: Settings, round: number): Settings => ({
  ...settings,
  v0: undefined,
  seed: (settings.seed % 2 ** 30) + round,
});

/** A search for the `settings.k` values that are nearest the centres. */
export type Search = (settings: Settings) => Task<Outcome>;

/**
 * The radii of the disk, over the distance of the k-th value. A larger disk is clear of the values that tie with it,
 * which must then be found. The last is for when those are too many.
 */
export const [LARGER, SMALLER] = [[1.0071, 1.0213], 1 - 1e-6];

/** The outcome of a search, which with `verify: 'count'` is counted on a disk about each centre. */
export function* countedNearest(
  search: Search,
  { terms, nudge }: Problem,
  weightsAt: (z: Complex) => Complex[],
  target: Target,
  settings: Settings,
  stats: CorkStats,
): Task<Outcome> {
  const first = yield* search(settings);
  if (settings.verify !== 'count' || first.failure || first.all) return first;
  using determinant = yield* Determinant.of(terms, asTask(weightsAt), stats);
  const reach = target.extent(first.pairs);
  const radii = [...LARGER.map((factor) => factor * Math.max(reach, nudge)), SMALLER * reach];

  function* lacking(known: Complex[]): Task<Winding> {
    const disks = target.centres.map((centre) => disk(centre, radii[0]));
    const winding = yield* countIn(disks, determinant.at, known);
    const isUseful = winding.end === 'counted' && winding.count <= 2 * (first.pairs.length + FEWEST_SAMPLES);
    if (isUseful || radii.length === 1 || reach === 0) return winding;
    radii.shift();
    return yield* lacking(known);
  }
  const again = ({ pairs }: Outcome, missing: number, round: number): Task<Outcome> =>
    search({ ...reseeded(settings, round), ncv: undefined, k: pairs.length + Math.max(missing, 0) });
  return yield* completed(first, lacking, again, settings, stats);
}

/** The count for the first of the shapes that lacks a value, or cannot be counted. */
function* countIn(shapes: Shape[], logDet: LogDeterminant, known: Complex[]): Task<Winding> {
  for (const shape of shapes) {
    const winding = yield* windingCount(shape, logDet, { known });
    if (winding.end !== 'counted' || winding.count !== 0) return winding;
  }
  return { end: 'counted', count: 0 };
}
