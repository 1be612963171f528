import { promised } from '../runtime/runners.js';
import { countEigsTask } from './count.js';
import { eigsTask } from './eigs.js';
import { eigshTask } from './eigsh.js';

export type * from './index.js';

/** A few eigenpairs of a large matrix, operator or pencil, off the event loop. Operators may be async. */
export const eigs = promised(eigsTask);

/** A few eigenpairs of a large Hermitian problem, off the event loop. Operators may be async. */
export const eigsh = promised(eigshTask);

/** How many eigenvalues lie in a part of the spectrum, off the event loop. */
export const countEigs = promised(countEigsTask);
