// The dense solvers on random real matrices, with right eigenvectors on both sides.
import { ComplexVector, type DType, eig, eigBatch, eigh, eighBatch, Matrix } from 'eigenpack';
import { EigenvalueDecomposition, Matrix as MlMatrix } from 'ml-matrix';
import { everyScipy, saveArray } from '../external.js';
import { type Benchmark, compare, type Row, type Side, timed } from '../harness.js';

/** Entries that are uniform in (−1, 1), from the Park–Miller generator. */
function random(n: number, seed: number, cols = n): Matrix<'float64'> {
  const modulus = 2 ** 31 - 1;
  let state = seed * 1_000_003;
  const data = Float64Array.from({ length: n * cols }, () => {
    state = (state * 48_271) % modulus;
    return (2 * state) / modulus - 1;
  });
  return new Matrix({ rows: n, cols, data });
}

const valuesOf = ({ values }: { values: ComplexVector | Float64Array }): Float64Array =>
  ComplexVector.from(values).data;

/** As in peers/timing.py, work of under a second is run twice, so that it is timed warm. */
const warm =
  (side: Side): Side =>
  async () => {
    const first = await side();
    return first.seconds > 1 ? first : side();
  };

/** SciPy on one thread and on all: the first is the faster for small matrices. */
function inScipy(solver: 'eig' | 'eigh', matrices: Matrix[], repeats = 1): Record<string, Side> {
  const [{ rows: n, dtype }] = matrices;
  const request = { solver, n, dtype, repeats, matrices: matrices.map(({ data }, i) => saveArray(`dense-${i}`, data)) };
  const threaded = everyScipy('SciPy', 'dense.py', request);
  return n > 300 ? threaded : { ...threaded, ...everyScipy('SciPy, one thread', 'dense.py', request, { threads: 1 }) };
}

function pencil(): Promise<Row> {
  const [A, B] = [random(1000, 1), random(1000, 2)];
  const ours = timed(() => eig(A, { B }), valuesOf);
  const peers = inScipy('eig', [A, B]);
  return compare({ work: 'eig(A, { B }), n = 1000', ours, peers, target: 2, rounds: 3, tolerance: 1e-9 });
}

function standard(solver: 'eig' | 'eigh', dtype: DType, n: number): Promise<Row> {
  const isComplex = dtype === 'complex128';
  const general = new Matrix({ rows: n, cols: n, dtype, data: random(n, 1, isComplex ? 2 * n : n).data });
  const A = solver === 'eigh' ? general.add(general.adjoint()) : general;
  const repeats = n <= 100 ? 10 : 1;
  return compare({
    work: `${solver}, ${isComplex ? 'complex' : 'real'}, n = ${n}`,
    ours: warm(timed(() => (solver === 'eigh' ? eigh(A) : eig(A)), valuesOf, repeats)),
    peers: inScipy(solver, [A], repeats),
    target: 1,
    rounds: n >= 2000 && solver === 'eig' ? 1 : 3,
    tolerance: 1e-11,
  });
}

async function standardRows(solver: 'eig' | 'eigh'): Promise<Row[]> {
  const rows: Row[] = [];
  for (const dtype of ['float64', 'complex128'] as const) {
    for (const n of solver === 'eigh' ? [100, 250, 500, 1000, 2000] : [100, 500, 2000])
      rows.push(await standard(solver, dtype, n));
  }
  return rows;
}

/** Each side starts from nested arrays if `nested`, and otherwise from its own matrix class. */
function besideMlMatrix(n: number, target: number, repeats: number, nested = false): Promise<Row> {
  const A = random(n, 1);
  const rows = A.toArray();
  const [ourInput, theirInput] = nested ? [rows, rows] : [A, new MlMatrix(rows)];
  const theirs = timed(
    () => new EigenvalueDecomposition(theirInput),
    ({ realEigenvalues, imaginaryEigenvalues }) => realEigenvalues.flatMap((re, j) => [re, imaginaryEigenvalues[j]]),
    repeats,
  );
  return compare({
    work: nested ? `eig, ${n}×${n} from nested arrays` : `eig, n = ${n}`,
    ours: timed(() => eig(ourInput), valuesOf, repeats),
    peers: { 'ml-matrix': theirs },
    target,
    rounds: repeats > 1 ? 7 : 3,
    tolerance: 1e-11,
  });
}

/** NumPy takes the whole stack in one call. A sample of the values, from all through it, is compared. */
function batch(solver: 'eig' | 'eigh', n: number, target?: number): Promise<Row> {
  const [count, stride] = [100_000, 499];
  const { data } = random(n, 1, n * count);
  for (let p = 0; p < data.length && solver === 'eigh'; p++) {
    const [i, j] = [p % n, Math.floor(p / n) % n];
    if (i < j) data[p] = data[p + (j - i) * (1 - n)];
  }
  const sample = (result: { values: ComplexVector | Float64Array }): Float64Array =>
    valuesOf(result).filter((_, p) => Math.floor(p / 2 / n) % stride === 0);
  return compare({
    work: `${solver}Batch, 100,000 of ${n}×${n}`,
    ours: warm(timed(() => (solver === 'eigh' ? eighBatch({ n, data }) : eigBatch({ n, data })), sample)),
    peers: everyScipy('NumPy', 'batch.py', { solver, n, stride, matrices: saveArray('batch', data) }),
    target,
    tolerance: 1e-11,
  });
}

export const benchmarks: Benchmark[] = [
  { name: 'dense-pencil', run: async () => [await pencil()] },
  { name: 'dense-general', run: () => standardRows('eig') },
  { name: 'dense-hermitian', run: () => standardRows('eigh') },
  {
    name: 'dense-batch',
    run: async () => [
      await batch('eigh', 3, 5),
      await batch('eigh', 8, 2),
      await batch('eig', 3, 1.5),
      await batch('eig', 8, 1.5),
    ],
  },
  { name: 'dense-medium', run: async () => [await besideMlMatrix(500, 20, 1)] },
  {
    name: 'dense-small',
    run: async () => [await besideMlMatrix(10, 2, 5000), await besideMlMatrix(4, 0.5, 20_000, true)],
  },
];
