// Cuts a part of the spectrum into slices, each with about as many values as one pole finds best.
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { type Counter, countOf, ODD, type Window } from './counter.js';

/** A slice may have this many times the best number of values. */
export const OVERSIZE = 1.4;

/** A slice is cut in this many at most, since its values need not be evenly spread. */
const MOST_PARTS = 8;

/** The cuts in a row that may fail to divide a slice's values. They are then copies, or a cluster that is left whole. */
const MOST_MISSES = 6;

/** A slice's ends may be this many times the size of its least values. A farther pole would round those away. */
const WIDEST = 16;

/** The slices that hold the values of a window, in order. They depend on the problem alone. */
export function* cut(counter: Counter, window: Window, best: number): Task<Window[]> {
  const [{ at: low }, { at: high }] = window;
  // Most spectra begin at 0, or near it.
  const start = -Math.max((ODD / 100) * Math.min(high, counter.size), 16 * counter.roundingAt(0));
  if (high > 0 && low < Math.min(-high / 4, 2 * start)) yield* counter.at([start]);

  const piecesOf = (whole: Window): Window[] =>
    counter
      .between(whole)
      .flatMap((mark, i, marks): Window[] => (i > 0 && mark.below > marks[i - 1].below ? [[marks[i - 1], mark]] : []));
  const slices: Window[] = [];
  let open = piecesOf(window).map((piece) => ({ piece, misses: 0 }));
  while (open.length > 0) {
    const plans = open.map((each) => ({ ...each, ...cutsOf(counter, each.piece, best, each.misses) }));
    yield* counter.at(plans.flatMap(({ points }) => points));
    open = [];
    for (const { piece, misses, points, isWide } of plans) {
      if (points.length === 0) slices.push(piece);
      else {
        const parts = piecesOf(piece);
        const isSame = parts.length === 1 && (!isWide || counter.between(piece).length === 2);
        open.push(...parts.map((part) => ({ piece: part, misses: isSame ? misses + 1 : 0 })));
      }
    }
  }
  return merged(
    slices.sort(([p], [q]) => p.at - q.at),
    best,
  );
}

function cutsOf(counter: Counter, piece: Window, best: number, misses: number): { points: number[]; isWide?: true } {
  const [{ at: low }, { at: high }] = piece;
  if (misses >= MOST_MISSES) return { points: [] };
  const jitter = 1 + (ODD * (misses + 1)) / 100;
  const [near, far] = [Math.max(low, -high, counter.size), Math.max(-low, high)];
  if (far > WIDEST * near) {
    const point = near < 2 * counter.size ? 4 * near : Math.sqrt(near) * Math.sqrt(far);
    return { points: [(high === far ? jitter : -jitter) * point], isWide: true };
  }
  if (countOf(piece) <= OVERSIZE * best || high - low < 16 * counter.roundingAt(far)) return { points: [] };
  const parts = misses > 0 ? 2 : Math.min(Math.max(Math.round(countOf(piece) / best), 2), MOST_PARTS);
  return { points: range(parts - 1).map((j) => low + ((high - low) * (j + jitter)) / parts) };
}

/** Joins neighbours that have few values, unless that leaves most of them in a small part of the slice. */
function merged(slices: Window[], best: number): Window[] {
  const widthOf = ([low, high]: Window): number => high.at - low.at;
  const joined: Window[] = [];
  for (const slice of slices) {
    const last = joined.at(-1);
    const both: Window = [(last ?? slice)[0], slice[1]];
    const fuller = last && countOf(last) > countOf(slice) ? last : slice;
    if (last && countOf(both) <= OVERSIZE * best && widthOf(both) <= 3 * widthOf(fuller)) joined.splice(-1, 1, both);
    else joined.push(slice);
  }
  return joined;
}
