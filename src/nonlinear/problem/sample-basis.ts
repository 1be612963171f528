// A T(z) that is given as one function, and a basis for its values.

import { abs, div } from '../../matrix/complex.js';
import { compressEntries } from '../../matrix/compress.js';
import { ensureSquare, entriesOf, type Visitor } from '../../matrix/entries.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { type Complex, scalarAt } from '../../matrix/scalar.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { subtractMultiple } from '../../operators/vectors.js';
import { noteOrder } from '../../runtime/call.js';
import { codedError, describe } from '../../runtime/errors.js';
import { largest } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import { callUser, type Task } from '../../runtime/task.js';
import { equilibrated } from './scaling.js';
import { pack } from './table.js';
import { Terms } from './terms.js';

/** The user's function. It is not called twice in a row for one point. */
export class MatrixFunction {
  /** Whether its values have been dense matrices, and the most memory that one took. */
  dense = false;
  bytes = 0;
  private readonly recent = new Map<string, SparseMatrix | undefined>();

  constructor(
    readonly n: number,
    private readonly at: (z: Complex) => unknown,
  ) {
    noteOrder(n);
  }

  /** A copy of T(z), or undefined if it is not finite, as at a pole. */
  *value(z: Complex): Task<SparseMatrix | undefined> {
    const key = `${z.re} ${z.im}`;
    if (this.recent.has(key)) return this.recent.get(key);
    const input = yield* callUser('at', () => this.at({ ...z }));
    const name = `at(${describe(z)})`;
    const entries = entriesOf(input, name);
    ensureSquare(entries, name, this.n);
    let allFinite = true;
    entries.forEach((_i, _j, re, im) => {
      allFinite &&= Number.isFinite(re) && Number.isFinite(im);
    });
    const matrix = allFinite ? SparseMatrix.wrap(compressEntries(entries, entries.dtype)) : undefined;
    this.dense = entries.dense;
    this.bytes = Math.max(this.bytes, 20 * (matrix?.indices.length ?? 0));
    if (this.recent.size === SCALING_SAMPLES) this.recent.delete([...this.recent.keys()][0]);
    this.recent.set(key, matrix);
    return matrix;
  }

  /** In the storage that the user chose, which decides how it is factored. */
  stored(matrix: SparseMatrix): MatrixLike {
    return this.dense ? matrix.toDense() : matrix;
  }
}

/** The samples from which the units of the rows and columns are taken. */
const SCALING_SAMPLES = 3;
/** What is left of a sample after its part in the basis is taken out is rounding, if it is this small beside it. */
const ROUNDING = 16 * Number.EPSILON;

/**
 * Cross approximation: each matrix Cₜ is 1 at its pivot, 0 at the earlier pivots and at most 1 elsewhere, in equilibrated
 * coordinates. They are vectors over the union of the samples' patterns.
 */
export class SampleBasis {
  /** i·n + j for each entry of the pattern, ascending. */
  private keys = new Float64Array(0);
  private vectors: Array<{ pivot: number; data: Float64Array }> = [];
  /** The largest entry of each row, for each sample until `spread` has been called. */
  private rowSizes?: Float64Array[] = [];

  private constructor(
    readonly at: MatrixFunction,
    /** Powers of two. */
    private readonly scales: { rows: Float64Array; columns: Float64Array },
  ) {}

  static *of(at: MatrixFunction, points: Complex[]): Task<SampleBasis> {
    const values: SparseMatrix[] = [];
    for (const z of points) values.push(...[yield* at.value(z)].flatMap((value) => value ?? []));
    if (values.length === 0)
      throw codedError(
        'ERR_NOT_FINITE',
        `at(${describe(points[0])}) is not finite, nor at other points of the region's edge`,
      );
    using terms = Terms.capture(values.map((value) => [value, 'The result of at']));
    if (largest(terms.norms) === 0) throw codedError('ERR_SINGULAR', 'at(z) is zero all round the edge of the region');
    using scaled = yield* equilibrated(
      terms,
      values.map(() => 1),
    );
    const [rows, columns] = [scaled.origin?.rows, scaled.origin?.columns].map((lines) =>
      Float64Array.from({ length: at.n }, (_, i) => 2 ** (lines?.exponents?.[i] ?? 0)),
    );
    return new SampleBasis(at, { rows, columns });
  }

  get rank(): number {
    return this.vectors.length;
  }

