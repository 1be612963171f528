// The option `region`.
import { abs } from '../matrix/complex.js';
import { type Complex, finiteComplex } from '../matrix/scalar.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { range } from '../runtime/lists.js';
import { anything, type Check, finite, isRecord, oneOf, readOptions } from '../runtime/options.js';
import { disk, polygon, type Shape, upperHalfDisk } from './shapes.js';

/** A disk or its upper half, a rectangle, or a polygon by its vertices. The edge belongs to the region. */
export type Region =
  | { center: number | Complex; radius: number; half?: 'upper' }
  | { re: readonly [number, number]; im: readonly [number, number] }
  | { polygon: ReadonlyArray<number | Complex> };

function readInterval(value: unknown, name: string): [number, number] {
  if (!Array.isArray(value) || value.length !== 2) throw typeError(name, 'a pair [from, to]', value);
  const [from, to] = [finite(value[0], `${name}[0]`), finite(value[1], `${name}[1]`)];
  if (to < from) throw rangeError(`${name}[1]`, `at least ${from}`, to);
  return [from, to];
}

function readShape(given: unknown, name: string): Shape {
  if (!isRecord(given)) throw typeError(name, '{ center, radius }, { re, im } or { polygon }', given);
  if ('polygon' in given) {
    const vertices = readOptions(name, given, { polygon: anything }).polygon;
    if (!Array.isArray(vertices) || vertices.length < 3)
      throw typeError(`${name}.polygon`, 'an array of three or more vertices', vertices);
    return polygon(Array.from(vertices, (vertex, i) => finiteComplex(vertex, `${name}.polygon[${i}]`)));
  }
  if ('re' in given || 'im' in given) {
    const { re, im } = readOptions(name, given, { re: anything, im: anything });
    const [x, y] = [readInterval(re, `${name}.re`), readInterval(im, `${name}.im`)];
    return polygon(range(4).map((i) => ({ re: x[Number(i === 1 || i === 2)], im: y[Number(i >= 2)] })));
  }
  const { center, radius, half } = readOptions(name, given, {
    center: anything,
    radius: anything,
    half: oneOf('upper'),
  });
  const [centre, size] = [finiteComplex(center, `${name}.center`), finite(radius, `${name}.radius`)];
  if (size <= 0) throw rangeError(`${name}.radius`, 'positive', size);
  return (half ? upperHalfDisk : disk)(centre, size);
}

export const readRegion: Check<Shape> = (given, name) => {
  const shape = readShape(given, name);
  // The edge must have many distinct doubles on it, and a length that is one.
  if (!(shape.radius > Math.max(1e-10 * abs(shape.centre), 1e-150) && shape.radius < 1e150)) {
    const expected = 'from 1e-150 to 1e150, and at least 1e-10 of its distance from 0';
    throw rangeError(`The radius of ${name}`, expected, shape.radius);
  }
  return shape;
};
