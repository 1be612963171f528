// The QR and singular value decompositions of an m×n matrix, in their thin forms: k = min(m, n).
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

// A = Q R. A is destroyed. Q has k to m columns, and R has as many rows. With `pivots`, of length n, the columns are
// taken largest first, so that R reveals the rank: column j of Q R is column pivots[j] of A.
template <class T>
void qr(DenseView<T> A, DenseView<T> Q, DenseView<T> R, std::span<int> pivots = {});

// A = U diag(values) Vᴴ, with descending values. A is destroyed. U is m×k and V is n×k; either may be empty.
template <class T>
void svd(DenseView<T> A, std::span<double> values, DenseView<T> U, DenseView<T> V);

// The same for a square lower triangular L, by one-sided Jacobi rotations, which find each value to an accuracy that
// the scale of the columns does not affect. L ← U if V is wanted, but the columns of values that underflow are not set.
// Returns false if it fails.
template <class T>
bool jacobiSvd(DenseView<T> L, std::span<double> values, DenseView<T> V);

}  // namespace eigenpack::lapack
