#include "operators/storage.h"

#include <algorithm>
#include <climits>
#include <numeric>

#include "core/error.h"

namespace eigenpack::operators {

Pattern transpose(const Pattern& pattern, std::vector<int>* origins) {
  Pattern result{pattern.cols, pattern.rows, std::vector<int>(static_cast<size_t>(pattern.cols) + 1),
                 std::vector<int>(pattern.indices.size())};
  if (origins) origins->resize(pattern.indices.size());
  for (int j : pattern.indices) ++result.indptr[j];
  std::partial_sum(result.indptr.begin(), result.indptr.end(), result.indptr.begin());
  // Filling each row from its end leaves its pointer at its start.
  for (int i = pattern.rows - 1; i >= 0; --i) {
    for (int p = pattern.indptr[i]; p < pattern.indptr[i + 1]; ++p) {
      const int q = --result.indptr[pattern.indices[p]];
      result.indices[q] = i;
      if (origins) (*origins)[q] = p;
    }
  }
  return result;
}

Pattern unite(const Pattern& a, const Pattern& b) {
  Pattern result{a.rows, a.cols, {0}, {}};
  result.indptr.reserve(a.indptr.size());
  result.indices.reserve(std::max(a.indices.size(), b.indices.size()));
  for (int i = 0; i < a.rows; ++i) {
    const auto first = a.row(i), second = b.row(i);
    std::set_union(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(result.indices));
    if (result.indices.size() > INT_MAX) {
      throw Error("ERR_TOO_LARGE",
                  "The matrix to factor has more than 2147483647 entries, the limit of 32-bit indexing");
    }
    result.indptr.push_back(result.count());
  }
  return result;
}

Pattern diagonalPattern(int n) {
  Pattern result{n, n, std::vector<int>(static_cast<size_t>(n) + 1), std::vector<int>(n)};
  std::iota(result.indptr.begin(), result.indptr.end(), 0);
  std::iota(result.indices.begin(), result.indices.end(), 0);
  return result;
}

Bandwidths bandwidths(const Pattern& pattern) {
  Bandwidths widths;
  for (int i = 0; i < pattern.rows; ++i) {
    const auto row = pattern.row(i);
    if (row.empty()) continue;
    widths.lower = std::max(widths.lower, i - row.front());
    widths.upper = std::max(widths.upper, row.back() - i);
  }
  return widths;
}

}  // namespace eigenpack::operators
