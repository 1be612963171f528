// Holds the direction of imports and includes: a folder uses only itself and the layers before its own.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';

interface Tree {
  /** Each string lists the folders of one layer. A folder that is not listed is part of the one around it. */
  layers: string[];
  /** The files that a file uses, relative to the tree. */
  uses(file: string, text: string): string[];
}

const trees: Record<string, Tree> = {
  native: {
    layers: [
      'platform',
      'core',
      'vectors',
      'lapack laguerre matrix io',
      'dense operators',
      'factor multigrid',
      'krylov lobpcg',
      'arpack cork slices',
      'raw_arpack',
      'binding',
    ],
    uses: (_, text) => Array.from(text.matchAll(/^#include "(.*\/.*)"/gm), ([, header]) => header),
  },
  src: {
    layers: [
      'runtime',
      'matrix',
      'dense roots io lapack',
      'operators arpack',
      'spectrum factorize',
      'eigs/problem nonlinear/problem plot nag',
      'eigs/dense eigs/krylov eigs/lobpcg eigs/reductions eigs/slices nonlinear/approximation nonlinear/cork nonlinear/polynomial',
      'eigs/sweep nonlinear/delay nonlinear/region',
      'eigs nonlinear',
      'svds',
      'cluster',
      'cli .',
    ],
    uses: (file, text) =>
      Array.from(text.matchAll(/(?:from |import\()'(\..*?)'/g), ([, path]) => posix.join(file, '..', path)),
  },
};

function faultsOf(name: string, { layers, uses }: Tree): string[] {
  const root = join(__dirname, '..', name);
  const ranks = new Map(layers.flatMap((layer, rank) => layer.split(' ').map((folder) => [folder, rank] as const)));
  const folderOf = (path: string): string => {
    const parent = posix.dirname(path);
    return ranks.has(parent) || !parent.includes('/') ? parent : folderOf(parent);
  };
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.(h|cc?|ts)$/.test(file))
    .map((file) => file.replaceAll(sep, '/'))
    .flatMap((file) => {
      const folder = folderOf(file);
      const rank = ranks.get(folder);
      if (rank === undefined) return [`${name}/${folder} needs a layer in scripts/check-layers.ts`];
      return uses(file, readFileSync(join(root, file), 'utf8'))
        .filter((used) => folderOf(used) !== folder && (ranks.get(folderOf(used)) ?? rank) >= rank)
        .map((used) => `${name}/${file} uses ${used}, which is not in an earlier layer`);
    });
}

const faults = Object.entries(trees).flatMap(([name, tree]) => faultsOf(name, tree));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
