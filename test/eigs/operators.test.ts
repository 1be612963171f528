import { setImmediate as turn } from 'node:timers/promises';
import * as blocking from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { asOperator, randomBand, range, tridiagonal } from '../support/gallery.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods } from './support.js';

const n = 120;
const harmonic = diagonalOf(n, (i) => 1 / (i + 1));
const close = { absolute: 1e-11, ordered: true };

/** Solves with diag(entry), on real or interleaved vectors. */
const dividing = (entry) => (b, x) => x.set(b.map((value, p) => value / entry(Math.floor((p * n) / b.length))));

describe.each(runners.flatMap(([form, api]) => methods.map((method) => [form, method, api])))(
  'operators, %s, by %s',
  (_, method, { eigs, eigsh }) => {
    it.each([
      ['float64', 'complex128'],
      ['complex128', 'float64'],
    ])('mixes an operator of %s with a matrix of %s', async (dtypeOfA, dtypeOfB) => {
      const A = randomBand(n, dtypeOfA, 1, { hermitian: true });
      const B = randomBand(n, dtypeOfB, 2, { width: 1, hermitian: true, shift: 4 });
      for (const solve of [eigs, eigsh]) {
        const result = await solve(asOperator(A), { B, k: 2, method });
        expectWanted(result.values, denseValues(A, B), { k: 2 }, () => 1e-11);
        expectSound(result, A, { B });
      }
    });

    it('inverts an operator B with solve', async () => {
      const mass = (i) => 1 + (i % 7);
      const [A, B] = [randomBand(n, 'complex128', 3, { hermitian: true }), diagonalOf(n, mass)];
      for (const solve of [eigs, eigsh]) {
        const result = await solve(A, { B: asOperator(B), solve: dividing(mass), k: 2, method });
        expectWanted(result.values, denseValues(A, B), { k: 2 }, () => 1e-11);
        expectSound(result, A, { B });
        expect(result.stats.factorizations).toBe(0);
      }
    });

    it('shifts with solve', async () => {
      const [A, B] = [diagonalOf(n, (i) => i + 1), diagonalOf(n, (i) => 2 * (i % 2))];
      const options = { B: asOperator(B), sigma: 4.2, solve: dividing((i) => i + 1 - 8.4 * (i % 2)), k: 3, method };
      for (const solve of [eigs, eigsh]) expectSpectrum((await solve(asOperator(A), options)).values, [4, 5, 3], close);
    });

    it('gives solve complex vectors under a complex shift', async () => {
      const sigma = { re: 4.2, im: 1 };
      const solve = (b, x) => {
        for (let i = 0; i < n; i++) {
          const [re, size] = [i - sigma.re, (i - sigma.re) ** 2 + 1];
          x.set([(b[2 * i] * re - b[2 * i + 1]) / size, (b[2 * i + 1] * re + b[2 * i]) / size], 2 * i);
        }
      };
      const { values } = await eigs(asOperator(diagonalOf(n, Number)), { sigma, solve, k: 3, method });
      expectSpectrum(values, [4, 5, 3], close);
    });

    it('finds the smallest values with or without solve', async () => {
      const entry = (i) => i - 20.25;
      for (const solve of [undefined, dividing(entry)]) {
        const { values } = await eigsh(asOperator(diagonalOf(n, entry)), { which: 'SM', solve, k: 2, method });
        expectSpectrum(values, [-0.25, 0.75], close);
      }
    });

    it('lets apply use its this, add into y and overwrite x', async () => {
      const operator = {
        n,
        dtype: 'float64',
        entries: harmonic.values,
        apply(x, y) {
          for (let i = 0; i < n; i++) y[i] += this.entries[i] * x[i];
          x.fill(Number.NaN);
        },
      };
      expectSpectrum((await eigsh(operator, { k: 2, method })).values, [1, 0.5], close);
    });

    it.each([1, 20, 50])('reports NaN, infinity or an exception at call %i', async (fatal) => {
      const failing = (act) => {
        let calls = 0;
        const apply = (x, y) => (++calls === fatal ? act(y) : asOperator(tridiagonal(n, 1, 2, 3)).apply(x, y));
        return failure(() => eigs({ n, dtype: 'float64', apply }, { method }));
      };
      for (const bad of [Number.NaN, -Infinity]) {
        const error = await failing((y) => y.set([bad], 7));
        expect(error).toMatchObject({ code: 'ERR_NOT_FINITE', message: expect.stringMatching(/Entry 7 .* A.apply/) });
      }
      const cause = new Error('no');
      const thrown = await failing(() => {
        throw cause;
      });
      expect(thrown).toMatchObject({ code: 'ERR_CALLBACK', cause });
    });

    it('does not believe a wrong solve', async () => {
      const options = { sigma: 0, solve: dividing((i) => i + 1.5), k: 2, method };
      const error = await failure(() => eigs(asOperator(diagonalOf(n, (i) => i + 1)), options));
      expect(error).toMatchObject({ code: 'ERR_NO_CONVERGENCE', message: expect.stringMatching(/solve inverts/) });
      expect(error.partial.values).toHaveLength(0);
    });

    it('allows a solve inside an operator', async () => {
      const apply = (x, y) => {
        const [largest] = blocking.eigsh(harmonic, { k: 1, ncv: 8, method }).values;
        harmonic.apply(
          x.map((entry) => 3 * largest * entry),
          y,
        );
      };
      expectSpectrum((await eigsh({ n, dtype: 'float64', apply }, { k: 2, method })).values, [3, 1.5], close);
    });
  },
);

describe.each(methods)('promises, by %s', (method) => {
  const slow = { n, dtype: 'float64', apply: (x, y) => turn().then(() => harmonic.apply(x, y)) };

  it('awaits an operator, which the blocking form refuses', async () => {
    expectSpectrum((await promised.eigs(slow, { k: 2, method })).values, [1, 0.5], close);
    expect((await failure(() => blocking.eigs(slow, { method }))).message).toMatch(/eigenpack\/promises/);
  });

  it('gives the serial answers with 64 solves in flight', async () => {
    const problems = range(64, (seed) => randomBand(60, seed % 2 ? 'float64' : 'complex128', seed));
    const options = { k: 2, tol: 1e-8, method };
    const results = await Promise.all(problems.map((A) => promised.eigs(A, options)));
    expect(results).toEqual(problems.map((A) => blocking.eigs(A, options)));
  });

  it('repeats itself bit for bit after an abandoned solve, and differs by seed', async () => {
    const A = randomBand(300, 'float64', 5);
    const first = blocking.eigs(A, { method });
    const controller = new AbortController();
    const options = { method, signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failure(() => promised.eigs(A, options))).name).toBe('AbortError');
    expect(blocking.eigs(A, { method })).toEqual(first);
    const other = blocking.eigs(A, { method, seed: 2 ** 40 });
    expect(other.vectors.data).not.toEqual(first.vectors.data);
    expectSpectrum(other.values, first.values, close);
  });

  it('takes its input when it is called', async () => {
    const [A, v0] = [diagonalOf(n, Number), new Float64Array(n).fill(1)];
    const pending = promised.eigsh(A, { k: 1, v0, method });
    A.values.fill(Number.NaN);
    structuredClone(v0.buffer, { transfer: [v0.buffer] });
    expectSpectrum((await pending).values, [n - 1], close);
  });
});
