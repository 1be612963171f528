// The arguments of `nonlinearEigs`: T(λ) as Σ fₜ(λ)·Cₜ, or as one function.

import { ONE } from '../matrix/complex.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex, isComplex } from '../matrix/scalar.js';
import { typeError } from '../runtime/errors.js';
import { anything, boolean, callback, integer, isRecord, readOptions } from '../runtime/options.js';
import { callUser, isThenable, type Task } from '../runtime/task.js';
import { type Region, readRegion } from '../spectrum/region.js';
import type { Evaluate } from './approximation/samples.js';
import { toComplex } from './complex.js';
import { type SearchOptions, type Shifted, searchSchema, settingsOf, shiftList } from './cork/options.js';
import { type CorkResult, emptyStats, resultOf } from './cork/result.js';
import { Target } from './cork/target.js';
import { captureTerms, type LowRankFactors } from './problem/factored.js';
import { MatrixFunction } from './problem/sample-basis.js';
import type { Table } from './problem/table.js';
import type { Named } from './problem/terms.js';
import { searchFunction } from './region/function.js';
import { searchSplitForm } from './region/search.js';

/** One term f(λ)·matrix of a nonlinear eigenproblem. */
export interface NonlinearTerm {
  matrix: MatrixLike | LowRankFactors;
  /** It must be analytic in the region, edge included, but for poles. It cannot be async. */
  f: (z: Complex) => Complex | number;
}

/** A nonlinear eigenproblem T(λ)x = 0, as one function. */
export interface NonlinearFunction {
  /** The order of T. */
  n: number;
  /** T(z), dense or sparse. It must be analytic in the region, but for poles. Under promises it may be async. */
  at(z: Complex): MatrixLike | PromiseLike<MatrixLike>;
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
>(
  problem: readonly NonlinearTerm[] | NonlinearFunction,
  options: Options & NonlinearEigsOptions,
): Task<CorkResult<Options>> {
  const given = readOptions(NAME, options, schema);
  const region = given.region ?? readRegion(undefined, 'region');
  const target = new Target([given.sigma ?? region.centre], given.k);
  const stats = emptyStats(NAME);
  const request = { region, target, stats, shifts: given.shifts, lowRank: given.lowRank !== false };
  if (isRecord(problem) && ('at' in problem || 'n' in problem)) {
    const { n, at } = readOptions('The problem of nonlinearEigs', problem, { n: anything, at: anything });
    const T = new MatrixFunction(integer(1)(n, 'n'), callback<NonlinearFunction['at']>()(at, 'at').bind(problem));
    const settings = settingsOf(given, { n: T.n });
    return yield* resultOf(NAME, yield* searchFunction(T, request, settings), target, settings, stats);
  }

  const { inputs, functions } = readTerms(problem);
  const captured = captureTerms(inputs);
  using terms = captured.terms;
  const { complete } = captured;
  const settings = settingsOf(given, { n: captured.n, bordered: terms.n });
  const values: Evaluate = (points) => evaluate(complete ? [...functions, () => ONE] : functions, points);
  const form = { terms, evaluate: values, weightsNear: values, complete, error: 0 };
  return yield* resultOf(NAME, yield* searchSplitForm(form, request, settings), target, settings, stats);
}

function readTerms(split: unknown): { inputs: Named[]; functions: Array<NonlinearTerm['f']> } {
  if (!Array.isArray(split) || split.length === 0)
    throw typeError('terms', 'an array of { matrix, f }, or { n, at }', split);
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
