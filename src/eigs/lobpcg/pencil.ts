// The pencil (a·A, b·B) as it acts on blocks of vectors. The factors are powers of two that bring both norms near 1, and
// a is negative when the highest values are wanted. A block is a list of panels: see native/lobpcg/panels.h.
import { willFill } from '../../matrix/capture.js';
import { columnOf } from '../../matrix/columns.js';
import { Matrix } from '../../matrix/dense.js';
import { type DType, widthOf } from '../../matrix/scalar.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import type { Operand } from '../../operators/operand.js';
import { type Diagonals, diagonalsOf } from '../../operators/survey.js';
import { Handle, kernel, typedKernel } from '../../runtime/kernel.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Call } from '../problem/call.js';

type Vector = Float64Array;
export type Block = Handle[];

/** factor · matrix · panel */
export interface Image {
  panel: Handle;
  matrix?: NativeMatrix;
  factor: number;
}

/** Of a vector x and its residual r = A x − θ B x. */
export interface Measure {
  theta: number;
  /** ‖r‖, ‖B x‖ and ‖x‖ */
  residual: number;
  mass: number;
  length: number;
  /** xᴴ r */
  energy: number;
  /** About the rounding error of r. */
  noise: number;
}

type Sums = Record<'residual' | 'energy' | 'mass' | 'length' | 'weighted', Vector>;

/** The doubles in a row of a panel. */
export const LANES = 8;

const create = kernel<[rows: number, count: number], number[]>('panel.create');
const fillRandom = kernel<[panel: Handle, lanes: number, seed: number, stream: number]>('panel.fillRandom');
const read = typedKernel<[panel: Handle, X: Matrix]>('panel.read');
const write = typedKernel<[panel: Handle, X: Matrix]>('panel.write');
const innerProducts = typedKernel<[V: Block, Y: Image[], G: Matrix]>('panel.innerProducts');
const combine = typedKernel<[V: Block, C: Matrix, Y: Block]>('panel.combine');
const residuals = kernel<[X: Block, AX: Image[], BX: Image[], thetas: Vector, weights: Vector, R: Block], Sums>(
  'panel.residuals',
);

const NONE = new Float64Array(0);

export const plain = (panel: Handle): Image => ({ panel, factor: 1 });

/** The matrix, if the kernels can multiply panels by it themselves. */
export function sparseOf(operand: Operand | undefined): NativeMatrix | undefined {
  return operand?.matrix?.storage === 'dense' ? undefined : operand?.matrix;
}

const inverseSize = (norm: number): number => 2 ** -Math.max(-1000, Math.min(1000, Math.round(Math.log2(norm || 1))));

export class Pencil implements Disposable {
  readonly n: number;
  readonly dtype: DType;
  /** The columns of a panel. */
  readonly columns: number;
  readonly a: number;
  readonly b: number;
  /** Where A is a matrix: with aᵢᵢ − leastRatio·bᵢᵢ, and bᵢᵢ unless those are 1. */
  diagonals?: Diagonals & { excess: Vector; masses: Vector };
  /** The absolute sums of the rows of a·A. */
  private weights = NONE;
  private streams = 0;
  private readonly owned: Handle[] = [];
  /** The products of each side that are not sparse ones. */
  private readonly products: Record<'A' | 'B', Block> = { A: [], B: [] };
  private exchange?: Matrix[];

  constructor(readonly call: Call) {
    const { A, B, space } = call.problem;
    [this.n, this.dtype, this.columns] = [space.n, space.dtype, LANES / widthOf(space.dtype)];
    this.a = (call.isAtTop || call.settings.selection.criterion === 'LR' ? -1 : 1) * inverseSize(A.norm);
    this.b = B ? inverseSize(B.norm) : 1;
  }

  *readDiagonals(): Task<void> {
    const { A, B } = this.call.problem;
    if (!A.matrix) return;
    const [excess, masses, sums] = [this.n, B?.matrix ? this.n : 0, this.n].map((length) => new Float64Array(length));
    const diagonals = yield* diagonalsOf(A.matrix, this.a, B?.matrix, B?.matrix ? this.b : 1, excess, masses, sums);
    [this.diagonals, this.weights] = [{ ...diagonals, excess, masses }, sums];
  }

  /** A number that no θ is below. */
  get floor(): number {
    const { floor = -Infinity } = this.diagonals ?? {};
    return this.call.problem.B ? (floor >= 0 ? 0 : -Infinity) : floor;
  }

  /** The size of a typical row of a·A. */
  get typical(): number {
    const { A } = this.call.problem;
    return Math.abs(this.a) * (A.matrix?.typicalNorm ?? A.norm) || 1;
  }

  /** The eigenvalue of the problem that θ stands for. */
  back(theta: number): number {
    return (theta / this.a) * this.b;
  }

  /** Zero panels, which last as long as this does. */
  *block(panels: number): Task<Block> {
    const block = panels > 0 ? (yield* create(this.n, panels)).map((id) => new Handle(id)) : [];
    this.owned.push(...block);
    return block;
  }

