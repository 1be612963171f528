// Delay eigenproblems, (−λE + A₀ + Σ exp(−τₖλ)·Aₖ) x = 0, by the infinite Arnoldi method in compact form (Jarlebring,
// Meerbergen and Michiels 2010).
//
// A vector of the linearization is a function on [−τ, 0], where τ is the longest delay, and its blocks are its Chebyshev
// coefficients. The eigenfunctions are exp((λ − σ)θ)·x, and the inverted operator integrates, which adds one block.

import { abs, add, exp, mul, neg, ONE, real, scale, ZERO } from '../matrix/complex.js';
import { entriesOf } from '../matrix/entries.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { largest, range } from '../runtime/lists.js';
import { anything, isRecord, nonNegative, readOptions } from '../runtime/options.js';
import { pause, type Task } from '../runtime/task.js';
import { solve } from './cork/cork.js';
import { type Linearization, NO_TAIL, type Problem, type Rule } from './cork/linearization.js';
import { type SearchOptions, searchSchema } from './cork/options.js';
import type { CorkResult } from './cork/result.js';
import { Target } from './cork/target.js';
import { LINEAR_NUDGE, nearest, requestOf } from './pencil-eigs.js';
import type { Pencil } from './problem/pencil.js';
import { equilibrated, relativeSizes, SOFT_ROWS, tropicalRange } from './problem/scaling.js';
import { sparseRow, type Table } from './problem/table.js';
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
}

/** exp overflows a little beyond this. */
const LARGEST_EXPONENT = 700;

export function* delayEigsTask<const Options extends DelayEigsOptions = object>(
  system: DelaySystem,
  options?: Options & DelayEigsOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('delayEigs', options, { ...searchSchema, sigma: finiteComplex });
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
  const linear = { scale: least, nudge: LINEAR_NUDGE, lowRank: false };
  if (longest === 0) return yield* nearest('delayEigs', terms, withoutDelay(taus), linear, request);

  const radius = abs(sigma) + Math.min(least, 1 / longest);
  const magnitudes = delays.map((tau, t) => (t === E_TERM ? radius : Math.exp(-tau * sigma.re)));
  using scaled = yield* equilibrated(terms, magnitudes);
  return yield* solve(delayProblem(scaled, delays, longest), new Target([sigma], settings.k), settings);
}

/** The terms are A0, E and then the delayed matrices. */
const E_TERM = 1;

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

/** With no delay that has any effect, the problem is linear and has n eigenvalues at most. */
function withoutDelay(taus: number[]): Pencil {
  const column = (ofE: Complex, ofOthers: Complex): Table => taus.map((_, t) => [t === E_TERM ? ofE : ofOthers]);
  return { a: column(ZERO, ONE), b: column(ONE, ZERO), M: [], N: [] };
}

function delayProblem(terms: Terms, taus: number[], longest: number): Problem {
  const weightsAt = (z: Complex): Complex[] => taus.map((tau, t) => (t === E_TERM ? neg(z) : exp(scale(z, -tau))));
  const linearization: Linearization = {
    // A random start needs two blocks.
    degree: 2,
    grows: true,
    tail: NO_TAIL,
    at(sigma) {
      const weights = weightsAt(sigma);
      return { weights, rule: (degree) => integration(degree, weights, taus, longest) };
    },
  };
  return {
    name: 'delayEigs',
    terms,
    linearization,
    // The roots in a chain are 2π/τ apart.
    nudge: 0.05 / longest,
    *weightsNear(points) {
      yield* pause();
      return points.map(weightsAt);
    },
  };
}

/**
 * x′ = y fixes every coefficient of x but the first: xᵢ = τ·(yᵢ₋₁ − yᵢ₊₁) / 4i, with y₀ counted twice. The equation
 * itself fixes the first: Σ weights[t]·Cₜ x(−τₜ) = E y(0).
 */
function integration(degree: number, weights: Complex[], taus: number[], longest: number): Rule {
  const up = (j: number): number => ((j === 0 ? 2 : 1) * longest) / (4 * (j + 1));
  const down = (j: number): number => (j < 2 ? 0 : -longest / (4 * (j - 1)));
  const G = range(degree + 1).map((i) => sparseRow(degree, [i - 1, real(up(i - 1))], [i + 1, real(down(i + 1))]));
  const E = taus.map((tau, t) => {
    const angle = Math.acos(1 - (2 * tau) / longest);
    return range(degree).map((j) => {
      const integral = up(j) * Math.cos((j + 1) * angle) + down(j) * Math.cos((j - 1) * angle);
      return add(t === E_TERM ? ONE : ZERO, mul(weights[t], real(-integral)));
    });
  });
  return { E, G, phi: sparseRow(degree + 1, [0, ONE]) };
}
