// What a search comes to, and the result or the error that the user gets for it.
import { normalizeColumns } from '../../dense/algebra.js';
import type { VectorsOf } from '../../dense/eig.js';
import { columnOf } from '../../matrix/columns.js';
import { ComplexVector } from '../../matrix/complex-vector.js';
import type { Matrix } from '../../matrix/dense.js';
import { codedError, describe } from '../../runtime/errors.js';
import { withJson } from '../../runtime/json.js';
import type { Task } from '../../runtime/task.js';
import type { PartialEigensystem } from '../../spectrum/types.js';
import { complexMatrix, pack } from '../problem/table.js';
import type { Ritz } from './decomposition.js';
import type { CorkStats, Settings } from './options.js';
import type { Pair } from './pairs.js';
import type { Choice, Target } from './target.js';

/** Some eigenpairs, nearest first. The residuals are ‖T(λ)x‖ / Σ|fᵢ(λ)|‖Aᵢ‖₁, with the problem's own functions. */
export type CorkResult<Options = object> = Omit<PartialEigensystem, 'stats'> & {
  stats: CorkStats;
} & VectorsOf<Options, Matrix<'complex128'>>;

/** The pairs that were found, and why the search stopped if they are not known to be all. */
export interface Outcome {
  pairs: Pair[];
  failure?: { reason: string; inaccurate?: boolean };
}

export function emptyStats(solver: string): CorkStats {
  const method = solver === 'rationalKrylov' ? 'rational-krylov' : 'cork';
  return {
    method,
    restarts: 0,
    applications: 0,
    factorizations: 0,
    evidence: 'none',
    recoveries: [],
    degree: 0,
    rank: 0,
    basisBytes: 0,
  };
}

/** Why the pairs that were found are not the whole answer, if they are not. */
export function shortfall({ wanted, short }: Choice, found: Map<Ritz, Pair>): Outcome['failure'] {
  const lost = wanted.find((ritz) => !found.has(ritz));
  if (!lost) return short ? { reason: 'no other finite one can be found. Lower k', inaccurate: true } : undefined;
  const reason =
    `the value near ${describe(lost.value)} cannot be computed to the tolerance. It may be infinite, badly ` +
    'conditioned or far from every shift: lower k, raise tol, or put a shift near it';
  return { reason, inaccurate: true };
}

/** The result, or the error that carries it as `partial`. */
export function* resultOf<Options>(
  name: string,
  { pairs, failure }: Outcome,
  target: Target,
  { n, vectors: withVectors }: Settings,
  stats: CorkStats,
): Task<CorkResult<Options>> {
  const best = target.sorted(pairs).slice(0, target.k);
  const vectors = withVectors ? complexMatrix(n, best.length) : undefined;
  if (vectors) {
    for (const [j, { vector }] of best.entries()) columnOf(vectors, j).set(vector.data.subarray(0, 2 * n));
    yield* normalizeColumns.complex128(vectors);
  }
  const result = {
    values: new ComplexVector(pack(best.map(({ value }) => value))),
    ...(vectors && { vectors }),
    residuals: Float64Array.from(best, ({ residual }) => residual),
    stats,
  };
  if (!failure) return result as CorkResult<Options>;
  const count = `${best.length}${target.k === undefined ? '' : ` of ${target.k}`}`;
  throw codedError('ERR_NO_CONVERGENCE', `${name} found ${count} eigenvalues, but ${failure.reason}.`, {
    partial: withJson(result),
  });
}
