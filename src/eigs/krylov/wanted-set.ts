// Where, among the eigenvalues θ of the iteration's operator, a value would have to lie to be wanted.
import { abs, distance, scale, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';

/** A union of pieces. Each gives a lower bound on a point's distance from it, which is negative inside. */
export type WantedSet = Array<(theta: Complex) => number>;

export function distanceTo(set: WantedSet, theta: Complex): number {
  return Math.min(...set.map((piece) => piece(theta)));
}

/** The point of each piece's edge that is nearest `theta`, found down the slope of its distance. */
export function nearestEdges(set: WantedSet, theta: Complex): Complex[] {
  return set.map((piece) => {
    const gap = piece(theta);
    const step = 1e-7 * (abs(theta) + Math.abs(gap));
    const slope = {
      re: piece({ ...theta, re: theta.re + step }) - gap,
      im: piece({ ...theta, im: theta.im + step }) - gap,
    };
    return sub(theta, scale(slope, gap / (abs(slope) || 1)));
  });
}

/** The outside of a circle. Where all values are `real`, it is two half-planes, which give a probe sharper bounds. */
export function outside(center: Complex, radius: number, real: boolean): WantedSet {
  if (!real) return [(theta) => radius - distance(theta, center)];
  return [(theta) => center.re + radius - theta.re, (theta) => theta.re - (center.re - radius)];
}

/** The points θ = 1/z for which |z + offset| < radius: one side of a circle of Apollonius. */
export function invertedDisk(offset: Complex, radius: number, real: boolean): WantedSet {
  if (radius === 0) return [];
  const ratio = { re: offset.re / radius, im: -offset.im / radius };
  const signedRadius = 1 / (radius * (1 - abs(ratio) ** 2));
  const center = scale(ratio, signedRadius);
  return signedRadius > 0 ? outside(center, signedRadius, real) : [(theta) => distance(theta, center) + signedRadius];
}
