// The bound on the roots of a small retarded system from Gershgorin's discs, in the basis of its modes.
//
// T(λ) is regular where W·T(λ)·V has a dominant diagonal, for any V and W. Here W is the computed inverse of EV, and
// what it leaves of I − WEV counts as a term of its own. Rounding is bounded entry by entry, so neither the units of
// the equations and of time nor the size of the stiffest mode widens the discs of the others.
import { multiplyTask } from '../../dense/algebra.js';
import { eigTask } from '../../dense/eig.js';
import { abs, distance, ONE, real, ZERO } from '../../matrix/complex.js';
import { copyToDense, Matrix } from '../../matrix/dense.js';
import { type Complex, scalarAt } from '../../matrix/scalar.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { factor } from '../../operators/factor.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { range } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import { gapToBox } from '../../spectrum/box.js';
import type { Bound } from './bounds.js';
import { SMALL, type System } from './retarded.js';

/** The weight of the delayed terms in the matrix whose eigenvectors are the basis: enough to split a multiple value. */
const SPLITTING = 1e-3;
/** Up to this order, a box is worth the n³/3 operations of the sharper test. */
const TINY = 24;
/** Any weights give a true bound, and these sweeps find their orders of magnitude. */
const SWEEPS = 8;

/** A system in a basis. Its n×n arrays are upper bounds on moduli, by columns. */
interface Transformed {
  /** The diagonal of WA₀V. */
  centres: Complex[];
  /** I − WEV */
  defect: Float64Array;
  /** WA₀V without the centres, and then each WAₖV. */
  moduli: Float64Array[];
}

/** The bounds in the given basis and in that of the modes. Roots that are within `unit` of 0 count as of one size. */
export function* byModes(system: System, unit: number): Task<Bound[]> {
  const { A0, E, delayed } = system;
  if (E.rows > SMALL) return [];
  const mixture = delayed.reduce((sum, { A }, k) => sum.add(A.scale(SPLITTING / Math.sqrt(k + 2))) as SparseMatrix, A0);
  const { vectors } = yield* eigTask(mixture, { B: E });
  const taus = [0, ...delayed.map(({ tau }) => tau)];
  const bounds: Bound[] = [];
  for (const V of [SparseMatrix.identity(E.rows).toDense(), vectors]) {
    const form = V.data.every(Number.isFinite) ? yield* transformed(system, V) : undefined;
    if (form) bounds.push(byDominance(form, taus, unit));
  }
  return bounds;
}

const entryOf = ({ data, dtype }: Matrix, p: number): Complex =>
  dtype === 'float64' ? real(data[p]) : scalarAt(data, dtype, p);

function moduliOf(A: Matrix): Matrix {
  const { rows, cols } = A;
  const moduli = new Matrix({ rows, cols });
  for (let p = 0; p < rows * cols; p++) moduli.data[p] = abs(entryOf(A, p));
  return moduli;
}

function* transformed({ A0, E, delayed }: System, V: Matrix): Task<Transformed | undefined> {
  const n = V.rows;
  // Solving for the rows of W makes I − WEV small. Solving for its columns would do that for I − EVW.
  const mass = yield* multiplyTask(E.toDense(), V);
  using adjoint = NativeMatrix.capture(mass.adjoint(), 'E');
  using inverse = yield* factor(n, [[1, adjoint]]);
  if (!inverse) return undefined;
  const solved = copyToDense(SparseMatrix.identity(n), 'E', mass.dtype);
  yield* inverse.solveInPlace(solved);
  if (!solved.data.every(Number.isFinite)) return undefined;
  const W = solved.adjoint();
  const [sizesOfW, sizesOfV] = [W, V].map(moduliOf);
  // Each of two complex products is within √2·(n + 2)·ε/2 of that of the moduli.
  const rounding = 2 * (n + 2) * Number.EPSILON;

  /** The diagonal of WCV, and the moduli of WCV less what `taken` makes of that diagonal. */
  function* parts(C: SparseMatrix, taken: (entry: Complex) => Complex): Task<[Complex[], Float64Array]> {
    const dense = C.toDense();
    const F = yield* multiplyTask(W, yield* multiplyTask(dense, V));
    const sizes = yield* multiplyTask(sizesOfW, yield* multiplyTask(moduliOf(dense), sizesOfV));
    yield* pause();
    const diagonal = range(n).map((i) => entryOf(F, i * (n + 1)));
    const moduli = moduliOf(F).data;
    for (const [i, entry] of diagonal.entries()) moduli[i * (n + 1)] = distance(entry, taken(entry));
    return [diagonal, Float64Array.from(moduli).map((modulus, p) => modulus + rounding * sizes.data[p])];
  }
  const [, defect] = yield* parts(E, () => ONE);
  const [centres, plain] = yield* parts(A0, (entry) => entry);
  const moduli = [plain];
  for (const { A } of delayed) moduli.push((yield* parts(A, () => ZERO))[1]);
  return [defect, ...moduli].every((sizes) => sizes.every(Number.isFinite)) ? { centres, defect, moduli } : undefined;
}

