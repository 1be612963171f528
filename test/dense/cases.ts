// Every dense solver on generated models, under changes that must not alter the values. The answer is a closed form, or
// that of the model before the change. The suite runs a part of these cases and scripts/sweep/dense.ts many more.
import { type Complex, condeig, eig, eigvals, Matrix, ordqz, ordschur, polyeig, qz, schur, svd } from 'eigenpack';

type Rows = number[][];
/** Uniform in (−1, 1). */
type Random = () => number;

export interface Problem {
  A: Rows;
  B?: Rows;
  /** The finite values. The others are infinite. */
  values: Complex[];
  /** Of A, as long as they are known. */
  singularValues?: number[];
}

const list = <T>(n: number, entry: (i: number) => T): T[] => Array.from({ length: n }, (_, i) => entry(i));
const square = (n: number, entry: (i: number, j: number) => number): Rows =>
  list(n, (i) => list(n, (j) => entry(i, j)));
const real = (re: number): Complex => ({ re, im: 0 });
const modulus = ({ re, im }: Complex): number => Math.hypot(re, im);
const chain = (n: number, below: number, on: number, above: number): Rows =>
  square(n, (i, j) => [below, on, above][j - i + 1] ?? 0);
const cosines = (n: number): number[] => list(n, (k) => Math.cos(((k + 1) * Math.PI) / (n + 1)));
const finite = (values: Iterable<Complex>): Complex[] => [...values].filter(({ re }) => Number.isFinite(re));

function model(A: Rows, B?: Rows, values = finite(eigvals(A, { B, balance: 'permute' }))): Problem {
  return { A, B, values, singularValues: B ? undefined : [...svd(A, { vectors: false }).values] };
}

/** Each is well scaled, and of an order near n. */
export const models: Record<string, (n: number, random: Random) => Problem> = {
  full: (n, random) => model(square(n, random)),
  ring: (n, random) => model(square(n, (i, j) => ([0, 1, n - 1].includes((n + j - i) % n) ? 2 + random() : 0))),
  sparse: (n, random) => model(square(n, (i, j) => (i === j || random() > 1 - 6 / n ? random() : 0))),
  symmetric: (n) => model(chain(n, -1, 2, -1)),
  convection(n, random) {
    const peclet = 0.5 + 0.45 * random();
    const values = cosines(n).map((c) => real(2 - 2 * Math.sqrt(1 - peclet ** 2) * c));
    return { A: chain(n, -1 - peclet, 2, -1 + peclet), values };
  },
  hessenberg: (n, random) => model(square(n, (i, j) => (i > j + 1 ? 0 : i > j ? Math.sqrt((n - i) / 3) : random()))),
  triangular: (n, random) => model(square(n, (i, j) => (i > j ? 0 : i === j ? i - n / 2 + 0.25 : random()))),
  reducible: (n, random) => model(square(n, (i, j) => (i >> 2 > j >> 2 ? 0 : random() + (i === j ? i >> 2 : 0)))),
  cascade(n, random) {
    const stage = (i: number, j: number): number => (i === j ? -0.1 : (j - i) * (1 + (i >> 1)));
    return model(square(n & ~1, (i, j) => (i >> 1 === j >> 1 ? stage(i, j) : i === j + 1 ? 2 + random() : 0)));
  },
  'full pencil': (n, random) => model(square(n, random), square(n, random)),
  rod: (n) =>
    model(
      chain(n, -1, 2, -1),
      chain(n, 1, 4, 1),
      cosines(n).map((c) => real((1 - c) / (2 + c))),
    ),
  'damped rod'(n) {
    const [m, K, M] = [n >> 1, chain(n, -1, 2, -1), chain(n, 1, 4, 1)];
    const upper = (i: number, j: number): number => (i < m ? Number(j === i + m) : -0.01 * M[i][j]);
    return model(
      square(2 * m, (i, j) => (i >= m && j < m ? -K[i - m][j] : upper(i, j))),
      square(2 * m, (i, j) => (i >= m && j >= m ? M[i][j] : Number(i === j))),
    );
  },
  'massless nodes': (n, random) =>
    model(
      chain(n, -1.2, 2.5, -0.8),
      square(n, (i, j) => (i === j && i % 3 ? 2 + random() : 0)),
    ),
  'reducible pencil'(n, random) {
    const blocks = (on: (i: number) => number): Rows =>
      square(n, (i, j) => (i >> 2 > j >> 2 ? 0 : random() + (i === j ? on(i) : 0)));
    return model(
      blocks((i) => i),
      blocks(() => 3),
    );
  },
};

