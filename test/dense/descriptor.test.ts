// Damped beams in first-order form, with constraints on their positions. Each constraint brings a Jordan block of three
// infinite values. The finite ones are those of the model from which the constraints have been eliminated.
import { Matrix, ordqz, polyeig, qz } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { expectSpectrum } from '../support/spectrum.js';
import { census, expectBlocks, expectFactors } from './checks.js';
import { dtypes, list } from './gallery.js';
import { cantilever, inDType, mapped, square } from './models.js';

/** The cantilever in other units, with a dashpot. A link joins two nodes, and a lever ties the tip to its slope. */
function linkedBeam(elements, length, stiffness, density, weight) {
  const silicon = cantilever(elements);
  const n = 2 * elements;
  const rescaled = (X, first) =>
    mapped(X, (x, i, j) => ((x * first) / X[0][0]) * (length / 1e-4) ** ((i % 2) + (j % 2)));
  const h = length / elements;
  const [K, M] = [rescaled(silicon.K, (24 * stiffness) / h ** 3), rescaled(silicon.M, (312 / 420) * density * h)];
  const rate = Math.sqrt(stiffness / density) / length ** 2;
  const C = mapped(M, (x, i, j) => rate * (0.2 * x + (i === n - 4 && j === i ? 0.3 * density * length : 0)));
  // Each is [i, j, c], for xᵢ = c xⱼ.
  const ties = [
    [2, 4, 1],
    [n - 2, n - 1, -length / 5],
  ];
  const G = ties.map(([i, j, c]) => list(n, (k) => weight * (k === i ? 1 : k === j ? -c : 0)));
  const A = square(2 * n + ties.length, (i, j) => {
    if (i < n) return Number(j === i + n);
    if (i >= 2 * n) return G[i - 2 * n][j] ?? 0;
    return -(j < n ? K[i - n][j] : j < 2 * n ? C[i - n][j - n] : G[j - 2 * n][i - n]);
  });
  const B = square(A.length, (i, j) => (i < n ? Number(i === j) : (M[i - n]?.[j - n] ?? 0)));
  const free = list(n, (k) => k).filter((k) => ties.every(([i]) => i !== k));
  const reducedRows = (X) =>
    free.map((k) => {
      const [i, , c] = ties.find(([, j]) => j === k) ?? [k, k, 0];
      return X[k].map((x, p) => x + c * X[i][p]);
    });
  const transposed = (X) => X[0].map((_, j) => X.map((row) => row[j]));
  const { values } = polyeig([K, C, M].map((X) => reducedRows(transposed(reducedRows(X)))));
  return { A, B, values: values.toArray(), cut: 100 * rate };
}

describe.each(dtypes)('a descriptor system of index 3, %s', (dtype) => {
  test.each([
    [8, 30, 2e11, 1e4, 1],
    [12, 1, 1680, 3.12, 1e9],
    [10, 30, 2e11, 1e4, 1e9],
    [6, 30, 2e11, 1e4, 1e18],
  ])('%d elements, length %d, stiffness %d, density %d, weight %d', (...parameters) => {
    const { values, cut, ...model } = linkedBeam(...parameters);
    const [A, B] = [model.A, model.B].map((X) => Matrix.from(inDType(X, dtype)));
    const isSlow = ({ re, im }) => Math.hypot(re, im) < cut;
    const plain = qz(A, B);
    for (const form of [plain, ordqz(plain, isSlow), qz(A, B, { select: isSlow, output: 'complex' })]) {
      const { finite, infinite } = census(form.values);
      expect(infinite).toBe(6);
      expectSpectrum(finite, values, { relative: 1e-8 });
      expectSpectrum(finite.slice(0, form.selected), form === plain ? [] : values.filter(isSlow), { relative: 1e-8 });
      expectFactors(A, form.Q, form.S, form.Z, form.S.dtype === 'float64' ? 1 : 0);
      expectFactors(B, form.Q, form.T, form.Z, 0);
      expectBlocks(form.S, form.values);
    }
  });
});

test('a beam so long that the null vectors of a constraint decay through 16 orders of magnitude', () => {
  const { values, ...model } = linkedBeam(40, 30, 2e11, 1e4, 1);
  const [A, B] = [model.A, model.B].map((X) => Matrix.from(X));
  const form = qz(A, B);
  expectSpectrum(census(form.values).finite, values, { relative: 1e-8 });
  expectFactors(A, form.Q, form.S, form.Z, 1);
  expectFactors(B, form.Q, form.T, form.Z, 0);
});
