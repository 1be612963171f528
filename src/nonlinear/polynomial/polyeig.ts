// Every eigenvalue of a matrix polynomial, by the QZ algorithm on a scaled linearization.
//
// Scaled for a modulus γ, the linearization gives small backward errors to the eigenvalues near that modulus. One γ
// serves most problems. Where it does not, the problem is solved again for the modulus of the worst value, and each
// band of moduli takes its values from the solution that is best there. Newton's method finishes any that are left.

import { multiplyTask, normalizeColumns } from '../../dense/algebra.js';
import { eigTask, type VectorsOf } from '../../dense/eig.js';
import { columnOf } from '../../matrix/columns.js';
import { abs, real, scale, ZERO } from '../../matrix/complex.js';
import { ComplexVector } from '../../matrix/complex-vector.js';
import { Matrix } from '../../matrix/dense.js';
import { entriesOf } from '../../matrix/entries.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import type { Complex } from '../../matrix/scalar.js';
import { type Handle, kernel, typedKernel } from '../../runtime/kernel.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import { ensureBytes, ensureInt32 } from '../../runtime/memory.js';
import { anything, boolean, type CommonOptions, commonOptions, readOptions } from '../../runtime/options.js';
import { pause, type Task } from '../../runtime/task.js';
import type { SensitivityOf } from '../../spectrum/conditions.js';
import { circle } from '../../spectrum/shapes.js';
import { type Basis, type PolynomialBasis, readBasis } from '../problem/bases.js';
import { matrixOf } from '../problem/left.js';
import { type NullVector, regularPart } from '../problem/null-space.js';
import { blockSizes, degreeOf, type Pencil, rescaled } from '../problem/pencil.js';
import { equilibrated, relativeSizes, SOFT_ROWS, tropicalRange } from '../problem/scaling.js';
import { asColumns, complexMatrix, pack, type Table } from '../problem/table.js';
import { namedList, Terms } from '../problem/terms.js';
import { bestOfBoth, inSpectralOrder } from './bands.js';
import {
  assess,
  exposeHiddenErrors,
  indeterminate,
  magnitudesAt,
  type Root,
  refined,
  solveVectorsAfresh,
  weightsAt,
} from './roots.js';
import { pairLeftVectors } from './sensitivity.js';

export interface PolyeigOptions extends CommonOptions {
  /** The basis in which the coefficients are given. Default: `'monomial'`. */
  basis?: PolynomialBasis;
  /** Whether to return the eigenvectors. Default: `true`. */
  vectors?: boolean;
  /** Adds `leftVectors` and `valueErrors`, and gives the copies of a value one condition. Default: `false`. */
  left?: boolean;
}

/** The result of `polyeig`. */
export type PolyeigResult<Options = object> = {
  /** All d·n values, by ascending real part. Infinite ones follow, then indeterminate ones (NaN). */
  values: ComplexVector;
  /** Column j is the eigenvector of value j. */
  vectors?: Matrix<'complex128'>;
  /** Each pair's backward error, ‖P(λ)x‖ / Σ|φᵢ(λ)|‖Aᵢ‖₁. */
  residuals: Float64Array;
  /** A value's relative error is about its condition times its residual. At 0 it is the error in λ, at ∞ that in 1/λ. */
  conditions: Float64Array;
  /** Whether det P(λ) is zero for every λ. Some values are then NaN, and others may be arbitrary. */
  singular: boolean;
} & VectorsOf<Options, Matrix<'complex128'>> &
  SensitivityOf<Options>;

const assemble = typedKernel<[terms: Handle[], weights: Matrix, relations: Matrix, L: Matrix]>('cork.assemble');
const isSingular = kernel<[terms: Handle[], weights: Float64Array], boolean>('cork.isSingular');
const deflateZeros = typedKernel<[A: Matrix, B: Matrix, Q: Matrix, Z: Matrix]>('cork.deflateZeros');
const extractBlocks = kernel<[V: Matrix, largest: boolean, X: Matrix]>('cork.extractBlocks');

const schema = { ...commonOptions, basis: anything, vectors: boolean, left: boolean };
/** A bound on the work. Each scaling serves several orders of magnitude, so few problems need three. */
const MAX_SOLVES = 8;

