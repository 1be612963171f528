// The basis S = [X P W] of LOBPCG (Knyazev, 2001): the Ritz vectors, their last steps, and their preconditioned
// residuals. X and P are B-orthonormal by construction (Hetmaniuk and Lehoucq, 2006). W is orthogonalized only in the
// small matrices, unless it is too near the others for that (Duersch, Shao, Yang and Gu, 2018).
import { columnOf, columnsOf } from '../../matrix/columns.js';
import type { Matrix } from '../../matrix/dense.js';
import { widthOf } from '../../matrix/scalar.js';
import { notDefinite } from '../../operators/basis.js';
import { typedKernel } from '../../runtime/kernel.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Block, Pencil } from './pencil.js';

// See native/lobpcg/ritz.h.
const orthonormalize = typedKernel<
  [G: Matrix, limit: number, drop: boolean, Z: Matrix],
  { growth: number; indefinite: boolean }
>('lobpcg.orthonormalize');
const rayleighRitz = typedKernel<
  [G: Matrix, H: Matrix, Z: Matrix, width: number, count: number, moving: Int32Array, C: Matrix, G: Matrix, H: Matrix],
  Float64Array
>('lobpcg.rayleighRitz');

/** How much a basis may magnify the errors of its Gram matrix: to be used as it is, and to be orthogonalized by it. */
const GROWTH = { usable: 1e5, trusted: 1e9 };

/** Two rounds of orthogonalization are enough for any column that has a direction of its own. */
const ROUNDS = 2;

/** The error in the orthonormality of X and P at which they are measured again. */
const MOST_DRIFT = 1e-11;

export class Subspace {
  /** The Ritz values of the first `size` columns of X, ascending. Its other columns are zero. */
  thetas: Float64Array = new Float64Array(0);
  /** The largest Ritz value of S in modulus. */
  private top = 0;
  /** The panels of P that are in use. */
  private steps = 0;
  /** G and H for [X P], as the last step left them, and a bound on their relative error. */
  private known?: { G: Matrix; H: Matrix };
  private drift = 0;

  private constructor(
    readonly pencil: Pencil,
    readonly size: number,
    readonly X: Block,
    readonly P: Block,
    readonly W: Block,
  ) {}

  static *create(pencil: Pencil, size: number): Task<Subspace> {
    const panels = Math.ceil(size / pencil.columns);
    const all = yield* pencil.block(3 * panels);
    return new Subspace(pencil, size, all.slice(0, panels), all.slice(panels, 2 * panels), all.slice(2 * panels));
  }

  /** Makes X the best vectors in the span of some blocks, of which nothing is known. */
  *restart(blocks: Block[]): Task<void> {
    [this.known, this.drift] = [undefined, 0];
    yield* this.minimize(blocks, 0, []);
  }

  /** One step, for the panels of W that are `active`. Errors of `allowed` in H would not hold it back. */
  *step(active: number[], allowed: number): Task<void> {
    if (this.drift > MOST_DRIFT || this.drift * this.top > allowed) [this.known, this.drift] = [undefined, 0];
    const blocks = [this.X, this.P.slice(0, this.steps), active.map((p) => this.W[p])];
    yield* this.minimize(blocks, 2, active);
  }

  /** The Rayleigh–Ritz step. The blocks before `settled` are nearly orthonormal, and the others may be overwritten. */
  private *minimize(blocks: Block[], settled: number, active: number[]): Task<void> {
    const { pencil, X, P, size, known } = this;
    const { columns, dtype } = pencil;
    const S = blocks.flat();
    const [G, H, Z] = range(3).map(() => pencil.zeros(S.length, S.length));
    if (known)
      for (const [from, to] of [
        [known.G, G],
        [known.H, H],
      ])
        place(from, range(from.cols), to, 0);
    yield* this.measure(blocks, known ? settled : 0, G, H);
    for (let round = 0; ; round++) {
      const isLast = round === ROUNDS;
      const { growth, indefinite } = yield* orthonormalize[dtype](G, GROWTH[isLast ? 'usable' : 'trusted'], isLast, Z);
      if (indefinite && pencil.call.problem.weight?.definite === false) throw notDefinite();
      if (growth <= GROWTH.usable) break;
      const fresh = blocks.slice(settled).flat();
      yield* pencil.combine(S, columnsOf(Z, range(Z.cols).slice(-fresh.length * columns)), fresh);
      yield* this.measure(blocks, settled, G, H);
    }

    const next = [...X, ...P.slice(0, active.length)];
    const [C, nextG, nextH] = [S, next, next].map(({ length }) => pencil.zeros(length, next.length));
    const moving = Int32Array.from(range(size).filter((j) => active.includes(Math.floor(j / columns))));
    const values = yield* rayleighRitz[dtype](G, H, Z, X.length * columns, size, moving, C, nextG, nextH);
    // Random vectors have full rank in any true inner product.
    if (values.length < size) throw notDefinite();
    yield* pencil.combine(S, C, next);

    const carried = Math.max(1, growthOf(C, G, blocks.slice(0, settled).flat().length * columns));
    this.drift = this.drift * carried + Number.EPSILON * growthOf(C, G, C.rows);
    this.known = { G: nextG, H: nextH };
    this.steps = active.length;
    this.thetas = values.subarray(0, size);
    this.top = Math.max(-values[0], values[values.length - 1]);
  }

  /** Fills the upper triangles of G = Sᴴ B S and H = Sᴴ A S, in the columns of the blocks from `first` on. */
  private *measure(blocks: Block[], first: number, G: Matrix, H: Matrix): Task<void> {
    const { pencil } = this;
    for (const [b, block] of blocks.entries()) {
      if (b < first || block.length === 0) continue;
      const images = [...(yield* pencil.images('B', block)), ...(yield* pencil.images('A', block))];
      const both = yield* pencil.innerProducts(blocks.slice(0, b + 1).flat(), images);
      const count = both.cols / 2;
      place(both, range(count), G, both.rows - count);
      place(both, range(both.cols).slice(count), H, both.rows - count);
    }
  }
}

/** Copies some columns to the tops of those of another matrix, from `first` on. */
function place(from: Matrix, columns: number[], to: Matrix, first: number): void {
  for (const [offset, j] of columns.entries()) columnOf(to, first + offset).set(columnOf(from, j));
}

/** The most by which a column of C magnifies relative errors in the leading `rows` rows and columns of G. */
function growthOf(C: Matrix, G: Matrix, rows: number): number {
  const width = widthOf(C.dtype);
  const lengths = range(width * rows).map((p) => G.data[width * Math.floor(p / width) * (G.rows + 1)]);
  return largest(
    range(C.cols).map((j) => {
      const c = columnOf(C, j);
      return lengths.reduce((sum, length, p) => sum + length * c[p] ** 2, 0);
    }),
  );
}
