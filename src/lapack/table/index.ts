// The signature table, from which the argument checks, the native calls and the typings all derive.
//
// An entry is `?name: description` and then the Fortran arguments, without INFO, separated by semicolons. `?` stands
// for s, d, c and z, and `{real|complex}` is text that differs between them. A name that comes out empty is left out.
// Names that follow no such pattern are spelt out in that order, with a dash for none: `=- dsgesv - zcgesv: …`.
//
//   n                      a dimension; `lda` after a matrix is its leading dimension, `lwork` a workspace's length
//   kb 0..ka               a dimension with a range, whose end may be left open
//   tsize length           another length for which −1 is a query
//   uplo UL                a character, with the letters that it may be
//   ilo int 1..n           an integer, with its range if it has one; likewise `bool`, `real` and `scalar`
//   select function 2      a callback that takes two scalars
//   a inout[m, n]          an array of scalars, or of `real`, `int`, `bool` or scalars of the `other` precision;
//                          `in`, `out`, `inout` or `work`
//   rank int out           an array of one element
//
// An argument may go on with clauses. Rows i and columns j count from 1, and `job=NV` asks whether job is N or V.
// `huge` is the largest real, and `top` the highest row that ?laswp's interchanges reach.
//
//   if CONDITION           it is referenced only then
//   given CONDITION        it is input only then
//   unchecked              it goes through plain arithmetic alone, where NaN and infinity propagate and do no harm
//
// For arrays:
//
//   reads 1..j             the rows of column j that are input, when not all are
//   below huge/16          a bound on its elements, where an overflow derails the routine
//   each i..n              the range of element i
//   is NAME                a rule of structure.ts that the contents must obey
//   factor j               a solve's triangular factor, with the row of its diagonal; the rest is checked by its effect
//   eitherWay              native/lapack/row_solves.h has a form of the routine that takes it by rows
//   room[m, n]             what the routine may really touch, where that is more than its documentation asks for
//   exact                  no kernel reads past its end, so it needs no padded copy even when it is complex
//   packed                 a triangle of order n, column after column
//   rectangular n          a triangle of that order in rectangular full packed form
//   step incx              the distance between a vector's elements
//   alias                  it may be the very same vector as the one before it
//   queried                a workspace query references it too
//   results 2..n           the elements of a workspace that hold results
//   named superb           the last argument in which LAPACKE returns those
//   seeded CONDITION       the workspace's first element is then input
//   byValue                LAPACKE takes a number in place of this array
//
// For scalars:
//
//   infinite               it may be ±∞
//   nonzero                it may not be 0, on which libraries differ
//   as abs(incx)           the value that the routine is given, where libraries differ about the user's
//   open                   any other letter means the first one
//   returned CONDITION     a letter that the routine sets, and that the caller then has to learn
//   storage                a letter that is T for row-major matrices, which therefore need no transposing
//   least 3*n              the length that the routine really needs, where it accepts or asks for less
//   optimal                the routine is safe only with the length that a query gives
//   from 2*n               the documented least length, for a routine that cannot see the user's because of those two
//   minimal                −2 is a query too, for the least length
//   unasked                the routine answers no query
//
// After the arguments, `counts N` is the largest number that the routine works out in 32 bits, where that can outgrow
// its arrays. `returns` marks a routine without INFO: `nothing`, `real`, `complex`, `double` or `int`. For row-major
// matrices, a BLAS routine `swaps` pairs of arguments and `flips` options between their first letter and their second.
// Under the condition after `conjugates` it also works on the conjugates of its vectors.
import { auxiliary } from './auxiliary.js';
import { cholesky } from './cholesky.js';
import { cosineSine } from './cosine-sine.js';
import { definite } from './definite.js';
import { generalized } from './generalized.js';
import { indefinite } from './indefinite.js';
import { linear } from './linear.js';
import { nonsymmetric } from './nonsymmetric.js';
import { orthogonal } from './orthogonal.js';
import { singular } from './singular.js';
import { symmetric } from './symmetric.js';
import { triangular } from './triangular.js';
import { tridiagonal } from './tridiagonal.js';

export { blas } from './blas.js';

export const chapters: string[] = [
  nonsymmetric,
  symmetric,
  tridiagonal,
  definite,
  generalized,
  singular,
  orthogonal,
  cosineSine,
  linear,
  cholesky,
  indefinite,
  triangular,
  auxiliary,
];
