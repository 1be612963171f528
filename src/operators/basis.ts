// An orthonormal basis Q in native memory: the part of the problem that has converged.
import { columnOf, hermitianPart } from '../matrix/columns.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import { type Complex, widthOf } from '../matrix/scalar.js';
import { codedError } from '../runtime/errors.js';
import { Handle, kernel, typedKernel } from '../runtime/kernel.js';
import type { Task } from '../runtime/task.js';
import { type Chain, divided, divisorFor, type LinearMap } from './linear-map.js';
import type { Operand } from './operand.js';
import { fillRandom, type Space, subtractMultiple } from './vectors.js';

type Vector = Float64Array;
const create = typedKernel<[n: number, capacity: number, weighted: boolean], number>('subspace.create');
const read = typedKernel<[Q: Handle, j: number, x: Vector]>('subspace.read');
const coefficients = typedKernel<[Q: Handle, x: Vector, weighted: boolean], Vector>('subspace.coefficients');
const separate = typedKernel<[Q: Handle, x: Vector], number>('subspace.separate');
const append = typedKernel<[Q: Handle, x: Vector, Wx: Vector], boolean>('subspace.append');
const store = typedKernel<[Q: Handle, x: Vector]>('subspace.store');
const adopt = typedKernel<[Q: Handle, count: number, weight: Chain | undefined, slack: number], boolean>(
  'subspace.adopt',
);
const truncate = typedKernel<[Q: Handle, size: number]>('subspace.truncate');
const project = typedKernel<[Q: Handle, M: Chain, weighted: boolean, first: number, G: Matrix]>('subspace.project');
const combine = typedKernel<[Q: Handle, c: Vector, x: Vector]>('subspace.combine');
const rotate = typedKernel<[Q: Handle, C: Matrix]>('subspace.rotate');
const orderedSchur = typedKernel<[A: Matrix, targets: Vector, Z: Matrix], number>('subspace.orderedSchur');
const orderedQz = kernel<[A: Matrix, B: Matrix, targets: Vector, Z: Matrix]>('subspace.orderedQz');

/** For fewer columns, a product with all at once saves less than its fresh memory costs. */
const LEAST_BLOCK = 6;

export class Basis extends Handle {
  size = 0;
  /** The weight W of the inner product: the operand over `weightDivisor`. */
  readonly weight?: LinearMap;
  readonly weightDivisor: number;
  private along?: Vector;

  private constructor(
    id: number,
    readonly space: Space,
    private readonly operand?: Operand,
  ) {
    super(id);
    this.weightDivisor = divisorFor(operand?.norm ?? 1);
    this.weight = operand && divided(operand.map, this.weightDivisor);
  }

  /** An empty basis, orthonormal in the inner product of `weight` if there is one. */
  static *create(space: Space, capacity: number, weight?: Operand): Task<Basis> {
    return new Basis(yield* create[space.dtype](space.n, capacity, weight !== undefined), space, weight);
  }

  /** Copies out a column, or one of the vectors that an engine has left after the last column. */
  read(j: number, x: Vector): Task<void> {
    return read[this.space.dtype](this, j, x);
  }

  /** Adds the part of `x` outside the span, unless that is at most `least` of it. Overwrites `x` and `work`. */
  *extend(x: Vector, work: Vector, least = 0): Task<boolean> {
    const { dtype } = this.space;
    if ((yield* separate[dtype](this, x)) <= least) return false;
    if (this.weight) yield* this.weight.apply(x, work);
    if (!(yield* append[dtype](this, x, this.weight ? work : x))) throw notDefinite(this.operand?.name);
    this.size++;
    return true;
  }

  /** Adds `x` as it is. The basis is then a mere list of vectors, to be read, combined and rotated. */
  *store(x: Vector): Task<void> {
    yield* store[this.space.dtype](this, x);
    this.size++;
  }

  /**
   * Adds some of the vectors that an engine has left after the last column, all at once. It declines unless they are
   * orthonormal to within `slack` already, and where the weight is a user's operator.
   */
  *adopt(count: number, slack: number): Task<boolean> {
    if (this.weight && !this.weight.chain) return false;
    if (!(yield* adopt[this.space.dtype](this, count, this.weight?.chain, slack))) return false;
    this.size += count;
    return true;
  }

