// One-way chains of stages. Their values are those of the stages, which the links between them make ill conditioned.
import { eigs, polyeigs } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { ask, changes, faultOf } from '../gallery/changes.js';
import { cascade } from '../gallery/models.js';
import { diagonal, times, toSparse } from '../gallery/triplets.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';

describe.each([
  ['two equal stages', () => cascade(2, 800, 1, { spread: 0 })],
  ['six stages with a mass matrix', () => cascade(6, 260, 30, { mass: true })],
  ['five hundred stages', () => cascade(500, 4, 1)],
])('a cascade of %s', (_, make) => {
  it.each(['as it is', 'with a unit for each part'])('has the values of its stages, %s', (how) => {
    const model = changes[how](make(), randomSource(1));
    for (const question of [{ which: 'SM' as const }, { sigma: { re: 3.1, im: 0 } }]) {
      const { values, stats } = ask(model, question, { k: 4 });
      expect(faultOf(values, model, question)).toBeUndefined();
      expect(stats.method).toBe('krylov-schur');
    }
  });
});

it('gives Schur vectors for a short cascade in mixed units', () => {
  const model = changes['with a unit for each part'](cascade(3, 520, 1e-3), randomSource(2));
  const question = { sigma: { re: 3.1, im: 0 } };
  const { values, schurVectors } = eigs(toSparse(model.A), { ...question, k: 3, schur: true });
  expect(faultOf(values.toArray(), model, question)).toBeUndefined();
  expect(schurVectors.cols).toBe(3);
});

it('gives polyeigs the values of a short cascade', () => {
  const { A, spectrum } = cascade(5, 60, 1);
  const I = diagonal(A.n);
  const { values } = polyeigs([A, times(0, I), times(-1, I)].map(toSparse), { k: 4, sigma: 0 });
  const roots = spectrum.map(({ re }) => Math.sqrt(re)).sort((x, y) => x - y);
  expectSpectrum(values, [roots[0], -roots[0], roots[1], -roots[1]], { relative: 1e-9 });
});
