import { full, packed, work } from './phrases.js';
import {
  estimate,
  estimateWork,
  expertSolution,
  refined,
  rightSides,
  scaling,
  shortEstimateWork,
  supplied,
} from './systems.js';

const pivots = 'ipiv int in[n] is blockPivots';
const suppliedPivots = `ipiv int inout[n] ${supplied} is blockPivots`;
const rookPivots = 'ipiv int in[n] is rookPivots';
const found = 'ipiv int out[n]';
const bounded = `e in[n] unchecked; ${rookPivots}`;
/** For an empty matrix LAPACK 3.11 takes an `ltb` of 0, and 3.12 does not. */
const twoStage = 'tb out[max(1, ltb)] queried; ltb length as (ltb ? ltb : 1); ipiv int out[n]; ipiv2 int out[n]';

/** The entries for symmetric matrices, and again for Hermitian ones. `sy` and `sp` make the names. */
const family = (sy: (stem: string) => string, sp: (stem: string) => string, kind: string): string => `
?${sy('sv')}: Solves a ${kind} indefinite system.
  uplo UL; n; nrhs; ${full('a')}; ${found}; ${rightSides}; ${work}

?${sy('svx')}: Solves a ${kind} indefinite system, with refinement, a condition estimate and error bounds.
  fact NF; uplo UL; n; nrhs; ${full('a', 'in')}; ${full('af', 'inout', supplied)}; ${suppliedPivots};
  ${expertSolution('in')}; ${work}; {iwork int|rwork real} work[n]

?${sy('trf')}: Bunch–Kaufman factorization of a ${kind} indefinite matrix.
  uplo UL; n; ${full('a')}; ${found}; ${work}

?${sy('trs')}: Solves a ${kind} system from its Bunch–Kaufman factors.
  uplo UL; n; nrhs; ${full('a', 'in', 'factor j')}; ${pivots}; ${rightSides}

?${sy('trs2')}: Solves a ${kind} system from its Bunch–Kaufman factors, in blocks.
  uplo UL; n; nrhs; ${full('a')}; ${pivots}; ${rightSides}; work work[n]

?${sy('tri')}: Inverts a ${kind} matrix from its Bunch–Kaufman factors.
  uplo UL; n; ${full('a')}; ${pivots}; work work[n] room[2*n]

?${sy('tri2')}: Inverts a ${kind} matrix from its Bunch–Kaufman factors, in blocks.
  uplo UL; n; ${full('a')}; ${pivots}; ${work}

?${sy('tri2x')}: Inverts a ${kind} matrix from its Bunch–Kaufman factors, in blocks of a given size.
  uplo UL; n; ${full('a')}; ${pivots}; work work[(n+nb+1)*(nb+3)]; nb 1..

?${sy('con')}: Estimates the reciprocal condition number of a ${kind} matrix from its Bunch–Kaufman factors.
  uplo UL; n; ${full('a', 'in')}; ${pivots}; ${estimate}; ${shortEstimateWork}

?${sy('rfs')}: Refines the solution of a ${kind} indefinite system, and bounds its error.
  uplo UL; n; nrhs; ${full('a', 'in')}; ${full('af', 'in')}; ${pivots}; ${refined()}; ${estimateWork}

?${sy('equb')}: The scaling that equilibrates a ${kind} matrix, as powers of two.
  uplo UL; n; ${full('a', 'in')}; ${scaling}; work work[2*n]

?${sy('swapr')}: Exchanges two rows of a ${kind} matrix, and the same two columns.
  uplo UL; n 1..; a inout[n, n] unchecked; lda; i1 int 1..n; i2 int i1..n; returns nothing

?${sy('sv_rook')}: Solves a ${kind} indefinite system, with rook pivoting.
  uplo UL; n; nrhs; ${full('a')}; ${found}; ${rightSides}; ${work}

?${sy('trf_rook')}: Factorization of a ${kind} indefinite matrix, with rook pivoting.
  uplo UL; n; ${full('a')}; ${found}; ${work}

?${sy('trs_rook')}: Solves a ${kind} system from its factors with rook pivoting.
  uplo UL; n; nrhs; ${full('a', 'in', 'factor j')}; ${rookPivots}; ${rightSides}

?${sy('sv_rk')}: Solves a ${kind} indefinite system, with rook pivoting and the block diagonal kept apart.
  uplo UL; n; nrhs; ${full('a')}; e out[n]; ${found}; ${rightSides}; ${work}

?${sy('trf_rk')}: Factorization of a ${kind} indefinite matrix, with rook pivoting and the block diagonal kept apart.
  uplo UL; n; ${full('a')}; e out[n]; ${found}; ${work}

?${sy('trs_3')}: Solves a ${kind} system from the factors of the _rk routine.
  uplo UL; n; nrhs; ${full('a', 'in', 'factor j')}; ${bounded}; ${rightSides}

?${sy('tri_3')}: Inverts a ${kind} matrix from the factors of the _rk routine.
  uplo UL; n; ${full('a')}; ${bounded}; ${work}

?${sy('con_3')}: Estimates the reciprocal condition number of a ${kind} matrix from the factors of the _rk routine.
  uplo UL; n; ${full('a', 'in')}; ${bounded}; ${estimate}; ${shortEstimateWork}

?${sy('sv_aa')}: Solves a ${kind} indefinite system by Aasen's method.
  uplo UL; n; nrhs; ${full('a')}; ${found}; ${rightSides}; ${work} least 3*n

?${sy('trf_aa')}: Aasen's factorization of a ${kind} indefinite matrix.
  uplo UL; n; ${full('a')}; ${found}; ${work}

?${sy('trs_aa')}: Solves a ${kind} system from Aasen's factors.
  uplo UL; n; nrhs; ${full('a', 'in')}; ipiv int in[n] each 1..n; ${rightSides}; ${work}

?${sy('sv_aa_2stage')}: Solves a ${kind} indefinite system by Aasen's method in two stages.
  uplo UL; n; nrhs; ${full('a')}; ${twoStage}; ${rightSides}; ${work}

?${sy('trf_aa_2stage')}: Aasen's factorization of a ${kind} indefinite matrix, in two stages.
  uplo UL; n; ${full('a')}; ${twoStage}; ${work}

?${sy('trs_aa_2stage')}: Solves a ${kind} system from Aasen's two-stage factors.
  uplo UL; n; nrhs; a in[n, n] unchecked; lda; tb in[ltb] unchecked is aasenBand; ltb 4*n..;
  ipiv int in[n] each i..n; ipiv2 int in[n] each i..n; ${rightSides}

?${sp('sv')}: Solves a packed ${kind} indefinite system.
  uplo UL; n; nrhs; ${packed('ap')}; ${found}; ${rightSides}

?${sp('svx')}: Solves a packed ${kind} indefinite system, with refinement, a condition estimate and error bounds.
  fact NF; uplo UL; n; nrhs; ${packed('ap', 'in')}; ${packed('afp')} ${supplied}; ${suppliedPivots};
  ${expertSolution('in')}; ${estimateWork}

?${sp('trf')}: Bunch–Kaufman factorization of a packed ${kind} matrix.
  uplo UL; n; ${packed('ap')}; ${found}

?${sp('trs')}: Solves a packed ${kind} system from its Bunch–Kaufman factors.
  uplo UL; n; nrhs; ${packed('ap', 'in')}; ${pivots}; ${rightSides}

?${sp('tri')}: Inverts a packed ${kind} matrix from its Bunch–Kaufman factors.
  uplo UL; n; ${packed('ap')}; ${pivots}; work work[n]

?${sp('con')}: Estimates the reciprocal condition number of a packed ${kind} matrix from its Bunch–Kaufman factors.
  uplo UL; n; ${packed('ap', 'in')}; ${pivots}; ${estimate}; ${shortEstimateWork}

?${sp('rfs')}: Refines the solution of a packed ${kind} indefinite system, and bounds its error.
  uplo UL; n; nrhs; ${packed('ap', 'in')}; ${packed('afp', 'in')}; ${pivots}; ${refined()}; ${estimateWork}
`;

const always =
  (prefix: string) =>
  (stem: string): string =>
    prefix + stem;
const ifComplex =
  (prefix: string) =>
  (stem: string): string =>
    `{|${prefix}${stem}}`;

export const indefinite = `
?syconv: Moves the off-diagonal of the block diagonal out of Bunch–Kaufman factors and applies the pivots, or undoes that.
  uplo UL; way CR; n; a inout[n, n] unchecked; lda; ${pivots}; e inout[n] unchecked
${family(always('sy'), always('sp'), 'symmetric')}${family(ifComplex('he'), ifComplex('hp'), 'Hermitian')}`;
