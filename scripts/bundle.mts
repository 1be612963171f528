// Bundles src into dist, since a few files load in half the time of the source's many. The entry points share their
// chunks, and so one copy of every class. tsc writes the declarations beside them.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { build, type Plugin } from 'rolldown';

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
  'cluster/index',
  'cli/main',
];

/** These are half of the main entry points' code, and many programs use neither. */
const deferred = ['io/index', 'io/promises', 'nonlinear/index', 'nonlinear/promises'];

/** Gives the main entry points, in place of each deferred module, functions that load it when they are first called. */
const deferLoading: Plugin = {
  name: 'defer-loading',
  resolveId(source, importer = '') {
    const name = deferred.find((candidate) => source === `./${candidate}.js`);
    if (name && importer.startsWith('\0')) return { id: source, external: true };
    return name && dirname(importer) === resolve('src') ? `\0${name}` : null;
  },
  load(id) {
    const name = id.slice(1);
    if (!id.startsWith('\0') || !deferred.includes(name)) return null;
    const lines = readFileSync(`src/${name}.ts`, 'utf8').match(/^export (?!type).*/gm) ?? [];
    const stubs = lines.map((line) => {
      const [, solver] = line.match(/^export const (\w+) = (blocking|promised)\(/) ?? [];
      if (solver) return `export const ${solver} = (...args) => (real ??= require('./${name}.js')).${solver}(...args);`;
      const [, names, path] = line.match(/^export (\{.*\}) from '(.*)\.js';$/) ?? [];
      if (!path) throw new Error(`src/${name}.ts has an export that cannot be deferred: ${line}`);
      return `export ${names} from ${JSON.stringify(resolve('src', dirname(name), `${path}.ts`))};`;
    });
    return ['let real;', ...stubs].join('\n');
  },
};

await build({
  plugins: [deferLoading],
  input: Object.fromEntries([...entries, ...deferred].map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: ['sax'],
  transform: { target: 'node20' },
  // src/runtime/addon.ts counts on being two folders below the package.
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    // The declarations carry the TSDoc, which would be most of what the raw layers have to load.
    comments: false,
    // Node reads and parses text that is all ASCII much faster.
    charset: 'ascii',
    chunkFileNames: 'chunks/[name].js',
    cleanDir: true,
  },
});

// These have over a thousand exports. One literal makes them several times faster than an assignment for each. And to
// import CommonJS, Node scans its text for exports, which would take longer than loading them.
for (const name of ['index', 'lapacke', 'promises']) {
  const file = resolve(`dist/lapack/${name}.js`);
  const names = Object.keys(createRequire(import.meta.url)(file));
  const [text, assignment] = [readFileSync(file, 'utf8'), /^exports\.(\w+) = (.+);\n/gm];
  const fields = Array.from(text.matchAll(assignment), ([, key, value]) => (key === value ? key : `${key}: ${value}`));
  if (fields.length !== names.length) throw new Error(`${file} has an export that is not a plain assignment`);
  writeFileSync(file, `${text.replace(assignment, '')}module.exports = { ${fields.join(', ')} };\n`);
  const module = [
    "import { createRequire } from 'node:module';",
    `const all = createRequire(import.meta.url)('./${name}.js');`,
    `export const { ${names.join(', ')} } = all;`,
    'export default all;\n',
  ];
  writeFileSync(`dist/lapack/${name}.mjs`, module.join('\n'));
  // A bundler cannot follow that `require`, and takes this by the condition "module".
  const plain = `export * from './${name}.js';\nexport { default } from './${name}.js';\n`;
  writeFileSync(`dist/lapack/${name}.bundled.mjs`, plain);
  writeFileSync(
    `dist/lapack/${name}.d.mts`,
    `export * from './${name}.js';\nexport * as default from './${name}.js';\n`,
  );
}
