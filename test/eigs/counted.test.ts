import { eigsh, factorize, Matrix, SparseMatrix, svd, svds } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { newStats } from '../../src/eigs/problem/call.js';
import { counted } from '../../src/eigs/slices/counted.js';
import { Operand } from '../../src/operators/operand.js';
import { Space } from '../../src/operators/vectors.js';
import { blocking } from '../../src/runtime/runners.js';
import { Selection } from '../../src/spectrum/selection.js';
import { changes, faultOf } from '../gallery/changes.js';
import { models } from '../gallery/models.js';
import { toSparse } from '../gallery/triplets.js';
import { asOperator, assemble, laplacian, laplacianValues, range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { toComplex } from '../support/spectrum.js';
import { diagonalOf, expectSound, expectWanted } from './support.js';

// Most values of a square grid are double, and these have both signs.
const A = laplacian(24).add(SparseMatrix.identity(576).scale(-3.9));
const spectrum = laplacianValues(24).map((value) => toComplex(value).re - 3.9);
const questions = [...['SA', 'LA', 'LM', 'SM', 'BE'].map((which) => ({ which })), { sigma: 1.3 }];

describe("verify: 'count'", () => {
  it.each([...questions, { which: 'SA', method: 'arpack' }, { which: 'SA', method: 'lobpcg' }])(
    'counts for %j',
    (question) => {
      const options = { ...question, k: 5, verify: 'count' };
      const { values, stats } = eigsh(A, options);
      expectWanted(values, spectrum, options, () => 1e-11);
      expect(stats.evidence).toBe('count');
      expect(stats.method).not.toBe('dense');
    },
  );

  it('counts beside factors that were given', () => {
    using solve = factorize(A, { sigma: 1.3 });
    expect(eigsh(A, { sigma: 1.3, solve, verify: 'count' }).stats.evidence).toBe('count');
  });

  it('finds what a method has missed', () => {
    const values = blocking(function* () {
      using operand = Operand.capture(A, 'A');
      const lowest = spectrum.toSorted((x, y) => x - y);
      const wrong = [0, 1, 3, 4].map((j) => toComplex(lowest[j]));
      const call = {
        problem: { caller: 'eigsh', A: operand, hermitian: true, space: new Space(576, 'float64') },
        settings: { selection: new Selection('SR', 4), tol: 0, verify: 'count', method: 'auto', seed: 0 },
        output: { dtype: 'float64', vectors: false },
        stats: newStats(),
        reserved: 0,
      };
      // biome-ignore lint/correctness/useYield: a method that is wrong at once
      const outcome = yield* counted(call, function* () {
        return { end: 'complete', evidence: 'search', pairs: { values: wrong } };
      });
      return outcome.pairs.values;
    })();
    expectWanted(values, spectrum, { which: 'SA', k: 4 }, () => 1e-11);
  });

  it.each(['Stokes flow', 'curl-curl', 'beam of 1 m', 'membrane with penalties of 1e30'])('counts for %s', (name) => {
    const model = changes['with a unit for each part'](models[name](), randomSource(3));
    const { values, stats } = eigsh(toSparse(model.A), { B: toSparse(model.B), which: 'SM', k: 4, verify: 'count' });
    expect(faultOf([...values].map(toComplex), model, { which: 'SM' })).toBeUndefined();
    expect(stats.evidence).toBe('count');
  });

  it.each(['LM', 'SM'])('counts singular values: %s', (which) => {
    const M = assemble(130, 90, (add) => range(130, (i) => [add(i, i % 90, 1 + i / 9), add(i, (7 * i + 1) % 90, 1)]));
    const all = [...svd(M, { vectors: false }).values];
    for (const input of [M, M.transpose(), Matrix.from(M)]) {
      const { values, stats } = svds(input, { k: 3, which, verify: 'count' });
      for (const [j, value] of values.entries()) expect(value).toBeCloseTo(all.at(which === 'LM' ? j : -1 - j), 10);
      expect(stats.evidence).toBe('count');
    }
  });

  it.each([eigsh, svds])('is refused for an operator', (solver) => {
    const operator = { ...asOperator(A), applyAdjoint: asOperator(A).apply };
    expect(() => solver(operator, { verify: 'count' })).toThrow(
      expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringMatching(/operator/) }),
    );
  });
});

describe('by default', () => {
  it('a count takes the place of the second search where factors are cheap', () => {
    expect(eigsh(A, { sigma: -4, k: 5 }).stats).toMatchObject({ evidence: 'count', factorizations: 2 });
  });

  it('values far below the rest are not taken to tie', () => {
    const tiny = [1, 1, 1, 2, 3, 4].map((value) => 1e-20 * value);
    const { values } = eigsh(
      diagonalOf(300, (i) => tiny[i] ?? i),
      { sigma: 0, k: 4, tol: 1e-6 },
    );
    expect([...values].map((value) => Math.round(1e20 * value))).toEqual([1, 1, 1, 2]);
  });
});

describe('many values', () => {
  it.each(questions)('come by slices for %j', (question) => {
    const options = { ...question, k: 75 };
    const result = eigsh(A, options);
    expectWanted(result.values, spectrum, options, () => 1e-11);
    expectSound(result, A);
    expect(result.stats).toMatchObject({ method: 'slices', evidence: 'count' });
  });

  it('come from one basis when hundreds tie with the last', () => {
    const { values } = eigsh(
      diagonalOf(600, (i) => Math.max(i - 400, 0)),
      { k: 70, sigma: -1 },
    );
    expect(Math.max(...values.map(Math.abs))).toBeLessThan(1e-12);
  });
});
