// The dense work: eliminating what can safely be eliminated from one front.
#pragma once

#include <optional>
#include <vector>

#include "vectors/columns.h"

namespace eigenpack::factor::multifrontal {

enum class Pivoting {
  kThreshold,  // A pivot is the largest candidate of its column, and not much smaller than any entry there.
  kPositive,   // A pivot is the next diagonal entry, and must be positive: Cholesky's test of a Hermitian matrix.
};

// The rows that the product kernel takes at a time. It is slow on what is left over.
template <class T>
inline constexpr int kTile = 256 / sizeof(T);

// The distance between the columns of a front. All but small ones have rows of zeros below them, to fill out a tile.
template <class T>
size_t strideOf(size_t order) {
  return order < kTile<T> / 2 ? order : order + kTile<T>;
}

template <class T>
struct Front {
  vectors::Columns<T> values;  // Square, with the stride above, and followed by a spare column.
  int candidates = 0;          // The leading rows and columns, which have received all their updates.
  std::vector<int> rows;       // The unknown that each row and column stands for. They follow the interchanges.
  std::vector<int> columns;

  // Moves the pivots first, overwrites their columns with L and their rows with U, whose diagonal it inverts, and
  // leaves the Schur complement in the rest. Returns their number: the other candidates are put off to the parent.
  // Returns nothing at a column of zeros, or at a pivot that had to be positive and is not.
  std::optional<int> eliminate(Pivoting pivoting);
};

}  // namespace eigenpack::factor::multifrontal
