import { readdirSync } from 'node:fs';
import { ComplexVector, eigs, eigsh, readMatrix } from 'eigenpack';
import { dgeev, dsyev, zgeev, zheev } from 'eigenpack/lapacke';
import { describe, expect, it } from 'vitest';
import { dataPath, hasData } from '../support/data.js';
import { toComplex } from '../support/spectrum.js';
import { denseValues, expectWanted, methods } from './support.js';

const read = (name) => readMatrix(dataPath(`sparse/${name}.mtx.gz`));
const names = hasData ? readdirSync(dataPath('sparse')).map((file) => file.split('.')[0]) : [];
const hermitian = ['494_bus', 'bcsstk01', 'bcsstk13', 'bcsstm01', 'bfw62b', 'lund_a', 'lund_b', 'mhd1280b'];

/** The eigenvalues by LAPACK's own drivers. */
function lapackValues(A, isHermitian) {
  const { rows: n, dtype, data } = A.toDense();
  const [re, im, both, none] = [n, n, 2 * n, 2].map((length) => new Float64Array(length));
  const isReal = dtype === 'float64';
  if (isHermitian) expect((isReal ? dsyev : zheev)(102, 'N', 'L', n, data, n, re)).toBe(0);
  else if (isReal) expect(dgeev(102, 'N', 'N', n, data, n, re, im, none, 1, none, 1)).toBe(0);
  else expect(zgeev(102, 'N', 'N', n, data, n, both, none, 1, none, 1)).toBe(0);
  return isHermitian || isReal ? Array.from(re, (x, j) => [x, im[j]]) : new ComplexVector(both).toArray();
}

function expectAgreement(solver, A, spectrum, B) {
  const size = ({ re, im }) => Math.hypot(re, im);
  const descending = Array.from(spectrum, toComplex).sort((a, b) => size(b) - size(a));
  // Dense values are accurate relative to the norm, not to themselves, and some of these are ill conditioned.
  const scale = B ? size(descending[0]) : Math.sqrt(A.values.reduce((sum, x) => sum + x * x, 0));
  const allowed = (z) => 1e-13 * scale + 1e-9 * size(z);
  const inner = descending[Math.floor(descending.length / 4)];
  const requests = [{ which: 'LM' }, { sigma: { re: 1.001 * inner.re, im: inner.im } }, { which: 'SM' }];
  for (const request of B ? requests.slice(1) : requests) {
    for (const method of methods) {
      const options = { ...request, B, k: 4, method };
      expectWanted(solver(A, options).values, spectrum, options, allowed);
    }
  }
}

describe.skipIf(!hasData)('application matrices against dense solvers', () => {
  it.each(names)('%s', (name) => {
    const A = read(name);
    const isHermitian = hermitian.includes(name);
    expectAgreement(isHermitian ? eigsh : eigs, A, lapackValues(A, isHermitian));
  });

  it.each([
    ['bfw62a', 'bfw62b', eigs],
    ['lund_a', 'lund_b', eigsh],
    ['bcsstk01', 'bcsstm01', eigsh],
  ])('the pencil of %s and %s', (a, b, solver) => {
    const [A, B] = [read(a), read(b)];
    expectAgreement(solver, A, denseValues(A, B), B);
  });
});
