// Delay eigenproblems, (−λE + A₀ + Σ exp(−τₖλ)·Aₖ) x = 0, by the infinite Arnoldi method in compact form (Jarlebring,
// Meerbergen and Michiels 2010).
//
// A vector of the linearization is a function on [−τ, 0], where τ is the longest delay, and its blocks are its Chebyshev
// coefficients. The eigenfunctions are exp((λ − σ)θ)·x, and the inverted operator integrates, which adds one block.

import { add, exp, mul, neg, ONE, real, scale, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { largest, range } from '../../runtime/lists.js';
import { pause } from '../../runtime/task.js';
import { type Linearization, NO_TAIL, type Problem, type Rule } from '../cork/linearization.js';
import type { Pencil } from '../problem/pencil.js';
import { sparseRow, type Table } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';

/** The terms are A0, E and then the delayed matrices. `taus` has the delay of each, which is 0 for the first two. */
export const E_TERM = 1;

/** exp overflows a little beyond this. */
export const LARGEST_EXPONENT = 700;

export const delayWeights = (taus: number[], z: Complex): Complex[] =>
  taus.map((tau, t) => (t === E_TERM ? neg(z) : exp(scale(z, -tau))));

/** Their moduli for a λ with the given modulus and real part. */
export const delayMagnitudes = (taus: number[], modulus: number, re: number): number[] =>
  taus.map((tau, t) => (t === E_TERM ? modulus : Math.exp(-tau * re)));

/** With no delay that has any effect, the problem is linear and has n eigenvalues at most. */
export function withoutDelay(taus: number[]): Pencil {
  const column = (ofE: Complex, ofOthers: Complex): Table => taus.map((_, t) => [t === E_TERM ? ofE : ofOthers]);
  return { a: column(ZERO, ONE), b: column(ONE, ZERO), M: [], N: [] };
}

export function delayProblem(terms: Terms, taus: number[]): Problem {
  const longest = largest(taus);
  const weightsAt = (z: Complex): Complex[] => delayWeights(taus, z);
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