/**
 * The defect is multiplied by λ, and |λ| ≤ |c| + |λ − c| for the centre c of its row or column. The first part widens
 * that disc, and the second takes a share of the gap between it and λ.
 */
function byDominance(form: Transformed, taus: number[], unit: number): Bound {
  const { centres, defect, moduli } = form;
  const n = centres.length;
  const sizes = centres.map(abs);
  const discsOf = (lineSum: (entries: Float64Array, line: number) => number) =>
    range(n).map((i) => {
      const lost = lineSum(defect, i);
      return { share: 1 - lost, widening: lost * sizes[i], radii: moduli.map((entries) => lineSum(entries, i)) };
    });
  const weights = balancingWeights(form, unit);
  const families = [
    discsOf((entries, i) => centres.reduce((sum, _, j) => sum + entries[i + j * n], 0)),
    discsOf((entries, j) => weights.reduce((sum, weight, i) => sum + weight * entries[i + j * n], 0) / weights[j]),
  ];
  const M = new Float64Array(n * n);

  return (box) => {
    const peaks = taus.map((tau) => Math.exp(-tau * box.left));
    const gaps = centres.map((centre) => gapToBox(box, centre));
    const isClear = families.some((discs) =>
      discs.every(
        ({ share, widening, radii }, i) =>
          share * gaps[i] > peaks.reduce((sum, peak, t) => sum + peak * radii[t], widening),
      ),
    );
    if (isClear) return false;
    if (n > TINY) return true;
    // The diagonal dominates under some scaling if the comparison matrix has positive pivots.
    for (let j = 0; j < n; j++) for (let p = j * n; p < (j + 1) * n; p++) M[p] = -defect[p] * (sizes[j] + gaps[j]);
    for (const [t, entries] of moduli.entries()) for (let p = 0; p < n * n; p++) M[p] -= peaks[t] * entries[p];
    for (let k = 0; k < n; k++) {
      const pivot = M[k * (n + 1)] + gaps[k];
      if (!(pivot > 0)) return true;
      for (let j = k + 1; j < n; j++) {
        const ratio = M[k + j * n] / pivot;
        if (ratio !== 0) for (let i = k + 1; i < n; i++) M[i + j * n] -= M[i + k * n] * ratio;
      }
    }
    return false;
  };
}

/**
 * Weights for the rows that do not depend on the lengths of the modes. They balance the couplings, by Osborne's method,
 * with each taken beside the centre of its column.
 */
function balancingWeights({ centres, defect, moduli }: Transformed, unit: number): number[] {
  const n = centres.length;
  const sizes = centres.map((centre) => abs(centre) + unit);
  const couplings = defect.map((lost, p) =>
    p % (n + 1) === 0 ? 0 : moduli.reduce((sum, entries) => sum + entries[p] / sizes[Math.floor(p / n)], lost),
  );
  const weights = centres.map(() => 1);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let k = 0; k < n; k++) {
      // A mode that is coupled one way only is weighted as if rounding coupled it back.
      let [row, column] = [Number.EPSILON, Number.EPSILON];
      for (let j = 0; j < n; j++) {
        row += (couplings[k + j * n] * weights[k]) / weights[j];
        column += (couplings[j + k * n] * weights[j]) / weights[k];
      }
      const weight = weights[k] * Math.sqrt(column / row);
      if (weight > 0 && weight < Infinity) weights[k] = weight;
    }
  }
  return weights;
}
