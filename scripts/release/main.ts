// npm run release [-- TARGET… --no-trials]: builds, inspects and tests the binaries, and packs them. See docs/releasing.md.
// With --compile it only compiles the addon's own sources, which needs no library built and is what CI does.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildAddon, compileAddon } from './addon.js';
import { inspect } from './inspect.js';
import { writeLicences } from './licences.js';
import { capture, root, run } from './shell.js';
import { darwinTwin, type Target, targets } from './toolchain.js';
import { runTrials, tryTarball } from './trials.js';

const MAX_BYTES = 70e6;

function choose(names: string[]): Target[] {
  const all = [...targets, darwinTwin];
  const unknown = names.find((name) => !all.some((target) => target.name === name));
  if (unknown) throw new Error(`There is no target ${unknown}. Choose from ${all.map(({ name }) => name).join(', ')}.`);
  return all.filter(({ name }) => names.length === 0 || names.includes(name));
}

async function requireTools(): Promise<void> {
  const packages = readFileSync(join(__dirname, 'packages.txt'), 'utf8').trim().split('\n');
  await capture(['dpkg', '-s', ...packages]).catch(() => {
    throw new Error(`A release is made on Debian 12 for x64, after:\n  sudo apt-get install ${packages.join(' ')}`);
  });
}

const binaryOf = (target: Target): string =>
  join(root, target === darwinTwin ? 'build-release/twin' : 'prebuilds', target.file);

async function pack(): Promise<string> {
  await writeLicences(join(root, 'prebuilds/licences'));
  const tarball = join(root, `${(await capture(['npm', 'pack', '--silent', '--ignore-scripts'])).match(/\S+\.tgz/)}`);
  const { size } = statSync(tarball);
  console.log(`${tarball}: ${(size / 1e6).toFixed(1)} MB`);
  if (size > MAX_BYTES) throw new Error(`The tarball is over ${MAX_BYTES / 1e6} MB.`);
  return tarball;
}

async function main(): Promise<void> {
  const options = { compile: { type: 'boolean' }, 'no-trials': { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const chosen = choose(positionals);
  const step = (action: string, { name }: Target) => console.log(`-- ${action} ${name}`);
  if (values.compile) {
    for (const target of chosen.filter((target) => target !== darwinTwin)) {
      step('compiling', target);
      await compileAddon(target, '-O0');
    }
    return;
  }

  await requireTools();
  const isWhole = positionals.length === 0;
  if (isWhole) rmSync(join(root, 'prebuilds'), { recursive: true, force: true });
  for (const target of chosen) {
    step('building', target);
    await buildAddon(target, binaryOf(target));
    await inspect(target, binaryOf(target));
  }
  await run(['npm', 'run', '-s', 'build:ts']);
  for (const target of values['no-trials'] ? [] : chosen.filter(({ system }) => system !== 'darwin')) {
    step('testing', target);
    await runTrials(target, binaryOf(target));
  }
  if (isWhole) await tryTarball(await pack());
}

main().catch((error) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
