// How good is good enough: for a result's backward error, and for the search for missed values.

/** A backward error that needs no second attempt. */
export function residualGoal(tol: number): number {
  return Math.max(tol, 1e-12);
}

/** The largest one that is returned. It leaves room for ill-conditioned problems and inexact operators. */
export function residualLimit(tol: number): number {
  return tol > 0 ? Math.max(tol, 1e-10) : 1e-8;
}

/** A wanted eigenvector is taken to be absent once its share of a random start is this far below the usual. */
export const STRAY_SHARE = 1e-4;
