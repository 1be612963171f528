import { typeError } from '../runtime/errors.js';
import { jsonNumbers } from '../runtime/json.js';
import { allocate } from '../runtime/memory.js';
import { anything, integer, readOptions } from '../runtime/options.js';
import { copyToDense, type Matrix } from './dense.js';
import { formatMatrix, inspect } from './display.js';
import { type Entries, ensureIntact, ensureSquare, entriesOf } from './entries.js';
import { type DTypeOf, entries, type MatrixLike } from './matrix-like.js';
import { commonDType, type DType, dtypeCheck, type Scalar, scalarAt, widthOf } from './scalar.js';
import { adoptValues, type VectorLike } from './values.js';

const size = integer(0);
const schema = { n: anything, kl: anything, ku: anything, ld: anything, data: anything, dtype: dtypeCheck };

/** A square band matrix in LAPACK's band storage: entry (i, j) is element `ku + i − j` of column j. */
export class BandMatrix<D extends DType = DType> {
  readonly n: number;
  /** The number of diagonals below the main one. */
  readonly kl: number;
  /** The number of diagonals above the main one. */
  readonly ku: number;
  /** The entries from one column to the next: at least, and by default, kl + ku + 1. */
  readonly ld: number;
  readonly dtype: D;
  readonly data: Float64Array;

  /** Wraps a `Float64Array` without a copy. Other lists are copied. */
  constructor(init: { n: number; kl: number; ku: number; data: VectorLike; ld?: number; dtype?: D }) {
    const { n, kl, ku, ld, data, dtype } = readOptions('BandMatrix', init, schema);
    this.n = size(n, 'n');
    this.kl = size(kl, 'kl');
    this.ku = size(ku, 'ku');
    this.ld = integer(this.kl + this.ku + 1)(ld ?? this.kl + this.ku + 1, 'ld');
    if (data === undefined) throw typeError('data', 'a Float64Array', data);
    const values = adoptValues(data, 'data', dtype, this.ld * this.n);
    this.dtype = values.dtype as D;
    this.data = values.data;
  }

  /** Copies a square matrix-like into the narrowest band that holds it. */
  static from<Input extends MatrixLike>(input: Input): BandMatrix<DTypeOf<Input>> {
    return copyToBand(input, 'matrix') as BandMatrix<DTypeOf<Input>>;
  }

  get rows(): number {
    return this.n;
  }

  get cols(): number {
    return this.n;
  }

  get(i: number, j: number): Scalar<D> {
    const index = integer(0, this.n - 1);
    const below = index(i, 'i') - index(j, 'j');
    if (below > this.kl || -below > this.ku) return scalarAt(new Float64Array(2), this.dtype, 0);
    return scalarAt(this.data, this.dtype, this.ku + below + j * this.ld);
  }

  toDense(): Matrix<D> {
    return copyToDense(this, 'matrix') as Matrix<D>;
  }

  /** The constructor's argument, with `data` as an array. */
  toJSON(): { n: number; kl: number; ku: number; ld: number; dtype: D; data: Array<number | string> } {
    const { n, kl, ku, ld, dtype } = this;
    return { n, kl, ku, ld, dtype, data: jsonNumbers(this.data) };
  }

  /** @internal */
  [entries](name: string): Entries {
    const { n, kl, ku, ld, dtype, data } = this;
    const width = widthOf(dtype);
    ensureIntact(data, ld * n * width, `${name}.data`);
    const forEach: Entries['forEach'] = (visit) => {
      for (let j = 0; j < n; j++) {
        for (let i = Math.max(0, j - ku); i <= Math.min(n - 1, j + kl); i++) {
          const p = (ku + i - j + j * ld) * width;
          visit(i, j, data[p], width === 2 ? data[p + 1] : 0);
        }
      }
    };
    return { rows: n, cols: n, dtype, dense: false, forEach };
  }

  /** @internal */
  [inspect](): string {
    return formatMatrix(`BandMatrix(${this.n}×${this.n}, ${this.dtype}, kl = ${this.kl}, ku = ${this.ku})`, this);
  }
}

/** A copy of a square matrix-like in its narrowest band, complex if it is or if `atLeast` is. */
export function copyToBand(input: unknown, name: string, atLeast?: DType): BandMatrix {
  const source = entriesOf(input, name);
  const n = ensureSquare(source, name);
  let [kl, ku] = [0, 0];
  source.forEach((i, j, re, im) => {
    if (re === 0 && im === 0) return;
    kl = Math.max(kl, i - j);
    ku = Math.max(ku, j - i);
  });
  const dtype = commonDType(source.dtype, atLeast);
  const [ld, width] = [kl + ku + 1, widthOf(dtype)];
  const data = allocate(Float64Array, ld * n * width, `${name} (order ${n}) as a band of ${ld} diagonals`);
  source.forEach((i, j, re, im) => {
    if (re === 0 && im === 0) return;
    const p = (ku + i - j + j * ld) * width;
    data[p] = re;
    if (width === 2) data[p + 1] = im;
  });
  return new BandMatrix({ n, kl, ku, dtype, data });
}
