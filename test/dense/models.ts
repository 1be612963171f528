// Models as engineers build them, as arrays of rows, with their eigenvalues in closed form where there is one.
import { randomSource } from '../support/random.js';
import { list } from './gallery.js';

export const square = (n, entry) => list(n, (i) => list(n, (j) => entry(i, j)));
export const mapped = (A, entry) => A.map((row, i) => row.map((x, j) => entry(x, i, j)));
export const eye = (n) => square(n, (i, j) => Number(i === j));
export const toeplitz = (n, below, on, above) => square(n, (i, j) => [below, on, above][j - i + 1] ?? 0);
export const restricted = (A, rows) => rows.map((i) => rows.map((j) => A[i][j]));
export const ascending = (values) => values.toSorted((a, b) => a - b);
const cosines = (n) => list(n, (k) => Math.cos(((k + 1) * Math.PI) / (n + 1)));

/** Central differences for convection and diffusion. */
export function convection(n, peclet) {
  const values = cosines(n).map((c) => 2 - 2 * Math.sqrt(1 - peclet ** 2) * c);
  return { K: toeplitz(n, -1 - peclet, 2, -1 + peclet), values };
}

/** Bilinear elements on an m×m grid with fixed edges, and a consistent mass. */
export function membrane(m) {
  const [k, mass] = [toeplitz(m, -1, 2, -1), toeplitz(m, 1, 4, 1)];
  const product = (X, Y) => square(m * m, (i, j) => X[Math.floor(i / m)][Math.floor(j / m)] * Y[i % m][j % m]);
  const other = product(mass, k);
  const line = cosines(m).map((c) => (1 - c) / (2 + c));
  return {
    K: mapped(product(k, mass), (x, i, j) => x + other[i][j]),
    M: product(mass, mass),
    values: ascending(line.flatMap((a) => line.map((b) => a + b))),
    edge: list(m * m, (i) => i).filter((i) => [i % m, Math.floor(i / m)].some((c) => c % (m - 1) === 0)),
  };
}

/** A silicon cantilever of 100 × 10 × 2 µm in SI units, and its lowest value by beam theory. */
export function cantilever(elements) {
  const [length, stiffness, density] = [1e-4, (1.7e11 * 1e-5 * 8e-18) / 12, 2330 * 2e-11];
  const h = length / elements;
  const assemble = (factor, ...element) => {
    const A = square(2 * elements + 2, () => 0);
    for (let e = 0; e < elements; e++) {
      for (const [p, x] of element.entries()) {
        A[2 * e + (p >> 2)][2 * e + (p % 4)] += factor * x * h ** ((p % 2) + ((p >> 2) % 2));
      }
    }
    return A.slice(2).map((row) => row.slice(2));
  };
  return {
    K: assemble(stiffness / h ** 3, 12, 6, -12, 6, 6, 4, -6, 2, -12, -6, 12, -6, 6, 2, -6, 4),
    M: assemble((density * h) / 420, 156, 22, 54, -13, 22, 4, 13, -3, 54, 13, 156, -22, -13, -3, -22, 4),
    lowest: (1.875104068711961 ** 4 * stiffness) / density / length ** 4,
  };
}

/** Stokes flow in a closed box with free-slip walls, on a staggered grid. A constant pressure is a null vector of both. */
export function enclosedFlow(m) {
  const faces = m * (m - 1);
  const K = square(2 * faces + m * m, () => 0);
  for (const d of [0, 1]) {
    const face = (a, b) => d * faces + a * m + b;
    const cell = (a, b) => 2 * faces + (d ? b * m + a : a * m + b);
    for (let a = 0; a < m - 1; a++) {
      for (let b = 0; b < m; b++) {
        const r = face(a, b);
        K[r][r] = b % (m - 1) ? 4 : 3;
        if (a > 0) K[r][face(a - 1, b)] = K[face(a - 1, b)][r] = -1;
        if (b > 0) K[r][r - 1] = K[r - 1][r] = -1;
        for (const side of [0, 1]) K[r][cell(a + side, b)] = K[cell(a + side, b)][r] = 1 - 2 * side;
      }
    }
  }
  const line = cosines(m - 1).map((c) => 2 - 2 * c);
  const M = square(K.length, (i, j) => Number(i === j && i < 2 * faces));
  return { K, M, values: line.flatMap((a) => line.map((b) => a + b)) };
}

/** The pencil of M x″ + c M x′ + K x = 0 in first-order form. */
export function firstOrder(K, M, c) {
  const n = K.length;
  const blocks = (...parts) => square(2 * n, (i, j) => parts[2 * Number(i >= n) + Number(j >= n)](i % n, j % n));
  const [zero, one] = [() => 0, (i, j) => Number(i === j)];
  return [
    blocks(
      zero,
      one,
      (i, j) => -K[i][j],
      (i, j) => -c * M[i][j],
    ),
    blocks(one, zero, zero, (i, j) => M[i][j]),
  ];
}

/** Factors between 10⁻¹² and 10¹²: scattered for an odd seed, and else rising steadily. */
export function units(n, seed) {
  const next = randomSource(seed);
  return list(n, (i) => 1e12 ** (seed % 2 ? next() : (2 * i) / (n - 1) - 1));
}

export function shuffled(n, seed) {
  const next = randomSource(seed);
  const keys = list(n, next);
  return list(n, (i) => i).sort((i, j) => keys[i] - keys[j]);
}

/** Penalties in the given rows: all 10³⁰ for an even seed, and else from 10¹⁴ to 10³⁰. */
export function penalized(A, rows, seed) {
  const next = randomSource(seed);
  return mapped(A, (x, i, j) => (i === j && rows.includes(i) ? 10 ** (seed % 2 ? 22 + 8 * next() : 30) : x));
}

/** A unitary diagonal similarity, which makes a real matrix complex and keeps a Hermitian one exactly so. */
export const inDType = (A, dtype) =>
  dtype === 'float64' ? A : mapped(A, (x, i, j) => ({ re: x * Math.cos(i - j), im: x * Math.sin(i - j) }));
