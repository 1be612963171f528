// Every solver of the family on every generated model, against the closed forms. The suite runs a part of these cases
// and scripts/sweep/nonlinear.ts many more.
import {
  type Complex,
  ComplexVector,
  type CorkResult,
  complex,
  cork,
  delayEigs,
  type MatrixLike,
  type NonlinearTerm,
  nonlinearEigs,
  polyeig,
  polyeigs,
  rationalKrylov,
  SparseMatrix,
} from 'eigenpack';
import {
  assemble,
  beam,
  beside,
  convection,
  type Entry,
  enclosedFlow,
  freeChains,
  type Model,
  masslessNodes,
  membrane,
  permuted,
  rescaled,
  shifted,
  withUnusedNodes,
} from './models.js';

const { add, div, exp, I, log, mul, sqrt, sub } = complex;
const distance = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im);
const real = (re: number): Complex => ({ re, im: 0 });
const ZERO = real(0);

/** Uniform in (−1, 1). */
type Random = () => number;

/** Each takes a size of about 1 to 4. */
export const models: Record<string, (size: number) => Model> = {
  'beam of 1 m': (size) => beam(1, 12 * size),
  'beam of 10 µm': (size) => beam(1e-5, 12 * size),
  'beam with lumped mass': (size) => beam(1e-3, 12 * size, { lumped: true }),
  'beam held by penalties': (size) => beam(1e-4, 12 * size, { penalty: 1e20 }),
  'membrane, penalty 1e12': (size) => membrane(3 + 3 * size, 1e12),
  'membrane, penalty 1e30': (size) => membrane(3 + 3 * size, 1e30),
  'free membrane': (size) => membrane(2 + 3 * size),
  'clamped and free membranes': (size) => beside(membrane(3 + 2 * size, 1e30), membrane(2 + 2 * size), 1.3, 1),
  'massless nodes': (size) => masslessNodes(15 * size),
  'free chains': (size) => freeChains(8 * size, 5),
  'enclosed flow': (size) => enclosedFlow(2 + 2 * size),
  'unused nodes': (size) => withUnusedNodes(beam(1, 12 * size), 3),
  convection: (size) => convection(30 * size, 0.3),
};

export const changes: Record<string, (model: Model, random: Random) => Model> = {
  'as built': (model) => model,
  rescaled: (model, random) => rescaled(model, 12, random),
  permuted: (model, random) => permuted(rescaled(model, 3, random), random),
  shifted: (model, random) => shifted(model, 3 * random() * model.unit ** 2),
  'with a decoupled block': (model, random) =>
    beside(model, masslessNodes(5), 10 ** (2 + random()) * model.unit ** 2, 10 ** (24 * random())),
};

/** Both roots of λ² + bλ + c. */
function quadraticRoots(b: Complex, c: number): Complex[] {
  const root = sqrt(sub(mul(b, b), 4 * c));
  const q = mul(-0.5, root.re * b.re + root.im * b.im < 0 ? sub(b, root) : add(b, root));
  return [q, c === 0 ? ZERO : div(c, q)];
}

/** The roots of λ = a + b·exp(−λ), which are a + W(b·exp(−a)) on the branches of Lambert's function, for b > 0. */
export function scalarDelayRoots(a: number, b: number, branches: number): Complex[] {
  return Array.from({ length: 2 * branches + 1 }, (_, index) => {
    const target = add(Math.log(b) - a, mul(2 * Math.PI * (index - branches), I));
    let w = index === branches ? real(target.re > 1 ? target.re : exp(target).re / 2) : sub(target, log(target));
    for (let step = 0; step < 60; step++) w = sub(w, div(sub(add(w, log(w)), target), add(1, div(1, w))));
    // a + w would cancel where a is very negative.
    return a < -100 ? sub(add(Math.log(b), mul(2 * Math.PI * (index - branches), I)), log(w)) : add(a, w);
  });
}