  /** Drops the columns from `size` on. */
  *truncate(size: number): Task<void> {
    yield* truncate[this.space.dtype](this, size);
    this.size = size;
  }

  /**
   * Adds a column whatever `x` is. Where the entries of the columns differ by many orders, each round of Gram–Schmidt
   * uncovers smaller ones. If nothing is left in the end, any direction will do.
   */
  *extendAnyhow(x: Vector, work: Vector): Task<void> {
    for (let round = 1; !(yield* this.extend(x, work)); round++) if (round >= 4) yield* fillRandom(x, round, this.size);
  }

  /**
   * Qᴴ W M Q for the map M, or Qᴴ M Q if not `weighted`. `known` is that of the first columns, which span an invariant
   * subspace. What is below it is then zero, or the adjoint of what is beside it if the result is `hermitian`.
   */
  *project(map: LinearMap, options: { weighted?: boolean; known?: Matrix; hermitian?: boolean } = {}): Task<Matrix> {
    const { weighted = true, known, hermitian } = options;
    const { dtype } = this.space;
    const [x, y] = this.space.scratch(2);
    const G = new Matrix({ rows: this.size, cols: this.size, dtype });
    const first = known?.cols ?? 0;
    const inBlocks = this.size - first >= LEAST_BLOCK ? map.chain : undefined;
    if (inBlocks) yield* project[dtype](this, inBlocks, weighted, first, G);
    for (let j = 0; j < this.size; j++) {
      if (known && j < first) columnOf(G, j).set(columnOf(known, j));
      else if (!inBlocks) {
        yield* this.read(j, x);
        yield* map.apply(x, y);
        columnOf(G, j).set(yield* coefficients[dtype](this, y, weighted));
      }
    }
    return hermitian ? hermitianPart(G, first) : G;
  }

  /** x ← (I − Q Qᴴ W) x, twice over, so that what is left along Q is of second order in ε. */
  *deflate(x: Vector): Task<void> {
    const { dtype } = this.space;
    this.along ??= this.space.vector();
    for (let round = 0; round < 2 && this.size > 0; round++) {
      yield* this.combine(yield* coefficients[dtype](this, x, true), this.along);
      yield* subtractMultiple.float64(x, Float64Array.of(1), this.along);
    }
  }

  *toMatrix(): Task<Matrix> {
    const Q = new Matrix({ rows: this.space.n, cols: this.size, dtype: this.space.dtype });
    for (let j = 0; j < this.size; j++) yield* this.read(j, columnOf(Q, j));
    return Q;
  }

  /** x = Q c. Both may be interleaved when Q is real. */
  combine(c: Vector, x: Vector): Task<void> {
    return combine[this.space.dtype](this, c, x);
  }

  /** Q ← Q C, for a C with orthonormal columns. */
  *rotate(C: Matrix): Task<void> {
    yield* rotate[this.space.dtype](this, C);
    this.size = C.cols;
  }
}

export function notDefinite(name = 'B'): Error {
  const advice = name === 'B' ? "mode: 'buckling' if A is positive definite, or else eigs" : 'eigs';
  return codedError('ERR_NOT_POSITIVE_DEFINITE', `${name} must be positive definite, and is not. Use ${advice}.`);
}

/** The Schur vectors of A, or of a complex pencil, for the eigenvalues nearest the targets and in their order. */
export function* schurVectors(A: Matrix, targets: readonly Complex[], B?: Matrix): Task<Matrix> {
  const { rows, dtype } = A;
  const Z = new Matrix({ rows, cols: rows, dtype });
  const { data } = ComplexVector.from(targets);
  let cols = targets.length;
  if (B) yield* orderedQz(A, B, data, Z);
  else cols = yield* orderedSchur[dtype](A, data, Z);
  return new Matrix({ rows, cols, dtype, data: Z.data.slice(0, rows * cols * widthOf(dtype)) });
}
