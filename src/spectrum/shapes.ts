// The geometry of the closed sets in which eigenvalues are sought or counted.
import { add, between, conj, distance, div, polar, sub } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { rangeError } from '../runtime/errors.js';
import { cheapest, largest, range } from '../runtime/lists.js';

export interface Shape {
  /** One of its points, near the middle. */
  centre: Complex;
  /** No point of it is farther from the centre. */
  radius: number;
  /** Goes round the edge at a steady pace as t goes from 0 to 1. */
  edge(t: number): Complex;
  /** The values of t at which the edge turns sharply, ascending. */
  corners: number[];
  /** Its point nearest to z, which is z itself when z is inside. */
  nearest(z: Complex): Complex;
  /** The vertices of a polygon that holds it closely. */
  hull: Complex[];
  /** The real parts at which the edge meets the real axis, if they are known. */
  crossings?: number[];
}

/** A value that is outside a shape by less than this fraction of its radius is wanted until it is ruled out. */
export const FRINGE = 1e-3;

/** How far z is outside. */
export const gapTo = (shape: Shape, z: Complex): number => distance(z, shape.nearest(z));

/** The point at a given distance from z towards the centre, or to the right where there is no such direction. */
export function inward(shape: Shape | undefined, z: Complex, step: number): Complex {
  const length = shape ? distance(z, shape.centre) : 0;
  return shape && length > 0 ? between(z, shape.centre, step / length) : { re: z.re + step, im: z.im };
}

/** Fractions of a turn, evenly spaced. They avoid round numbers, where a formula such as sin(z)/z may fail. */
export const turns = (count: number): number[] => range(count).map((i) => (i + Math.LOG10E) / count);

export function circle(centre: Complex, radius: number, count: number): Complex[] {
  return turns(count).map((t) => add(centre, polar(radius, 2 * Math.PI * t)));
}

/** Points spread over the inside, more densely towards the centre. */
export function interior(shape: Shape): Complex[] {
  return [0.01, 0.1, 0.3, 0.55, 0.8].flatMap((r) => circle(shape.centre, r * shape.radius, 12).map(shape.nearest));
}

export function disk(centre: Complex, radius: number): Shape {
  const nearest = (z: Complex): Complex => {
    const reach = distance(z, centre);
    return reach <= radius ? z : between(centre, z, radius / reach);
  };
  const hull = circle(centre, radius / Math.cos(Math.PI / 32), 32);
  const height = Math.abs(centre.im);
  const chord = height ? Math.sqrt(radius - height) * Math.sqrt(radius + height) : radius;
  const crossings = chord >= 0 ? [centre.re - chord, centre.re + chord] : [];
  return {
    centre,
    radius,
    nearest,
    hull,
    crossings,
    corners: [],
    edge: (t) => add(centre, polar(radius, 2 * Math.PI * t)),
  };
}

export function upperHalfDisk(centre: Complex, radius: number): Shape {
  const onDiameter = (x: number): Complex => ({
    re: Math.min(Math.max(x, centre.re - radius), centre.re + radius),
    im: centre.im,
  });
  const edge = (t: number): Complex => {
    const arc = t * (Math.PI + 2);
    return arc < Math.PI ? add(centre, polar(radius, arc)) : onDiameter(centre.re + radius * (arc - Math.PI - 1));
  };
  const whole = disk(centre, radius);
  const hull = clipped(whole.hull, (z) => z.im - centre.im);
  const nearest = (z: Complex): Complex => (z.im < centre.im ? onDiameter(z.re) : whole.nearest(z));
  return {
    centre,
    radius,
    edge,
    corners: [0, Math.PI / (Math.PI + 2)],
    hull,
    nearest,
    crossings: centre.im > 0 ? [] : whole.crossings,
  };
}

