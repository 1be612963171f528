// Models as engineers build them, each too large for the dense method to step in, with their spectra in closed form.
import type { Complex } from 'eigenpack';
import {
  blocks,
  build,
  chain,
  cycle,
  diagonal,
  directSum,
  kron,
  kronSum,
  list,
  sum,
  type Triplets,
  times,
  transpose,
} from './triplets.js';

export interface Question {
  which?: 'LM' | 'SM' | 'LR' | 'SR' | 'LI';
  sigma?: Complex;
}

export interface Model {
  A: Triplets;
  B?: Triplets;
  hermitian: boolean;
  /** The finite eigenvalues. */
  spectrum: Complex[];
  /** The size of the entries that the eigenvectors meet: rounding them moves a value by about ε times this. */
  scale: number;
  questions: Question[];
}

const { PI, abs, cos, sin, sqrt } = Math;
const real = (re: number): Complex => ({ re, im: 0 });
const sums = (...axes: number[][]): number[] => axes.reduce((all, axis) => all.flatMap((x) => axis.map((y) => x + y)));
const at = (re: number, im = 0): Question => ({ sigma: { re, im } });
const [LM, SM, LR, SR] = (['LM', 'SM', 'LR', 'SR'] as const).map((which) => ({ which }));

/** A Hermitian model, asked for its lowest values, those near one of them, and those in a gap higher up. */
function hermitian(A: Triplets, B: Triplets | undefined, values: number[], more: Question[] = []): Model {
  const sorted = values.toSorted((x, y) => x - y);
  const questions = [SM, at(sorted[3]), at(0.3 * sorted[40] + 0.7 * sorted[60]), ...more];
  const scale = Math.max(-sorted[0], sorted.findLast((value) => value < 1e8 * abs(sorted[values.length >> 2])) ?? 0);
  return { A, B, hermitian: true, spectrum: values.map(real), scale, questions };
}

type Support = 'clamped' | 'free' | number;

/** Linear elements on a grid of any dimension. A number as the support is a penalty on the boundary's diagonal. */
function solid(sides: number[], support: Support, mass: 'none' | 'lumped' | 'consistent'): Model {
  const clamped = support === 'clamped';
  const K = sides.map((m) => (clamped ? chain(m - 1, -1, 2, -1) : chain(m + 1, -1, 2, -1, 1)));
  const side = mass === 'consistent' ? 1 / 6 : 0;
  const M = K.map(({ n }) => chain(n, side, 1 - 2 * side, side, (1 - 2 * side) / (clamped || mass === 'none' ? 1 : 2)));
  const angles = sides.map((m) =>
    support === 'free' ? list(m + 1, (j) => (j * PI) / m) : list(m - 1, (j) => ((j + 1) * PI) / m),
  );
  const values = sums(
    ...angles.map((axis) => axis.map((t) => (4 * sin(t / 2) ** 2) / (1 - 4 * side * sin(t / 2) ** 2))),
  );
  const [A, B] = [kronSum(K, M), mass === 'none' ? undefined : kron(...M)];
  if (typeof support !== 'number') return hermitian(A, B, values, [SR, LR]);
  const inside = kron(...sides.map((m) => chain(m + 1, 0, 1, 0, 0)));
  const isInside = new Set(inside.entries.map(([i]) => i));
  const penalties = diagonal(A.n, (i) => (isInside.has(i) ? 0 : support));
  const own = mass === 'none' ? list(A.n - values.length, () => support) : [];
  return hermitian(sum(A, penalties), B, [...values, ...own], mass === 'none' ? [SR, LM] : [SR]);
}

