// Σ fₜ(λ)·Cₜ x = 0 in a region: approximate the functions, linearize, and search with CORK.

import { ONE } from '../matrix/complex.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex, isComplex } from '../matrix/scalar.js';
import { typeError } from '../runtime/errors.js';
import { anything, boolean, callback, isRecord, readOptions } from '../runtime/options.js';
import { callUser, isThenable, type Task } from '../runtime/task.js';
import { type Region, readRegion } from '../spectrum/region.js';
import { type Cut, gapTo, joined, type Shape } from '../spectrum/shapes.js';
import { type Cell, cover } from './approximation/cover.js';
import { toComplex } from './complex.js';
import { cork } from './cork/cork.js';
import { findTail, NO_TAIL, structured } from './cork/linearization.js';
import { recover, type SearchOptions, type Shifted, searchSchema, settingsOf, shiftList } from './cork/options.js';
import { better, type CorkResult, emptyStats, type Outcome, resultOf } from './cork/result.js';
import { OFFSET } from './cork/shifts.js';
import { Target } from './cork/target.js';
import { captureTerms, type LowRankFactors } from './problem/factored.js';
import type { Table } from './problem/table.js';
import type { Named } from './problem/terms.js';

/** One term f(λ)·matrix of a nonlinear eigenproblem. */
export interface NonlinearTerm {
  matrix: MatrixLike | LowRankFactors;
  /** It must be analytic in the region, edge included, and cannot be async. */
  f: (z: Complex) => Complex | number;
}

export interface NonlinearEigsOptions extends Omit<SearchOptions, 'k'> {
  /** Where to look. */
  region: Region;
  /** At most this many eigenvalues, those nearest `sigma`. Default: all in the region. */
  k?: number;
  /** The values come in order of their distance from this point. Default: the region's centre. */
  sigma?: number | Complex;
  /** Shifts to use in turn, one a step. By default, or if the region must be divided, they are chosen. */
  shifts?: Shifted['shifts'];
  /** Whether to use the low-rank form when the non-polynomial terms have few nonzero columns. Default: `true`. */
  lowRank?: boolean;
}

const NAME = 'nonlinearEigs';
const schema = { ...searchSchema, region: readRegion, sigma: finiteComplex, shifts: shiftList, lowRank: boolean };

export function* nonlinearEigsTask<
  const Options extends NonlinearEigsOptions = NonlinearEigsOptions & { vectors?: true },
>(split: readonly NonlinearTerm[], options: Options & NonlinearEigsOptions): Task<CorkResult<Options>> {
  const given = readOptions(NAME, options, schema);
  const { inputs, functions } = readTerms(split);
  const region = given.region ?? readRegion(undefined, 'region');
  const captured = captureTerms(inputs);
  using terms = captured.terms;
  const { complete } = captured;
  const settings = settingsOf(given, { n: captured.n, bordered: terms.n });

  const weightsNear = (points: Complex[]): Task<Table> =>
    evaluate(complete ? [...functions, () => ONE] : functions, points);
  const target = new Target([given.sigma ?? region.centre], given.k);
  const stats = emptyStats(NAME);
  const nothing: Outcome = { pairs: [] };

  function* search({ shape, terms, pencil, degree, error }: Cell, divided?: () => Task<Outcome>): Task<Outcome> {
    const linearization = structured(pencil, given.lowRank === false ? NO_TAIL : yield* findTail(pencil, terms));
    const nudge = OFFSET * shape.radius;
    // A start in all the rational blocks would be mostly eigenvectors of the fit's poles, which cost steps to remove.
    const startBlocks = Math.min(degree + 1, linearization.degree);
    const problem = { startBlocks, name: NAME, terms, linearization, weightsNear, nudge, mismatch: error, complete };
    const shifts = shape === region ? given.shifts : undefined;
    const whole = yield* cork(problem, new Target(target.centres, given.k, shape), settings, stats, shifts);
    // In a smaller cell the shift is nearer to the values, and the linearization is better conditioned.
    return whole.failure?.inaccurate && divided ? better(whole, yield* divided()) : whole;
  }

  function* divide(cut: Cut, visit: (half: Shape) => Task<Outcome>): Task<Outcome> {
    recover(stats, 'divided-region');
    const gap = (half: Shape): number => gapTo(half, target.centres[0]);
    const [near, far] = gap(cut.low) <= gap(cut.high) ? [cut.low, cut.high] : [cut.high, cut.low];
    const first = yield* visit(near);
    // With k values that are nearer than all of the other half, that half needs no search.
    const last = given.k === undefined ? undefined : target.sorted(first.pairs).at(given.k - 1);
    if (last && target.distance(last.value) < gap(far) / 2) return first;
    const second = yield* visit(far);
    const [low, high] = near === cut.low ? [first, second] : [second, first];
    return { pairs: joined(cut, low.pairs, high.pairs), failure: first.failure ?? second.failure };
  }

  const outcome = yield* cover(weightsNear, terms, region, { search, divide, nothing, counter: stats });
  return yield* resultOf(NAME, outcome, target, settings, stats);
}

function readTerms(split: unknown): { inputs: Named[]; functions: Array<NonlinearTerm['f']> } {
  if (!Array.isArray(split) || split.length === 0) throw typeError('terms', 'an array of { matrix, f }', split);
  const read = Array.from(split, (term, t) => {
    const name = `terms[${t}]`;
    if (!isRecord(term)) throw typeError(name, '{ matrix, f }', term);
    const { matrix, f } = readOptions(name, term, { matrix: anything, f: anything });
    return { input: [matrix, `${name}.matrix`] as Named, f: callback<NonlinearTerm['f']>()(f, `${name}.f`) };
  });
  return { inputs: read.map(({ input }) => input), functions: read.map(({ f }) => f) };
}

/** The value of each function at each point. */
function* evaluate(functions: Array<NonlinearTerm['f']>, points: Complex[]): Task<Table> {
  const table: Table = points.map(() => []);
  for (const [t, f] of functions.entries()) {
    // A function may change its argument, or return the same object each time.
    const call = (z: Complex): unknown => {
      const value: unknown = f({ ...z });
      if (isThenable(value)) value.then(undefined, () => {});
      return isComplex(value) ? { re: value.re, im: value.im } : value;
    };
    const values = (yield* callUser(`terms[${t}].f`, () => points.map(call))) as unknown[];
    for (const [i, value] of values.entries()) table[i].push(toComplex(value, `The result of terms[${t}].f`));
  }
  return table;
}
