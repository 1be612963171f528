import { packed, sideOrder, trans, triangle } from './phrases.js';

const norm = 'norm M1OIFE';
const measured = 'unchecked exact';
const rowSums = (length: string, norms = 'I'): string => `work real work[${length}] if norm=${norms}; returns real`;
const symmetricNorm = (a: string): string => `${norm}; uplo UL; n; ${a}; ${rowSums('n', 'I1O')}`;
const fullNorm = symmetricNorm(`a in[n, n] ${measured}; lda`);
const packedNorm = symmetricNorm(`${packed('ap', 'in')} ${measured}`);
const bandNorm = symmetricNorm(`k; ab in[k+1, n] ${measured}; ldab`);

/** The rectangle around the part of a matrix that `uplo` chooses. */
const part = '[uplo=U ? min(m, n) : m, uplo=L ? min(m, n) : n] unchecked exact';
const done = 'returns nothing';
const vector = (name: string, intent: string): string =>
  `${name} ${intent}[n] step inc${name} unchecked; inc${name} int`;
const permuted = (length: string): string =>
  `forwrd bool; m; n; x inout[m, n] unchecked; ldx; k int inout[${length}] is permutation; ${done}`;
const reflectors = (order: string): string => `v in[storev=C ? ${order} : k, storev=C ? k : ${order}] unchecked; ldv`;
const outputs = (names: string): string => `${names.replace(/\w+/g, '$& real out;')} ${done}`;

