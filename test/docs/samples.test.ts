// Every ```js block of the manual is a whole program, and is run as one.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasMpi } from '../support/mpi.js';
import { root, runNode } from '../support/process.js';

const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
);

let project;
beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'eigenpack-docs-'));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/eigenpack'));
  for (const name of ['ml-matrix', 'mathjs', 'ndarray'])
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name));
});
afterAll(() => rmSync(project, { recursive: true }));

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(root, page), 'utf8');
  const samples = [...text.matchAll(/^```js\n([\s\S]*?)^```/gm)].map((match) => [
    text.slice(0, match.index).split('\n').length,
    match[1],
  ]);

  test.for(samples)('the sample at line %i runs', async ([, source], { skip }) => {
    skip(source.includes('eigenpack/cluster') && !hasMpi, 'needs MPI');
    const cwd = mkdtempSync(join(project, 'sample-'));
    writeFileSync(join(cwd, 'sample.mjs'), source);
    expect(await runNode(['sample.mjs'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  });

  test('its links lead to files', () => {
    const prose = text.replace(/```[\s\S]*?```|`[^`\n]*`/g, '');
    const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map((match) => match[1]);
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });
});
