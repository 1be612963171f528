// eigs and eigsh on convection-diffusion problems, beside SciPy and Spectra. Both sides compute vectors.
import { eigs, eigsh, type LinearOperator, type SparseMatrix } from 'eigenpack';
import { type Benchmark, compare, type Row, type Side, timed } from '../harness.js';
import { checked, type Settings, scipySides, spectraSide } from '../sparse/peers.js';
import { convection, exactValues, matrixOf } from '../sparse/problem.js';

type Kind = keyof typeof convection;

const titles: Record<Kind, string> = { real: '`eigs`, real', complex: '`eigs`, complex', symmetric: '`eigsh`' };

const variants = [
  { name: 'unverified', label: '`verify: false`', verify: false, operator: false, target: 2 },
  { name: 'verified', label: 'verified', verify: true, operator: false, target: 1.3 },
  { name: 'operator', label: 'JavaScript operator, `verify: false`', verify: false, operator: true, target: 1.5 },
];

const tolerance = 1e-9;

function solver(A: SparseMatrix | LinearOperator, hermitian: boolean, options: Settings & { verify: boolean }): Side {
  const interleaved = (values: Float64Array): number[] => [...values].flatMap((value) => [value, 0]);
  return hermitian
    ? timed(() => eigsh(A, options).values, interleaved)
    : timed(() => eigs(A, options).values.data, Array.from<number>);
}

async function largest(kind: Kind, { label, verify, operator, target }: (typeof variants)[number]): Promise<Row[]> {
  const problem = { nx: 190, ny: 211, rho: convection[kind] };
  const settings = { k: 6, ncv: 30, tol: 1e-10 };
  const A = matrixOf(problem);
  const hermitian = kind === 'symmetric';
  const peers = scipySides(A, settings, { hermitian, operator });
  if (!operator && kind !== 'complex') peers.Spectra = spectraSide(A, settings, hermitian);
  const wrapped: LinearOperator = { n: A.rows, dtype: A.dtype, apply: (x, y) => A.apply(x, y) };
  const side = solver(operator ? wrapped : A, hermitian, { ...settings, verify });
  const ours = checked(side, exactValues(problem, settings.k), tolerance);
  const rounds = operator ? 9 : 3; // The operator rows are near their floor, where three rounds are too noisy.
  return [await compare({ work: `${titles[kind]}, n = 40,090, ${label}`, ours, peers, target, rounds, tolerance })];
}

async function shiftInvert(): Promise<Row[]> {
  const problem = { nx: 480, ny: 521, rho: convection.complex };
  const settings = { k: 6, tol: 1e-10, sigma: { re: 1e-3, im: 5e-5 } };
  const A = matrixOf(problem);
  const peers = scipySides(A, settings, { hermitian: false, operator: false });
  const side = solver(A, false, { ...settings, verify: false });
  const ours = checked(side, exactValues(problem, settings.k, settings.sigma), tolerance);
  const work = '`eigs`, complex shift-invert, n = 250,080, `verify: false`';
  return [await compare({ work, ours, peers, target: 1.5, rounds: 3, tolerance })];
}

export const benchmarks: Benchmark[] = [
  ...variants.flatMap((variant) =>
    (['real', 'complex', 'symmetric'] as const).map((kind) => ({
      name: `sparse-${kind}-${variant.name}`,
      run: () => largest(kind, variant),
    })),
  ),
  { name: 'sparse-shift-invert', run: shiftInvert },
];
