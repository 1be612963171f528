// Run in a project that has installed the package: node smoke.mjs <prebuilt | built>
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import * as blocking from 'eigenpack';
import { Arpack } from 'eigenpack/arpack';
import { dnrm2 } from 'eigenpack/blas';
import { CblasNoTrans, CblasRowMajor, dgemv } from 'eigenpack/cblas';
import { dsyev } from 'eigenpack/lapack';
import { dgesv } from 'eigenpack/lapacke';
import { dposv } from 'eigenpack/lapacke/promises';
import { c02agf } from 'eigenpack/nag';
import * as promised from 'eigenpack/promises';

const { buildInfo, Matrix, SparseMatrix } = blocking;
const close = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-9, `${actual} is not ${expected}`);

assert.equal(createRequire(import.meta.url)('eigenpack').Matrix, Matrix);
assert.equal(promised.Matrix, Matrix);
assert.equal(buildInfo().prebuilt, process.argv[2] === 'prebuilt');

const n = 600;
const A = SparseMatrix.diagonals(n, { [-1]: -1, 0: 2, 1: -1 });
const exact = (j) => 2 - 2 * Math.cos((j * Math.PI) / (n + 1));
const ramp = SparseMatrix.diagonals(n, { 0: Array.from({ length: n }, (_, i) => 1 / (i + 1)) });

for (const api of [blocking, promised]) {
  close(
    (
      await api.eig([
        [1, 2],
        [3, 4],
      ])
    ).values.get(0).re,
    (5 - Math.sqrt(33)) / 2,
  );
  for (const method of ['arpack', 'krylov-schur']) {
    close((await api.eigsh(A, { k: 2, sigma: 0, method })).values[1], exact(2));
    close(
      (await api.eigs({ n, dtype: 'float64', apply: (x, y) => ramp.apply(x, y) }, { k: 2, method })).values.get(1).re,
      0.5,
    );
  }
  close((await api.roots([1, 0, -2])).values.get(1).re, Math.SQRT2);
  // λ = −e^(−λ), whose rightmost solutions are W(−1).
  const delayed = await api.delayEigs({ A0: [[0]], delays: [{ tau: 1, matrix: [[-1]] }] }, { k: 2 });
  close(delayed.values.get(0).re, -0.3181315052047641);
}

const w = new Float64Array(2);
assert.equal(dsyev('N', 'U', 2, Float64Array.of(2, 1, 1, 2), 2, w, new Float64Array(8), 8), 0);
close(w[1], 3);
assert.throws(() => dsyev('X', 'U', 2, new Float64Array(4), 2, w, new Float64Array(8), 8), /jobz/i);
const b = Float64Array.of(3, 4);
assert.equal(dgesv('row-major', 2, 1, Float64Array.of(1, 1, 0, 2), 2, new Int32Array(2), b, 1), 0);
close(b[0], 1);
close(dnrm2(2, Float64Array.of(3, 4), 1), 5);
dgemv(CblasRowMajor, CblasNoTrans, 2, 2, 1, Float64Array.of(1, 2, 3, 4), 2, Float64Array.of(1, 1), 1, 0, b, 1);
close(b[1], 7);
assert.equal(await dposv('row-major', 'U', 2, 1, Float64Array.of(3, 0, 0, 14), 2, b, 1), 0);
close(b[1], 0.5);
new Arpack().close();
assert.equal(typeof c02agf, 'function');

const source =
  "require('eigenpack/promises').eigvals([[7]]).then((v) => require('worker_threads').parentPort.postMessage(v.get(0).re))";
close(
  await new Promise((resolve, reject) => new Worker(source, { eval: true }).on('message', resolve).on('error', reject)),
  7,
);

const libraries = readFileSync('/proc/self/maps', 'utf8').match(/\/\S*lib(openblas|blas|lapack|superlu|gfortran)\S*/g);
assert.deepEqual(
  (libraries ?? []).filter((path) => !path.includes('/node_modules/eigenpack/')),
  [],
);
console.log(`passed on Node ${process.version}, ${process.arch}`);
