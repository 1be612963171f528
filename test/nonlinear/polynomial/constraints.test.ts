// Heavy constraints that touch every unknown, beside which a poor value has a tiny backward error in any norm.
import { expect, it } from 'vitest';
import { changes, errorOf, matrixOf, models, solvers } from '../../dense/cases.js';
import { randomSource } from '../../support/random.js';

it.each([
  ['cascade', 4088, true],
  ['symmetric', 6038, true],
  // The QZ algorithm leaves the lightest constraint's values five digits, or one, unless a scaling is made for them.
  ['cascade', 18088, true],
  ['ring', 15088, false],
  ['triangular', 35088, false],
])('polyeig keeps the digits of a %s model, seed %d', (name, seed, isComplex) => {
  const random = randomSource(seed);
  const problem = changes['full constraints'](models[name](6 + Math.floor(25 * Math.abs(random())), random), random);
  const outcome = solvers.polyeig(matrixOf(problem.A, isComplex), undefined, problem);
  expect(errorOf(outcome, problem)).toBeLessThan(1e-9);
});
