// The scale of a problem's eigenvalues, and coordinates in which its units do not matter.
import type { Scaling } from '../../operators/equilibrate.js';
import { type Handle, kernel } from '../../runtime/kernel.js';
import type { Task } from '../../runtime/task.js';
import { Terms } from './terms.js';

const equilibrate = kernel<[terms: Handle[], weights: Float64Array], Scaling | undefined>('cork.equilibrate');
const rowRatios = kernel<[A: Handle, B: Handle], Float64Array>('cork.rowRatios');

/** The terms with rows and columns scaled by powers of two, so that those of Σ magnitudes[t]·|Cₜ| have one size. */
export function* equilibrated(terms: Terms, magnitudes: number[]): Task<Terms> {
  const scaling = yield* equilibrate(terms.matrices, Float64Array.from(magnitudes));
  const origin = {
    terms,
    rows: { exponents: scaling?.rows },
    columns: { exponents: scaling?.cols },
    decouples: scaling?.decouples,
  };
  return scaling ? yield* terms.map((matrix) => matrix.scaled(scaling), origin) : new Terms(terms.matrices, origin);
}

/** The quantile of the rows that shows the smallest eigenvalues: most rows may be penalties, and a few may be odd. */
export const SOFT_ROWS = 0.1;

/**
 * The sizes of the terms beside the first that is not zero. They come from the ratios of entries in the same place,
 * which no scaling of rows and columns changes, and from the norms only where there are no such entries. Each row has
 * its own ratio, and a low `quantile` picks one in which the first term is weak.
 */
export function* relativeSizes({ matrices, norms }: Terms, quantile: number): Task<number[]> {
  const first = norms.findIndex((norm) => norm > 0);
  const sizes: number[] = [];
  for (const [t, norm] of norms.entries()) {
    const logs = norm > 0 && t > first ? (yield* rowRatios(matrices[first], matrices[t])).sort() : [];
    const log = logs[Math.floor(quantile * (logs.length - 1))] ?? Math.log2(norms[first]) - Math.log2(norm);
    // The sizes stay within the range of doubles.
    sizes.push(norm > 0 ? 2 ** -Math.min(Math.max(log, -1000), 1000) : 0);
  }
  return sizes;
}

/**
 * The least and the greatest tropical root of max ‖Aᵢ‖·xⁱ: the moduli at which the lowest and the highest power stop
 * dominating. The eigenvalues of a polynomial with well-conditioned coefficients lie between them.
 */
export function tropicalRange(norms: number[]): { least: number; mean: number; greatest: number } {
  const powers = norms.flatMap((norm, i) => (norm > 0 ? [i] : []));
  if (powers.length < 2) return { least: 1, mean: 1, greatest: 1 };
  const root = (i: number, j: number): number => 2 ** ((Math.log2(norms[i]) - Math.log2(norms[j])) / (j - i));
  const [low, high] = [powers[0], powers[powers.length - 1]];
  const mean = root(low, high);
  return {
    least: powers.slice(1).reduce((least, j) => Math.min(least, root(low, j)), mean),
    mean,
    greatest: powers.slice(0, -1).reduce((greatest, i) => Math.max(greatest, root(i, high)), mean),
  };
}
