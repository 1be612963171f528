// Files of several matrices. SciPy and Python's own tarfile and zipfile write the binary ones.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { Matrix, parseMatrix, readMatrices, readMatrix, SparseMatrix, writeMatrix } from 'eigenpack';
import { beforeAll, describe, expect, it } from 'vitest';
import { failure, runners } from '../support/runners.js';
import { expectRefusal, rowsOf, scratchFolder, withMaxBytes, z } from './support.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const hasScipy = spawnSync(PYTHON, ['-c', 'import scipy']).status === 0;
const path = scratchFolder();

// biome-ignore format: a matrix on one line
const K = [[1, 0, 2], [0, 3, 4]];
const Z = K.map((row) => row.map((x) => z(x, 2 * x)));
const rows = (A) => Matrix.from(A).toArray();

const script = `
import io, tarfile, zipfile, numpy as np, scipy.io, scipy.sparse as sp
K = np.array(${JSON.stringify(K)}) * 1.0
Z = K * (1 + 2j)
for name, A in ('K', K), ('Z', Z):
    assert (scipy.io.loadmat(f'dense-{name}.mat')[name] == A).all()
    assert (scipy.io.loadmat(f'sparse-{name}.mat')[name].toarray() == A).all()
    assert (np.load(f'dense-{name}.npz')[name] == A).all()
    assert (sp.load_npz(f'sparse-{name}.npz').toarray() == A).all()
all = dict(K=K, Z=Z, S=sp.csc_matrix(K), T=sp.csc_matrix(Z), I=K.astype('i2'), note='text')
scipy.io.savemat('v4.mat', all, format='4')
scipy.io.savemat('v6.mat', all)
scipy.io.savemat('v7.mat', all, do_compression=True)
scipy.io.savemat('problem.mat', dict(Problem=dict(name='demo', A=all['S'], id=7)), do_compression=True)
cells = np.empty(2, object); cells[:] = K, Z
scipy.io.savemat('parts.mat', dict(C=cells, cube=np.ones((2, 2, 2))))
scipy.io.savemat('large.mat', dict(K=K, large=np.zeros((600, 600))), do_compression=True)
np.savez('two.npz', K=K, Z=Z, title='text')
folder = 'long' * 30
members = {f'{folder}/K.csv': b'1,0,2\\n0,3,4', 'README.txt': b'1 2', 'notes.txt': b'Made in 2020.', '__MACOSX/._K.csv': b'\\0'}
for name, form in ('gnu', tarfile.GNU_FORMAT), ('pax', tarfile.PAX_FORMAT), ('ustar', tarfile.USTAR_FORMAT):
    with tarfile.open(f'{name}.tar.gz' if name == 'gnu' else f'{name}.tar', 'w:gz' if name == 'gnu' else 'w', format=form) as tar:
        for member, data in members.items():
            info = tarfile.TarInfo(member); info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
def archive(name, members):
    with zipfile.ZipFile(name, 'w', zipfile.ZIP_DEFLATED) as file:
        for member, data in members.items(): file.writestr(member, data)
archive('one.zip', members)
archive('many.zip', {**members, 'v7.mat': open('v7.mat', 'rb').read()})
archive('bomb.zip', {f'{p}.csv': '1\\n' * 200000 for p in range(9)})
def book(name, **sheets):
    archive(name, {
        'xl/workbook.xml': '<workbook xmlns:r="r">' + ''.join(f'<sheet name="{s}" r:id="{s}"/>' for s in sheets) + '</workbook>',
        'xl/_rels/workbook.xml.rels': '<R>' + ''.join(f'<Relationship Id="{s}" Target="{s}.xml"/>' for s in sheets) + '</R>',
        'xl/sharedStrings.xml': '<sst><si><r><t>a &amp;</t></r><r><t> b</t></r></si></sst>',
        'xl/styles.xml': '<s><fonts><font/><font><b/></font></fonts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf fontId="1"/></cellXfs></s>',
        **{f'xl/{s}.xml': f'<sheetData>{xml}</sheetData>' for s, xml in sheets.items()}})
word = '<c t="s"><v>0</v></c>'
body = ''.join(f'<row r="{i + 3}"><c r="B{i + 3}" s="1"><v>4500{i}</v></c>' + ''.join(f'<c><v>{x}</v></c>' for x in K[i]) + '</row>' for i in (0, 1))
book('one.xlsx', Notes=f'<row>{word}</row>', K=f'<row>{word}</row>{body}')
book('faults.xlsx', bold='<row><c s="2"><v>0.5</v></c></row><row><c><v>1</v></c></row>', error='<row><c><v>1</v></c></row><row r="4"><c t="e"><v>#REF!</v></c></row>', formula='<row><c r="A1"><f>1+1</f></c></row>')
`;