export const auxiliary = `
?{lamch|}: A parameter of the floating-point arithmetic, such as its unit round-off (E) or safe minimum (S).
  cmach ESBPNRMULO; returns real

=- ilaver - -: The version of LAPACK.
  major int out; minor int out; patch int out; ${done}

?lange: The largest entry, 1-norm, ∞-norm or Frobenius norm of a general matrix.
  ${norm}; m; n; a in[m, n] ${measured}; lda; ${rowSums('m')}

?langb: A norm of a band matrix.
  ${norm}; n; kl; ku; ab in[kl+ku+1, n] ${measured}; ldab; ${rowSums('n')}

?langt: A norm of a tridiagonal matrix.
  ${norm}; n; dl in[n-1] unchecked; d in[n] unchecked; du in[n-1] unchecked; returns real

?lanhs: A norm of a Hessenberg matrix.
  ${norm}; n; a in[n, n] ${measured}; lda; ${rowSums('n')}

?lansy: A norm of a symmetric matrix.
  ${fullNorm}

?{|lanhe}: A norm of a Hermitian matrix.
  ${fullNorm}

?lansp: A norm of a packed symmetric matrix.
  ${packedNorm}

?{|lanhp}: A norm of a packed Hermitian matrix.
  ${packedNorm}

?lansb: A norm of a symmetric band matrix.
  ${bandNorm}

?{|lanhb}: A norm of a Hermitian band matrix.
  ${bandNorm}

?lan{st|ht}: A norm of a {symmetric|Hermitian} tridiagonal matrix.
  ${norm}; n; d real in[n] unchecked; e in[n-1] unchecked; returns real

?lantr: A norm of a triangular or trapezoidal matrix.
  ${norm}; uplo UL; diag NU; m; n; a in${part}; lda; ${rowSums('m')}

?lantp: A norm of a packed triangular matrix.
  ${norm}; uplo UL; diag NU; n; ${packed('ap', 'in')} ${measured}; ${rowSums('n')}

?lantb: A norm of a triangular band matrix.
  ${norm}; uplo UL; diag NU; n; k; ab in[k+1, n] ${measured}; ldab; ${rowSums('n')}

?lacpy: Copies a matrix, or its upper or lower part.
  uplo AUL open; m int; n int; a in${part}; lda; b out${part}; ldb; ${done}

?{|lacp2}: Copies a real matrix, or its upper or lower part, into a complex one.
  uplo AUL open; m int; n int; a real in${part}; lda; b out${part}; ldb; ${done}

=- dlag2s - zlag2c: Rounds a matrix to single precision.
  m; n; a in[m, n] ${measured}; lda; sa other out[m, n] exact; ldsa

=slag2d - clag2z -: Converts a matrix to double precision.
  m; n; sa in[m, n] ${measured}; ldsa; a other out[m, n] exact; lda

?laset: Sets the diagonal of a matrix to β, and the rest of it, or of its upper or lower part, to α.
  uplo AUL open; m int; n int; alpha scalar unchecked; beta scalar unchecked; a out${part}; lda; ${done}

?lascl: Multiplies a full, triangular, Hessenberg or band matrix by cto/cfrom, without overflow on the way.
  type GLUHBQZ; kl int; ku int; cfrom real infinite; cto real infinite; m; n;
  a inout[type=B ? kl+1 : type=Q ? ku+1 : type=Z ? 2*kl+ku+1 : m, n] ${measured}; lda

=srscl drscl csrscl zdrscl: Divides a vector by a real number, without overflow on the way.
  n int; sa real; x inout[n] step incx unchecked; incx int 1..; ${done}

?{|lacgv}: Conjugates a vector.
  n int; ${vector('x', 'inout')}; ${done}

?{|lacrm}: Product C = A B of a complex matrix and a real square one.
  m; n; a in[m, n] unchecked; lda; b real in[n, n] unchecked; ldb; c out[m, n]; ldc; rwork real work[2*m*n]; ${done}

?{|larcm}: Product C = A B of a real square matrix and a complex one.
  m; n; a real in[m, m] unchecked; lda; b in[m, n] unchecked; ldb; c out[m, n]; ldc; rwork real work[2*m*n]; ${done}

?{|symv}: Product y = α A x + β y with a complex symmetric matrix.
  uplo UL; n; alpha scalar; a in[n, n] ${measured}; lda; ${vector('x', 'in')}; beta scalar; ${vector('y', 'inout')};
  ${done}

?{|syr}: Update A = α x xᵀ + A of a complex symmetric matrix.
  uplo UL; n; alpha scalar; ${vector('x', 'in')}; a inout[n, n] ${measured}; lda; ${done}

?laswp: Exchanges rows k1 to k2 of a matrix with those that ipiv names. The matrix needs the highest row among them all.
  n; a inout[top, n] unchecked; lda; k1 int 1..; k2 int as top>0 ? k2 : 0;
  ipiv int in[top>0 ? k1+(k2-k1)*abs(incx) : 0] is interchanges room[top>0 ? (k2+2)*abs(incx)+k1 : 0]; incx int; ${done}

?lapmr: Permutes the rows of a matrix.
  ${permuted('m')}

?lapmt: Permutes the columns of a matrix.
  ${permuted('n')}

?{lasrt|}: Sorts numbers in increasing or decreasing order.
  id ID; n; d inout[n]

?larnv: Random numbers, uniform or normal.
  idist int 1..{3|5}; iseed int inout[4] each 0..4095; n int; x out[n] exact; ${done}

?lassq: Adds a vector's squares to a sum that is kept as scale² sumsq.
  n int; ${vector('x', 'in')}; scale real inout unchecked; sumsq real inout unchecked; ${done}

?{lapy2|}: √(x² + y²), without overflow on the way.
  x real unchecked; y real unchecked; returns real

?{lapy3|}: √(x² + y² + z²), without overflow on the way.
  x real unchecked; y real unchecked; z real unchecked; returns real

?lacn2: One step of an estimate of a matrix's 1-norm, which asks for products with it by reverse communication.
  n 1..; v inout[n] unchecked; x inout[n] unchecked; {isgn int inout[n];|} est real inout unchecked; kase int inout;
  isave int inout[3] is estimatorState; ${done}

?lartg: Makes the plane rotation that zeroes g against f.
  f scalar; g scalar; c real out; s out; r out; ${done}

?{lartgp|}: Makes the plane rotation that zeroes g against f and leaves a result that is not negative.
  f real; g real; ${outputs('cs sn r')}

?{lartgs|}: Makes the plane rotation that starts a shifted QR step on a bidiagonal matrix.
  x real; y real; sigma real; ${outputs('cs sn')}

?{|rot}: Applies a plane rotation with a complex sine to two vectors.
  n int; ${vector('x', 'inout')}; ${vector('y', 'inout')}; c real unchecked; s scalar unchecked; ${done}

?larfg: Makes the reflector that zeroes x against α.
  n int; alpha inout unchecked; x inout[n-1] step incx unchecked; incx int 1..; tau out; ${done}

?larf: Applies a reflector to a matrix.
  side LR; m; n; v in[${sideOrder}] step incv unchecked; incv int 1..; tau scalar unchecked; c inout[m, n] unchecked;
  ldc; work work[side=L ? n : m]; ${done}

?larfx: Applies a reflector to a matrix, with unrolled code for small orders.
  side LR; m; n; v in[${sideOrder}] unchecked; tau scalar unchecked; c inout[m, n] unchecked; ldc;
  work work[side=L ? n : m] if ${sideOrder}>10 named work; ${done}

?larft: Forms the triangular factor of a block reflector.
  direct FB; storev CR; n; k 0..n; ${reflectors('n')}; tau in[k] unchecked; t out[k, k]; ldt; ${done}

?larfb: Applies a block reflector to a matrix.
  side LR; ${trans}; direct FB; storev CR; m; n; k 0..${sideOrder}; ${reflectors(sideOrder)}; t in[k, k] unchecked; ldt;
  c inout[m, n] unchecked; ldc; work work[side=L ? n : m, k]; ldwork; ${done}

?tprfb: Applies a triangular-pentagonal block reflector to a matrix in two blocks.
  side LR; ${trans}; direct FB; storev CR; m; n; k; l 0..min(k, ${sideOrder}); ${reflectors(sideOrder)};
  t in[k, k] unchecked; ldt; a inout[side=L ? k : m, side=L ? n : k] unchecked; lda; b inout[m, n] unchecked; ldb;
  work work[side=L ? k : m, side=L ? n : k]; ldwork; ${done}

?lauum: Product U Uᴴ or Lᴴ L of a triangular matrix, in place.
  uplo UL; n; a inout[n, n] ${triangle}; lda
`;
