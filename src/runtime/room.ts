// This thread's calls in the process-wide account of `maxTotalBytes`. native/core/claim.h decides whose turn it is.
import { AsyncLocalStorage } from 'node:async_hooks';
import { addon } from './addon.js';
import { Call, currentCall, enter } from './call.js';
import { outsideAnyContext } from './context.js';
import { kernel } from './kernel.js';

type Claim = NonNullable<Call['claim']>;

export const claimedBytes = kernel<[], number>('runtime.claimedBytes');
const newClaim = kernel<[depth: number], number>('runtime.newClaim');
const hold = kernel<[claim: Claim, total: number], boolean>('runtime.hold');
const request = kernel<[claim: Claim, total: number], number>('runtime.request');
const take = kernel<[claim: Claim, total: number]>('runtime.take');
const setPaused = kernel<[claim: Claim, paused: boolean]>('runtime.setPaused');
const [WAIT, GRANTED_WHILE_SCARCE] = [0, 2];

/** A call this small is left out of the account, which would cost as much as solving it. */
export const UNCOUNTED_BYTES = 16_384;

/** Room that another thread gives back is noticed after this many milliseconds. */
const POLL = 2;

interface Waiter {
  call: Call;
  since: number;
  proceed(): void;
}

/** In the order of the native line: the deepest calls first, then the oldest. */
const line: Waiter[] = [];
let timer: NodeJS.Timeout | undefined;
let lookingSoon = false;
let claims = 0;

function claimOf(call: Call): Claim {
  if (!call.claim) {
    call.claim = { id: newClaim.now(call.depth) };
    claims++;
  }
  return call.claim;
}

/** Whether the input that a call has counted so far may be held. A call that has begun to work is never refused. */
export function canHoldInput(call: Call): boolean {
  return !call.promised || call.granted > 0 || call.input <= UNCOUNTED_BYTES || hold.now(claimOf(call), call.input);
}

/** Whether a call may take its next step. If not, it has joined the native line, and must wait or be finished. */
export function hasRoom(call: Call): boolean {
  const { bytes } = call;
  if (bytes <= call.granted || bytes <= UNCOUNTED_BYTES) return true;
  const claim = claimOf(call);
  // Waiting does not help with memory that is in use already, and a blocking call would stop this thread's others.
  if (call.promised ? call.granted > 0 && call.declared <= call.granted : claims > 1) take.now(claim, bytes);
  else {
    const answer = request.now(claim, bytes);
    if (answer === WAIT) return false;
    if (answer === GRANTED_WHILE_SCARCE && call.promised && !call.scarce) {
      call.scarce = true;
      scarceCalls++;
    }
  }
  call.granted = bytes;
  return true;
}

/** Stops this thread until other threads have left room for a blocking call. */
export function blockForRoom(call: Call): void {
  const [since, cell] = [performance.now(), new Int32Array(new SharedArrayBuffer(4))];
  while (!hasRoom(call)) Atomics.wait(cell, 0, 0, POLL);
  call.queued += performance.now() - since;
}

/** Calls `proceed` once a promised call has room, unless it is finished first. */
export function awaitRoom(call: Call, proceed: () => void): void {
  const isAhead = ({ call: other }: Waiter): boolean =>
    other.depth === call.depth ? claimOf(other).id < claimOf(call).id : other.depth > call.depth;
  line.splice(line.findLastIndex(isAhead) + 1, 0, { call, since: performance.now(), proceed });
  call.inLine = true;
  lookSoon();
}

/** Gives back all that a call holds. */
export function leaveRoom(call: Call): void {
  if (!call.claim) return;
  if (call.inLine) stepOut(line.findIndex((waiter) => waiter.call === call));
  addon().release(call.claim.id);
  call.claim = undefined;
  claims--;
  if (call.scarce && --scarceCalls === 0) callers.disable();
  if (line.length > 0 || timer) lookSoon();
}

function stepOut(place: number): Waiter {
  const [waiter] = line.splice(place, 1);
  waiter.call.inLine = false;
  waiter.call.queued += performance.now() - waiter.since;
  return waiter;
}

function lookSoon(): void {
  if (lookingSoon) return;
  lookingSoon = true;
  queueMicrotask(() => {
    lookingSoon = false;
    look();
  });
}

function look(): void {
  while (line.length > 0 && hasRoom(line[0].call)) stepOut(0).proceed();
  if (line.length > 0) timer ??= outsideAnyContext(() => setInterval(look, POLL));
  else {
    clearInterval(timer);
    timer = undefined;
  }
}

// A call made by another's callback must not wait behind calls that wait for that other's memory. One that is made
// at once is easy to recognise. Following a callback through its awaits slows every promise in the process, so that
// is done only while memory is scarce.
const callers = new AsyncLocalStorage<Call>();
let scarceCalls = 0;
let directCaller: Call | undefined;

export function newCall(promised: boolean): Call {
  const caller = currentCall() ?? directCaller ?? (scarceCalls > 0 ? callers.getStore() : undefined);
  const nested = caller && (caller.inCallback || caller === currentCall());
  return new Call(promised, nested ? caller.depth + 1 : 0);
}

/** Starts the user's code on behalf of a call. `endCallback` must follow when it has settled. */
export function startCallback(call: Call, callback: () => unknown): unknown {
  const [outer, outerCaller] = [enter(undefined), directCaller];
  directCaller = call;
  call.inCallback = true;
  if (call.claim) setPaused.now(call.claim, true);
  try {
    return call.scarce ? callers.run(call, callback) : callback();
  } finally {
    directCaller = outerCaller;
    enter(outer);
  }
}

export function endCallback(call: Call): void {
  call.inCallback = false;
  if (call.claim) setPaused.now(call.claim, false);
}
