// One coarsening by smoothed aggregation (Vaněk, Mandel and Brezina, 1996), for a Hermitian A with a unit diagonal.
// Strongly coupled unknowns are gathered into aggregates. The coarse space has a vector for each: the part that lies
// there of one smooth vector, which A nearly annihilates, after a step of Jacobi's iteration.
#pragma once

#include "multigrid/sparse.h"

namespace eigenpack::multigrid {

// What is known about the unknowns of a level.
template <class T>
struct Unknowns {
  std::vector<T> smooth;
  // Unknowns of different kinds, such as the components of a displacement, never share an aggregate.
  std::vector<uint8_t> kinds;
};

// Those of the finest level. `constant` is the vector of ones in the units that the problem came in.
template <class T>
Unknowns<T> examine(const Sparse<T>& A, std::vector<T> constant);

// The prolongator, whose columns span the coarse space. It replaces `unknowns` with the coarse ones. `radius` is the
// largest eigenvalue of A.
template <class T>
Sparse<T> coarsen(const Sparse<T>& A, double radius, bool isFinest, Unknowns<T>& unknowns);

}  // namespace eigenpack::multigrid
