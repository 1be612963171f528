// The Hermitian matrix whose eigenvalues are the singular values of another, with both signs.
#pragma once

#include "operators/matrix.h"

namespace eigenpack::operators {

// [0 M; Mᴴ 0], from a sparse M and its adjoint.
std::shared_ptr<Matrix> bordered(const Matrix& m, const Matrix& adjoint);

// The diagonal matrix of order n whose first entries are −1, and the rest 1.
std::shared_ptr<Matrix> signature(int n, int negatives);

}  // namespace eigenpack::operators
