// Routines with their Fortran argument lists.
import { blockingRoutine, type Routine, type Style } from './routine.js';
import { signatureOf } from './signature.js';

const fortranStyle: Style = (name, runner) => {
  const signature = signatureOf(name);
  return {
    names: signature.parameters.map((parameter) => parameter.name),
    run: runner(signature, { rowMajor: false, workspaces: true }),
  };
};

export const fortranRoutine = (name: string): Routine => blockingRoutine(name, fortranStyle);
