import { type DType, Matrix } from 'eigenpack';

/** A seeded source of numbers that are uniform in (−1, 1). */
export function randomSource(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let x = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 31 - 1;
  };
}

export function randomMatrix(rows: number, cols: number, dtype: DType, seed: number): Matrix {
  const length = rows * cols * (dtype === 'complex128' ? 2 : 1);
  return new Matrix({ rows, cols, dtype, data: Float64Array.from({ length }, randomSource(seed)) });
}
