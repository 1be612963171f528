// The first argument of LAPACKE's and CBLAS's lists.
import { rangeError, typeError } from '../runtime/errors.js';

/** How a call's matrices are stored. 'column-major' is another spelling of 'col-major'; 101 and 102 are C's constants. */
export type Layout = 'row-major' | 'col-major' | 'column-major' | 101 | 102;

export const ROW_MAJOR = 101;
export const COL_MAJOR = 102;

export function isRowMajor(routine: string, layout: unknown): boolean {
  if (layout === 'row-major' || layout === ROW_MAJOR) return true;
  if (layout === 'col-major' || layout === COL_MAJOR || layout === 'column-major') return false;
  const error = typeof layout === 'string' || typeof layout === 'number' ? rangeError : typeError;
  throw error(`${routine}: layout`, typeof layout === 'number' ? '101 or 102' : "'row-major' or 'col-major'", layout);
}
