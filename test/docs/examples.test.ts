import { expect, test } from 'vitest';
import { runNode } from '../support/process.js';

test.each([
  ['first-solve', /2\.0000000000 \+ 0\.0000000000i +residual \d\.\de-1\d[\s\S]*0\.70710\d+ \+ 0\.70710\d+i/],
  ['vibration', /^(mode \d: ([\d.]+) Hz \(theory \2 Hz\)\n){3}$/],
  // Eight storeys: ω = 2√(k/m) sin((2j − 1)π/34).
  ['modal-analysis', /^mode 1: 1\.313 Hz, 85\.6% of the mass\nmode 2: 3\.896 Hz/],
  ['pca', /^component 1: +83\.2% of the variance/],
  ['delay-stability', /τ = 1\.57080/],
  ['pagerank', /dominant eigenvalue 1\.0000000000/],
  ['spectral-clustering', /^300 points in the first cluster, 300 of them/],
  ['load-test', /^400 right answers/],
])('examples/%s.mjs', async (name, expected) => {
  expect(await runNode([`examples/${name}.mjs`])).toEqual({
    status: 0,
    stdout: expect.stringMatching(expected),
    stderr: '',
  });
});
