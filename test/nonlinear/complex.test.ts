import { complex } from 'eigenpack';
import { complex as promised } from 'eigenpack/promises';
import * as mathjs from 'mathjs';
import { expect, it } from 'vitest';
import { coded } from '../support/errors.js';
import { expectSpectrum, toComplex } from '../support/spectrum.js';

const points = [
  [0.3, 0.4],
  [-2, 1e-3],
  [-1.5, -3],
  [4, -0.5],
  [-4, 0],
].map(toComplex);
const theirs = (z) => mathjs.complex(z.re, z.im);

it.each(['exp', 'log', 'sqrt', 'sin', 'cos', 'tan', 'sinh', 'cosh', 'tanh', 'conj'])(
  'complex.%s agrees with mathjs',
  (name) => {
    expectSpectrum(
      points.map(complex[name]),
      points.map((z) => mathjs[name](theirs(z))),
      { relative: 1e-12, ordered: true },
    );
  },
);

it.each([
  ['add', 'add'],
  ['sub', 'subtract'],
  ['mul', 'multiply'],
  ['div', 'divide'],
  ['pow', 'pow'],
])('complex.%s agrees with mathjs', (name, theirName) => {
  for (const b of [...points, toComplex(3), toComplex(0.675)]) {
    const expected = points.map((a) => mathjs[theirName](theirs(a), theirs(b)));
    expectSpectrum(
      points.map((a) => complex[name](a, b)),
      expected,
      { relative: 1e-12, ordered: true },
    );
  }
});

it('takes numbers, chains sums and products, and keeps whole powers exact', () => {
  const { add, I, mul, pow } = complex;
  expect(add(1, I, 2, mul(2, I, 3))).toEqual({ re: 3, im: 7 });
  expect([pow(-2, 3).re, Math.abs(pow(-2, 3).im), pow(2, -2).re, pow(0, 0).re, pow(0, 0.5).re]).toEqual([
    -8, 0, 0.25, 1, 0,
  ]);
});

it('counts the negative real axis as above the cut, whatever the sign of zero', () => {
  expect(complex.sqrt(complex.mul(-1, 4))).toEqual({ re: 0, im: 2 });
  expect(complex.log({ re: -1, im: -0 })).toEqual({ re: 0, im: Math.PI });
});

it('does not overflow on the way to a result in range', () => {
  const huge = { re: 3e300, im: 4e300 };
  expectSpectrum([complex.div(huge, huge), complex.sqrt(huge)], [1, [2e150, 1e150]], { relative: 1e-15 });
});

it('checks its arguments, and is one object in both entry points', () => {
  expect(() => complex.mul(1)).toThrow(coded('ERR_INVALID_ARGUMENT', /complex.mul/));
  expect(() => complex.exp('1')).toThrow(coded('ERR_INVALID_ARGUMENT', /complex.exp/));
  expect(promised).toBe(complex);
});

it('keeps its digits at large arguments', () => {
  expect(complex.tanh({ re: -800, im: 1 }).re).toBe(-1);
  expect(complex.tan({ re: 1, im: 300 }).re / (2 * Math.sin(2) * Math.exp(-600))).toBeCloseTo(1, 14);
  expect(complex.cosh(800)).toEqual({ re: Infinity, im: 0 });
  expect(Math.log(complex.sinh({ re: 720, im: 1e-10 }).im)).toBeCloseTo(720 + Math.log(0.5e-10), 11);
  expect(complex.tan({ re: Math.PI / 2, im: 1e-9 }).im / 1e9).toBeCloseTo(1, 12);
  expect(complex.abs({ re: 3e200, im: -4e200 }) / 5e200).toBeCloseTo(1, 15);
});