/** The same for λ = a + b·exp(−τλ) with any a and b, on the branches about the rightmost: w + log w = log(bτ) − aτ + 2πim. */
export function lambertRoots(a: Complex | number, b: Complex | number, tau: number, branches: number): Complex[] {
  const base = sub(log(mul(b, tau)), mul(a, tau));
  const first = -Math.round(base.im / (2 * Math.PI)) - branches;
  return Array.from({ length: 2 * branches + 1 }, (_, m) => {
    // A negative b puts two of the targets on the cuts of the solution, so each is moved to one side.
    const target = add(base, mul(2 * Math.PI * (first + m) - 1e-14, I));
    const isCentral = Math.abs(target.im) < Math.PI && target.re < 1;
    const cut = target.im > 0 ? I : mul(-1, I);
    const fromBranchPoint = sub(add(target, 1), mul(Math.PI, cut));
    if (isCentral && target.re < -700) return add(a, 0);
    let w = isCentral ? div(exp(target), add(1, exp(target))) : sub(target, log(target));
    if (distance(fromBranchPoint, ZERO) < 1.5)
      w = add(-1, mul(cut, complex.conj(sqrt(mul(2, complex.conj(fromBranchPoint))))));
    for (let step = 0; step < 60; step++) {
      const defect = sub(add(w, log(w)), target);
      const turns = Math.round(defect.im / (2 * Math.PI));
      w = sub(w, div(sub(defect, mul(2 * Math.PI * turns, I)), add(1, div(1, w))));
    }
    // a + w/τ would cancel in its real part where a is very negative.
    const re = (Math.log(distance(mul(b, tau), ZERO)) - log(w).re) / tau;
    return { re: distance(w, ZERO) > 1 ? re : add(a, div(w, tau)).re, im: add(a, div(w, tau)).im };
  });
}

/** The same problem as one function. */
export function asFunction(terms: NonlinearTerm[]): { n: number; at(z: Complex): MatrixLike } {
  const matrices = terms.map(({ matrix }) => SparseMatrix.from(matrix as MatrixLike));
  const n = matrices[0].rows;
  const at = (z: Complex): MatrixLike => {
    const weights = terms.map(({ f }) => add(f(z), 0));
    if (!weights.every(({ re, im }) => Number.isFinite(re + im))) return Array(n).fill(Array(n).fill(NaN));
    return matrices.map((A, t): SparseMatrix => A.scale(weights[t])).reduce((a, b) => a.add(b) as SparseMatrix);
  };
  return { n, at };
}

/** A call, the whole spectrum, and how many of the values nearest `sigma` must come back. */
interface Trial {
  solve(): Pick<CorkResult, 'values' | 'residuals'> & Partial<Pick<CorkResult, 'stats'>>;
  exact: Complex[];
  sigma: Complex;
  k: number;
  /** The size beside which errors count. */
  unit: number;
}

/** K + λC + λ²M with Rayleigh damping or none, or two copies of the model with a gyroscopic coupling. */
function vibration({ n, K, M, mu, unit }: Model, random: Random) {
  const kind = random();
  if (kind > 0.5) {
    const moved = (A: Entry[], di: number, dj: number): Entry[] => A.map(([i, j, x]) => [i + di, j + dj, x]);
    const twice = (A: Entry[]) => assemble(2 * n, [1, A], [1, moved(A, n, n)]);
    const g = 0.3 * unit;
    const exact = mu.flatMap((x) => [g, -g].flatMap((im) => quadraticRoots({ re: 0, im }, x)));
    return {
      coefficients: [twice(K), assemble(2 * n, [g, moved(M, 0, n)], [-g, moved(M, n, 0)]), twice(M)],
      exact,
      unit,
    };
  }
  const [a, b] = kind < -0.5 ? [0, 0] : [0.1 * unit, kind < 0 ? 0 : 1e-4 / unit];
  const coefficients = [assemble(n, [1, K]), assemble(n, [a, M], [b, K]), assemble(n, [1, M])];
  // Damping in proportion to K gives an eigenvalue near −1/b for each stiff or massless unknown, far from those asked for.
  return { coefficients, exact: mu.flatMap((x) => quadraticRoots(real(a + b * x), x)), unit };
}

