// Corrects the shifts and the scaling, once the first Ritz values show the scale of the wanted eigenvalues.
import { distance } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import { circle, inward } from '../spectrum/shapes.js';
import { isResolved, type Ritz } from './decomposition.js';
import type { CorkStats } from './options.js';
import type { Problem } from './problem.js';
import type { Shifts } from './shifts.js';
import type { Choice, Target } from './target.js';

/** A shift this much nearer to one eigenvalue than to the others costs them too many digits. */
const TOO_NEAR = 1e-5;
const MAX_CORRECTIONS = 5;

export class Steering {
  private corrections = 0;
  private turns = 0;
  private lastTurn: number;
  /** The pencil is scaled for eigenvalues at this distance from the centres. */
  private radius: number;

  /** With `automatic`, the shift may wander over the target's region. */
  constructor(
    private readonly problem: Problem,
    private readonly target: Target,
    private readonly shifts: Shifts,
    private readonly stats: CorkStats,
    private readonly automatic: boolean,
  ) {
    this.lastTurn = stats.applications;
    this.radius = problem.radius ?? 1;
  }

  /** Returns true if it has changed something that makes the decomposition useless. */
  *review(values: Ritz[], { wanted }: Choice): Task<boolean> {
    if (this.corrections === MAX_CORRECTIONS || this.turns > 0) return false;
    // The wanted eigenvalues spread at least as far as the credible Ritz values, and about as far as all k at most.
    const credible = wanted.filter((ritz) => ritz.estimate < 0.1 && isResolved(ritz));
    const all = wanted.length === this.target.k ? wanted : undefined;
    const noisy = wanted.some(({ estimate, noise, span }) => estimate < 0.1 && noise > 1e-11 * span);
    const changed = (yield* this.moveShifts(values, credible, all)) || (noisy && this.rescale(credible, all));
    this.corrections += Number(changed);
    return changed;
  }

  private *moveShifts(values: Ritz[], credible: Ritz[], all: Ritz[] | undefined): Task<boolean> {
    const { target, shifts } = this;
    const least = target.region && target.k === undefined ? target.region.radius : target.extent(credible);
    const most = all?.every(isResolved) ? target.extent(all) : Infinity;
    let moved = false;
    for (const pole of new Set(shifts.poles)) {
      const offset = distance(pole.shift, pole.requested);
      const hit = values.some(({ value }) => distance(value, pole.shift) < TOO_NEAR * least);
      const overshot = offset > most && most > 1e-6 * offset;
      if (!hit && !overshot) continue;
      yield* shifts.move(pole, (0.0137 + 0.01 * this.corrections) * (hit ? least : most));
      moved = true;
    }
    return moved;
  }

  /** The scale that serves the nearest and the farthest value equally well is their geometric mean. */
  private rescale(credible: Ritz[], all: Ritz[] | undefined): boolean {
    const { centres, region } = this.target;
    if (region) return false;
    const mean = (values: Ritz[]): number => {
      const spans = values.map(({ span }) => span).sort((a, b) => a - b);
      return Math.sqrt(spans[0]) * Math.sqrt(spans[spans.length - 1]) || 0;
    };
    const radius = Math.max(Math.min(this.radius, all ? mean(all) : Infinity), mean(credible));
    if (!(radius > 0 && this.shifts.rebalance(centres.flatMap((centre) => circle(centre, radius, 3))))) return false;
    this.radius = radius;
    return true;
  }

  /**
   * Where the search has been slow for about as long as a factorization takes, moves the shift towards the point
   * that is in doubt. It stops short of it, by less each time, since there may be an eigenvalue at that very point.
   */
  *turnTo(point: Complex): Task<void> {
    const { region } = this.target;
    const { applications } = this.stats;
    if (!this.automatic || !region || applications - this.lastTurn < (this.problem.terms.n > 2000 ? 150 : 50)) return;
    this.lastTurn = applications;
    yield* this.shifts.use([inward(region, point, (0.1 * region.radius) / 4 ** (this.turns++ % 3))]);
  }
}
