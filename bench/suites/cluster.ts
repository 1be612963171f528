// eigenpack/cluster on this machine: the memory of a rank, and the whole time of a call beside SLEPc's and the local one's.
import { execFileSync } from 'node:child_process';
import { eigsh as eigshLocally, SparseMatrix, writeMatrix } from 'eigenpack';
import { buildWorker, type ClusterEigshOptions, eigsh } from 'eigenpack/cluster';
import { launchEnvironment } from '../../src/cluster/launch.js';
import { peerPath, scratchPath } from '../external.js';
import { type Benchmark, compare, MissingPeer, megabytes, type Row, type Side, timed } from '../harness.js';

const [K, TOL] = [6, 1e-8];
const interleaved = (values: ArrayLike<number>): number[] => Array.from(values).flatMap((re) => [re, 0]);

/** The Laplacian of a box, whose sides differ so that no value is multiple, and its file. */
function box(side: number): { A: SparseMatrix; path: string; name: string } {
  const [x, y, n] = [side, side + 1, side * (side + 1) * (side + 3)];
  const links = (step: number, length: number): number[] =>
    Array.from({ length: n - step }, (_, i) => (Math.floor(i / step) % length === length - 1 ? 0 : -1));
  const upper = { 1: links(1, x), [x]: links(x, y), [x * y]: -1 };
  const lower = Object.fromEntries(Object.entries(upper).map(([offset, entries]) => [-offset, entries]));
  const [A, path] = [SparseMatrix.diagonals(n, { ...lower, 0: 6, ...upper }), scratchPath(`box${side}.petsc`)];
  writeMatrix(path, A);
  return { A, path, name: `3-D Laplacian, n = ${n.toLocaleString('en-US')}` };
}

async function ensureMpi(): Promise<void> {
  await buildWorker().catch(() => {
    throw new MissingPeer('SLEPc', 'sudo apt-get install libslepc-real-dev openmpi-bin pkg-config');
  });
}

function wallClock(work: () => Promise<ArrayLike<number>> | ArrayLike<number>): Side {
  return async () => {
    const start = performance.now();
    const answer = interleaved(await work());
    return { seconds: (performance.now() - start) / 1000, answer };
  };
}

/** With MUMPS, and the same settings of MPI. */
function slepcSide(path: string, processes: number): Side {
  const folders = ['slepc', 'petsc'].map((name) => `/usr/lib/${name}dir/${name}-real/lib/pkgconfig`);
  const env = { ...launchEnvironment({ processes }, scratchPath('')), PKG_CONFIG_PATH: folders.join(':') };
  const run = (program: string, ...words: string[]): string[] =>
    execFileSync(program, words, { env, encoding: 'utf8' }).trim().split(/\s+/);
  const program = scratchPath('slepc');
  run('mpicc', '-O2', '-o', program, peerPath('slepc.c'), ...run('pkg-config', '--cflags', '--libs', 'slepc', 'PETSc'));
  const shift = '-eps_target 0 -st_type sinvert -st_pc_type cholesky -st_pc_factor_mat_solver_type mumps';
  const options = `-eps_nev ${K} -eps_tol ${TOL} ${shift}`.split(' ');
  return wallClock(() => run('mpirun', '-n', String(processes), program, path, ...options).map(Number));
}

async function launching(): Promise<Row[]> {
  await ensureMpi();
  const rows: Row[] = [];
  for (const { A, path, name } of [box(8), box(32)]) {
    const options = { k: K, tol: TOL, sigma: 0, vectors: false };
    const ours = (verify: boolean): Side =>
      wallClock(async () => (await eigsh({ path }, { ...options, verify, processes: 2 })).values);
    const work = `cluster \`eigsh\`, 2 ranks, from launch to exit, ${name}`;
    const common = { rounds: 3, tolerance: 1e-7 };
    const peers = { 'SLEPc with MUMPS, run directly': slepcSide(path, 2) };
    rows.push(await compare({ ...common, work: `${work}, \`verify: false\``, ours: ours(false), peers, target: 0.7 }));
    const local = timed(() => eigshLocally(A, options).values, interleaved);
    rows.push(await compare({ ...common, work, ours: ours(true), peers: { 'the local `eigsh`': local } }));
  }
  return rows;
}

async function memory(): Promise<Row[]> {
  await ensureMpi();
  const trials: Array<[number, string, ClusterEigshOptions]> = [
    [80, 'no shift', { which: 'LA', k: 1, tol: 0.05 }],
    [40, 'shifted', { sigma: 0, k: K, tol: TOL }],
  ];
  const rows: Row[] = [];
  for (const [side, kind, options] of trials) {
    const { path, name } = box(side);
    const peak = async (processes: number): Promise<number> =>
      (await eigsh({ path }, { ...options, verify: false, vectors: false, processes })).stats.bytesPerProcess;
    const alone = await peak(1);
    for (let [processes, before] = [2, alone]; processes <= 4; processes *= 2) {
      const bytes = await peak(processes);
      rows.push({
        work: `peak memory of a rank, ${processes} ranks, ${name}, ${kind}`,
        peer: '1 rank',
        ours: megabytes(bytes),
        theirs: megabytes(alone),
        ratio: `${(bytes / alone).toFixed(2)}×`,
        target: 'falling',
        met: bytes < before,
      });
      before = bytes;
    }
  }
  return rows;
}

export const benchmarks: Benchmark[] = [
  { name: 'cluster-launch', run: launching },
  { name: 'cluster-memory', run: memory },
];
