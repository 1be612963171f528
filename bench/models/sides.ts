// Runs eigenpack or a peer on a model, each in a process of its own, so that the peak of its memory is the solve's.
import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { IterationStats, SparseMatrix } from 'eigenpack';
import { PYTHON, peerPath, pythons, requirePeer, saveArray } from '../external.js';
import type { Model } from './generators.js';

export interface Measurement {
  seconds: number;
  /** The most resident memory of the side's processes together, in bytes, with its runtime and its input. */
  peak: number;
  values: number[];
  stats?: IterationStats;
}

/** A real matrix by the paths of its arrays. */
export type Saved = Record<'rows' | 'cols', number> & Record<'indptr' | 'indices' | 'values', string>;

/** What every side is given. */
export interface Request {
  A: Saved;
  B?: Saved;
  k: number;
  tol: number;
}

export interface Peer {
  name: string;
  run(request: Request): Measurement;
}

export function save({ A, B }: Model): Pick<Request, 'A' | 'B'> {
  const files = (name: string, { rows, cols, indptr, indices, values }: SparseMatrix): Saved => ({
    rows,
    cols,
    indptr: saveArray(`${name}.indptr`, indptr),
    indices: saveArray(`${name}.indices`, indices),
    values: saveArray(`${name}.values`, values),
  });
  return { A: files('A', A), B: B && files('B', B) };
}

function measure([program, ...args]: string[], request: object, env?: object): Measurement {
  // PROPACK in SciPy 1.10 prints a warning at each product.
  const settings = { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28, env: { ...process.env, ...env } } as const;
  return JSON.parse(execFileSync(program, [...args, JSON.stringify(request)], settings));
}

export function ours(solver: 'eigsh' | 'svds', { A, B, k, tol }: Request, options?: object): Measurement {
  return measure([process.execPath, join(__dirname, 'ours.mjs')], { solver, A, B, options: { k, tol, ...options } });
}

const script = ['-B', peerPath('models.py')];

/** A function of scipy.sparse.linalg with these keyword arguments, under each Python. `lobpcg` is given Jacobi. */
export function scipy(method: 'eigsh' | 'lobpcg' | 'svds', options: Record<string, unknown> = {}): Peer[] {
  const setting = Object.entries(options).map(([name, value]) => `, ${name}=${value}`);
  return pythons.map(({ python, label }) => ({
    name: `${label}SciPy \`${method}\`${setting.join('')}`,
    run(request) {
      requirePeer('SciPy', [python, '-c', 'import scipy'], 'python3-scipy libopenblas0-pthread');
      return measure([python, ...script], { ...request, method, options }, { SCIPY_USE_PROPACK: '1' });
    },
  }));
}

/**
 * SLEPc's Krylov–Schur method for the lowest values: without a shift, or with one that a package factors at. `options`
 * are further ones of PETSc's. CHOLMOD gets the cores through its BLAS, and the others as MPI processes.
 */
export function slepc(factors?: 'cholmod' | 'mumps', options: Record<string, unknown> = {}): Peer[] {
  const transform = factors
    ? { st_type: 'sinvert', eps_target: 0, st_pc_type: 'cholesky', st_pc_factor_mat_solver_type: factors }
    : { eps_smallest_real: '' };
  const mpi = ['mpirun', '--allow-run-as-root', '--oversubscribe', '-n', `${availableParallelism()}`];
  const run = (request: Request): Measurement => {
    requirePeer('SLEPc', ['dpkg-query', '-W', 'python3-slepc4py-real'], 'python3-slepc4py-real python3-scipy');
    const whole = { ...request, method: 'slepc', options: { ...transform, ...options } };
    if (factors === 'cholmod') return measure([PYTHON, ...script], whole);
    return measure([...mpi, PYTHON, ...script], whole, { OPENBLAS_NUM_THREADS: '1' });
  };
  return [{ name: `SLEPc ${factors ? `with ${factors.toUpperCase()}` : 'without a shift'}`, run }];
}
