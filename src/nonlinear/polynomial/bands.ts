// Merges and orders the lists of eigenvalues that `polyeig` finds under different scalings.

import { abs } from '../../matrix/complex.js';
import { largest } from '../../runtime/lists.js';
import type { Root } from './roots.js';

/** Moduli that differ by less than this fraction may be in either order, and an error above it says nothing. */
const COARSE = 1e-4;

/** An order that keeps equal and infinite numbers where they are, and puts NaN last. */
const compare = (a: number, b: number): number =>
  a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));

/**
 * Two computations of one spectrum can be cut wherever both have the same count below a clear gap in the moduli. Each
 * band between cuts comes from the first list, unless its errors there are above `goal` and the second's are smaller.
 */
export function bestOfBoth(first: Root[], second: Root[], goal: number): Root[] {
  const [a, b] = [first, second].map((roots) => roots.toSorted((x, y) => compare(abs(x.value), abs(y.value))));
  const moduli = (i: number): number[] => [abs(a[i].value), abs(b[i].value)];
  const worst = (band: Root[]): number => largest(band.map(({ error }) => error));
  // A list that is far off in a band cannot vouch for its edge, and then the other's word is taken.
  const isCut = (i: number): boolean => {
    const [below, above] = [moduli(i - 1), moduli(i)];
    const clear = (low: number, high: number): boolean => high > low * (1 + COARSE);
    const lost = (list: Root[]): boolean => Math.min(list[i - 1].error, list[i].error) > COARSE;
    if (lost(a) !== lost(b)) return lost(a) ? clear(below[1], above[1]) : clear(below[0], above[0]);
    return clear(Math.max(...below), Math.min(...above));
  };
  const merged: Root[] = [];
  for (let end = 1; end <= a.length; end++) {
    if (end < a.length && !isCut(end)) continue;
    const [ours, theirs] = [a, b].map((roots) => roots.slice(merged.length, end));
    merged.push(...(worst(ours) <= Math.max(goal, worst(theirs)) ? ours : theirs));
  }
  return merged;
}

/** By ascending real part, then ∞, then NaN. When `paired`, each upper value is followed by its exact conjugate. */
export function inSpectralOrder(roots: Root[], paired: boolean): Root[] {
  const sorted = roots.toSorted(
    ({ value: a }, { value: b }) =>
      compare(a.re, b.re) || compare(Math.abs(a.im), Math.abs(b.im)) || compare(b.im, a.im),
  );
  if (!paired) return sorted;
  const lower = sorted.filter(({ value }) => value.im < 0).reverse();
  return sorted.flatMap((root) => (root.value.im < 0 ? [] : root.value.im > 0 ? [root, lower.pop() as Root] : [root]));
}
