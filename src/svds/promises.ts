import { promised } from '../runtime/runners.js';
import { svdsTask } from './svds.js';

export type * from './index.js';

/** A few singular triplets of a large matrix or operator, off the event loop. Operators may be async. */
export const svds = promised(svdsTask);
