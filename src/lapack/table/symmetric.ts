import {
  band,
  bisectionTail,
  divideAndConquerCount,
  full,
  multiplied,
  packed,
  readIf,
  sideOrder,
  subset,
  subsetResults,
  support,
  threeWorkspaces,
  trans,
  vectors,
  work,
} from './phrases.js';

const all = 'jobz NV; uplo UL; n';
const some = 'jobz NV; range AVI; uplo UL; n';
const banded = `kd; ${band('ab', 'kd')}`;
const reduced = 'd real out[n]; e real out[n-1]';

/** LAPACK has yet to give eigenvectors by the reduction in two stages, and refuses jobz = V. */
const twoStages = 'by a reduction in two stages';

export const symmetric = `
?{sy|he}ev: All eigenpairs of a {symmetric|Hermitian} matrix, by the QR algorithm.
  ${all}; ${full('a')}; w real out[n]; ${work}; {|rwork real work[3*n-2]}

?{sy|he}evd: All eigenpairs of a {symmetric|Hermitian} matrix, by divide and conquer.
  ${all}; ${full('a')}; w real out[n]; ${threeWorkspaces}; counts jobz=V ? 2*n*n+6*n+1 : 0

?{sy|he}evx: Chosen eigenpairs of a {symmetric|Hermitian} matrix, by bisection and inverse iteration.
  ${some}; ${full('a')}; ${subset}; ${subsetResults}; ${work}; ${bisectionTail}

?{sy|he}evr: Chosen eigenpairs of a {symmetric|Hermitian} matrix, by relatively robust representations.
  ${some}; ${full('a')}; ${subset}; ${subsetResults}; ${support}; ${threeWorkspaces}

?{sy|he}trd: Reduces a {symmetric|Hermitian} matrix to real tridiagonal form.
  uplo UL; n; ${full('a')}; ${reduced}; tau out[n-1]; ${work}

?{or|un}gtr: Forms the matrix Q of a tridiagonal reduction from its reflectors.
  uplo UL; n; a inout[n, n] unchecked; lda; tau in[n-1] unchecked; ${work}

?{or|un}mtr: Multiplies a matrix by the Q of a tridiagonal reduction.
  side LR; uplo UL; ${trans}; m; n; a in[${sideOrder}, ${sideOrder}] unchecked; lda;
  tau in[${sideOrder}-1] unchecked; ${multiplied}; ${work}

?{sp|hp}ev: All eigenpairs of a packed {symmetric|Hermitian} matrix, by the QR algorithm.
  ${all}; ${packed('ap')}; w real out[n]; ${vectors}; {work work[3*n]|work work[2*n-1]; rwork real work[3*n-2]}

?{sp|hp}evd: All eigenpairs of a packed {symmetric|Hermitian} matrix, by divide and conquer.
  ${all}; ${packed('ap')}; w real out[n]; ${vectors}; ${threeWorkspaces}; ${divideAndConquerCount}

?{sp|hp}evx: Chosen eigenpairs of a packed {symmetric|Hermitian} matrix.
  ${some}; ${packed('ap')}; ${subset}; ${subsetResults}; work work[{8|2}*n]; ${bisectionTail}

?{sp|hp}trd: Reduces a packed {symmetric|Hermitian} matrix to real tridiagonal form.
  uplo UL; n; ${packed('ap')}; ${reduced}; tau out[n-1]

?{op|up}gtr: Forms the matrix Q of a packed tridiagonal reduction from its reflectors.
  uplo UL; n; ${packed('ap', 'in')} unchecked; tau in[n-1] unchecked; q out[n, n]; ldq; work work[n-1]

?{op|up}mtr: Multiplies a matrix by the Q of a packed tridiagonal reduction.
  side LR; uplo UL; ${trans}; m; n; ap in[${sideOrder}*(${sideOrder}+1)/2] packed unchecked;
  tau in[${sideOrder}-1] unchecked; ${multiplied}; work work[side=L ? n : m]

?{sb|hb}ev: All eigenpairs of a {symmetric|Hermitian} band matrix, by the QR algorithm.
  ${all}; ${banded}; w real out[n]; ${vectors}; {work work[3*n-2]|work work[n]; rwork real work[3*n-2]}

?{sb|hb}evd: All eigenpairs of a {symmetric|Hermitian} band matrix, by divide and conquer.
  ${all}; ${banded}; w real out[n]; ${vectors}; ${threeWorkspaces}; ${divideAndConquerCount}

?{sb|hb}evx: Chosen eigenpairs of a {symmetric|Hermitian} band matrix.
  ${some}; ${banded}; q out[n, n] if jobz=V; ldq; ${subset}; ${subsetResults}; work work[{7*|}n]; ${bisectionTail}

?{sb|hb}trd: Reduces a {symmetric|Hermitian} band matrix to real tridiagonal form.
  vect NVU; uplo UL; n; ${banded}; ${reduced}; q inout[n, n] if vect=VU ${readIf('vect=U')}; ldq; work work[n]

?{sy|he}ev_2stage: All eigenvalues of a {symmetric|Hermitian} matrix, ${twoStages}.
  ${all}; ${full('a')}; w real out[n]; ${work}; {|rwork real work[3*n-2]}

?{sy|he}evd_2stage: All eigenvalues of a {symmetric|Hermitian} matrix, ${twoStages}.
  ${all}; ${full('a')}; w real out[n]; ${threeWorkspaces}

?{sy|he}evx_2stage: Chosen eigenvalues of a {symmetric|Hermitian} matrix, ${twoStages}.
  ${some}; ${full('a')}; ${subset}; ${subsetResults}; ${work}; ${bisectionTail}

?{sy|he}evr_2stage: Chosen eigenvalues of a {symmetric|Hermitian} matrix, ${twoStages}.
  ${some}; ${full('a')}; ${subset}; ${subsetResults}; ${support}; ${threeWorkspaces}

?{sb|hb}ev_2stage: All eigenvalues of a {symmetric|Hermitian} band matrix, ${twoStages}.
  ${all}; ${banded}; w real out[n]; ${vectors}; ${work}; {|rwork real work[3*n-2]}

?{sb|hb}evd_2stage: All eigenvalues of a {symmetric|Hermitian} band matrix, ${twoStages}.
  ${all}; ${banded}; w real out[n]; ${vectors}; ${threeWorkspaces}

?{sb|hb}evx_2stage: Chosen eigenvalues of a {symmetric|Hermitian} band matrix, ${twoStages}.
  ${some}; ${banded}; q out[n, n] if jobz=V; ldq; ${subset}; ${subsetResults}; ${work}; ${bisectionTail}
`;
