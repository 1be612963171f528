// Reading five million numbers of 17 digits from text.
import { Matrix, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { everyScipy, scratchPath } from '../external.js';
import { type Benchmark, compare, type Row, timed } from '../harness.js';

const wave = (length: number, phase: number): Float64Array =>
  new Float64Array(length).map((_, p) => Math.sin(p + phase));

function fiveDiagonals(n: number): SparseMatrix {
  const offsets = [-1000, -1, 0, 1, 1000];
  return SparseMatrix.diagonals(n, Object.fromEntries(offsets.map((k) => [k, wave(n - Math.abs(k), k + 0.5)])));
}

function lastValues(A: Matrix | SparseMatrix): number[] {
  return [...(A instanceof Matrix ? A.data : A.values).subarray(-8)].flatMap((x) => [x, 0]);
}

async function reading(work: string, file: string, A: Matrix | SparseMatrix, peer: string): Promise<Row[]> {
  const path = scratchPath(file);
  const peers = everyScipy(peer, 'read_matrix.py', { path });
  writeMatrix(path, A);
  const ours = timed(() => readMatrix(path), lastValues);
  return [await compare({ work, ours, peers, target: 1, rounds: 3, tolerance: 0 })];
}

export const benchmarks: Benchmark[] = [
  {
    name: 'read Matrix Market',
    run: () => reading('`readMatrix`, Matrix Market, 5 million entries', 'A.mtx', fiveDiagonals(1e6), 'SciPy'),
  },
  {
    name: 'read CSV',
    run() {
      const A = new Matrix({ rows: 2500, cols: 2000, data: wave(5e6, 0.5) });
      return reading('`readMatrix`, CSV, 5 million entries', 'A.csv', A, 'numpy.loadtxt');
    },
  },
];
