// How large the Krylov basis may get (the report's m), and what a restart keeps of it (its p).
import type { Ritz } from './decomposition.js';
import type { Settings } from './options.js';
import type { Choice } from './target.js';

/** The basis does not grow past this by itself: the QZ algorithm would take all the time. */
const LARGEST = 800;
/** Nor past this on the mere hope of ending a stall. */
const LARGEST_STALLED = 200;
/** The restarts without progress that make a stall. */
const PATIENCE = 4;
/** The fewest steps that a later sequence gets beside the locked vectors. */
const ROOM = 10;
/** The steps before the first look at the Ritz values, and the fewest between two looks. */
const [FIRST_STEPS, FEWEST_STEPS] = [8, 3];
/** The complex QZ algorithm on a pencil of order m takes about as long as this many times m³ operations of a step. */
const QZ_COST = 300;
/** The shares that a restart keeps: of the whole basis, as the report does, and at least of its active part. */
const [KEPT, KEPT_ACTIVE] = [0.6, 0.3];

/** A basis in which that many values converge at a good rate. */
const sizeFor = (wanted: number): number => 2 * (wanted + ROOM);

/** The limit at the start, in a space of the given dimension. */
export function firstLimit({ ncv, keep }: Settings, k: number | undefined, dimension: number): number {
  // A region is taken to hold 30 values until it shows more, and fewer than 10 save nothing.
  const usual = Math.max(
    sizeFor(Math.max(k === undefined ? 30 : Math.min(k, dimension), 10)),
    Math.ceil(1.5 * (keep ?? 0)),
  );
  return Math.min(ncv ?? usual, dimension + 1);
}

export class BasisSize {
  restarts = 0;
  /** The best that this sequence has done, and the restarts since. */
  private best = { converged: -1, deficit: Infinity };
  private idle = 0;
  /** The last look at the Ritz values, and the steps that were then expected to finish the work. */
  private last = { steps: 0, deficit: 0, stepsLeft: Infinity };

  constructor(
    private readonly settings: Settings,
    public limit: number,
    private readonly dimension: number,
  ) {}

  /** Enough steps, each of about `work` operations, to outweigh the QZ algorithm, but at most a sixth more, or than seem to be needed. */
  stepsBeforeCheck(size: number, work: number): number {
    const balanced = Math.min(Math.ceil((QZ_COST * size ** 3) / work), Math.ceil(size / 6), this.last.stepsLeft);
    return Math.min(size === 0 ? FIRST_STEPS : Math.max(balanced, FEWEST_STEPS), this.limit - size);
  }

  /** Records the powers of e that are yet to be gained after so many steps, if any are. */
  note(steps: number, deficit = 0): void {
    const stepsLeft = Math.ceil((deficit * (steps - this.last.steps)) / (this.last.deficit - deficit));
    this.last = { steps, deficit, stepsLeft: stepsLeft > 0 ? stepsLeft : Infinity };
  }

  /**
   * Why restarting is no use, if it is not, with that many wanted values converged and a `deficit` of so many powers
   * of e in the rest of the work.
   */
  obstacle(converged: number, deficit: number): string | undefined {
    const { k, ncv, maxRestarts } = this.settings;
    if (k === undefined && converged >= this.limit - 2)
      return `the region holds too many eigenvalues for ncv = ${this.limit}. Raise ncv, set k, or split the region`;
    const gained = converged > this.best.converged || deficit < this.best.deficit - 1;
    if (gained) this.best = { converged: Math.max(converged, this.best.converged), deficit };
    this.idle = gained ? 0 : this.idle + 1;
    // A small basis can stagnate for long and then converge.
    if (this.idle < Math.max(2 * PATIENCE, maxRestarts / (ncv === undefined ? 20 : 4))) return undefined;
    const advice = k === undefined ? 'choose a smaller region' : 'put sigma nearer to the values that are wanted';
    return `it has come no nearer in ${this.idle} restarts with ncv = ${this.limit}. Raise ncv, or ${advice}`;
  }

  /** Doubles a basis that has stalled, as it does among many values at one distance. Returns whether it has. */
  enlarge(): boolean {
    // A basis of the whole space cannot stall.
    const most = this.dimension < LARGEST ? this.dimension + 1 : LARGEST_STALLED;
    if (this.settings.ncv !== undefined || this.idle < PATIENCE || this.limit >= most) return false;
    this.limit = Math.min(2 * this.limit, most);
    this.idle = 0;
    return true;
  }

  /** The active values to keep, of which the first `lockable` may be locked. Without `ncv`, the limit then grows. */
  select(
    { pending, rest }: Choice,
    locked: number,
    hasConverged: (ritz: Ritz) => boolean,
  ): { keep: Ritz[]; lockable: number } {
    this.restarts++;
    if (this.settings.ncv === undefined) this.grow(pending.length);
    const usual = this.settings.keep ?? Math.round(KEPT * this.limit);
    const count = Math.max(usual, pending.length + 1, Math.round(locked + KEPT_ACTIVE * (this.limit - locked)));
    // A cycle needs one step, and gets two if the wanted values leave room.
    const most = Math.max(this.limit - 2, Math.min(pending.length, this.limit - 1), locked);
    const active = (values: Ritz[]): Ritz[] => values.filter(({ index }) => index >= locked);
    const kept = [...active(pending), ...active(rest)].slice(0, Math.min(count, most) - locked);
    // Values that were locked and are no longer wanted stay to the end of the sequence, so there must not be many.
    const ready = kept.slice(0, active(pending).length).filter(hasConverged);
    const lockable = Math.max(0, Math.min(ready.length, pending.length - locked, this.limit - ROOM - locked));
    return { keep: [...new Set([...ready, ...kept])], lockable };
  }

  /** To twice the values that must converge, and for a while by a quarter at every fourth restart. */
  private grow(pending: number): void {
    const factor = this.restarts % 4 === 0 && this.restarts <= 20 ? 1.25 : 1;
    const desired = Math.max(Math.ceil(factor * this.limit), sizeFor(pending));
    this.limit = Math.max(this.limit, Math.min(desired, LARGEST));
  }

  /** The wanted values and as many of the others as leave room for the next sequence. */
  toLock(wanted: Ritz[], others: Ritz[]): Ritz[] {
    this.best = { converged: -1, deficit: Infinity };
    this.limit = Math.max(this.limit, wanted.length + (this.settings.ncv === undefined ? 3 * ROOM : ROOM));
    return [...wanted, ...others.slice(0, Math.floor((this.limit - wanted.length) / 3))];
  }
}
