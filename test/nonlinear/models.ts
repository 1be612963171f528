// Generated models K x = μ M x whose eigenvalues have closed forms, and changes that must not alter them.
import { SparseMatrix } from 'eigenpack';

export type Entry = [i: number, j: number, value: number];

export interface Model {
  n: number;
  K: Entry[];
  M: Entry[];
  /** The finite eigenvalues, without those that a penalty adds. */
  mu: number[];
  /** A frequency, √μ, of the size of the lowest ones. */
  unit: number;
}

const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const diagonal = (n: number, value: (i: number) => number = () => 1): Entry[] => range(n).map((i) => [i, i, value(i)]);
const spring = (p: number, q: number): Entry[] => [
  [p, p, 1],
  [q, q, 1],
  [p, q, -1],
  [q, p, -1],
];
const times = (c: number, A: Entry[]): Entry[] => A.map(([i, j, value]) => [i, j, c * value]);
/** 2 − 2cos(jπ/m) for j from `first` to m − 1. */
const waves = (first: number, m: number): number[] =>
  range(m - first).map((j) => 4 * Math.sin(((j + first) * Math.PI) / (2 * m)) ** 2);
const sums = (mu: number[]): number[] => mu.flatMap((a) => mu.map((b) => a + b));

/** Σ cᵢ·Aᵢ */
export function assemble(n: number, ...terms: Array<[c: number, A: Entry[]]>): SparseMatrix {
  const entries = terms.flatMap(([c, A]) => (c === 0 ? [] : times(c, A)));
  const [i, j, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return SparseMatrix.fromTriplets({ rows: n, cols: n, i, j, values });
}

/**
 * A simply supported silicon beam of Hermite elements, in SI units. Its ends are held by a penalty, or else by rows of
 * the identity. A lumped mass has none for the slopes. The modes are sines, with a 2×2 problem for each.
 */
export function beam(length: number, elements: number, { lumped = false, penalty = 0 } = {}): Model {
  const [h, n] = [length / elements, 2 * elements + 2];
  const [stiffness, mass] = [
    (169e9 * (length / 10) * (length / 50) ** 3) / 12 / h ** 3,
    (2330 * length ** 2 * h) / 500,
  ];
  const k = [12, 6, -12, 6, 6, 4, -6, 2, -12, -6, 12, -6, 6, 2, -6, 4];
  const m = lumped
    ? range(16).map((p) => (p % 10 === 0 ? 210 : 0))
    : [156, 22, 54, -13, 22, 4, 13, -3, 54, 13, 156, -22, -13, -3, -22, 4];
  const ends = [0, n - 2];
  const matrix = (local: number[], factor: number): Entry[] =>
    range(elements)
      .flatMap((e) =>
        local.map((x, p): Entry => [2 * e + (p >> 2), 2 * e + (p & 3), factor * x * h ** (((p >> 2) & 1) + (p & 1))]),
      )
      .filter(([i, j, x]) => x !== 0 && (penalty > 0 || !(ends.includes(i) || ends.includes(j))));
  const K = [...matrix(k, stiffness), ...ends.map((i): Entry => [i, i, penalty * stiffness || 1])];
  const inner = range(elements - 1).flatMap((j) => {
    const angle = ((j + 1) * Math.PI) / elements;
    const [c, s, v] = [Math.cos(angle), Math.sin(angle), 2 * Math.sin(angle / 2) ** 2];
    const detK = 48 * v ** 2;
    if (lumped) return [detK / (8 + 4 * c) / 420];
    const detM = (312 + 108 * c) * (8 - 6 * c) - (26 * s) ** 2;
    const trace = 24 * v * (8 - 6 * c) + (8 + 4 * c) * (312 + 108 * c) + 2 * 12 * 26 * s ** 2;
    const q = (trace + Math.sqrt(trace ** 2 - 4 * detK * detM)) / 2;
    return [detK / q, q / detM];
  });
  const mu = [...inner, ...(lumped ? [] : [12 / 2, 4 / 14])].map((x) => (420 * stiffness * x) / mass);
  return { n, K, M: matrix(m, mass / 420), mu, unit: Math.sqrt(mu[0]) };
}

/** An m×m grid of unit masses and springs, free or with its edge clamped by a penalty. */
export function membrane(m: number, penalty = 0): Model {
  const K = range(m * m).flatMap((p) => {
    const [x, y] = [p % m, Math.floor(p / m)];
    const held: Entry[] = penalty > 0 && (x % (m - 1) === 0 || y % (m - 1) === 0) ? [[p, p, penalty]] : [];
    return [...(x + 1 < m ? spring(p, p + 1) : []), ...(y + 1 < m ? spring(p, p + m) : []), ...held];
  });
  return { n: m * m, K, M: diagonal(m * m), mu: sums(penalty > 0 ? waves(1, m - 1) : waves(0, m)), unit: 4 / m };
}

/** A chain between two walls in which every other node has no mass. */
export function masslessNodes(masses: number): Model {
  const n = 2 * masses + 1;
  const K: Entry[] = [...range(n - 1).flatMap((p) => spring(p, p + 1)), [0, 0, 1], [n - 1, n - 1, 1]];
  return { n, K, M: diagonal(n, (i) => i % 2), mu: waves(1, masses + 1).map((x) => x / 2), unit: 2 / masses };
}

/** Free chains that do not touch, so that 0 is an eigenvalue once for each. */
export function freeChains(count: number, length: number): Model {
  const stiffness = (c: number): number => 1 + c / Math.PI;
  const K = range(count).flatMap((c) =>
    times(
      stiffness(c),
      range(length - 1).flatMap((p) => spring(c * length + p, c * length + p + 1)),
    ),
  );
  const mu = range(count).flatMap((c) => waves(0, length).map((x) => stiffness(c) * x));
  return { n: count * length, K, M: diagonal(count * length), mu, unit: 3 / length };
}

/** Stokes flow in a box with slippery walls, on a staggered grid. The constant pressure is a null vector of K and M. */
export function enclosedFlow(m: number): Model {
  const faces = m * (m - 1);
  const K = range(2 * faces).flatMap((p): Entry[] => {
    const [a, b] = [Math.floor((p % faces) / m), p % m];
    const cell = (a: number): number => 2 * faces + (p < faces ? a * m + b : b * m + a);
    const walls = Number(a === 0) + Number(a === m - 2);
    return [
      ...(a + 2 < m ? spring(p, p + m) : []),
      ...(b + 1 < m ? spring(p, p + 1) : []),
      [p, p, walls],
      [p, cell(a), 1],
      [cell(a), p, 1],
      [p, cell(a + 1), -1],
      [cell(a + 1), p, -1],
    ];
  });
  return { n: 2 * faces + m * m, K, M: diagonal(2 * faces), mu: sums(waves(1, m)), unit: 4 / m };
}

/** Central differences for −u″ + c·u′, where `peclet` is ch/2. */
export function convection(n: number, peclet: number): Model {
  const K = range(n - 1).flatMap((p): Entry[] => [
    [p, p + 1, peclet - 1],
    [p + 1, p, -peclet - 1],
  ]);
  const root = Math.sqrt(1 - peclet ** 2);
  const mu = waves(1, n + 1).map((x) => 2 - 2 * root + root * x);
  return { n, K: [...K, ...diagonal(n, () => 2)], M: diagonal(n), mu, unit: Math.sqrt(mu[0]) };
}

/** With nodes that nothing uses. */
export const withUnusedNodes = (model: Model, count: number): Model => ({ ...model, n: model.n + count });

/** Two models side by side, with the second's eigenvalues multiplied by `stiffness` and its matrices by `weight`. */
export function beside(a: Model, b: Model, stiffness: number, weight: number): Model {
  const moved = (c: number, A: Entry[]): Entry[] => A.map(([i, j, x]) => [a.n + i, a.n + j, c * x]);
  const [K, M] = [
    [...a.K, ...moved(weight * stiffness, b.K)],
    [...a.M, ...moved(weight, b.M)],
  ];
  return { ...a, n: a.n + b.n, K, M, mu: [...a.mu, ...b.mu.map((x) => stiffness * x)] };
}

export function shifted(model: Model, by: number): Model {
  return { ...model, K: [...model.K, ...times(by, model.M)], mu: model.mu.map((x) => x + by) };
}

function mapped(model: Model, change: (entry: Entry) => Entry): Model {
  return { ...model, K: model.K.map(change), M: model.M.map(change) };
}

/** With each row and each column in its own unit, up to 10^±decades. `random` is uniform in (−1, 1). */
export function rescaled(model: Model, decades: number, random: () => number): Model {
  const [rows, columns] = [0, 1].map(() => range(model.n).map(() => 10 ** (decades * random())));
  return mapped(model, ([i, j, x]) => [i, j, rows[i] * x * columns[j]]);
}

/** With the rows in one random order and the columns in another. */
export function permuted(model: Model, random: () => number): Model {
  const [rows, columns] = [0, 1].map(() => {
    const keys = range(model.n).map(random);
    return range(model.n).sort((a, b) => keys[a] - keys[b]);
  });
  return mapped(model, ([i, j, x]) => [rows[i], columns[j], x]);
}
