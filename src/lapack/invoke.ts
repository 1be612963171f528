// The step into Fortran, and the errors that can come back from it.
import { codedError, rangeError } from '../runtime/errors.js';
import { kernel } from '../runtime/kernel.js';
import type { Frame, Result } from './frame.js';
import type { NumberArray } from './operand.js';
import type { Scalars } from './scalars.js';
import type { Selector } from './select.js';
import type { Signature } from './signature.js';

/** An argument that a routine refused, by its 1-based position. */
export interface Rejection {
  routine: string;
  position: number;
}

/** `arrays` has holes where the scalars go. */
export const callFortran = kernel<
  [frame: Uint8Array, arrays: NumberArray[], selector: Selector | undefined],
  Rejection | undefined
>('lapack.call');

export function writeScalars({ scalars, single }: Signature, { values, imaginary }: Scalars, frame: Frame): void {
  for (const { kind, position, as } of scalars) {
    if (kind === 'real' || kind === 'complex') frame.setScalar(position, single, values[position], imaginary[position]);
    else if (kind === 'letter') frame.setLetter(position, values[position]);
    else frame.setInteger(position, as ? as(values) : values[position]);
  }
}

/** The result of a call that has ended, unless the routine refused it. `args` is what the user passed, for messages. */
export function resultOf(signature: Signature, args: unknown[], frame: Frame, rejection?: Rejection): Result {
  const info = signature.returns === 'info' ? frame.integer(signature.parameters.length) : 0;
  if (rejection || info < 0) {
    throw refusal(signature, args, rejection ?? { routine: signature.name, position: -info }, info);
  }
  return frame.result(signature);
}

function refusal({ name, parameters }: Signature, args: unknown[], rejection: Rejection, info: number): Error {
  const { routine, position } = rejection;
  // As inner routines, these two refuse a norm that has overflowed and an interval that scaling has emptied.
  if (routine !== name && /lascl|stebz/.test(routine)) {
    return codedError('ERR_NOT_FINITE', `${name} met an overflow or an underflow: scale the input towards 1`);
  }
  const parameter = parameters[(routine === name ? position : -info) - 1];
  if (parameter?.kind === 'length') {
    return rangeError(parameter.label, 'large enough (−1 asks for the best length)', args[parameter.position]);
  }
  if (!parameter || routine !== name) {
    return codedError('ERR_INVALID_ARGUMENT', `${name} passed an illegal argument ${position} on to ${routine}`);
  }
  return rangeError(parameter.label, `a value that ${name} accepts with these arguments`, args[parameter.position]);
}
