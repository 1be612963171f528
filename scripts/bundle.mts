// Bundles src into dist, since a few files load in half the time of the source's many. The entry points share their
// chunks, and so one copy of every class. tsc writes the declarations beside them.
import { build } from 'rolldown';

const entries = [
  'index',
  'promises',
  'lapack/index',
  'lapack/lapacke',
  'lapack/promises',
  'lapack/blas',
  'lapack/cblas',
  'arpack/index',
  'nag/index',
  'cli/main',
];

await build({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: ['sax'],
  transform: { target: 'node20' },
  // src/runtime/addon.ts counts on being two folders below the package.
  // The declarations carry the TSDoc, which would be most of what the raw layers have to load.
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    comments: { jsdoc: false },
    chunkFileNames: 'chunks/[name].js',
    cleanDir: true,
  },
});
