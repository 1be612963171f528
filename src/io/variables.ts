// The matrices that a file holds, and the choice of one. Each is listed by name first, and read only if it is wanted.
import type { Matrix } from '../matrix/dense.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { describe } from '../runtime/errors.js';
import { ensureBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import type { Source } from './source.js';

export type Stored = Matrix | SparseMatrix;

export interface Variable {
  /** Empty for the one matrix of a format that has no names. */
  name: string;
  /** A scalar or an empty matrix, as a file has beside the matrix that it was saved for. */
  minor?: boolean;
  /** Data that is not a matrix, for which `load` only explains that. */
  unfit?: boolean;
  /** Whether `load` has acted on the option `columns`. */
  takesColumns?: boolean;
  load(): Task<Stored>;
}

export function unfit(source: Source, name: string, problem: string): Variable {
  return {
    name,
    unfit: true,
    load() {
      throw source.error(`${name || 'the array'} ${problem}`);
    },
  };
}

/** An array of any number of dimensions, of which `load` reads the first two. */
export function arrayVariable(source: Source, name: string, sizes: number[], load: Variable['load']): Variable {
  if (sizes.length > 2) return unfit(source, name, `has ${sizes.length} dimensions, and a matrix has 2`);
  return { name, minor: sizes.includes(0) || sizes.every((size) => size === 1), load };
}

/** Holds the parts of one file to `maxBytes` together, each of which might pass alone. */
export class Budget {
  private spent = 0;

  constructor(private readonly name: string) {}

  spend(bytes: number): void {
    this.spent += bytes;
    ensureBytes(this.spent, `${this.name}, when expanded,`);
  }
}

/** About what the listing of one variable takes. */
export const VARIABLE_BYTES = 512;

const MOST_LISTED = 30;

export function listNames(names: string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => name.slice(0, 120));
  return shown.join(', ') + (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');
}

/** Whether a name is `wanted` once its struct, its folder or its extension is left out. */
function answersTo(name: string, wanted: string): boolean {
  return [name, name.replace(/(\.[a-z]+)(\.gz)?$/, '')].some(
    (form) => form === wanted || (form.endsWith(wanted) && './:'.includes(form[form.length - wanted.length - 1])),
  );
}

export function choose(source: Source, variables: Variable[], wanted: string | undefined): Variable {
  if (variables.length === 0) throw source.error('the file holds no matrix');
  const names = (some: Variable[]): string => listNames(some.map(({ name }) => name));
  if (wanted === undefined) {
    const major = variables.filter(({ minor }) => !minor);
    const candidates = major.length > 0 ? major : variables;
    if (candidates.length === 1) return candidates[0];
    throw source.error(`the file holds several matrices: ${names(candidates)}. Set variable to one of them`);
  }
  const exact = variables.filter(({ name }) => name === wanted);
  const found = exact.length > 0 ? exact : variables.filter(({ name }) => answersTo(name, wanted));
  if (found.length === 1) return found[0];
  if (found.length > 1) throw source.error(`${describe(wanted)} could be any of ${names(found)}`);
  const held = variables[0].name === '' ? 'one, without a name' : names(variables);
  throw source.error(`there is no matrix named ${describe(wanted)}. The file holds ${held}`);
}
