// eigenpack's side of a row of bench/suites/models.ts, in a process of its own. It prints a Measurement.
import { readFileSync } from 'node:fs';
import { eigsh, SparseMatrix, svds } from 'eigenpack';

/** @param {import('./sides.js').Saved} saved */
function load({ rows, cols, indptr, indices, values }) {
  const bytes = (/** @type {string} */ path) => {
    const { buffer, byteOffset, byteLength } = readFileSync(path);
    return byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength);
  };
  return SparseMatrix.wrap({
    rows,
    cols,
    dtype: 'float64',
    indptr: new Int32Array(bytes(indptr)),
    indices: new Int32Array(bytes(indices)),
    values: new Float64Array(bytes(values)),
  });
}

const given = JSON.parse(process.argv[2]);
const [A, options] = [load(given.A), { ...given.options, ...(given.B && { B: load(given.B) }) }];
const start = performance.now();
const { values, stats } = given.solver === 'svds' ? svds(A, options) : eigsh(A, options);
const seconds = (performance.now() - start) / 1000;
// getrusage would count the memory of the process that started this one.
const peak = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
console.log(JSON.stringify({ seconds, peak, values: [...values], stats }));
