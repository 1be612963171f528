// Runs of arguments and clauses that many entries share.

export const work = 'work work[lwork]; lwork';
export const rwork = 'rwork real work[lrwork]; lrwork';
export const iwork = 'iwork int work[liwork]; liwork';

/** The workspaces of a divide-and-conquer or MRRR driver. */
export const threeWorkspaces = `${work}; {|${rwork};} ${iwork}`;

/** The transposition that goes with the scalars: plain for real ones, conjugate for complex ones. */
export const trans = 'trans N{T|C}';

export const activeBlock = 'ilo int 1..max(1, n); ihi int min(ilo, n)..n';

export const upper = 'reads 1..j';
export const hessenberg = 'reads 1..j+1';
export const triangle = 'reads (uplo=U ? 1 : j)..(uplo=U ? j : n)';

/** For an array that is input only when the condition holds. */
export const readIf = (condition: string): string => `reads 1..(${condition} ? n : 0)`;

/** A symmetric or Hermitian matrix in full storage. */
export const full = (name: string, intent = 'inout', clauses = ''): string =>
  `${name} ${intent}[n, n] ${triangle} ${clauses}; ld${name}`;

/** The same in packed storage. */
export const packed = (name: string, intent = 'inout'): string => `${name} ${intent}[n*(n+1)/2] packed`;

/** The same in rectangular full packed form, whose rectangle `transr` may transpose. */
export const rectangular = (name: string, intent = 'inout', n = 'n'): string =>
  `${name} ${intent}[${n}*(${n}+1)/2] rectangular ${n}`;
export const transr = 'transr N{T|C}';

/** The same in band storage, with k diagonals on one side. */
export const band = (name: string, k: string, intent = 'inout', clauses = ''): string =>
  `${name} ${intent}[${k}+1, n] reads (uplo=U ? ${k}+2-j : 1)..(uplo=U ? ${k}+1 : n+1-j) ${clauses}; ld${name}`;

/** An orthogonal factor that is left alone (N), started from the identity (I) or updated (V). */
export const accumulated = (name: string, option: string): string =>
  `${name} inout[n, n] if ${option}=IV ${readIf(`${option}=V`)}; ld${name}`;

export const vectors = 'z out[n, n] if jobz=V; ldz';

/** The bounds of a subset of the spectrum, by value or by index. */
export const subset = `vl real infinite if range=V; vu real infinite if range=V;
  il int 1..max(1, n) if range=I; iu int min(n, il)..n if range=I`;

/** The most eigenvalues that such a subset can hold. */
export const subsetSize = '(range=I ? iu-il+1 : n)';

/** When bisection fails, the drivers unscale INFO − 1 values, and INFO can be 4 however small n is. */
export const subsetResults = `abstol real; m int out; w real out[n] room[3];
  z out[n, ${subsetSize}] if jobz=V; ldz`;
export const support = `isuppz int out[2*${subsetSize}] if jobz=V`;

/** What follows the scalar workspace in a driver that uses bisection and inverse iteration. */
export const bisectionTail = '{|rwork real work[7*n];} iwork int work[5*n]; ifail int out[n] if jobz=V';

export const divideAndConquerCount = 'counts jobz=V ? 3*n*n+6*n+1 : 0';

/** The eigenvectors that a triangular matrix or pencil yields, or that it multiplies into Schur vectors. */
export const sideVectors = (readWhen: string): string => `
  vl inout[n, mm] if side=LB ${readIf(readWhen)}; ldvl;
  vr inout[n, mm] if side=RB ${readIf(readWhen)}; ldvr; mm; m int out`;

/** The order of the orthogonal matrix that multiplies C from the given side. */
export const sideOrder = '(side=L ? m : n)';
export const multiplied = `c inout[m, n] unchecked; ldc`;
