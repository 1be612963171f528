// The scaling of a symmetric matrix that no diagonal shows, as that of constraints with a large weight.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "core/job.h"

namespace eigenpack::dense::octaves {

// The product of two scales must not overflow.
inline constexpr int kWidestExponent = 511;

// Logarithms to base 2, in fixed point.
using Log = int64_t;
inline constexpr Log kOctave = 256, kNever = INT64_MAX / 4;

// The bits of a double are its logarithm, to within 0.09.
inline Log logOf(double size) { return std::bit_cast<int64_t>(size) / ((int64_t{1} << 52) / kOctave) - 1023 * kOctave; }

// From its bits, since for a sparse row a call of ldexp costs as much as the entries do.
inline double scaleOf(int64_t exponent) {
  return std::bit_cast<double>((std::clamp<int64_t>(exponent, -kWidestExponent, kWidestExponent) + 1023) << 52);
}

inline double powerOfTwo(Log exact) { return scaleOf((exact + kOctave / 2) >> std::countr_zero(uint64_t{kOctave})); }

// Raises Σ sᵢ as far as log |aᵢⱼ| + sᵢ + sⱼ ≤ 0 allows. This is the dual of finding the permutation that puts the
// largest product on the diagonal, which shortest augmenting paths solve (Duff and Koster, 2001; Duff and Pralet,
// 2005). The bounds hold throughout, so it can stop early where the paths grow long.
template <class ForRow>
class SymmetricMatching {
 public:
  // `s` must satisfy the bounds. forRow(i, visit) calls visit(j, log |aᵢⱼ|) for the nonzero entries in row i.
  SymmetricMatching(const std::vector<Log>& s, size_t entries, ForRow forRow)
      : n_(static_cast<int>(s.size())),
        entries_(entries),
        forRow_(forRow),
        u_(s),
        v_(s),
        rowOf_(n_, -1),
        columnOf_(n_, -1),
        from_(n_),
        distance_(n_, kNever) {}

  std::vector<Log> solve() {
    for (int i = 0; i < n_; ++i) {
      forRow_(i, [&](int j, Log size) {
        if (j == i && slack(i, i, size) == 0) rowOf_[i] = columnOf_[i] = i;
      });
    }
    // About the cost of an ordering.
    const size_t patience = 20 * entries_ + 1'000'000;
    for (int i = 0; i < n_ && visits_ < patience; ++i) {
      checkpointAt(i);
      if (columnOf_[i] < 0) augment(i);
    }
    std::vector<Log> s(n_);
    for (int i = 0; i < n_; ++i) s[i] = (u_[i] + v_[i]) >> 1;
    return s;
  }

  // After solve: the column of row i in that permutation, or −1.
  int columnOf(int i) const { return columnOf_[i]; }

 private:
  // In whole octaves, which makes many ties and so short paths. Rounding can leave a bound exceeded by a hair.
  Log slack(int i, int j, Log size) const { return std::max<Log>(0, -size - u_[i] - v_[j]) / kOctave * kOctave; }

  // Dijkstra's search from a free row to the nearest free column. There is none if the matrix is singular.
  void augment(int root) {
    std::priority_queue<std::pair<Log, int>, std::vector<std::pair<Log, int>>, std::greater<>> queue;
    std::vector<int> reached;
    Log shortest = kNever;
    int end = -1;
    const auto scan = [&](int i, Log base) {
      forRow_(i, [&](int j, Log size) {
        ++visits_;
        const Log distance = base + slack(i, j, size);
        if (distance >= std::min(shortest, distance_[j])) return;
        if (std::exchange(distance_[j], distance) == kNever) reached.push_back(j);
        from_[j] = i;
        if (rowOf_[j] >= 0) return queue.emplace(distance, j);
        shortest = distance;
        end = j;
      });
    };
    for (scan(root, 0); !queue.empty() && queue.top().first < shortest;) {
      const auto [distance, j] = queue.top();
      queue.pop();
      if (distance == distance_[j]) scan(rowOf_[j], distance);
    }
    for (int j : reached) {
      const Log gain = shortest - std::exchange(distance_[j], kNever);
      if (end >= 0 && gain > 0) u_[rowOf_[j]] += gain, v_[j] -= gain;
    }
    if (end >= 0) u_[root] += shortest;
    while (end >= 0) end = std::exchange(columnOf_[rowOf_[end] = from_[end]], end);
  }

  int n_;
  size_t entries_;
  ForRow forRow_;
  std::vector<Log> u_, v_;  // the scales of the rows and of the columns
  std::vector<int> rowOf_, columnOf_, from_;
  std::vector<Log> distance_;
  size_t visits_ = 0;
};

}  // namespace eigenpack::dense::octaves
