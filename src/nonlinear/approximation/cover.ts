// Covers a region by cells, on each of which the functions have a good approximation. One cell usually does. More are
// needed where a function oscillates a great deal, or where the problem's size varies by so many orders that rounding
// errors from one side would swamp the other.
import type { Complex } from '../../matrix/scalar.js';
import { codedError, describe } from '../../runtime/errors.js';
import type { Task } from '../../runtime/task.js';
import { halves, type Shape } from '../../spectrum/shapes.js';
import type { Terms } from '../problem/terms.js';
import { type Approximation, approximate } from './approximate.js';
import { type Evaluate, Samples } from './samples.js';
import { screen } from './screening.js';

export interface Cell extends Approximation {
  shape: Shape;
}

/** With more error than this, Newton's method could not be trusted to lead from each approximate value to its own. */
export const TOLERABLE = 1e-7;
/** A cell whose problem varies more in size than this would lose too many digits where it is small. */
const WIDEST_SPREAD = 1e5;
/** Bounds on the work for a function that no cell can fit. */
const MAX_DEPTH = 8;
const MAX_CELLS = 100;

export function* cover(evaluate: Evaluate, terms: Terms, region: Shape): Task<Cell[]> {
  const cells: Cell[] = [];

  function* visit(shape: Shape, depth: number, poleSeen: boolean): Task<void> {
    const samples = yield* Samples.of(evaluate, terms, shape);
    const divisible = depth < MAX_DEPTH && cells.length < MAX_CELLS;
    const fit = divisible && samples.spread > WIDEST_SPREAD ? undefined : yield* approximate(samples, terms, shape);
    if (fit && !fit.pole && fit.error <= TOLERABLE) {
      cells.push({ ...fit, shape });
      return;
    }
    // The poles of a poor fit mean nothing. One of a good fit is believed when a smaller cell has one too.
    const pole = fit && fit.error <= TOLERABLE / 100 ? fit.pole : undefined;
    if (fit && (!divisible || (pole && poleSeen))) throw failure(fit, pole, shape);
    for (const half of halves(shape, region)) yield* visit(half, depth + 1, pole !== undefined);
  }

  yield* screen(evaluate, region);
  yield* visit(region, 0, false);
  return cells;
}

function failure({ rational }: Approximation, pole: Complex | undefined, { centre }: Shape): Error {
  const names = rational.map((t) => `terms[${t}].f`).join(' or ');
  const reason = pole
    ? `has a pole or a branch cut in the region, near ${describe(pole)}. Choose a region that leaves it out`
    : `cannot be approximated near ${describe(centre)}. It must be analytic in the region, edge included, and ` +
      'accurate to 8 digits. If it is, choose a smaller region';
  return codedError('ERR_NO_APPROXIMATION', `${names} ${reason}.`);
}
