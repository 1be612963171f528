// Upper triangular matrices that may be singular or nearly so.
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

// An estimate of the reciprocal condition number, in the 1-norm, of a diagonal block of U.
template <class T>
double triangularRcond(DenseView<T> U, Range block);

// Overwrites C with the X of A X − X B = C, for Schur forms A and B. Returns false if their values are too close.
template <class T>
bool solveSylvester(DenseView<T> A, DenseView<T> B, DenseView<T> C);

// x ← a multiple of U⁻¹x, or of U⁻ᴴx, that does not overflow: a null vector if U is singular.
void solveTriangularSafely(DenseView<const Complex> U, bool adjoint, std::span<Complex> x);

}  // namespace eigenpack::lapack
