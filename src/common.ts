// What `eigenpack` and `eigenpack/promises` export alike: everything that has no promised form.
import type { ComplexVector, Matrix } from './matrix/index.js';
import type { IterationStats } from './spectrum/types.js';

export * from './matrix/index.js';
export * from './plot/index.js';
export { type BuildInfo, buildInfo } from './runtime/build-info.js';
export { type Configuration, configure } from './runtime/config.js';
export type { SolveEvent } from './runtime/diagnostics.js';
export { EigenpackError, type ErrorCode, type PartialResult } from './runtime/errors.js';

declare module './runtime/errors.js' {
  interface PartialResult {
    /** A `Float64Array` from `eigsh` and `svds`. */
    values: ComplexVector | Float64Array;
    vectors?: Matrix;
    /** From `svds`. */
    U?: Matrix;
    V?: Matrix;
    residuals: Float64Array;
    stats: Omit<IterationStats, 'method'> & { method: string };
  }
}
