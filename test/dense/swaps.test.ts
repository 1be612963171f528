// Real pencils with values that are far apart, and whose 2×2 blocks dtgexc refuses to swap.
import { Matrix, ordqz, qz } from 'eigenpack';
import { test } from 'vitest';
import { range } from '../support/gallery.js';
import { expectSpectrum } from '../support/spectrum.js';
import { expectFactors } from './checks.js';

/** The values of masses on springs, each given as [m, k], with the damping c = m + k/10⁶. */
function valuesOf(modes) {
  return modes.flatMap(([m, k]) => {
    const re = -(1 + k / m / 1e6) / 2;
    return [1, -1].map((sign) => ({ re, im: sign * Math.sqrt(k / m - re * re) }));
  });
}

test.each([1e-12, 1e-9, 1e-6])('a chain of masses of %s kg can be reordered', (mass) => {
  for (const n of [4, 5, 6, 7, 8]) {
    const spring = 1e8 * mass;
    const band = (i, j, middle, side) => (i === j ? middle : Math.abs(i - j) === 1 ? side : 0);
    const K = (i, j) => spring * band(i, j, 2, -1);
    const M = (i, j) => mass * band(i, j, 4, 1);
    const C = (i, j) => M(i, j) + K(i, j) / 1e6;
    const square = (entry) => Matrix.from(range(2 * n).map((i) => range(2 * n).map((j) => entry(i, j))));
    const A = square((i, j) => (i < n ? Number(j === i + n) : j < n ? -K(i - n, j) : -C(i - n, j - n)));
    const B = square((i, j) => (i < n || j < n ? Number(i === j) : M(i - n, j - n)));
    const cosines = range(n).map((j) => Math.cos(((j + 1) * Math.PI) / (n + 1)));
    const values = valuesOf(cosines.map((c) => [mass * (4 + 2 * c), spring * (2 - 2 * c)]));
    for (const select of [({ im }) => Math.abs(im) < 7000, ({ im }) => Math.abs(im) > 7000]) {
      const wanted = values.filter(select);
      for (const form of [qz(A, B, { select }), ordqz(qz(A, B), select)]) {
        expectSpectrum(form.values.toArray().slice(0, form.selected), wanted, { relative: 1e-7 });
        expectFactors(A, form.Q, form.S, form.Z, 1);
        expectFactors(B, form.Q, form.T, form.Z, 0);
      }
    }
  }
});
