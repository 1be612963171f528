// The options of eigsh that concern LOBPCG, and the combinations that it cannot honour.
import { type Product, userMap } from '../../operators/user-map.js';
import { codedError, rangeError, typeError } from '../../runtime/errors.js';
import { type Check, type Checked, oneOf } from '../../runtime/options.js';
import type { Settings } from '../../spectrum/options.js';
import type { Problem } from '../problem/call.js';
import { sparseOf } from './pencil.js';

const preconditioner: Check<'jacobi' | 'multigrid' | Product> = (value, name) => {
  if (value === 'jacobi' || value === 'multigrid' || typeof value === 'function') return value as Product;
  throw (typeof value === 'string' ? rangeError : typeError)(name, "'jacobi', 'multigrid' or a function (r, z)", value);
};

export const lobpcgSchema = { method: oneOf('auto', 'arpack', 'krylov-schur', 'lobpcg'), preconditioner };

type Given = Checked<typeof lobpcgSchema> & {
  which?: string;
  sigma?: unknown;
  mode?: string;
  solve?: unknown;
  ncv?: number;
};

export function asksForLobpcg({ method = 'auto', preconditioner: given }: Given): boolean {
  if (given && method !== 'auto' && method !== 'lobpcg') {
    throw rangeError('method', "'lobpcg' or 'auto' when a preconditioner is given", method);
  }
  return method === 'lobpcg' || given !== undefined;
}

export function lobpcgSettings(given: Given, { A, space }: Problem): Pick<Settings, 'method' | 'preconditioner'> {
  const { which = 'LM', sigma, mode, preconditioner: asked } = given;
  if (!(sigma ? ['LM', 'SM'] : ['SA', 'LA', 'SM']).includes(which)) {
    const expected = sigma
      ? 'left out with sigma, which asks for the values nearest it'
      : "'SA', 'LA' or 'SM' for LOBPCG";
    throw rangeError('which', expected, which);
  }
  if (mode === 'buckling') throw rangeError('mode', "'normal' for LOBPCG", mode);
  if (given.solve) throw refusal('takes no solve: give an inverse as the preconditioner');
  if (given.ncv !== undefined) throw refusal('takes no ncv: the size of its block follows from k');
  if (asked === 'jacobi' && !A.matrix) throw refusal("needs A as a matrix for preconditioner: 'jacobi'");
  if (asked === 'multigrid' && !sparseOf(A)) throw refusal("needs a sparse or band A for preconditioner: 'multigrid'");
  if (typeof asked !== 'function') return { method: 'lobpcg', preconditioner: asked };
  const { n, dtype } = space;
  return {
    method: 'lobpcg',
    preconditioner: { map: userMap('preconditioner', { rows: n, cols: n, dtype }, asked), n },
  };
}

export function ensureDefiniteMass({ B, weight }: Problem): void {
  if (!B?.matrix || weight?.definite) return;
  const fault = "B must be positive definite for method: 'lobpcg', and is singular";
  throw codedError('ERR_NOT_POSITIVE_DEFINITE', `${fault}. Use another method, with sigma.`);
}

function refusal(reason: string): Error {
  return codedError('ERR_INVALID_ARGUMENT', `method: 'lobpcg' ${reason}`);
}
