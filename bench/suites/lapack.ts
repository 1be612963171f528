// What the checks of the raw layers cost: the same call of the same library, from JavaScript and from C.
import { execFileSync } from 'node:child_process';
import { configure } from 'eigenpack';
import { dgemm, dgemv } from 'eigenpack/blas';
import * as cblas from 'eigenpack/cblas';
import { dgehrd, dgetrf, dgetrs, dggev, dhseqr, dlamch } from 'eigenpack/lapack';
import * as lapacke from 'eigenpack/lapacke';
import { external, peerPath, requirePeer, saveArray, scratchPath } from '../external.js';
import { type Benchmark, compare, median, type Row, type Side } from '../harness.js';

const n = 100;
const LWORK = 20_000;
const REPEATS = 30;

function loadedLibrary(): string {
  dlamch('E'); // Loads it.
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  const named = (name: string): string | undefined => sharedObjects.find((path) => path.includes(name));
  return named('libopenblas') ?? named('liblapack') ?? 'liblapack.so.3';
}

/** Two matrices, end to end. For dhseqr the first is Hessenberg. */
function inputFor(routine: string): Float64Array {
  const input = Float64Array.from({ length: 2 * n * n }, (_, p) => Math.sin(p * p));
  if (routine === 'dhseqr') dgehrd(n, 1, n, input, n, new Float64Array(n), new Float64Array(LWORK), LWORK);
  return input;
}

function fromJavaScript(routine: string, input: Float64Array): Side {
  const pair = new Float64Array(input.length);
  const [a, b] = [pair.subarray(0, n * n), pair.subarray(n * n)];
  const [z, re, im, beta, work] = [n * n, n, n, n, LWORK].map((length) => new Float64Array(length));
  beta.fill(1);
  return () => {
    let best = Number.POSITIVE_INFINITY;
    for (let k = 0; k < REPEATS; k++) {
      pair.set(input);
      const start = performance.now();
      if (routine === 'dggev') dggev('N', 'V', n, a, n, b, n, re, im, beta, null, 1, z, n, work, LWORK);
      else dhseqr('S', 'I', n, 1, n, a, n, re, im, z, n, work, LWORK);
      best = Math.min(best, performance.now() - start);
    }
    return { seconds: best / 1000, answer: [...beta].flatMap((scale, j) => [re[j] / scale, im[j] / scale]) };
  };
}

function compiled(name: string): string {
  requirePeer('A C compiler', ['cc', '--version'], 'gcc');
  execFileSync('cc', ['-O2', peerPath(`${name}.c`), '-o', scratchPath(name), '-ldl']);
  return scratchPath(name);
}

async function drivers(): Promise<Row[]> {
  const program = compiled('lapack');
  const rows: Row[] = [];
  for (const routine of ['dggev', 'dhseqr']) {
    const input = inputFor(routine);
    const ours = fromJavaScript(routine, input);
    const peer = external([
      program,
      loadedLibrary(),
      routine,
      ...[n, LWORK, REPEATS].map(String),
      saveArray(routine, input),
    ]);
    const work = `raw \`${routine}\`, n = ${n}`;
    rows.push(await compare({ work, ours, peers: { C: peer }, target: 0.97, rounds: 7, tolerance: 1e-9 }));
  }
  return rows;
}

const BATCHES = 20;

/** A matrix with a strong diagonal, and then a vector. */
function systemOf(order: number): Float64Array {
  return Float64Array.from({ length: order * (order + 1) }, (_, p) => Math.sin(p * p) + (p % (order + 1) ? 0 : order));
}

/** A call that is too brief to time alone. It leaves its answer at the start of `y`. */
function briefCall(routine: string, m: number, input: Float64Array, y: Float64Array): () => void {
  const byRows = routine.startsWith('row-major');
  const a = input.slice(0, m * m).map((entry, p) => (byRows ? input[(p % m) * m + Math.floor(p / m)] : entry));
  const [x, ipiv, lu] = [input.slice(m * m), new Int32Array(m), a.slice()];
  if (routine === 'dgetrs') dgetrf(m, m, lu, m, ipiv);
  if (routine === 'row-major dgetrs') lapacke.dgetrf('row-major', m, m, lu, m, ipiv);
  const calls: Record<string, () => void> = {
    dgemm: () => dgemm('N', 'N', m, m, m, 1, a, m, a, m, 0, y, m),
    dgemv: () => dgemv('N', m, m, 1, a, m, x, 1, 0, y, 1),
    'row-major dgemv': () => cblas.dgemv('row-major', 'N', m, m, 1, a, m, x, 1, 0, y, 1),
    dgetrs() {
      y.set(x);
      dgetrs('N', m, 1, lu, m, ipiv, y, m);
    },
    'row-major dgetrs'() {
      y.set(x);
      lapacke.dgetrs('row-major', 'N', m, 1, lu, m, ipiv, y, 1);
    },
  };
  return calls[routine];
}

/** The fastest batch counts, on both sides. */
function batched(routine: string, order: number, input: Float64Array, calls: number): Side {
  const y = new Float64Array(order * order);
  const call = briefCall(routine, order, input, y);
  return () => {
    let best = Number.POSITIVE_INFINITY;
    for (let batch = 0; batch < BATCHES; batch++) {
      const start = performance.now();
      for (let k = 0; k < calls; k++) call();
      best = Math.min(best, performance.now() - start);
    }
    return { seconds: best / 1000 / calls, answer: [...y.subarray(0, order)] };
  };
}

/**
 * Each side has one thread. C makes the call that CBLAS makes for a row-major product. Its solve is column-major
 * throughout, since LAPACKE's row-major one transposes the factor.
 */
async function repeatedCalls(): Promise<Row[]> {
  const program = compiled('repeated');
  const cases: Array<[routine: string, order: number, calls: number]> = [
    ['dgemm', 200, 5],
    ['dgemv', 200, 500],
    ['row-major dgemv', 1000, 10],
    ['dgetrs', 200, 500],
    ['dgetrs', 1000, 10],
    ['row-major dgetrs', 1000, 10],
  ];
  const rows: Row[] = [];
  const { threads } = configure();
  configure({ threads: 1 });
  try {
    for (const [routine, order, calls] of cases) {
      const input = systemOf(order);
      const name = routine === 'row-major dgemv' ? 'dgemv-rows' : routine.replace('row-major ', '');
      const sizes = [order, calls, BATCHES].map(String);
      const peer = external([program, loadedLibrary(), name, ...sizes, saveArray('system', input)]);
      const work = `raw ${routine.replace(/\w+$/, '`$&`')}, n = ${order}`;
      const ours = batched(routine, order, input, calls);
      rows.push(await compare({ work, ours, peers: { C: peer }, target: 0.91, tolerance: 1e-9 }));
    }
  } finally {
    configure({ threads });
  }
  return rows;
}

async function imports(): Promise<Row[]> {
  const LIMIT = 50;
  return ['lapack', 'lapacke/promises', 'cblas'].map((entry) => {
    const program = `const t = performance.now(); await import('eigenpack/${entry}'); console.log(performance.now() - t)`;
    const once = (): number =>
      Number(execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: __dirname }));
    const time = median(Array.from({ length: 7 }, once));
    const [work, ours] = [`import \`eigenpack/${entry}\``, `${time.toFixed(0)} ms`];
    return { work, peer: '', ours, theirs: '', ratio: '', target: `≤ ${LIMIT} ms`, met: time <= LIMIT };
  });
}

export const benchmarks: Benchmark[] = [
  { name: 'lapack', run: drivers },
  { name: 'lapack-repeated', run: repeatedCalls },
  { name: 'lapack-import', run: imports },
];
