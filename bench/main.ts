// npm run bench [-- WORD…]: runs the benchmarks whose names contain a WORD, or all, and prints a Markdown table.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { buildInfo } from 'eigenpack';
import { pythons } from './external.js';
import { type Benchmark, MissingPeer, type Row } from './harness.js';

function printSetting(): void {
  const { version, blas, lapack, threads } = buildInfo();
  const output = (program: string, ...args: string[]): string =>
    spawnSync(program, args, { encoding: 'utf8' }).stdout?.trim() ?? '';
  const peers = [
    ...pythons.map(({ python, label }) =>
      output(
        python,
        '-c',
        `import scipy, numpy; print(f"${label}SciPy {scipy.__version__}, NumPy {numpy.__version__}")`,
      ),
    ),
    `ml-matrix ${require('../node_modules/ml-matrix/package.json').version}`,
    ...output('dpkg-query', '-W', 'libspectra-dev', 'mpsolve', 'python3-slepc4py-complex')
      .replaceAll('\t', ' ')
      .split('\n'),
  ];
  console.log(`${cpus()[0].model}, ${threads} threads; Node ${process.version}`);
  console.log(`eigenpack ${version}; ${blas}; LAPACK ${lapack}`);
  console.log(`${peers.filter(Boolean).join(', ')}\n`);
}

function printRow({ work, peer, ours, theirs, ratio, target, met }: Row): void {
  console.log(`| ${[work, peer, ours, theirs, ratio, met === false ? `${target}, missed` : target].join(' | ')} |`);
}

async function main(words: string[]): Promise<void> {
  const folder = join(__dirname, 'suites');
  const all = readdirSync(folder).flatMap((file): Benchmark[] => require(join(folder, file)).benchmarks);
  const chosen = all.filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word)));
  if (chosen.length === 0) throw new Error(`No such benchmark. There are: ${all.map(({ name }) => name).join(', ')}`);
  printSetting();
  console.log('| work | peer | eigenpack | peer | ratio | target |\n|---|---|---|---|---|---|');
  for (const { name, run } of chosen) {
    try {
      (await run()).forEach(printRow);
    } catch (error) {
      console.log(`| ${name} | ${error instanceof Error ? error.message : error} | | | | |`);
      if (!(error instanceof MissingPeer)) process.exitCode = 1;
    }
  }
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
