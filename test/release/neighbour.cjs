// Uses eigenpack beside another addon's LAPACK: node neighbour.cjs <neighbour.node> <first | last> <global | local>
const assert = require('node:assert/strict');
const { dlopen } = require('node:os').constants;
const { eigh, eigsh, SparseMatrix } = require('eigenpack');
const { dsyev } = require('eigenpack/lapack');

const [path, order, scope] = process.argv.slice(2);
// A library that stops the process does so with status 0.
process.exitCode = 1;

function solve() {
  const A = SparseMatrix.diagonals(400, { [-1]: -1, 0: 2, 1: -1 });
  const lowest = 2 - 2 * Math.cos(Math.PI / 401);
  assert.ok(Math.abs(eigh(A).values[0] - lowest) < 1e-13);
  assert.ok(Math.abs(eigsh(A, { k: 1, sigma: 0, method: 'arpack' }).values[0] - lowest) < 1e-13);
}

if (order === 'last') solve();
const neighbour = { exports: {} };
process.dlopen(neighbour, path, dlopen.RTLD_NOW | (scope === 'global' ? dlopen.RTLD_GLOBAL : 0));
solve();

const shortWork = () => dsyev('N', 'U', 2, Float64Array.of(2, 1, 1, 2), 2, new Float64Array(2), new Float64Array(1), 1);
assert.throws(shortWork, { code: 'ERR_INVALID_ARGUMENT', message: /lwork/ });

assert.equal(neighbour.exports.misuse(), -8);
solve();

assert.equal(neighbour.exports.threads(), Number(process.env.OPENBLAS_NUM_THREADS));
process.exitCode = 0;
console.log('undisturbed');
