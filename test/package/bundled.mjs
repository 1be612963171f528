// The entry point of a bundle that holds the package.
import assert from 'node:assert/strict';
import { buildInfo, eigh } from 'eigenpack';
import lapack, { dlamch } from 'eigenpack/lapack';
import { dlapy2 } from 'eigenpack/lapacke';
import * as promises from 'eigenpack/lapacke/promises';

assert.match(buildInfo().version, /^\d+\.\d+\.\d+/);
assert.deepEqual([...eigh([[7]]).values], [7]);
assert.deepEqual([dlamch('B'), lapack.dlamch('B'), dlapy2(3, 4)], [2, 2, 5]);
promises.dlapy2(3, 4).then((length) => {
  assert.equal(length, 5);
  console.log(`passed in ${process.argv[1]}`);
});
