// The entry point of a bundle that holds the package.
const assert = require('node:assert/strict');
const { buildInfo, eigh } = require('eigenpack');

assert.match(buildInfo().version, /^\d+\.\d+\.\d+/);
assert.deepEqual([...eigh([[7]]).values], [7]);
console.log(`passed in ${process.argv[1]}`);
