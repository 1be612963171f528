// Everyday problems beside the fastest peer, with `verify` on, `tol: 1e-8` and no other tuning. Every side computes vectors.
import { availableParallelism } from 'node:os';
import { type Benchmark, formatSeconds, median, megabytes, type Row } from '../harness.js';
import { elasticity, laplacian, type Model, powerLawGraph, sparseData, spinChain } from '../models/generators.js';
import { type Measurement, ours, type Peer, save, scipy, slepc } from '../models/sides.js';

interface Case {
  name: string;
  work: string;
  model(): Model;
  solver?: 'svds';
  k: number;
  options?: object;
  /** Only the settings that can be the fastest. */
  peers: Peer[][];
  /** The least ratio of the fastest peer's time to ours. */
  floor: number;
  /** The most memory: as a multiple of that peer's, or in megabytes. */
  memory?: { ratio: number } | { megabytes: number };
  rounds?: number;
  /** A model of about a tenth the size, to show how the time of a product and the memory grow. */
  tenth?(): Model;
}

/** A partition for each process, which then factors on its own. MUMPS gives the inertia only without ScaLAPACK. */
const slicing = (interval: number[]): Peer[] =>
  slepc('mumps', {
    eps_interval: interval.join(),
    eps_krylovschur_partitions: availableParallelism(),
    st_mat_mumps_icntl_13: 1,
    mat_mumps_icntl_13: 1,
  });

const cases: Case[] = [
  {
    name: 'elasticity',
    work: '3-D elasticity, 52,920 unknowns, 20 lowest modes',
    model: () => elasticity(40, 20, 20),
    k: 20,
    options: { sigma: 0 },
    peers: [slepc('cholmod')],
    floor: 1.5,
    memory: { ratio: 1 },
  },
  {
    name: 'many',
    work: '2-D Laplacian, 89,900 unknowns, 300 lowest',
    model: () => laplacian(310, 290),
    k: 300,
    options: { which: 'SM' },
    peers: [slepc('cholmod')],
    floor: 3,
  },
  {
    name: 'interval',
    work: '2-D Laplacian, 39,900 unknowns, all values in [1, 1.1]',
    model: () => laplacian(210, 190),
    // For the peer: no fewer than there are.
    k: 1000,
    options: { k: undefined, interval: [1, 1.1] },
    peers: [slicing([1, 1.1])],
    floor: 2,
  },
  {
    name: 'laplacian-3d',
    work: "3-D Laplacian, 249,984 unknowns, 10 lowest by `'SM'`",
    model: () => laplacian(62, 63, 64),
    tenth: () => laplacian(28, 29, 31),
    k: 10,
    options: { which: 'SM' },
    peers: [slepc()],
    floor: 3,
    memory: { megabytes: 600 },
  },
  {
    name: 'graph',
    work: 'Laplacian of a power-law graph, 100,000 vertices, 4 lowest',
    model: () => powerLawGraph(100_000, 5),
    tenth: () => powerLawGraph(10_000, 5),
    k: 4,
    options: { which: 'SA' },
    peers: [scipy('lobpcg'), scipy('lobpcg', { guards: 2 })],
    floor: 3,
  },
  {
    name: 'spin-chain',
    work: 'Heisenberg chain, 705,432 states, 4 lowest',
    model: () => spinChain(22),
    tenth: () => spinChain(19),
    k: 4,
    options: { which: 'SA' },
    peers: [slepc(), scipy('eigsh', { which: 'SA' })],
    floor: 1.5,
    memory: { ratio: 1.1 },
    rounds: 3,
  },
  {
    name: 'svds',
    work: '`svds`, 200,000 × 40,000, k = 50',
    model: () => sparseData(200_000, 40_000, 10),
    tenth: () => sparseData(20_000, 4000, 10),
    solver: 'svds',
    k: 50,
    // PROPACK does not restart, and on so flat a spectrum is the slower.
    peers: [scipy('svds', { solver: 'arpack' })],
    floor: 2,
  },
  {
    name: 'svds-decaying',
    work: '`svds`, 200,000 × 40,000, k = 50, columns of power-law lengths',
    model: () => sparseData(200_000, 40_000, 20, 0.6),
    solver: 'svds',
    k: 50,
    peers: [scipy('svds', { solver: 'arpack' }), scipy('svds', { solver: 'propack' })],
    floor: 2,
  },
];

