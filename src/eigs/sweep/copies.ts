// All the copies of a value that has many, as a null space does. A Krylov search takes a new start for each. Beside the
// value, a few solves turn any random vector into one more.
import { add, distance, div, real } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { Basis } from '../../operators/basis.js';
import { copy, divide, dot, fillRandom, norm } from '../../operators/vectors.js';
import type { Task } from '../../runtime/task.js';
import { residualGoal, worst } from '../../spectrum/tolerances.js';
import type { Call, Pairs } from '../problem/call.js';
import { checkedPairs } from '../problem/pairs.js';

/** The shift is this share of the gap from the value, so that `SOLVES` leave only rounding errors of any other. */
const OFFSET = 1e-5;
const SOLVES = 4;

/** A vector with less than this outside the copies so far is not a new one. `MISSES` of them in a row end the search. */
const NEW_SHARE = 1e-5;
const MISSES = 4;

/** Another value within this many offsets of the shift would keep a hundred times that share, and spoil a residual. */
const CLEAR = 5;

/** Cancellation in Gram–Schmidt costs the last copies this factor in accuracy. */
const CANCELLATION = 100;

const FIRST_CAPACITY = 64;

class GrowingBasis implements Disposable {
  private capacity = FIRST_CAPACITY;

  constructor(public Q: Basis) {}

  /** Moves the columns to a larger basis if there is no room for another. */
  *makeRoom(work: Float64Array): Task<void> {
    if (this.Q.size < this.capacity) return;
    using old = this.Q;
    this.capacity *= 3;
    this.Q = yield* Basis.create(old.space, this.capacity);
    for (let j = 0; j < old.size; j++) {
      yield* old.read(j, work);
      yield* this.Q.extend(work, work);
    }
  }

  [Symbol.dispose](): void {
    this.Q[Symbol.dispose]();
  }
}

/**
 * The eigenspace of a value whose nearest neighbour is `gap` away, and the radius within which there is no other.
 * Undefined if the copies are defective or not quite equal. `allows` is told their number as it grows.
 */
export function* copiesOf(
  call: Call,
  value: Complex,
  gap: number,
  allows: (count: number) => Task<boolean>,
): Task<{ pairs: Pairs; radius: number } | undefined> {
  const { problem, settings, stats, shifted, reserved } = call;
  const { A, B, space, hermitian } = problem;
  using factors = shifted && (yield* shifted.factorAt(add(value, real(OFFSET * gap)), stats, reserved));
  if (!factors) return undefined;
  const [x, y] = [space.vector(), space.vector()];
  const applyB = B ? B.map.apply : copy;
  const values: Complex[] = [];
  using growing = new GrowingBasis(yield* Basis.create(space, FIRST_CAPACITY));
  for (let [stream, misses] = [0, 0]; misses < MISSES && growing.Q.size < space.n; stream++) {
    if (!(yield* allows(growing.Q.size))) return undefined;
    yield* fillRandom(x, settings.seed, stream);
    for (let step = 0; step < SOLVES; step++) {
      yield* applyB(x, y);
      yield* factors.apply(y, x);
      yield* divide(x, yield* norm(x), x);
    }
    stats.applications += SOLVES;
    yield* growing.makeRoom(y);
    misses = (yield* growing.Q.extend(x, y, NEW_SHARE)) ? 0 : misses + 1;
  }

  const [Bx, { Q }] = [space.vector(), growing];
  for (let j = 0; j < Q.size; j++) {
    yield* Q.read(j, x);
    yield* A.map.apply(x, y);
    yield* applyB(x, Bx);
    const length = yield* norm(Bx);
    yield* divide(Bx, length, Bx);
    const quotient = div(yield* dot[space.dtype](Bx, y), real(length));
    values.push(hermitian ? real(quotient.re) : quotient);
  }
  const radius = (CLEAR - 1) * OFFSET * gap;
  const pairs = yield* checkedPairs(call, values, function* (j, z) {
    yield* Q.read(j, x);
    if (z.length === x.length) return yield* copy(x, z);
    for (let p = 0; p < z.length; p++) z[p] = p % 2 ? 0 : x[p / 2];
  });
  const isClean = values.every((z) => distance(z, value) < radius / 2);
  const limit = Math.max(settings.tol, CANCELLATION * residualGoal(0));
  return isClean && worst(pairs.errors) <= limit ? { pairs, radius } : undefined;
}
