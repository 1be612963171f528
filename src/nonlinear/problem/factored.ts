// Terms that are given as factors, f(λ)·L Rᴴ. The product may be dense, so it is never formed: with y = Rᴴx as further
// unknowns, the term becomes f(λ)·L y, which has few nonzero columns, and the rows Rᴴx − y = 0 join as a constant term.

import { captureSparse } from '../../matrix/capture.js';
import { compressEntries } from '../../matrix/compress.js';
import { ensureSquare, entriesOf, type Visitor } from '../../matrix/entries.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { commonDType, type DType } from '../../matrix/scalar.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { norm } from '../../operators/vectors.js';
import { shapeError } from '../../runtime/errors.js';
import { largest } from '../../runtime/lists.js';
import { anything, isRecord, readOptions } from '../../runtime/options.js';
import type { Task } from '../../runtime/task.js';
import { type Named, Terms } from './terms.js';

/** The matrix L·Rᴴ, where both factors are n×r. */
export interface LowRankFactors {
  L: MatrixLike;
  R: MatrixLike;
}

/** Makes the added entries of x agree with the user's, and gives the user's the norm 1. */
export type Completion = (x: Float64Array) => Task<void>;

const isFactored = (input: unknown): boolean => isRecord(input) && ('L' in input || 'R' in input);

const visitAll = (matrix: SparseMatrix, visit: Visitor): void => entriesOf(matrix, 'matrix').forEach(visit);

/** The terms, with one more at the end if any is given as factors, and the order of the user's problem. */
export function captureTerms(inputs: Named[]): { terms: Terms; n: number; complete?: Completion } {
  if (!inputs.some(([input]) => isFactored(input))) {
    const terms = Terms.capture(inputs);
    return { terms, n: terms.n };
  }
  const parts = inputs.map(([input, name]) =>
    isFactored(input) ? readFactors(input, name) : { L: captureSparse(input, name) },
  );
  const n = parts[0].L.rows;
  let order = n;
  const offsets = parts.map((part, t) => {
    const name = inputs[t][1];
    ensureSquare({ rows: part.L.rows, cols: 'R' in part ? part.R.rows : part.L.cols }, name, n);
    if (!('R' in part)) return 0;
    order += part.L.cols;
    return order - part.L.cols;
  });
  const embedded = (dtype: DType, forEach: (visit: Visitor) => void): SparseMatrix =>
    SparseMatrix.wrap(compressEntries({ rows: order, cols: order, dtype, dense: false, forEach }, dtype));

  const enlarged = parts.map((part, t): Named => {
    const size = (j: number): number => ('R' in part ? part.sizes[j] : 1);
    const matrix = embedded(part.L.dtype, (visit) =>
      visitAll(part.L, (i, j, re, im) => visit(i, offsets[t] + j, re * size(j), im * size(j))),
    );
    return [matrix, inputs[t][1]];
  });
  const rows = embedded(commonDType(...parts.map((part) => ('R' in part ? part.R.dtype : undefined))), (visit) => {
    for (let i = n; i < order; i++) visit(i, i, -1, 0);
    for (const [t, part] of parts.entries()) {
      if ('R' in part)
        visitAll(part.R, (i, j, re, im) => visit(offsets[t] + j, i, re / part.sizes[j], -im / part.sizes[j]));
    }
  });

  const terms = Terms.capture([...enlarged, [rows, 'The factors R']]);
  for (const [t, part] of parts.entries()) if ('R' in part) terms.norms[t] = part.norm;
  terms.norms[parts.length] = 0;
  return { terms, n, complete: (x) => complete(x, terms, n) };
}

/** With the 2-norm of each column of R, by which y is scaled like x, and a bound on ‖L Rᴴ‖₁. */
function readFactors(
  input: unknown,
  name: string,
): { L: SparseMatrix; R: SparseMatrix; sizes: number[]; norm: number } {
  const given = readOptions(name, input, { L: anything, R: anything });
  const [L, R] = [captureSparse(given.L, `${name}.L`), captureSparse(given.R, `${name}.R`)];
  if (R.rows !== L.rows || R.cols !== L.cols)
    throw shapeError(`${name}.R`, `${L.rows}×${L.cols}, like L`, `${R.rows}×${R.cols}`);
  const [sizes, sums, columns] = [L.cols, L.cols, L.rows].map((length) => new Array<number>(length).fill(0));
  visitAll(L, (_, j, re, im) => {
    sums[j] += Math.hypot(re, im);
  });
  visitAll(R, (i, j, re, im) => {
    sizes[j] = Math.hypot(sizes[j], re, im);
    columns[i] += sums[j] * Math.hypot(re, im);
  });
  return { L, R, sizes, norm: largest(columns) };
}

function* complete(x: Float64Array, { matrices }: Terms, n: number): Task<void> {
  const defect = new Float64Array(x.length);
  yield* matrices[matrices.length - 1].apply(x, defect);
  const length = (yield* norm(x.subarray(0, 2 * n))) || 1;
  for (let p = 0; p < x.length; p++) x[p] = (x[p] + defect[p]) / length;
}
