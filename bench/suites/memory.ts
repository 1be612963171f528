// The peak memory of eigs, and how it and the time of a step grow with n.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type Benchmark, formatSeconds, megabytes, type Row } from '../harness.js';
import type { Footprint, Trial } from '../sparse/footprint.js';
import { convection } from '../sparse/problem.js';

function footprint(trial: Trial): Footprint {
  const script = join(__dirname, '../sparse/footprint.ts');
  const args = [...process.execArgv, script, JSON.stringify(trial)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

const sizeOf = ({ problem }: Trial): number => problem.nx * problem.ny;
const describe = (trial: Trial): string => `n = ${sizeOf(trial).toLocaleString('en-US')}`;

function memoryRow(kind: string, trial: Trial, { peak, needed } = footprint(trial)): Row {
  return {
    work: `peak memory of \`eigs\`, ${kind}, ${describe(trial)}`,
    peer: 'matrix, factors, basis and result',
    ours: megabytes(peak),
    theirs: megabytes(needed),
    ratio: `${(peak / needed).toFixed(2)}×`,
    target: '≤ 1.3×',
    met: peak <= 1.3 * needed,
  };
}

/** The loose tolerance keeps the number of steps small, and about the same at every size. */
const regular = (scale: number): Trial => ({
  problem: { nx: 960 * scale, ny: 1042 * scale, rho: convection.real },
  options: { k: 6, ncv: 30, tol: 1e-3 },
});

const shifted: Trial = {
  problem: { nx: 480, ny: 521, rho: convection.complex },
  options: { k: 6, ncv: 20, tol: 1e-10, sigma: { re: 1e-3, im: 5e-5 } },
};

/** Both bases are larger than any cache, so the time of a step should grow as n does. */
async function scaling(): Promise<Row[]> {
  const trials = [regular(1), regular(2)];
  const [small, large] = trials.map(footprint);
  const growth = (work: string, key: 'peak' | 'secondsPerStep', format: (value: number) => string): Row => ({
    work: `${work} of \`eigs\`, ${describe(trials[1])}`,
    peer: describe(trials[0]),
    ours: format(large[key]),
    theirs: format(small[key]),
    ratio: `${(large[key] / small[key]).toFixed(2)}×`,
    target: 'about 4×',
  });
  return [
    growth('time per step', 'secondsPerStep', formatSeconds),
    growth('peak memory', 'peak', megabytes),
    memoryRow('real', trials[1], large),
  ];
}

export const benchmarks: Benchmark[] = [
  { name: 'memory-regular', run: async () => [memoryRow('real', regular(1))] },
  { name: 'memory-shift-invert', run: async () => [memoryRow('complex shift-invert', shifted)] },
  // It needs 2 GB, so it runs only when named: npm run bench -- scaling
  ...(process.argv.includes('scaling') ? [{ name: 'scaling', run: scaling }] : []),
];
