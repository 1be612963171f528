// A solve must be as accurate, once the units are taken out again, as it would have been without them.
import { factorize } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { build, list, mapped, toSparse } from '../gallery/triplets.js';
import { storages } from '../operators/support.js';
import { randomSource } from '../support/random.js';

const n = 144;

/** Each calls `add(j, value)` for the entries of row i. */
const rows = {
  'a mesh': (i, random, add) => [0, -12, -1, 1, 12].map((step) => add(i + step, Number(step === 0) + random())),
  'a chain with drift': (i, random, add) => [add(i - 1, -1.5), add(i, 2 + random()), add(i + 1, -0.1)],
  'a cascade': (i, random, add) => [
    ...list(3, (p) => add(i - (i % 3) + p, (p === i % 3 ? 3 : 0) + random())),
    add(i - 1 - 2 * (i % 3), random()),
  ],
};

describe.each(Object.entries(storages))('in extreme units, %s factors', (_, store) => {
  it.each(Object.entries(rows))('lose no digits on %s', (_, row) => {
    for (const [seed, span] of [12, 30, 30, 30, 100, 100].entries()) {
      const random = randomSource(seed);
      const A = build(n, (add) => list(n, (i) => row(i, random, (j, value) => j < n && add(i, j, value))));
      const [R, C] = list(2, () => list(n, () => 10 ** (span * random())));
      const b = Float64Array.from(list(n, random));
      using factors = factorize(store(toSparse(mapped(A, (i, j, value) => [i, j, value * (R[i] * C[j])]))));
      const x = factors.solve(b.map((entry, i) => entry * R[i])).map((entry, j) => entry * C[j]);
      for (const [i, j, value] of A.entries) b[i] -= value * x[j];
      expect(Math.hypot(...b) / Math.hypot(...x)).toBeLessThan(1e-13);
    }
  });
});
