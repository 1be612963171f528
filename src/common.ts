// What `eigenpack` and `eigenpack/promises` export alike: everything that has no promised form.
export * from './matrix/index.js';
export * from './plot/index.js';
export { type BuildInfo, buildInfo } from './runtime/build-info.js';
export { type Configuration, configure } from './runtime/config.js';
export type { SolveEvent } from './runtime/diagnostics.js';
export { EigenpackError, type ErrorCode } from './runtime/errors.js';
