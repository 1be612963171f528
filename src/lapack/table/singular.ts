import { multiplied, readIf, sideOrder, trans, work } from './phrases.js';

const matrix = 'm; n; a inout[m, n]; lda';
const [short, long] = ['min(m, n)', 'max(m, n)'];
const bidiagonal = `d real out[${short}]; e real out[${short}-1]`;
const reflectors = `min(${sideOrder}, k)`;

const pair = 'a inout[m, n]; lda; b inout[p, n]; ldb';
const bases = 'u out[m, m] if jobu=U; ldu; v out[p, p] if jobv=V; ldv; q out[n, n] if jobq=Q; ldq';
const ratios = 'alpha real out[n]; beta real out[n]';

const tall = 'm; n 0..m; a inout[m, n]; lda';
const chosen = (order: string): string => `(range=I and ${order}>0 ? iu-il+1 : ${order})`;
const bounds = (order: string): string => `vl real infinite if range=V; vu real infinite if range=V;
  il int 1..max(1, ${order}) if range=I; iu int min(${order}, il)..max(1, ${order}) if range=I; ns int out`;
const failures = (order: string): string => `iwork int work[12*${order}] results 2..12*${order} named superb`;
/** The depth of the divide-and-conquer tree, less one. Its leaves have order 25. */
const depth = 'max(0, log2(n/26))';
/** ?gejsv may work on the transpose of a square matrix, and then needs the other factor's array too. */
const mayTranspose = 'jobt=T and m==n';
const statistics = (count: number): string => `results 1..${count} named stat`;