const tol = 1e-8;

/** The values must agree to this, relative to the largest. */
const AGREEMENT = 1e-6;

function ensureAgreement(own: Measurement, other: Measurement, peer: string): void {
  const [a, b] = [own, other].map(({ values }) => values.toSorted((x, y) => x - y));
  if (a.length !== b.length) throw new Error(`${peer} has ${b.length} values, and eigenpack ${a.length}`);
  const gap = Math.max(...a.map((value, i) => Math.abs(value - b[i]))) / Math.max(...a.map(Math.abs));
  if (!(gap <= AGREEMENT)) throw new Error(`the values differ from those of ${peer} by ${gap}`);
}

function typical(runs: Measurement[]): Measurement {
  return { ...runs[0], seconds: median(runs.map((run) => run.seconds)), peak: median(runs.map((run) => run.peak)) };
}

async function run(given: Case): Promise<Row[]> {
  const { work, model, solver = 'eigsh', k, options, floor, memory, rounds = 1, tenth } = given;
  const request = { ...save(model()), k, tol };
  const peers = given.peers.flat().map((peer) => ({ ...peer, runs: [] as Measurement[] }));
  const ownRuns = Array.from({ length: rounds }, () => {
    const own = ours(solver, request, options);
    for (const peer of peers) ensureAgreement(own, peer.runs[peer.runs.push(peer.run(request)) - 1], peer.name);
    return own;
  });
  const own = typical(ownRuns);
  const [best] = peers.map(({ name, runs }) => ({ name, ...typical(runs) })).sort((a, b) => a.seconds - b.seconds);
  const ceiling = memory && ('ratio' in memory ? memory.ratio * best.peak : 1e6 * memory.megabytes);
  const rows: Row[] = [
    {
      work: `${work} (${own.stats?.method})`,
      peer: best.name,
      ours: formatSeconds(own.seconds),
      theirs: formatSeconds(best.seconds),
      ratio: `${(best.seconds / own.seconds).toFixed(2)}×`,
      target: `≥ ${floor}×`,
      met: best.seconds >= floor * own.seconds,
    },
    {
      work: 'its peak memory',
      peer: best.name,
      ours: megabytes(own.peak),
      theirs: megabytes(best.peak),
      ratio: `${(own.peak / best.peak).toFixed(2)}×`,
      target: ceiling ? `≤ ${megabytes(ceiling)}` : '',
      met: ceiling ? own.peak <= ceiling : undefined,
    },
  ];
  if (!tenth) return rows;
  const small = { ...save(tenth()), k, tol };
  return [...rows, ...growth(own, ours(solver, small, options), request.A.rows / small.A.rows)];
}

function growth(large: Measurement, small: Measurement, sizes: number): Row[] {
  const row = (work: string, of: (run: Measurement) => number, format: (value: number) => string): Row => ({
    work,
    peer: `the same at 1/${sizes.toPrecision(2)} of the size`,
    ours: format(of(large)),
    theirs: format(of(small)),
    ratio: `${(of(large) / of(small)).toFixed(2)}×`,
    target: '',
  });
  return [
    row('its time for each product', ({ seconds, stats }) => seconds / (stats?.applications ?? 1), formatSeconds),
    row('its peak memory', ({ peak }) => peak, megabytes),
  ];
}

export const benchmarks: Benchmark[] = cases.map((each) => ({ name: `models-${each.name}`, run: () => run(each) }));