/** A silicon beam in SI units on simple supports, by cubic elements. The unknowns are deflections and slopes. */
function beam(length: number, spans: number, mass: 'consistent' | 'translational', penalty = 0): Model {
  const m = Math.ceil(800 / spans);
  const [h, t] = [length / m, length / 50];
  const [stiffness, density] = [(169e9 * 5 * t ** 4) / 12 / h ** 3, (2330 * 5 * t * t * h) / 420];
  const k = [12, 6, -12, 6, 6, 4, -6, 2, -12, -6, 12, -6, 6, 2, -6, 4];
  const consistent = [156, 22, 54, -13, 22, 4, 13, -3, 54, 13, 156, -22, -13, -3, -22, 4];
  const w = mass === 'consistent' ? consistent : list(16, (p) => (p === 0 || p === 10 ? 210 : 0));
  const place = (p: number): number => (penalty ? p : p === 2 * m ? -1 : Math.min(p, 2 * m) - 1);
  const assemble = (element: number[], factor: number): Triplets =>
    build(penalty ? 2 * m + 2 : 2 * m, (add) => {
      for (let e = 0; e < m; e++) {
        for (const [p, entry] of element.entries()) {
          add(place(2 * e + (p >> 2)), place(2 * e + (p & 3)), factor * entry * h ** (((p >> 2) & 1) + (p & 1)));
        }
      }
      if (penalty && element === k) for (const p of [0, 2 * m]) add(p, p, penalty * stiffness);
    });
  // A sine of deflections and a cosine of slopes make a 2×2 problem for each wave number.
  const values = list(m + 1, (j) => {
    const [c, s, versine] = [cos((j * PI) / m), sin((j * PI) / m), 2 * sin((j * PI) / m / 2) ** 2];
    const [k11, k12, k22] = [24 * versine, -12 * s, 8 + 4 * c];
    const [m11, m12, m22] = mass === 'consistent' ? [312 + 108 * c, 26 * s, 8 - 6 * c] : [420, 0, 0];
    if (j % m === 0) return m22 ? [k22 / m22] : [];
    const [a, b, d] = [m11 * m22 - m12 * m12, k11 * m22 + k22 * m11 - 2 * k12 * m12, 48 * versine ** 2];
    const q = (b + sqrt(b * b - 4 * a * d)) / 2;
    return a ? [d / q, q / a] : [d / q];
  }).flat();
  const copies = (A: Triplets): Triplets => directSum(...list(spans, () => A));
  const spectrum = list(spans, () => values.map((value) => (value * stiffness) / density)).flat();
  return hermitian(copies(assemble(k, stiffness)), copies(assemble(w, density)), spectrum);
}

/** A simply supported plate: the square of the Laplacian. */
function plate(p: number, q: number): Model {
  const [X, Y] = [p, q].map((m) =>
    sum(
      chain(m, -4, 6, -4, 5),
      build(m, (add) => list(m, (i) => [add(i, i - 2, 1), add(i - 2, i, 1)])),
    ),
  );
  const A = sum(kronSum([X, Y]), times(2, kron(chain(p, -1, 2, -1), chain(q, -1, 2, -1))));
  const axes = [p, q].map((m) => list(m, (j) => 4 * sin(((j + 1) * PI) / (m + 1) / 2) ** 2));
  return hermitian(
    A,
    undefined,
    sums(...axes).map((x) => x * x),
    [LR],
  );
}

/** Periodic flow on a staggered grid, with a constant wind. The constant pressure is a null vector of A and B. */
function flow(p: number, q: number, wind: number, viscosity: number): Model {
  const along = (f: (m: number) => Triplets): Triplets[] => [kron(f(p), diagonal(q)), kron(diagonal(p), f(q))];
  const [X, Y] = along((m) => sum(cycle(m), times(-1, diagonal(m))));
  const L = sum(
    ...along((m) =>
      sum(
        diagonal(m, () => 2 * viscosity),
        times(wind - viscosity, cycle(m)),
        times(-wind - viscosity, cycle(m, -1)),
      ),
    ),
  );
  const I = diagonal(p * q);
  const A = blocks([
    [L, 0, transpose(X)],
    [0, L, transpose(Y)],
    [X, Y, 0],
  ]);
  const [s, t] = [p, q].map((m) => list(m, (j) => (2 * PI * j) / m));
  const modes = s.flatMap((x) =>
    t.map((y) => ({ re: viscosity * (4 - 2 * cos(x) - 2 * cos(y)), im: 2 * wind * (sin(x) + sin(y)) })),
  );
  const B = blocks([
    [I, 0, 0],
    [0, I, 0],
    [0, 0, 0],
  ]);
  const questions = [SM, at(-0.01 * viscosity), at(0.3 * viscosity), at(0.1 * viscosity, 0.2 * viscosity)];
  return { A, B, hermitian: wind === 0, spectrum: [real(0), ...modes], scale: 100 * (viscosity + wind), questions };
}

