import { distance, isFiniteComplex } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { codedError, describe } from '../../runtime/errors.js';
import { cheapest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { type Cut, cutAcross, FRINGE, gapTo, interior, longerAxis, type Shape } from '../../spectrum/shapes.js';
import { equilibrated } from '../problem/scaling.js';
import type { Terms } from '../problem/terms.js';
import { type Approximation, approximate } from './approximate.js';
import { isEmpty, withoutGrowthOf } from './exclusion.js';
import { avoiding, type Hole, holesOf, locate, type Pole, polesNear, refined, ringsRound } from './poles.js';
import { type Evaluate, edgeValues, Samples, usualSizes } from './samples.js';
import { isAnalyticAt, screen } from './screening.js';

export interface Cell extends Approximation {
  shape: Shape;
  /** Equilibrated for this cell. */
  terms: Terms;
  holes: Hole[];
}

/** What is done with the cells. */
export interface Visitor<T> {
  /** `divided` gets the outcome for the cell's halves, where it may be cut, for a search that has lost accuracy. */
  search(cell: Cell, divided?: () => Task<T>): Task<T>;
  /** The outcome for a cell that holds no eigenvalue. */
  nothing: T;
  /** The outcome for a cell that is cut in two, given the means to get that of either half. */
  divide(cut: Cut, visit: (half: Shape) => Task<T>): Task<T>;
  counter: { factorizations: number };
}

/** With more error than this, Newton's method could not be trusted to lead from each approximate value to its own. */
const TOLERABLE = 1e-7;
/** A cell whose rows vary more in size than this would lose too many digits where they are small. */
const WIDEST_SPREAD = 1e5;
/** How many cuts on the way to one cell may be of no evident use, before the function is taken to have no fit. */
const MAX_BLIND_CUTS = 8;
/** What a cut counts as if it follows a failed search, which costs more than a fit, or only samples, which cost less. */
const [SEARCH_COST, SPREAD_COST] = [4, 1 / 4];
/** Bounds the work: it is about a minute for a small problem. */
const MAX_CELLS = 2000;
/** A cut is of use if it takes the logarithm of the spread down to this fraction. A half would be ideal. */
const GAIN = 0.75;
/**
 * A fit's poles crowd towards a branch point. Each is an eigenvalue of the linearization up to n times over, which a
 * search must resolve if it is in the cell's fringe. With more than this many there, smaller cells cost less.
 */
const MAX_FRINGE_POLES = 4;
/** Each pole in a cell adds to the degree, and gives the search false eigenvalues to step round. */
const MAX_POLES = 8;

/** What a cell knows of those from which it was cut. */
interface History {
  blindCuts: number;
  spread: number;
  poleSeen: boolean;
  /** The cuts that are yet to be made in any case. */
  forcedCuts: number;
}

/**
 * Visits cells that cover the region, and adds the poles that it meets to those that are known. `evaluate` may be a
 * surrogate for the `exact` functions.
 */
export function* cover<T>(
  evaluate: Evaluate,
  given: Terms,
  region: Shape,
  visitor: Visitor<T>,
  { poles, forcedCuts, exact }: { poles: Pole[]; forcedCuts: number; exact: Evaluate },
): Task<T> {
  let cells = 0;
  const isKnown = (z: Complex): boolean => poles.some(({ centre, clearance }) => distance(z, centre) < clearance / 2);
  yield* screen(evaluate, region, function* (z) {
    return isKnown(z) || (yield* discover([z], region));
  });
  return yield* visit(region, { blindCuts: 0, spread: Infinity, poleSeen: false, forcedCuts });

  /** Records the poles that are near some guesses, and returns whether any is new. */
  function* discover(guesses: Complex[], shape: Shape): Task<boolean> {
    const before = poles.length;
    for (const guess of guesses) {
      const pole = isKnown(guess) ? undefined : yield* locate(evaluate, guess, shape.radius);
      if (pole && !isKnown(pole.centre)) poles.push(yield* refined(exact, pole, shape.radius));
    }
    return poles.length > before;
  }

  function* visit(shape: Shape, history: History): Task<T> {
    if (++cells > MAX_CELLS) {
      const reason = `The functions vary too much over the region: ${MAX_CELLS} parts do not cover it`;
      throw codedError('ERR_NO_APPROXIMATION', `${reason}. Choose a smaller region.`);
    }
    // The inner samples of a thin shape fall on its ends, which are round numbers, as poles often are.
    const ends = interior(shape);
    const values = yield* evaluate(ends);
    yield* discover(
      ends.filter((z, i) => !values[i].every(isFiniteComplex) && !isKnown(z)).slice(0, MAX_FRINGE_POLES),
      shape,
    );

    const near = polesNear(poles, shape);
    const [outline, holes] = [avoiding(near, shape), holesOf(near, shape)];
    const table = yield* edgeValues(evaluate, outline);
    const sizes = usualSizes(table);
    using terms = yield* equilibrated(given, sizes);
    const samples = yield* Samples.of(evaluate, terms, outline, table, ringsRound(near, shape));
    const [spread, oscillating] = [samples.spread(), yield* samples.oscillating()];
    const divisible = history.blindCuts < MAX_BLIND_CUTS;
    const divide = (cut: Cut, blind: number, poleSeen = false): Task<T> => {
      // The halves get their own scaling.
      terms[Symbol.dispose]();
      const next = { blindCuts: history.blindCuts + blind, spread, poleSeen, forcedCuts: history.forcedCuts - 1 };
      return visitor.divide(cut, (half) => visit(half, next));
    };

    if (history.forcedCuts > 0 || near.length > MAX_POLES) return yield* divide(cutAcross(shape, region), 0);
    if (divisible && (spread > WIDEST_SPREAD || oscillating.length > 0)) {
      if (near.length === 0 && (yield* isExcluded(terms, samples, shape, sizes, oscillating))) return visitor.nothing;
      if (!(spread > WIDEST_SPREAD)) return yield* divide(cutAcross(shape, region), 0);
      return yield* divide(cutForSpread(samples, shape, spread), spread < history.spread / 2 ? 0 : SPREAD_COST);
    }
    const fit = yield* approximate(samples, shape, holes);
    const crowd = fit.poles.filter((z) => gapTo(shape, z) <= FRINGE * shape.radius);
    if ((fit.pole || crowd.length <= MAX_FRINGE_POLES) && (yield* discover(crowd, shape))) {
      terms[Symbol.dispose]();
      return yield* visit(shape, history);
    }
    if (!fit.pole && fit.error <= TOLERABLE) {
      if (divisible && crowd.length > MAX_FRINGE_POLES) return yield* divide(cutAcross(shape, region), SPREAD_COST);
      const divided = (): Task<T> => divide(cutAcross(shape, region), SEARCH_COST);
      return yield* visitor.search({ ...fit, shape, terms, holes }, divisible ? divided : undefined);
    }
    // The poles of a poor fit mean nothing. One of a good fit is believed when a smaller cell has one too.
    const isCredible = fit.pole && fit.error <= TOLERABLE / 100;
    const pole =
      isCredible && fit.pole && !isKnown(fit.pole) && !(yield* isAnalyticAt(evaluate, fit, shape.radius / 100, region))
        ? fit.pole
        : undefined;
    if (!divisible || (pole && history.poleSeen)) throw failure(fit, pole, shape);
    return yield* divide(cutAcross(shape, region), 1, pole !== undefined);
  }

  /** Across the longer side, unless the rows' sizes vary along the other. */
  function cutForSpread(samples: Samples, shape: Shape, spread: number): Cut {
    const [usual, other] = [
      cutAcross(shape, region),
      cutAcross(shape, region, longerAxis(shape) === 're' ? 'im' : 're'),
    ];
    const helps = ({ axis, from, to }: Cut): boolean => {
      const sides = [samples.edge.filter(({ z }) => z[axis] < to), samples.edge.filter(({ z }) => z[axis] > from)];
      return from < to && sides.some((side) => side.length > 0 && samples.spread(side) < spread ** GAIN);
    };
    return !helps(usual) && helps(other) ? other : usual;
  }

  /** The bound holds for analytic functions, so those that are tame enough for a fit must show no pole. */
  function* isExcluded(
    terms: Terms,
    samples: Samples,
    shape: Shape,
    sizes: number[],
    oscillating: number[],
  ): Task<boolean> {
    const all = range(sizes.length);
    const isSteep = (t: number): boolean => samples.peaks[t] > Math.sqrt(WIDEST_SPREAD) * sizes[t];
    const wild = all.filter((t) => oscillating.includes(t) || isSteep(t));
    const dominant = cheapest(all, (t) => -sizes[t] * terms.norms[t]);
    const table = wild.includes(dominant)
      ? yield* withoutGrowthOf(dominant, evaluate, samples, shape)
      : [...samples.edge, ...samples.inner].map(({ values }) => values);
    if (!(yield* isEmpty(terms, table, visitor.counter))) return false;
    const { pole, error } = yield* approximate(samples, shape, [], wild);
    return !pole && error <= TOLERABLE;
  }
}

function failure({ rational }: Approximation, pole: Complex | undefined, { centre }: Shape): Error {
  const names = rational.map((t) => `terms[${t}].f`).join(' or ');
  const reason = pole
    ? `has a branch cut, or another singularity that is not a pole of order 4 or less, in the region near ${describe(pole)}. Choose a region that leaves it out`
    : `cannot be approximated near ${describe(centre)}. It must be analytic in the region, edge included, but for poles, and ` +
      'accurate to 8 digits. If it is, choose a smaller region';
  return codedError('ERR_NO_APPROXIMATION', `${names} ${reason}.`);
}
