// The sparse algebra that builds a multigrid hierarchy. The columns of a row are distinct, and in any order.
#pragma once

#include <algorithm>
#include <climits>
#include <cstdint>
#include <memory>
#include <mutex>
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
  Buffer<int> indices;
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

// Sums the terms of one sparse row at a time.
template <class T>
class Accumulator {
 public:
  explicit Accumulator(int cols) : sums_(cols), marks_(cols), found_(cols + 1) {}

  // The columns that terms(add) has a term in. It calls add(j, value) for each.
  template <class Terms>
  int count(const Terms& terms) {
    unsigned* marks = marks_.data();
    int length = 0;
    terms([&, mark = ++row_](int j, T) { length += std::exchange(marks[j], mark) != mark; });
    return length;
  }

  // Calls terms(add), and then take(j, sum) for each column that had one.
  template <class Terms, class Take>
  void sum(const Terms& terms, const Take& take) {
    T* sums = sums_.data();
    unsigned* marks = marks_.data();
    int *found = found_.data(), length = 0;
    // Whether a column is new cannot be predicted, so this has no branch.
    terms([&, mark = ++row_](int j, T value) {
      found[length] = j;
      length += marks[j] != mark;
      marks[j] = mark;
      sums[j] += value;
    });
    for (int p = 0; p < length; ++p) take(found[p], std::exchange(sums[found[p]], T{}));
  }

 private:
  Buffer<T> sums_;
  Buffer<unsigned> marks_;
  Buffer<int> found_;
  unsigned row_ = 0;
};

// Lends accumulators to the parts of a loop. Clearing one for each part would cost more than the sums do.
template <class T>
class Accumulators {
 public:
  explicit Accumulators(int cols) : cols_(cols) {}

  template <class Use>
  void lend(const Use& use) {
    std::unique_lock lock(mutex_);
    std::unique_ptr<Accumulator<T>> own;
    if (!free_.empty()) own = std::move(free_.back()), free_.pop_back();
    lock.unlock();
    if (!own) own = std::make_unique<Accumulator<T>>(cols_);
    use(*own);
    lock.lock();
    free_.push_back(std::move(own));
  }

 private:
  int cols_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Accumulator<T>>> free_;
};

// Turns the lengths of the rows, from indptr[1] on, into their places.
inline void addUp(std::vector<int>& indptr) {
  for (size_t i = 1; i < indptr.size(); ++i) {
    if (indptr[i] > INT_MAX - indptr[i - 1]) throw std::bad_alloc();
    indptr[i] += indptr[i - 1];
  }
}

// The matrix whose row i is the sum of what terms(i, add) gives to add(j, value). It goes through the terms twice,
// first to count: that is quicker than touching more fresh memory than the result needs.
template <class T, class Terms>
Sparse<T> assemble(int rows, int cols, const Terms& terms) {
  const Ranges ranges(rows, 256, 16);
  Sparse<T> result{rows, cols, std::vector<int>(rows + 1), {}, {}};
  Accumulators<T> accumulators(cols);
  ranges.each([&](int, int first, int end) {
    accumulators.lend([&](Accumulator<T>& row) {
      for (int i = first; i < end; ++i) result.indptr[i + 1] = row.count([&](auto add) { terms(i, add); });
    });
  });
  addUp(result.indptr);
  result.indices = Buffer<int>(result.count()), result.values = Buffer<T>(result.count());
  ranges.each([&](int, int first, int end) {
    accumulators.lend([&](Accumulator<T>& row) {
      for (int i = first, p = result.indptr[first]; i < end; ++i) {
        row.sum([&](auto add) { terms(i, add); },
                [&](int j, T sum) { result.indices[p] = j, result.values[p++] = sum; });
      }
    });
  });
  return result;
}

// R A P, a row at a time, so that neither R A nor A P is stored.
template <class T>
Sparse<T> product(const Sparse<T>& R, const Sparse<T>& A, const Sparse<T>& P) {
  const Ranges ranges(R.rows, 16, 16);
  std::vector<std::vector<std::pair<int, T>>> parts(ranges.parts());
  Sparse<T> result{R.rows, P.cols, std::vector<int>(R.rows + 1), {}, {}};
  Accumulators<T> inners(A.cols), outers(P.cols);
  ranges.each([&](int part, int first, int end) {
    std::vector<std::pair<int, T>> entries;
    // A guess that spares most of the regrowth: coarse rows are a few times as long as fine ones.
    entries.reserve(5 * (A.count() / A.rows + 1) * (end - first));
    const auto addRows = [&](Accumulator<T>& inner, Accumulator<T>& outer) {
      for (int i = first; i < end; ++i) {
        checkpoint();
        const size_t before = entries.size();
        const auto timesA = [&](auto add) {
          R.forRow(i, [&](int k, T r) { A.forRow(k, [&](int j, T a) { add(j, times(r, a)); }); });
        };
        const auto timesP = [&](auto add) {
          inner.sum(timesA, [&](int k, T ra) { P.forRow(k, [&](int j, T p) { add(j, times(ra, p)); }); });
        };
        outer.sum(timesP, [&](int j, T sum) { entries.emplace_back(j, sum); });
        result.indptr[i + 1] = static_cast<int>(entries.size() - before);
      }
    };
    inners.lend([&](auto& inner) { outers.lend([&](auto& outer) { addRows(inner, outer); }); });
    parts[part] = std::move(entries);
  });
  addUp(result.indptr);
  result.indices = Buffer<int>(result.count()), result.values = Buffer<T>(result.count());
  ranges.each([&](int part, int first, int) {
    int p = result.indptr[first];
    for (const auto& [j, value] : std::exchange(parts[part], {})) result.indices[p] = j, result.values[p++] = value;
  });
  return result;
}

template <class T>
Sparse<T> adjoint(const Sparse<T>& A) {
  Sparse<T> result{A.cols, A.rows, std::vector<int>(A.cols + 1), Buffer<int>(A.count()), Buffer<T>(A.count())};
  // Each range of rows counts its entries in each column, and then has its own places for them.
  const Ranges ranges(A.rows, 8192, 8);
  std::vector<std::vector<int>> next(ranges.parts());
  ranges.each([&](int part, int first, int end) {
    next[part].resize(A.cols);
    for (int i = first; i < end; ++i) A.forRow(i, [&](int j, T) { ++next[part][j]; });
  });
  for (int j = 0, place = 0; j < A.cols; result.indptr[++j] = place) {
    for (std::vector<int>& own : next) own[j] = std::exchange(place, place + own[j]);
  }
  ranges.each([&](int part, int first, int end) {
    for (int i = first; i < end; ++i) {
      A.forRow(i, [&](int j, T value) {
        const int p = next[part][j]++;
        result.indices[p] = i, result.values[p] = conjugate(value);
      });
    }
  });
  return result;
}

}  // namespace eigenpack::multigrid
