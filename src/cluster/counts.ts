// What Sylvester's law of inertia adds for a Hermitian problem: every value in an interval, and proof that a set is whole.
import { real } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import type { Progress, Settings } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { nearest, type Outcome, succeeded } from './eigenpairs.js';
import { ODD, type Pair, type Pencil } from './pencil.js';
import { endsOf } from './search.js';

/** The most values for one shift. Orthogonalizing more costs more than another factorization. */
const SLICE = 80;
/** A slice that needs more restarts than this has its values far from its centre, and is cut. */
const SLICE_CYCLES = 20;
/** A cut is a little off centre, so that it misses the eigenvalues of problems with round numbers in them. */
const CUT = 0.5 + ODD / 1000;
/** A slice that is at most this many times the blur of a count holds one cluster, and is not cut. */
const CLUSTER = 1e5;
/** No finite value is taken to be more than this many times the norm of the scaled problem, by the kind of B. */
const FARTHEST = { definite: 1e14, other: 1e11 };

/** A point, and the count of values below it. */
interface Mark {
  at: number;
  below: number;
}

export function* inInterval(
  pencil: Pencil,
  settings: Settings,
  [from, to]: readonly number[],
  ensureRoom: (count: number) => void,
): Task<Outcome> {
  const bound = pencil.largest * (pencil.hasB ? FARTHEST[pencil.isDefinite ? 'definite' : 'other'] : 2);
  const [a, b] = [from, to].map((end) => Math.max(-bound, Math.min(bound, end)));
  function* mark(at: number, direction = 1): Task<Mark> {
    return { at, below: yield* pencil.countBelow(at, direction) };
  }
  const slices = [[yield* mark(a - pencil.blur(a), -1), yield* mark(b + pencil.blur(b))]];
  const total = slices[0][1].below - slices[0][0].below;
  ensureRoom(total);
  const pairs: Pair[] = [];
  const report = (state: Progress): Task<unknown> | undefined =>
    settings.report?.({ ...state, converged: pairs.length + state.converged, wanted: total });
  const isCluster = (low: Mark, high: Mark): boolean => high.at - low.at <= CLUSTER * pencil.blur(low.at);

  for (let slice = slices.pop(); slice; slice = slices.pop()) {
    let [low, high] = slice;
    const count = high.below - low.below;
    if (count < 0) return { end: 'ill-conditioned', pairs };
    if (count === 0) continue;
    const isLast = isCluster(low, high);
    if (isLast || count <= Math.min(SLICE, pencil.n / 4)) {
      const isInside = ({ re }: Complex): boolean => re >= low.at && re <= high.at;
      const isEnough = (values: Complex[]): boolean => values.filter(isInside).length >= count;
      const selection = new Selection(real(cutOf(low, high, 0.5)), count);
      const own = { ...settings, selection, verify: true, report: settings.report && (report as Settings['report']) };
      const outcome = yield* nearest(pencil, own, {
        isEnough,
        ...(!isLast && { cycles: settings.maxRestarts ?? SLICE_CYCLES }),
      });
      const isWhole = succeeded(outcome, settings) && isEnough(outcome.pairs.map(({ value }) => value));
      // A value is no more accurate than its distance from the pole allows.
      const isSharp = outcome.pairs.every(
        ({ value, uncertainty }) => Number.EPSILON * Math.abs(value.re - cutOf(low, high, 0.5)) <= 100 * uncertainty,
      );
      if (isWhole && (isSharp || isLast)) {
        pairs.push(...outcome.pairs);
        continue;
      }
      if (isLast) return { end: outcome.end === 'complete' ? 'unconfirmed' : outcome.end, pairs };
    }
    // Close in on the values until a cut parts them.
    for (let isParted = false; !isParted; ) {
      const cut = yield* mark(nextCut(low, high, pencil.size));
      isParted = cut.below !== low.below && cut.below !== high.below;
      if (isParted) slices.push([cut, high], [low, cut]);
      else [low, high] = cut.below === low.below ? [cut, high] : [low, cut];
      if (!isParted && (isCluster(low, high) || count === 1)) isParted = slices.push([low, high]) > 0;
    }
  }
  // The counts reach a little beyond the ends, and so take in values that are known to be outside.
  const kept = pairs.filter(({ value: { re }, uncertainty }) => re >= from - uncertainty && re <= to + uncertainty);
  return { end: 'complete', pairs: kept.sort((p, q) => p.value.re - q.value.re) };
}

const cutOf = (low: Mark, high: Mark, share: number): number => low.at + share * (high.at - low.at);

/** A slice that spans orders of magnitude beyond the bulk of the values is cut in proportion. */
function nextCut(low: Mark, high: Mark, size: number): number {
  const [from, to] = [low, high].map(({ at }) => Math.asinh(at / size));
  return to - from > 1 ? size * Math.sinh(from + CUT * (to - from)) : cutOf(low, high, CUT);
}

/** Whether the problem has as many values better than the last of these as there are among them. */
export function* isCounted(pencil: Pencil, selection: Selection, pairs: Pair[]): Task<boolean> {
  const values = pairs.map(({ value }) => value);
  const above = function* (point: number): Task<number> {
    return pencil.n - (yield* pencil.countBelow(point, 1));
  };
  for (const {
    criterion,
    count,
    ends: [merit],
  } of endsOf(selection)) {
    const last = new Selection(criterion, count).best(values)[count - 1];
    const bar = merit(last) + 100 * pencil.blur(last.re) + pencil.request.settings.tol * Math.abs(merit(last));
    let better = 0;
    if (typeof criterion === 'object' && bar < 0) {
      better = (yield* pencil.countBelow(criterion.re - bar, -1)) - (yield* pencil.countBelow(criterion.re + bar, 1));
    }
    if (criterion === 'LR' || criterion === 'LM') better += yield* above(bar);
    if (criterion === 'SR' || criterion === 'LM') better += yield* pencil.countBelow(-bar, -1);
    if (better !== values.filter((value) => merit(value) > bar).length) return false;
  }
  return true;
}
