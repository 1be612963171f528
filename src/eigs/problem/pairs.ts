// From a subspace to eigenpairs: projected, normalized, and checked on the problem.
import { normalizeColumns, normalizePhases } from '../../dense/algebra.js';
import { eigTask } from '../../dense/eig.js';
import { eighTask } from '../../dense/eigh.js';
import { willFill } from '../../matrix/capture.js';
import { columnOf, columnsOf, hermitianPart } from '../../matrix/columns.js';
import { abs, real, ZERO } from '../../matrix/complex.js';
import { copyToDense, Matrix } from '../../matrix/dense.js';
import type { Complex, DType } from '../../matrix/scalar.js';
import { Basis, schurVectors } from '../../operators/basis.js';
import type { LinearMap } from '../../operators/linear-map.js';
import { copy, divide, norm, subtractMultiple } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import { SLACK } from '../../spectrum/tolerances.js';
import type { Call, Pairs } from './call.js';

/** The eigenproblem of G = Qᴴ W OP Q. */
export interface Projection {
  G: Matrix;
  /** The eigenvalues of G. */
  thetas: Complex[];
  /** Those of the problem that they stand for. */
  values: Complex[];
  /** The eigenvectors of G. */
  vectors: Matrix;
}

/** The eigenpairs of G, with `back` applied to the values. */
export function* decompose(
  G: Matrix,
  transform: { back(theta: Complex): Complex },
  hermitian: boolean,
): Task<Projection> {
  const pairs = hermitian ? yield* eighTask(hermitianPart(G)) : yield* eigTask(G, { balance: false });
  let { vectors }: { vectors: Matrix } = pairs;
  let thetas = Array.from<number | Complex>(pairs.values).map((z) => (typeof z === 'number' ? real(z) : z));
  if (G.dtype === 'float64' && thetas.some((theta) => theta.im > 0 && transform.back(theta).im < 0)) {
    // An inversion turns each conjugate pair over, and the positive imaginary part must come first.
    const partners = thetas.map(({ im }, i) => i + Math.sign(im));
    [thetas, vectors] = [partners.map((i) => thetas[i]), columnsOf(vectors, partners)];
  }
  return { G, thetas, values: thetas.map((theta) => transform.back(theta)), vectors };
}

/** The wanted ones among the eigenpairs of a projection onto Q. The problem's vectors are their images under `map`. */
export function* ritzPairs(call: Call, Q: Basis, projection: Projection, map?: LinearMap): Task<Pairs> {
  const { G, thetas, values, vectors } = projection;
  const { selection } = call.settings;
  const { dtype, schur } = call.output;
  const chosen = selection.choose(values);
  const pairs = yield* checkedPairs(
    call,
    selection.best(values),
    combinations(Q, columnsOf(vectors, chosen), dtype, map),
  );
  if (!schur) return pairs;
  const targets = chosen.map((i) => thetas[i]);
  const source = combinations(Q, yield* schurVectors(copyToDense(G, 'G', dtype), targets), dtype, map);
  return { ...pairs, schurVectors: yield* orthonormalized(call, chosen.length, source) };
}

/** Writes vector j of some set into `x`. */
export type Source = (j: number, x: Float64Array) => Task<void>;

/** The columns of Q C, at unit length in the inner product of the problem's own weight, or their images under `map`. */
export function combinations(Q: Basis, C: Matrix, dtype: DType, map?: LinearMap): Source {
  const widened = copyToDense(C, 'C', dtype);
  const root = Math.sqrt(Q.weightDivisor);
  const between = map && Q.space.over(dtype).vector();
  return function* (j, x) {
    const coefficients = columnOf(widened, j).map((c) => c / root);
    yield* Q.combine(coefficients, between ?? x);
    if (between) yield* map.apply(between, x);
  };
}

export function columns(X: Matrix, dtype: DType): Source {
  const widened = X.dtype === dtype ? X : copyToDense(X, 'X', dtype);
  return (j, x) => copy(columnOf(widened, j), x);
}