type Change = (problem: Problem, random: Random) => Problem;

/** Factors up to 10^±12, for a similarity or for a pencil's rows and columns apart. */
function inUnits(exponent: (position: number, random: Random) => number): Change {
  return ({ A, B, values }, random) => {
    const n = A.length;
    const factors = (reach = 9 + 3 * random()): number[] => {
      const sign = Math.sign(random());
      return list(n, (i) => 10 ** (sign * reach * exponent((2 * i) / (n - 1) - 1, random)));
    };
    const cols = factors();
    const rows = B ? factors() : cols.map((x) => 1 / x);
    const scaled = (X: Rows): Rows => square(n, (i, j) => X[i][j] * rows[i] * cols[j]);
    return { A: scaled(A), B: B && scaled(B), values };
  };
}

/** Three more unknowns, each with a unit mass, and coupled both ways to one of the others. */
function extended({ A, B }: Problem, random: Random): [Rows, Rows | undefined] {
  const n = A.length;
  const K = square(n + 3, (i, j) => A[i]?.[j] ?? 0);
  for (let i = n; i < n + 3; i++) {
    const j = Math.floor(n * Math.abs(random()));
    K[i][j] = K[j][i] = K[i][i] = 1;
  }
  return [K, B && square(n + 3, (i, j) => B[i]?.[j] ?? Number(i === j))];
}

/** Holds the further unknowns by penalties of 10¹² to 10³⁰. */
const penalties: Change = (problem, random) => {
  const [A, B] = extended(problem, random);
  const sizes = list(3, () => 10 ** (21 + 9 * random()));
  for (const [k, size] of sizes.entries()) A[problem.A.length + k][problem.A.length + k] = size;
  return {
    A,
    B,
    values: [...problem.values, ...sizes.map(real)],
    singularValues: problem.singularValues?.concat(sizes),
  };
};

/** Holds them by Lagrange multipliers, whose rows have a weight of 10¹² to 10²⁴. */
function constraints(reflected: boolean): Change {
  return (problem, random) => {
    const [K, M] = extended(problem, random);
    const m = K.length;
    const weights = list(3, () => 10 ** 18 * 10 ** (6 * random()));
    // A reflection of the unknowns makes each constraint touch all of them.
    const v = list(m, () => (reflected ? random() : 0));
    const scale = 2 / (Math.hypot(...v) ** 2 || 1);
    const reflect = (x: number[]): number[] => {
      const along = scale * x.reduce((sum, entry, i) => sum + entry * v[i], 0);
      return x.map((entry, i) => entry - along * v[i]);
    };
    const transposed = (X: Rows): Rows => square(m, (i, j) => X[j][i]);
    const C = weights.map((weight, k) => reflect(list(m, (j) => (j === m - 3 + k ? weight : 0))));
    const bordered = (X: Rows, border: Rows): Rows => {
      const Y = transposed(transposed(X.map(reflect)).map(reflect));
      return square(m + 3, (i, j) => Y[i]?.[j] ?? border[i - m]?.[j] ?? border[j - m]?.[i] ?? 0);
    };
    return {
      A: bordered(K, C),
      B: M && bordered(M, []),
      values: M ? problem.values : [...problem.values, ...weights.flatMap((w) => [real(w), real(-w)])],
      singularValues: problem.singularValues?.concat(weights, weights),
    };
  };
}

const shuffle: Change = (problem, random) => {
  const keys = list(problem.A.length, random);
  const order = list(keys.length, (i) => i).sort((i, j) => keys[i] - keys[j]);
  const permuted = (X: Rows): Rows => square(keys.length, (i, j) => X[order[i]][order[j]]);
  return { ...problem, A: permuted(problem.A), B: problem.B && permuted(problem.B) };
};

const scattered = inUnits((_, random) => random());
const rising = inUnits((position) => position);
const both =
  (first: Change, second: Change): Change =>
  (problem, random) =>
    second(first(problem, random), random);

export const changes: Record<string, Change> = {
  none: (problem) => problem,
  'scattered units': scattered,
  'rising units': both(rising, shuffle),
  'two units': inUnits((_, random) => Math.sign(random())),
  penalties: both(penalties, shuffle),
  'penalties, scattered units': both(penalties, scattered),
  'penalties, rising units': both(both(penalties, shuffle), rising),
  constraints: both(constraints(false), shuffle),
  'full constraints': constraints(true),
  'constraints, scattered units': both(constraints(false), scattered),
};

/** Reflecting these would round away what decides their values: the zeros of the matrix. */
export const isDetermined = (name: string, change: string): boolean =>
  change !== 'full constraints' || !['convection', 'massless nodes'].includes(name);