export function polygon(vertices: Complex[]): Shape {
  const sides = vertices
    .map((from, i) => ({ from, to: vertices[(i + 1) % vertices.length] }))
    .filter(({ from, to }) => distance(from, to) > 0);
  if (sides.length === 0) throw rangeError('region', 'more than one point', vertices[0]);
  const ends = [0];
  for (const { from, to } of sides) ends.push(ends[ends.length - 1] + distance(from, to));

  const edge = (t: number): Complex => {
    const length = t * ends[sides.length];
    const i = sides.findLastIndex((_, side) => ends[side] <= length);
    return between(sides[i].from, sides[i].to, (length - ends[i]) / (ends[i + 1] - ends[i]));
  };
  const nearest = (z: Complex): Complex => {
    const crossed = sides.filter(
      ({ from, to }) =>
        from.im > z.im !== to.im > z.im && z.re < between(from, to, (z.im - from.im) / (to.im - from.im)).re,
    );
    if (crossed.length % 2 === 1) return z;
    const feet = sides.map(({ from, to }) => footOn(from, to, z));
    return cheapest(feet, (foot) => distance(foot, z));
  };
  const [x, y] = [extent(vertices, 're'), extent(vertices, 'im')];
  const centre = nearest({ re: x[0] / 2 + x[1] / 2, im: y[0] / 2 + y[1] / 2 });
  const corners = sides.map((_, i) => ends[i] / ends[sides.length]);
  const crossings = sides.flatMap(({ from, to }) => {
    if (from.im === 0) return [from.re];
    return Math.sign(from.im) === -Math.sign(to.im)
      ? [from.re + ((to.re - from.re) * from.im) / (from.im - to.im)]
      : [];
  });
  return {
    centre,
    crossings,
    radius: largest(vertices.map((z) => distance(z, centre))),
    edge,
    corners,
    nearest,
    hull: vertices,
  };
}

/** The point of a side that is nearest z. It is exact on the sides of a rectangle, however long they are. */
function footOn(from: Complex, to: Complex, z: Complex): Complex {
  const clamped = (x: number, a: number, b: number): number => Math.min(Math.max(x, Math.min(a, b)), Math.max(a, b));
  if (from.re === to.re || from.im === to.im)
    return { re: clamped(z.re, from.re, to.re), im: clamped(z.im, from.im, to.im) };
  return between(from, to, clamped(div(sub(z, from), sub(to, from)).re, 0, 1));
}

/** The closed intervals that a shape has in common with the real axis, ascending, if its crossings are known. */
export function realIntervals(shape: Shape): Array<[number, number]> | undefined {
  if (!shape.crossings) return undefined;
  const intervals: Array<[number, number]> = [];
  for (const x of [...new Set(shape.crossings)].sort((a, b) => a - b)) {
    const last = intervals.at(-1);
    if (last && gapTo(shape, { re: last[1] / 2 + x / 2, im: 0 }) === 0) last[1] = x;
    else intervals.push([x, x]);
  }
  return intervals;
}

/** Whether its sides run along the axes, as `{ re, im }` makes them. Such an edge has no rounding errors. */
export function isRectangle({ hull }: Shape): boolean {
  return (
    hull.length === 4 && hull.every(({ re, im }, i) => (i % 2 ? re === hull[(i + 1) % 4].re : im === hull[i + 1].im))
  );
}

/** The part of a rectangle in the square of half-width `bound` about 0. Undefined for other shapes, or if it has no area. */
export function croppedRectangle(shape: Shape, bound: number): Shape | undefined {
  if (!isRectangle(shape)) return undefined;
  const crop = (x: number): number => Math.min(Math.max(x, -bound), bound);
  const corners = shape.hull.map(({ re, im }) => ({ re: crop(re), im: crop(im) }));
  return corners[0].re !== corners[2].re && corners[0].im !== corners[2].im ? polygon(corners) : undefined;
}

