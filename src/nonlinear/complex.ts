import {
  abs,
  add,
  conj,
  cos,
  cosh,
  div,
  exp,
  log,
  mul,
  pow,
  sin,
  sinh,
  sqrt,
  sub,
  tan,
  tanh,
} from '../matrix/complex.js';
import { type Complex, isComplex } from '../matrix/scalar.js';
import { typeError } from '../runtime/errors.js';

type Operand = number | Complex;

/** A number or a Complex, finite or not, as a Complex of its own. */
export function toComplex(value: unknown, name: string): Complex {
  if (typeof value === 'number') return { re: value, im: 0 };
  if (isComplex(value)) return { re: value.re, im: value.im };
  throw typeError(name, 'a number or { re, im }', value);
}

type Binary = (a: Complex, b: Complex) => Complex;

function unary<Result>(name: string, operation: (z: Complex) => Result): (z: Operand) => Result {
  return (z) => operation(toComplex(z, `The argument of complex.${name}`));
}

function binary(name: string, operation: Binary): (a: Operand, b: Operand) => Complex {
  const argument = `Each argument of complex.${name}`;
  return (a, b) => operation(toComplex(a, argument), toComplex(b, argument));
}

function chained(name: string, operation: Binary): (a: Operand, b: Operand, ...more: Operand[]) => Complex {
  const checked = binary(name, operation);
  return (a, b, ...more) => more.reduce<Complex>(checked, checked(a, b));
}

/**
 * Complex arithmetic, for writing the functions of `nonlinearEigs`. Every argument is a number or `{ re, im }`.
 * `add` and `mul` take two or more. `log`, `sqrt` and `pow` are the principal branches, cut along the negative real
 * axis, which itself counts as above the cut.
 *
 * @example
 * const { I, mul, sqrt, sub } = complex;
 * const f = (z) => mul(I, sqrt(sub(z, 4))); // i√(z − 4)
 */
export const complex = Object.freeze({
  /** The imaginary unit. */
  I: Object.freeze({ re: 0, im: 1 }) as Readonly<Complex>,
  add: chained('add', add),
  sub: binary('sub', sub),
  mul: chained('mul', mul),
  div: binary('div', div),
  pow: binary('pow', pow),
  exp: unary('exp', exp),
  log: unary('log', log),
  sqrt: unary('sqrt', sqrt),
  sin: unary('sin', sin),
  cos: unary('cos', cos),
  tan: unary('tan', tan),
  sinh: unary('sinh', sinh),
  cosh: unary('cosh', cosh),
  tanh: unary('tanh', tanh),
  /** The modulus, as a number. Like `conj` it is not analytic, so it is for constants and results. */
  abs: unary('abs', abs),
  conj: unary('conj', conj),
});