/** Maxwell's equations in a rectangular cavity, on Yee's grid. Every gradient is a null vector. */
function curlCurl(p: number, q: number): Model {
  const across = (p - 1) * q;
  const A = build(across + p * (q - 1), (add) => {
    for (let x = 0; x < p; x++) {
      for (let y = 0; y < q; y++) {
        const edges = [
          x > 0 ? (x - 1) * q + y : -1,
          x < p - 1 ? x * q + y : -1,
          y > 0 ? across + (y - 1) * p + x : -1,
          y < q - 1 ? across + y * p + x : -1,
        ];
        const signs = [-0.7, 0.7, 0.7, -0.7];
        for (let e = 0; e < 16; e++) add(edges[e >> 2], edges[e & 3], signs[e >> 2] * signs[e & 3]);
      }
    }
  });
  const modes = sums(...[p, q].map((m) => list(m, (j) => 0.49 * 4 * sin((j * PI) / m / 2) ** 2))).slice(1);
  const spectrum = [...modes, ...list(A.n - modes.length, () => 0)].map(real);
  return { A, hermitian: true, spectrum, scale: 4, questions: [SM, SR, LM, at(0.004), at(0.02), at(modes[2])] };
}

/** The Laplacian of a graph whose components are paths with various weights. */
function forest(components: number, size: (c: number) => number): Model {
  const weight = (c: number): number => 1 + sin(c) / 2;
  const A = directSum(...list(components, (c) => times(weight(c), chain(size(c), -1, 2, -1, 1))));
  const values = list(components, (c) => list(size(c), (j) => 4 * weight(c) * sin((j * PI) / size(c) / 2) ** 2)).flat();
  return { ...hermitian(A, undefined, values, [SR, LM]), scale: 6 };
}

/** Independent queues, each a birth and death process, times a deterministic cycle. The rows sum to 1. */
function markov(sides: number[], up: number, period: number): Model {
  const down = 0.5 - up;
  const A = kron(
    cycle(period),
    times(1 / sides.length, kronSum(sides.map((m) => chain(m, down, 0.5, up, 1 - up, 1 - down)))),
  );
  const axes = sides.map((m) => list(m, (j) => (j ? 0.5 + 2 * sqrt(up * down) * cos((j * PI) / m) : 1) / sides.length));
  const spectrum = list(period, (j) => (2 * PI * j) / period).flatMap((t) =>
    sums(...axes).map((r) => ({ re: r * cos(t), im: r * sin(t) })),
  );
  return { A, hermitian: false, spectrum, scale: 100, questions: [LM, LR, at(1), at(0.9)] };
}

/** The XX spin chain in a field, which is a system of free fermions. */
function spins(sites: number, field: number): Model {
  const A = build(2 ** sites, (add) => {
    for (let state = 0; state < 2 ** sites; state++) {
      for (let s = 0; s < sites; s++) {
        add(state, state, field * ((state >> s) & 1));
        if (s + 1 < sites && ((state >> s) ^ (state >> (s + 1))) & 1) add(state, state ^ (3 << s), 1);
      }
    }
  });
  const values = sums(...list(sites, (j) => [0, field + 2 * cos(((j + 1) * PI) / (sites + 1))]));
  return hermitian(A, undefined, values, [SR, LM]);
}

/** Convection and diffusion by central differences, with the given cell Péclet number, and perhaps penalty rows. */
function convection(sides: number[], peclet: number, penalty = 0): Model {
  const extra = penalty ? 2 : 0;
  const A = kronSum(sides.map((m) => chain(m + extra, -1 - peclet, 2, -1 + peclet, penalty || 2)));
  const [d, waves] = [2 * sides.length, sums(...sides.map((m) => list(m, (j) => 2 * cos(((j + 1) * PI) / (m + 1)))))];
  const c = sqrt(abs(1 - peclet ** 2));
  const spectrum = waves.map((x) => (peclet < 1 ? real(d + c * x) : { re: d, im: c * x }));
  const questions = peclet < 1 ? [SM, SR, at(d / 4), at(d / 3, 0.01)] : [at(d, 1), { which: 'LI' } as const];
  return { A, hermitian: false, spectrum, scale: 100, questions: penalty ? questions : [...questions, LM] };
}

