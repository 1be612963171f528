// The characteristic roots of a delay system, (−λE + A₀ + Σ exp(−τₖλ)·Aₖ) x = 0: those nearest a point, or the rightmost.

import { abs, ZERO } from '../matrix/complex.js';
import { entriesOf } from '../matrix/entries.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { largest } from '../runtime/lists.js';
import { anything, isRecord, nonNegative, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { cork } from './cork/cork.js';
import { countedNearest, type Search } from './cork/count.js';
import { type SearchOptions, searchSchema } from './cork/options.js';
import { better, type CorkResult, emptyStats, resultOf } from './cork/result.js';
import { Target } from './cork/target.js';
import { Boxes, nearestByBoxes } from './delay/boxes.js';
import {
  delayMagnitudes,
  delayProblem,
  delayWeights,
  E_TERM,
  LARGEST_EXPONENT,
  withoutDelay,
} from './delay/linearization.js';
import { rightmost } from './delay/rightmost.js';
import { LINEAR_NUDGE, nearest, requestOf } from './pencil-eigs.js';
import { equilibrated, relativeSizes, SOFT_ROWS, tropicalRange } from './problem/scaling.js';
import { type Named, Terms } from './problem/terms.js';

/** The system E x′(t) = A0 x(t) + Σ matrix·x(t − tau). */
export interface DelaySystem {
  A0: MatrixLike;
  delays: ReadonlyArray<{ tau: number; matrix: MatrixLike }>;
  /** Default: the identity. It may be singular. */
  E?: MatrixLike;
}

export interface DelayEigsOptions extends SearchOptions {
  /** The eigenvalues nearest this point are wanted. Default: 0. */
  sigma?: number | Complex;
  /** `'LR'` asks for the rightmost eigenvalues instead, wherever they are. They decide stability. */
  which?: 'LR';
}

const NAME = 'delayEigs';
const schema = { ...searchSchema, sigma: finiteComplex, which: oneOf('LR') };

export function* delayEigsTask<const Options extends DelayEigsOptions = object>(
  system: DelaySystem,
  options?: Options & DelayEigsOptions,
): Task<CorkResult<Options>> {
  const given = readOptions(NAME, options, schema);
  if (given.which && given.sigma) throw typeError('sigma', "left out with which: 'LR'", options?.sigma);
  const { inputs, taus } = readSystem(system);
  using terms = Terms.capture(inputs);
  const delays = taus.map((tau, t) => (terms.norms[t] > 0 ? tau : 0));
  const longest = largest(delays);
  const { sigma = ZERO } = given;
  if (-sigma.re * longest > LARGEST_EXPONENT)
    throw rangeError('sigma.re', `above ${-LARGEST_EXPONENT / longest}, where exp(−τλ) overflows`, sigma.re);

  // Each delay that has an effect makes the degree infinite.
  const request = requestOf(given, terms.n, longest > 0 ? Infinity : 1);
  const { settings } = request;
  const sizes = yield* relativeSizes(terms, SOFT_ROWS);
  const least = tropicalRange([largest(sizes.filter((_, t) => t !== E_TERM)), sizes[E_TERM]]).least;
  const stats = emptyStats(NAME);
  if (given.which) return yield* rightmost(new Boxes(terms, delays, settings, stats), least);

  const weightsAt = (z: Complex): Complex[] => delayWeights(delays, z);
  const linear = { scale: least, nudge: LINEAR_NUDGE, lowRank: false, weightsAt };
  if (longest === 0) return yield* nearest(NAME, terms, withoutDelay(taus), linear, request);

  const radius = abs(sigma) + Math.min(least, 1 / longest);
  using scaled = yield* equilibrated(terms, delayMagnitudes(delays, radius, sigma.re));
  const problem = delayProblem(scaled, delays);
  // One shift cannot resolve roots whose exponentials differ from its own by more than the precision.
  const search: Search = function* (settings) {
    const direct = yield* cork(problem, new Target([sigma], settings.k), settings, stats);
    if (!direct.failure || (direct.failure.limited && !direct.failure.inaccurate)) return direct;
    const divided = yield* nearestByBoxes(new Boxes(terms, delays, settings, stats), sigma);
    return better(direct, divided);
  };
  const target = new Target([sigma], settings.k);
  const outcome = yield* countedNearest(search, problem, weightsAt, target, settings, stats);
  return yield* resultOf(NAME, outcome, target, settings, stats);
}

function readSystem(system: unknown): { inputs: Named[]; taus: number[] } {
  if (!isRecord(system)) throw typeError('system', 'an object with A0 and delays', system);
  const { A0, E, delays } = readOptions('The system of delayEigs', system, {
    A0: anything,
    delays: anything,
    E: anything,
  });
  if (!Array.isArray(delays)) throw typeError('delays', 'an array of { tau, matrix }', delays);
  const inputs: Named[] = [
    [A0, 'A0'],
    [E === undefined ? SparseMatrix.identity(entriesOf(A0, 'A0').rows) : E, 'E'],
  ];
  const taus = [0, 0];
  for (const [i, delay] of delays.entries()) {
    const name = `delays[${i}]`;
    if (!isRecord(delay)) throw typeError(name, '{ tau, matrix }', delay);
    const { tau, matrix } = readOptions(name, delay, { tau: anything, matrix: anything });
    taus.push(nonNegative(tau, `${name}.tau`));
    inputs.push([matrix, `${name}.matrix`]);
  }
  return { inputs, taus };
}
