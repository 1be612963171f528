// JSON has no typed arrays, and would write Infinity and NaN both as null.

/** A number as JSON can keep it: those that are not finite become the strings that `Number()` reads back. */
export function jsonNumber(x: number): number | string {
  return Number.isFinite(x) ? x : String(x);
}

/** Undoes {@link jsonNumber}, and leaves any other value alone. */
export function fromJsonNumber(value: unknown): unknown {
  return value === 'Infinity' || value === '-Infinity' || value === 'NaN' ? Number(value) : value;
}

export function jsonNumbers(values: ArrayLike<number>): Array<number | string> {
  return Array.from(values, jsonNumber);
}

function resultToJson(this: object): object {
  const plain = (value: unknown): unknown =>
    value instanceof Float64Array || value instanceof Int32Array ? jsonNumbers(value) : value;
  return Object.fromEntries(Object.entries(this).map(([name, value]) => [name, plain(value)]));
}

const descriptor: PropertyDescriptor = { value: resultToJson, configurable: true, writable: true };

/** Makes a result's typed arrays come out of `JSON.stringify` as arrays. Data classes have their own `toJSON`. */
export function withJson<T>(result: T): T {
  if (typeof result !== 'object' || result === null || Object.getPrototypeOf(result) !== Object.prototype)
    return result;
  return Object.defineProperty(result, 'toJSON', descriptor);
}
