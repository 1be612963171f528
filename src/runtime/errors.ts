/** The class of error that each code is thrown as: misuse is a TypeError or RangeError, failure an EigenpackError. */
const kinds = {
  ERR_INVALID_ARGUMENT: 'type',
  ERR_INVALID_STATE: 'type',
  ERR_SHAPE: 'range',
  ERR_NOT_FINITE: 'range',
  ERR_NOT_HERMITIAN: 'range',
  ERR_TOO_LARGE: 'range',
  ERR_NOT_POSITIVE_DEFINITE: 'failure',
  ERR_SINGULAR: 'failure',
  ERR_NO_CONVERGENCE: 'failure',
  ERR_NO_APPROXIMATION: 'failure',
  ERR_PARSE: 'failure',
  ERR_CALLBACK: 'failure',
  ERR_QUEUE_FULL: 'failure',
  ERR_CLUSTER: 'failure',
  ERR_CLUSTER_SETUP: 'failure',
  ERR_ADDON: 'failure',
  ERR_INTERNAL: 'failure',
} as const;

/** The `code` of an error that eigenpack throws. */
export type ErrorCode = keyof typeof kinds;

/** What had converged when an iteration gave up. src/common.ts gives it its fields, whose types are of later layers. */
// biome-ignore lint/suspicious/noEmptyInterface: it is merged with another declaration
export interface PartialResult {}

/** What an error may carry besides its code and message. */
export interface ErrorDetails {
  /** What had converged, in the shape of the solver's result. */
  partial?: unknown;
  /** The 1-based line of a file. */
  line?: number;
  cause?: unknown;
}

/**
 * A failure that is not plain misuse: no convergence, a singular matrix, an unreadable file.
 *
 * @example
 * try {
 *   eigs(A, { k: 20, maxRestarts: 5 });
 * } catch (error) {
 *   if (error instanceof EigenpackError && error.code === 'ERR_NO_CONVERGENCE') console.log(error.partial);
 * }
 */
export class EigenpackError extends Error {
  readonly code: ErrorCode;
  /** With `ERR_NO_CONVERGENCE`: what had converged, in the shape of the solver's result. */
  declare readonly partial?: PartialResult;
  /** With `ERR_PARSE`: the 1-based line. */
  declare readonly line?: number;

  constructor(code: ErrorCode, message: string, { cause, ...details }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, details);
  }
}
EigenpackError.prototype.name = 'EigenpackError';

/** Makes the error for a code, of the class that goes with it. */
export function codedError(code: ErrorCode, message: string, details?: ErrorDetails): Error {
  if (kinds[code] === 'failure') return new EigenpackError(code, message, details);
  return Object.assign(kinds[code] === 'type' ? new TypeError(message) : new RangeError(message), { code }, details);
}

/** Words every argument error: the argument, what was expected, and what came. */
function expectation(name: string, expected: string, received: string): string {
  return `${name} must be ${expected}; received ${received}`;
}

/** An argument of the wrong type. */
export function typeError(name: string, expected: string, value: unknown): Error {
  return codedError('ERR_INVALID_ARGUMENT', expectation(name, expected, describe(value)));
}

/** An argument of the right type with a value that is not allowed. */
export function rangeError(name: string, expected: string, value: unknown): Error {
  return Object.assign(new RangeError(expectation(name, expected, describe(value))), { code: 'ERR_INVALID_ARGUMENT' });
}

/** An argument with the wrong dimensions. `received` is their description, such as "2×3". */
export function shapeError(name: string, expected: string, received: string): Error {
  return codedError('ERR_SHAPE', expectation(name, expected, received));
}

/** A NaN or an infinity. `name` includes its place, such as "A[0][1]". */
export function notFiniteError(name: string, value: unknown): Error {
  return codedError('ERR_NOT_FINITE', expectation(name, 'finite', describe(value)));
}

/** What a user's function threw, as a coded error. */
export function callbackError(name: string, cause: unknown): Error {
  const message = cause instanceof Error ? cause.message : describe(cause);
  return codedError('ERR_CALLBACK', `${name} threw: ${message}`, { cause });
}

/** The error for an aborted call, shaped like Node's own. */
export function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** A short description of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if ('re' in value && 'im' in value && typeof value.re === 'number' && typeof value.im === 'number') {
    return `{ re: ${value.re}, im: ${value.im} }`;
  }
  const kind = value.constructor?.name;
  if (typeof kind !== 'string' || kind === 'Object') return 'an object';
  const length = ArrayBuffer.isView(value) && 'length' in value ? ` of length ${value.length}` : '';
  return `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}${length}`;
}
