import { eigs, eigsh, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { asOperator, randomBand, range } from '../support/gallery.js';
import { expectSpectrum } from '../support/spectrum.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods } from './support.js';

describe('small problems and k near n', () => {
  it('takes all values of a 2×2 or 1×1 matrix, by default too', () => {
    const A = diagonalOf(2, (i) => 2 - i);
    expect([...eigsh(A, { k: 2 }).values]).toEqual([2, 1]);
    expectSpectrum(eigs(A).values, [2, 1], { ordered: true });
    expect(eigs([[5]]).stats).toEqual({
      method: 'dense',
      restarts: 0,
      applications: 0,
      factorizations: 0,
      evidence: 'count',
      recoveries: [],
    });
  });

  describe.each(['float64', 'complex128'])('%s', (dtype) => {
    const n = 28;
    const definite = randomBand(n, dtype, 2, { width: 1, hermitian: true, shift: 4 });
    const [general, hermitian] = [randomBand(n, dtype, 1), randomBand(n, dtype, 1, { hermitian: true })];

    it.each([
      ['eigs', eigs, general, { which: 'LI' }],
      ['eigs with B', eigs, general, { B: definite, sigma: 0.1 }],
      ['eigsh', eigsh, hermitian, { which: 'BE' }],
      ['eigsh with B', eigsh, hermitian, { B: definite, which: 'SA' }],
      ['eigsh in buckling mode', eigsh, definite, { B: hermitian, sigma: 1, mode: 'buckling' }],
    ])('%s gives every k from 1 to n', (_, solve, A, aim) => {
      const spectrum = denseValues(A, aim.B);
      for (const k of range(n, (i) => i + 1)) {
        const options = { ...aim, k, method: methods[k % 2] };
        const result = solve(aim.sigma ? A : asOperator(A), options);
        expectWanted(result.values, spectrum, options, (z) => 1e-10 * (1 + Math.abs(z.re)));
        expectSound(result, A, { B: aim.B, weight: aim.mode ? A : aim.B });
      }
    });
  });

  it.each(methods)('%s works with the smallest and the largest basis', (method) => {
    const A = randomBand(60, 'float64', 4);
    const spectrum = denseValues(A);
    for (const ncv of [3, 8, 60, 1000]) {
      const options = { k: 2, which: 'LR', ncv, method };
      expectWanted(eigs(A, options).values, spectrum, options, () => 1e-10);
    }
  });

  it('goes dense where an iteration cannot tell the values apart', () => {
    const rotation = SparseMatrix.diagonals(200, { 1: 1, [-199]: 1 });
    const result = eigs(rotation, { k: 2, ncv: 6 });
    expect(result.stats.method).toBe('dense');
    for (const { re, im } of result.values) expect(Math.hypot(re, im)).toBeCloseTo(1, 12);
    expectSound(result, rotation);
  });
});
