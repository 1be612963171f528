// `factorize` and a solve with it, beside CHOLMOD and MUMPS in one process each. Both sides include their ordering.
import { execFileSync } from 'node:child_process';
import { factorize, type SparseMatrix } from 'eigenpack';
import { PYTHON, peerPath, requirePeer } from '../external.js';
import { type Benchmark, formatSeconds, type Row } from '../harness.js';
import { elasticity, laplacian } from '../models/generators.js';
import { save } from '../models/sides.js';

/** The seconds of each part, and the sum of the solution for a right-hand side of ones. */
type Measurement = Record<'factor' | 'solve' | 'sum', number>;

function ours(A: SparseMatrix): Measurement {
  const b = new Float64Array(A.rows).fill(1);
  const start = performance.now();
  using factors = factorize(A);
  const factor = (performance.now() - start) / 1000;
  const solves = Array.from({ length: 5 }, () => {
    const before = performance.now();
    factors.solve(b);
    return (performance.now() - before) / 1000;
  });
  return { factor, solve: Math.min(...solves), sum: factors.solve(b).reduce((sum, entry) => sum + entry) };
}

async function compare(work: string, A: SparseMatrix): Promise<Row[]> {
  requirePeer('PETSc', ['dpkg-query', '-W', 'python3-slepc4py-real'], 'python3-slepc4py-real');
  const [own, saved] = [ours(A), save({ A })];
  return ['cholmod', 'mumps'].flatMap((name) => {
    const request = JSON.stringify({ ...saved, package: name });
    const peer: Measurement = JSON.parse(
      execFileSync(PYTHON, ['-B', peerPath('factors.py'), request], { encoding: 'utf8' }),
    );
    if (!(Math.abs(own.sum / peer.sum - 1) < 1e-6)) throw new Error(`the solution differs from that of ${name}`);
    return (['factor', 'solve'] as const).map((part) => ({
      work: `${work}: ${part}`,
      peer: name.toUpperCase(),
      ours: formatSeconds(own[part]),
      theirs: formatSeconds(peer[part]),
      ratio: `${(peer[part] / own[part]).toFixed(2)}×`,
      target: '',
    }));
  });
}

export const benchmarks: Benchmark[] = [
  { name: 'factors-solid', run: () => compare('3-D elasticity, 52,920 unknowns', elasticity(40, 20, 20).A) },
  { name: 'factors-grid', run: () => compare('2-D Laplacian, 250,000 unknowns', laplacian(500, 500).A) },
];
