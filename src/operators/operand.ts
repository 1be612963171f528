// A or B as the user gave it: a matrix, or an operator.

import { Matrix } from '../matrix/dense.js';
import { entries } from '../matrix/entries.js';
import { isMatrixRecord } from '../matrix/revive.js';
import { type DType, dtypeCheck } from '../matrix/scalar.js';
import { codedError, typeError } from '../runtime/errors.js';
import { callback, integer, isRecord } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { type LinearMap, nativeMap } from './linear-map.js';
import { NativeMatrix } from './native-matrix.js';
import { type Product, type Shape, userMap } from './user-map.js';
import { divide, dot, fillRandom, norm, Space } from './vectors.js';

/** A matrix whose norm is within this factor of a typical column has no entries that dwarf the rest. */
const LEVEL = 16;

/** One whose norm is beyond this factor costs typical columns the digits between ε and the goal for a residual. */
const STIFF = 1e4;

export class Operand implements Shape, Disposable {
  readonly rows: number;
  readonly cols: number;
  readonly dtype: DType;
  /** A matrix's 1-norm. For an operator it is a lower bound on the 2-norm, once `measure` has run. */
  norm: number;
  private sampledAsymmetry = 0;

  constructor(
    readonly name: string,
    shape: Shape,
    readonly map: LinearMap,
    readonly matrix?: NativeMatrix,
  ) {
    this.rows = shape.rows;
    this.cols = shape.cols;
    this.dtype = shape.dtype;
    this.norm = matrix?.norm1 ?? 0;
  }

  /** Checks a matrix-like or an operator, and copies a matrix. */
  static capture(input: unknown, name: string): Operand {
    if (typeof input === 'function') throw typeError(name, 'a matrix or an operator: { n, dtype, apply }', input);
    if (!isOperator(input)) return Operand.of(NativeMatrix.capture(input, name), name);
    const n = integer(1)(input.n, `${name}.n`);
    const shape = { rows: n, cols: n, dtype: dtypeCheck(input.dtype, `${name}.dtype`) };
    return new Operand(name, shape, methodMap(input, name, 'apply', shape));
  }

  static of(matrix: NativeMatrix, name: string): Operand {
    return new Operand(name, matrix, nativeMap(matrix), matrix);
  }

  /** Estimates the norm of a square operator by the power method, and samples its distance from its adjoint. */
  *measure(): Task<void> {
    if (!this.matrix) {
      const [x, y, z] = new Space(this.rows, this.dtype).scratch(3);
      yield* fillRandom(x, 0, -1);
      yield* divide(x, yield* norm(x), x);
      yield* this.map.apply(x, y);
      const first = yield* norm(y);
      if (first === 0) return;
      yield* divide(y, first, y);
      yield* this.map.apply(y, z);
      this.norm = Math.max(first, yield* norm(z));
      // xᴴ A y against (A x)ᴴ y, for the unit vector y along A x.
      const { re, im } = yield* dot[this.dtype](x, z);
      this.sampledAsymmetry = Math.hypot(re - first, im) / this.norm;
    }
    if (!Number.isFinite(this.norm)) {
      throw codedError('ERR_NOT_FINITE', `The norm of ${this.name} overflows double precision: scale it down`);
    }
  }

  /** Throws unless it is Hermitian to rounding. An operator, which may be inexact, is held to less. */
  *ensureHermitian(tol: number): Task<void> {
    const asymmetry = this.matrix ? yield* this.matrix.asymmetry() : this.sampledAsymmetry;
    const passes = asymmetry <= (this.matrix ? 1e-12 : Math.max(tol, 1e-6));
    // Beside a penalty term any asymmetry is a small part of the norm.
    const local = passes && asymmetry > 0 && this.matrix ? yield* this.matrix.localAsymmetry() : 0;
    if (passes && local <= Math.sqrt(Number.EPSILON)) return;
    const share = passes
      ? `${local.toPrecision(2)} of the entries of a row`
      : `${asymmetry.toPrecision(2)} of its norm`;
    const gap = `it differs from its conjugate transpose by ${share}`;
    throw codedError('ERR_NOT_HERMITIAN', `${this.name} must be Hermitian; ${gap}. Use eigs for other problems.`);
  }

  /** Whether it has columns so large that their rounding errors cost the others many digits. */
  get isStiff(): boolean {
    return this.matrix !== undefined && this.norm > STIFF * this.matrix.typicalNorm;
  }

  /**
   * About ‖ |M||x| ‖ for a unit x: the size of the entries that x meets, which large ones elsewhere do not change. A
   * typical column stands in where x meets none, as the null vector of a zero column does.
   */
  *localNorm(x: Float64Array): Task<number> {
    const { matrix } = this;
    if (!matrix || this.norm <= LEVEL * matrix.typicalNorm) return this.norm;
    return matrix.typicalNorm + (yield* matrix.magnitudeOfProduct(x));
  }

  /** A dense copy, which costs an operator one product a column. */
  *toDense(dtype: DType): Task<Matrix> {
    if (this.matrix) return yield* this.matrix.toDense(dtype);
    const dense = new Matrix({ rows: this.rows, cols: this.cols, dtype });
    const [unit, column] = [this.cols, this.rows].map((n) => new Space(n, dtype).vector());
    for (let j = 0; j < this.cols; j++) {
      unit.fill(0)[(j * unit.length) / this.cols] = 1;
      yield* this.map.apply(unit, column);
      dense.data.set(column, j * column.length);
    }
    return dense;
  }

  [Symbol.dispose](): void {
    this.matrix?.[Symbol.dispose]();
  }
}

/** Some matrices have a method `apply` of their own, so they are ruled out first. */
export function isOperator(input: unknown): input is Record<string, unknown> {
  if (!isRecord(input) || entries in input || '_size' in input || 'columns' in input || 'shape' in input) return false;
  return 'apply' in input || ('n' in input && !isMatrixRecord(input));
}

/** The map that calls a method of the user's operator. */
export function methodMap(operator: Record<string, unknown>, name: string, method: string, shape: Shape): LinearMap {
  const product = callback<Product>()(operator[method], `${name}.${method}`);
  return userMap(`${name}.${method}`, shape, (x, y) => product.call(operator, x, y));
}