/** The origin, an eigenvalue, or a point among the low ones. */
function question(exact: Complex[], unit: number, random: Random): Omit<Trial, 'solve'> {
  const low = exact.toSorted((a, b) => distance(a, ZERO) - distance(b, ZERO));
  const kind = random();
  const sigma =
    kind < 0
      ? ZERO
      : kind < 0.4
        ? low[Math.floor(4 * Math.abs(random()))]
        : add(low[3], mul(unit / 2, { re: random(), im: random() }));
  return { exact, unit, sigma, k: 1 + Math.floor(8 * Math.abs(random())) };
}

/** A disk about `sigma` that holds k values or more, and whose edge is clear of them. */
function diskFor({ exact, sigma, k, unit }: Omit<Trial, 'solve'>): {
  k: number;
  region: { center: Complex; radius: number };
} {
  const distances = exact.map((z) => distance(z, sigma)).sort((a, b) => a - b);
  const count = distances.findIndex((d, i) => i >= k && d > 1.001 * distances[i - 1] + 1e-3 * unit);
  const radius = Math.min((distances[count - 1] + distances[count]) / 2, 2 * distances[count - 1] + unit);
  return { k: count, region: { center: sigma, radius } };
}

/** M x′ = −K x + b·M x(t − τ) */
function delayed({ n, K, M, mu, unit }: Model) {
  const [tau, b] = [1 / unit ** 2, 0.7 * unit ** 2];
  const exact = mu.flatMap((x) => scalarDelayRoots(-x * tau, b * tau, 3).map((z) => div(z, tau)));
  return { A0: assemble(n, [-1, K]), E: assemble(n, [1, M]), tau, matrix: assemble(n, [b, M]), exact };
}

export const solvers: Record<string, (model: Model, random: Random, seed: number) => Trial> = {
  rationalKrylov({ n, K, M, mu, unit }, random, seed) {
    const asked = question(mu.map(real), unit ** 2, random);
    const { k, sigma } = asked;
    return { ...asked, solve: () => rationalKrylov(assemble(n, [1, K]), { B: assemble(n, [1, M]), k, sigma, seed }) };
  },
  polyeig(model, random) {
    const { coefficients, exact, unit } = vibration(model, random);
    const k = Math.min(exact.length, 16);
    function solve() {
      const { values, residuals } = polyeig(coefficients, { vectors: false });
      const modulus = (j: number): number => distance(values.get(j), ZERO);
      const finite = [...residuals.keys()].filter((j) => modulus(j) < Infinity);
      if (finite.length < exact.length) throw new Error(`only ${finite.length} of ${exact.length} values are finite`);
      const low = finite.sort((a, b) => modulus(a) - modulus(b)).slice(0, k);
      return {
        values: ComplexVector.from(low.map((j) => values.get(j))),
        residuals: Float64Array.from(low, (j) => residuals[j]),
      };
    }
    return { exact, unit, sigma: ZERO, k, solve };
  },
  polyeigs(model, random, seed) {
    const { coefficients, exact, unit } = vibration(model, random);
    const asked = question(exact, unit, random);
    return { ...asked, solve: () => polyeigs(coefficients, { k: asked.k, sigma: asked.sigma, seed }) };
  },
  cork({ n, K, M, mu, unit }, random, seed) {
    const a = 0.1 * unit;
    const asked = question(
      mu.flatMap((x) => quadraticRoots(real(a), x)),
      unit,
      random,
    );
    const pencil = {
      A: [assemble(n, [1, K]), assemble(n, [a, M])],
      B: [assemble(n), assemble(n, [-1, M])],
      M: [[0, 1]],
      N: [[1, 0]],
    };
    return { ...asked, solve: () => cork(pencil, { k: asked.k, sigma: asked.sigma, seed }) };
  },
  delayEigs(model, random, seed) {
    const { A0, E, tau, matrix, exact } = delayed(model);
    const asked = question(exact, 1 / tau, random);
    const { k, sigma } = asked;
    return { ...asked, solve: () => delayEigs({ A0, E, delays: [{ tau, matrix }] }, { k, sigma, seed }) };
  },
  'nonlinearEigs, quadratic'(model, random, seed) {
    const { coefficients, exact, unit } = vibration(model, random);
    const asked = question(exact, unit, random);
    const { k, region } = diskFor(asked);
    const terms = coefficients.map((matrix, i) => ({ matrix, f: (z: Complex) => complex.pow(z, i) }));
    return { ...asked, k, solve: () => nonlinearEigs(terms, { region, seed }) };
  },
  'nonlinearEigs, delay'(model, random, seed) {
    const { A0, E, tau, matrix, exact } = delayed(model);
    const asked = question(exact, 1 / tau, random);
    const { k, region } = diskFor(asked);
    const terms = [
      { matrix: A0, f: () => 1 },
      { matrix: E, f: (z: Complex) => mul(-1, z) },
      { matrix, f: (z: Complex) => exp(mul(-tau, z)) },
    ];
    return { ...asked, k, solve: () => nonlinearEigs(terms, { region, seed }) };
  },
};

