// The `eigenpack/promises` entry point: the same solvers, computed off the event loop.
export * from './common.js';
export * from './dense/promises.js';
export * from './eigs/promises.js';
export * from './factorize/promises.js';
export * from './io/promises.js';
export * from './nonlinear/promises.js';
export * from './roots/promises.js';
export * from './svds/promises.js';
