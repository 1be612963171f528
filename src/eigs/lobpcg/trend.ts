/** The fewest steps after which an iteration is given up for lack of progress. */
const PATIENCE = 300;

const FIRST_PACE = 8;

/** Follows the product of some residuals, each over its goal and at least 1, from step to step. */
export class Trend {
  /** The base-2 logarithm of that product. */
  private readonly sums: number[] = [];
  private least = Infinity;
  private lastHalved = 0;

  record(excesses: number[]): void {
    const sum = excesses.reduce((total, excess) => total + Math.log2(Math.max(1, excess)), 0);
    this.sums.push(sum);
    if (sum < this.least - 1) [this.least, this.lastHalved] = [sum, this.steps];
  }

  get steps(): number {
    return this.sums.length;
  }

  /** The steps that remain at the pace of the last half. The first few show no pace, and count as the last. */
  get stepsLeft(): number {
    const { sums, steps } = this;
    const half = steps >> 1;
    return steps < FIRST_PACE ? 0 : (sums[steps - 1] * half) / Math.max(0, sums[steps - 1 - half] - sums[steps - 1]);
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
