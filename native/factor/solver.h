// What the factorizations have in common.
#pragma once

#include <optional>

#include "factor/determinant.h"
#include "operators/storage.h"
#include "vectors/columns.h"

namespace eigenpack::factor {

using namespace operators;
using vectors::Columns;

// A real symmetric matrix is kHermitian.
enum class Symmetry { kNone, kHermitian, kComplexSymmetric };

// The entry across the diagonal from x.
template <class T>
T mirror(T x, Symmetry symmetry) {
  return symmetry == Symmetry::kHermitian ? conjugate(x) : x;
}

// How many eigenvalues of a Hermitian matrix have each sign.
struct Inertia {
  int negative = 0, zero = 0, positive = 0;

  void fields(auto visit) { visit("negative", negative), visit("zero", zero), visit("positive", positive); }
};

// The factors of a matrix A. They never change, so any number of jobs may solve with them at once.
template <class T>
class Solver {
 public:
  virtual ~Solver() = default;
  // Overwrites B with A⁻¹B.
  virtual void solve(Columns<T> B) const = 0;
  virtual Determinant determinant() const = 0;
  virtual size_t bytes() const = 0;
};

// Of the random vectors that factors are tried out on.
inline constexpr uint64_t kTrialSeed = 20231;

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
std::unique_ptr<Solver<T>> denseLu(OwnedMatrix<T> a);
template <class T>
std::unique_ptr<Solver<T>> bandLu(const Csr<T>& a, Budget budget);
// The pattern must include the diagonal.
template <class T>
std::unique_ptr<Solver<T>> superLu(const Csr<T>& a, Budget budget);

}  // namespace eigenpack::factor
