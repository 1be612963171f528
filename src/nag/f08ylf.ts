import { conditions } from '../dense/condeig.js';
import { adoptForm, formOf } from '../dense/form.js';
import { dtgsna } from '../lapack/index.js';
import { Matrix } from '../matrix/dense.js';

/**
 * Reciprocal condition numbers of the eigenvalues (`s`) and eigenvectors (`dif`) of a real pencil in generalized Schur
 * form. It has the arguments of `dtgsna` in `eigenpack/lapack`, and returns `info` likewise. For a complex pair, LAPACK's
 * `dif` can be too large or too small. This gives the lesser of LAPACK 3.11's value and the true separation within the
 * pair, which keeps the published example's values with any version of LAPACK.
 *
 * @example
 * const [a, b] = [Float64Array.of(1, -1, 1, 1), Float64Array.of(1, 0, 0, 1)];
 * const [dif, m, work, iwork] = [new Float64Array(2), new Int32Array(1), new Float64Array(32), new Int32Array(8)];
 * f08ylf('V', 'A', null, 2, a, 2, b, 2, null, 1, null, 1, null, dif, 2, m, work, 32, iwork); // dif is 0.618 twice
 */
export function f08ylf(...args: Parameters<typeof dtgsna>): number {
  const info = dtgsna(...args);
  const [job, howmny, select, n, a, lda, b, ldb, , , , , , dif, , , , lwork] = args;
  if (info !== 0 || lwork === -1 || /^e/i.test(job) || !dif) return info;

  for (const { row, place } of selectedPairs(n, a, lda, /^s/i.test(howmny) ? select : null)) {
    const [S, T] = [blockAt(a, lda, row, 1), blockAt(b, ldb, row, 0)];
    const published = publishedTerm(S.data, T.data);
    const form = formOf({ S, T });
    adoptForm.float64.now(form);
    const [withinPair] = conditions.float64.now(form, false, Int32Array.of(0)).rcondVectors;
    dif.fill(Math.min(dif[place], published, withinPair), place, place + 2);
  }
  return info;
}

/** The library's term for the separation within a pair, which is all of `dif` for a pencil of order 2. */
function libraryTerm(a: Float64Array, b: Float64Array): number {
  const [dif, m, work, iwork] = [new Float64Array(2), new Int32Array(1), new Float64Array(32), new Int32Array(8)];
  dtgsna('V', 'A', null, 2, a, 2, b, 2, null, 1, null, 1, null, dif, 2, m, work, work.length, iwork);
  return dif[0];
}

let versionFactor: number | undefined;

/** That term as LAPACK 3.11 has it. In 3.12.1 it is √2 times as large: 0.874 in place of 0.618 for the pencil below. */
function publishedTerm(a: Float64Array, b: Float64Array): number {
  versionFactor ??= libraryTerm(Float64Array.of(1, -1, 1, 1), Float64Array.of(1, 0, 0, 1)) > 0.75 ? Math.SQRT1_2 : 1;
  return versionFactor * libraryTerm(a, b);
}

/** The selected 2×2 blocks: the first row of each, and its first place in `dif`. */
function selectedPairs(
  n: number,
  a: Float64Array,
  lda: number,
  select: Int32Array | null,
): Array<Record<'row' | 'place', number>> {
  const pairs = [];
  for (let row = 0, place = 0, order: number; row < n; row += order) {
    order = row + 1 < n && a[row + 1 + row * lda] !== 0 ? 2 : 1;
    if (select && !select[row] && !select[row + order - 1]) continue;
    if (order === 2) pairs.push({ row, place });
    place += order;
  }
  return pairs;
}

/** A copy of the 2×2 diagonal block at a row, with or without the entry below its diagonal. */
function blockAt(data: Float64Array, ld: number, row: number, below: 0 | 1): Matrix<'float64'> {
  const p = row + row * ld;
  return new Matrix({ rows: 2, cols: 2, data: [data[p], below && data[p + 1], data[p + ld], data[p + ld + 1]] });
}