  /** The coefficients of T(z), for which the basis grows if it must. Undefined if T(z) is not finite. */
  *add(z: Complex): Task<Complex[] | undefined> {
    const parts = yield* this.split(z);
    if (!parts || !(parts.excess > ROUNDING)) return parts?.coefficients;
    const { coefficients, rest, pivot } = parts;
    ensureBytes(5 * rest.byteLength * (this.rank + 2), `${this.rank + 1} samples of a matrix of order ${this.at.n}`);
    const last = scalarAt(rest, 'complex128', pivot);
    const data = new Float64Array(rest.length);
    yield* subtractMultiple.complex128(data, pack([div({ re: -1, im: 0 }, last)]), rest);
    data.set([1, 0], 2 * pivot);
    this.vectors.push({ pivot, data });
    return [...coefficients, last];
  }

  /** The coefficients of T(z) in the basis as it is, and the relative size of what they leave. */
  *split(z: Complex): Task<{ coefficients: Complex[]; rest: Float64Array; pivot: number; excess: number } | undefined> {
    const matrix = yield* this.at.value(z);
    if (!matrix) return undefined;
    const rest = this.vectorOf(matrix);
    const size = Math.abs(rest[largestEntry(rest)] ?? 0);
    if (!(size < Infinity)) return undefined;
    const coefficients: Complex[] = [];
    for (const { pivot, data } of this.vectors) {
      coefficients.push(scalarAt(rest, 'complex128', pivot));
      yield* subtractMultiple.complex128(rest, pack(coefficients.slice(-1)), data);
    }
    const p = largestEntry(rest);
    const excess = Math.abs(rest[p]) / Math.max(size, largest(coefficients.map(abs))) || 0;
    return { coefficients, rest, pivot: p >> 1, excess };
  }

  /** By how much the size of a row has varied over the samples so far, at most, leaving aside a pole and two zeros. */
  spread(): number {
    const { rowSizes = [] } = this;
    this.rowSizes = undefined;
    const sizes = new Float64Array(rowSizes.length);
    let most = 1;
    for (let i = 0; i < this.at.n; i++) {
      for (let s = 0; s < sizes.length; s++) sizes[s] = rowSizes[s][i];
      sizes.sort();
      most = Math.max(most, sizes[sizes.length - 2] / sizes[2] || 1);
    }
    return most;
  }

  /** The basis, in the user's coordinates. */
  terms(): Terms {
    const { keys, at, scales } = this;
    const { n } = at;
    return Terms.capture(
      this.vectors.map(({ data }) => {
        const dtype = data.some((x, p) => p % 2 === 1 && x !== 0) ? 'complex128' : 'float64';
        const forEach = (visit: Visitor): void => {
          for (let p = 0; p < keys.length; p++) {
            const j = keys[p] % n;
            const i = (keys[p] - j) / n;
            const factor = 1 / scales.rows[i] / scales.columns[j];
            visit(i, j, data[2 * p] * factor, data[2 * p + 1] * factor);
          }
        };
        const matrix = SparseMatrix.wrap(compressEntries({ rows: n, cols: n, dtype, dense: false, forEach }, dtype));
        return [at.stored(matrix), 'The result of at'];
      }),
    );
  }

  private vectorOf(matrix: SparseMatrix): Float64Array {
    const { keys, scales } = this;
    const { n } = this.at;
    const [vector, sizes] = [new Float64Array(2 * keys.length), new Float64Array(n)];
    const missing: number[] = [];
    let p = 0;
    entriesOf(matrix, 'The result of at').forEach((i, j, re, im) => {
      const [key, factor] = [i * n + j, scales.rows[i] * scales.columns[j]];
      while (keys[p] < key) p++;
      if (keys[p] !== key) {
        missing.push(key);
        return;
      }
      vector[2 * p] = re * factor;
      vector[2 * p + 1] = im * factor;
      sizes[i] = Math.max(sizes[i], Math.abs(re * factor), Math.abs(im * factor));
    });
    if (missing.length === 0) this.rowSizes?.push(sizes);
    else this.widen(missing);
    return missing.length === 0 ? vector : this.vectorOf(matrix);
  }

  private widen(missing: number[]): void {
    const old = this.keys;
    this.keys = new Float64Array(old.length + missing.length);
    this.keys.set(old);
    this.keys.set(missing, old.length);
    this.keys.sort();
    let q = 0;
    const places = old.map((key) => {
      while (this.keys[q] < key) q++;
      return q;
    });
    this.vectors = this.vectors.map(({ pivot, data }) => {
      const wider = new Float64Array(2 * this.keys.length);
      for (let p = 0; p < data.length; p++) wider[2 * places[p >> 1] + (p & 1)] = data[p];
      return { pivot: places[pivot], data: wider };
    });
  }
}

function largestEntry(x: Float64Array): number {
  let [place, most] = [0, 0];
  for (let p = 0; p < x.length; p++) {
    if (Math.abs(x[p]) > most) {
      most = Math.abs(x[p]);
      place = p;
    }
  }
  return place;
}
