// Chooses a factorization for a matrix, and checks that it has worked.
#pragma once

#include "factor/factors.h"
#include "factor/multifrontal/plan.h"

namespace eigenpack::factor {

// A sparse matrix, whose pattern includes the diagonal, with the plan for it. One without a plan is a band.
template <class T>
struct Planned : Csr<T> {
  const multifrontal::Plan* plan;
};

// `a` is a Planned or an OwnedMatrix. Null when it is singular.
template <class Storage>
std::shared_ptr<Inverse> inverseOf(Storage a, Symmetry symmetry, Budget budget);

// The same by L D Lᴴ alone. Null also when that gives up.
template <class Storage>
std::shared_ptr<Inverse> hermitianInverseOf(Storage a, Budget budget);

// The negative eigenvalues of a Hermitian matrix, if rounding errors cannot have changed their number.
template <class Storage>
std::optional<int> countNegative(Storage a, Budget budget);

// The inertia of a Hermitian matrix that may be singular. An eigenvalue of the equilibrated matrix is zero when
// rounding errors could change its sign. Nothing is returned when the symmetric factorization gives up.
template <class Storage>
std::optional<Inertia> inertiaOf(Storage a, Budget budget);

}  // namespace eigenpack::factor
