// The vector kernels and the thread team, on vectors long enough to be shared among threads.
import { execFileSync } from 'node:child_process';
import { configure, eigs } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { kernel } from '../../src/runtime/kernel.js';
import { expectSpectrum } from '../support/spectrum.js';
import { longProblems } from './problems.js';

const problems = longProblems();
const options = { k: 5, ncv: 23, which: 'LR', method: 'krylov-schur', verify: false };
const { threads } = configure();

afterEach(() => {
  configure({ threads });
});

const bits = ({ values, vectors }) => Buffer.concat([values.data, vectors.data].map((x) => new Uint8Array(x.buffer)));

describe.each(['real', 'complex'])('%s sums', (kind) => {
  test('are the same, bit for bit, on any number of threads', () => {
    const [alone, ...others] = [1, 2, 5].map((count) => {
      configure({ threads: count });
      return eigs(problems[kind], options);
    });
    expectSpectrum(alone.values, problems.values, { absolute: 1e-13, ordered: true });
    for (const result of others) expect(bits(result).equals(bits(alone))).toBe(true);
  });

  test('are the same when jobs compete for the helpers', async () => {
    const expected = bits(eigs(problems[kind], options));
    configure({ threads: 6 });
    const results = await Promise.all([1, 2, 3].map(() => promised.eigs(problems[kind], options)));
    for (const result of results) expect(bits(result).equals(expected)).toBe(true);
  });
});

test.each(['portable', 'avx2'])('EIGENPACK_SIMD=%s picks narrower kernels, which give the same values', (ceiling) => {
  const script = `
    const { eigs } = require('eigenpack');
    const { real, complex } = require('./test/vectors/problems.ts').longProblems();
    const results = [real, complex].map((A) => eigs(A, ${JSON.stringify(options)}));
    console.log(JSON.stringify({
      chosen: require('./src/runtime/kernel.ts').kernel('vector.instructionSet').now(),
      spectra: results.map(({ values }) => values.toArray()),
    }));`;
  const env = { ...process.env, EIGENPACK_SIMD: ceiling };
  const output = execFileSync(process.execPath, ['--require', 'tsx/cjs', '-e', script], { env, encoding: 'utf8' });
  const { chosen, spectra } = JSON.parse(output);
  const widest = kernel('vector.instructionSet').now();
  expect(widest === 'portable' ? ['portable', ceiling] : [ceiling]).toContain(chosen);
  for (const values of spectra) expectSpectrum(values, problems.values, { absolute: 1e-13, ordered: true });
});