/** Orthonormal columns, of which the first j span what the first j vectors do. */
export function* orthonormalized({ problem, output: { dtype } }: Call, count: number, source: Source): Task<Matrix> {
  const space = problem.space.over(dtype);
  const [x, work] = space.scratch(2);
  using Q = yield* Basis.create(space, count);
  for (let j = 0; j < count; j++) {
    yield* source(j, x);
    yield* Q.extendAnyhow(x, work);
  }
  const Z = yield* Q.toMatrix();
  yield* normalizePhases[dtype](Z);
  return Z;
}

/** The largest backward error of some Schur vectors: of the part of each (A − λB) z outside the B z before it. */
export function* schurResidual({ problem }: Call, values: Complex[], Z: Matrix): Task<number> {
  const { A, B } = problem;
  const space = problem.space.over(Z.dtype);
  const [Az, Bz, work] = space.scratch(3);
  using earlier = yield* Basis.create(space, Z.cols);
  let most = 0;
  for (const [j, value] of values.entries()) {
    yield* A.map.apply(columnOf(Z, j), Az);
    yield* B ? B.map.apply(columnOf(Z, j), Bz) : copy(columnOf(Z, j), Bz);
    yield* subtractMultiple[Z.dtype](Az, Float64Array.of(value.re, value.im), Bz);
    yield* earlier.deflate(Az);
    most = Math.max(most, (yield* norm(Az)) / (A.norm + abs(value) * (B?.norm ?? 1)));
    yield* earlier.extend(Bz, work);
  }
  return most;
}

/** Normalizes each vector and finds its backward errors. */
export function* checkedPairs({ problem, output }: Call, found: Complex[], source: Source): Task<Pairs> {
  const { A, B, space, weight } = problem;
  // Beside a zero matrix no rounding error is small.
  const values = A.norm === 0 ? found.map(() => ZERO) : found;
  const { dtype } = output;
  const [x, Ax, Bx = x] = space.over(dtype).scratch(B ? 3 : 2);
  const vectors = output.vectors ? new Matrix({ rows: space.n, cols: values.length, dtype }) : undefined;
  if (vectors) willFill.now(vectors.data);
  const [residuals, errors] = [0, 1].map(() => new Float64Array(values.length));
  for (const [j, value] of values.entries()) {
    yield* source(j, x);
    const column = new Matrix({ rows: space.n, cols: 1, dtype, data: x });
    yield* (weight ? normalizePhases : normalizeColumns)[dtype](column);
    if (vectors) yield* copy(x, columnOf(vectors, j));
    if (problem.isSurrogate) continue;
    if (weight) yield* divide(x, yield* norm(x), x);

    yield* A.map.apply(x, Ax);
    if (B) yield* B.map.apply(x, Bx);
    const length = yield* norm(x);
    yield* subtractMultiple[dtype](Ax, Float64Array.of(value.re, value.im), B ? Bx : x);
    const error = (yield* norm(Ax)) / length;
    if (error === 0) continue;
    const size = A.norm + abs(value) * (B?.norm ?? 1);
    residuals[j] = error / size;
    const local = (yield* A.localNorm(x)) + abs(value) * (B ? yield* B.localNorm(x) : 1);
    errors[j] = error / Math.min(size, SLACK * local);
  }
  return { values, residuals, errors, vectors };
}

/** The pairs whose errors are within a limit. Schur vectors survive only if all do. */
export function within(pairs: Pairs, limit: number): Pairs {
  const good = [...pairs.errors.keys()].filter((j) => pairs.errors[j] <= limit);
  if (good.length === pairs.values.length) return pairs;
  return {
    values: good.map((j) => pairs.values[j]),
    residuals: Float64Array.from(good, (j) => pairs.residuals[j]),
    errors: Float64Array.from(good, (j) => pairs.errors[j]),
    vectors: pairs.vectors && columnsOf(pairs.vectors, good),
  };
}
