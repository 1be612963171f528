// The values nearest a point at or below the bottom of a Hermitian spectrum are the lowest ones, which need no inverse.
import { columnsOf } from '../../matrix/columns.js';
import type { Selection } from '../../spectrum/selection.js';
import type { Pairs } from './call.js';

/** The point whose nearest values are wanted, if that is what is asked. */
export function targetOf({ criterion }: Selection): number | undefined {
  return typeof criterion === 'object' ? criterion.re : criterion === 'SM' ? 0 : undefined;
}

/**
 * Whether the k lowest values, from `first` to `last`, are sure to be the k nearest the target: no higher one is then
 * nearer than the first. If this fails for upper bounds on the two, it fails for them.
 */
export function areNearest(first: number, last: number, target: number, error: number): boolean {
  return target - first <= last - target + error;
}

/** The pairs with the most wanted first. */
export function inOrder(pairs: Pairs, selection: Selection): Pairs {
  const order = selection.order(pairs.values);
  if (order.every((j, place) => j === place)) return pairs;
  return {
    values: order.map((j) => pairs.values[j]),
    residuals: Float64Array.from(order, (j) => pairs.residuals[j]),
    errors: Float64Array.from(order, (j) => pairs.errors[j]),
    vectors: pairs.vectors && columnsOf(pairs.vectors, order),
    schurVectors: pairs.schurVectors && columnsOf(pairs.schurVectors, order),
  };
}
