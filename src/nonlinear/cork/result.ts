// What a search comes to, and the result or the error that the user gets for it.
import { normalizeColumns } from '../../dense/algebra.js';
import type { VectorsOf } from '../../dense/eig.js';
import { distance } from '../../matrix/complex.js';
import { ComplexVector } from '../../matrix/complex-vector.js';
import type { Matrix } from '../../matrix/dense.js';
import { codedError } from '../../runtime/errors.js';
import { withJson } from '../../runtime/json.js';
import type { Task } from '../../runtime/task.js';
import type { Sensitivity, SensitivityOf } from '../../spectrum/conditions.js';
import type { PartialEigensystem } from '../../spectrum/types.js';
import { matrixOf } from '../problem/left.js';
import { pack } from '../problem/table.js';
import type { CorkStats, Settings } from './options.js';
import type { Pair } from './pairs.js';
import type { Target } from './target.js';

/** Some eigenpairs, nearest first. The residuals are ‖T(λ)x‖ / Σ|fᵢ(λ)|‖Aᵢ‖₁, with the problem's own functions. */
export type CorkResult<Options = object> = Omit<PartialEigensystem, 'stats'> & {
  stats: CorkStats;
} & VectorsOf<Options, Matrix<'complex128'>> &
  SensitivityOf<Options>;

/** The pairs that were found, and why the search stopped if they are not known to be all. */
export interface Outcome {
  pairs: Pair[];
  /** Whether a count shows that none is missing: a winding number, or as many as the problem can have. */
  all?: boolean;
  /** The size of the largest factors that were used, which shows what a count would cost. */
  factorBytes?: number;
  /** The search may have lost its accuracy, or have been `limited` by `maxRestarts` or `ncv`. */
  failure?: { reason: string; inaccurate?: boolean; limited?: boolean };
}

export function emptyStats(solver: string): CorkStats {
  const method = solver === 'rationalKrylov' ? 'rational-krylov' : 'cork';
  const work = { restarts: 0, applications: 0, factorizations: 0, degree: 0, rank: 0, basisBytes: 0 };
  return { method, ...work, evidence: 'none', recoveries: [] };
}

/** The second outcome if it is complete or has more pairs, and otherwise the first. */
export const better = (first: Outcome, second: Outcome): Outcome =>
  !second.failure || second.pairs.length > first.pairs.length ? second : first;

/** The pairs of overlapping searches, each once. A new one replaces one old one within `reach`, the nearest first. */
export function united(old: Pair[], fresh: Pair[], reach: number): Pair[] {
  const links = old.flatMap((a) =>
    fresh.map((b) => ({ a, b, gap: distance(a.value, b.value) })).filter(({ gap }) => gap <= reach),
  );
  const matched = new Set<Pair>();
  for (const { a, b } of links.sort((x, y) => x.gap - y.gap)) {
    if (!matched.has(a) && !matched.has(b)) matched.add(a).add(b);
  }
  return [...old.filter((pair) => !matched.has(pair)), ...fresh];
}

/** The result, or the error that carries it as `partial`. */
export function* resultOf<Options>(
  name: string,
  { pairs, all, failure }: Outcome,
  target: Target,
  { n, vectors: withVectors, left, verify }: Settings,
  stats: CorkStats,
): Task<CorkResult<Options>> {
  stats.evidence = failure ? 'none' : all ? 'count' : verify ? 'search' : 'none';
  const best = target.sorted(pairs).slice(0, target.k);
  const vectors = withVectors
    ? matrixOf(
        best.map(({ given }) => given.data),
        n,
      )
    : undefined;
  if (vectors) yield* normalizeColumns.complex128(vectors);
  const result = {
    values: new ComplexVector(pack(best.map(({ value }) => value))),
    ...(vectors && { vectors }),
    residuals: Float64Array.from(best, ({ residual }) => residual),
    ...(left &&
      (yield* sensitivityOf(
        best.flatMap(({ left }) => left ?? []),
        n,
      ))),
    stats,
  };
  if (!failure) return result as CorkResult<Options>;
  const count = `${best.length}${target.k === undefined ? '' : ` of ${target.k}`}`;
  throw codedError('ERR_NO_CONVERGENCE', `${name} found ${count} eigenvalues, but ${failure.reason}.`, {
    partial: withJson(result),
  });
}

function* sensitivityOf(found: Array<NonNullable<Pair['left']>>, n: number): Task<Sensitivity> {
  const leftVectors = matrixOf(
    found.map(({ vector }) => vector),
    n,
  );
  yield* normalizeColumns.complex128(leftVectors);
  return {
    leftVectors,
    conditions: Float64Array.from(found, ({ condition }) => condition),
    valueErrors: Float64Array.from(found, ({ error }) => error),
  };
}
