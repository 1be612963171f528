// General matrix algebra, for the solvers that are written in TypeScript.
#pragma once

#include <span>

#include "core/views.h"

namespace eigenpack::dense {

// Whether a matrix of any shape is graded, and so takes slower methods that need more memory.
template <class T>
bool isGraded(DenseView<T> A);

// C = op(A) op(B), where op is the adjoint if its flag is set.
template <class T>
void multiply(DenseView<const T> A, bool adjointA, DenseView<const T> B, bool adjointB, DenseView<T> C);

// The thin SVD, in which each column of V has its largest component real and positive. A is destroyed.
template <class T>
void svd(DenseView<T> A, std::span<double> values, DenseView<T> U, DenseView<T> V);

}  // namespace eigenpack::dense
