// Schur vectors in an order given by eigenvalues that were computed before, perhaps by another route.
#pragma once

#include <span>

#include "core/scalar.h"
#include "core/views.h"

namespace eigenpack::krylov {

// Writes the Schur vectors of A to Z, those of the values nearest the targets first, and returns how many these are. A
// real pair counts whole.
template <class T>
int orderedSchur(DenseView<const T> A, std::span<const Complex> targets, DenseView<T> Z);

// The same for the right Schur vectors of a pencil, which is overwritten.
void orderedQz(DenseView<Complex> A, DenseView<Complex> B, std::span<const Complex> targets, DenseView<Complex> Z);

}  // namespace eigenpack::krylov
