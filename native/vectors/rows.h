// How the rows of long vectors are shared among threads, and how sums over them are put together.
#pragma once

#include <algorithm>
#include <vector>

#include "core/team.h"
#include "vectors/columns.h"

namespace eigenpack::vectors {

// Cuts the rows into parts, one thread to a part, and the parts into blocks that fit the cache. The cuts depend on the
// shape alone, so a sum comes out the same on any number of threads.
template <class T>
class Rows {
 public:
  static constexpr int kBlock = 8192 / sizeof(T);

  // `cols` is the number of columns that the work reads.
  Rows(int rows, int cols) : rows_(rows), blocks_(rows / kBlock + (rows % kBlock > 0)) {
    const bool worthThreads = size_t{sizeof(T)} * rows * cols >= 256 << 10;
    parts_ = worthThreads ? std::clamp(blocks_ / 2, 1, 128) : 1;
  }

  // Calls body(first, count) for each block of rows.
  template <class Body>
  void each(const Body& body) const {
    parallelFor(parts_, [&](int part) { eachOf(part, body); });
  }

  // S = the sum over all blocks of what body(first, count, partial) adds to `partial`, which has the shape of S.
  // Every inner product is formed here: with rows spread over processes, this is where their sums would meet.
  template <class Body>
  void sum(Columns<T> S, const Body& body) const {
    // The gap keeps two threads' sums off one cache line.
    const size_t step = static_cast<size_t>(S.rows) * S.cols + 64 / sizeof(T);
    std::vector<T> partials(step * parts_);
    const auto partial = [&](int part) { return Columns<T>(partials.data() + part * step, S.rows, S.cols); };
    parallelFor(parts_,
                [&](int part) { eachOf(part, [&](int first, int count) { body(first, count, partial(part)); }); });
    for (int part = 1; part < parts_; ++part) {
      for (size_t i = 0; i < step; ++i) partials[i] += partials[part * step + i];
    }
    for (int j = 0; j < S.cols; ++j) std::copy_n(partial(0).column(j), S.rows, S.column(j));
  }

 private:
  template <class Body>
  void eachOf(int part, const Body& body) const {
    const auto start = [&](int p) { return static_cast<int>(int64_t{blocks_} * p / parts_); };
    for (int block = start(part); block < start(part + 1); ++block) {
      body(block * kBlock, std::min(kBlock, rows_ - block * kBlock));
    }
  }

  int rows_, blocks_, parts_;
};

}  // namespace eigenpack::vectors
