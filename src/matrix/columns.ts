// Small rearrangements of dense matrices.
import { Matrix } from './dense.js';
import { widthOf } from './scalar.js';

/** (G + Gᴴ)/2, except that the block below the `leading` rows and columns is taken from the one beside them alone. */
export function hermitianPart({ rows, cols, dtype, data }: Matrix, leading = 0): Matrix {
  const width = widthOf(dtype);
  const mean = new Matrix({ rows, cols, dtype });
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      const [p, q] = [width * (i + j * rows), width * (j + i * rows)];
      const own = (1 + Number(i < leading) - Number(j < leading)) / 2;
      mean.data[p] = own * data[p] + (1 - own) * data[q];
      if (width === 2) mean.data[p + 1] = own * data[p + 1] - (1 - own) * data[q + 1];
    }
  }
  return mean;
}

/** Column j, without a copy. */
export function columnOf({ rows, dtype, data }: Matrix, j: number): Float64Array {
  const length = rows * widthOf(dtype);
  return data.subarray(j * length, (j + 1) * length);
}

/** `count` columns from `first` on, without a copy. */
export function panelOf({ rows, dtype, data }: Matrix, first: number, count: number): Matrix {
  const length = rows * widthOf(dtype);
  return new Matrix({ rows, cols: count, dtype, data: data.subarray(first * length, (first + count) * length) });
}

export function columnsOf(X: Matrix, indices: readonly number[]): Matrix {
  const chosen = new Matrix({ rows: X.rows, cols: indices.length, dtype: X.dtype });
  for (const [j, index] of indices.entries()) columnOf(chosen, j).set(columnOf(X, index));
  return chosen;
}