export function* polyeigTask<const Options extends PolyeigOptions = object>(
  coefficients: readonly MatrixLike[],
  options?: Options & PolyeigOptions,
): Task<PolyeigResult<Options>> {
  const given = readOptions('polyeig', options, schema);
  const inputs = namedList(coefficients, 'coefficients', 2);
  const d = inputs.length - 1;
  const order = d * entriesOf(...inputs[0]).rows;
  const what = `polyeig of degree ${d} with ${order} values`;
  ensureInt32(order ** 2, what);
  ensureBytes(256 * order ** 2 + 200 * d ** 2, what);
  const basis = readBasis(given.basis, d);
  using terms = Terms.capture(inputs);

  const found = order === 0 ? [] : yield* allRoots(terms, basis, given.left === true);
  const roots = inSpectralOrder(found, isReal(terms, basis.pencil));
  const vectors = given.vectors === false ? undefined : complexMatrix(terms.n, order);
  for (const [j, { vector }] of roots.entries()) if (vectors) columnOf(vectors, j).set(vector);
  return {
    values: new ComplexVector(pack(roots.map(({ value }) => value))),
    ...(vectors && { vectors }),
    residuals: Float64Array.from(roots, ({ residual }) => residual),
    conditions: Float64Array.from(roots, ({ condition }) => condition),
    ...(given.left && {
      leftVectors: matrixOf(
        roots.flatMap(({ left }) => (left ? [left] : [])),
        terms.n,
      ),
      valueErrors: Float64Array.from(roots, ({ valueError }) => valueError),
    }),
    singular: isIndeterminate(roots),
  } as PolyeigResult<Options>;
}

const isIndeterminate = (roots: Root[]): boolean => roots.some(({ value }) => Number.isNaN(value.re));

function isReal(terms: Terms, { a, b, M, N }: Pencil): boolean {
  return terms.dtype === 'float64' && [...a, ...b, ...M, ...N].every((row) => row.every((z) => z.im === 0));
}

/** The terms, equilibrated for eigenvalues like these points. */
function equilibratedAt(terms: Terms, basis: Basis, points: Complex[]): Task<Terms> {
  const sizes = points.map((z) => magnitudesAt(basis, z));
  return equilibrated(
    terms,
    terms.norms.map((_, t) => largest(sizes.map((row) => row[t]))),
  );
}

/** The values of the regular part, and d indeterminate ones for each null vector that the coefficients share. */
function* allRoots(given: Terms, basis: Basis, withLeft: boolean): Task<Root[]> {
  const { mean } = tropicalRange(yield* relativeSizes(given, SOFT_ROWS));
  using terms = yield* equilibratedAt(given, basis, basis.home.length > 0 ? basis.home : circle(ZERO, mean, 3));
  const part = yield* regularPart(terms);
  using regular = part?.terms;
  const roots = yield* regularRoots(regular ?? terms, basis);
  if (terms.losesVectors && !regular) yield* solveVectorsAfresh(given, basis, roots);
  if (withLeft) yield* pairLeftVectors(regular ?? terms, basis, roots);
  function* inGiven(
    { pivot, vector = complexMatrix(terms.n, 1) }: NullVector,
    side: 'rows' | 'columns',
  ): Task<Float64Array> {
    if (vector.data.every((entry) => entry === 0)) vector.data[2 * pivot] = 1;
    yield* normalizeColumns.complex128(vector);
    return (yield* terms.toGiven(vector, side)).data;
  }
  for (const [j, right] of part?.nullVectors.entries() ?? []) {
    const [x, y] = [yield* inGiven(right, 'columns'), yield* inGiven(part?.leftNullVectors[j] ?? right, 'rows')];
    roots.push(...range(degreeOf(basis.pencil)).map(() => indeterminate(x, y)));
  }
  return roots;
}

/** Whether 0 or ∞ is an eigenvalue, judged in the coordinates that suit that point alone. */
function* isEigenvalue(whole: Terms, basis: Basis, point: Complex): Task<boolean> {
  using terms = yield* equilibratedAt(whole, basis, [point]);
  return yield* isSingular(terms.matrices, pack(weightsAt(basis, point).map(({ value }) => value)));
}

/** Guesses at the least and the greatest modulus: from typical entries, and from the largest, which may be penalties. */
function* extremeModuli(terms: Terms, basis: Basis): Task<number[]> {
  const [soft, stiff] = [yield* relativeSizes(terms, 0), yield* relativeSizes(terms, 1)];
  using low = yield* equilibratedAt(terms, basis, [ZERO]);
  using high = yield* equilibratedAt(terms, basis, [real(Infinity)]);
  const least = [soft, low.norms].map((sizes) => tropicalRange(sizes).least);
  const greatest = [stiff, high.norms].map((sizes) => tropicalRange(sizes).greatest);
  return [...least, ...greatest].filter((gamma) => gamma > 0 && gamma < Infinity);
}

