// A part of scripts/sweep/nonlinear.ts. Each solver meets each model and each change, but not in every combination.
import { describe, expect, it } from 'vitest';
import { randomSource } from '../support/random.js';
import { changes, fault, models, solvers } from './cases.js';

describe.each(Object.keys(solvers).map((solver, s) => [solver, s]))('%s', (solver, s) => {
  const names = Object.keys(changes);
  const cases = Object.keys(models).map((model, m) => [model, names[(s + m) % names.length], 100 * s + m]);

  it.each(cases)('%s, %s', (model, change, seed) => {
    const random = randomSource(seed);
    const built = changes[change](models[model](solver === 'polyeig' ? 1 : 2), random);
    const trial = solvers[solver](built, random, seed);
    expect(fault(trial, trial.solve())).toBeUndefined();
  });
});
