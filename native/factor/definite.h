// Whether a Hermitian matrix can serve as an inner product.
#pragma once

#include "factor/solver.h"
#include "operators/matrix.h"

namespace eigenpack::factor {

// "definite", "semidefinite" or "indefinite": whether the least eigenvalue of the matrix, scaled to a unit diagonal, is
// positive, zero to rounding, or negative.
const char* definiteness(const Matrix& matrix, Budget budget);

}  // namespace eigenpack::factor
