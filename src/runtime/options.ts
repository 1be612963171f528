import { codedError, notFiniteError, rangeError, typeError } from './errors.js';

/** Returns `value` as a T, or throws a coded error that calls it `name`. */
export type Check<T> = (value: unknown, name: string) => T;

/** The options that every solver and reader takes. */
export interface CommonOptions {
  /** Stops the call with an `AbortError`. A blocking call sees it only before it starts and after a callback. */
  signal?: AbortSignal;
  /** Lets the call take the arrays of a large `Matrix` or `SparseMatrix` in place of a copy, which leaves them empty. */
  transfer?: boolean;
}

/** An options object after checking: an option that was absent or `undefined` is missing. */
export type Checked<Schema> = { [Name in keyof Schema]?: Schema[Name] extends Check<infer T> ? T : never };

/** Checks an options object against a schema, reading each option once. An unknown name is an error. */
export function readOptions<Schema extends Record<string, Check<unknown>>>(
  caller: string,
  given: unknown,
  schema: Schema,
): Checked<Schema> {
  const checked: Record<string, unknown> = {};
  if (given === undefined) return checked as Checked<Schema>;
  if (!isRecord(given)) throw typeError(`The options of ${caller}`, 'an object', given);
  for (const name of Object.keys(given)) {
    if (!Object.hasOwn(schema, name)) throw unknownOption(caller, name, Object.keys(schema));
    const value = given[name];
    if (value !== undefined) checked[name] = schema[name](value, name);
  }
  return checked as Checked<Schema>;
}

/** Whether a value is an object with named fields, and not an array of any kind. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

function unknownOption(caller: string, name: string, known: string[]): Error {
  const hint = `Did you mean '${nearest(name, known)}'? The options are ${known.join(', ')}.`;
  return codedError('ERR_INVALID_ARGUMENT', `${caller} has no option '${name.slice(0, 40)}'. ${hint}`);
}

/** The candidate that the fewest edits turn `word` into, ignoring case. A word that contains the other is nearer. */
export function nearest(word: string, candidates: readonly string[]): string {
  const a = word.slice(0, 40).toLowerCase();
  const cost = (candidate: string): number => {
    const b = candidate.toLowerCase();
    const related = Math.min(a.length, b.length) > 2 && (a.includes(b) || b.includes(a));
    return editDistance(a, b) / Math.max(a.length, b.length) / (related ? 2 : 1);
  };
  return candidates.reduce((best, candidate) => (cost(candidate) < cost(best) ? candidate : best));
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** Passes any value, for an option that the solver converts itself. */
export const anything: Check<unknown> = (value) => value;

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw typeError(name, 'true or false', value);
  return value;
};

export const text: Check<string> = (value, name) => {
  if (typeof value !== 'string') throw typeError(name, 'a string', value);
  return value;
};

export const finite: Check<number> = (value, name) => {
  if (typeof value !== 'number') throw typeError(name, 'a number', value);
  if (!Number.isFinite(value)) throw notFiniteError(name, value);
  return value;
};

export const nonNegative: Check<number> = (value, name) => {
  const number = finite(value, name);
  if (number < 0) throw rangeError(name, 'at least 0', value);
  return number;
};

/** The largest size or index that LAPACK's integers hold. */
export const INT32_MAX = 2 ** 31 - 1;

export function integer(min: number, max = INT32_MAX): Check<number> {
  return (value, name) => {
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    throw (typeof value === 'number' ? rangeError : typeError)(name, `an integer from ${min} to ${max}`, value);
  };
}

export function oneOf<const T extends string>(...allowed: T[]): Check<T> {
  return (value, name) => {
    if (allowed.includes(value as T)) return value as T;
    const expected = `one of ${allowed.map((choice) => `'${choice}'`).join(', ')}`;
    throw (typeof value === 'string' ? rangeError : typeError)(name, expected, value);
  };
}

/** Checks for a function. Its type is the caller's word. */
export function callback<F extends (...args: never[]) => unknown>(): Check<F> {
  return (value, name) => {
    if (typeof value !== 'function') throw typeError(name, 'a function', value);
    return value as F;
  };
}

const signal: Check<AbortSignal> = (value, name) => {
  if (!(value instanceof AbortSignal)) throw typeError(name, 'an AbortSignal', value);
  return value;
};

/** The schema of {@link CommonOptions}, to spread into a solver's own. The runners act on them. */
export const commonOptions = { signal, transfer: boolean };
