// Complex arithmetic on { re, im }. The users' `complex` namespace is these functions behind a check of the arguments.
import type { Complex } from './scalar.js';

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export const real = (re: number): Complex => ({ re, im: 0 });
export const polar = (r: number, angle: number): Complex => ({ re: r * Math.cos(angle), im: r * Math.sin(angle) });
export const isZero = (z: Complex): boolean => z.re === 0 && z.im === 0;
export const isFiniteComplex = (z: Complex): boolean => Number.isFinite(z.re) && Number.isFinite(z.im);

export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const sub = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scale = (z: Complex, factor: number): Complex => ({ re: z.re * factor, im: z.im * factor });
export const neg = (z: Complex): Complex => scale(z, -1);
export const conj = (z: Complex): Complex => ({ re: z.re, im: -z.im });
export const abs = (z: Complex): number => norm(z.re, z.im);
export const distance = (a: Complex, b: Complex): number => norm(a.re - b.re, a.im - b.im);

/** The point at the fraction `t` of the way from `a` to `b`. */
export const between = (a: Complex, b: Complex, t: number): Complex => add(a, scale(sub(b, a), t));

/** Math.hypot is several times slower, and is needed only where the squares leave the range of doubles. */
function norm(x: number, y: number): number {
  const squared = x * x + y * y;
  return squared > 1e-290 && squared < 1e290 ? Math.sqrt(squared) : Math.hypot(x, y);
}

export function mul(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** Smith's division, which forms no squares. */
export function div(a: Complex, b: Complex): Complex {
  if (b.im === 0) return { re: a.re / b.re, im: a.im / b.re };
  if (Math.abs(b.re) < Math.abs(b.im)) return div({ re: a.im, im: -a.re }, { re: b.im, im: -b.re });
  const ratio = b.im / b.re;
  const divisor = b.re + b.im * ratio;
  return { re: (a.re + a.im * ratio) / divisor, im: (a.im - a.re * ratio) / divisor };
}

/** Σ aᵢbᵢ */
export function dot(a: readonly Complex[], b: readonly Complex[]): Complex {
  return a.reduce((sum, entry, i) => (isZero(entry) ? sum : add(sum, mul(entry, b[i]))), ZERO);
}

export function exp(z: Complex): Complex {
  return z.im === 0 ? real(Math.exp(z.re)) : polar(Math.exp(z.re), z.im);
}

/** The principal branch. A zero imaginary part of either sign counts as above the cut, so that −1·z behaves. */
export function log(z: Complex): Complex {
  return { re: Math.log(abs(z)), im: Math.atan2(z.im + 0, z.re) };
}

/** The principal branch, with the cut as in {@link log}. */
export function sqrt(z: Complex): Complex {
  if (isZero(z)) return real(0);
  const larger = Math.sqrt(Math.abs(z.re) / 2 + abs(z) / 2);
  const smaller = Math.abs(z.im) / (2 * larger);
  const sign = z.im < 0 ? -1 : 1;
  return z.re >= 0 ? { re: larger, im: sign * smaller } : { re: smaller, im: sign * larger };
}

/** The principal branch. Whole powers are formed by multiplication, so they have no cut and keep real numbers real. */
export function pow(z: Complex, power: Complex): Complex {
  if (power.im !== 0 || !Number.isSafeInteger(power.re)) {
    return isZero(z) && power.re > 0 ? real(0) : exp(mul(power, log(z)));
  }
  let product = real(1);
  for (let rest = Math.abs(power.re), square = z; rest > 0; rest = Math.floor(rest / 2), square = mul(square, square)) {
    if (rest % 2 === 1) product = mul(product, square);
  }
  return power.re < 0 ? div(ONE, product) : product;
}

/** The conjugates of interleaved complex numbers, in a new array. */
export function conjugateEntries(data: Float64Array): Float64Array {
  return data.map((x, p) => (p % 2 ? -x : x));
}

/** factor·sinh(x) or factor·cosh(x), which may be finite where the function alone is not. */
function hyperbolic(f: (x: number) => number, x: number, factor: number): number {
  const value = f(x);
  if (Math.abs(value) !== Infinity) return value * factor;
  const root = Math.exp(Math.abs(x) / 2);
  return factor === 0 ? 0 : Math.sign(value) * ((root * factor) / 2) * root;
}

export function sinh({ re, im }: Complex): Complex {
  return { re: hyperbolic(Math.sinh, re, Math.cos(im)), im: hyperbolic(Math.cosh, re, Math.sin(im)) };
}

export function cosh({ re, im }: Complex): Complex {
  return { re: hyperbolic(Math.cosh, re, Math.cos(im)), im: hyperbolic(Math.sinh, re, Math.sin(im)) };
}

/** Beyond this, tanh is ±1 to rounding. */
const SATURATED = 22;

/** Kahan's formula, which neither overflows nor cancels beside a pole. */
export function tanh({ re, im }: Complex): Complex {
  if (Math.abs(re) > SATURATED)
    return { re: Math.sign(re), im: 4 * Math.sin(im) * Math.cos(im) * Math.exp(-2 * Math.abs(re)) };
  const [t, s] = [Math.tan(im), Math.sinh(re)];
  const beta = 1 + t * t;
  const divisor = 1 + beta * s * s;
  return { re: (beta * Math.cosh(re) * s) / divisor, im: t / divisor };
}

/** i·conj(z), which takes each odd hyperbolic function to its circular one. */
const swapped = ({ re, im }: Complex): Complex => ({ re: im, im: re });

export const sin = (z: Complex): Complex => swapped(sinh(swapped(z)));
export const cos = (z: Complex): Complex => conj(cosh(swapped(z)));
export const tan = (z: Complex): Complex => swapped(tanh(swapped(z)));
