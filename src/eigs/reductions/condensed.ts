// Solves a model with penalty terms as the constrained model that they stand for. Each penalised unknown has an
// eigenvalue of its own, so large that an iteration which saw it would lose the others in its rounding errors.
import { columnOf } from '../../matrix/columns.js';
import { abs, div, isFiniteComplex, mul, ONE, sub, ZERO } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import { type Complex, widthOf } from '../../matrix/scalar.js';
import { Operand } from '../../operators/operand.js';
import { copy, subtractMultiple } from '../../operators/vectors.js';
import { range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { Selection } from '../../spectrum/selection.js';
import { gapTo } from '../../spectrum/shapes.js';
import { nonzeroColumns } from '../../spectrum/start.js';
import { residualLimit, worst } from '../../spectrum/tolerances.js';
import { type Call, matricesOf, type Outcome, type Pairs, type Solver, withMatrices } from '../problem/call.js';
import { checkedPairs, orthonormalized, type Source } from '../problem/pairs.js';

/** The least ratio of a penalty to the rest of the matrix. Condensing it errs by the inverse square of this. */
const GAP = 1e6;

/**
 * A light mass on ordinary springs is a diagonal entry g² times the rest and g times its couplings. An iteration for the
 * largest values then errs by ε·g², which from this g on is more than condensing it does.
 */
const LIGHT_GAP = Number.EPSILON ** (-1 / 4);

export function* condensed(call: Call, solve: Solver): Task<Outcome> {
  const { problem, settings, output, stats } = call;
  const { selection, region } = settings;
  const [wholeA, wholeB] = matricesOf(problem) ?? [];
  const isLight = selection.criterion === 'LM' && wholeA && wholeA.norm1 > LIGHT_GAP ** 2 * wholeA.typicalNorm;
  const penalties = wholeA && (yield* wholeA.penalties(isLight ? LIGHT_GAP : GAP));
  if (!wholeA || !penalties?.length) return yield* solve(call);
  const stiffness = (yield* wholeA.diagonalAt(penalties)).toArray();
  const mass = wholeB ? (yield* wholeB.diagonalAt(penalties)).toArray() : stiffness.map(() => ONE);
  const own = stiffness.map((entry, p) => div(entry, mass[p])).filter(isFiniteComplex);

  // The penalties' own values, where they are wanted, are the outermost of the whole problem.
  const ends = selection.criterion === 'BE' ? (['LR', 'SR'] as const) : [selection.criterion];
  const outer = ends.map((criterion, end) => {
    const merit = selection.ends[end];
    const turns = Math.ceil((selection.count - end) / ends.length);
    const isWanted = (z: Complex): boolean => (region ? gapTo(region, z) <= abs(z) / 2 : merit(z) > merit(ZERO));
    return new Selection(criterion, Math.min(turns, own.filter(isWanted).length));
  });
  const count = ends.length === 1 ? selection.count - outer[0].count : selection.count;
  const isTooMany = (region ? 1 : count) > problem.space.n - penalties.length;
  if (count === 0 || isTooMany || (problem.sigma && outer[0].count > 0)) {
    return yield* solve(call);
  }

  using A = Operand.of(yield* wholeA.condensed(wholeA, penalties, problem.hermitian), 'A');
  using B = wholeB && Operand.of(yield* wholeB.condensed(wholeA, penalties, problem.hermitian), 'B');
  const free = freeUnknowns(problem.space.n, penalties);
  const v0 = settings.v0 && gathered(settings.v0, free);
  const origin = { ...problem.origin, places: free.map((i) => problem.origin?.places?.[i] ?? i) };
  const withVectors = { ...call, output: { ...output, vectors: true } };
  const parts = [
    yield* condensed(
      {
        ...withVectors,
        problem: { ...withMatrices(problem, A, B), origin },
        settings: {
          ...settings,
          selection: new Selection(selection.criterion, count),
          v0,
        },
        reserved: call.reserved + wholeA.bytes + (wholeB?.bytes ?? 0),
      },
      solve,
    ),
  ];
  for (const end of outer.filter((end) => end.count > 0)) {
    parts.push(yield* solve({ ...withVectors, settings: { ...settings, selection: end } }));
  }

  const found = parts.flatMap(({ pairs }) => (pairs ? pairs.values.map((value, j) => ({ value, pairs, j })) : []));
  const chosen = selection.choose(found.map(({ value }) => value)).map((i) => found[i]);
  const lifted = (of: (pairs: Pairs) => Matrix | undefined): Source =>
    function* (place, x) {
      const { value, pairs, j } = chosen[place];
      const X = of(pairs);
      if (!X) return;
      if (X.rows === problem.space.n) return yield* copy(columnOf(X, j), x);
      const pivots = stiffness.map((entry, p) => sub(entry, mul(value, mass[p])));
      yield* extend(call, { free, penalties, pivots }, value, columnOf(X, j), x);
    };
  const values = chosen.map(({ value }) => value);
  const pairs = yield* checkedPairs(
    call,
    values,
    lifted(({ vectors }) => vectors),
  );
  const failed = parts.find(({ end }) => end !== 'complete');
  const limit = residualLimit(settings.tol);
  if (
    !failed &&
    worst(pairs.errors) > limit &&
    parts.every((part) => part.pairs && worst(part.pairs.errors) <= limit)
  ) {
    stats.recoveries.push('uncondensed');
    return yield* solve(call);
  }
  if (output.schur && !failed) {
    pairs.schurVectors = yield* orthonormalized(
      call,
      values.length,
      lifted(({ schurVectors }) => schurVectors),
    );
  }
  return { ...(failed ?? parts[0]), pairs };
}

function freeUnknowns(n: number, penalties: Int32Array): number[] {
  const penalised = new Set(penalties);
  return range(n).filter((i) => !penalised.has(i));
}

function gathered(V: Matrix, places: number[]): Matrix | undefined {
  const width = widthOf(V.dtype);
  const parts = range(V.cols).map((j) => {
    const x = columnOf(V, j);
    return new Float64Array(width * places.length).map(
      (_, p) => x[width * places[Math.floor(p / width)] + (p % width)],
    );
  });
  return nonzeroColumns(parts, places.length, V.dtype);
}

/** Makes `x` the vector with the given free part that satisfies the penalised rows, whose diagonal is `pivots`. */
function* extend(
  { problem: { A, B, space }, output: { dtype } }: Call,
  { free, penalties, pivots }: { free: number[]; penalties: Int32Array; pivots: Complex[] },
  value: Complex,
  part: Float64Array,
  x: Float64Array,
): Task<void> {
  const width = widthOf(dtype);
  const [, residual, Bx] = space.over(dtype).scratch(3);
  x.fill(0);
  for (let p = 0; p < part.length; p++) x[width * free[Math.floor(p / width)] + (p % width)] = part[p];
  // Each step of Jacobi's iteration gains a factor of GAP.
  for (const _ of range(2)) {
    yield* A.map.apply(x, residual);
    if (B) yield* B.map.apply(x, Bx);
    yield* subtractMultiple[dtype](residual, Float64Array.of(value.re, value.im), B ? Bx : x);
    for (const [p, i] of penalties.entries()) {
      const { re, im } = div({ re: residual[width * i], im: width === 2 ? residual[2 * i + 1] : 0 }, pivots[p]);
      x[width * i] -= re;
      if (width === 2) x[2 * i + 1] -= im;
    }
  }
}
