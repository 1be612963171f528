// Steps of Hermitian eigenproblems. Only lower triangles are read.
#pragma once

#include <span>

#include "lapack/fortran.h"
#include "vectors/columns.h"

namespace eigenpack::lapack {

// The QL algorithm for the real tridiagonal matrix with diagonal d and off-diagonal e, which is destroyed: d ← the
// ascending values, and Z ← their vectors unless it is empty. False if it does not converge.
bool tridiagonalQl(std::span<double> d, std::span<double> e, vectors::Columns<double> Z);

// A ← L⁻¹ A L⁻ᴴ, which has the eigenvalues of the pencil (A, L Lᴴ).
template <class T>
void reduceDefinitePencil(DenseView<T> A, ConstView<T> L);

// X ← L⁻ᴴ X, which turns its eigenvectors into the pencil's.
template <class T>
void solveAdjointFactor(ConstView<T> L, DenseView<T> X);

}  // namespace eigenpack::lapack
