import { div, ONE } from '../../matrix/complex.js';
import { compressEntries } from '../../matrix/compress.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Visitor } from '../../matrix/entries.js';
import { scalarAt } from '../../matrix/scalar.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { factor } from '../../operators/factor.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { divide, fillRandom, norm, subtractMultiple } from '../../operators/vectors.js';
import { range } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import { complexMatrix, pack, sparseRow } from './table.js';
import { nonzeros, type Terms, usedColumns } from './terms.js';

/** A vector is null if no term makes more of it than this: the rounding errors of a solve with a condition of 1e4. */
const NULL = 1e-12;
/** What is added to the diagonal of a singular matrix of norm 1 so that it can be factored. */
const PERTURBATION = 16 * Number.EPSILON;
/** Each step of inverse iteration gains about twelve digits on the vectors that are not null. */
const STEPS = 3;

/** A null vector and the entry that it eliminates. Without `vector`, it is the unit vector of that entry. */
export interface NullVector {
  pivot: number;
  vector?: Matrix;
}

export interface RegularPart {
  terms: Terms;
  /** The right null vectors, in the coordinates of the whole. */
  nullVectors: NullVector[];
  leftNullVectors: NullVector[];
}

/** The regular part of equilibrated terms, which the caller owns, or undefined if no lines can be taken out. */
export function* regularPart(terms: Terms, counter = { factorizations: 0 }): Task<RegularPart | undefined> {
  const right = yield* sharedNullVectors(terms, counter);
  if (right.length === 0 || right.length === terms.n) return undefined;
  using adjoints = yield* terms.map((matrix) => matrix.adjoint());
  const left = yield* sharedNullVectors(adjoints, counter);
  if (left.length !== right.length) return undefined;
  const [rows, columns] = [left, right].map((vectors) => {
    const pivots = new Set(vectors.map(({ pivot }) => pivot));
    return Int32Array.from(range(terms.n).filter((i) => !pivots.has(i)));
  });
  const origin = { terms, rows: { kept: rows }, columns: { kept: columns } };
  return {
    terms: yield* terms.map((matrix) => submatrix(matrix, rows, columns), origin),
    nullVectors: right,
    leftNullVectors: left,
  };
}

/** Inverse iteration with a generic sum of the terms, and Gaussian elimination on the vectors that it finds. */
function* sharedNullVectors(terms: Terms, counter: { factorizations: number }): Task<NullVector[]> {
  const { n, matrices, norms } = terms;
  const used = new Set(yield* usedColumns(matrices));
  const found: NullVector[] = range(n).flatMap((pivot) => (used.has(pivot) ? [] : [{ pivot }]));
  // Positive weights keep a sum of semidefinite terms from being nearly singular by chance.
  const sum = matrices.map((matrix, t) => [norms[t] && (1 + ((t * Math.SQRT2) % 1)) / norms[t], matrix] as const);
  counter.factorizations++;
  using inverse = yield* factor(n, [...sum, [PERTURBATION, 'identity']], terms.bytes);
  const alone = norms.map((_, t) => sparseRow(norms.length, [t, ONE]));

  for (let stream = 1; inverse && found.length < n; stream++) {
    ensureBytes(terms.bytes + inverse.bytes + 16 * n * stream, `The null space of a problem of order ${n}`);
    const vector = complexMatrix(n, 1);
    const [x, y] = [vector.data, new Float64Array(2 * n)];
    yield* fillRandom(x, 0, stream);
    for (let step = 0; step < STEPS; step++) {
      yield* inverse.apply(x, y);
      for (const { pivot, vector: v } of found) {
        const at = (data: Float64Array) => scalarAt(data, 'complex128', pivot);
        if (v) yield* subtractMultiple.complex128(y, pack([div(at(y), at(v.data))]), v.data);
        y.fill(0, 2 * pivot, 2 * pivot + 2);
      }
      const length = yield* norm(y);
      if (!(length > 0 && length < Infinity)) return found;
      yield* divide(y, length, x);
    }
    for (const weights of alone) {
      const [error] = yield* terms.rowwiseErrors([weights], vector, [weights.map(({ re }) => re)]);
      if (!(error <= NULL)) return found;
    }
    found.push({
      pivot: x.reduce((most, entry, p) => (Math.abs(entry) > Math.abs(x[most]) ? p : most), 0) >> 1,
      vector,
    });
  }
  return found;
}

function* submatrix(matrix: NativeMatrix, rows: Int32Array, columns: Int32Array): Task<NativeMatrix> {
  const [rowOf, columnOf] = [rows, columns].map((kept) => {
    const places = new Int32Array(matrix.rows).fill(-1);
    for (const [place, line] of kept.entries()) places[line] = place;
    return places;
  });
  const whole = yield* nonzeros(matrix);
  const forEach = (visit: Visitor): void =>
    whole.forEach((i, j, re, im) => {
      if (rowOf[i] >= 0 && columnOf[j] >= 0) visit(rowOf[i], columnOf[j], re, im);
    });
  const { dtype } = matrix;
  const entries = { rows: rows.length, cols: columns.length, dtype, dense: false, forEach };
  return NativeMatrix.capture(SparseMatrix.wrap(compressEntries(entries, dtype)), 'The regular part');
}
