// Cuppen's divide and conquer for a real symmetric tridiagonal matrix.
#pragma once

#include <span>

#include "core/views.h"

namespace eigenpack::dense {

// d ← the ascending values, and Z ← their vectors; the off-diagonal e is destroyed. False if it does not converge.
bool divideAndConquer(std::span<double> d, std::span<double> e, DenseView<double> Z);

}  // namespace eigenpack::dense
