// The diagonal similarity that balances a matrix, found so that the scaling which the matrix came in does not matter.
// All magnitudes here are logarithms to base 2: a scaling may span far more than the range of a double.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "core/job.h"

namespace eigenpack::operators {

using Logs = std::vector<double>;
inline constexpr float kAbsent = -INFINITY;

// The iterations halve a local imbalance in each sweep.
inline constexpr int kMaxSweeps = 40;

template <class T>
void raise(T& most, double value) {
  most = std::max(most, static_cast<T>(value));
}

inline double spread(const Logs& x) {
  const auto [least, most] = std::ranges::minmax(x);
  return most - least;
}

// The entries off the diagonal, with (i, j) and (j, i) together. Of several in one place it keeps the largest.
class Graph {
 public:
  // `list(add)` calls add(i, j, magnitude of (i, j), magnitude of (j, i)), alike each time.
  template <class List>
  Graph(int n, List&& list) : starts_(n + 2) {
    list([&](int i, int j, double, double) { starts_[std::min(i, j) + 2] += i != j; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    edges_.resize(starts_.back());
    list([&](int i, int j, float out, float in) {
      if (i != j) edges_[starts_[std::min(i, j) + 1]++] = i < j ? Edge{j, out, in} : Edge{i, in, out};
    });
    starts_.pop_back();
    std::vector<size_t> ends(n);  // one past the place of the last edge to each node
    size_t count = 0;
    for (int i = 0; i < n; ++i) {
      for (size_t p = std::exchange(starts_[i], count); p < starts_[i + 1]; ++p) {
        const Edge edge = edges_[p];
        if (ends[edge.to] <= starts_[i]) edges_[count] = edge, ends[edge.to] = ++count;
        raise(edges_[ends[edge.to] - 1].out, edge.out);
        raise(edges_[ends[edge.to] - 1].in, edge.in);
      }
    }
    edges_.resize(starts_[n] = count);
  }

  int nodes() const { return static_cast<int>(starts_.size()) - 1; }
  size_t edges() const { return edges_.size(); }

  template <class Visit>
  void forEach(Visit&& visit) const {
    checkpoint();
    for (int i = 0; i < nodes(); ++i) {
      for (size_t p = starts_[i]; p < starts_[i + 1]; ++p) visit(i, edges_[p].to, edges_[p].out, edges_[p].in);
    }
  }

  void scale(const Logs& c) {
    for (int i = 0; i < nodes(); ++i) {
      for (Edge& edge : std::span(edges_).subspan(starts_[i], starts_[i + 1] - starts_[i])) {
        edge.out += static_cast<float>(c[i] + c[edge.to]);
        edge.in += static_cast<float>(c[i] + c[edge.to]);
      }
    }
  }

 private:
  struct Edge {
    int to;
    float out, in;
  };
  std::vector<size_t> starts_;
  std::vector<Edge> edges_;
};

// The similarity s, which adds s[j] − s[i] to entry (i, j), or zeros if none is worth while. The graph is scaled so
// that 0 is the size of the eigenvalues, and `diagonal` is at least that. It sets `decouples` if it takes out links.
Logs similarity(const Graph& graph, const Logs& diagonal, bool& decouples);

}  // namespace eigenpack::operators
