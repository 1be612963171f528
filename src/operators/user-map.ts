// A user's function as a linear map. It only ever sees two views of a SharedArrayBuffer, which it cannot detach from
// under a running job, and which hold nothing that the solver will need again.
import { ensureFinite } from '../matrix/capture.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { isList } from '../matrix/values.js';
import { codedError } from '../runtime/errors.js';
import { callUser, type Task } from '../runtime/task.js';
import type { LinearMap } from './linear-map.js';
import { norm } from './vectors.js';

export type Product = (x: Float64Array, y: Float64Array) => unknown;

export interface Shape {
  rows: number;
  cols: number;
  dtype: DType;
}

/** Messages call the function `name`. */
export function userMap(name: string, { rows, cols, dtype }: Shape, product: Product): LinearMap {
  let views: Float64Array[] | undefined;
  const exchange = (): Float64Array[] => {
    views ??= [cols, rows].map((n) => new Float64Array(new SharedArrayBuffer(8 * n * widthOf(dtype))));
    return views;
  };

  function* call(input: Float64Array, output: Float64Array): Task<void> {
    const returned = yield* callUser(name, () => product(input, output.fill(0)));
    const length = norm.now(output);
    if (!Number.isFinite(length)) ensureFinite(output, dtype, (i) => `Entry ${i} of the result of ${name}`);
    // This slip would otherwise pass for the zero matrix.
    if (length === 0 && isList(returned) && returned !== input && Array.prototype.some.call(returned, Boolean)) {
      throw codedError('ERR_INVALID_ARGUMENT', `${name} must write into its second argument; it returned an array`);
    }
  }

  function* apply(x: Float64Array, y: Float64Array): Task<void> {
    const [input, output] = exchange();
    if (x.length === cols * widthOf(dtype)) {
      if (x !== input) input.set(x);
      yield* call(input, output);
      if (y !== output) y.set(output);
      return;
    }
    // A real function takes the two parts of a complex vector in turn.
    for (const part of [0, 1]) {
      for (let i = 0; i < cols; i++) input[i] = x[2 * i + part];
      yield* call(input, output);
      for (let i = 0; i < rows; i++) y[2 * i + part] = output[i];
    }
  }

  return { apply, exchange };
}