describe.skipIf(!hasScipy)('with SciPy', () => {
  beforeAll(() => {
    for (const [variable, A] of Object.entries({ K, Z })) {
      for (const type of ['mat', 'npz']) {
        writeMatrix(path(`dense-${variable}.${type}`), A, { variable });
        writeMatrix(path(`sparse-${variable}.${type}`), SparseMatrix.from(A), { variable });
      }
    }
    const { status, stderr } = spawnSync(PYTHON, ['-c', script], { cwd: path(), encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });

  it.each(runners)('%s reads each version of MAT-file', async (_, api) => {
    for (const name of ['v4.mat', 'v6.mat', 'v7.mat']) {
      const all = await api.readMatrices(path(name));
      expect(Object.keys(all)).toEqual(['K', 'Z', 'S', 'T', 'I']);
      expect(Object.values(all).map(rows)).toEqual([K, Z, K, Z, K]);
      expect(await api.readMatrix(path(name), { variable: 'T' })).toEqual(SparseMatrix.from(Z));
      expect((await failure(() => api.readMatrix(path(name)))).message).toMatch(/K, Z, S, T, I\. Set variable/);
    }
  });

  it.each([
    ['problem.mat', undefined, K],
    ['problem.mat', 'Problem.A', K],
    ['problem.mat', 'id', [[7]]],
    ['parts.mat', 'C{2}', Z],
    ['two.npz', 'Z', Z],
    ['gnu.tar.gz', undefined, K],
    ['pax.tar', `${'long'.repeat(30)}/K.csv`, K],
    ['ustar.tar', `${'long'.repeat(30)}/K.csv`, K],
    ['one.zip', undefined, K],
    ['many.zip', 'K.csv', K],
    ['many.zip', 'v7.mat:T', Z],
    ['one.xlsx', undefined, K],
  ])('%s, with the variable %s', (name, variable, A) => expect(rows(readMatrix(path(name), { variable }))).toEqual(A));

  it.each([
    ['parts.mat', 'cube', 1, /3 dimensions/],
    ['two.npz', 'M', 1, /no matrix named "M". The file holds K, Z/],
    ['many.zip', 'K', 1, /could be any of/],
    ['faults.xlsx', 'bold', 1, /skipRows: 1/],
    ['faults.xlsx', 'error', 4, /#REF!/],
    ['faults.xlsx', 'formula', 1, /A1 has no stored value/],
  ])('%s refuses %s', (name, variable, line, cause) =>
    expectRefusal(readFileSync(path(name)), line, cause, { variable }),
  );

  it('expands no more than the limit, and only what is wanted', () =>
    withMaxBytes(1e6, () => {
      const tooLarge = expect.objectContaining({ code: 'ERR_TOO_LARGE' });
      expect(rows(readMatrix(path('large.mat'), { variable: 'K' }))).toEqual(K);
      expect(() => readMatrix(path('large.mat'), { variable: 'large' })).toThrow(tooLarge);
      expect(() => readMatrices(path('bomb.zip'))).toThrow(tooLarge);
    }));

  it.each(['v4.mat', 'v6.mat', 'problem.mat', 'pax.tar', 'one.xlsx'])('damage to %s is no crash', (name) =>
    withMaxBytes(1e6, () => {
      const bytes = readFileSync(path(name)).subarray(0, 2048);
      for (let p = 0; p < bytes.length; p += Math.ceil(bytes.length / 400)) {
        try {
          Matrix.from(
            parseMatrix(Uint8Array.from(bytes).with(p, bytes[p] ^ 0x85), {
              variable: name[0] === 'v' ? 'T' : undefined,
            }),
          );
        } catch (error) {
          expect(error.code, error.stack).toMatch(/^ERR_(PARSE|TOO_LARGE)$/);
        }
      }
    }),
  );
});

it("Octave's text has every kind of matrix", () => {
  const variable = (name, type, ...lines) => `# name: ${name}\n# type: ${type}\n${lines.join('\n')}\n\n\n`;
  const size = '# rows: 2\n# columns: 3';
  writeFileSync(
    path('octave.txt'),
    [
      variable('K', 'global matrix', size, ' 1 0 2\n 0 3 4'),
      variable('title', 'string', '# elements: 1\n# length: 3\n1 2'),
      variable('s', 'scalar struct', '# ndims: 2\n 1 1\n# length: 1'),
      variable('I', 'int8 matrix', '# ndims: 2\n 2 3', '1\n0\n0\n3\n2\n4'),
      variable('T', 'sparse complex matrix', '# nnz: 4', size, '1 1 (1,2)\n2 2 (3,6)\n1 3 (2,4)\n2 3 (4,8)'),
      variable('D', 'diagonal matrix', size, '5\n6'),
      variable('P', 'permutation matrix', '# size: 3\n# orient: c', '2\n3\n1'),
      variable('r', 'double_range', '# base, limit, increment', '0 0.3 0.1'),
    ].join(''),
  );
  const found = Object.entries(readMatrices(path('octave.txt'))).map(([name, A]) => [name, rows(A)]);
  // biome-ignore format: a matrix on one line
  expect(Object.fromEntries(found)).toEqual({ K, 's.I': K, T: Z, D: [[5, 0, 0], [0, 6, 0]], P: [[0, 0, 1], [1, 0, 0], [0, 1, 0]], r: [[0, 0.1, 0.2, 0.3]] });
});

it.each([4, 8])("PETSc's binary files, with integers of %i bytes", (size) => {
  const integers = (...list) =>
    size === 4
      ? Buffer.from(Int32Array.from(list).buffer).swap32()
      : Buffer.from(BigInt64Array.from(list, BigInt).buffer).swap64();
  const doubles = (...list) => Buffer.from(Float64Array.from(list).buffer).swap64();
  const pattern = integers(1211216, 2, 3, 4, 2, 2, 0, 2, 1, 2);
  expect(rowsOf(Buffer.concat([pattern, doubles(1, 2, 2, 4, 3, 6, 4, 8)]))).toEqual(Z);
  expect(rowsOf(Buffer.concat([integers(1211216, 2, 3, -1), doubles(...K.flat())]))).toEqual(K);
  const system = Buffer.concat([pattern, doubles(1, 2, 3, 4), integers(1211214, 2), doubles(5, 6)]);
  expectRefusal(system, 1, /Mat1, Vec1/);
  expect(['Mat1', 'Vec1'].map((variable) => rowsOf(system, { variable }))).toEqual([K, [[5], [6]]]);
  expectRefusal(system.subarray(0, -1), 1, /cut short/);
});

describe('a PETSc vector with numbers of 8 bytes', () => {
  const vector = (data) => Buffer.concat([Buffer.from(Int32Array.of(1211214, data.length / 8).buffer).swap32(), data]);

  it.each([[[1, 2, 2, 4]], [[2, 0, 0, -1]], [[2, 1, 2, -1]], [[0.1, 0, 0.7, 0]], [[3e9, 7e8, -1e9, 2e9]]])(
    'is not taken for doubles when they are the floats %j',
    (parts) => {
      const floats = Float32Array.from(parts);
      const file = vector(Buffer.from(floats.slice().buffer).swap32());
      expectRefusal(file, 1, /Set precision/);
      expect(rowsOf(file, { precision: 'single' })).toEqual([[z(floats[0], floats[1])], [z(floats[2], floats[3])]]);
      expect(parseMatrix(file, { precision: 'double' }).dtype).toBe('float64');
    },
  );

  it.each([[[2, -1, 0.25]], [[0.1, 0.3, 1 / 3]], [[2000001, 1999999]], [[Math.PI, Math.E, Math.SQRT2, 0]]])(
    'is read when they are the doubles %j',
    (values) => expect(rowsOf(vector(Buffer.from(Float64Array.from(values).buffer).swap64())).flat()).toEqual(values),
  );

  it('is read when they are doubles that decay into underflow', () => {
    const values = Array.from({ length: 75 }, (_, p) => Math.exp(-10 * p));
    expect(rowsOf(vector(Buffer.from(Float64Array.from(values).buffer).swap64())).flat()).toEqual(values);
  });
});

it('version 7.3 is refused with how to save it again', () => expectRefusal('MATLAB 7.3 MAT-file', 1, /-v7/));

it("Harwell-Boeing's formats may skip columns and nest", () => {
  const text =
    'T\n4 1 1 2\nRUA 2 3 4 0\n(1X,4I1) (2(1X,2I1)) (1X,2(1P,E8.1))\n 1235\n 12 12\n +1.0E+00+3.0E+00\n+2.0E+00+4.0E+00\n';
  expect(rowsOf(text)).toEqual(K);
});

it('a file of one matrix gives it under its own name', () => {
  writeMatrix(path('mass.mtx.gz'), K);
  expect(readMatrices(path('mass.mtx.gz'))).toEqual({ mass: Matrix.from(K) });
});