export const singular = `
?gesvd: Singular value decomposition of a general matrix, by the QR algorithm.
  jobu ASON; jobvt ASON; ${matrix}; s real out[${short}]; u out[m, jobu=A ? m : ${short}] if jobu=AS; ldu;
  vt out[jobvt=A ? n : ${short}, n] if jobvt=AS; ldvt;
  {work work[lwork] results 2..${short} named superb; lwork|${work}; rwork real work[5*${short}] results 1..${short}-1 named superb};
  counts jobu=N and jobvt=N ? 0 : 2*(lda+64)*n

?gesdd: Singular value decomposition of a general matrix, by divide and conquer.
  jobz ASON; ${matrix}; s real out[${short}]; u out[m, jobz=S ? ${short} : m] if jobz=AS or jobz=O and m<n; ldu;
  vt out[jobz=S ? ${short} : n, n] if jobz=AS or jobz=O and m>=n; ldvt; ${work};
  {|rwork real work[5*${short}*(jobz=N ? 1 : ${short}+1)]
    room[${short}*(jobz=N ? 7 : max(5*${short}+7, 2*(m+n)+1))];} iwork int work[8*${short}];
  counts jobz=N ? 0 : lda*n+${short}*(4*${short}+7)+${long}

?gebrd: Reduces a general matrix to real bidiagonal form.
  ${matrix}; ${bidiagonal}; tauq out[${short}]; taup out[${short}]; ${work}

?gbbrd: Reduces a band matrix to real bidiagonal form.
  vect NQPB; m; n; ncc; kl; ku; ab inout[kl+ku+1, n] reads ku+2-j..ku+1+m-j; ldab; ${bidiagonal};
  q out[m, m] if vect=QB; ldq; pt out[n, n] if vect=PB; ldpt; c inout[m, ncc] if ncc>0 unchecked; ldc;
  {work work[2*${long}]|work work[${long}]; rwork real work[${long}]}

?{or|un}gbr: Forms the matrix Q or Pᴴ of a bidiagonal reduction from its reflectors.
  vect QP; m; n; k; a inout[m, n] unchecked; lda; tau in[min(vect=Q ? m : n, k)] unchecked; ${work}

?{or|un}mbr: Multiplies a matrix by the Q or P of a bidiagonal reduction.
  vect QP; side LR; ${trans}; m; n; k;
  a in[vect=Q ? ${sideOrder} : ${reflectors}, vect=Q ? ${reflectors} : ${sideOrder}] unchecked; lda;
  tau in[${reflectors}] unchecked; ${multiplied}; ${work}

?bdsqr: Singular value decomposition of a bidiagonal matrix, by the QR algorithm.
  uplo UL; n; ncvt; nru; ncc; d real inout[n] below huge/16; e real inout[n-1] below huge/16;
  vt inout[n, ncvt] if ncvt>0 unchecked; ldvt;
  u inout[nru, n] if nru>0 unchecked; ldu; c inout[n, ncc] if ncc>0 unchecked; ldc;
  {|r}work real work[4*n-4] room[4*n]

?ggsvd3: Generalized singular value decomposition of two matrices with the same number of columns.
  jobu UN; jobv VN; jobq QN; m; n; p; k int out; l int out; ${pair}; ${ratios}; ${bases};
  ${work} from 1 least m+p+4*n+1;
  {|rwork real work[2*n];} iwork int out[n]

?ggsvp3: Reduces two matrices to the triangular form that their generalized singular value decomposition starts from.
  jobu UN; jobv VN; jobq QN; m; p; n; ${pair}; tola real; tolb real; k int out; l int out; ${bases};
  iwork int work[n]; {|rwork real work[2*n];} tau work[n]; ${work} from 1 least m+p+3*n+1

?tgsja: Generalized singular value decomposition of two triangular matrices, by Jacobi rotations.
  jobu UIN; jobv VIN; jobq QIN; m; p; n; k int 0..min(m, n); l int 0..min(p, n-k); ${pair}; tola real; tolb real;
  ${ratios}; u inout[m, m] if jobu=UI unchecked; ldu; v inout[p, p] if jobv=VI unchecked; ldv;
  q inout[n, n] if jobq=QI ${readIf('jobq=Q')}; ldq; work work[2*n]; ncycle int out

?gesvdx: Chosen singular values and vectors of a general matrix, by bisection and inverse iteration.
  jobu NV; jobvt NV; range AVI; ${matrix}; ${bounds(short)}; s real out[${short}] room[2*${short}];
  u out[m, ${chosen(short)}] if jobu=V room[m, ${short}]; ldu;
  vt out[${chosen(short)}, n] if jobvt=V room[${chosen(short)}, n+${short}]; ldvt;
  ${work} from 1 least ${short}*(5*${short}+24)+${long}; {|rwork real work[${short}] room[${short}*(4*${short}+24)];}
  ${failures(short)}

?gesvdq: Singular value decomposition of a tall matrix, by the QR algorithm after a pivoted QR factorization.
  joba AMHE; jobp PN; jobr TN; jobu ASURFN; jobv AVRN; m; n 0..m; a inout[m, n] below huge/(16*m); lda;
  s real out[n];
  u out[jobu=F ? n : m, jobu=A ? m : n] if jobu=ASURF room[m, jobu=A ? m : n]; ldu;
  v out[n, n] if jobv=AVR or joba=E; ldv; numrank int out;
  iwork int work[liwork] results 1..n+(jobp=P ? m-1 : 0); liwork; work work[lwork] results 1..n; lwork;
  rwork real work[lrwork] results 1..2; lrwork

?gejsv: Singular value decomposition of a tall matrix to high relative accuracy, by preconditioned Jacobi rotations.
  joba CEFGAR; jobu UFWN; jobv VJWN; jobr RN; jobt TN; jobp PN; ${tall}; sva real out[n];
  u out[m, jobu=F ? m : n] if jobu=UF or ${mayTranspose} and jobv=VJ; ldu;
  v out[n, n] if jobv=VJ or ${mayTranspose} and jobu=UF; ldv;
  work work[lwork] {${statistics(7)}|}; lwork {unasked from 7|from 2} least 2*n*n+72*n+66*m+7;
  {|rwork real work[lrwork] ${statistics(7)}; lrwork from 7 least 2*m+7;}
  iwork int work[{max(3, m+3*n)|4}] room[m+3*n] results 1..3 named istat

?gesvj: Singular value decomposition of a tall matrix, by one-sided Jacobi rotations.
  joba GLU; jobu UCN{|F}; jobv VAN{|J}; ${tall}; sva real out[n]; mv;
  v inout[jobv=A ? mv : n, n] if jobv=VAJ given jobv=A; ldv;
  {work work[lwork] ${statistics(6)} seeded jobu=C; lwork unasked from 6 least m+n+6|${work};
  rwork real work[lrwork] ${statistics(6)} seeded jobu=C; lrwork}

?{bdsdc|}: Singular value decomposition of a bidiagonal matrix, by divide and conquer.
  uplo UL; compq NPI; n; d inout[n]; e inout[n-1]; u out[n, n] if compq=I; ldu; vt out[n, n] if compq=I; ldvt;
  q out[n*(61+8*${depth})] if compq=P room[n*(72+8*${depth})];
  iq int out[n*(3+3*${depth})] if compq=P room[n*(8+3*${depth})];
  work work[compq=I ? 3*n*n+4*n : compq=P ? 6*n : 4*n] room[(compq=I ? 3*n*n : 0)+8*n+676]; iwork int work[8*n]

?{bdsvdx|}: Chosen singular values and vectors of a bidiagonal matrix, by bisection and inverse iteration.
  uplo UL; jobz NV; range AVI; n; d in[n] below huge/16; e in[n-1] below huge/16; ${bounds('n')}; s out[n] room[2*n];
  z out[2*n, ${chosen('n')}] if jobz=V room[2*n, 2*n+1]; ldz; work work[14*n]; ${failures('n')}

?ggsvd: Generalized singular value decomposition, the forerunner of ?ggsvd3.
  jobu UN; jobv VN; jobq QN; m; n; p; k int out; l int out; ${pair}; ${ratios}; ${bases};
  work work[max(3*n, max(m, p))+n]; {|rwork real work[2*n];} iwork int out[n]

?ggsvp: Reduces two matrices to triangular form, the forerunner of ?ggsvp3.
  jobu UN; jobv VN; jobq QN; m; p; n; ${pair}; tola real; tolb real; k int out; l int out; ${bases};
  iwork int work[n]; {|rwork real work[2*n];} tau work[n]; work work[max(3*n, max(m, p))]
`;
