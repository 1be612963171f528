// Reads a run of numbers whose shape is known from elsewhere.
import { type DType, widthOf } from '../matrix/scalar.js';
import { kernel } from '../runtime/kernel.js';
import { allocate } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import type { Fault } from './source.js';

/** See native/io/words.h. */
interface WordScan {
  fault?: Fault<'number'>;
  count: number;
  complex: boolean;
}

export interface Words extends WordScan {
  dtype: DType;
  /** Empty if there is a fault. */
  data: Float64Array;
}

const scanWords = kernel<[Uint8Array, start: number, scale: number, width: number, out: Float64Array], WordScan>(
  'io.scanWords',
);

/** The numbers from `start` to the end of `text`, times 10^scale. */
export function* readWords(name: string, text: Uint8Array, start: number, scale = 0): Task<Words> {
  const scan = yield* scanWords(text, start, scale, 1, new Float64Array(0));
  const dtype = scan.complex ? 'complex128' : 'float64';
  const data = allocate(Float64Array, scan.fault ? 0 : scan.count * widthOf(dtype), name);
  if (!scan.fault) yield* scanWords(text, start, scale, widthOf(dtype), data);
  return { ...scan, dtype, data };
}
