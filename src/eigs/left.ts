// Left eigenvectors and condition numbers. The left vectors are the right ones of the adjoint problem, which is asked the
// same question. Where it answers with other values, as it may among ties, inverse iteration steps in.
import { normalizeColumns } from '../dense/algebra.js';
import { columnOf, columnsOf } from '../matrix/columns.js';
import { abs, conj, distance } from '../matrix/complex.js';
import { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import type { Factors } from '../operators/factor.js';
import { Operand } from '../operators/operand.js';
import { copy, dot, fillRandom, subtractMultiple } from '../operators/vectors.js';
import { codedError, EigenpackError } from '../runtime/errors.js';
import { largest, range } from '../runtime/lists.js';
import { ensureBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { dualBasis, type Sensitivity } from '../spectrum/conditions.js';
import { Selection } from '../spectrum/selection.js';
import { mirrored } from '../spectrum/shapes.js';
import { placeShift } from '../spectrum/shift.js';
import { residualLimit } from '../spectrum/tolerances.js';
import { type Call, matricesOf, type Pairs, type Solver } from './problem/call.js';
import { within } from './problem/pairs.js';
import { Shifted } from './problem/shifted.js';

/** The adjoint problem is asked for this many more values, which show whether k cuts through a multiple one. */
const EXTRA = 2;

/** For an operator, which has no factors to fall back on, that number is quadrupled up to this often. */
const MAX_WIDENINGS = 3;

/** Values that are within this many times their errors of each other are copies. */
const SPREAD = 16;

/** Each step of inverse iteration gains the ratio of the shift's distances from the value and from the next. */
const INVERSE_STEPS = 3;

/** `adjoint` is that of an operator A, and `find` the solver that found the pairs. */
export function* sensitivityOf(
  call: Call,
  pairs: Pairs,
  adjoint: Operand | undefined,
  find: Solver,
): Task<Sensitivity> {
  const { A, B, space, hermitian, caller } = call.problem;
  const { values, vectors: X = new Matrix({ rows: space.n, cols: 0 }) } = pairs;
  const reserved = call.reserved + 3 * X.data.byteLength + (A.matrix?.bytes ?? 0) + (B?.matrix?.bytes ?? 0);
  ensureBytes(reserved, `${caller} with ${values.length} left vectors of order ${space.n}`);
  const leftVectors = new Matrix({ rows: space.n, cols: values.length, dtype: 'complex128' });
  const [conditions, valueErrors] = [0, 1].map(() => new Float64Array(values.length));

  // The errors that the values would have if they were well conditioned.
  const widths: number[] = [];
  const [limit, size] = [residualLimit(call.settings.tol), largest(values.map(abs)) || Infinity];
  for (const [j, value] of values.entries()) {
    const error = yield* errorOf(call, value, columnOf(X, j));
    widths.push(SPREAD * (Math.min(error, limit * size) || 0) + (limit / 100) * abs(value));
  }
  const groups = copiesAmong(values, widths);

  using AH = A.matrix && !hermitian ? Operand.of(yield* A.matrix.adjoint(), 'A') : undefined;
  using BH = B?.matrix && Operand.of(yield* B.matrix.adjoint(), 'B');
  const other = adjointCall({ ...call, reserved }, AH ?? adjoint ?? A, BH);
  const spans = hermitian ? [] : yield* searchedSpans(other, values, widths, groups, find);
  using shifted = AH?.matrix && spans.includes(undefined) ? yield* Shifted.of(AH.matrix, BH?.matrix) : undefined;

  for (const [g, group] of groups.entries()) {
    const right = columnsOf(X, group);
    const span =
      shifted && !spans[g] ? yield* inverseIteration(other, shifted, values, widths, group, right) : spans[g];
    if (!span && !hermitian) {
      const advice = 'Raise ncv or maxRestarts, or leave out left';
      throw codedError('ERR_NO_CONVERGENCE', `${caller} found no left vector for value ${group[0]}. ${advice}.`);
    }
    const { Y, condition } = span ? yield* dualBasis(right, span, B ? B.map.apply : copy) : { Y: right, condition: 1 };
    for (const [place, j] of group.entries()) {
      yield* copy(columnOf(Y, place), columnOf(leftVectors, j));
      conditions[j] = (condition * (A.norm + abs(values[j]) * (B?.norm ?? 1))) / (abs(values[j]) || 1);
      const error = yield* errorOf(call, values[j], columnOf(X, j), columnOf(Y, place));
      valueErrors[j] = condition < Infinity && error >= 0 ? error : Infinity;
    }
  }
  return { leftVectors, conditions, valueErrors };
}

/**
 * To first order a value is off by yᴴr/yᴴBx, for its residual r. This bounds that row by row, with the rounding errors
 * of r, whose sizes are those of a product with x under random signs. No scaling of rows or columns changes it.
 */
function* errorOf({ problem: { A, B, space } }: Call, value: Complex, x: Float64Array, y = x): Task<number> {
  const [r, Bx, jittered, noise] = space.over('complex128').scratch(4);
  const weighted = (v: Float64Array): number => {
    let sum = 0;
    for (let p = 0; p < v.length; p += 2) sum += abs({ re: v[p], im: v[p + 1] }) * abs({ re: y[p], im: y[p + 1] });
    return sum;
  };
  yield* fillRandom(jittered, 0, -1);
  for (let p = 0; p < x.length; p++) jittered[p] = jittered[p] < 0 ? -x[p] : x[p];
  yield* A.map.apply(jittered, noise);
  let rounding = weighted(noise);
  if (B) yield* B.map.apply(jittered, noise);
  rounding += abs(value) * weighted(B ? noise : x);

  yield* A.map.apply(x, r);
  yield* B ? B.map.apply(x, Bx) : copy(x, Bx);
  yield* subtractMultiple.complex128(r, Float64Array.of(value.re, value.im), Bx);
  const slope = y === x ? weighted(Bx) : abs(yield* dot.complex128(y, Bx));
  return (weighted(r) + Number.EPSILON * rounding) / slope;
}

/** The indices of the values, in groups that are equal to within their widths. */
function copiesAmong(values: Complex[], widths: number[]): number[][] {
  let groups: number[][] = [];
  for (const [j, value] of values.entries()) {
    const meets = (group: number[]): boolean => group.some((i) => distance(values[i], value) <= widths[i] + widths[j]);
    groups = [...groups.filter((group) => !meets(group)), [...groups.filter(meets).flat(), j]];
  }
  return groups;
}

function adjointCall(call: Call, AH: Operand, BH?: Operand): Call {
  const { problem, settings } = call;
  const { criterion, count } = settings.selection;
  const opposite = criterion === 'LI' ? 'SI' : criterion === 'SI' ? 'LI' : criterion;
  AH.norm ||= problem.A.norm;
  return {
    ...call,
    problem: {
      ...problem,
      A: AH,
      B: BH,
      solve: undefined,
      sigma: problem.sigma && conj(problem.sigma),
      bound: undefined,
    },
    settings: {
      ...settings,
      selection: new Selection(typeof opposite === 'object' ? conj(opposite) : opposite, count),
      region: settings.region && mirrored(settings.region),
      v0: undefined,
      report: undefined,
    },
    output: { dtype: 'complex128', vectors: true, schur: false },
  };
}

/** For each group, the whole left eigenspace, if a search of the adjoint problem finds it. */
function* searchedSpans(
  call: Call,
  values: Complex[],
  widths: number[],
  groups: number[][],
  find: Solver,
): Task<Array<Matrix | undefined>> {
  const { problem, settings, stats } = call;
  const { criterion, count } = settings.selection;
  const canFactor = matricesOf(problem) !== undefined;
  let spans: Array<Matrix | undefined> = groups.map(() => undefined);
  // A factorization for each value costs less than a second sweep along an edge.
  if (values.length === 0 || stats.recoveries.includes('sweep')) return spans;
  for (const widening of range(canFactor ? 1 : 1 + MAX_WIDENINGS)) {
    const asked = settings.region ? count : Math.min(count + EXTRA * 4 ** widening, problem.space.n);
    const selection = new Selection(criterion, asked);
    const ncv = settings.ncv && settings.ncv + 2 * (asked - count || 0);
    const verify = !canFactor || groups.length < values.length;
    const found = yield* attempt({ ...call, settings: { ...settings, selection, ncv, verify } }, find);
    if (!found?.vectors) break;
    const [Y, others] = [found.vectors, found.values.map(conj)];
    const isLast = !canFactor && widening === MAX_WIDENINGS;
    spans = groups.map((group) => {
      const gap = (i: number): number => Math.min(...group.map((j) => distance(others[i], values[j]) - widths[j]));
      // A value of an operator that is ill conditioned comes out differently each time.
      const slack = canFactor ? 0 : halfwayToNext(values, group) / 100;
      const order = range(others.length).sort((i, j) => gap(i) - gap(j));
      const copies = order.filter((i, rank) => gap(i) <= (rank < group.length ? slack : 0));
      const isCut = asked < problem.space.n && copies.includes(asked - 1) && !isLast;
      return copies.length < group.length || isCut ? undefined : columnsOf(Y, copies);
    });
    if (!spans.includes(undefined)) break;
  }
  return spans;
}

function halfwayToNext(values: Complex[], group: number[]): number {
  const own = values[group[0]];
  return values.reduce((least, z, j) => (group.includes(j) ? least : Math.min(least, distance(z, own))), abs(own)) / 2;
}

/** The good pairs of a search that may ask for more values than are finite. It leaves the call's record as it was. */
function* attempt(call: Call, find: Solver): Task<Pairs | undefined> {
  const { method, evidence, recoveries } = call.stats;
  const earlier = [...recoveries];
  try {
    const { pairs } = yield* find(call);
    return pairs && within(pairs, residualLimit(call.settings.tol));
  } catch (error) {
    if (error instanceof EigenpackError && error.code === 'ERR_SINGULAR') return undefined;
    throw error;
  } finally {
    Object.assign(call.stats, { method, evidence, recoveries: earlier });
  }
}

/** The left vectors of one value. Starting from the right ones gives their duals, even if some copies are missing. */
function* inverseIteration(
  { problem: { A, B }, stats, reserved }: Call,
  shifted: Shifted,
  values: Complex[],
  widths: number[],
  group: number[],
  X: Matrix,
): Task<Matrix | undefined> {
  const value = conj(values[group[0]]);
  // Copies must all be magnified alike, so the shift keeps away from them by more than they differ.
  const step = Math.max(...group.map((j) => widths[j]), Number.EPSILON * abs(value)) || Number.EPSILON * (A.norm || 1);
  const moves = { step: 4 * step, limit: step / Math.sqrt(Number.EPSILON), offAxis: false };
  const factorAt = (point: Complex): Task<Factors | undefined> => shifted.factorAt(point, stats, reserved);
  using factors = yield* placeShift({ re: value.re + step, im: value.im }, moves, factorAt);
  if (!factors) return undefined;
  const Y = columnsOf(X, range(X.cols));
  const work = new Float64Array(2 * X.rows);
  for (let round = 0; round < INVERSE_STEPS; round++) {
    for (let j = 0; j < Y.cols; j++) {
      yield* round > 0 && B ? B.map.apply(columnOf(Y, j), work) : copy(columnOf(Y, j), work);
      yield* factors.apply(work, columnOf(Y, j));
    }
    stats.applications += Y.cols;
    if (!Y.data.every(Number.isFinite)) return undefined;
    yield* normalizeColumns.complex128(Y);
  }
  return Y;
}
