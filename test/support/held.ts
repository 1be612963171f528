import { Matrix } from 'eigenpack';
import { NativeMatrix } from '../../src/operators/native-matrix.js';
import { addon } from '../../src/runtime/addon.js';

/** Handles are numbered in order, so a new one marks this moment. */
function mark() {
  using matrix = NativeMatrix.capture(Matrix.from([[1]]), 'mark');
  return matrix.id;
}

/**
 * Returns a function that gives the native bytes which were taken since now and are still held. The addon's total would
 * not do: it falls whenever the garbage collector finds something that an earlier test dropped.
 */
export function watchHeldBytes() {
  const first = mark();
  return () => {
    let bytes = 0;
    for (let id = mark(); id > first; id--) bytes += addon().bytesOf(id);
    return bytes;
  };
}
