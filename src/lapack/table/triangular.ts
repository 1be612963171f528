import { packed, rectangular, sideOrder, trans, transr } from './phrases.js';
import { estimateWork, refined, rightSides } from './systems.js';

const system = 'uplo UL; trans NTC; diag NU; n';
const condition = 'norm 1OI; uplo UL; diag NU; n';
const full = (intent: string, clauses = ''): string =>
  `a ${intent}[n, n] reads (uplo=U ? 1 : j+(diag=U))..(uplo=U ? j-(diag=U) : n) ${clauses}; lda`;
const band = (clauses = ''): string =>
  `ab in[kd+1, n] reads (uplo=U ? kd+2-j : 1+(diag=U))..(uplo=U ? kd+1-(diag=U) : n+1-j) ${clauses}; ldab`;

/** The three ways to store a triangle, as the source and the target of a copy. */
const square = (intent: string): string => `a ${intent}[n, n] unchecked; lda`;
const columns = (intent: string): string => `${packed('ap', intent)} unchecked`;
const rectangle = (intent: string): string => `${rectangular('arf', intent)} unchecked`;

export const triangular = `
?trtrs: Solves a triangular system.
  ${system}; nrhs; ${full('in', 'exact factor j eitherWay')}; ${rightSides}

?trtri: Inverts a triangular matrix.
  uplo UL; diag NU; n; ${full('inout')}

?trcon: Estimates the reciprocal condition number of a triangular matrix.
  ${condition}; ${full('in')}; rcond real out; ${estimateWork}

?trrfs: Bounds the error in the solution of a triangular system.
  ${system}; nrhs; ${full('in')}; ${refined('in')}; ${estimateWork}

?tptrs: Solves a packed triangular system.
  ${system}; nrhs; ${columns('in')}; ${rightSides}

?tptri: Inverts a packed triangular matrix.
  uplo UL; diag NU; n; ${columns('inout')}

?tpcon: Estimates the reciprocal condition number of a packed triangular matrix.
  ${condition}; ${packed('ap', 'in')}; rcond real out; ${estimateWork}

?tprfs: Bounds the error in the solution of a packed triangular system.
  ${system}; nrhs; ${packed('ap', 'in')}; ${refined('in')}; ${estimateWork}

?tbtrs: Solves a triangular band system.
  ${system}; kd; nrhs; ${band('exact factor uplo=U ? kd+1 : 1')}; ${rightSides}

?tbcon: Estimates the reciprocal condition number of a triangular band matrix.
  ${condition}; kd; ${band()}; rcond real out; ${estimateWork}

?tbrfs: Bounds the error in the solution of a triangular band system.
  ${system}; kd; nrhs; ${band()}; ${refined('in')}; ${estimateWork}

?tftri: Inverts a triangular matrix in rectangular full packed form.
  ${transr}; uplo UL; diag NU; n; ${rectangular('a')} unchecked

?tfsm: Solves op(A) X = α B or X op(A) = α B in place, for a triangular matrix A in rectangular full packed form.
  ${transr}; side LR; uplo UL; ${trans}; diag NU; m; n; alpha scalar unchecked;
  ${rectangular('a', 'in', sideOrder)} unchecked; b inout[m, n] unchecked; ldb; returns nothing

?{sf|hf}rk: Update C = α op(A) op(A)ᴴ + β C of a {symmetric|Hermitian} matrix in rectangular full packed form.
  ${transr}; uplo UL; ${trans}; n; k; alpha real unchecked; a in[trans=N ? n : k, trans=N ? k : n] unchecked; lda;
  beta real unchecked; ${rectangular('c')} unchecked; returns nothing

?trttp: Copies a triangle from full to packed storage.
  uplo UL; n; ${square('in')}; ${columns('out')}

?tpttr: Copies a triangle from packed to full storage.
  uplo UL; n; ${columns('in')}; ${square('out')}

?trttf: Copies a triangle from full storage to rectangular full packed form.
  ${transr}; uplo UL; n; ${square('in')}; ${rectangle('out')}

?tfttr: Copies a triangle from rectangular full packed form to full storage.
  ${transr}; uplo UL; n; ${rectangle('in')}; ${square('out')}

?tpttf: Copies a triangle from packed storage to rectangular full packed form.
  ${transr}; uplo UL; n; ${columns('in')}; ${rectangle('out')}

?tfttp: Copies a triangle from rectangular full packed form to packed storage.
  ${transr}; uplo UL; n; ${rectangle('in')}; ${columns('out')}
`;
