// The reduction of a Hermitian pencil with a definite B = L Lᴴ to the matrix L⁻¹ A L⁻ᴴ.
#pragma once

#include <vector>

#include "dense/balance.h"

namespace eigenpack::dense {

// The congruence that brings the diagonal of B near 1. It removes the units from the pencil.
template <class Diagonal>
Scaling unitDiagonal(int n, const Diagonal& diagonal) {
  std::vector<int> exponents(n);
  for (int i = 0; i < n; ++i) {
    const double entry = std::real(diagonal(i));
    if (entry > 0) exponents[i] = -(std::ilogb(entry) >> 1);
  }
  return {exponents, exponents};
}

// Whether a Cholesky factor's diagonal entry is more than what rounding makes of a zero, for a B with a unit diagonal.
inline bool isSoundPivot(double pivot, int terms) { return pivot * pivot > terms * kEpsilon; }

template <class T>
class DefiniteReduction {
 public:
  // Both triangles are read, and B has a diagonal near 1. If it is definite, A ← the reduced matrix and B ← L.
  DefiniteReduction(DenseView<T> A, DenseView<T> B);

  bool isDefinite() const { return definite_; }
  // Turns eigenvectors of the reduced matrix into the pencil's.
  void undo(DenseView<T> X) const;

 private:
  DenseView<T> L_;
  std::vector<int> order_;
  bool definite_;
};

}  // namespace eigenpack::dense
