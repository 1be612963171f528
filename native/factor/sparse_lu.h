// Sparse LU that is as accurate as partial pivoting, and faster where the matrix allows.
#pragma once

#include "factor/multifrontal/plan.h"

namespace eigenpack::factor {

// The pattern, which the plan was made for, includes the diagonal. Null when the matrix is singular.
template <class T>
std::unique_ptr<Lu<T>> sparseLu(const multifrontal::Plan& plan, Csr<T> a, Budget budget);

}  // namespace eigenpack::factor
