// Files that NumPy and SciPy write are read here, and files written here are read by them.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { Matrix, parseMatrix, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { beforeAll, describe, expect, it } from 'vitest';
import { runners } from '../support/runners.js';
import { expectRefusal, scratchFolder, z } from './support.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const hasScipy = spawnSync(PYTHON, ['-c', 'import scipy']).status === 0;
const path = scratchFolder();

// biome-ignore format: a matrix on one line
const real = [[1, 0, 2, 0], [0, 3, 0, 0], [4, 5, 6, 7], [0, 0, 0, 8]];
const complex = real.map((row) => row.map((x) => z(x / 3, (0 - x) / 7)));

const script = `
import numpy as np, scipy.io, scipy.sparse as sp
real = np.array(${JSON.stringify(real)})
for name, A in ('real', real * 1.0), ('complex', real / 3 + 1j * (-real / 7)):
    assert (np.load(f'ours-{name}.npy') == A).all()
    assert (scipy.io.mmread(f'ours-{name}.mtx.gz') == A).all()
    assert (np.loadtxt(f'ours-{name}.csv', delimiter=',', dtype=A.dtype) == A).all()
    for form in 'csr', 'csc', 'coo', 'dia':
        sp.save_npz(f'{name}-{form}', sp.coo_matrix(A).asformat(form), compressed=form != 'csc')
    sp.save_npz(f'{name}-bsr', sp.bsr_matrix(A, blocksize=(2, 4)))
    np.savez_compressed(f'{name}-dense', A=A)
    np.save(f'{name}-fortran', np.asfortranarray(A))
    np.save(f'{name}-swapped', A.astype(A.dtype.newbyteorder()))
    np.savetxt(f'{name}.txt', A, header='a note')
    scipy.io.mmwrite(f'{name}-sparse', sp.coo_matrix(A), precision=17)
for dtype in 'i1', 'u1', 'i2', '>u2', 'i4', 'u4', '>i8', 'u8', 'f2', '>f4':
    np.save(f'real-{dtype[-2:]}', real.astype(dtype))
scipy.io.hb_write('real.rua', sp.csc_matrix(real * 1.0))
np.savez('two', A=real, B=real)
np.save('flags', np.array([[True, False]]))
np.save('single', np.array([[1.5 - 2j]], dtype='c8'))
`;

describe.skipIf(!hasScipy)('with SciPy', () => {
  beforeAll(() => {
    for (const [name, rows] of Object.entries({ real, complex })) {
      for (const type of ['npy', 'mtx.gz', 'csv']) writeMatrix(path(`ours-${name}.${type}`), SparseMatrix.from(rows));
    }
    const { status, stderr } = spawnSync(PYTHON, ['-c', script], { cwd: path(), encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });

  it.each(runners)('%s reads every file', async (_, api) => {
    const names = readdirSync(path()).filter((name) => /^(real|complex)/.test(name));
    expect(names).toHaveLength(31);
    for (const name of names) {
      const A = await api.readMatrix(path(name));
      expect(A, name).toBeInstanceOf(/csr|csc|coo|dia|bsr|sparse|rua/.test(name) ? SparseMatrix : Matrix);
      expect(Matrix.from(A).toArray(), name).toEqual(name.startsWith('real') ? real : complex);
    }
    expect(readMatrix(path('flags.npy')).toArray()).toEqual([[1, 0]]);
    expect(readMatrix(path('single.npy')).toArray()).toEqual([[z(1.5, -2)]]);
  });

  it('refuses an archive of two arrays', () => expectRefusal(readFileSync(path('two.npz')), 1, /A, B/));

  it('notices a change to any byte of an archive that matters', () => {
    const bytes = readFileSync(path('real-csc.npz'));
    for (let p = 0; p < bytes.length; p++) {
      let outcome;
      try {
        outcome = parseMatrix(bytes.with(p, bytes[p] ^ 0x41), { format: 'npz' })
          .toDense()
          .toArray();
      } catch (error) {
        expect(error.code, error.stack).toMatch(/^ERR_(PARSE|TOO_LARGE)$/);
        continue;
      }
      expect(outcome).toEqual(real);
    }
  });
});
