// Every question of every model, each under another change. `npm run sweep` takes all combinations, beside SciPy.
import { describe, expect, it } from 'vitest';
import { randomSource } from '../support/random.js';
import { ask, changes, faultOf } from './changes.js';
import { models } from './models.js';

const ways = Object.entries(changes);

describe.each(Object.keys(models).map((name, place) => [name, place]))('%s', (name, place) => {
  it.each([0, 3].map((step) => [...ways[(place + step) % ways.length], step]))('%s', (_, change, step) => {
    const given = models[name]();
    // A Hermitian model goes once to eigsh and once to eigs.
    const model = change({ ...given, hermitian: given.hermitian && step === 0 }, randomSource(place));
    for (const [q, question] of model.questions.entries()) {
      const k = [6, 2, 11][(place + q) % 3];
      const { values, stats } = ask(model, question, { k, seed: place + step });
      expect(values).toHaveLength(k);
      expect(faultOf(values, model, question), JSON.stringify(question)).toBeUndefined();
      expect(stats.method).not.toBe('dense');
      expect(stats.evidence).not.toBe('none');
    }
  });
});
