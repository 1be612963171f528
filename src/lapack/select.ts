// The SELECT callbacks of the Schur drivers.
import type { Complex } from '../matrix/scalar.js';
import { callbackError, codedError } from '../runtime/errors.js';
import { isThenable, type Task } from '../runtime/task.js';
import type { Scalars } from './scalars.js';
import type { Signature } from './signature.js';

/** What native/binding/lapack.cc needs to answer a routine, whose questions have `arity` scalars of `width` numbers. */
export interface Selector {
  position: number;
  arity: number;
  width: number;
  single: boolean;
  answers?: Int32Array;
  /** Receives how many were asked, and then each. */
  questions?: Float64Array;
}

export interface Selection extends Selector {
  decide(...parts: number[]): boolean;
  /** An error cannot unwind through Fortran, so it is kept for afterwards and the callback is not asked again. */
  failure?: Error;
}

/** The callback that a call is going to use, if any. */
export function selectionOf(signature: Signature, args: unknown[], { values, query }: Scalars): Selection | undefined {
  const parameter = signature.scalars.find(({ kind }) => kind === 'function');
  if (query || !parameter || !values[parameter.position]) return undefined;
  const { label, position, arity = 0 } = parameter;
  const callback = args[position] as (...scalars: number[] | Complex[]) => unknown;

  function decide(...parts: number[]): boolean {
    if (selection.failure) return false;
    try {
      const complexAt = (_: unknown, k: number): Complex => ({ re: parts[2 * k], im: parts[2 * k + 1] });
      const answer = callback(...(signature.complex ? Array.from({ length: arity }, complexAt) : parts));
      if (!isThenable(answer)) return Boolean(answer);
      answer.then(undefined, () => {}); // Its rejection would otherwise end the process.
      selection.failure = codedError('ERR_INVALID_ARGUMENT', `${label} must return a boolean; it returned a promise`);
    } catch (cause) {
      selection.failure = callbackError(label, cause);
    }
    return false;
  }

  const selection: Selection = { position, arity, width: signature.complex ? 2 : 1, single: signature.single, decide };
  return selection;
}

/**
 * Runs a driver of order n on the pool, from where it cannot call back. A driver asks about each eigenvalue, reorders,
 * and asks about each again. So it runs with guessed answers, and again from the start until the guesses were right:
 * usually twice, and at most three times. The callback is asked just what a blocking call would ask it.
 */
export function* withGuesses<T>(selection: Selection, n: number, run: (selector: Selector) => Task<T>): Task<T> {
  const { position, arity, width, single } = selection;
  const size = arity * width;
  const answers = new Int32Array(2 * n);
  const questions = new Float64Array(1 + 2 * n * size);
  for (let known = 0; ; ) {
    questions[0] = 0;
    const outcome = yield* run({ position, arity, width, single, answers, questions });
    let wrong = false;
    // The second round of questions depends on the answers to the first.
    for (; known < questions[0] && !(wrong && known === n); known++) {
      const answer = Number(selection.decide(...questions.subarray(1 + known * size, 1 + (known + 1) * size)));
      wrong ||= answer !== answers[known];
      answers[known] = answer;
    }
    if (!wrong || selection.failure) return outcome;
    if (known === n) answers.fill(1, n, n + answers.reduce((sum, answer) => sum + answer));
  }
}
