// What the LU factorizations have in common.
#pragma once

#include "operators/storage.h"

namespace eigenpack::factor {

using namespace operators;

template <class T>
class Lu {
 public:
  virtual ~Lu() = default;
  // Overwrites b with A⁻¹b.
  virtual void solve(T* b) = 0;
  virtual size_t bytes() const = 0;
  virtual const char* method() const = 0;
};

// Thrown, in place of allocating, by a factorization that needs more than its budget.
struct OverBudget {
  double bytes;
};

struct Budget {
  double bytes;

  void ensure(double needed) const {
    if (needed > bytes) throw OverBudget{needed};
  }
};

// Each takes a finite matrix of order 1 or more, pivots on the largest entry of each column, and returns null when it
// meets a column of zeros.
template <class T>
std::unique_ptr<Lu<T>> denseLu(OwnedMatrix<T> a);
template <class T>
std::unique_ptr<Lu<T>> bandLu(const Csr<T>& a, Budget budget);
// The pattern must include the diagonal.
template <class T>
std::unique_ptr<Lu<T>> superLu(const Csr<T>& a, Budget budget);

}  // namespace eigenpack::factor
