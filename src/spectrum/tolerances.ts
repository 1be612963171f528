// How good is good enough for a result's backward error.

/** A backward error that needs no second attempt. */
export function residualGoal(tol: number): number {
  return Math.max(tol, 1e-12);
}

/** The largest one that is returned. It leaves room for ill-conditioned problems and inexact operators. */
export function residualLimit(tol: number): number {
  return tol > 0 ? Math.max(tol, 1e-10) : 1e-8;
}

/** How far a matrix's norm may exceed the entries that a vector meets before it counts as flattering a residual. */
export const SLACK = 16;

/** The largest error, where NaN counts as infinite. */
export function worst(errors: Float64Array): number {
  return errors.reduce((most, error) => (Number.isNaN(error) ? Infinity : Math.max(most, error)), 0);
}
