// The experiments of report TW 651 (Van Beeumen, Meerbergen and Michiels), and the gun problem beside SLEPc.
import {
  type CorkResult,
  type CorkStats,
  cork,
  delayEigs,
  nonlinearEigs,
  rationalKrylov,
  SparseMatrix,
} from 'eigenpack';
import { delayProblem, gunProblem, gunRegion, gunShifts } from '../../test/nonlinear/gallery.js';
import { PYTHON, peerPath, requirePeer, scipy } from '../external.js';
import { type Benchmark, compare, type Row, timed } from '../harness.js';

const { dataPath, hasData }: { dataPath(path: string): string; hasData: boolean } = require('../../test/support/data');

const REPORT = 'report TW 651';
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

function gunFolder(): string {
  if (hasData) return dataPath('gun');
  throw new Error('The gun matrices of the NLEVP collection are missing: set EIGENPACK_DATA to the folder above gun/');
}

function stepsRow(work: string, { applications, restarts, rank, degree }: CorkStats, reported: string): Row {
  const ours = `${applications} steps, ${restarts} restarts, r = ${rank}, d = ${degree}`;
  return { work, peer: REPORT, ours, theirs: reported, ratio: '', target: '' };
}

function memoryRow(work: string, peer: string, { basisBytes }: CorkStats, plainBytes: number, target = ''): Row {
  const ratio = `${(plainBytes / basisBytes).toFixed(1)}×`;
  return { work: `${work}: basis`, peer, ours: megabytes(basisBytes), theirs: megabytes(plainBytes), ratio, target };
}

/** Its basis would hold every block of every vector, so its size follows from the steps and the degree. */
const PLAIN = 'plain rational Krylov, computed';

async function delay(): Promise<Row[]> {
  const n = 5000;
  const run = (options: object): CorkStats => delayEigs(delayProblem(n), { k: 20, ...options }).stats;
  const whole = run({ ncv: 200, verify: false });
  const restarted = run({ ncv: 50, keep: 30, verify: false });
  // Vector j has j blocks.
  const plain = (16 * n * whole.degree * (whole.degree + 1)) / 2;
  return [
    stepsRow('delay, no restart', whole, '119 steps, r = 120'),
    stepsRow('delay, m = 50, p = 30', restarted, '123 steps, 4 restarts'),
    stepsRow('delay, default options, with the search for copies', run({}), ''),
    memoryRow('delay, no restart', PLAIN, whole, plain, 'report: 25×'),
    memoryRow('delay, m = 50, p = 30', `${PLAIN}, no restart`, restarted, plain),
  ];
}

async function gunSteps(): Promise<Row[]> {
  const terms = gunProblem(gunFolder());
  const options = { region: gunRegion, k: 20, shifts: gunShifts, ncv: 50, keep: 35, verify: false };
  return [false, true].flatMap((lowRank) => {
    const { stats, vectors } = nonlinearEigs(terms, { ...options, lowRank });
    const work = `gun, m = 50, p = 35${lowRank ? ', low rank' : ''}`;
    const plain = 16 * vectors.rows * stats.degree * (options.ncv + 1);
    return [
      stepsRow(work, stats, `${lowRank ? 79 : 91} steps, d = 36`),
      memoryRow(work, PLAIN, stats, plain, 'report: over 20× at d = 36'),
    ];
  });
}

async function gunTime(): Promise<Row[]> {
  requirePeer('SLEPc', [PYTHON, '-B', peerPath('nleigs.py')], 'python3-slepc4py-complex python3-scipy');
  const folder = gunFolder();
  const terms = gunProblem(folder);
  const ours = timed(
    () => nonlinearEigs(terms, { region: gunRegion }),
    ({ values }) => values.data,
  );
  const peers = { 'SLEPc NLEIGS with MUMPS': scipy('nleigs.py', { folder, ...gunRegion }) };
  return [await compare({ work: 'gun, all 21 values', ours, peers, target: 2, tolerance: 1e-8 })];
}

type Triplet = [i: number, j: number, value: number];

function triplets({ indptr, indices, values }: SparseMatrix, factor: number, firstColumn = 0): Triplet[] {
  let i = 0;
  return Array.from(indices, (j, p) => {
    while (indptr[i + 1] <= p) i++;
    return [i, firstColumn + j, factor * values[p]];
  });
}

function assembled(n: number, entries: Triplet[]): SparseMatrix {
  const [i, j, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return SparseMatrix.fromTriplets({ rows: n, cols: n, i, j, values });
}

/** The matrix whose first block row is `blocks`, with identities at `offset` from the block diagonal below it. */
function companion(blocks: SparseMatrix[], offset: number): SparseMatrix {
  const n = blocks[0].rows;
  const entries = blocks.flatMap((block, i) => triplets(block, 1, i * n));
  for (let i = n; i < n * blocks.length; i++) entries.push([i, i + offset * n, 1]);
  return assembled(n * blocks.length, entries);
}

/** Both methods run on one pencil: the delay problem with exp(−λ) cut off after 36 terms, in powers of λ/4. */
async function samePencil(): Promise<Row[]> {
  const [n, d] = [2000, 36];
  const system = delayProblem(n);
  const [A0, A1] = [system.A0, system.delays[0].matrix].map((matrix) => SparseMatrix.from(matrix));
  const A = [assembled(n, [...triplets(A0, 1), ...triplets(A1, 1)])];
  for (let i = 1, c = -4; i < d; c *= -4 / ++i) A.push(assembled(n, triplets(A1, c)));
  const B = A.map((_, i) => SparseMatrix.diagonals(n, { 0: i === 0 ? 4 : 0 }));
  const [M, N] = [1, 0].map((shift) => A.slice(1).map((_, i) => A.map((_, j) => Number(j === i + shift))));
  const [fullA, fullB] = [companion(A, 0), companion(B, -1)];

  const options = { k: 6, shifts: [0.05], ncv: 50, verify: false };
  const compact = (): CorkResult => cork({ A, B, M, N }, options);
  const plain = (): CorkResult => rationalKrylov(fullA, { ...options, B: fullB });
  const [ours, theirs] = [compact, plain].map((solve) => timed(solve, ({ values }) => values.data));
  const work = `cork, n = ${n}, d = ${d}`;
  return [
    memoryRow(work, 'rationalKrylov, measured', compact().stats, plain().stats.basisBytes, 'report: over 20×'),
    await compare({ work, ours, peers: { rationalKrylov: theirs }, rounds: 3, tolerance: 1e-7 }),
  ];
}

export const benchmarks: Benchmark[] = [
  { name: 'nonlinear delay steps', run: delay },
  { name: 'nonlinear gun steps', run: gunSteps },
  { name: 'nonlinear gun time', run: gunTime },
  { name: 'nonlinear same pencil', run: samePencil },
];
