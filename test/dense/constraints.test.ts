// Constraints with large weights, in the solvers that do not take the dense method's levels by themselves. Each row ties
// two neighbours of a chain together, which makes a chain of half as many unknowns, with half the stiffness.
import { BandMatrix, buildInfo, eigBatch, eigh, eighBatch, Matrix } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { dtypes, list } from './gallery.js';
import { convection, inDType, mapped, square, units } from './models.js';

/** Each three rows are two unknowns and the multiplier of their tie. The weights are between the given powers of ten. */
function tiedChain(ties, [low, high], seed, onDiagonal = 0) {
  const random = randomSource(seed);
  const A = square(3 * ties, () => 0);
  const put = (i, j, x) => {
    A[i][j] = A[j][i] = x;
  };
  for (let k = 0; k < ties; k++) {
    const [i, weight] = [3 * k, 10 ** (low + (high - low) * Math.abs(random()))];
    for (const side of [0, 1]) put(i + side, i + side, 2);
    for (const side of [0, 1]) put(i + 2, i + side, side ? -weight : weight);
    put(i, i + 1, -1);
    put(i + 2, i + 2, onDiagonal);
    if (k > 0) put(i, i - 2, -1);
  }
  return { A, values: convection(ties, 0).values.map((x) => x / 2) };
}

const WEIGHTS = [
  [12, 12],
  [18, 18],
  [12, 30],
];
const moduli = (column) => Array.from(column, (z) => (typeof z === 'number' ? Math.abs(z) : Math.hypot(z.re, z.im)));

/** The lowest mode is half a sine wave, in which tied unknowns move together. */
function expectLowestMode(x, ties) {
  const wave = (i) => (i % 3 === 2 ? 0 : Math.sin((Math.PI * (Math.floor(i / 3) + 1)) / (ties + 1)));
  expect(Math.max(...x.map((entry, i) => Math.abs(entry - wave(i) / Math.sqrt(ties + 1))))).toBeLessThan(1e-9);
}

describe.each(dtypes)('weighted constraints, %s', (dtype) => {
  const band = (A) => BandMatrix.from(inDType(A, dtype));

  test.each(WEIGHTS)('of 1e%d to 1e%d in a band', (...weights) => {
    const ties = 48;
    for (const [seed, onDiagonal] of [0, -1e-8, 5].entries()) {
      const { A, values } = tiedChain(ties, weights, seed, onDiagonal);
      const close = { absolute: 1e-11, ordered: true };
      const lowest = eigh(band(A), { index: [ties, ties + 2] });
      expectSpectrum(lowest.values, values.slice(0, 3), close);
      expectLowestMode(moduli(lowest.vectors.column(0)), ties);
      expectSpectrum(eigh(band(A), { interval: [0, 10], vectors: false }).values, values, close);

      const d = units(A.length, seed);
      const B = band(square(A.length, (i, j) => (i === j ? d[i] ** 2 : 0)));
      const scaled = eigh(band(mapped(A, (x, i, j) => x * (d[i] * d[j]))), { B, index: [ties, ties + 2] });
      expectSpectrum(scaled.values, values.slice(0, 3), close);
      expectLowestMode(
        moduli(scaled.vectors.column(0)).map((x, i) => x * d[i]),
        ties,
      );
    }
  });

  // The multiplier's row is the first column of a reflection, whose other columns span the constrained model.
  test.each([1e36, 1e50, 1e80])('of %d on all unknowns at once', (weight) => {
    const n = 9;
    const { K } = convection(n, 0);
    const v = list(n, (i) => Math.sin(i + 1));
    const H = square(n, (i, j) => Number(i === j) - (2 * v[i] * v[j]) / Math.hypot(...v) ** 2);
    const between = (a, b) => K.flatMap((row, i) => row.map((x, j) => H[i][a] * x * H[j][b])).reduce((s, x) => s + x);
    const { values } = eigh(square(n - 1, (i, j) => between(1 + Math.min(i, j), 1 + Math.max(i, j))));
    const A = square(n + 1, (i, j) => K[i]?.[j] ?? (i === j ? 0 : weight * H[Math.min(i, j)][0]));
    expectSpectrum(eigh(inDType(A, dtype)).values.slice(1, n), values, { absolute: 1e-12, ordered: true });
  });

  describe.each([1, 2, 5, 8])('on %d pairs in a batch', (ties) => {
    const n = 3 * ties;
    const chains = list(9, (k) => tiedChain(ties, WEIGHTS[k % 3], k));
    const batchOf = (change) => ({
      n,
      dtype,
      data: Float64Array.from(chains.flatMap(({ A }, k) => [...Matrix.from(inDType(change(A, k), dtype)).data])),
    });
    const expectValues = (found) => {
      for (const [k, { values }] of chains.entries())
        expectSpectrum(found.slice(k * n + ties, k * n + 2 * ties), values, { absolute: 1e-9 });
    };

    test('that is Hermitian', () => {
      const { values, vectors } = eighBatch(batchOf((A) => A));
      expectValues(values);
      for (const k of chains.keys()) expectLowestMode(moduli(vectors.column(k * n + ties)), ties);
    });

    test('in mixed units', ({ skip }) => {
      const isKnownFault = ties === 5 && dtype === 'float64' && buildInfo().blas === 'generic BLAS';
      skip(
        isKnownFault,
        'a known fault, which docs/dense.md states: one value is off by 1.4e-8 with the reference BLAS',
      );
      const inUnits = (A, k) => mapped(A, (x, i, j) => (x * units(n, k)[i]) / units(n, k)[j]);
      expectValues(eigBatch(batchOf(inUnits)).values.toArray());
    });
  });
});
