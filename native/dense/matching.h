// The largest term of det(A − λB), where |λ| = exp(t): a matching of rows to columns with the greatest product of
// max(|aᵢⱼ|, |λ||bᵢⱼ|). Scaling rows and columns does not change which it is. As t grows it takes more entries from B,
// and the points where it does, the tropical roots, estimate the moduli of the eigenvalues.
#pragma once

#include <vector>

#include "dense/matrices.h"

namespace eigenpack::dense {

// The logarithms of a pencil's magnitudes, with −∞ for a zero.
struct LogPencil {
  OwnedMatrix<double> A, B;

  double at(int i, int j, double t) const { return std::max(A(i, j), t + B(i, j)); }
};

struct Matching {
  Matching(const LogPencil& pencil, double t);

  // The row of each column. Where the pattern is singular, some of these entries are zero.
  std::vector<int> rowOf;
  // Logarithms of factors that leave no entry above 1, and make the matched ones 1.
  std::vector<double> rows, cols;
};

struct RootCluster {
  double t;
  int count;
};

// The tropical roots in a few ascending clusters, or in more and `fine` ones. None if every value is zero or
// infinite.
std::vector<RootCluster> tropicalRoots(const LogPencil& pencil, bool fine);

}  // namespace eigenpack::dense
