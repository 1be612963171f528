// What a restarted iteration has done to its random start vector v, and so what it cannot have missed.
//
// The newest basis vector is p(OP) v, of norm 1. The zeros of p are the Ritz values that restarts discarded and the
// present ones, and its divisor is the product of the steps' norms. An eigenvalue λ can stay unseen only if its share of
// v is below 1/|p(λ)|. That the best Ritz value has converged says this near that value alone: where the spectrum runs
// along the edge of the wanted region, as a lightly damped system's does under 'LR', its ends converge long before a
// better value in its middle shows at all. So |p| is measured all along the edge.
import { distance } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import { STRAY_SHARE } from '../spectrum/tolerances.js';
import type { Ritz } from './process.js';
import { nearestEdges, type Region } from './wanted-set.js';

/** The most discarded values whose nearest points on the edge are examined. */
const SAMPLES = 64;

/** The cycles after which growth that is too slow to finish in time counts as hopeless. */
const PATIENCE = 200;

export class EdgeWatch {
  private readonly discarded: Complex[] = [];
  private ranked: Complex[] = [];
  private logDivisor = 0;
  private cycles = 0;
  private firstJudged = 0;
  private lastJudged = 0;

  constructor(
    private readonly region: Region,
    private readonly n: number,
    private readonly maxRestarts: number,
  ) {}

  /** Takes in a cycle, with the order that the next restart will be given. */
  record({ values, kept, logNorms }: Ritz, order: number[]): void {
    for (const value of this.ranked.slice(kept)) this.discarded.push(value);
    this.ranked = order.map((i) => values[i]);
    this.logDivisor += logNorms;
    this.cycles++;
  }

  /** Says when the region is shown to be empty, or will not be within the limit on restarts. */
  judge({ values }: Ritz, converged: (i: number) => boolean): 'settled' | 'spent' | undefined {
    // An invariant subspace holds every value that v has a share of.
    if (this.logDivisor === -Infinity) return 'settled';
    // A measurement takes longer as the degree grows, so they are spaced out.
    if (this.cycles < Math.min(1.1 * this.lastJudged, this.maxRestarts)) return undefined;
    this.lastJudged = this.cycles;
    this.firstJudged ||= this.cycles;
    const progress = this.leastGrowth(values, converged) / Math.log(Math.sqrt(this.n) / STRAY_SHARE);
    if (progress >= 1) return 'settled';
    const hopeless =
      this.cycles > Math.max(PATIENCE, 4 * this.firstJudged) && progress < this.cycles / this.maxRestarts;
    return hopeless ? 'spent' : undefined;
  }

  /** The least of log|p| on the parts of the region's edge that face the spectrum. */
  private leastGrowth(values: readonly Complex[], converged: (i: number) => boolean): number {
    const step = Math.ceil(this.discarded.length / SAMPLES);
    const sources = [...values, ...this.discarded.filter((_, i) => i % step === 0)];
    // A converged value may tie, and lie on the edge. Its own residual speaks for what is nearer than the next value.
    const floors = values.map((value, i) => (converged(i) ? gap(value, values) : 0));
    const growth = (z: Complex): number =>
      values.reduce((sum, value, i) => sum + Math.log(Math.max(distance(z, value), floors[i])), 0) +
      this.discarded.reduce((sum, value) => sum + Math.log((z.re - value.re) ** 2 + (z.im - value.im) ** 2), 0) / 2;
    const edge = sources.flatMap((source) => nearestEdges(this.region, source));
    return edge.reduce((least, z) => Math.min(least, growth(z)), Infinity) - this.logDivisor;
  }
}

function gap(value: Complex, values: readonly Complex[]): number {
  return values.reduce((least, other) => (other === value ? least : Math.min(least, distance(value, other))), Infinity);
}
