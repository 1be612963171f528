// Runs of arguments that the chapters on linear systems share.

export const rightSides = 'b inout[n, nrhs]; ldb';
export const estimate = 'anorm real infinite; rcond real out';
export const estimateWork = '{work work[3*n]; iwork int work[n]|work work[2*n]; rwork real work[n]}';
/** The complex routines that take this have no second workspace. */
export const shortEstimateWork = 'work work[2*n]; {iwork int work[n]|}';

const errorBounds = 'ferr real out[nrhs]; berr real out[nrhs]';

/** What follows the matrix and its factors in a routine that refines a solution, or only bounds its error. */
export const refined = (intent = 'inout'): string => `b in[n, nrhs]; ldb; x ${intent}[n, nrhs]; ldx; ${errorBounds}`;

/** The same in an expert driver, which scales B if it equilibrates. */
export const expertSolution = (intent: string): string =>
  `b ${intent}[n, nrhs]; ldb; x out[n, nrhs]; ldx; rcond real out; ${errorBounds}`;

/** An expert driver's factors are its input when fact is F, and else its output. */
export const supplied = 'given fact=F';

export const equed = (letters: string): string => `equed ${letters} ${supplied} returned fact=E`;
export const scaling = 's real out[n]; scond real out; amax real out';

/** The arrays of a driver that factors in single precision and refines in double. */
export const mixedSolution = `b in[n, nrhs]; ldb; x out[n, nrhs]; ldx; work work[n*nrhs]; swork other work[n*(n+nrhs)];
  {|rwork real work[n];} iter int out`;
