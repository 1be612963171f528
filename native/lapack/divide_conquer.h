// Cuppen's divide and conquer for a symmetric tridiagonal matrix, as in dstedc, with its pieces and the roots of its
// secular equations shared among the threads.
#pragma once

#include <span>

#include "core/views.h"

namespace eigenpack::lapack {

// d ← the ascending values, and Z ← their vectors; the off-diagonal e is destroyed. False if it does not converge.
bool divideAndConquer(std::span<double> d, std::span<double> e, DenseView<double> Z);

}  // namespace eigenpack::lapack
