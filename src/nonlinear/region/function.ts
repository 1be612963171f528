// The eigenvalues of a T(z) that is given as one function: a surrogate in split form is searched, and the function itself
// judges the pairs and gives the count.
import { add, sub } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { factor } from '../../operators/factor.js';
import { NativeMatrix } from '../../operators/native-matrix.js';
import { codedError, describe } from '../../runtime/errors.js';
import { isRecord } from '../../runtime/options.js';
import type { Task } from '../../runtime/task.js';
import { cutAcross, type Shape } from '../../spectrum/shapes.js';
import type { LogDeterminant } from '../../spectrum/winding.js';
import { type Surrogate, surrogate } from '../approximation/surrogate.js';
import type { Settings } from '../cork/options.js';
import type { Outcome } from '../cork/result.js';
import type { MatrixFunction } from '../problem/sample-basis.js';
import type { Table } from '../problem/table.js';
import { type Attempt, Counter } from './counter.js';
import { inHalves, lazyDeterminant, type Request, type SplitForm, searchShape } from './search.js';

/** The cuts on the way to one part, after which the function is taken to have no fit. */
const MAX_CUTS = 12;
/** The calls that a count may make unless it is insisted on. */
const COUNT_CALLS = 120;

export function searchFunction(T: MatrixFunction, request: Request, settings: Settings): Task<Outcome> {
  const { region, stats, target } = request;
  /** With shared null vectors, T has no determinant. The basis of the part in hand, which is first, has a regular part. */
  const regular: LogDeterminant[] = [];
  function* logDet(z: Complex): Task<Complex | undefined> {
    if (stats.recoveries.includes('shared-null-space')) return regular.length > 0 ? yield* regular[0](z) : undefined;
    const value = yield* T.value(z);
    if (!value) return undefined;
    using matrix = NativeMatrix.capture(T.stored(value), 'The result of at');
    stats.factorizations++;
    using factors = yield* factor(T.n, [[1, matrix]]);
    return factors && (yield* factors.logDeterminant());
  }
  const counter = new Counter(logDet, region, stats, COUNT_CALLS);

  function* visit(shape: Shape, whole: Shape, attempt: Attempt, cuts: number): Task<Outcome> {
    const fit = attempt.forcedCuts > cuts ? undefined : yield* surrogate(T, shape);
    const plain = { ...attempt, forcedCuts: 0 };
    const zoom = (near: Shape): Task<Outcome> => visit(near, near, plain, 0);
    function* search(form: SplitForm): Task<Outcome> {
      using determinant = lazyDeterminant(form, shape, stats);
      regular.unshift(determinant.at);
      try {
        return yield* searchShape({ ...form, zoom }, shape, request, plain, counter);
      } finally {
        regular.shift();
      }
    }
    const outcome = fit && (yield* searchSurrogate(fit, attempt.settings, search));
    if (outcome) return outcome;
    if (cuts === MAX_CUTS) throw noFit(shape);
    const visitHalf = (half: Shape): Task<Outcome> => visit(half, whole, attempt, cuts + 1);
    return yield* inHalves(cutAcross(shape, whole), visitHalf, request, attempt.settings.k);
  }
  return counter.checked((attempt) => visit(region, region, attempt, 0), T, target, settings);
}

/** The errors after which no further cut is tried. */
const isFinal = new WeakSet<object>();

function noFit({ centre }: Shape): Error {
  const need = 'It must be analytic in the region, edge included, but for poles, and accurate to 10 digits';
  const error = codedError('ERR_NO_APPROXIMATION', `at(z) cannot be approximated near ${describe(centre)}. ${need}.`);
  isFinal.add(error);
  return error;
}

/** Undefined if the surrogate is too coarse for its poles to be told apart, which that of a smaller part may not be. */
function* searchSurrogate(
  { basis, evaluate, error }: Surrogate,
  { tol }: Settings,
  search: (form: SplitForm) => Task<Outcome>,
): Task<Outcome | undefined> {
  using terms = basis.terms();
  /** What the basis leaves of T at each point where a pair was judged, relative to T. */
  const leftOver = new Map<string, number>();
  const key = ({ re, im }: Complex): string => `${re} ${im}`;

  // The fit's differences are good enough for slopes and sizes, so one call serves all the points.
  function* weightsNear(points: Complex[]): Task<Table> {
    const table = yield* evaluate(points);
    const exact = yield* basis.split(points[0]);
    if (!exact) return table.map((values) => values.map(() => ({ re: Infinity, im: 0 })));
    leftOver.set(key(points[0]), exact.excess);
    return table.map((values, i) =>
      exact.coefficients.map((value, t) => (i === 0 ? value : add(value, sub(values[t], table[0][t])))),
    );
  }

  let outcome: Outcome;
  try {
    outcome = yield* search({ terms, evaluate, weightsNear, error });
  } catch (thrown) {
    if (isRecord(thrown) && thrown.code === 'ERR_NO_APPROXIMATION' && !isFinal.has(thrown)) return undefined;
    throw thrown;
  }
  const pairs = outcome.pairs.filter(({ value }) => (leftOver.get(key(value)) ?? 0) <= tol);
  const reason = 'at(z) is not smooth to the tolerance at some others. Raise tol';
  return pairs.length === outcome.pairs.length ? outcome : { pairs, failure: { reason } };
}
