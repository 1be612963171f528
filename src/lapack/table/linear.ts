import { work } from './phrases.js';
import {
  equed,
  estimate,
  estimateWork,
  expertSolution,
  mixedSolution,
  refined,
  rightSides,
  shortEstimateWork,
  supplied,
} from './systems.js';

const pivots = 'ipiv int in[n] each i..n';
const factorization = 'm; n; a inout[m, n]; lda; ipiv int out[min(m, n)]';
const scalings = 'r real out[m]; c real out[n]; rowcnd real out; colcnd real out; amax real out';
const expertTail = `ipiv int inout[n] ${supplied} each i..n; ${equed('NRCB')};
  r real inout[n] if fact=E or equed=RB ${supplied}; c real inout[n] if fact=E or equed=CB ${supplied};
  ${expertSolution('inout')}`;
const growth = 'results 1..1 named rpivot';

/** A band matrix as it is, under kl spare rows, and as the factors that then fill them. */
const plainBand = (intent: string, rows = 'n'): string => `ab ${intent}[kl+ku+1, n] reads ku+2-j..ku+1+${rows}-j; ldab`;
const bandMatrix = (rows: string): string => `ab inout[2*kl+ku+1, n] reads kl+max(1, ku+2-j)..kl+ku+1+${rows}-j; ldab`;
const bandFactors = (name: string, intent: string, clauses = ''): string =>
  `${name} ${intent}[2*kl+ku+1, n] reads kl+ku+2-j..kl+ku+1+n-j ${clauses}; ld${name}`;

const threeDiagonals = (intent: string): string => `dl ${intent}[n-1]; d ${intent}[n]; du ${intent}[n-1]`;
const tridiagonalFactors = (suffix: string, intent: string, clauses = ''): string => `
  dl${suffix} ${intent}[n-1] ${clauses}; d${suffix} ${intent}[n] ${clauses}; du${suffix} ${intent}[n-1] ${clauses};
  du2 ${intent}[n-2] ${clauses}; ipiv int ${intent}[n] each i..min(i+1, n) ${clauses}`;

export const linear = `
?gesv: Solves a general system by LU factorization with partial pivoting.
  n; nrhs; a inout[n, n]; lda; ipiv int out[n]; ${rightSides}

?gesvx: Solves a general system, with equilibration, refinement, a condition estimate and error bounds.
  fact NEF; trans NTC; n; nrhs; a inout[n, n]; lda; af inout[n, n] ${supplied}; ldaf; ${expertTail};
  {work work[max(1, 4*n)] ${growth}; iwork int work[n]|work work[2*n]; rwork real work[max(1, 2*n)] ${growth}}

=- dsgesv - zcgesv: Solves a general system by LU factorization in single precision, refined to double.
  n; nrhs; a inout[n, n]; lda; ipiv int out[n]; ${mixedSolution}

?getrf: LU factorization with partial pivoting.
  ${factorization}

?getrf2: LU factorization with partial pivoting, by recursion.
  ${factorization}

?getf2: LU factorization with partial pivoting, column by column.
  ${factorization}

?getrs: Solves a general system from its LU factors.
  trans NTC; n; nrhs; a in[n, n] exact factor j eitherWay; lda; ${pivots}; ${rightSides}

?getri: Inverts a general matrix from its LU factors.
  n; a inout[n, n]; lda; ${pivots}; ${work}

?gecon: Estimates the reciprocal condition number of a general matrix from its LU factors.
  norm 1OI; n; a in[n, n]; lda; ${estimate}; {work work[4*n]; iwork int work[n]|work work[2*n]; rwork real work[2*n]}

?gerfs: Refines the solution of a general system, and bounds its error.
  trans NTC; n; nrhs; a in[n, n]; lda; af in[n, n]; ldaf; ${pivots}; ${refined()}; ${estimateWork}

?geequ: Row and column scalings that equilibrate a general matrix.
  m; n; a in[m, n]; lda; ${scalings}

?geequb: Row and column scalings that equilibrate a general matrix, as powers of two.
  m; n; a in[m, n]; lda; ${scalings}

?gbsv: Solves a band system by LU factorization with partial pivoting.
  n; kl; ku; nrhs; ${bandMatrix('n')}; ipiv int out[n]; ${rightSides}

?gbsvx: Solves a band system, with equilibration, refinement, a condition estimate and error bounds.
  fact NEF; trans NTC; n; kl; ku; nrhs; ${plainBand('inout')}; ${bandFactors('afb', 'inout', supplied)}; ${expertTail};
  {work work[max(1, 3*n)] ${growth}; iwork int work[n]|work work[2*n]; rwork real work[max(1, n)] ${growth}}

?gbtrf: LU factorization of a band matrix, with partial pivoting.
  m; n; kl; ku; ${bandMatrix('m')}; ipiv int out[min(m, n)]

?gbtrs: Solves a band system from its LU factors.
  trans NTC; n; kl; ku; nrhs; ${bandFactors('ab', 'in', 'exact factor kl+ku+1')}; ${pivots}; ${rightSides}

?gbcon: Estimates the reciprocal condition number of a band matrix from its LU factors.
  norm 1OI; n; kl; ku; ${bandFactors('ab', 'in', 'exact')}; ${pivots}; ${estimate}; ${estimateWork}

?gbrfs: Refines the solution of a band system, and bounds its error.
  trans NTC; n; kl; ku; nrhs; ${plainBand('in')}; ${bandFactors('afb', 'in')}; ${pivots}; ${refined()}; ${estimateWork}

?gbequ: Row and column scalings that equilibrate a band matrix.
  m; n; kl; ku; ${plainBand('in', 'm')}; ${scalings}

?gbequb: Row and column scalings that equilibrate a band matrix, as powers of two.
  m; n; kl; ku; ${plainBand('in', 'm')}; ${scalings}

?gtsv: Solves a tridiagonal system by elimination with partial pivoting.
  n; nrhs; ${threeDiagonals('inout')}; b inout[n, nrhs] room[n, 1]; ldb

?gtsvx: Solves a tridiagonal system, with refinement, a condition estimate and error bounds.
  fact NF; trans NTC; n; nrhs; ${threeDiagonals('in')}; ${tridiagonalFactors('f', 'inout', supplied)};
  ${expertSolution('in')}; ${estimateWork}

?gttrf: LU factorization of a tridiagonal matrix, with partial pivoting.
  n; ${threeDiagonals('inout')}; du2 out[n-2]; ipiv int out[n]

?gttrs: Solves a tridiagonal system from its LU factors.
  trans NTC; n; nrhs; ${tridiagonalFactors('', 'in')}; ${rightSides}

?gtcon: Estimates the reciprocal condition number of a tridiagonal matrix from its LU factors.
  norm 1OI; n; ${tridiagonalFactors('', 'in')}; ${estimate}; ${shortEstimateWork}

?gtrfs: Refines the solution of a tridiagonal system, and bounds its error.
  trans NTC; n; nrhs; ${threeDiagonals('in')}; ${tridiagonalFactors('f', 'in')}; ${refined()}; ${estimateWork}
`;
