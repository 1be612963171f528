import {
  band,
  bisectionTail,
  divideAndConquerCount,
  full,
  iwork,
  packed,
  rwork,
  subset,
  subsetResults,
  threeWorkspaces,
  vectors,
  work,
} from './phrases.js';

const itype = 'itype int 1..3';
const fullPair = `uplo UL; n; ${full('a')}; ${full('b')}`;
const packedPair = `uplo UL; n; ${packed('ap')}; ${packed('bp')}`;
// The split Cholesky factorization runs past the last column when B has more diagonals than its order allows.
const bandPair = (intent: string): string =>
  `uplo UL; n; ka; kb 0..min(ka, max(1, n)); ${band('ab', 'ka')}; ${band('bb', 'kb', intent)}`;

export const definite = `
?{sy|he}gv: All eigenpairs of a {symmetric|Hermitian}-definite pencil, by the QR algorithm.
  ${itype}; jobz NV; ${fullPair}; w real out[n]; ${work}; {|rwork real work[3*n-2]}

?{sy|he}gvd: All eigenpairs of a {symmetric|Hermitian}-definite pencil, by divide and conquer.
  ${itype}; jobz NV; ${fullPair}; w real out[n]; ${threeWorkspaces}; counts jobz=V ? 2*n*n+6*n+1 : 0

?{sy|he}gvx: Chosen eigenpairs of a {symmetric|Hermitian}-definite pencil.
  ${itype}; jobz NV; range AVI; ${fullPair}; ${subset}; ${subsetResults}; ${work}; ${bisectionTail}

?{sy|he}gst: Turns a definite pencil into a standard problem, given the Cholesky factor of B.
  ${itype}; uplo UL; n; ${full('a')}; ${full('b', '{in|inout}')}

?{sp|hp}gv: All eigenpairs of a packed definite pencil, by the QR algorithm.
  ${itype}; jobz NV; ${packedPair}; w real out[n]; ${vectors}; {work work[3*n]|work work[2*n-1]; rwork real work[3*n-2]}

?{sp|hp}gvd: All eigenpairs of a packed definite pencil, by divide and conquer.
  ${itype}; jobz NV; ${packedPair}; w real out[n]; ${vectors}; ${threeWorkspaces}; ${divideAndConquerCount}

?{sp|hp}gvx: Chosen eigenpairs of a packed definite pencil.
  ${itype}; jobz NV; range AVI; ${packedPair}; ${subset}; ${subsetResults}; work work[{8|2}*n]; ${bisectionTail}

?{sp|hp}gst: Turns a packed definite pencil into a standard problem, given the Cholesky factor of B.
  ${itype}; uplo UL; n; ${packed('ap')}; ${packed('bp', 'in')}

?{sb|hb}gv: All eigenpairs of a banded definite pencil, by the QR algorithm.
  jobz NV; ${bandPair('inout')}; w real out[n]; ${vectors}; {work work[3*n]|work work[n]; rwork real work[3*n]}

?{sb|hb}gvd: All eigenpairs of a banded definite pencil, by divide and conquer.
  jobz NV; ${bandPair('inout')}; w real out[n]; ${vectors};
  ${work} least n==1 ? 8 : 0; {|${rwork};} ${iwork}; ${divideAndConquerCount}

?{sb|hb}gvx: Chosen eigenpairs of a banded definite pencil.
  jobz NV; range AVI; ${bandPair('inout')}; q out[n, n] if jobz=V; ldq; ${subset}; ${subsetResults};
  work work[{7*|}n]; ${bisectionTail}

?{sb|hb}gst: Turns a banded definite pencil into a standard band problem, given the split Cholesky factor of B.
  vect NV; ${bandPair('in')}; x out[n, n] if vect=V; ldx; {work work[2*n]|work work[n]; rwork real work[n]}

?pbstf: Split Cholesky factorization of a positive definite band matrix.
  uplo UL; n; kd 0..max(1, n); ${band('ab', 'kd')}

?{sy|he}gv_2stage: All eigenvalues of a {symmetric|Hermitian}-definite pencil, by a reduction in two stages.
  ${itype}; jobz N; ${fullPair}; w real out[n]; ${work}; {|rwork real work[3*n-2]}
`;
