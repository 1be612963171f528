// Finds, by counts alone, windows that hold the k most wanted values and few others.
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import { type Counter, countOf, ODD, type Window } from './counter.js';

/** The share of unwanted values that the windows may hold, and a few: fewer would take more counts than they save. */
const SURPLUS = { share: 0.1, least: 8 };

/** The counts that one search may take, and those in a row that may repeat the last two, as they do at a multiple value. */
const PROBES = { most: 16, repeated: 4 };

/** The most by which one step enlarges or shrinks the reach. */
const STRIDE = 32;

/** Undefined if there are fewer than k finite values, or if very many tie with the last. */
export function* bracket(counter: Counter, { criterion, count }: Selection): Task<Window[] | undefined> {
  const guess = (ODD * counter.size * count) / counter.pencil.A.rows;
  function* around(center: number, k: number): Task<Window[] | undefined> {
    return yield* search(k, guess, function* (reach) {
      const high = yield* counter.beside(center + reach, 1);
      return [[yield* counter.beside(center - reach, -1), high]];
    });
  }
  if (typeof criterion === 'object' || criterion === 'SM') {
    const center = criterion === 'SM' ? 0 : criterion.re;
    // A shift is often at the bottom of the spectrum. If this shows it, the lower ends need no counts.
    yield* counter.at([center - guess / 100]);
    return yield* around(center, count);
  }
  if (criterion === 'SR' || criterion === 'LR') {
    return yield* around(yield* outerPoint(counter, criterion === 'SR' ? -1 : 1, guess), count);
  }
  const [bottom, top] = [yield* outerPoint(counter, -1, guess), yield* outerPoint(counter, 1, guess)];
  const radius = Math.max(-bottom, top);
  const [lower, upper] =
    criterion === 'BE'
      ? [count > 1 ? yield* around(bottom, count >> 1) : [], yield* around(top, count - (count >> 1))]
      : [[], yield* search(count, guess, (reach) => tails(counter, radius, Math.max(radius - reach, 0)))];
  const windows = lower && upper && [...lower, ...upper];
  if (windows?.length !== 2 || windows[0][1].at < windows[1][0].at) return windows;
  return [[windows[0][0], windows[1][1]]];
}

function* tails(counter: Counter, radius: number, inner: number): Task<Window[]> {
  const [bottom, top] = [yield* counter.beside(-radius, -1), yield* counter.beside(radius, 1)];
  const [left, right] = [yield* counter.beside(-inner, 1), yield* counter.beside(inner, -1)];
  return left.at < right.at
    ? [
        [bottom, left],
        [right, top],
      ]
    : [[bottom, top]];
}

/** A point beyond all the finite values on one side: near 0 if it can be, since many spectra end there. */
function* outerPoint(counter: Counter, side: 1 | -1, guess: number): Task<number> {
  const end = yield* counter.end(side);
  for (
    let x = guess / 100, growth = 4;
    x < Math.abs(end.at);
    x = Math.max(growth * x, counter.size / ODD), growth *= 2
  ) {
    const [mark] = yield* counter.at([side * x]);
    if (mark?.below === end.below) return mark.at;
  }
  return end.at;
}

interface Probe {
  reach: number;
  count: number;
}

/** Looks for a reach whose windows hold k values or a few more. By Weyl's law their number is about a power of it. */
function* search(k: number, guess: number, windowsOf: (reach: number) => Task<Window[]>): Task<Window[] | undefined> {
  const surplus = Math.max(SURPLUS.share * k, SURPLUS.least);
  const target = k + surplus / 2;
  let short: Probe = { reach: 0, count: 0 };
  let long: (Probe & { windows: Window[] }) | undefined;
  /** The largest reach that is known to hold nothing, from which the power is measured. */
  let origin = 0;
  let power = 1;
  for (let reach = guess, probes = 0, repeated = 0; probes < PROBES.most; probes++) {
    const windows = yield* windowsOf(reach);
    const count = windows.reduce((sum, window) => sum + countOf(window), 0);
    if (count >= k && count <= k + surplus) return windows;
    repeated = count === short.count || count === long?.count ? repeated + 1 : 0;
    const other = count < k ? (long ?? short) : short.count > 0 ? short : (long ?? short);
    if (count > 0 && other.count > 0 && count !== other.count) {
      power = Math.log((reach - origin) / (other.reach - origin)) / Math.log(count / other.count);
    }
    if (count >= k) long = { reach, count, windows };
    else short = { reach, count };
    if (count === 0) origin = reach;
    if (long && repeated >= PROBES.repeated) break;

    const from = count > 0 ? { reach, count } : long;
    const factor = from && repeated === 0 ? (target / from.count) ** power : STRIDE;
    const predicted = origin + ((from?.reach ?? reach) - origin) * Math.min(Math.max(factor, 1 / STRIDE), STRIDE);
    if (!long) reach = from ? predicted : STRIDE * reach;
    else {
      const share = repeated > 0 ? 1 / 2 : (predicted - short.reach) / (long.reach - short.reach);
      reach = short.reach + Math.min(Math.max(share, 1 / STRIDE), 1 - 1 / STRIDE) * (long.reach - short.reach);
    }
  }
  return long && long.count <= 2 * k + surplus ? long.windows : undefined;
}
