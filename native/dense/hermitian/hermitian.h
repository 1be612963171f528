// The whole spectrum of a Hermitian matrix, in ascending order, with errors of about ε‖A‖.
#pragma once

#include <span>

#include "core/views.h"

namespace eigenpack::dense {

// Reads the lower triangle, at any scale. A is overwritten with orthonormal vectors if `wantVectors`, or else
// destroyed.
template <class T>
void hermitianEig(DenseView<T> A, std::span<double> values, bool wantVectors = true);

// The same for the real tridiagonal matrix with diagonal d and off-diagonal e: d ← the values, and e is destroyed.
// `vectors` may be empty.
void tridiagonalEig(std::span<double> d, std::span<double> e, DenseView<double> vectors);

template <class T>
struct Tridiagonalization;

// The same for a matrix that has been reduced: its diagonal ← the values, and X ← their vectors.
template <class T>
void reducedEig(Tridiagonalization<T>& reduced, DenseView<T> X);

}  // namespace eigenpack::dense
