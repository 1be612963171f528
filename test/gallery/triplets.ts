// The algebra that builds the gallery's matrices, as lists of entries whose duplicates add up.
import { SparseMatrix } from 'eigenpack';

export interface Triplets {
  n: number;
  entries: Array<[i: number, j: number, value: number]>;
}

export const list = <T>(length: number, item: (i: number) => T): T[] => Array.from({ length }, (_, i) => item(i));

export function build(n: number, fill: (add: (i: number, j: number, value: number) => void) => void): Triplets {
  const entries: Triplets['entries'] = [];
  fill((i, j, value) => {
    if (i >= 0 && j >= 0 && value !== 0) entries.push([i, j, value]);
  });
  return { n, entries };
}

export const diagonal = (n: number, entry: (i: number) => number = () => 1): Triplets => ({
  n,
  entries: list(n, (i) => [i, i, entry(i)]),
});

/** A tridiagonal Toeplitz matrix, whose first and last diagonal entries may differ from the others. */
export function chain(n: number, lower: number, middle: number, upper: number, first = middle, last = first): Triplets {
  return build(n, (add) => {
    for (let i = 0; i < n; i++) {
      add(i, i, i === 0 ? first : i === n - 1 ? last : middle);
      add(i, i - 1, lower);
      add(i - 1, i, upper);
    }
  });
}

/** The cyclic shift by `step` places. */
export const cycle = (n: number, step = 1): Triplets => ({ n, entries: list(n, (i) => [i, (i + step + n) % n, 1]) });

export const mapped = (
  A: Triplets,
  f: (i: number, j: number, value: number) => Triplets['entries'][0],
  n = A.n,
): Triplets => ({
  n,
  entries: A.entries.map((entry) => f(...entry)),
});

export const times = (c: number, A: Triplets): Triplets => mapped(A, (i, j, value) => [i, j, c * value]);
export const transpose = (A: Triplets): Triplets => mapped(A, (i, j, value) => [j, i, value]);
export const sum = (...terms: Triplets[]): Triplets => ({ n: terms[0].n, entries: terms.flatMap((A) => A.entries) });

export function kron(...factors: Triplets[]): Triplets {
  return factors.reduce((A, B) => ({
    n: A.n * B.n,
    entries: A.entries.flatMap(([i, j, a]) => mapped(B, (p, q, b) => [i * B.n + p, j * B.n + q, a * b]).entries),
  }));
}

/** Σ M₁ ⊗ … ⊗ Kᵢ ⊗ … ⊗ M_d, whose eigenvalues against M₁ ⊗ … ⊗ M_d are the sums of those of the (Kᵢ, Mᵢ). */
export function kronSum(K: Triplets[], M = K.map(({ n }) => diagonal(n))): Triplets {
  return sum(...K.map((factor, axis) => kron(...M.with(axis, factor))));
}

/** A matrix of square blocks of one size. */
export function blocks(rows: Array<Array<Triplets | 0>>): Triplets {
  return sum(
    ...rows.flatMap((row, r) =>
      row.flatMap((A, c) =>
        A ? [mapped(A, (i, j, value) => [r * A.n + i, c * A.n + j, value], rows.length * A.n)] : [],
      ),
    ),
  );
}

export function directSum(...parts: Triplets[]): Triplets {
  let n = 0;
  const entries = parts.flatMap((A) => {
    n += A.n;
    return mapped(A, (i, j, value) => [n - A.n + i, n - A.n + j, value]).entries;
  });
  return { n, entries };
}

const assembled = new WeakMap<Triplets, SparseMatrix>();

export function toSparse(A: Triplets): SparseMatrix {
  const part = (place: number): Float64Array => Float64Array.from(A.entries.map((entry) => entry[place]));
  const matrix =
    assembled.get(A) ?? SparseMatrix.fromTriplets({ rows: A.n, cols: A.n, i: part(0), j: part(1), values: part(2) });
  assembled.set(A, matrix);
  return matrix;
}
