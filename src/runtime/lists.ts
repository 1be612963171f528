// Small helpers on arrays.

/** The largest of some numbers that are not negative. A spread into Math.max would fail on a long list. */
export function largest(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

/** The first of the items that have the least cost. */
export function cheapest<T>(items: readonly T[], cost: (item: T, index: number) => number): T {
  const costs = items.map(cost);
  return items[costs.reduce((best, value, i) => (value < costs[best] ? i : best), 0)];
}

/** 0, 1, …, count − 1 */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}
