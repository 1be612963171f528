// Heavy constraints that touch every unknown, beside which a poor value has a tiny backward error in any norm.
import { expect, it } from 'vitest';
import { changes, errorOf, matrixOf, models, solvers } from '../../dense/cases.js';
import { randomSource } from '../../support/random.js';

it.each([
  ['cascade', 4088],
  ['cascade', 18088],
  ['symmetric', 6038],
])('polyeig keeps the digits of a %s model, seed %d', (name, seed) => {
  const random = randomSource(seed);
  const problem = changes['full constraints'](models[name](6 + Math.floor(25 * Math.abs(random())), random), random);
  const outcome = solvers.polyeig(matrixOf(problem.A, true), undefined, problem);
  expect(errorOf(outcome, problem)).toBeLessThan(1e-9);
});
