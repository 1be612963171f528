// When a search from a random vector shows that a set of eigenvalues is complete.
//
// A Krylov method turns its unit start vector v into unit vectors p(OP) v, for a rational function p, its filter. If λ
// is an eigenvalue and w its unit left eigenvector, then |p(λ)|·|wᴴv| = |wᴴp(OP) v| ≤ 1. So λ can lie where the filter
// is large only if v has a tiny share of w, and a random v seldom has.
import type { DType } from '../matrix/scalar.js';

/** The probability with which a search may miss a given eigenvalue. */
export const RISK = 1e-6;

/**
 * The log|p| above which a point is taken to be no eigenvalue, for a start vector of length n. Its share of w is below
 * t/√n with probability about t if it is real, and t² if it is complex. Several independent `vectors`, each of
 * which gets this growth, share the risk: a value goes unseen only if all of them lack it.
 */
export function growthNeeded(n: number, dtype: DType, vectors = 1): number {
  return Math.log(Math.sqrt(n) / RISK ** (1 / (dtype === 'float64' ? vectors : 2 * vectors)));
}
