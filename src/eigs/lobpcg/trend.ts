/** The fewest steps after which an iteration is given up for lack of progress. */
const PATIENCE = 300;

/** Follows the product of some residuals, each over its goal and at least 1, from step to step. */
export class Trend {
  steps = 0;
  private least = Infinity;
  private lastHalved = 0;

  record(excesses: number[]): void {
    this.steps++;
    const sum = excesses.reduce((total, excess) => total + Math.log2(Math.max(1, excess)), 0);
    if (sum < this.least - 1) [this.least, this.lastHalved] = [sum, this.steps];
  }

  /** Whether it has not halved in the last tenth of the steps. A converging one does so some fifty times in all. */
  get isFlat(): boolean {
    return this.steps - this.lastHalved >= Math.max(3, this.steps / 10);
  }

  /** Whether it has not halved in the last three quarters. */
  get hasStalled(): boolean {
    return this.steps > Math.max(PATIENCE, 4 * this.lastHalved);
  }
}
