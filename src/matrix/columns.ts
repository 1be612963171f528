// Small rearrangements of dense matrices.
import { Matrix } from './dense.js';
import { widthOf } from './scalar.js';

/** (G + Gᴴ)/2 */
export function hermitianPart({ rows, cols, dtype, data }: Matrix): Matrix {
  const width = widthOf(dtype);
  const mean = new Matrix({ rows, cols, dtype });
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      const [p, q] = [width * (i + j * rows), width * (j + i * rows)];
      mean.data[p] = data[p] / 2 + data[q] / 2;
      if (width === 2) mean.data[p + 1] = data[p + 1] / 2 - data[q + 1] / 2;
    }
  }
  return mean;
}

/** Column j, without a copy. */
export function columnOf({ rows, dtype, data }: Matrix, j: number): Float64Array {
  const length = rows * widthOf(dtype);
  return data.subarray(j * length, (j + 1) * length);
}

export function columnsOf(X: Matrix, indices: readonly number[]): Matrix {
  const chosen = new Matrix({ rows: X.rows, cols: indices.length, dtype: X.dtype });
  for (const [j, index] of indices.entries()) columnOf(chosen, j).set(columnOf(X, index));
  return chosen;
}