/** Complex by a unitary diagonal similarity. */
export function matrixOf(X: Rows, isComplex: boolean): Matrix {
  const turned = (x: number, angle: number): Complex => ({ re: x * Math.cos(angle), im: x * Math.sin(angle) });
  return isComplex ? Matrix.from(X.map((row, i) => row.map((x, j) => turned(x, i - j)))) : Matrix.from(X);
}

export interface Outcome {
  found: Iterable<Complex>;
  expected?: Complex[];
  /** A = Q S Zᴴ and B = Q T Zᴴ. */
  factors?: { Q: Matrix; S: Matrix; T?: Matrix; Z: Matrix };
}

function form(A: Matrix, B: Matrix | undefined, options: Parameters<typeof schur>[1], reorder = false): Outcome {
  if (B) {
    const factors = reorder ? ordqz(qz(A, B), 'iuc') : qz(A, B, options);
    return { found: factors.values, factors };
  }
  const { T, Z, values } = reorder ? ordschur(schur(A), 'iuc') : schur(A, options);
  return { found: values, factors: { Q: Z, S: T, Z } };
}

/** Each gives nothing where it does not apply. */
export const solvers: Record<string, (A: Matrix, B: Matrix | undefined, problem: Problem) => Outcome | undefined> = {
  eig: (A, B) => ({ found: eig(A, { B, left: true }).values }),
  eigvals: (A, B) => ({ found: eigvals(A, { B }) }),
  condeig: (A, B) => ({ found: condeig(A, { B }).values }),
  form: (A, B) => form(A, B, {}),
  'complex form': (A, B) => (A.dtype === 'float64' ? form(A, B, { output: 'complex' }) : undefined),
  'selected form': (A, B) => form(A, B, { select: 'iuc' }),
  'reordered form': (A, B) => form(A, B, {}, true),
  // The values of A + λ²B are ±√−μ.
  polyeig(A, B, { values }) {
    const found = polyeig([A, chain(A.rows, 0, 0, 0), B ?? chain(A.rows, 0, 1, 0)]).values;
    return {
      found: finite(found).map(({ re, im }) => ({ re: im * im - re * re, im: -2 * re * im })),
      expected: [...values, ...values],
    };
  },
  svd: (A, _, { singularValues }) =>
    singularValues && { found: Array.from(svd(A).values, real), expected: singularValues.map(real) },
};

/** The largest error in a finite value, relative to its modulus or, near zero, to the models' unit size. */
export function errorOf({ found, expected }: Outcome, problem: Problem): number {
  const [unmatched, wanted] = [finite(found), expected ?? problem.values];
  if (unmatched.length !== wanted.length) return Number.POSITIVE_INFINITY;
  let worst = 0;
  for (const z of wanted) {
    const gaps = unmatched.map((w) => Math.hypot(w.re - z.re, w.im - z.im));
    const least = Math.min(...gaps);
    unmatched.splice(gaps.indexOf(least), 1);
    worst = Math.max(worst, least / Math.max(1, modulus(z)));
  }
  return worst;
}

/** The larger of ‖AZ − QS‖/‖A‖ and ‖BZ − QT‖/‖B‖, or 0 without factors. */
export function residualOf({ factors }: Outcome, A: Matrix, B?: Matrix): number {
  if (!factors) return 0;
  const rowsOf = (X: Matrix): Complex[][] =>
    X.toArray().map((row) => row.map((z) => (typeof z === 'number' ? real(z) : z)));
  const [Q, Z] = [factors.Q, factors.Z].map(rowsOf);
  const misfit = (given: Matrix, triangle: Matrix): number => {
    const [X, S] = [given, triangle].map(rowsOf);
    let [error, norm] = [0, 0];
    for (const [i, row] of X.entries()) {
      for (const [j, entry] of row.entries()) {
        let [re, im] = [0, 0];
        for (let k = 0; k < row.length; k++) {
          const [x, z, q, s] = [row[k], Z[k][j], Q[i][k], S[k][j]];
          re += x.re * z.re - x.im * z.im - (q.re * s.re - q.im * s.im);
          im += x.re * z.im + x.im * z.re - (q.re * s.im + q.im * s.re);
        }
        [error, norm] = [Math.hypot(error, re, im), Math.hypot(norm, entry.re, entry.im)];
      }
    }
    return error / norm;
  };
  return Math.max(misfit(A, factors.S), B && factors.T ? misfit(B, factors.T) : 0);
}

/** A penalty of 10¹² itself moves a value by 10⁻¹² times its condition number. */
export const TOLERANCE = 1e-8;