function* regularRoots(terms: Terms, basis: Basis): Task<Root[]> {
  const hasZeros = yield* isEigenvalue(terms, basis, ZERO);
  let hasInfinities: boolean | undefined;
  function* solveAt(points: Complex[]): Task<Root[]> {
    const roots = yield* solveScaled(terms, basis, points, hasZeros);
    // Values that are far beyond the scale look infinite, with tiny errors.
    const infinite = roots.filter(({ value }) => abs(value) === Infinity);
    if (infinite.length > 0) hasInfinities ??= yield* isEigenvalue(terms, basis, real(Infinity));
    if (!hasInfinities) for (const root of infinite) root.error = 1;
    return roots;
  }
  const home = basis.home.length > 0;
  const tried = [home ? largest(basis.home.map(abs)) : tropicalRange(terms.norms).mean];
  let roots = yield* solveAt(home ? basis.home : circle(ZERO, tried[0], 3));

  const goal = Math.max(terms.n, 8) * Number.EPSILON;
  const octavesFromTried = (gamma: number): number => Math.min(...tried.map((old) => Math.abs(Math.log2(gamma / old))));
  const ends: number[] = [];
  while (tried.length < MAX_SOLVES) {
    const poor = roots.filter(({ error }) => !(error <= goal));
    if (poor.length === 0) break;
    // A false 0 or ∞ belongs to one end of the scales, or lies between two that have been tried.
    const hasLost = poor.some(({ value }) => !(abs(value) > 0 && abs(value) < Infinity));
    if (hasLost && ends.length === 0) ends.push(...(yield* extremeModuli(terms, basis)));
    const sorted = tried.toSorted((a, b) => a - b);
    const gaps = sorted.slice(1).map((gamma, i) => Math.sqrt(gamma) * Math.sqrt(sorted[i]));
    const guess = cheapest([tried[0], ...ends, ...gaps], (gamma) => -octavesFromTried(gamma));
    const modulus = ({ value }: Root): number => (abs(value) > 0 && abs(value) < Infinity ? abs(value) : guess);
    const untried = poor.filter((root) => octavesFromTried(modulus(root)) > 2);
    if (untried.length === 0) break;
    const gamma = modulus(cheapest(untried, ({ error }) => -error));
    tried.push(gamma);
    const others = yield* solveAt(circle(ZERO, gamma, 3));
    // A lower scale has seen which values are 0, and a higher one which are ∞.
    const isOverruled = (size: number): boolean =>
      tried.some((old) => (size === 0 && old < gamma) || (size === Infinity && old > gamma));
    for (const root of others) if (isOverruled(abs(root.value))) root.error = Infinity;
    if (!isIndeterminate(others)) roots = isIndeterminate(roots) ? others : bestOfBoth(roots, others, goal);
  }
  return yield* refined(terms, basis, roots, goal, isReal(terms, basis.pencil));
}

/** The pencil with blocks of one size at the given points, and with each block row of norm about 1 there. */
function scaledFor(pencil: Pencil, terms: Terms, points: Complex[]): Pencil {
  const { a, b, M, N } = rescaled(pencil, blockSizes(pencil, points));
  const gamma = largest(points.map(abs));
  const divided = (row: Complex[], size: number): Complex[] =>
    size > 0 ? row.map((entry) => scale(entry, 2 ** -Math.round(Math.log2(size)))) : row;
  const blockNorm = (table: Table): number =>
    largest(range(degreeOf(pencil)).map((i) => terms.size(table.map((row) => row[i]))));
  const top = Math.max(blockNorm(a), gamma * blockNorm(b));
  const sizes = M.map((row, i) => Math.max(largest(row.map(abs)), gamma * largest(N[i].map(abs))));
  return {
    a: a.map((row) => divided(row, top)),
    b: b.map((row) => divided(row, top)),
    M: M.map((row, i) => divided(row, sizes[i])),
    N: N.map((row, i) => divided(row, sizes[i])),
  };
}

function* solveScaled(whole: Terms, basis: Basis, points: Complex[], hasZeros: boolean): Task<Root[]> {
  using terms = yield* equilibratedAt(whole, basis, points);
  yield* pause();
  const pencil = scaledFor(basis.pencil, terms, points);
  yield* pause();
  const d = degreeOf(pencil);
  const dtype = isReal(terms, pencil) ? 'float64' : 'complex128';
  const square = (): Matrix => new Matrix({ rows: d * terms.n, cols: d * terms.n, dtype });
  const [A, B] = [square(), square()];
  yield* assemble[dtype](terms.matrices, asColumns(pencil.a), asColumns(pencil.M, d), A);
  yield* assemble[dtype](terms.matrices, asColumns(pencil.b), asColumns(pencil.N, d), B);
  const [Q, Z] = hasZeros ? [square(), square()] : [];
  if (Q && Z) yield* deflateZeros[dtype](A, B, Q, Z);

  // Scaling would take the rounding errors that deflation leaves for data.
  const { values, vectors, leftVectors } = yield* eigTask(A, { B, left: true, balance: hasZeros ? 'permute' : true });
  const [X, Y] = [complexMatrix(terms.n, values.length), complexMatrix(terms.n, values.length)];
  yield* extractBlocks(Z ? yield* multiplyTask(Z, vectors) : vectors, true, X);
  yield* extractBlocks(Q ? yield* multiplyTask(Q, leftVectors) : leftVectors, false, Y);
  const roots = yield* assess(terms, basis, values.toArray(), X, Y);
  if (!terms.losesVectors) yield* exposeHiddenErrors(terms.given, basis, roots);
  return roots;
}
