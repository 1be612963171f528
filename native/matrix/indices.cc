#include "matrix/indices.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

namespace eigenpack::matrix {
namespace {

bool isWholeBetween(double x, double low, double high) { return x >= low && x <= high && x == std::floor(x); }

}  // namespace

double narrowIndices(std::span<const double> indices, int base, int size, std::span<int> out) {
  require(out.size() == indices.size(), "as many indices in as out");
  for (size_t p = 0; p < indices.size(); ++p) {
    if (!isWholeBetween(indices[p] - base, 0, size - 1.0)) return static_cast<double>(p);
    out[p] = static_cast<int>(indices[p] - base);
  }
  return -1;
}

double expandPointers(std::span<const double> pointers, int base, std::span<int> out) {
  const auto count = static_cast<double>(out.size());
  double start = 0;
  for (size_t p = 0; p < pointers.size(); ++p) {
    const double end = pointers[p] - base;
    if (!isWholeBetween(end, p + 1 == pointers.size() ? count : start, p == 0 ? 0 : count)) {
      return static_cast<double>(p);
    }
    std::fill(out.begin() + static_cast<ptrdiff_t>(start), out.begin() + static_cast<ptrdiff_t>(end),
              static_cast<int>(p) - 1);
    start = end;
  }
  return -1;
}

double firstAcrossDiagonal(std::span<const int> i, std::span<const int> j) {
  require(i.size() == j.size(), "as many rows as columns");
  bool below = false, above = false;
  for (size_t p = 0; p < i.size(); ++p) {
    below |= i[p] > j[p];
    above |= i[p] < j[p];
    if (below && above) return static_cast<double>(p);
  }
  return -1;
}

}  // namespace eigenpack::matrix
