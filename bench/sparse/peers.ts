// The other side of the sparse benchmarks: SciPy, Spectra and the closed form.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Complex, SparseMatrix } from 'eigenpack';
import { everyScipy, external, peerPath, requirePeer, saveArray, scratchPath } from '../external.js';
import type { Side } from '../harness.js';

/** The options that every solver is given. */
export interface Settings {
  k: number;
  ncv?: number;
  tol: number;
  sigma?: Complex;
}

function save(A: SparseMatrix): Record<'indptr' | 'indices' | 'values', string> {
  return {
    indptr: saveArray('indptr', A.indptr),
    indices: saveArray('indices', A.indices),
    values: saveArray('values', A.values),
  };
}

export function scipySides(
  A: SparseMatrix,
  options: Settings,
  form: { hermitian: boolean; operator: boolean },
): Record<string, Side> {
  return everyScipy('SciPy', 'sparse.py', { ...save(A), dtype: A.dtype, options, ...form });
}

/** Spectra is compiled for this processor on first use. It takes real matrices only. */
export function spectraSide(A: SparseMatrix, { k, ncv, tol }: Settings, hermitian: boolean): Side {
  const program = scratchPath('spectra');
  if (!existsSync(program)) {
    const [source, flags] = [peerPath('spectra.cc'), ['-std=c++17', '-I/usr/include/eigen3']];
    requirePeer('Spectra', ['c++', ...flags, '-E', source, '-o', '/dev/null'], 'g++ libspectra-dev libeigen3-dev');
    execFileSync('c++', [...flags, '-O3', '-march=native', '-DNDEBUG', '-w', source, '-o', program]);
  }
  const { indptr, indices, values } = save(A);
  return external([program, indptr, indices, values, hermitian ? 'symmetric' : 'general', `${k}`, `${ncv}`, `${tol}`]);
}

/** A side that fails unless its values are the `exact` ones, in order. */
export function checked(side: Side, exact: number[], tolerance: number): Side {
  return async () => {
    const sample = await side();
    const error = Math.max(...exact.map((x, i) => Math.abs(x - sample.answer[i]))) / Math.max(...exact.map(Math.abs));
    if (!(error <= tolerance)) throw new Error(`the answer differs from the closed form by ${error}`);
    return sample;
  };
}
