// One line on a terminal that shows how a long run is going, and leaves no trace.
import type { IterationProgress } from '../spectrum/types.js';

/** A run that is over within this many milliseconds shows nothing. */
const QUIET = 500;

export class ProgressLine {
  private readonly start = performance.now();
  private readonly timer?: NodeJS.Timeout;
  private state = '';
  private shown = false;

  /** Nothing is drawn while `isTyping`, since that would rub out the input. */
  constructor(
    private readonly name: string,
    private readonly isTyping: () => boolean,
  ) {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') this.timer = setInterval(() => this.draw(), 100).unref();
  }

  update({ restarts, converged, wanted, estimates }: IterationProgress<unknown>): void {
    const worst = estimates.reduce((most, estimate) => Math.max(most, estimate), 0);
    this.state = `restart ${restarts}, ${converged} of ${wanted} converged, estimate ${worst.toExponential(1)}, `;
  }

  end(): void {
    clearInterval(this.timer);
    if (this.shown) process.stderr.write('\r\x1b[K');
    this.shown = false;
  }

  private draw(): void {
    const elapsed = performance.now() - this.start;
    if (elapsed < QUIET || this.isTyping()) return;
    const line = `${this.name}: ${this.state}${(elapsed / 1000).toFixed(1)} s`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.shown = true;
  }
}
