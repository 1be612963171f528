// Shows by inertia that k values are the most wanted ones: there are no others in the part of the line that they take.
import type { Complex } from '../../matrix/scalar.js';
import type { Task } from '../../runtime/task.js';
import type { Settings } from '../../spectrum/options.js';
import { type Counter, countOf, type Mark, type Window } from './counter.js';

/** Values may tie within rounding errors of the problem's size if those are below this share of the values' own. */
const NEGLIGIBLE = 1e-7;

/** The share of its size by which a count passes the last value, where one that stops short would prove too little. */
const OVERSHOOT = 1e-3;

export class Evidence {
  private readonly marks: Array<{ x: number; side: number; mark: Mark }> = [];

  constructor(
    private readonly counter: Counter,
    private readonly settings: Settings,
  ) {}

  /**
   * Whether no value is missing that is more wanted than the last of these, and does not merely tie with it. Undefined
   * where only ties as wide as the problem's rounding errors would make it so, unless those are `allowed`.
   */
  *isComplete(found: readonly Complex[], allowed: boolean): Task<boolean | undefined> {
    const { selection, tol } = this.settings;
    const { criterion } = selection;
    const values = selection.best(found).map(({ re }) => re);
    const parts = criterion === 'BE' ? [0, 1].map((end) => values.filter((_, j) => j % 2 === end)) : [values];
    for (const [end, part] of parts.entries()) {
      if (part.length === 0) continue;
      const kind = criterion === 'BE' ? (end === 0 ? 'LR' : 'SR') : criterion === 'SM' ? 0 : criterion;
      const center = typeof kind === 'object' ? kind.re : kind;
      const last = part[part.length - 1];
      const size = Math.abs(last - (typeof center === 'number' ? center : 0));
      const rounding = this.counter.roundingAt(last);
      if (rounding > NEGLIGIBLE * size) {
        if (yield* this.agrees(part, center, Math.max(OVERSHOOT * size, rounding))) continue;
        if (!allowed) return undefined;
      }
      if (!(yield* this.agrees(part, center, -((tol / 10) * size + rounding)))) return false;
    }
    return true;
  }

  /** Whether the values are all that there are, from the most wanted to `extra` beyond the last of them. */
  private *agrees(values: number[], center: number | string, extra: number): Task<boolean> {
    const last = values[values.length - 1];
    const radius = typeof center === 'number' ? Math.abs(last - center) + extra : Math.abs(last) - extra;
    const intervals =
      typeof center === 'number'
        ? [[center - radius, center + radius]]
        : center === 'LM'
          ? radius > 0
            ? [
                [-Infinity, -radius],
                [radius, Infinity],
              ]
            : [[-Infinity, Infinity]]
          : [center === 'SR' ? [-Infinity, last + extra] : [last - extra, Infinity]];
    const side = extra > 0 ? 1 : -1;
    for (const [a, b] of intervals.filter(([a, b]) => a < b)) {
      const window: Window = [yield* this.beside(a, -side, extra), yield* this.beside(b, side, extra)];
      const inside = values.filter((value) => value >= window[0].at && value <= window[1].at);
      if (countOf(window) !== inside.length) return false;
    }
    return true;
  }

  /** A mark that was made for nearly the same point serves again: the values change a little as they are polished. */
  private *beside(x: number, side: number, extra: number): Task<Mark> {
    const known = this.marks.find((each) => each.side === side && Math.abs(each.x - x) <= Math.abs(extra) / 2);
    const mark = known?.mark ?? (yield* this.counter.beside(x, side > 0 ? 1 : -1));
    this.marks.push({ x, side, mark });
    return mark;
  }
}
