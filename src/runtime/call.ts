// What a runner knows of the call that it runs. A solver fills it in unawares, through ensureBytes and its captures.
import type { Task } from './task.js';

export class Call {
  /** The rows of its largest input. */
  order: number | undefined;
  /** The most memory that it has said it needs. */
  declared = 0;
  /** The size of its copies of the user's input, and of its live native resources. */
  input = 0;
  resources = 0;
  /** Its entry in the account of `maxTotalBytes`, once it has one, and the memory that it may work in. */
  claim: { id: number } | undefined;
  granted = 0;
  /** Whether memory was scarce at a grant, so that the calls which its callbacks make must be recognised. */
  scarce = false;
  /** The milliseconds that it has waited for memory or a thread. */
  queued = 0;
  /** Whether its solver has yet to take a step. */
  capturing = true;
  inLine = false;
  inCallback = false;
  /** Present with the option `transfer`. See matrix/transfer.ts. */
  handover: Handover | undefined;

  /** `depth` counts the calls from inside whose callbacks this one was made. */
  constructor(
    readonly promised: boolean,
    readonly depth = 0,
  ) {}

  get bytes(): number {
    return Math.max(this.declared, this.input, this.resources);
  }
}

export interface Handover {
  args: unknown[];
  /** Each matrix that has been taken, with what has been made of it so far. */
  taken?: Map<unknown, unknown>;
  cleanups: Array<() => void>;
}

/** Thrown by a capture that cannot yield, to have the solver started again once `work` has been done. */
export class Restart {
  constructor(readonly work?: Task<void>) {}
}

let current: Call | undefined;

/** The call whose solver is running at this moment. There is none inside the user's callbacks. */
export function currentCall(): Call | undefined {
  return current;
}

/** Makes a call the current one, and returns the one to restore. */
export function enter(call: Call | undefined): Call | undefined {
  const outer = current;
  current = call;
  return outer;
}

/** Tells the diagnostics the order of the problem. The largest of its inputs counts. */
export function noteOrder(n: number): void {
  if (current?.capturing) current.order = Math.max(current.order ?? 0, n);
}
