// The bases in which a matrix polynomial Σ φᵢ(λ)·Aᵢ, i = 0…d, may be written, and their linearizations
// (Amiraslani, Corless and Lancaster 2009; for Lagrange, Van Beeumen, Michiels and Meerbergen 2015).
import { add, div, isFiniteComplex, isZero, mul, neg, ONE, real, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import type { VectorLike } from '../../matrix/values.js';
import { rangeError, shapeError, typeError } from '../../runtime/errors.js';
import { range } from '../../runtime/lists.js';
import { isRecord, oneOf } from '../../runtime/options.js';
import type { Pencil } from './pencil.js';
import { complexList, sparseRow } from './table.js';

/**
 * The functions φᵢ in Σ φᵢ(λ)·Aᵢ: powers of λ, Chebyshev polynomials of the first kind, the Newton products
 * (λ − x₀)…(λ − xᵢ₋₁), or the Lagrange polynomials, for which Aᵢ is the value at node i.
 */
export type PolynomialBasis = 'monomial' | 'chebyshev' | { newton: VectorLike } | { lagrange: VectorLike };

/** A value with its derivative. */
export interface Dual {
  value: Complex;
  slope: Complex;
}

export interface Basis {
  /** Term i is Aᵢ. */
  pencil: Pencil;
  /** Points at which the functions have their usual sizes. Powers have no such points. */
  home: Complex[];
  /** βᵈ·φᵢ(α/β) for each i: homogeneous, so that λ may be infinite. */
  at(alpha: Dual, beta: Dual): Dual[];
}

const UNIT: Dual = { value: ONE, slope: ZERO };
const times = (x: Dual, y: Dual): Dual => ({
  value: mul(x.value, y.value),
  slope: add(mul(x.value, y.slope), mul(x.slope, y.value)),
});
const multiple = (c: Complex, x: Dual): Dual => ({ value: mul(c, x.value), slope: mul(c, x.slope) });
const minus = (x: Dual, y: Dual): Dual => ({ value: sub(x.value, y.value), slope: sub(x.slope, y.slope) });

/** λφᵢ = up·φᵢ₊₁ + node·φᵢ + down·φᵢ₋₁ */
export interface Recurrence {
  up: number;
  node: Complex;
  down: number;
}

/** The basis with φ₀ = 1 and one recurrence for each degree below d. */
export function gradedBasis(steps: Recurrence[], home: Complex[]): Basis {
  const d = steps.length;
  const relation = ({ up, node, down }: Recurrence, i: number): Complex[] =>
    sparseRow(d, [i - 1, real(down)], [i, node], [i + 1, real(up)]);
  const unit = (i: number): Complex[] => sparseRow(d, [i, ONE]);
  // φ_d has no block of its own: the last recurrence gives it.
  const last = (row: Complex[]): Complex[] => row.map((entry) => scale(entry, -1 / steps[d - 1].up));
  const pencil = {
    a: [...range(d).map(unit), last(relation(steps[d - 1], d - 1))],
    b: [...range(d).map(() => sparseRow(d)), last(unit(d - 1))],
    M: steps.slice(0, -1).map(relation),
    N: range(d - 1).map(unit),
  };

  const at = (alpha: Dual, beta: Dual): Dual[] => {
    const values = [UNIT];
    for (const [i, { up, node, down }] of steps.entries()) {
      const forward = times(minus(alpha, multiple(node, beta)), values[i]);
      const back = multiple(real(down), times(times(beta, beta), values[i - 1] ?? UNIT));
      values.push(multiple(real(1 / up), minus(forward, back)));
    }
    for (let i = d - 1, power = beta; i >= 0; i--, power = times(power, beta)) values[i] = times(values[i], power);
    return values;
  };
  return { pencil, home, at };
}

/** With the barycentric weights wᵢ, block i holds the product of λ − xⱼ over j ≠ i, i + 1, times wᵢ. */
function lagrangeBasis(x: Complex[], name: string): Basis {
  const d = x.length - 1;
  const w = x.map((xi, i) => x.reduce((weight, xj, j) => (j === i ? weight : div(weight, sub(xi, xj))), ONE));
  const bad = w.findIndex((weight) => isZero(weight) || !isFiniteComplex(weight));
  if (bad >= 0) throw rangeError(`${name}[${bad}]`, 'distinct from the other nodes, and on their scale', x[bad]);

  // Each row is c·(λ − node) in block i, and perhaps another such entry.
  type Entry = [i: number, c: Complex, node: Complex];
  const constant = (row: Entry[]): Complex[] =>
    sparseRow(d, ...row.map(([i, c, node]): [number, Complex] => [i, neg(mul(c, node))]));
  const linear = (row: Entry[]): Complex[] => sparseRow(d, ...row.map(([i, c]): [number, Complex] => [i, neg(c)]));
  const terms = range(d + 1).map((i): Entry[] => [i < d ? [i, ONE, x[i + 1]] : [d - 1, div(w[d], w[d - 1]), x[d - 1]]]);
  const relations = range(d - 1).map((i): Entry[] => [
    [i, ONE, x[i]],
    [i + 1, neg(div(w[i], w[i + 1])), x[i + 2]],
  ]);
  const pencil = { a: terms.map(constant), b: terms.map(linear), M: relations.map(constant), N: relations.map(linear) };

  const at = (alpha: Dual, beta: Dual): Dual[] => {
    const factors = x.map((node) => minus(alpha, multiple(node, beta)));
    const [before, after] = [[UNIT], [UNIT]];
    for (let i = 0; i < d; i++) {
      before.push(times(before[i], factors[i]));
      after.push(times(after[i], factors[d - i]));
    }
    return w.map((weight, i) => multiple(weight, times(before[i], after[d - i])));
  };
  return { pencil, home: x, at };
}

/** Checks the option `basis` for a polynomial of degree d. */
export function readBasis(given: unknown, d: number): Basis {
  if (given === undefined || typeof given === 'string') {
    const chebyshev = oneOf('monomial', 'chebyshev')(given ?? 'monomial', 'basis') === 'chebyshev';
    const half = (i: number): number => (chebyshev && i > 0 ? 0.5 : 0);
    const steps = range(d).map((i) => ({ up: 1 - half(i), node: ZERO, down: half(i) }));
    return gradedBasis(steps, chebyshev ? [ONE] : []);
  }
  const [kind, ...others] = isRecord(given) ? Object.keys(given) : [];
  if (!isRecord(given) || others.length > 0 || (kind !== 'newton' && kind !== 'lagrange')) {
    throw typeError('basis', "'monomial', 'chebyshev', { newton: nodes } or { lagrange: nodes }", given);
  }
  const name = `basis.${kind}`;
  const nodes = complexList(given[kind], name);
  const { length } = nodes;
  // Interpolation at d + 1 nodes gives a Newton form that does not use the last of them.
  if (length !== d + 1 && (kind === 'lagrange' || length !== d)) {
    const count = kind === 'newton' ? `${d} or ${d + 1}` : d + 1;
    throw shapeError(name, `${count} nodes for ${d + 1} coefficients`, `${length}`);
  }
  if (kind === 'lagrange') return lagrangeBasis(nodes, name);
  const steps = nodes.slice(0, d).map((node) => ({ up: 1, node, down: 0 }));
  return gradedBasis(steps, []);
}
