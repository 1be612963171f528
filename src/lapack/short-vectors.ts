// Level 1 of the BLAS on short vectors, for which a loop here is over before a call has reached the addon. Like
// direct.ts it takes only calls with nothing unusual about them. The library keeps those on which libraries differ: an
// increment of 0, a factor of 0, sums that are not finite, and the scaling of complex numbers that are not.
import type { Complex } from '../matrix/scalar.js';
import type { Caller } from './direct.js';
import { areApart, kindOf, type NumberArray } from './operand.js';
import type { Signature } from './signature.js';

/** The most numbers in a short vector, and the largest increment, under which every index is a small integer. */
const [MOST_NUMBERS, LARGEST_INCREMENT] = [64, 2 ** 20];

/** In a sum of squares above this, those that underflowed do not matter. */
const LEAST_SQUARE = 2 ** -900;

interface Routine {
  single: boolean;
  /** The numbers in an element. */
  width: number;
  /** Takes the calls that are declined. */
  library: Caller;
}

const isCount = (n: unknown, width: number): n is number =>
  typeof n === 'number' && (n | 0) === n && n > 0 && n * width <= MOST_NUMBERS;

/** The distance between the elements of a vector, in numbers, or 0 if there is anything unusual about it. */
function stepOf(x: unknown, increment: unknown, n: number, { single, width }: Routine): number {
  if (typeof increment !== 'number' || (increment | 0) !== increment || Math.abs(increment) > LARGEST_INCREMENT)
    return 0;
  if (kindOf.call(x) !== (single ? 'Float32Array' : 'Float64Array')) return 0;
  // Unlike `length`, an index cannot be made to lie.
  return (x as NumberArray)[((n - 1) * Math.abs(increment) + 1) * width - 1] === undefined ? 0 : increment * width;
}

/** With a negative increment a vector starts at the far end. */
const startOf = (n: number, step: number): number => (step < 0 ? (1 - n) * step : 0);

const rounded = (x: number, single: boolean): number => (single ? Math.fround(x) : x);

/** One part of a scalar argument, or NaN if it is not one. */
function partOf(alpha: unknown, part: keyof Complex, mayBeComplex: boolean, single: boolean): number {
  if (typeof alpha === 'number') return part === 're' ? rounded(alpha, single) : 0;
  if (!mayBeComplex || typeof alpha !== 'object' || alpha === null) return Number.NaN;
  const value: unknown = part === 're' ? (alpha as Complex).re : (alpha as Complex).im;
  return typeof value === 'number' ? rounded(value, single) : Number.NaN;
}

const isOrdinary = (re: number, im: number): boolean => Number.isFinite(re + im) && (re !== 0 || im !== 0);

function dot(routine: Routine, conjugate: boolean): Caller {
  const { single, width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    const x = args[1] as NumberArray;
    const y = args[3] as NumberArray;
    const dx = stepOf(x, args[2], n, routine);
    const dy = stepOf(y, args[4], n, routine);
    if (dx === 0 || dy === 0) return library(args);
    let re = 0;
    let im = 0;
    for (let k = 0, p = startOf(n, dx), q = startOf(n, dy); k < n; k++, p += dx, q += dy) {
      re += x[p] * y[q];
      if (width === 1) continue;
      const imaginary = conjugate ? -x[p + 1] : x[p + 1];
      re -= imaginary * y[q + 1];
      im += x[p] * y[q + 1] + imaginary * y[q];
    }
    re = rounded(re, single);
    im = rounded(im, single);
    if (!Number.isFinite(re + im)) return library(args);
    return width === 1 ? re : { re, im };
  };
}

function axpy(routine: Routine): Caller {
  const { single, width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    // A getter could change the arrays, so these come first.
    const re = partOf(args[1], 're', width === 2, single);
    const im = partOf(args[1], 'im', width === 2, single);
    const x = args[2] as NumberArray;
    const y = args[4] as NumberArray;
    const dx = stepOf(x, args[3], n, routine);
    const dy = stepOf(y, args[5], n, routine);
    if (dx === 0 || dy === 0 || !isOrdinary(re, im) || !areDisjoint(x, dx, y, dy, n, routine)) return library(args);
    for (let k = 0, p = startOf(n, dx), q = startOf(n, dy); k < n; k++, p += dx, q += dy) {
      if (width === 1) y[q] += re * x[p];
      else {
        y[q] += re * x[p] - im * x[p + 1];
        y[q + 1] += re * x[p + 1] + im * x[p];
      }
    }
    return undefined;
  };
}

