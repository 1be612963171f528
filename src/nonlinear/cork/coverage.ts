// What the Krylov sequences of a search have shown about the wanted set, and what is yet to be shown.
//
// No eigenvalue hides where a sequence's filter is large (see spectrum/completeness.ts). If it is large on the edge of
// the wanted set, it is large inside too, except beside its zeros. Those are the wanted Ritz values, where a further
// copy may hide, and any that a restart has purged. A later sequence has other zeros, and is tested at those points.
import type { Complex } from '../../matrix/scalar.js';
import { describe } from '../../runtime/errors.js';
import { hasConverged, type Ritz } from './decomposition.js';
import type { Settings } from './options.js';
import type { Outcome } from './result.js';
import type { Choice, Target } from './target.js';

export class Coverage {
  /** The distance from the centres within which a sequence from a random vector has been large on the edge. */
  private reach = -Infinity;
  /** The values that such a sequence purges while it runs, and those of an earlier one that are in the wanted set. */
  private purged: Complex[] = [];
  private blindSpots: Complex[] = [];
  /** A value that has failed the check is missing until as many have passed as were wanted then. */
  private missing?: { count: number; failure: Outcome['failure'] };

  constructor(
    private readonly target: Target,
    private readonly settings: Settings,
  ) {}

  /** Where the filter must be large. With `anyNew` values another sequence follows, which looks for the copies. */
  testPoints(choice: Choice, values: Ritz[], anyNew: boolean): Complex[] {
    const { target, settings } = this;
    const zeros = anyNew || !settings.verify ? [] : [...target.repeatable(choice), ...this.blindSpots];
    if (choice.reach <= this.reach) return zeros;
    const known = values.filter((ritz) => hasConverged(ritz, settings.tol));
    const others = values.filter((ritz) => !known.includes(ritz));
    return [...zeros, ...target.outline(choice, known, others)];
  }

  purge(choice: Choice, values: Ritz[]): void {
    if (choice.reach > this.reach) this.purged.push(...values.map(({ value }) => value));
  }

  /** Why the values that have passed the check are not the whole answer, if they are not. */
  shortfall({ wanted, short }: Choice, passed: Ritz[]): Outcome['failure'] {
    const lost = wanted.find((ritz) => !passed.includes(ritz));
    if (lost) {
      const reason =
        `the value near ${describe(lost.value)} cannot be computed to the tolerance. It may be infinite, badly ` +
        'conditioned or far from every shift: lower k, raise tol, or put a shift near it';
      const count = Math.max(this.missing?.count ?? 0, wanted.length);
      this.missing = { count, failure: { reason, inaccurate: true } };
    }
    if (short && !lost) return { reason: 'no other finite one can be found. Lower k', inaccurate: true };
    return passed.length < (this.missing?.count ?? 0) ? this.missing?.failure : undefined;
  }

  /** Records the end of a sequence, and returns whether another is needed. */
  end(choice: Choice, sequence: { random: boolean; invariant: boolean; anyNew: boolean; failed: boolean }): boolean {
    const { target, settings } = this;
    const { random, invariant, anyNew, failed } = sequence;
    this.blindSpots = [...(anyNew ? this.blindSpots : []), ...this.purged].filter((z) => target.contains(z, choice));
    this.purged = [];
    // A value that has failed is not locked, so the edge must be covered again. Copies of a new one may replace it.
    // Nor is it covered by a breakdown that found new values: they may have drowned the others in rounding errors.
    const covers = random && !(invariant && anyNew);
    this.reach = failed ? -Infinity : covers ? Math.max(this.reach, choice.reach) : this.reach;
    if (!random && (settings.verify || invariant)) return true;
    if (failed) return anyNew;
    return settings.verify && (this.blindSpots.length > 0 || (anyNew && target.repeatable(choice).length > 0));
  }
}
