// The `eigenpack` entry point: solvers that block until they have their answer.
export * from './common.js';
export * from './dense/index.js';
export * from './eigs/index.js';
export * from './factorize/index.js';
export * from './io/index.js';
export * from './nonlinear/index.js';
export * from './roots/index.js';
export * from './svds/index.js';
