// Steps of Hermitian eigenproblems. Only lower triangles are read.
#pragma once

#include <span>

#include "lapack/fortran.h"
#include "vectors/columns.h"

namespace eigenpack::lapack {

// The QL algorithm for the real tridiagonal matrix with diagonal d and off-diagonal e, which is destroyed: d ← the
// ascending values, and Z ← their vectors unless it is empty. False if it does not converge.
bool tridiagonalQl(std::span<double> d, std::span<double> e, vectors::Columns<double> Z);

inline constexpr int kReductionBlock = 32;

// The first steps of the reduction to tridiagonal form, in whole blocks: one for each of e, the off-diagonal, and tau.
// Each column keeps its diagonal entry, and below it gets its reflector, with the leading 1.
template <class T>
void reduceLeadingColumns(DenseView<T> A, std::span<double> e, std::span<T> tau);

// A ← L⁻¹ A L⁻ᴴ, which has the eigenvalues of the pencil (A, L Lᴴ).
template <class T>
void reduceDefinitePencil(DenseView<T> A, ConstView<T> L);

// X ← L⁻ᴴ X, which turns its eigenvectors into the pencil's.
template <class T>
void solveAdjointFactor(ConstView<T> L, DenseView<T> X);

}  // namespace eigenpack::lapack