  /** Makes `count` columns random, and the rest zero. */
  *fillRandom(V: Block, count: number): Task<void> {
    for (const [p, panel] of V.entries()) {
      const lanes = Math.min(LANES, count * widthOf(this.dtype) - p * LANES);
      yield* fillRandom(panel, lanes, this.call.settings.seed, this.streams++);
    }
  }

  /** Copies the leading columns of X into a block, as far as they fit. */
  *write(V: Block, X: Matrix): Task<void> {
    const length = this.columns * this.n * widthOf(this.dtype);
    for (const [p, panel] of V.entries()) {
      const data = X.data.subarray(p * length, (p + 1) * length);
      const cols = (data.length * this.columns) / length;
      yield* write[this.dtype](panel, new Matrix({ rows: this.n, cols, dtype: this.dtype, data }));
    }
  }

  /** The columns of a panel, in a matrix that the next call overwrites. */
  *read(panel: Handle): Task<Matrix> {
    const X = this.spare(0);
    yield* read[this.dtype](panel, X);
    return X;
  }

  /** Applies a map of single vectors to the columns of a panel that are not zero. */
  *mapColumns(from: Handle, to: Handle, apply: (x: Vector, y: Vector) => Task<void>): Task<void> {
    const [X, Y] = [yield* this.read(from), this.spare(1)];
    for (let j = 0; j < X.cols; j++) {
      if (columnOf(X, j).some(Boolean)) yield* apply(columnOf(X, j), columnOf(Y, j));
      else columnOf(Y, j).fill(0);
    }
    yield* write[this.dtype](to, Y);
  }

  /** The product of one side with a block. It lasts until that side's next. */
  *images(side: 'A' | 'B', V: Block): Task<Image[]> {
    const { problem, stats } = this.call;
    const [operand, factor, products] = [problem[side], side === 'A' ? this.a : this.b, this.products[side]];
    if (!operand) return V.map(plain);
    const matrix = sparseOf(operand);
    const counted = side === 'A' ? 1 : 0;
    if (operand.matrix) stats.applications += counted * V.length * this.columns;
    if (matrix) return V.map((panel) => ({ panel, matrix, factor }));
    products.push(...(yield* this.block(Math.max(0, V.length - products.length))));
    for (const [p, panel] of V.entries()) {
      if (operand.matrix) {
        yield* operand.matrix.applyBlock(yield* this.read(panel), this.spare(1));
        yield* write[this.dtype](products[p], this.spare(1));
        continue;
      }
      yield* this.mapColumns(panel, products[p], (x, y) => {
        stats.applications += counted;
        return operand.map.apply(x, y);
      });
    }
    return V.map((_, p) => ({ panel: products[p], factor }));
  }

  /** Vᴴ Y */
  *innerProducts(V: Block, Y: Image[]): Task<Matrix> {
    const G = this.zeros(V.length, Y.length);
    yield* innerProducts[this.dtype](V, Y, G);
    return G;
  }

  /** Y = V C. The two may have panels in common. */
  combine(V: Block, C: Matrix, Y: Block): Task<void> {
    return combine[this.dtype](V, C, Y);
  }

  /** A matrix with a row and a column for each column of so many panels. */
  zeros(rows: number, cols: number): Matrix {
    return new Matrix({ rows: rows * this.columns, cols: cols * this.columns, dtype: this.dtype });
  }

  /** Writes A x − θ B x into R for each column of a block, with θ = 0 for those beyond `thetas`. */
  *residuals(X: Block, thetas: ArrayLike<number>, R: Block): Task<Measure[]> {
    const width = widthOf(this.dtype);
    const [AX, BX] = [yield* this.images('A', X), yield* this.images('B', X)];
    const lanes = Float64Array.from(range(LANES * X.length), (lane) => thetas[Math.floor(lane / width)] ?? 0);
    const sums = yield* residuals(X, AX, BX, lanes, this.weights, R);
    return range(this.columns * X.length).map((j) => {
      const total = (name: keyof Sums): number => sums[name][width * j] + (width === 2 ? sums[name][2 * j + 1] : 0);
      const [residual, mass, length, weighted] = (['residual', 'mass', 'length', 'weighted'] as const).map((name) =>
        Math.sqrt(total(name)),
      );
      const theta = lanes[width * j];
      const noise = Number.EPSILON * (Math.max(weighted, this.typical * length) + Math.abs(theta) * length);
      return { theta, residual, mass, length, energy: total('energy'), noise };
    });
  }

  /** B V, which is written into `room` unless B is the identity. */
  *timesB(V: Block, room: Block): Task<Block> {
    if (!this.call.problem.B) return V;
    const BV = room.slice(0, V.length);
    yield* residuals(V, yield* this.images('B', V), V.map(plain), new Float64Array(LANES * V.length), NONE, BV);
    return BV;
  }

  [Symbol.dispose](): void {
    for (const panel of this.owned) panel[Symbol.dispose]();
  }

  private spare(which: 0 | 1): Matrix {
    this.exchange ??= [];
    if (!this.exchange[which]) {
      this.exchange[which] = new Matrix({ rows: this.n, cols: this.columns, dtype: this.dtype });
      willFill.now(this.exchange[which].data);
    }
    return this.exchange[which];
  }
}
