import { configure, eigs, eigsh, SparseMatrix } from 'eigenpack';
import { afterEach, describe, expect, it } from 'vitest';
import { models } from '../gallery/models.js';
import { build, chain, kronSum, toSparse } from '../gallery/triplets.js';
import { isNormalized } from '../support/algebra.js';
import { coded } from '../support/errors.js';
import { range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';
import { expectSpectrum } from '../support/spectrum.js';
import { expectWanted } from './support.js';

const exactly = { absolute: 1e-12, ordered: true };
const line = (m) => range(m, (j) => 4 * Math.sin(((j + 1) * Math.PI) / (m + 1) / 2) ** 2);
const valuesOf = (sides) =>
  sides
    .map(line)
    .reduce((all, axis) => all.flatMap((x) => axis.map((y) => x + y)))
    .sort((x, y) => x - y);
const grid = (sides) => kronSum(sides.map((m) => chain(m, -1, 2, -1)));
const solid = { A: toSparse(grid([30, 31, 32])), values: valuesOf([30, 31, 32]) };
const questions = [{ which: 'SA' }, { which: 'SM' }, { sigma: -1e-3 }];

/** The Laplacian of a graph that grew by preferential attachment, or its normalized form. */
function network(n, links, normalized) {
  const [random, ends, degrees] = [randomSource(1), [0, 1], new Float64Array(n)];
  for (let v = 2; v < n; v++) {
    for (const u of new Set(range(links, () => ends[Math.floor((ends.length * (random() + 1)) / 2)]))) ends.push(v, u);
  }
  for (const v of ends) degrees[v]++;
  const weight = (u, v) => (normalized ? 1 / Math.sqrt(degrees[u] * degrees[v]) : 1);
  return toSparse(
    build(n, (add) => {
      for (const [p, v] of ends.entries()) {
        add(v, v, weight(v, v));
        add(v, ends[p ^ 1], -weight(v, ends[p ^ 1]));
      }
    }),
  );
}

const web = network(3000, 5, true);
const webValues = eigsh(web, { k: 4, which: 'SA', method: 'lobpcg', tol: 1e-8 }).values;

describe.each(questions)('the lowest values by %o', (question) => {
  const options = { ...question, k: 4, tol: 1e-8 };

  it('of a solid come from LOBPCG', () => {
    const { values, stats } = eigsh(solid.A, options);
    expectSpectrum(values, solid.values.slice(0, 4), exactly);
    expect(stats).toMatchObject({ method: 'lobpcg', factorizations: 0, recoveries: [] });
  });

  it('of a small plane come from a shift', () => {
    const { values, stats } = eigsh(toSparse(grid([50, 40])), options);
    expectSpectrum(values, valuesOf([50, 40]).slice(0, 4), exactly);
    expect(stats).toMatchObject({ method: 'krylov-schur', recoveries: [] });
    expect(stats.applications).toBeLessThan(100);
  });

  it('of a network take no factors, and those of a tree do', () => {
    const { values, stats } = eigsh(web, options);
    expectSpectrum(values, webValues, exactly);
    expect(stats).toMatchObject({ method: 'krylov-schur', factorizations: 0 });
    expect(eigsh(network(4000, 1, false), options).stats.applications).toBeLessThan(200);
  });
});

describe('a wrong prediction', () => {
  const limit = configure().maxBytes;
  afterEach(() => configure({ maxBytes: limit }));

  it('that sigma is at the bottom leads to a shift', () => {
    const sides = [24, 25, 26];
    const options = { k: 3, sigma: 0.3, tol: 1e-8 };
    const { values, stats } = eigsh(toSparse(grid(sides)), options);
    expectWanted(values, valuesOf(sides), options, () => 1e-12);
    expect(stats.recoveries).toEqual(['shift-invert']);
    expect(stats.applications).toBeLessThan(300);
  });

  it('of the rate leads to a shift', () => {
    // The square of a Laplacian, as a plate's stiffness is, has the square of its condition number.
    const L = toSparse(grid([70, 60]));
    const { values, stats } = eigsh(L.multiply(L), { k: 2, which: 'SA', method: 'krylov-schur' });
    expectSpectrum(
      values,
      valuesOf([70, 60])
        .slice(0, 2)
        .map((value) => value ** 2),
      exactly,
    );
    expect(stats.recoveries).toEqual(['shift-invert']);
    expect(stats.applications).toBeLessThan(3000);
  });

  it('of the room leads to an iteration, where there is one', () => {
    const sides = [90, 80];
    const A = toSparse(grid(sides));
    configure({ maxBytes: 3.4e6 });
    const options = { k: 2, tol: 1e-8, vectors: false };
    const { values, stats } = eigsh(A, { ...options, which: 'SM' });
    expectSpectrum(values, valuesOf(sides).slice(0, 2), exactly);
    expect(stats.applications).toBeGreaterThan(100);
    expect(() => eigsh(A, { ...options, sigma: 1 })).toThrow(coded('ERR_TOO_LARGE'));
  });
});

describe.each([1, -1])('at the end nearest zero, with the sign %d', (sign) => {
  const which = sign > 0 ? 'SA' : 'LA';
  const signed = (values) => values.map((value) => sign * value);
  const times = (factor, A) => A.multiply(SparseMatrix.diagonals(A.rows, { 0: factor }));

  it.each([{ which }, { which: 'SM' }, { sigma: -sign }])('a network takes no factors for %o', (question) => {
    const { values, stats } = eigsh(times(sign, web), { ...question, k: 4, tol: 1e-8 });
    expectSpectrum(values, signed(webValues), exactly);
    expect(stats.factorizations).toBe(0);
  });

  it.each([which, 'SM'])("the shift of %s moves up to a waveguide's modes", (end) => {
    const sides = [3, 2500];
    const { values, stats } = eigsh(times(sign, toSparse(grid(sides))), { k: 3, which: end });
    expectSpectrum(values, signed(valuesOf(sides).slice(0, 3)), exactly);
    expect(stats.applications).toBeLessThan(400);
  });

  it('a stiff indefinite pencil gets a shift beyond its values', () => {
    const [n, by] = [1600, 2 ** -24];
    const [L, B] = [chain(n, -1, 2, -1), chain(n, 1, 4, 1)].map((M) => toSparse(M));
    const { values, stats } = eigsh(times(sign, L.multiply(L).add(times(-by, B))), { B, k: 3, which });
    const expected = line(n).map((value) => value ** 2 / (6 - value) - by);
    expectSpectrum(values, signed(expected.slice(0, 3)), { absolute: 1e-14, ordered: true });
    expect(stats.applications).toBeLessThan(200);
  });
});

it('a warm start turns the choice from a shift to LOBPCG', () => {
  const sides = [190, 180];
  const A = toSparse(grid(sides));
  const options = { k: 6, which: 'SM', tol: 1e-10 };
  const cold = eigsh(A, options);
  const warm = eigsh(A, { ...options, v0: cold.vectors });
  expectSpectrum(warm.values, valuesOf(sides).slice(0, 6), exactly);
  expect([cold, warm].map(({ stats }) => stats.method)).toEqual(['krylov-schur', 'lobpcg']);
});

describe('a Hamiltonian with a positive diagonal', () => {
  const sides = [12, 13, 14];
  const lattice = (onSite) => toSparse(kronSum(sides.map((m) => chain(m, -1, onSite / 3, -1))));
  const lowest = (onSite) => range(3, (j) => valuesOf(sides)[j] - 6 + onSite);

  it('starts with Lanczos', () => {
    const { values, stats } = eigsh(lattice(0.3), { k: 3, which: 'SA', tol: 1e-8 });
    expectSpectrum(values, lowest(0.3), exactly);
    expect(stats).toMatchObject({ method: 'krylov-schur', factorizations: 0, recoveries: [] });
  });

  it.each([0.3, 3e-9])('of %d does not overflow multigrid', (onSite) => {
    const { values, stats } = eigsh(lattice(onSite), { k: 3, which: 'SA', preconditioner: 'multigrid', tol: 1e-8 });
    expectSpectrum(values, lowest(onSite), exactly);
    expect(stats.restarts).toBeLessThan(60);
  });
});

it('a small solid with many wanted modes takes a shift', () => {
  const { A, B } = models['free solid']();
  expect(eigsh(toSparse(A), { B: toSparse(B), k: 20, which: 'SM' }).stats.applications).toBeLessThan(400);
});

it('the crowded top of a long chain comes from a shift', () => {
  const { values, stats } = eigsh(toSparse(grid([8000])), { k: 2, which: 'LA' });
  expectSpectrum(values, line(8000).reverse().slice(0, 2), exactly);
  expect(stats.applications).toBeLessThan(1000);
});

it('eigs takes the same routes for a Hermitian matrix', () => {
  const result = eigs(solid.A, { k: 2, which: 'SM', schur: true, tol: 1e-10 });
  expectSpectrum(result.values, solid.values.slice(0, 2), exactly);
  expect(isNormalized(result.vectors)).toBe(true);
  expect(result.stats.method).toBe('lobpcg');
  expect(result.schurVectors.data.every((entry, p) => entry === result.vectors.data[p])).toBe(true);
});
