import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^eigenpack$/, replacement: source('index.ts') },
      { find: /^eigenpack\/promises$/, replacement: source('promises.ts') },
      { find: /^eigenpack\/(lapacke|blas|cblas)$/, replacement: source('lapack/$1.ts') },
      { find: /^eigenpack\/lapacke\/promises$/, replacement: source('lapack/promises.ts') },
      { find: /^eigenpack\/(lapack|arpack|nag|cluster)$/, replacement: source('$1/index.ts') },
    ],
  },
  oxc: { target: 'node20' },
  test: {
    include: ['test/**/*.test.ts'],
    reporters: ['default', './test/support/report-skipped.ts'],
    isolate: false,
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
