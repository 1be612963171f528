import { packed } from './phrases.js';

/** The BLAS do plain arithmetic alone, so nothing in them is checked for NaN. */
const plain = 'unchecked exact';
const alpha = 'alpha scalar unchecked';
const beta = 'beta scalar unchecked';
const done = 'returns nothing';

const vector = (name: string, intent: string, length = 'n', clauses = ''): string =>
  `${name} ${intent}[${length}] step inc${name} unchecked ${clauses}; inc${name} int`;
const pair = (x: string, y: string, clauses = ''): string =>
  `${vector('x', x, 'n', 'exact')}; ${vector('y', y, 'n', `exact ${clauses}`)}`;
/** By the standard, these routines do nothing with an increment that is not positive. */
const forwards = 'n int as incx>0 ? n : 0';
const alone = (intent: string): string => `x ${intent}[incx>0 ? n : 0] step incx ${plain}; incx int`;

const matrix = (name: string, intent: string, shape: string): string =>
  `${name} ${intent}[${shape}] ${plain}; ld${name}`;
const square = (intent: string): string => matrix('a', intent, 'n, n');
const banded = matrix('a', 'in', 'k+1, n');
const packedTriangle = (intent: string): string => `${packed('ap', intent)} ${plain}`;

const generalProduct = `${vector('x', 'in', 'trans=N ? n : m')}; ${beta}; ${vector('y', 'inout', 'trans=N ? m : n')};
  ${done}; flips trans; {|conjugates trans=C}`;
const hermitianProduct = `${vector('x', 'in')}; ${beta}; ${vector('y', 'inout')}; ${done}; flips uplo; {|conjugates 1}`;
const triangular = (a: string): string =>
  `uplo UL; trans NTC; diag NU; n; ${a}; ${vector('x', 'inout')}; ${done}; flips uplo trans; {|conjugates trans=C}`;
const outerProduct = `m; n; ${alpha}; ${vector('x', 'in', 'm')}; ${vector('y', 'in')}; ${matrix('a', 'inout', 'm, n')};
  ${done}; swaps m n, x y, incx incy`;
const rankOne = (a: string): string =>
  `uplo UL; n; alpha real unchecked; ${vector('x', 'in')}; ${a}; ${done}; flips uplo; {|conjugates 1}`;
const rankTwo = (a: string): string => `uplo UL; n; ${alpha}; ${vector('x', 'in')}; ${vector('y', 'in')}; ${a}; ${done};
  flips uplo; {|swaps x y, incx incy; conjugates 1}`;

/** With α = 0, the real kernels for AVX-512 would still read A and B, and let a NaN through. */
const terms = 'k {as alpha==0 ? 0 : k|}';
const sided = matrix('a', 'in', 'side=L ? m : n, side=L ? m : n');
const symmetricProduct = `side LR; uplo UL; m; n; ${alpha}; ${sided}; ${matrix('b', 'in', 'm, n')}; ${beta};
  ${matrix('c', 'inout', 'm, n')}; ${done}; swaps m n; flips side uplo`;
const thin = (name: string): string => matrix(name, 'in', 'trans=N ? n : k, trans=N ? k : n');
const updated = `${matrix('c', 'inout', 'n, n')}; ${done}; flips uplo trans`;
const triangularMatrix = `side LR; uplo UL; transa NTC; diag NU; m; n; ${alpha}; ${sided};
  ${matrix('b', 'inout', 'm, n')}; ${done}; swaps m n; flips side uplo`;

