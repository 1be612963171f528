// The sparse algebra that builds a multigrid hierarchy. The columns of a row are distinct, and in any order.
#pragma once

#include <algorithm>
#include <climits>
#include <cstdint>
#include <vector>

#include "core/buffer.h"
#include "core/job.h"
#include "core/scalar.h"
#include "core/team.h"

namespace eigenpack::multigrid {

template <class T>
struct Sparse {
  int rows = 0, cols = 0;
  std::vector<int> indptr;
  Buffer<int> indices;  // these two may have room to spare
  Buffer<T> values;

  size_t count() const { return rows > 0 ? indptr[rows] : 0; }

  // Calls visit(j, value) for each entry of row i.
  template <class Visit>
  void forRow(int i, Visit&& visit) const {
    for (int p = indptr[i], end = indptr[i + 1]; p < end; ++p) visit(indices[p], values[p]);
  }

  T rowTimes(int i, const std::vector<T>& x) const {
    T sum = 0;
    forRow(i, [&](int j, T value) { sum += times(value, x[j]); });
    return sum;
  }
};

// Cuts rows into ranges for the team, by their number alone.
class Ranges {
 public:
  Ranges(int rows, int least, int most) : rows_(rows), parts_(std::clamp(rows / least, 1, most)) {}
  int parts() const { return parts_; }
  int start(int part) const { return static_cast<int>(int64_t{rows_} * part / parts_); }

  // Calls body(part, first, end) for each.
  template <class Body>
  void each(const Body& body) const {
    checkpoint();
    parallelFor(parts_, [&](int part) { body(part, start(part), start(part + 1)); });
  }

 private:
  int rows_, parts_;
};

template <class Body>
void forEachRow(int rows, const Body& body) {
  Ranges(rows, 1024, 64).each([&](int, int first, int end) {
    for (int i = first; i < end; ++i) body(i);
  });
}

// The matrix whose row i is the sum of what terms(i, add) gives to add(j, value): at most most(i) terms.
template <class T, class Most, class Terms>
Sparse<T> assemble(int rows, int cols, const Most& most, const Terms& terms) {
  const Ranges ranges(rows, 256, 16);
  struct Part {
    std::vector<int> indices;
    std::vector<T> values;
  };
  std::vector<Part> parts(ranges.parts());
  Sparse<T> result{rows, cols, std::vector<int>(rows + 1), {}, {}};
  ranges.each([&](int part, int first, int end) {
    Part own;
    Buffer<T> sums(cols);
    Buffer<int> lastRows(cols), found(cols + 1);
    size_t room = 0;
    for (int i = first; i < end; ++i) room += std::min<size_t>(most(i), cols);
    own.indices.reserve(room), own.values.reserve(room);
    for (int i = first; i < end; ++i) {
      checkpointAt(i);
      int length = 0;
      // Whether a column is new cannot be predicted, so this has no branch.
      terms(i, [&](int j, T value) {
        found[length] = j;
        length += lastRows[j] != i + 1;
        lastRows[j] = i + 1;
        sums[j] += value;
      });
      own.indices.insert(own.indices.end(), found.data(), found.data() + length);
      for (int p = 0; p < length; ++p) own.values.push_back(std::exchange(sums[found[p]], T{}));
      result.indptr[i + 1] = length;
    }
    parts[part] = std::move(own);
  });
  for (int i = 0; i < rows; ++i) {
    if (result.indptr[i + 1] > INT_MAX - result.indptr[i]) throw std::bad_alloc();
    result.indptr[i + 1] += result.indptr[i];
  }
  result.indices = Buffer<int>(result.count()), result.values = Buffer<T>(result.count());
  ranges.each([&](int part, int first, int) {
    const Part own = std::move(parts[part]);
    std::ranges::copy(own.indices, result.indices.data() + result.indptr[first]);
    std::ranges::copy(own.values, result.values.data() + result.indptr[first]);
  });
  return result;
}

// The multiplications in row i of A B.
template <class T>
size_t workOfRow(const Sparse<T>& A, const Sparse<T>& B, int i) {
  size_t work = 0;
  A.forRow(i, [&](int j, T) { work += B.indptr[j + 1] - B.indptr[j]; });
  return work;
}

template <class T>
Sparse<T> product(const Sparse<T>& A, const Sparse<T>& B) {
  return assemble<T>(
      A.rows, B.cols, [&](int i) { return workOfRow(A, B, i); },
      [&](int i, auto add) {
        A.forRow(i, [&](int k, T a) { B.forRow(k, [&](int j, T b) { add(j, times(a, b)); }); });
      });
}

template <class T>
Sparse<T> adjoint(const Sparse<T>& A) {
  Sparse<T> result{A.cols, A.rows, std::vector<int>(A.cols + 1), Buffer<int>(A.count()), Buffer<T>(A.count())};
  for (size_t p = 0; p < A.count(); ++p) ++result.indptr[A.indices[p] + 1];
  for (int j = 0; j < A.cols; ++j) result.indptr[j + 1] += result.indptr[j];
  std::vector<int> next(result.indptr);
  for (int i = 0; i < A.rows; ++i) {
    A.forRow(i, [&](int j, T value) { result.indices[next[j]] = i, result.values[next[j]++] = conjugate(value); });
  }
  return result;
}

}  // namespace eigenpack::multigrid
