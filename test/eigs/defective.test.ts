// Defective values on the edge of a region, whose copies rounding scatters to both sides of it.
import { complex, eigs, nonlinearEigs, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { build, chain, diagonal, directSum, toSparse, transpose } from '../gallery/triplets.js';
import { coded } from '../support/errors.js';
import { range } from '../support/gallery.js';
import { expectSpectrum } from '../support/spectrum.js';

const other = (q) => ((q % 2 ? -1 : 1) * (0.3 + 0.11 * (q >> 1))) / (1 + Math.max(0, q - 20) / 200);

/** Jordan blocks at `value` beside simple values, hidden by three layers of plane rotations. */
function hidden(n, orders, value, neighbours = []) {
  const copies = orders.reduce((a, b) => a + b);
  const others = range(n - copies, (q) => value + (neighbours[q] ?? other(q)));
  const simple = diagonal(n - copies, (q) => others[q]);
  let A = toSparse(directSum(...orders.map((m) => chain(m, 0, value, 1)), simple));
  for (const layer of range(3)) {
    const Q = build(n, (add) => {
      if (layer % 2) for (const i of [0, n - 1]) add(i, i, 1);
      for (let i = layer % 2; i + 1 < n; i += 2) {
        const [c, s] = [Math.cos, Math.sin].map((f) => f(0.8 + Math.sin(i + 7 * layer) / 2));
        for (const [p, entry] of [c, s, -s, c].entries()) add(i + (p >> 1), i + (p & 1), entry);
      }
    });
    A = toSparse(Q)
      .multiply(A)
      .multiply(toSparse(transpose(Q)));
  }
  return { A, others, copies };
}

const regions = {
  'a real segment': (x) => ({ re: [x - 0.45, x + 0.35], im: [0, 0] }),
  'an upright segment': (x) => ({ re: [x, x], im: [-1, 0.7] }),
  'a corner': (x) => ({ re: [x - 0.35, x], im: [0, 0.2] }),
  'a tiny rectangle': (x) => ({ re: [x, x + 1e-3], im: [-1e-3, 1e-3] }),
};

function expectAll(solve, n, orders, value, shape) {
  const { A, others, copies } = hidden(n, orders, value);
  const region = regions[shape](value);
  const inside = others.filter((x) => x >= region.re[0] && x <= region.re[1]);
  const absolute = 1e-11 ** (1 / Math.max(...orders));
  expectSpectrum(solve(A, region).values, [...range(copies, () => value), ...inside], { absolute });
}

const linear = (A, region) => eigs(A, { region, method: A.rows > 40 ? 'krylov-schur' : 'auto' });

const nonlinear = (A, region) =>
  nonlinearEigs(
    [
      { matrix: A, f: () => 1 },
      { matrix: SparseMatrix.identity(A.rows), f: (z) => complex.mul(-1, z) },
    ],
    { region },
  );

describe.each(Object.keys(regions))('on %s', (shape) => {
  it.each([[[2, 2, 1]], [[3]], [[4]], [[7]]])('eigs keeps Jordan blocks of the orders %j whole', (orders) => {
    for (const n of [40, 200]) expectAll(linear, n, orders, orders[0] === 3 ? 1.5 : 0, shape);
  });

  it('nonlinearEigs keeps a Jordan block whole', () => {
    expectAll(nonlinear, 40, shape === 'a tiny rectangle' ? [3] : [5], 0, shape);
  });
});

it.each([
  [60, [4], [2e-4]],
  [200, [3], [-1e-5]],
  [200, [7], [-0.008]],
  [200, [7], [0.03]],
  [60, range(12, () => 3), []],
  [60, [36], []],
])('at order %d, returns or refuses the blocks %j beside %j, and drops no copy', (n, orders, neighbours) => {
  const { A, copies } = hidden(n, orders, 0, neighbours);
  let found;
  try {
    found = eigs(A, { region: regions['an upright segment'](0), method: n > 60 ? 'krylov-schur' : 'auto' }).values
      .length;
  } catch (error) {
    expect(error).toEqual(coded('ERR_NO_CONVERGENCE'));
    return;
  }
  // A neighbour among the copies cannot be told from them.
  expect(found).toBeGreaterThanOrEqual(copies);
  expect(found).toBeLessThanOrEqual(copies + neighbours.length);
});

it('tells the copies of a Jordan block from a neighbour that stands apart', () => {
  for (const n of [40, 200]) {
    const { values } = linear(hidden(n, [3], 0, [1e-3]).A, regions['an upright segment'](0));
    expectSpectrum(values, [0, 0, 0], { absolute: 2e-4 });
  }
});

it('leaves out a Jordan block that is clear of the region', () => {
  const { A } = hidden(200, [5], 0);
  for (const solve of [linear, nonlinear])
    expectSpectrum(solve(A, { re: [0.1, 0.35], im: [-0.3, 0.2] }).values, [0.3], { absolute: 1e-9 });
});

it('leaves out simple values that lie on a small circle about a point of the edge', () => {
  const ring = build(3, (add) => range(3, (i) => add(i, (i + 1) % 3, 1e-5)));
  for (const n of [30, 200]) {
    const A = toSparse(directSum(ring, diagonal(n, other)));
    expectSpectrum(linear(A, { re: [0, 0.1], im: [-0.1, 0.1] }).values, [1e-5], { absolute: 1e-13 });
  }
});

it('nonlinearEigs refuses a block whose copies it cannot compute', () => {
  expect(() => nonlinear(hidden(40, [7], 0).A, regions['a tiny rectangle'](0))).toThrow(coded('ERR_NO_CONVERGENCE'));
});

/** Identical chains of m masses in first-order form, and the squares of the frequencies of one. */
function chains(copies, m, isFree, damping = () => 0) {
  const N = copies * m;
  const squares = range(m, (q) => 4e4 * Math.sin(((isFree ? q / m : (q + 1) / (m + 1)) * Math.PI) / 2) ** 2);
  const A = build(2 * N, (add) => {
    for (const i of range(N)) {
      const neighbours = [i - 1, i + 1].filter((j) => Math.floor(j / m) === Math.floor(i / m));
      add(i, N + i, 1);
      add(N + i, i, -3e4 * (isFree ? neighbours.length : 2));
      add(N + i, N + i, -3 * damping(squares));
      for (const j of neighbours) add(N + i, j, 3e4);
    }
  });
  return { A: toSparse(A), B: toSparse(diagonal(2 * N, (i) => (i < N ? 1 : 3))), squares };
}

describe('a repeated value on an edge that has a defective one too', () => {
  const { A, B, squares } = chains(4, 200, true);
  const waves = [1, 2].flatMap((q) => range(8, (i) => ({ re: 0, im: (i % 2 ? -1 : 1) * Math.sqrt(squares[q]) })));

  it.each([0, 2, 3])('keeps all its copies with the seed %d', (seed) => {
    const { values } = eigs(A, { B, region: { re: [0, 4], im: [-4, 4] }, seed });
    expectSpectrum(values, [...range(8, () => 0), ...waves], { absolute: 1e-5 });
  });

  it('has all its copies or none when the edge is moved by about their errors', () => {
    for (const from of [1e-12, 3e-12, 1e-11, 1e-9]) {
      const values = eigs(A, { B, region: { re: [from, 4], im: [-4, 4] } }).values.toArray();
      for (const { im } of waves)
        expect(from < 1e-9 ? [0, 4] : [0]).toContain(values.filter((z) => Math.abs(z.im - im) < 1e-6).length);
    }
  });

  it('keeps them beside a critically damped mode', () => {
    const { A, B, squares } = chains(4, 200, false, (squares) => 2 * Math.sqrt(squares[1]));
    const x = -Math.sqrt(squares[1]);
    const modes = [x, x, x - Math.sqrt(squares[1] - squares[0]), { re: x, im: Math.sqrt(squares[2] - squares[1]) }];
    const { values } = eigs(A, { B, region: { re: [x - 4, x], im: [0, 4] } });
    expectSpectrum(values, range(4, () => modes).flat(), { absolute: 1e-5 });
  });
});

/** A filter 1/(s + 2)^order in companion form, which drives a damped chain whose values all have the real part −0.05. */
function filtered(order, m = 780) {
  const A = build(2 * m + order, (add) => {
    for (const i of range(m)) {
      add(i, m + i, 1);
      add(m + i, m + i, -0.1);
      for (const j of [i - 1, i, i + 1]) if (j >= 0 && j < m) add(m + i, j, j === i ? -3 : 1);
    }
    add(m, 2 * m, 1);
    for (let [i, coefficient] = [0, 1]; i < order; i++) {
      coefficient *= (2 * (order - i)) / (i + 1);
      add(2 * m, 2 * m + i, -coefficient);
      if (i) add(2 * m + i, 2 * m + i - 1, 1);
    }
  });
  return toSparse(A);
}

it.each([0.005, 0, -0.1])('returns the copies of an eightfold pole once, in a rectangle from Im = %d up', (from) => {
  const { values, stats } = eigs(filtered(8), { region: { re: [-2.5, -1.5], im: [from, 0.6] } });
  expectSpectrum(
    values,
    range(8, () => -2),
    { absolute: 0.2 },
  );
  expect(values.toArray().reduce((sum, z) => sum + z.re, 0) / 8).toBeCloseTo(-2, 4);
  expect(stats.applications).toBeLessThan(1000);
});

it('does not lose a pole whose copies are scattered beyond the whole region', () => {
  for (const order of [10, 11]) {
    const region = { re: [-2.02, -1.7], im: [0, 0.2] };
    expectSpectrum(
      eigs(filtered(order), { region }).values,
      range(order, () => -2),
      { absolute: 0.5 },
    );
  }
});

it('finds more copies of a defective value than a survey has steps', () => {
  const { A, B } = chains(40, 20, true);
  const { values } = eigs(A, { B, region: { center: 0, radius: 5 }, method: 'krylov-schur' });
  expectSpectrum(
    values,
    range(80, () => 0),
    { absolute: 1e-4 },
  );
});