/** Kinds of call that only the sweep runs on every model. */
export const furtherSolvers: typeof solvers = {
  'delayEigs, rightmost'(model, random, seed) {
    const { A0, E, tau, matrix, exact } = delayed(model);
    const k = 1 + Math.floor(4 * Math.abs(random()));
    // The rightmost roots are the nearest to a point far to their right.
    const solve = () => delayEigs({ A0, E, delays: [{ tau, matrix }] }, { which: 'LR', k, seed });
    return { exact, unit: 1 / tau, sigma: real(1e8 / tau), k, solve };
  },
  'polyeigs, counted'(model, random, seed) {
    const { coefficients, exact, unit } = vibration(model, random);
    const asked = question(exact, unit, random);
    const { k, sigma } = asked;
    return { ...asked, solve: () => polyeigs(coefficients, { k, sigma, seed, verify: 'count', left: true }) };
  },
  'nonlinearEigs, one function'(model, random, seed) {
    const { terms, ...asked } = withPole(model, random);
    return { ...asked, solve: () => nonlinearEigs(asFunction(terms), { region: asked.region, seed }) };
  },
  'nonlinearEigs, pole'(model, random, seed) {
    const { terms, ...asked } = withPole(model, random);
    return { ...asked, solve: () => nonlinearEigs(terms, { region: asked.region, seed }) };
  },
};

/** K − λM + c/(λ − p)·M, whose values gather at p, and a disk about p. */
function withPole({ n, K, M, mu, unit }: Model, random: Random) {
  const [p, c] = [(2 + random()) * unit ** 2, 0.3 * unit ** 4];
  const exact = mu.flatMap((x) => quadraticRoots(real(-x - p), x * p - c));
  const terms = [
    { matrix: assemble(n, [1, K]), f: () => 1 },
    { matrix: assemble(n, [-1, M]), f: (z: Complex) => sub(z, div(c, sub(z, p))) },
  ];
  const asked = { exact, unit: unit ** 2, sigma: real(p), k: mu.length + 1 };
  return { ...asked, ...diskFor(asked), terms };
}

/**
 * What is wrong with the answer to a trial, if anything. Each value must match an exact one of its own, and be as near
 * `sigma` as the one of its rank. A value is right to six digits, or to four where it is a Jordan block at 0.
 */
export function fault(
  { exact, sigma, k, unit }: Trial,
  { values, residuals }: ReturnType<Trial['solve']>,
): string | undefined {
  if (values.length !== k) return `${values.length} values for ${k}`;
  const byDistance = (a: Complex, b: Complex): number => distance(a, sigma) - distance(b, sigma);
  const ranked = exact.toSorted(byDistance);
  const unmatched = [...ranked];
  for (const [j, z] of values.toArray().sort(byDistance).entries()) {
    const gaps = unmatched.map((w) => distance(w, z));
    const [match] = unmatched.splice(gaps.indexOf(Math.min(...gaps)), 1);
    const allowed = distance(match, ZERO) === 0 ? 1e-4 * unit : 1e-6 * (distance(match, ZERO) + unit);
    if (!(distance(match, z) <= allowed)) return `${z.re} + ${z.im}i is no eigenvalue; ${match.re} + ${match.im}i is`;
    if (!(distance(match, sigma) <= distance(ranked[j], sigma) + 2 * allowed))
      return `${ranked[j].re} + ${ranked[j].im}i is missing`;
  }
  return residuals.every((residual) => residual <= 1e-10) ? undefined : `a residual is ${Math.max(...residuals)}`;
}
