// Holds the direction of includes in native/: a folder includes only itself and the layers before its own.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const LAYERS = [
  ['core'],
  ['vectors'],
  ['lapack', 'laguerre', 'matrix', 'io'],
  ['dense', 'operators'],
  ['factor'],
  ['krylov'],
  ['arpack', 'cork'],
  ['raw_arpack'],
  ['binding'],
];

const root = join(__dirname, '..', 'native');
const layerOf = (folder: string): number => LAYERS.findIndex((layer) => layer.includes(folder));

function faultsOf(file: string): string[] {
  const [folder] = file.split(sep);
  if (layerOf(folder) < 0) return [`native/${file}: give its folder a layer in scripts/check-includes.ts`];
  return [...readFileSync(join(root, file), 'utf8').matchAll(/^#include "(([^/"]+)\/[^"]*)"/gm)]
    .filter(([, , other]) => other !== folder && !(layerOf(other) >= 0 && layerOf(other) < layerOf(folder)))
    .map(([, header]) => `native/${file} includes ${header}, which is not in an earlier layer`);
}

const faults = readdirSync(root, { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.(h|cc?)$/.test(file))
  .flatMap(faultsOf);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
