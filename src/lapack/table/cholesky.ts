import { band, full, packed, rectangular, transr } from './phrases.js';
import {
  equed,
  estimate,
  estimateWork,
  expertSolution,
  mixedSolution,
  refined,
  rightSides,
  scaling,
  supplied,
} from './systems.js';

const expertTail = `${equed('NY')}; s real inout[n] if fact=E or equed=Y ${supplied}; ${expertSolution('inout')};
  ${estimateWork}`;
const diagonals = 'd real in[n]; e in[n-1]';
const tridiagonalWork = '{work work[2*n]|work work[n]; rwork real work[n]}';

export const cholesky = `
?posv: Solves a positive definite system by Cholesky factorization.
  uplo UL; n; nrhs; ${full('a')}; ${rightSides}

?posvx: Solves a positive definite system, with equilibration, refinement, a condition estimate and error bounds.
  fact NEF; uplo UL; n; nrhs; ${full('a')}; ${full('af', 'inout', supplied)}; ${expertTail}

=- dsposv - zcposv: Solves a positive definite system by Cholesky factorization in single precision, refined to double.
  uplo UL; n; nrhs; ${full('a')}; ${mixedSolution}

?potrf: Cholesky factorization of a positive definite matrix.
  uplo UL; n; ${full('a')}

?potrf2: Cholesky factorization of a positive definite matrix, by recursion.
  uplo UL; n; ${full('a')}

?pstrf: Cholesky factorization of a positive semidefinite matrix, with complete pivoting.
  uplo UL; n; ${full('a')}; piv int out[n]; rank int out; tol real; work real work[2*n]

?potrs: Solves a positive definite system from its Cholesky factor.
  uplo UL; n; nrhs; ${full('a', 'in', 'exact factor j eitherWay')}; ${rightSides}

?potri: Inverts a positive definite matrix from its Cholesky factor.
  uplo UL; n; ${full('a')}

?pocon: Estimates the reciprocal condition number of a positive definite matrix from its Cholesky factor.
  uplo UL; n; ${full('a', 'in')}; ${estimate}; ${estimateWork}

?porfs: Refines the solution of a positive definite system, and bounds its error.
  uplo UL; n; nrhs; ${full('a', 'in')}; ${full('af', 'in')}; ${refined()}; ${estimateWork}

?poequ: The scaling that equilibrates a positive definite matrix.
  n; a in[n, n] reads j..j; lda; ${scaling}

?poequb: The scaling that equilibrates a positive definite matrix, as powers of two.
  n; a in[n, n] reads j..j; lda; ${scaling}

?ppsv: Solves a packed positive definite system by Cholesky factorization.
  uplo UL; n; nrhs; ${packed('ap')}; ${rightSides}

?ppsvx: Solves a packed positive definite system, with equilibration, refinement, a condition estimate and error bounds.
  fact NEF; uplo UL; n; nrhs; ${packed('ap')}; ${packed('afp')} ${supplied}; ${expertTail}

?pptrf: Cholesky factorization of a packed positive definite matrix.
  uplo UL; n; ${packed('ap')}

?pptrs: Solves a packed positive definite system from its Cholesky factor.
  uplo UL; n; nrhs; ${packed('ap', 'in')}; ${rightSides}

?pptri: Inverts a packed positive definite matrix from its Cholesky factor.
  uplo UL; n; ${packed('ap')}

?ppcon: Estimates the reciprocal condition number of a packed positive definite matrix from its Cholesky factor.
  uplo UL; n; ${packed('ap', 'in')}; ${estimate}; ${estimateWork}

?pprfs: Refines the solution of a packed positive definite system, and bounds its error.
  uplo UL; n; nrhs; ${packed('ap', 'in')}; ${packed('afp', 'in')}; ${refined()}; ${estimateWork}

?ppequ: The scaling that equilibrates a packed positive definite matrix.
  uplo UL; n; ${packed('ap', 'in')}; ${scaling}

?pftrf: Cholesky factorization in rectangular full packed form.
  ${transr}; uplo UL; n; ${rectangular('a')}

?pftrs: Solves a positive definite system from its Cholesky factor in rectangular full packed form.
  ${transr}; uplo UL; n; nrhs; ${rectangular('a', 'in')}; ${rightSides}

?pftri: Inverts a positive definite matrix from its Cholesky factor in rectangular full packed form.
  ${transr}; uplo UL; n; ${rectangular('a')}

?pbsv: Solves a positive definite band system by Cholesky factorization.
  uplo UL; n; kd; nrhs; ${band('ab', 'kd')}; ${rightSides}

?pbsvx: Solves a positive definite band system, with equilibration, refinement, a condition estimate and error bounds.
  fact NEF; uplo UL; n; kd; nrhs; ${band('ab', 'kd')}; ${band('afb', 'kd', 'inout', supplied)}; ${expertTail}

?pbtrf: Cholesky factorization of a positive definite band matrix.
  uplo UL; n; kd; ${band('ab', 'kd')}

?pbtrs: Solves a positive definite band system from its Cholesky factor.
  uplo UL; n; kd; nrhs; ${band('ab', 'kd', 'in', 'exact factor uplo=U ? kd+1 : 1')}; ${rightSides}

?pbcon: Estimates the reciprocal condition number of a positive definite band matrix from its Cholesky factor.
  uplo UL; n; kd; ${band('ab', 'kd', 'in')}; ${estimate}; ${estimateWork}

?pbrfs: Refines the solution of a positive definite band system, and bounds its error.
  uplo UL; n; kd; nrhs; ${band('ab', 'kd', 'in')}; ${band('afb', 'kd', 'in')}; ${refined()}; ${estimateWork}

?pbequ: The scaling that equilibrates a positive definite band matrix.
  uplo UL; n; kd; ab in[kd+1, n] reads (uplo=U ? kd+1 : 1)..(uplo=U ? kd+1 : 1); ldab; ${scaling}

?ptsv: Solves a positive definite tridiagonal system.
  n; nrhs; d real inout[n]; e inout[n-1]; ${rightSides}

?ptsvx: Solves a positive definite tridiagonal system, with refinement, a condition estimate and error bounds.
  fact NF; n; nrhs; ${diagonals}; df real inout[n] ${supplied}; ef inout[n-1] ${supplied}; ${expertSolution('in')};
  ${tridiagonalWork}

?pttrf: L D Lᴴ factorization of a positive definite tridiagonal matrix.
  n; d real inout[n]; e inout[n-1]

?pttrs: Solves a positive definite tridiagonal system from its L D Lᴴ factors.
  {|uplo UL;} n; nrhs; ${diagonals}; ${rightSides}

?ptcon: The reciprocal condition number of a positive definite tridiagonal matrix, from its L D Lᴴ factors.
  n; ${diagonals}; ${estimate}; {|r}work real work[n]

?ptrfs: Refines the solution of a positive definite tridiagonal system, and bounds its error.
  {|uplo UL;} n; nrhs; ${diagonals}; df real in[n]; ef in[n-1]; ${refined()}; ${tridiagonalWork}
`;
