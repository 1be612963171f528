// Typed access to the C++ functions that native/binding registers.
import { addon } from './addon.js';
import { currentCall } from './call.js';
import { codedError, type ErrorCode } from './errors.js';
import type { Task } from './task.js';

export interface Kernel<Args extends unknown[], Result> {
  /** The call as a task, which the promised runner sends to the addon's threads. */
  (...args: Args): Task<Result>;
  /** Runs it on this thread: for brief work, for copying the user's arrays, and for the raw layers. */
  now(...args: Args): Result;
}

/** Declares the kernel registered under `name`. native/binding/convert.h says how the types correspond. */
export function kernel<Args extends unknown[], Result = void>(name: string): Kernel<Args, Result> {
  return declare(name, 0);
}

/** Declares a kernel that has a real and a complex form: `yield* solve[A.dtype](A)`. */
export function typedKernel<Args extends unknown[], Result = void>(
  name: string,
): Record<'float64' | 'complex128', Kernel<Args, Result>> {
  return { float64: declare(name, 0), complex128: declare(name, 1) };
}

function declare<Args extends unknown[], Result>(name: string, form: number): Kernel<Args, Result> {
  let known: number | undefined;
  const id = (): number => {
    try {
      known ??= addon().kernelId(name) + form;
      return known;
    } catch (error) {
      throw fromNative(error);
    }
  };
  const call = (...args: Args): Task<Result> => job(id(), args);
  call.now = (...args: Args): Result => runJob(id(), args) as Result;
  return call;
}

function* job<Result>(id: number, args: unknown[]): Task<Result> {
  return (yield { kind: 'job', id, args }) as Result;
}

/** Runs a kernel on this thread. */
export function runJob(id: number, args: unknown[]): unknown {
  try {
    return addon().run(id, ...args);
  } catch (error) {
    throw fromNative(error);
  }
}

/** Gives an error from C++, or V8's for an array that it cannot allocate, the class that goes with its code. */
export function fromNative(error: unknown): unknown {
  if (error instanceof RangeError && error.message === 'Array buffer allocation failed') {
    return codedError('ERR_TOO_LARGE', 'the system could not supply the memory that this problem needs', {
      cause: error,
    });
  }
  if (typeof error !== 'object' || error === null || !('nativeCode' in error && 'message' in error)) return error;
  return codedError(error.nativeCode as ErrorCode, String(error.message));
}

/** Owns a native resource: `using lu = new Handle(yield* factor(A))`. Kernels take it as an argument. */
export class Handle implements Disposable {
  constructor(readonly id: number) {
    const call = currentCall();
    if (call) call.resources += addon().bytesOf(id);
  }

  [Symbol.dispose](): void {
    const call = currentCall();
    if (call) call.resources -= addon().bytesOf(this.id);
    addon().release(this.id);
  }
}
