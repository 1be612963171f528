// postMessage, structuredClone and JSON keep the fields of eigenpack's matrices and drop their classes.
import { isFloat64Array, isInt32Array } from 'node:util/types';
import { integer, isRecord } from '../runtime/options.js';
import { BandMatrix } from './band.js';
import { Matrix } from './dense.js';
import { entries } from './matrix-like.js';
import { widthOf } from './scalar.js';
import { SparseMatrix } from './sparse.js';
import { revivedList, type VectorLike } from './values.js';

/** Whether a value has the fields of a matrix class without being one. `dtype` tells it from other libraries' objects. */
export function isMatrixRecord(value: unknown): value is Record<string, unknown> {
  if (!isRecord(value) || entries in value || (value.dtype !== 'float64' && value.dtype !== 'complex128')) return false;
  if ('shape' in value || 'apply' in value) return false;
  return 'rows' in value && 'cols' in value ? 'data' in value || 'indptr' in value : 'kl' in value && 'data' in value;
}

/** The matrix that such a record stands for, sharing its typed arrays. Anything else is returned as it is. */
export function revived(input: unknown): unknown {
  if (!isMatrixRecord(input)) return input;
  // The constructors check each field.
  const { rows, cols, n, kl, ku, ld } = input as Record<string, number>;
  const dtype = input.dtype === 'float64' ? 'float64' : 'complex128';
  if (!('indptr' in input)) {
    const data = (revivedList(input.data) ?? null) as VectorLike;
    return 'kl' in input ? new BandMatrix({ n, kl, ku, ld, dtype, data }) : new Matrix({ rows, cols, dtype, data });
  }
  const { nnz, indptr, indices, values } = input;
  const typed = isInt32Array(indptr) && isInt32Array(indices) && isFloat64Array(values);
  if (typed && indices.length === nnz && values.length === nnz * widthOf(dtype) && indptr[rows] === nnz) {
    // Whatever reads a SparseMatrix checks its arrays, since the user can write to them.
    const size = integer(0);
    return SparseMatrix.wrap({ rows: size(rows, 'rows'), cols: size(cols, 'cols'), dtype, indptr, indices, values });
  }
  const lists = { indptr, indices, values } as Record<'indptr' | 'indices' | 'values', number[]>;
  return SparseMatrix.fromCSR({ rows, cols, dtype, ...lists });
}
