import { ComplexVector, EigenpackError, Matrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { asOperator, range, tridiagonal } from '../support/gallery.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { diagonalOf, expectSound, methods } from './support.js';

const A = tridiagonal(100, -1, 2, -1);
const operator = asOperator(A);
const skew = tridiagonal(100, -1, 2, 1);

describe.each(runners)('%s', (_, api) => {
  it('gives types that depend on the function and the dtype alone', async () => {
    const general = await api.eigs(A, { k: 2 });
    expect(Object.keys(general)).toEqual(['values', 'vectors', 'residuals', 'stats']);
    expect(general.values).toBeInstanceOf(ComplexVector);
    expect(general.vectors).toMatchObject({ rows: 100, cols: 2, dtype: 'complex128' });
    const symmetric = await api.eigsh(A, { k: 2 });
    expect(symmetric.values).toBeInstanceOf(Float64Array);
    expect(symmetric.vectors).toBeInstanceOf(Matrix);
    expect(symmetric.vectors.dtype).toBe('float64');
    const bare = JSON.parse(JSON.stringify(await api.eigsh(A, { k: 2, vectors: false })));
    expect(bare).toEqual({
      values: [...symmetric.values],
      residuals: [...symmetric.residuals],
      stats: symmetric.stats,
    });
  });

  describe.each(methods)('%s', (method) => {
    it('reports each restart', async () => {
      const history = [];
      const onProgress = (progress) => history.push(progress);
      const { values, stats } = await api.eigsh(A, { k: 3, tol: 1e-9, method, onProgress });
      expect(history.map(({ restarts }) => restarts)).toEqual(range(stats.restarts, (i) => i + 1));
      expect(history[0]).toMatchObject({ converged: 0, wanted: 3 });
      expect(history.at(-1).converged).toBe(3);
      expect(Math.max(...history.at(-1).estimates)).toBeLessThanOrEqual(1e-9);
      expectSpectrum(history.at(-1).values, values, { absolute: 1e-9, ordered: true });
    });

    it('keeps what converged when it runs out of restarts', async () => {
      const clustered = diagonalOf(500, (i) => (i < 2 ? 20 - 10 * i : 1 - i ** 2 / 1e6));
      for (const solve of [api.eigs, api.eigsh]) {
        const error = await failure(() => solve(clustered, { k: 4, maxRestarts: 2, method }));
        expect(error).toBeInstanceOf(EigenpackError);
        expect(error).toMatchObject({
          code: 'ERR_NO_CONVERGENCE',
          message: expect.stringMatching(/2 of 4.*maxRestarts/),
        });
        expectSpectrum(error.partial.values, [20, 10], { absolute: 1e-12, ordered: true });
        expectSound(error.partial, clustered);
        expect(error.partial.stats.restarts).toBe(2);
      }
    });

    it('has an empty partial result when nothing converged', async () => {
      const { partial } = await failure(() => api.eigs(A, { maxRestarts: 1, method }));
      expect(partial).toMatchObject({ values: { length: 0 }, vectors: { rows: 100, cols: 0 } });
    });

    it('says so when it could not verify', async () => {
      const values = diagonalOf(500, (i) => [1.001, 1][i] ?? 1 - i / 1e4);
      const options = { k: 1, v0: range(500, (i) => Number(i === 1)), ncv: 6, maxRestarts: 1, method };
      const error = await failure(() => api.eigsh(values, options));
      expect(error.message).toMatch(/could not confirm.*verify: false/);
      expectSpectrum(error.partial.values, [1], { absolute: 1e-14 });
    });
  });

  const solve = () => {};
  const invalid = 'ERR_INVALID_ARGUMENT';
  it.each([
    ['eigs', [[1, 2]], {}, 'ERR_SHAPE', /A must be square/],
    ['eigs', [], {}, 'ERR_SHAPE', /at least 1×1/],
    ['eigs', [[Number.NaN]], {}, 'ERR_NOT_FINITE', /A\[0\]\[0\]/],
    ['eigs', tridiagonal(50, 1e308, 1e308, 1e308), {}, 'ERR_NOT_FINITE', /overflows/],
    ['eigs', A, { B: [[1]] }, 'ERR_SHAPE', /B must be 100×100/],
    ['eigs', A, { k: 0 }, invalid, /k must be/],
    ['eigs', A, { k: 101 }, invalid, /from 1 to 100/],
    ['eigs', A, { k: 6, ncv: 6 }, invalid, /greater than k/],
    ['eigs', A, { tol: 1 }, invalid, /tol must be less than 1/],
    ['eigs', A, { which: 'LA' }, invalid, /which must be one of/],
    ['eigs', A, { which: 'LR', sigma: 1 }, invalid, /left out with sigma/],
    ['eigs', A, { sigma: Number.NaN }, 'ERR_NOT_FINITE', /sigma/],
    ['eigs', A, { sigm: 1 }, invalid, /Did you mean 'sigma'/],
    ['eigs', A, { v0: [1, 2] }, 'ERR_SHAPE', /v0/],
    ['eigs', A, { v0: new Float64Array(100) }, invalid, /not zero/],
    ['eigs', A, { solve }, invalid, /nothing to invert/],
    ['eigs', operator, { sigma: 1 }, invalid, /needs the option solve/],
    ['eigs', A, { B: operator }, invalid, /needs the option solve/],
    ['eigs', solve, {}, invalid, /n, dtype, apply/],
    ['eigs', { ...operator, n: 1.5 }, {}, invalid, /A.n/],
    ['eigs', { ...operator, dtype: undefined }, {}, invalid, /A.dtype/],
    ['eigs', { ...operator, apply: 1 }, {}, invalid, /A.apply/],
    ['eigs', { ...operator, apply: (x) => x.map((entry) => 2 * entry) }, {}, invalid, /second argument/],
    ['eigs', { ...operator, n: 2e9 }, {}, 'ERR_TOO_LARGE', /order 2000000000/],
    ['eigs', { ...operator, n: 1e6 }, { k: 5e5 }, 'ERR_TOO_LARGE', /dense/],
    ['eigsh', skew, {}, 'ERR_NOT_HERMITIAN', /A must be Hermitian/],
    ['eigsh', asOperator(skew), {}, 'ERR_NOT_HERMITIAN', /A must be Hermitian/],
    ['eigsh', A, { B: skew }, 'ERR_NOT_HERMITIAN', /B must be Hermitian/],
    ['eigsh', A, { mode: 'cayley' }, invalid, /unless sigma is given/],
    ['eigsh', A, { sigma: { re: 0, im: 1 }, solve }, invalid, /real when solve/],
    ['eigsh', tridiagonal(100, 1, 0, 1), { B: A, sigma: 1, mode: 'buckling' }, 'ERR_NOT_POSITIVE_DEFINITE', /^A must/],
    ['svds', [[1, 2, 3]], { k: 2 }, invalid, /from 1 to 1/],
    ['svds', operator, {}, invalid, /A.applyAdjoint/],
    ['svds', { ...operator, n: 2e9, applyAdjoint: solve }, {}, 'ERR_TOO_LARGE', /svds/],
  ])('refuses bad input %#', async (name, input, options, code, message) => {
    const error = await failure(() => api[name](input, options));
    expect({ code: error.code, message: error.message }).toEqual({ code, message: expect.stringMatching(message) });
  });
});
