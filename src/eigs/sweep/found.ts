// The pairs that a sweep has found, which come and go one at a time.
import { columnOf } from '../../matrix/columns.js';
import { conj, conjugateEntries } from '../../matrix/complex.js';
import { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { copy } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import type { Call, Pairs } from '../problem/call.js';

export interface Pair {
  value: Complex;
  residual: number;
  error: number;
  vector?: Float64Array;
}

export function pairOf({ values, residuals, errors, vectors }: Pairs, j: number): Pair {
  return {
    value: values[j],
    residual: residuals[j],
    error: errors[j],
    vector: vectors && columnOf(vectors, j).slice(),
  };
}

export function conjugateOf(pair: Pair): Pair {
  return { ...pair, value: conj(pair.value), vector: pair.vector && conjugateEntries(pair.vector) };
}

export function* gathered({ problem, output }: Call, found: Pair[]): Task<Pairs> {
  const shape = { rows: problem.space.n, cols: found.length, dtype: output.dtype };
  const vectors = output.vectors ? new Matrix(shape) : undefined;
  for (const [j, { vector }] of found.entries()) if (vectors && vector) yield* copy(vector, columnOf(vectors, j));
  return {
    values: found.map(({ value }) => value),
    residuals: Float64Array.from(found, ({ residual }) => residual),
    errors: Float64Array.from(found, ({ error }) => error),
    vectors,
  };
}