/** The mirror image in the real axis. */
export function mirrored(shape: Shape): Shape {
  const [edge, nearest] = [(t: number) => conj(shape.edge(t)), (z: Complex) => conj(shape.nearest(conj(z)))];
  return { ...shape, centre: conj(shape.centre), hull: shape.hull.map(conj), edge, nearest };
}

/** 1 if the edge goes round anticlockwise, −1 if clockwise, and undefined if it crosses itself. */
export function orientation({ hull, centre }: Shape): 1 | -1 | undefined {
  const area = (a: Complex, b: Complex, c: Complex): number =>
    (b.re - a.re) * (c.im - a.im) - (b.im - a.im) * (c.re - a.re);
  const sides = hull.map((from, i) => [from, hull[(i + 1) % hull.length]]);
  const parts = ([a, b]: Complex[], [c, d]: Complex[]): boolean =>
    Math.sign(area(a, b, c)) * Math.sign(area(a, b, d)) < 0;
  if (sides.some((side) => sides.some((other) => parts(side, other) && parts(other, side)))) return undefined;
  return sides.reduce((sum, [a, b]) => sum + area(centre, a, b), 0) < 0 ? -1 : 1;
}

/** The least and the greatest real or imaginary part. */
export function extent(points: Complex[], part: keyof Complex): [number, number] {
  return [cheapest(points, (z) => z[part])[part], cheapest(points, (z) => -z[part])[part]];
}

/** The part of a polygon in which a linear function is not negative (Sutherland and Hodgman). */
function clipped(vertices: Complex[], height: (z: Complex) => number): Complex[] {
  return vertices.flatMap((from, i) => {
    const to = vertices[(i + 1) % vertices.length];
    const [a, b] = [height(from), height(to)];
    return [...(a >= 0 ? [from] : []), ...(a >= 0 !== b >= 0 ? [between(from, to, a / (a - b))] : [])];
  });
}

/** Two halves of a shape, which overlap where `axis` is between `from` and `to`. */
export interface Cut {
  axis: keyof Complex;
  from: number;
  to: number;
  low: Shape;
  high: Shape;
}

/** Where the overlap lies across a shape: off its centre, where a symmetric problem has eigenvalues. */
const OVERLAP = [0.4471, 0.4871];

export function longerAxis({ hull }: Shape): keyof Complex {
  const [x, y] = [extent(hull, 're'), extent(hull, 'im')];
  return x[1] - x[0] >= y[1] - y[0] ? 're' : 'im';
}

/** Cuts a part of `region` across an axis. */
export function cutAcross(shape: Shape, region: Shape, axis = longerAxis(shape)): Cut {
  const [least, most] = extent(shape.hull, axis);
  const [from, to] = OVERLAP.map((share) => least + share * (most - least));
  const half = (height: (z: Complex) => number): Shape => {
    const piece = polygon(clipped(shape.hull, height));
    return {
      ...piece,
      crossings: undefined,
      centre: region.nearest(piece.centre),
      edge: (t) => region.nearest(piece.edge(t)),
      nearest: (z) => region.nearest(piece.nearest(z)),
    };
  };
  return { axis, from, to, low: half((z) => to - z[axis]), high: half((z) => z[axis] - from) };
}

/**
 * One list from those of the two halves. Both hold the values in the overlap, each with its own errors. So the line
 * that gives each value its owner is drawn through the widest gap between them, where no error can cross it.
 */
export function joined<T extends { value: Complex }>({ axis, from, to }: Cut, low: T[], high: T[]): T[] {
  const shared = [...low, ...high].map(({ value }) => value[axis]).filter((x) => x > from && x < to);
  const places = [from, ...shared.sort((a, b) => a - b), to];
  const i = cheapest(range(places.length - 1), (i) => places[i] - places[i + 1]);
  const line = places[i] / 2 + places[i + 1] / 2;
  return [...low.filter(({ value }) => value[axis] < line), ...high.filter(({ value }) => value[axis] >= line)];
}
