#include "matrix/assemble.h"

#include <algorithm>
#include <climits>
#include <numeric>
#include <vector>

#include "core/error.h"
#include "core/job.h"
#include "core/scalar.h"

namespace eigenpack::matrix {
namespace {

template <class T>
T mirrored(T x, char symmetry) {
  return symmetry == 'H' ? conjugate(x) : symmetry == 'Z' ? -x : x;
}

template <class T>
void sortRow(std::span<int> indices, std::span<T> values, std::vector<std::pair<int, int>>& order,
             std::vector<T>& copy) {
  if (std::is_sorted(indices.begin(), indices.end())) return;
  order.clear();
  for (const int column : indices) order.emplace_back(column, static_cast<int>(order.size()));
  std::sort(order.begin(), order.end());
  copy.assign(values.begin(), values.end());
  for (size_t p = 0; p < order.size(); ++p) {
    indices[p] = order[p].first;
    values[p] = copy[order[p].second];
  }
}

// Sorts each row and sums its duplicates, in place.
template <class T>
int canonicalize(std::span<int> indptr, std::span<int> indices, std::span<T> values) {
  std::vector<std::pair<int, int>> order;
  std::vector<T> copy;
  int kept = 0;
  for (size_t row = 0; row + 1 < indptr.size(); ++row) {
    checkpointAt(row);
    const int start = indptr[row], end = indptr[row + 1];
    sortRow(indices.subspan(start, end - start), values.subspan(start, end - start), order, copy);
    indptr[row] = kept;
    for (int p = start; p < end; ++p) {
      if (kept > indptr[row] && indices[p] == indices[kept - 1]) {
        values[kept - 1] += values[p];
      } else {
        values[kept] = values[p];
        indices[kept++] = indices[p];
      }
    }
  }
  return indptr.back() = kept;
}

}  // namespace

template <class T>
int assembleSparse(std::span<const int> i, std::span<const int> j, std::span<const T> values, char symmetry,
                   std::span<int> indptr, std::span<int> indices, std::span<T> out) {
  const size_t count = i.size(), most = symmetry == 'U' ? count : 2 * count;
  require(j.size() == count && values.size() == count && !indptr.empty(), "triplets of one length");
  require(most <= INT_MAX && indices.size() >= most && out.size() >= most, "room for every entry");
  const auto tally = [&](int row) {
    require(row >= 0 && static_cast<size_t>(row) + 1 < indptr.size(), "an index in range");
    ++indptr[row];
  };
  std::fill(indptr.begin(), indptr.end(), 0);
  for (size_t p = 0; p < count; ++p) {
    tally(i[p]);
    if (symmetry != 'U' && i[p] != j[p]) tally(j[p]);
  }
  std::partial_sum(indptr.begin(), indptr.end(), indptr.begin());

  // Filling each row from its end keeps the given order, and leaves each pointer at its row's start.
  const auto place = [&](int row, int column, T x) {
    const int q = --indptr[row];
    indices[q] = column;
    out[q] = x;
  };
  for (size_t p = count; p-- > 0;) {
    place(i[p], j[p], values[p]);
    if (symmetry != 'U' && i[p] != j[p]) place(j[p], i[p], mirrored(values[p], symmetry));
  }
  return canonicalize(indptr, indices, out);
}

template <class T>
void unpackTriangle(std::span<const T> packed, char symmetry, DenseView<T> A) {
  const int64_t n = A.rows, gap = symmetry == 'Z';
  require(A.cols == n && static_cast<int64_t>(packed.size()) == n * (n + 1 - 2 * gap) / 2, "a whole triangle");
  size_t p = 0;
  for (int j = 0; j < n; ++j) {
    checkpoint();
    for (int i = j + static_cast<int>(gap); i < n; ++i, ++p) {
      A(j, i) = mirrored(packed[p], symmetry);
      A(i, j) = packed[p];
    }
  }
}

template int assembleSparse(std::span<const int>, std::span<const int>, std::span<const double>, char, std::span<int>,
                            std::span<int>, std::span<double>);
template int assembleSparse(std::span<const int>, std::span<const int>, std::span<const Complex>, char, std::span<int>,
                            std::span<int>, std::span<Complex>);
template void unpackTriangle(std::span<const double>, char, DenseView<double>);
template void unpackTriangle(std::span<const Complex>, char, DenseView<Complex>);

}  // namespace eigenpack::matrix
