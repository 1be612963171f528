// How good is good enough for a result's backward error.

/** A backward error that needs no second attempt. */
export function residualGoal(tol: number): number {
  return Math.max(tol, 1e-12);
}

/** The largest one that is returned. It leaves room for ill-conditioned problems and inexact operators. */
export function residualLimit(tol: number): number {
  return tol > 0 ? Math.max(tol, 1e-10) : 1e-8;
}

/** The largest residual, where NaN counts as infinite. */
export function worst({ residuals }: { residuals: Float64Array }): number {
  return residuals.reduce((most, residual) => (Number.isNaN(residual) ? Infinity : Math.max(most, residual)), 0);
}