export const blas = `
?rotg: Makes the plane rotation that zeroes b against a.
  a inout ${plain}; b {inout|in} ${plain}; c real out; s out exact; ${done}

?{rotmg|}: Makes a modified plane rotation.
  d1 inout; d2 inout; x1 inout; y1 real; param inout[5] unchecked; ${done}

=srot drot csrot zdrot: Applies a real plane rotation to two vectors.
  n int; ${pair('inout', 'inout')}; c real unchecked; s real unchecked; ${done}

?{rotm|}: Applies a modified plane rotation to two vectors.
  n int; ${pair('inout', 'inout')}; param in[5] unchecked; ${done}

?swap: Exchanges two vectors.
  n int; ${pair('inout', 'inout', 'alias')}; ${done}

?scal: Scales a vector: x = α x.
  ${forwards}; ${alpha}; ${alone('inout')}; ${done}

=- - csscal zdscal: Scales a complex vector by a real number.
  ${forwards}; alpha real unchecked; ${alone('inout')}; ${done}

?copy: Copies a vector: y = x.
  n int; ${pair('in', 'inout', 'alias')}; ${done}

?axpy: Adds a multiple of a vector: y = α x + y.
  n int; ${alpha}; ${pair('in', 'inout', 'alias')}; ${done}

?dot{|u}: Dot product xᵀ y.
  n int; ${pair('in', 'in')}; returns {real|complex}

?{|dotc}: Dot product xᴴ y.
  n int; ${pair('in', 'in')}; returns complex

=sdsdot - - -: A number plus a dot product, summed in double precision.
  n int; sb real unchecked; ${pair('in', 'in')}; returns real

=dsdot - - -: Dot product of single-precision vectors, in double precision.
  n int; ${pair('in', 'in')}; returns double

=snrm2 dnrm2 scnrm2 dznrm2: Euclidean norm of a vector.
  n int; x in[n] step incx ${plain}; incx int nonzero as abs(incx); returns real

=sasum dasum scasum dzasum: Sum of the sizes of a vector's {elements|real and imaginary parts}.
  ${forwards}; ${alone('in')}; returns real

=isamax idamax icamax izamax: Index of the first element with the largest {size|sum of the sizes of its parts}.
  ${forwards}; ${alone('in')}; returns int

=- - scabs1 dcabs1: Sum of the sizes of a number's real and imaginary parts.
  z scalar unchecked; returns real

?gemv: Matrix-vector product y = α op(A) x + β y.
  trans NTC; m; n; ${alpha}; ${matrix('a', 'in', 'm, n')}; ${generalProduct}; swaps m n

?gbmv: Product y = α op(A) x + β y with a band matrix.
  trans NTC; m; n; kl; ku; ${alpha}; ${matrix('a', 'in', 'kl+ku+1, n')}; ${generalProduct}; swaps m n, kl ku

?{sy|he}mv: Product y = α A x + β y with a {symmetric|Hermitian} matrix.
  uplo UL; n; ${alpha}; ${square('in')}; ${hermitianProduct}

?{sb|hb}mv: Product y = α A x + β y with a {symmetric|Hermitian} band matrix.
  uplo UL; n; k; ${alpha}; ${banded}; ${hermitianProduct}

?{sp|hp}mv: Product y = α A x + β y with a packed {symmetric|Hermitian} matrix.
  uplo UL; n; ${alpha}; ${packedTriangle('in')}; ${hermitianProduct}

?trmv: Product x = op(A) x with a triangular matrix.
  ${triangular(square('in'))}

?tbmv: Product x = op(A) x with a triangular band matrix.
  ${triangular(`k; ${banded}`)}

?tpmv: Product x = op(A) x with a packed triangular matrix.
  ${triangular(packedTriangle('in'))}

?trsv: Solves op(A) x = b in place, for a triangular matrix.
  ${triangular(square('in'))}

?tbsv: Solves op(A) x = b in place, for a triangular band matrix.
  ${triangular(`k; ${banded}`)}

?tpsv: Solves op(A) x = b in place, for a packed triangular matrix.
  ${triangular(packedTriangle('in'))}

?ger{|u}: Rank-one update A = α x yᵀ + A.
  ${outerProduct}

?{|gerc}: Rank-one update A = α x yᴴ + A.
  ${outerProduct}; conjugates 1

?{sy|he}r: Update A = α x xᴴ + A of a {symmetric|Hermitian} matrix.
  ${rankOne(square('inout'))}

?{sp|hp}r: Update A = α x xᴴ + A of a packed {symmetric|Hermitian} matrix.
  ${rankOne(packedTriangle('inout'))}

?{sy|he}r2: Update A = α x yᴴ + (α x yᴴ)ᴴ + A of a {symmetric|Hermitian} matrix.
  ${rankTwo(square('inout'))}

?{sp|hp}r2: Update A = α x yᴴ + (α x yᴴ)ᴴ + A of a packed {symmetric|Hermitian} matrix.
  ${rankTwo(packedTriangle('inout'))}

?gemm: Matrix product C = α op(A) op(B) + β C.
  transa NTC; transb NTC; m; n; ${terms}; ${alpha}; ${matrix('a', 'in', 'transa=N ? m : k, transa=N ? k : m')};
  ${matrix('b', 'in', 'transb=N ? k : n, transb=N ? n : k')}; ${beta}; ${matrix('c', 'inout', 'm, n')}; ${done};
  swaps transa transb, m n, a b, lda ldb

?symm: Product C = α A B + β C or α B A + β C with a symmetric matrix A.
  ${symmetricProduct}

?{|hemm}: Product C = α A B + β C or α B A + β C with a Hermitian matrix A.
  ${symmetricProduct}

?syrk: Update C = α op(A) op(A)ᵀ + β C of a symmetric matrix.
  uplo UL; trans NT{C|}; n; k; ${alpha}; ${thin('a')}; ${beta}; ${updated}

?{|herk}: Update C = α op(A) op(A)ᴴ + β C of a Hermitian matrix.
  uplo UL; trans NC; n; k; alpha real unchecked; ${thin('a')}; beta real unchecked; ${updated}

?syr2k: Update C = α op(A) op(B)ᵀ + α op(B) op(A)ᵀ + β C of a symmetric matrix.
  uplo UL; trans NT{C|}; n; k; ${alpha}; ${thin('a')}; ${thin('b')}; ${beta}; ${updated}

?{|her2k}: Update C = α op(A) op(B)ᴴ + (α op(A) op(B)ᴴ)ᴴ + β C of a Hermitian matrix.
  uplo UL; trans NC; n; k; ${alpha}; ${thin('a')}; ${thin('b')}; beta real unchecked; ${updated}; swaps a b, lda ldb

?trmm: Product B = α op(A) B or α B op(A) with a triangular matrix A.
  ${triangularMatrix}

?trsm: Solves op(A) X = α B or X op(A) = α B in place, for a triangular matrix A.
  ${triangularMatrix}
`;
