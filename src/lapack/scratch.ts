// Memory that only the running call can reach: its scalars, its workspaces and its copies of the user's arrays.
import { allocate } from '../runtime/memory.js';
import { FRAME_BYTES, Frame } from './frame.js';
import type { NumberArray } from './operand.js';
import type { ArrayType } from './signature.js';

const BLOCK_BYTES = 2 ** 20;
const LINE = 64;
const START = Math.ceil(FRAME_BYTES / LINE) * LINE;

let idle: Scratch | undefined;

/** Small arrays are cut from one block that calls reuse, which is much quicker than allocating each. */
export class Scratch implements Disposable {
  private readonly block: ArrayBuffer;
  private used = START;
  readonly frame: Frame;

  /** One that is not acquired has only its frame, and allocates every array. That suits a call that has to wait. */
  constructor(bytes = START) {
    this.block = new ArrayBuffer(bytes);
    this.frame = new Frame(this.block);
  }

  /** A call made from a SELECT callback finds none idle, and gets its own. */
  static acquire(): Scratch {
    const scratch = idle ?? new Scratch(BLOCK_BYTES);
    idle = undefined;
    return scratch;
  }

  /** Wipes it, so that no call depends on an earlier one. */
  [Symbol.dispose](): void {
    this.frame.doubles.fill(0, 0, this.used / 8);
    this.used = START;
    idle = this;
  }

  /** A zeroed array, valid until disposal. It has a margin in front: after an overflow, ?stebz writes to element 0. */
  take(type: ArrayType, length: number, label: string): NumberArray {
    const start = this.used + LINE;
    const end = start + Math.ceil((length * type.BYTES_PER_ELEMENT) / LINE) * LINE;
    const margin = LINE / type.BYTES_PER_ELEMENT;
    if (end > this.block.byteLength) return allocate<NumberArray>(type, margin + length, label).subarray(margin);
    this.used = end;
    return new type(this.block, start, length);
  }
}
