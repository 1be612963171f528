// Sparse LU by dense fronts, on several threads. It suits matrices whose pivots can mostly be taken near the diagonal,
// as those of a shifted matrix can. The result does not depend on the number of threads.
#pragma once

#include "factor/multifrontal/plan.h"

namespace eigenpack::factor::multifrontal {

// Null when the matrix is singular, or when so many pivots have to be put off that the plan is of no use.
template <class T>
struct Outcome {
  std::unique_ptr<Lu<T>> lu;
  bool singular = false;
};

// `a` has the pattern that the plan was made for.
template <class T>
Outcome<T> factorize(const Plan& plan, const Csr<T>& a, Budget budget);

// Whether a Hermitian matrix is positive definite.
template <class T>
bool hasCholesky(const Plan& plan, const Csr<T>& a, Budget budget);

}  // namespace eigenpack::factor::multifrontal
