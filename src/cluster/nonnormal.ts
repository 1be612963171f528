// What a problem that is not Hermitian may need after its solve: a check that its values are determined, and vectors
// that are good in the user's units as well as in the scaled ones.
import { abs, distance, real, sub } from '../matrix/complex.js';
import { largest } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import type { Settings } from '../spectrum/options.js';
import { residualLimit } from '../spectrum/tolerances.js';
import { findPairs, type Outcome } from './eigenpairs.js';
import { ODD, type Pair, Pencil } from './pencil.js';
import { Search } from './search.js';

/** Values that a second solve from other random vectors reproduces to this share are not made of rounding errors. */
const REPRODUCED = 1e-9;

/** Where no good scaling was found, a small residual does not make a good value. */
export function* isReproducible(pencil: Pencil, settings: Settings, { pairs }: Outcome): Task<boolean> {
  // The same factors would repeat the same errors.
  pencil.regularization += (Number.EPSILON * pencil.size) / pencil.unit;
  const again = yield* findPairs(pencil, { ...settings, seed: ~settings.seed, report: undefined });
  const [merit] = settings.selection.ends;
  const allowed = Math.max(REPRODUCED, settings.tol) * largest(pairs.map(({ value }) => abs(value))) + pencil.blur(0);
  const agrees = ({ value }: Pair, j: number): boolean =>
    Math.abs(merit(value) - merit(again.pairs[j].value)) <= allowed;
  return again.end === 'complete' && again.pairs.length === pairs.length && pairs.every(agrees);
}

/**
 * Scaling back magnifies the rounding errors of a vector where it is small. Such vectors are computed again in the
 * problem as it was given: by the same search, if that finds the same values, or else by inverse iteration.
 */
export function* mendVectors(scaled: Pencil, settings: Settings, found: Pair[]): Task<Pair[]> {
  const isPoor = ({ residual }: Pair): boolean => !(residual <= Math.max(settings.tol, residualLimit(0) / 100));
  if (!scaled.isScaled || !found.some(isPoor)) return found;
  const { stats } = scaled;
  stats.recoveries.push('unscaled');
  const pencil = yield* Pencil.load(scaled.request, false);
  const maxRestarts = settings.maxRestarts ?? 4 * stats.restarts;
  const { pairs: others } = yield* findPairs(pencil, { ...settings, maxRestarts, report: undefined });
  const allowed = residualLimit(settings.tol) * largest(found.map(({ value }) => abs(value)));
  const pairs = found.map((pair) => {
    const match = others.findIndex((other) => !isPoor(other) && distance(other.value, pair.value) <= allowed / 100);
    const [other] = match < 0 ? [] : others.splice(match, 1);
    return other && isPoor(pair) ? { ...other, error: pair.error } : pair;
  });
  for (const [j, pair] of pairs.entries()) {
    // The real worker cannot factor at a complex value.
    if (!isPoor(pair) || (pencil.dtype === 'float64' && pair.value.im !== 0)) continue;
    if (!stats.recoveries.includes('inverse-iteration')) stats.recoveries.push('inverse-iteration');
    const pole = sub(pair.value, real(ODD * Number.EPSILON * (abs(pair.value) + scaled.size)));
    if ((yield* pencil.factor(pole)) === Infinity) continue;
    yield* Search.begin(pencil, settings, 'inverse', pole);
    const mended = yield* pencil.pair(pair.value, j + 1);
    if (mended.residual < pair.residual) pairs[j] = { ...mended, error: pair.error };
  }
  return pairs;
}