function areDisjoint(x: NumberArray, dx: number, y: NumberArray, dy: number, n: number, routine: Routine): boolean {
  const { single, width } = routine;
  const size = single ? 4 : 8;
  return areApart(x, ((n - 1) * Math.abs(dx) + width) * size, y, ((n - 1) * Math.abs(dy) + width) * size);
}

function copy(routine: Routine, swap: boolean): Caller {
  const { width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    const x = args[1] as NumberArray;
    const y = args[3] as NumberArray;
    const dx = stepOf(x, args[2], n, routine);
    const dy = stepOf(y, args[4], n, routine);
    if (dx === 0 || dy === 0 || !areDisjoint(x, dx, y, dy, n, routine)) return library(args);
    for (let part = 0; part < width; part++) {
      for (let k = 0, p = startOf(n, dx) + part, q = startOf(n, dy) + part; k < n; k++, p += dx, q += dy) {
        const moved = x[p];
        if (swap) x[p] = y[q];
        y[q] = moved;
      }
    }
    return undefined;
  };
}

function scal(routine: Routine, complexFactor: boolean): Caller {
  const { single, width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    const re = partOf(args[1], 're', complexFactor, single);
    const im = partOf(args[1], 'im', complexFactor, single);
    const x = args[2] as NumberArray;
    const step = stepOf(x, args[3], n, routine);
    if (step <= 0 || !isOrdinary(re, im)) return library(args);
    // Some libraries multiply by a real factor's imaginary 0 too, which spreads a NaN to the other part.
    if (width === 2)
      for (let p = 0; p < n * step; p += step) if (!Number.isFinite(x[p] + x[p + 1])) return library(args);
    for (let p = 0; p < n * step; p += step) {
      const first = x[p];
      if (im === 0) {
        x[p] = re * first;
        if (width === 2) x[p + 1] *= re;
      } else {
        x[p] = re * first - im * x[p + 1];
        x[p + 1] = re * x[p + 1] + im * first;
      }
    }
    return undefined;
  };
}

function nrm2(routine: Routine): Caller {
  const { single, width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    const x = args[1] as NumberArray;
    const step = Math.abs(stepOf(x, args[2], n, routine));
    let sum = 0;
    for (let p = 0; p < n * step; p += step) sum += width === 1 ? x[p] * x[p] : x[p] * x[p] + x[p + 1] * x[p + 1];
    return sum > LEAST_SQUARE && Number.isFinite(sum) ? rounded(Math.sqrt(sum), single) : library(args);
  };
}

/** ?asum, or with `index` i?amax. The size of a complex number is that of its two parts together. */
function sizes(routine: Routine, index: boolean): Caller {
  const { single, width, library } = routine;
  return (args) => {
    const n = args[0];
    if (!isCount(n, width)) return library(args);
    const x = args[1] as NumberArray;
    const step = stepOf(x, args[2], n, routine);
    if (step <= 0) return library(args);
    let sum = 0;
    let largest = -1;
    let place = 0;
    for (let k = 1, p = 0; k <= n; k++, p += step) {
      const size = width === 1 ? Math.abs(x[p]) : rounded(Math.abs(x[p]) + Math.abs(x[p + 1]), single);
      sum += size;
      if (!index || size <= largest) continue;
      largest = size;
      place = k;
    }
    if (!Number.isFinite(sum)) return library(args);
    return index ? place : rounded(sum, single);
  };
}

/** `library` itself, unless the routine is one of these. */
export function withShortVectors({ name, single, complex }: Signature, library: Caller): Caller {
  const routine = { single, width: complex ? 2 : 1, library };
  if (/^[sdcz]dot[uc]?$/.test(name)) return dot(routine, name.endsWith('c'));
  if (/^[sdcz]axpy$/.test(name)) return axpy(routine);
  if (/^[sdcz](copy|swap)$/.test(name)) return copy(routine, name.endsWith('swap'));
  if (/^([sdcz]|cs|zd)scal$/.test(name)) return scal(routine, /^[cz]scal/.test(name));
  if (/^([sd]|sc|dz)nrm2$/.test(name)) return nrm2(routine);
  if (/^(([sd]|sc|dz)asum|i[sdcz]amax)$/.test(name)) return sizes(routine, name[0] === 'i');
  return library;
}
