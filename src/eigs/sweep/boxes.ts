// Rectangles in the complex plane, of which a sweep keeps those that may still hold a value.
import { abs } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';

export interface Box {
  re: [number, number];
  im: [number, number];
}

export const centreOf = ({ re, im }: Box): Complex => ({ re: (re[0] + re[1]) / 2, im: (im[0] + im[1]) / 2 });

export const radiusOf = ({ re, im }: Box): number => abs({ re: re[1] - re[0], im: im[1] - im[0] }) / 2;

export const cornersOf = ({ re, im }: Box): Complex[] => re.flatMap((x) => im.map((y) => ({ re: x, im: y })));

export function distanceToBox(z: Complex, { re, im }: Box): number {
  return abs({ re: Math.max(re[0] - z.re, z.re - re[1], 0), im: Math.max(im[0] - z.im, z.im - im[1], 0) });
}

export function intersection(a: Box, b: Box): Box | undefined {
  const [re, im] = (['re', 'im'] as const).map((axis): [number, number] => [
    Math.max(a[axis][0], b[axis][0]),
    Math.min(a[axis][1], b[axis][1]),
  ]);
  return re[0] <= re[1] && im[0] <= im[1] ? { re, im } : undefined;
}

/** The box in the upper half-plane that holds each point or its conjugate. */
export function folded({ re, im: [low, high] }: Box): Box {
  return { re, im: [Math.max(low, -high, 0), Math.max(high, -low)] };
}

/** Where a box is cut: off its middle, so that shifts miss the eigenvalues of problems with round numbers in them. */
const CUT = 0.4871;

/** The two parts of a box on either side of a cut across its longer side. */
export function halvesOf(box: Box): Box[] {
  const axis = box.re[1] - box.re[0] > box.im[1] - box.im[0] ? 're' : 'im';
  const [low, high] = box[axis];
  const cut = low + CUT * (high - low);
  return [
    { re: box.re, im: box.im, [axis]: [low, cut] },
    { re: box.re, im: box.im, [axis]: [cut, high] },
  ];
}
