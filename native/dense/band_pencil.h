// A Hermitian band matrix or definite pencil: counts of its values, and a few vectors, in memory linear in its order.
#pragma once

#include <span>
#include <vector>

#include "dense/matrices.h"

namespace eigenpack::dense {

// Beyond this share of the vectors, it is quicker to compute them all.
inline bool isFew(int count, int n) { return count <= n / 16; }

// Calls visit(i, j, entry) for a band of lower diagonals, which has entry (i, j) at (i − j, j).
template <class T, class Visit>
void forEachInBand(DenseView<T> M, const Visit& visit) {
  for (int j = 0; j < M.cols; ++j) {
    for (int k = 0; k < std::min(M.rows, M.cols - j); ++k) visit(j + k, j, M(k, j));
  }
}

template <class T>
class BandPencil {
 public:
  // A and B hold their lower diagonals. B is no wider than A and has a diagonal near 1, or is empty for the identity.
  BandPencil(DenseView<T> A, DenseView<T> B);

  int order() const { return A_.cols; }
  bool isGraded() const { return graded_; }
  // How many eigenvalues are below x. Those equal to it count if `tie` is negative.
  int countBelow(double x, double tie) const;
  // Fills X with B-orthonormal vectors, by inverse iteration. Returns false if some residual did not fall to the level
  // of rounding errors.
  bool vectors(std::span<const double> values, DenseView<T> X) const;

 private:
  int signChanges(double x, double nudge, double& leastPivot) const;
  // Whether entries that are small beside their rows decide some values, as they do beside weighted constraints.
  bool restsOnSmallEntries() const;
  // The scaling of such a matrix for values of this modulus, from the largest term of det(A − λB).
  std::vector<double> matchedFactors(double modulus) const;
  // The diagonal S for which S (A − λB) S has a norm of about 1, and so has each of its rows if A is graded.
  std::vector<double> factorsAt(double value) const;
  // Entry (j + k, j) of A − λB.
  T shifted(int k, int j, double value) const { return A_(k, j) - value * (k < B_.rows ? B_(k, j) : T(k == 0)); }

  DenseView<T> A_, B_;
  std::vector<double> sizes_;  // of the rows of A
  double normB_;
  bool graded_, matched_;
  // Bisection asks for many values of one size in a row.
  mutable double lastModulus_ = -1;
  mutable std::vector<double> lastFactors_;
};

}  // namespace eigenpack::dense
