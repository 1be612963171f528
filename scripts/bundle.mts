// Bundles src into dist, since a few files load in half the time of the source's many. The entry points share their
// chunks, and so one copy of every class. tsc writes the declarations beside them.
import { build } from 'rolldown';

const entries = ['index', 'promises', 'lapack/index', 'lapack/lapacke', 'arpack/index', 'nag/index', 'cli/main'];

await build({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: ['sax'],
  transform: { target: 'node20' },
  // src/runtime/addon.ts counts on being two folders below the package.
  output: { dir: 'dist', format: 'cjs', strict: true, chunkFileNames: 'chunks/[name].js', cleanDir: true },
});
