// Seeded problems of every kind against dense QR and QZ. EIGENPACK_SWEEP multiplies the number of them.
import { BandMatrix, eigs, eigsh, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { adjoint, multiply, orthogonalityError } from '../support/algebra.js';
import { asOperator, randomBand, range, repeated } from '../support/gallery.js';
import { randomMatrix, randomSource } from '../support/random.js';
import { denseValues, diagonalOf, expectSound, expectWanted, methods, timesScalar } from './support.js';

const rounds = Number(process.env.EIGENPACK_SWEEP ?? 1);
const dtypes = ['float64', 'complex128'];

const definite = (n, dtype, seed) => randomBand(n, dtype, seed, { width: 1, hermitian: true, shift: 4 });
const secondMatrices = {
  none: () => undefined,
  definite,
  general: (n, dtype, seed) => randomBand(n, dtype, seed, { width: 1 }),
  indefinite: (n, dtype, seed) => randomBand(n, dtype, seed, { width: 0, hermitian: true }),
  'singular diagonal': (n) => diagonalOf(n, (i) => (i % 3 === 1 ? 0 : 1 + i / n)),
  'singular full': (n, dtype, seed) => {
    const G = randomMatrix(n, Math.ceil(0.7 * n), dtype, seed);
    return SparseMatrix.from(multiply(G, adjoint(G)));
  },
};

const shifts = {
  'a real shift': (random) => ({ re: random(), im: 0 }),
  'a complex shift': (random) => ({ re: random(), im: random() }),
  'a shift at an eigenvalue': (_, z) => z,
  'a shift near an eigenvalue': (_, z) => ({ re: z.re + 1e-9, im: z.im }),
};

const storages = [(A) => A, (A) => BandMatrix.from(A), (A) => A.toDense()];

function casesOf(kinds, parts) {
  return kinds.flatMap((kind) => {
    const inverted = kind.startsWith('singular') || kind === 'buckling';
    const targets = [...(inverted ? [] : parts), ...(kind === 'buckling' ? [] : ['SM']), ...Object.keys(shifts)];
    return targets.flatMap((target) => dtypes.map((dtype) => [kind, target, dtype]));
  });
}

/** What the case leaves open is drawn from the seed: size, multiplicity, k, scale, tolerance and storage. */
function check(solver, [kind, target, dtype], seed) {
  const hermitian = solver === eigsh;
  const random = randomSource(seed);
  const pick = (list) => list[Math.floor(((random() + 1) / 2) * list.length)];
  const copies = pick([1, 1, 2, 3, 12]);
  const order = Math.ceil(pick([62, 75]) / copies);
  const first = randomBand(order, dtype, seed, { width: pick([2, 2, order]), hermitian });
  const second = (secondMatrices[kind] ?? definite)(order, pick(dtypes), seed + 1);
  const blocks = kind === 'buckling' ? [second, first] : [first, second];
  const spectrum = range(copies).flatMap(() => denseValues(...blocks));

  const scale = pick([1, 1, 1e200, 1e-200]);
  const scaleOfB = second ? pick([1, scale]) : 1;
  const scaled = ({ re, im }) => ({ re: re * (scale / scaleOfB), im: im * (scale / scaleOfB) });
  const [A, B] = blocks.map((M, j) => M && timesScalar(repeated(M, copies), j ? scaleOfB : scale));
  const aim = target in shifts ? { sigma: scaled(shifts[target](random, pick(spectrum))) } : { which: target };
  const store = pick(storages);
  const input = pick([false, false, true]) && !aim.sigma && target !== 'SM' ? asOperator(A) : store(A);
  const tol = pick([0, 0, 1e-10, 1e-5]);
  const extras = hermitian
    ? { mode: kind === 'buckling' ? kind : aim.sigma && pick(['normal', 'cayley']) }
    : { schur: true };
  const options = { ...aim, ...extras, B: B && store(B), k: pick([1, 2, 3, 5, 6, 9]), tol };

  const allowed = (z) => Math.max(1e-9, 10 * tol) * (scale / scaleOfB + Math.hypot(z.re, z.im));
  for (const method of methods) {
    const result = solver(input, { ...options, method });
    expect(result.stats.method).toBe(method);
    expectWanted(result.values, spectrum.map(scaled), options, allowed);
    expectSound(result, A, { B, weight: kind === 'buckling' ? A : B, limit: Math.max(1e-11, tol) });
    if (!hermitian) expect(orthogonalityError(result.schurVectors)).toBeLessThan(1e-12);
  }
}

describe.each([
  ['eigs', eigs, casesOf(Object.keys(secondMatrices), ['LM', 'LR', 'SR', 'LI', 'SI'])],
  [
    'eigsh',
    eigsh,
    casesOf(['none', 'definite', 'singular diagonal', 'singular full', 'buckling'], ['LM', 'LA', 'SA', 'BE']),
  ],
])('%s', (_, solver, cases) => {
  it.each(cases.map((given, index) => [...given, index]))('B %s, %s, %s', (kind, target, dtype, index) => {
    for (let round = 0; round < 2 * rounds; round++) check(solver, [kind, target, dtype], 1000 * round + 2 * index);
  });
});
