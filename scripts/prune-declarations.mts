// Removes from dist the declarations that no entry point leads to, which are two in three. The package ships the rest.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';

const { exports }: { exports: Record<string, { types?: string }> } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap(({ types }) => types ?? []);
const listing = execFileSync('tsc', ['--ignoreConfig', '--listFilesOnly', '--module', 'nodenext', ...entries]);
const reached = new Set(
  listing
    .toString()
    .split('\n')
    .map((line) => resolve(line.trim())),
);

for (const name of readdirSync('dist', { recursive: true, encoding: 'utf8' })) {
  const path = resolve('dist', name);
  if (name.endsWith('.d.ts') && !reached.has(path)) rmSync(path);
}
