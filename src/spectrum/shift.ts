// Moving a shift off an eigenvalue, where the shifted problem cannot be factored.
import { add } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';

/** Each move is this many times the last, so that few factorizations are tried and none goes much too far. */
const GROWTH = 32;

export interface Moves {
  /** The first move, along the real axis. Its sign is the direction of all. */
  step: number;
  /** The length at which to give up. */
  limit: number;
  /** Whether moves after the first may leave the real axis. The first keeps the factors of a real problem real. */
  offAxis: boolean;
}

/** What `attempt` makes of the shift, or of the first of some ever farther points of which it makes anything. */
export function* placeShift<T>(
  shift: Complex,
  { step, limit, offAxis }: Moves,
  attempt: (point: Complex) => Task<T | undefined>,
): Task<T | undefined> {
  let placed = yield* attempt(shift);
  for (let move = step; placed === undefined && move !== 0 && Math.abs(move) <= limit; move *= GROWTH) {
    placed = yield* attempt(add(shift, { re: move, im: offAxis && move !== step ? Math.abs(step) : 0 }));
  }
  return placed;
}