/** M q″ + (αM + βK) q′ + K q = 0 in first-order form, from an undamped model in which ω² = λ·unit. */
function damped({ A, B, spectrum }: Model, unit: number, alpha: number, beta: number): Model {
  const [K, I] = [times(unit, A), diagonal(A.n)];
  const C = sum(times(alpha * sqrt(unit), B ?? I), times(beta / sqrt(unit), K));
  const roots = spectrum.flatMap(({ re }) => {
    const half = (alpha + beta * re) / 2;
    const root = sqrt(abs(re - half * half));
    return [1, -1].map((sign) => (re > half * half ? { re: -half, im: sign * root } : real(sign * root - half)));
  });
  const omega = sqrt(unit);
  return {
    A: blocks([
      [0, I],
      [times(-1, K), times(-1, C)],
    ]),
    B: B && directSum(I, B),
    hermitian: false,
    spectrum: roots.map(({ re, im }) => ({ re: omega * re, im: omega * im })),
    scale: 1000 * omega,
    questions: [LM, SM, at(0, 0.5 * omega), at(-0.1 * omega, omega)],
  };
}

/** Rods that diffuse at rates between 1 and 1 + `spread`, each of which drives the next all along its length. */
export function cascade(stages: number, m: number, link: number, { spread = 2, mass = false } = {}): Model {
  const rates = diagonal(stages, (s) => 1 + spread * ((s * 0.618034) % 1));
  const A = sum(kron(rates, chain(m, -1, 2, -1)), kron(chain(stages, link, 0, 0), diagonal(m)));
  const B = mass ? kron(diagonal(stages), chain(m, 1 / 6, 2 / 3, 1 / 6)) : undefined;
  const rod = list(m, (j) => 4 * sin(((j + 1) * PI) / (m + 1) / 2) ** 2).map((x) => (mass ? x / (1 - x / 6) : x));
  const spectrum = rates.entries.flatMap(([, , rate]) => rod.map((x) => real(rate * x)));
  return { A, B, hermitian: false, spectrum, scale: 100, questions: [SM, LM, at(3.1)] };
}

const transposed = (model: Model): Model => ({ ...model, A: transpose(model.A) });

export const models: Record<string, () => Model> = {
  'clamped membrane': () => solid([44, 44], 'clamped', 'consistent'),
  'free membrane, lumped mass': () => solid([43, 38], 'free', 'lumped'),
  'membrane with penalties of 1e30': () => solid([47, 41], 1e30, 'none'),
  'membrane with penalties of 1e12': () => solid([45, 45], 1e12, 'consistent'),
  'free solid': () => solid([11, 11, 11], 'free', 'consistent'),
  'thin solid with penalties of 1e20': () => solid([50, 40, 2], 1e20, 'lumped'),
  'beam of 1 m': () => beam(1, 1, 'consistent'),
  'beams of 100 µm': () => beam(1e-4, 4, 'consistent'),
  'beams of 10 µm without rotary inertia': () => beam(1e-5, 5, 'translational'),
  'beams of 1 mm with penalties': () => beam(1e-3, 8, 'consistent', 1e18),
  plate: () => plate(45, 39),
  'Stokes flow': () => flow(24, 24, 0, 1),
  'Stokes flow of air': () => flow(27, 22, 0, 1.8e-5),
  'Oseen flow': () => flow(26, 23, 0.3, 1),
  'curl-curl': () => curlCurl(31, 28),
  'graph of 300 components': () => forest(300, (c) => 3 + (c % 9)),
  'graph of 4 components': () => forest(4, (c) => 380 + 7 * c),
  'queues with drift': () => markov([45, 38], 0.2, 1),
  'their distribution': () => transposed(markov([45, 38], 0.15, 1)),
  'Markov chain of period 12': () => markov([13, 11], 0.24, 12),
  'Markov chain of period 40': () => markov([7, 6], 0.24, 40),
  'spin chain': () => spins(11, 0),
  'spin chain in a field': () => spins(11, 0.37),
  'convection and diffusion': () => convection([50, 43], 0.3),
  'the same in three dimensions': () => convection([13, 12, 11], 0.6),
  'the same with penalty rows': () => convection([42, 39], 0.1, 1e25),
  'dominant convection': () => convection([47, 40], 1.5),
  'damped membrane': () => damped(solid([31, 28], 'clamped', 'none'), 1e7, 0.02, 0.1),
  'damped membrane with a mass matrix': () => damped(solid([31, 28], 'clamped', 'consistent'), 1e12, 0.01, 0.05),
  'cascade of 8 rods': () => cascade(8, 200, 1),
  'cascade of 180 rods with a mass matrix': () => cascade(180, 9, 5, { mass: true }),
};
