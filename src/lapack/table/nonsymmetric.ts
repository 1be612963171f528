import {
  accumulated,
  activeBlock,
  hessenberg,
  iwork,
  multiplied,
  rwork,
  sideOrder,
  sideVectors,
  trans,
  upper,
  work,
} from './phrases.js';

const values = '{wr out[n]; wi out[n]|w out[n]}';
const eigenvectors = 'vl out[n, n] if jobvl=V; ldvl; vr out[n, n] if jobvr=V; ldvr';
const sorting = 'jobvs NV; sort NS; select function {2|1} if sort=S';
const schurForm = `n; a inout[n, n]; lda; sdim int out; ${values}; vs out[n, n] if jobvs=V; ldvs`;
const schur = `{is schur|${upper}}`;
const backSubstitution = `side RLB; howmny ABS; select bool {inout|in}[n] if howmny=S queried; n;
  t {in|inout}[n, n] {${hessenberg} is blocks queried|${upper}}; ldt; ${sideVectors('howmny=B')}`;

export const nonsymmetric = `
?geev: Eigenvalues of a general matrix, with left and right eigenvectors on request.
  jobvl NV; jobvr NV; n; a inout[n, n]; lda; ${values}; ${eigenvectors}; ${work}; {|rwork real work[2*n]}

?geevx: Eigenvalues and eigenvectors of a general matrix, with a choice of balancing and with condition numbers.
  balanc NPSB; jobvl NV; jobvr NV; sense NEVB; n; a inout[n, n]; lda; ${values}; ${eigenvectors};
  ilo int out; ihi int out; scale real out[n]; abnrm real out;
  rconde real out[n] if sense=EB; rcondv real out[n] if sense=VB; ${work};
  {iwork int work[2*n-2] if sense=VB|rwork real work[2*n]}; counts sense=VB ? n*(n+7) : 0

?gees: Schur form of a general matrix, with chosen eigenvalues first on request.
  ${sorting}; ${schurForm}; ${work}; {|rwork real work[n];} bwork bool work[n] if sort=S

?geesx: Ordered Schur form of a general matrix, with condition numbers of the chosen cluster and its subspace.
  ${sorting}; sense NEVB; ${schurForm}; rconde real out if sense=EB; rcondv real out if sense=VB;
  ${work}; {${iwork}|rwork real work[n]}; bwork bool work[n] if sort=S

?gebal: Permutes and scales a general matrix so that its eigenvalues come out more accurately.
  job NPSB; n; a inout[n, n] if job=PSB; lda; ilo int out; ihi int out; scale real out[n]

?gebak: Turns eigenvectors of a balanced matrix into those of the original.
  job NPSB; side RL; n; ${activeBlock}; scale real in[n] if job=PSB is balancing; m; v inout[n, m] unchecked; ldv

?gehrd: Reduces a general matrix to Hessenberg form by reflections.
  n; ${activeBlock}; a inout[n, n]; lda; tau out[n-1]; ${work} least n

?{or|un}ghr: Forms the matrix Q of a Hessenberg reduction from its reflectors.
  n; ${activeBlock}; a inout[n, n] unchecked; lda; tau in[n-1] unchecked; ${work}

?{or|un}mhr: Multiplies a matrix by the Q of a Hessenberg reduction.
  side LR; ${trans}; m; n; ilo int 1..max(1, ${sideOrder}); ihi int min(ilo, ${sideOrder})..${sideOrder};
  a in[${sideOrder}, ${sideOrder}] unchecked; lda; tau in[${sideOrder}-1] unchecked; ${multiplied}; ${work}

?hseqr: Eigenvalues and Schur form of a Hessenberg matrix, by the QR algorithm.
  job ES; compz NIV; n; ${activeBlock}; h inout[n, n] ${hessenberg} below huge/(8*n); ldh; ${values};
  ${accumulated('z', 'compz')}; ${work}

?hsein: Chosen eigenvectors of a Hessenberg matrix, by inverse iteration.
  side RLB; eigsrc QN; initv NU; select bool {inout|in}[n]; n; h in[n, n] ${hessenberg}; ldh;
  {wr inout[n] is shifts; wi in[n] is pairs|w inout[n] is shifts}; ${sideVectors('initv=U')};
  {work work[(n+2)*n]|work work[n*n]; rwork real work[n]}; ifaill int out[mm] if side=LB; ifailr int out[mm] if side=RB

?trevc: Eigenvectors of a matrix in Schur form.
  ${backSubstitution}; {work work[3*n]|work work[2*n]; rwork real work[n]}

?trevc3: Eigenvectors of a matrix in Schur form, multiplied back in blocks.
  ${backSubstitution}; ${work}; {|${rwork}}

?trexc: Moves one diagonal block of a Schur form to another place.
  compq NV; n; t inout[n, n] ${schur}; ldt; q inout[n, n] if compq=V unchecked; ldq;
  {ifst int inout; ilst int inout; work work[n]|ifst int; ilst int}

?trsen: Moves chosen eigenvalues to the front of a Schur form, and estimates the condition of that cluster.
  job NEVB; compq NV; select bool in[n] queried; n; t inout[n, n] is {schur|triangular} queried; ldt;
  q inout[n, n] if compq=V unchecked; ldq; ${values}; m int out queried;
  s real out if job=EB; sep real out if job=VB; ${work}; {${iwork}|}

?trsna: Condition numbers of eigenvalues and eigenvectors of a matrix in Schur form.
  job EVB; howmny AS; select bool in[n] if howmny=S; n; t in[n, n] ${schur}; ldt;
  vl in[n, mm] if job=EB unchecked; ldvl; vr in[n, mm] if job=EB unchecked; ldvr;
  s real out[mm] if job=EB; sep real out[mm] if job=VB; mm; m int out;
  work work[n, n+{6|1}] room[n, n+6] if job=VB; ldwork; {iwork int work[2*n-2]|rwork real work[n]} if job=VB

?trsyl: Solves the Sylvester equation op(A) X ± X op(B) = scale C, for A and B in Schur form.
  trana N{T|}C; tranb N{T|}C; isgn int -1..1; m; n; a in[m, m] {is blocks|}; lda; b in[n, n] {is blocks|}; ldb;
  c inout[m, n]; ldc; scale real out

?trsyl3: Solves the Sylvester equation op(A) X ± X op(B) = scale C in blocks, for A and B in Schur form.
  trana N{T|}C; tranb N{T|}C; isgn int -1..1; m; n; a in[m, m] {is blocks|}; lda; b in[n, n] {is blocks|}; ldb;
  c inout[m, n]; ldc; scale real out; {${iwork};|}
  swork real work[2] room[ldswork*(floor((2*n+m)/8)+3)]; ldswork length least floor(max(m, n)/8)+2
`;
