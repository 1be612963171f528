// Routines with LAPACKE's argument lists: a layout first if there is a matrix, and no workspace.
import { INT32_MAX } from '../runtime/options.js';
import { cblasStyle } from './cblas-style.js';
import { type Source, translator } from './direct.js';
import { isRowMajor } from './layout.js';
import { blockingRoutine, promisedRoutine, type Routine, type Style } from './routine.js';
import { readInteger } from './scalars.js';
import { entries, type Parameter, type Signature, signatureOf } from './signature.js';

export interface CList {
  hasLayout: boolean;
  /** The Fortran arguments that remain. A workspace among them stands for the array that receives its results. */
  kept: Parameter[];
}

export function cListOf({ parameters, arrays }: Signature): CList {
  const isWork = (parameter: Parameter): boolean =>
    parameter.kind === 'array' ? parameter.intent === 'work' : parameter.name.endsWith('work');
  return {
    hasLayout: arrays.some(({ matrix, packed, rectangular }) => matrix || packed || rectangular),
    kept: [...parameters.filter((parameter) => !isWork(parameter)), ...arrays.filter(({ named }) => named)],
  };
}

export const cNameOf = (parameter: Parameter): string =>
  (parameter.kind === 'array' && parameter.named) || parameter.name;

const lapackeStyle: Style = (name, runner) => {
  if (entries().get(name)?.blas) return cblasStyle(name, runner);
  const signature = signatureOf(name);
  const { hasLayout, kept } = cListOf(signature);
  const translate = translator(
    signature.parameters.map((parameter): Source => {
      if (!kept.includes(parameter)) return {};
      const place = kept.indexOf(parameter) + Number(hasLayout);
      if (parameter.kind !== 'array' || !parameter.byValue) return { place };
      return { place, convert: (given) => Int32Array.of(readInteger(parameter.label, given, 0, INT32_MAX)) };
    }),
  );
  // The cosine-sine routines have an argument of their own for row-major storage.
  const storage = signature.scalars.find((parameter) => parameter.storage);
  // The lengths of the workspaces are found later, and so have no lower bound to meet.
  for (const parameter of signature.scalars) if (!kept.includes(parameter)) parameter.from = undefined;
  const columns = runner(signature, { rowMajor: false, workspaces: false });
  let rows = storage && columns;
  return {
    names: [...(hasLayout ? ['layout'] : []), ...kept.map(cNameOf)],
    run(given) {
      const rowMajor = hasLayout && isRowMajor(name, given[0]);
      const args = translate(given);
      if (!rowMajor) return columns(args);
      if (storage) args[storage.position] = 'T';
      rows ??= runner(signature, { rowMajor, workspaces: false });
      return rows(args);
    },
  };
};

export const cRoutine = (name: string): Routine => blockingRoutine(name, lapackeStyle);
export const promisesRoutine = (name: string): Routine => promisedRoutine(name, lapackeStyle);
