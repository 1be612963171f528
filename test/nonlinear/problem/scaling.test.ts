import { complex, nonlinearEigs, polyeig, polyeigs, readMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { matrixOf } from '../../support/algebra.js';
import { dataPath, hasData } from '../../support/data.js';
import { randomSource } from '../../support/random.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { assemble, beam, membrane } from '../models.js';
import { expectPairs, modulus, nearest, quadraticRoots, randomPolynomial, range, splitForm } from '../support.js';

/** The coefficients with each row and each column in its own unit, up to 1e±12. */
function inOtherUnits(coefficients, seed) {
  const random = randomSource(seed);
  const n = coefficients[0].rows;
  const [rows, columns] = [0, 1].map(() => range(n).map(() => 10 ** (12 * random())));
  return coefficients.map((A) => matrixOf(n, n, A.dtype, (i, j) => complex.mul(A.get(i, j), rows[i] * columns[j])));
}

it.each(['float64', 'complex128'])('gives a dense %s polynomial the same values in any units', (dtype) => {
  for (const seed of range(4)) {
    const coefficients = randomPolynomial(10, 3, dtype, seed);
    const expected = polyeig(coefficients).values;
    const scaled = inOtherUnits(coefficients, seed);
    const [all, few] = [polyeig(scaled), polyeigs(scaled, { k: 5, sigma: { re: 0.1, im: 0.3 } })];
    expectSpectrum(all.values, expected, { relative: 1e-11 });
    expectSpectrum(few.values, nearest(expected, [0.1, 0.3], 5), { relative: 1e-9 });
    expectPairs(splitForm(scaled), all, 1e-14);
    expectPairs(splitForm(scaled), few);
  }
});

it.each([1, 1e-5])('gives every value of a damped beam of %d m in SI units', (length) => {
  const { n, K, M, mu, unit } = beam(length, 20);
  const { values } = polyeig([assemble(n, [1, K]), assemble(n, [0.02 * unit, M]), assemble(n, [1, M])]);
  const expected = mu.flatMap((x) => quadraticRoots(1, 0.02 * unit, x));
  expectSpectrum(nearest(values, 0, 2 * n), expected, { relative: 1e-9 });
});

it('gives the values of a clamped membrane, and those of its penalties as well', () => {
  const { n, K, M, mu } = membrane(5, 1e30);
  const coefficients = [assemble(n, [1, K]), assemble(n, [0.1, M]), assemble(n, [1, M])];
  const result = polyeig(coefficients);
  const expected = [...mu, ...Array(16).fill(1e30)].flatMap((x) => quadraticRoots(1, 0.1, x));
  expectSpectrum(result.values, expected, { relative: 1e-12 });
  expectPairs(splitForm(coefficients), result, 1e-14);
});

it('has no infinite values where two penalties meet a consistent mass', () => {
  const { n, K, M, unit } = beam(1, 20, { penalty: 1e30 });
  const { values, residuals } = polyeig([assemble(n, [1, K]), assemble(n, [0.1 * unit, M]), assemble(n, [1, M])]);
  expect(values.toArray().filter((z) => modulus(z) > 1e15 * unit && modulus(z) < Infinity)).toHaveLength(4);
  expect(Math.max(...residuals)).toBeLessThan(1e-13);
});

it('takes functions and matrices whose sizes cancel', () => {
  const terms = [
    { matrix: [[1e300]], f: (z) => complex.mul(1e-300, complex.exp(z)) },
    { matrix: [[-2e-200]], f: () => 1e200 },
  ];
  expectSpectrum(nonlinearEigs(terms, { region: { center: 0, radius: 3 } }).values, [Math.LN2], { absolute: 1e-10 });
});

describe.skipIf(!hasData)('NLEVP', () => {
  const read = (name) => range(3).map((i) => readMatrix(dataPath(`nlevp/${name}/A${i}.mtx.gz`)));

  it.each([
    ['hospital', 1e-9],
    ['cd_player', 1e-8],
    ['power_plant', 1e-6],
  ])('%s has the same values in any units', (name, relative) => {
    const expected = polyeig(read(name)).values;
    const scaled = inOtherUnits(read(name), 1);
    expectSpectrum(polyeig(scaled).values, expected, { relative });
    expectSpectrum(polyeigs(scaled, { k: 4, sigma: complex.I }).values, nearest(expected, complex.I, 4), { relative });
  });

  it.each([1, 6, 13])('omnicam1 has twelve values at the shift, and then −0.2652: k = %d', (k) => {
    const values = polyeigs(read('omnicam1'), { k }).values.toArray();
    expect(Math.max(...values.slice(0, 12).map(modulus))).toBeLessThan(1e-4);
    expectSpectrum(values.slice(12), k > 12 ? [-0.265242219] : [], { absolute: 1e-6 });
  });
});
