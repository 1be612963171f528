// Where the roots of a retarded system can lie. To the right of a line Re λ = x, delayed term k is at most exp(−τₖx) times
// its matrix, so a root is that near to the spectrum of (A₀, E). Three theorems make this exact. Each holds by itself.
//
//   norms            |λ| ≤ ‖E⁻¹A₀‖ + Σ exp(−τₖx)·‖E⁻¹Aₖ‖.
//   numerical range  For a positive definite E and a vector of E-norm 1, λ = vᴴA₀v + Σ exp(−τₖλ)·vᴴAₖv. The first term has
//                    a real part that the Hermitian part of A₀ bounds, so stiffness costs nothing.
//   modes            In a basis of eigenvectors, T(λ) is regular if its diagonal dominates (Gershgorin, Ostrowski). This is
//                    sharp where the matrices commute, and is for small systems. See modes.ts.
import { abs, ONE, ZERO } from '../../matrix/complex.js';
import type { SparseMatrix } from '../../matrix/sparse.js';
import { Combination } from '../../operators/factor.js';
import { pause, type Task } from '../../runtime/task.js';
import { type Box, gapToBox } from '../../spectrum/box.js';
import { Quotients } from '../approximation/exclusion.js';
import { captured, reweighted, type System, visitEntries } from './retarded.js';

/** Whether a box may hold a root. */
export type Bound = (box: Box) => boolean;

/** Σ exp(−τₖx)·sizes[k] */
export const delayedSize = ({ delayed }: System, sizes: number[], x: number): number =>
  delayed.reduce((sum, { tau }, k) => sum + Math.exp(-tau * x) * sizes[k], 0);

/** What the bounds allow for their own rounding errors. */
const SAFETY = 1 + 64 * Number.EPSILON;

type Counter = { factorizations: number };

/** Upper bounds on ‖E⁻¹C‖₂ for each matrix C. */
function* quotientNorms(E: SparseMatrix, matrices: SparseMatrix[], counter: Counter): Task<number[]> {
  const diagonal = new Float64Array(E.rows);
  let isDiagonal = true;
  visitEntries(E, (i, j, re, im) => {
    if (i === j) diagonal[i] = Math.hypot(re, im);
    else isDiagonal &&= re === 0 && im === 0;
  });
  const norms: number[] = [];
  if (!isDiagonal) {
    using terms = captured([E, ...matrices]);
    using quotients = new Quotients(terms, [ONE], counter);
    for (const t of matrices.keys()) norms.push(yield* quotients.normBound(t + 1));
    return norms;
  }
  for (const C of matrices) {
    yield* pause();
    const [rows, columns] = [new Float64Array(E.rows), new Float64Array(E.rows)];
    visitEntries(C, (i, j, re, im) => {
      const size = abs({ re, im }) / diagonal[i];
      rows[i] += size;
      columns[j] += size;
    });
    const [a, b] = [rows, columns].map((sums) => Math.sqrt(sums.reduce((most, sum) => Math.max(most, sum))));
    norms.push(SAFETY * a * b);
  }
  return norms;
}

/** The first bound, with ‖E⁻¹A₀‖ and the ‖E⁻¹Aₖ‖. */
export function* byNorms(system: System, counter: Counter): Task<{ bound: Bound; plain: number; sizes: number[] }> {
  const [plain, ...sizes] = yield* quotientNorms(system.E, [system.A0, ...system.delayed.map(({ A }) => A)], counter);
  return { plain, sizes, bound: (box) => gapToBox(box, ZERO) <= plain + delayedSize(system, sizes, box.left) };
}

/** A difference from the adjoint that is this small beside a unit diagonal is rounding. */
const HERMITIAN = 1e-14;

/** The second bound, if E is positive definite. Real parts that differ by less than `resolution` are not told apart. */
export function* byNumericalRange(system: System, resolution: number, counter: Counter): Task<Bound | undefined> {
  const diagonal = new Float64Array(system.E.rows);
  visitEntries(system.E, (i, j, re) => {
    if (i === j) diagonal[i] = re;
  });
  if (!diagonal.every((entry) => entry > 0)) return undefined;
  const weights = diagonal.map((entry) => 1 / Math.sqrt(entry));
  const scaled = (A: SparseMatrix): SparseMatrix => reweighted(A, (i, j) => weights[i] * weights[j]);
  const part = (A: SparseMatrix, sign: number): SparseMatrix =>
    A.add(A.adjoint().scale(sign)).scale(0.5) as SparseMatrix;
  const [mass, A0] = [scaled(system.E), scaled(system.A0)];
  if (part(mass, -1).values.some((entry) => Math.abs(entry) > HERMITIAN)) return undefined;
  yield* pause();
  const [E, H] = [part(mass, 1), part(A0, 1)];
  using terms = captured([E, H]);
  using sums = yield* Combination.of(terms.n, terms.matrices);
  function* isDefinite(coefficients: number[]): Task<boolean> {
    counter.factorizations++;
    using factors = yield* sums.factor(coefficients, terms.bytes);
    return factors?.inertia?.negative === 0;
  }
  if (!(yield* isDefinite([1, 0]))) return undefined;

  // In the norm of E, a matrix C has at most the geometric mean of ‖E⁻¹C‖₂ and ‖E⁻¹Cᴴ‖₂.
  const both = system.delayed.map(({ A }) => scaled(A)).flatMap((A) => [A, A.adjoint()]);
  const [most, skew, ...norms] = yield* quotientNorms(E, [H, part(A0, -1), ...both], counter);
  const sizes = system.delayed.map((_, k) => Math.sqrt(norms[2 * k]) * Math.sqrt(norms[2 * k + 1]));
  if (!(most < Infinity)) return undefined;

  // The least t for which tE − H is definite, by bisection of its logarithm. The delayed terms blur it anyway.
  const unit = Math.max(resolution, Math.min(...sizes, most) / 4);
  let [below, above] = [-1, 1].map((sign) => Math.asinh((sign * most) / unit));
  while (above - below > PRECISION) {
    const middle = below / 2 + above / 2;
    if (yield* isDefinite([unit * Math.sinh(middle), -1])) above = middle;
    else below = middle;
  }
  const edge = unit * Math.sinh(above) + (SAFETY - 1) * unit * Math.cosh(above);
  return ({ left, low, high }) =>
    Math.hypot(Math.max(left - edge, 0), Math.max(low - skew, -high - skew, 0)) <= delayedSize(system, sizes, left);
}

/** The relative precision of that bisection. Each halving of it costs a factorization. */
const PRECISION = 0.05;
