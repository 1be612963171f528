// The matrices of the everyday problems: solids, grids, graphs, spin chains and data.
import { SparseMatrix } from 'eigenpack';
import { randomSource } from '../../test/support/random.js';

export interface Model {
  A: SparseMatrix;
  B?: SparseMatrix;
}

type Add = (i: number, j: number, value: number) => void;

/** Sums the entries that `fill` adds. It is called twice: first to count them. */
function assemble(rows: number, cols: number, fill: (add: Add) => void): SparseMatrix {
  let count = 0;
  fill(() => count++);
  const [i, j, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  fill((row, col, value) => {
    i[--count] = row;
    j[count] = col;
    values[count] = value;
  });
  return SparseMatrix.fromTriplets({ rows, cols, i, j, values });
}

/** Numbers that are uniform in (0, 1). */
function uniform(seed: number): () => number {
  const random = randomSource(seed);
  return () => (random() + 1) / 2;
}

/** The Dirichlet Laplacian on a grid with these numbers of points along its axes. */
export function laplacian(...sizes: number[]): Model {
  const n = sizes.reduce((a, b) => a * b);
  const A = assemble(n, n, (add) => {
    for (let i = 0; i < n; i++) {
      add(i, i, 2 * sizes.length);
      let stride = 1;
      for (const size of sizes) {
        const place = Math.floor(i / stride) % size;
        if (place > 0) add(i, i - stride, -1);
        if (place < size - 1) add(i, i + stride, -1);
        stride *= size;
      }
    }
  });
  return { A };
}

/** Stiffness and consistent mass of a steel block of nx × ny × nz trilinear cubes of 1 cm, clamped at x = 0. */
export function elasticity(nx: number, ny: number, nz: number): Model {
  const [lambda, mu, density, h] = [121e9, 81e9, 7850, 0.01];
  const corners = [0, 1, 2, 3, 4, 5, 6, 7];
  const axes = [0, 1, 2];
  // The integral over a cube of the shape functions of corners a and b, differentiated along axes p and q (-1: none).
  const integral = (a: number, p: number, b: number, q: number): number =>
    axes.reduce((product, axis) => {
      const [s, t] = [a, b].map((corner) => 2 * ((corner >> axis) & 1) - 1);
      if (axis === p) return product * (axis === q ? (s * t) / h : s / 2);
      return product * (axis === q ? t / 2 : h / (s === t ? 3 : 6));
    }, 1);
  const stiffness = (a: number, p: number, b: number, q: number): number =>
    lambda * integral(a, p, b, q) +
    mu * integral(a, q, b, p) +
    (p === q ? mu * axes.reduce((sum, r) => sum + integral(a, r, b, r), 0) : 0);
  const mass = (a: number, p: number, b: number, q: number): number => (p === q ? density * integral(a, -1, b, -1) : 0);

  const n = 3 * nx * (ny + 1) * (nz + 1);
  const [A, B] = [stiffness, mass].map((entry) => {
    const element = corners
      .flatMap((a) => corners.flatMap((b) => axes.flatMap((p) => axes.map((q) => [a, p, b, q, entry(a, p, b, q)]))))
      .filter((term) => term[4] !== 0);
    return assemble(n, n, (add) => {
      for (let cell = 0; cell < nx * ny * nz; cell++) {
        const [z, y, x] = [cell % nz, Math.floor(cell / nz) % ny, Math.floor(cell / (nz * ny))];
        const nodes = corners.map((c) => ((x - 1 + (c & 1)) * (ny + 1) + y + ((c >> 1) & 1)) * (nz + 1) + z + (c >> 2));
        for (const [a, p, b, q, value] of element) {
          if (nodes[a] >= 0 && nodes[b] >= 0) add(3 * nodes[a] + p, 3 * nodes[b] + q, value);
        }
      }
    });
  });
  return { A, B };
}

/** The Laplacian of a graph grown by preferential attachment, with `links` edges from each new vertex. */
export function powerLawGraph(n: number, links: number, seed = 1): Model {
  const random = uniform(seed);
  const ends = [0, 1];
  for (let vertex = 2; vertex < n; vertex++) {
    const targets = new Set(Array.from({ length: links }, () => ends[Math.floor(random() * ends.length)]));
    for (const target of targets) ends.push(vertex, target);
  }
  const A = assemble(n, n, (add) => {
    ends.forEach((vertex, p) => {
      add(vertex, vertex, 1);
      add(vertex, ends[p ^ 1], -1);
    });
  });
  return { A };
}

/** The XXZ chain of spins ½, half of them up, in random fields of at most `field`. By default it is Heisenberg's. */
export function spinChain(sites: number, { anisotropy = 1, field = 0, periodic = false } = {}): Model {
  const fields = Array.from({ length: sites }, randomSource(1)).map((share) => share * field);
  const states: number[] = [];
  const index = new Int32Array(2 ** sites);
  const ups = new Uint8Array(2 ** sites);
  for (let state = 1; state < 2 ** sites; state++) {
    ups[state] = ups[state >> 1] + (state & 1);
    if (ups[state] === sites >> 1) index[state] = states.push(state) - 1;
  }
  const A = assemble(states.length, states.length, (add) => {
    states.forEach((state, i) => {
      let energy = 0;
      for (let site = 0; site < sites; site++) {
        energy += fields[site] * (((state >> site) & 1) - 0.5);
        if (site === sites - 1 && !periodic) break;
        const bond = (1 << site) | (1 << ((site + 1) % sites));
        const opposed = ups[state & bond] === 1;
        energy += (opposed ? -anisotropy : anisotropy) / 4;
        if (opposed) add(i, index[state ^ bond], 0.5);
      }
      add(i, i, energy);
    });
  });
  return { A };
}

/** Data with `perRow` positive entries in each row. Column j is drawn with a probability that falls as j^-decay. */
export function sparseData(rows: number, cols: number, perRow: number, decay = 0): Model {
  const A = assemble(rows, cols, (add) => {
    const random = uniform(1);
    for (let p = 0; p < rows * perRow; p++) {
      add(Math.floor(p / perRow), Math.floor(cols * random() ** (1 / (1 - decay))), random());
    }
  });
  return { A };
}
