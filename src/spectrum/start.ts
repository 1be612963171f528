// The option `v0`: one start vector, or the columns of a Matrix as a warm start.
import { captureDense, captureValues } from '../matrix/capture.js';
import { columnOf } from '../matrix/columns.js';
import { Matrix } from '../matrix/dense.js';
import { revived } from '../matrix/revive.js';
import type { DType } from '../matrix/scalar.js';
import { rangeError, shapeError } from '../runtime/errors.js';
import { range } from '../runtime/lists.js';

/** A checked copy of a start vector. */
export function startVector(given: unknown, n: number, dtype: DType): Float64Array | undefined {
  const v0 = given === undefined ? undefined : captureValues(given, 'v0', dtype, n).data;
  if (v0?.every((entry) => entry === 0)) throw rangeError('v0', 'a vector that is not zero', given);
  return v0;
}

/** A checked copy of one start vector or several, as columns of this dtype. None of them is zero. */
export function startVectors(given: unknown, n: number, dtype: DType): Matrix | undefined {
  if (!(revived(given) instanceof Matrix)) {
    const data = startVector(given, n, dtype);
    return data && new Matrix({ rows: n, cols: 1, dtype, data });
  }
  const V = captureDense(given, 'v0', dtype);
  if (V.rows !== n) throw shapeError('v0', `a Matrix with ${n} rows`, `${V.rows}×${V.cols}`);
  const columns = range(V.cols).map((j) => columnOf(V, j));
  // `eigs` returns complex vectors of a real problem. Their two parts span a real invariant subspace.
  const start = nonzeroColumns(V.dtype === dtype ? columns : columns.flatMap(partsOf), n, dtype);
  if (!start) throw rangeError('v0', 'a Matrix with a column that is not zero', given);
  return start;
}

/** A matrix of those of some vectors that are not zero, if any are. */
export function nonzeroColumns(vectors: Float64Array[], rows: number, dtype: DType): Matrix | undefined {
  const kept = vectors.filter((x) => x.some(Boolean));
  if (kept.length === 0) return undefined;
  const V = new Matrix({ rows, cols: kept.length, dtype });
  for (const [j, x] of kept.entries()) columnOf(V, j).set(x);
  return V;
}

function partsOf(z: Float64Array): Float64Array[] {
  return [0, 1].map((part) => {
    const x = new Float64Array(z.length / 2);
    for (let i = 0; i < x.length; i++) x[i] = z[2 * i + part];
    return x;
  });
}
