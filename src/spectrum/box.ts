// Rectangles in the complex plane with their sides along the axes, into which a search divides what is still open.
import { abs } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { extent } from './shapes.js';

export interface Box {
  left: number;
  right: number;
  low: number;
  high: number;
}

export const widthOf = ({ left, right }: Box): number => right - left;

export const heightOf = ({ low, high }: Box): number => high - low;

export const centreOf = (box: Box): Complex => ({ re: box.left / 2 + box.right / 2, im: box.low / 2 + box.high / 2 });

export const radiusOf = (box: Box): number => abs({ re: widthOf(box), im: heightOf(box) }) / 2;

/** Anticlockwise, from the lower left. */
export const cornersOf = ({ left, right, low, high }: Box): Complex[] => [
  { re: left, im: low },
  { re: right, im: low },
  { re: right, im: high },
  { re: left, im: high },
];

/** How far a point is outside. */
export function gapToBox({ left, right, low, high }: Box, { re, im }: Complex): number {
  return abs({ re: Math.max(left - re, re - right, 0), im: Math.max(low - im, im - high, 0) });
}

/** The least box that holds some points. */
export function boxAround(points: Complex[]): Box {
  const [[left, right], [low, high]] = [extent(points, 're'), extent(points, 'im')];
  return { left, right, low, high };
}

export function enlarged({ left, right, low, high }: Box, margin: number): Box {
  return { left: left - margin, right: right + margin, low: low - margin, high: high + margin };
}

/** The square about 0 that holds a disk. */
export const square = (radius: number): Box => ({ left: -radius, right: radius, low: -radius, high: radius });

export function intersection(a: Box, b: Box): Box | undefined {
  const [left, right] = [Math.max(a.left, b.left), Math.min(a.right, b.right)];
  const [low, high] = [Math.max(a.low, b.low), Math.min(a.high, b.high)];
  return left <= right && low <= high ? { left, right, low, high } : undefined;
}

/** The box in the upper half-plane that holds each point or its conjugate. */
export function folded({ left, right, low, high }: Box): Box {
  return { left, right, low: Math.max(low, -high, 0), high: Math.max(high, -low) };
}

/** The two parts of a box on either side of a cut, at a share of its height if it is `upright`, or else of its width. */
export function halvesOf<T extends Box>(box: T, upright: boolean, share = 1 / 2): T[] {
  const [from, to] = upright ? [box.low, box.high] : [box.left, box.right];
  const cut = (1 - share) * from + share * to;
  const sides = upright ? [{ high: cut }, { low: cut }] : [{ right: cut }, { left: cut }];
  return sides.map((side) => ({ ...box, ...side }));
}
