// The dense work: eliminating what can safely be eliminated from one front.
#pragma once

#include <optional>
#include <vector>

#include "core/team.h"
#include "factor/solver.h"

namespace eigenpack::factor::multifrontal {

enum class Pivoting {
  kThreshold,  // A pivot must not make the entries grow much.
  kPositive,   // A pivot is the next diagonal entry, and must be positive: Cholesky's test of a Hermitian matrix.
};

// The rows that LU's product kernel takes at a time. It is slow on what is left over.
template <class T>
inline constexpr int kTile = 256 / sizeof(T);

// The distance between the columns of a front. All but small ones have rows of zeros below them, to fill out a tile.
template <class T>
size_t strideOf(size_t order) {
  return order < kTile<T> / 2 ? order : order + kTile<T>;
}

template <class T>
struct Front {
  Columns<T> values;   // Square. LU needs the stride above and a spare column; L D Lᴴ reads only the lower triangle.
  int candidates = 0;  // The leading rows and columns, which have received all their updates.
  std::vector<int> rows;       // The unknown that each row and column stands for. They follow the interchanges.
  std::vector<int> columns;    // for LU only
  std::vector<T> subdiagonal;  // of D: not zero in the first column of each 2×2 pivot
  Buffer<T> trial;             // workspace
  Buffer<double> packed;
};

// Each moves the pivots first, overwrites their columns with L, and leaves the Schur complement in the rest. It returns
// their number: the other candidates are put off to the parent. It returns nothing at a column of zeros, or at a pivot
// that had to be positive and is not.

// The pivots' rows become U, with its diagonal inverted.
template <class T>
std::optional<int> eliminateLu(Front<T>& front);

// The diagonal becomes that of D. A Hermitian 2×2 pivot always has one eigenvalue of each sign.
template <class T>
std::optional<int> eliminateSymmetric(Front<T>& front, Symmetry symmetry, Pivoting pivoting);

// The inverse of the 2×2 pivot [a b′; b c], where b′ is the mirror image of b, and |a c| ≤ |b|² / 2.
template <class T>
struct InversePair {
  InversePair(T a, T b, T c, Symmetry symmetry) {
    const T above = mirror(b, symmetry), p = a / above, q = c / b, t = T{1} / (p * q - T{1});
    lower = -t / above, upper = -t / b, first = -q * lower, second = -p * upper;
  }

  T first, second, lower, upper;  // on, below and above the diagonal
};

// Calls body(j) for each column of a front, on the team if it is large.
template <class Body>
void eachColumn(int order, const Body& body) {
  constexpr int kStrip = 32;
  const auto strip = [&](int s) {
    for (int j = s * kStrip; j < std::min(order, (s + 1) * kStrip); ++j) body(j);
  };
  const int strips = (order + kStrip - 1) / kStrip;
  if (strips >= 8) return parallelFor(strips, strip);
  for (int s = 0; s < strips; ++s) strip(s);
}

}  // namespace eigenpack::factor::multifrontal
