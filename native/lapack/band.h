// Hermitian band matrices, stored as their lower diagonals: entry (i, j) is at (i − j, j).
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

// The real tridiagonal matrix that is similar to A, which is destroyed. d and e both have its order.
template <class T>
void bandToTridiagonal(DenseView<T> A, std::span<double> d, std::span<double> e);

// B ← its split Cholesky factor. Returns false if it is not positive definite.
template <class T>
bool splitCholesky(DenseView<T> B);

// A ← a matrix of the same bandwidth with the eigenvalues of the pencil. B is that factor, and no wider than A.
template <class T>
void reduceDefiniteBandPencil(DenseView<T> A, DenseView<T> B);

}  // namespace eigenpack::lapack
