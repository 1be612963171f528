// The structured pencils of Van Beeumen, Meerbergen and Michiels (report TW 651, Definition 2.1):
//
//   A − λB = ⎡A₀ − λB₀  …  A_{d−1} − λB_{d−1}⎤      Aᵢ = Σₜ a[t][i]·Cₜ,   Bᵢ = Σₜ b[t][i]·Cₜ.
//            ⎣        (M − λN) ⊗ I           ⎦
//
// The n×n terms Cₜ are kept elsewhere; this file has the scalars. The null vector φ(λ) of M − λN holds the basis
// functions, an eigenvector is φ(λ) ⊗ x, and the problem that is linearized is Σₜ ((a[t] − λb[t])·φ(λ)) Cₜ x = 0.
import { abs, div, dot, isZero, neg, ONE, scale } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import { minusCombination, minusMultiple, sparseRow, type Table } from './table.js';

export interface Pencil {
  a: Table;
  b: Table;
  M: Table;
  N: Table;
}

/** The pencil of C₀ − λC₁. */
export const linearPencil: Pencil = { a: [[ONE], sparseRow(1)], b: [sparseRow(1), [ONE]], M: [], N: [] };

/** The number of blocks, d. */
export const degreeOf = (pencil: Pencil): number => pencil.M.length + 1;

/** What solves the lower block rows of (A − σB)x = By: the blocks of x are G·y + φ·x_p, where x_p is one of them. */
export interface Elimination {
  phi: Complex[];
  G: Table;
}

/**
 * Solves (M − σN)x = Ny. Column pivoting finds the permutation of the block ULP decomposition (Theorem 2.3). The first
 * `head` blocks must not depend on the others, and p is one of them. Returns undefined where the rank falls short.
 */
export function eliminate(pencil: Pencil, sigma: Complex, head = degreeOf(pencil)): Elimination | undefined {
  const d = degreeOf(pencil);
  const rows = pencil.M.map((row, i) => [...minusMultiple(row, sigma, pencil.N[i]), ...pencil.N[i]]);
  const free = new Set(range(d));
  const pivots: number[] = [];
  for (let i = 0; i < d - 1; i++) {
    const candidates = [...free].filter((j) => j < head === i < head - 1);
    const pivot = cheapest(candidates, (j) => -abs(rows[i][j]));
    const divisor = rows[i][pivot];
    if (!(abs(divisor) > 0)) return undefined;
    rows[i] = rows[i].map((entry) => (isZero(entry) ? entry : div(entry, divisor)));
    for (let below = i + 1; below < d - 1; below++) {
      if (!isZero(rows[below][pivot])) rows[below] = minusMultiple(rows[below], rows[below][pivot], rows[i]);
    }
    free.delete(pivot);
    pivots.push(pivot);
  }

  // Back substitution, on the rows of [G φ].
  const solution = range(d).map((j) => (free.has(j) ? sparseRow(d + 1, [d, ONE]) : sparseRow(d + 1)));
  for (let i = d - 2; i >= 0; i--) {
    solution[pivots[i]] = minusCombination([...rows[i].slice(d), ...sparseRow(1)], rows[i].slice(0, d), solution);
  }
  return { phi: solution.map((row) => row[d]), G: solution.map((row) => row.slice(0, d)) };
}

/** The rows of a − λb. */
export function firstRowAt({ a, b }: Pencil, lambda: Complex): Table {
  return a.map((row, t) => minusMultiple(row, lambda, b[t]));
}

/** The weight of each term at each of some points that lie close together, up to a factor that is smooth there. */
export function weightsNear(pencil: Pencil, points: Complex[]): Table {
  const d = degreeOf(pencil);
  const bases = points.map((z) => eliminate(pencil, z)?.phi ?? sparseRow(d));
  const p = cheapest(range(d), (i) => -abs(bases[0][i]));
  return points.map((z, i) => firstRowAt(pencil, z).map((row) => div(dot(row, bases[i]), bases[i][p])));
}

/** How large each basis function gets at the given points, where the largest of them counts as 1 at each point. */
export function blockSizes(pencil: Pencil, points: Complex[]): number[] {
  const bases = points.flatMap((z) => {
    const sizes = eliminate(pencil, z)?.phi.map(abs) ?? [];
    const most = largest(sizes);
    return most > 0 && Number.isFinite(most) ? [sizes.map((size) => size / most)] : [];
  });
  // Powers of two scale without rounding.
  const rounded = (size: number): number => (size > 0 ? 2 ** Math.max(Math.round(Math.log2(size)), -900) : 1);
  return range(degreeOf(pencil)).map((i) => rounded(largest(bases.map((sizes) => sizes[i]))));
}

/** The pencil in the basis φᵢ / sizes[i], which has the same eigenvalues, and eigenvectors with blocks of one size. */
export function rescaled({ a, b, M, N }: Pencil, sizes: number[]): Pencil {
  const apply = (table: Table): Table =>
    table.map((row) => row.map((entry, i) => (isZero(entry) ? entry : scale(entry, sizes[i]))));
  return { a: apply(a), b: apply(b), M: apply(M), N: apply(N) };
}

/** The pencil whose term t has the weight Σᵢ coefficients[t][i]·(the weight of term i). */
export function recombined({ a, b, M, N }: Pencil, coefficients: Table): Pencil {
  const apply = (table: Table): Table =>
    coefficients.map((row) => minusCombination(sparseRow(M.length + 1), row.map(neg), table));
  return { a: apply(a), b: apply(b), M, N };
}
