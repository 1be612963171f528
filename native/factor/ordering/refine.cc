// Fiduccia–Mattheyses refinement of a vertex separator (Ashcraft and Liu, 1994). A move takes a vertex out of the
// separator into one part, and pulls its neighbours in the other part into the separator. A pass makes the best move
// again and again, even uphill, always into the same part, and then goes back to the best state that it saw.
#include <array>
#include <queue>

#include "factor/ordering/separator.h"

namespace eigenpack::factor {
namespace {

class Refiner {
 public:
  Refiner(const Graph& graph, const std::vector<int>& weights, std::vector<Side>& sides)
      : graph_(graph), weights_(weights), sides_(sides), gains_(graph.rows) {
    for (int v = 0; v < graph.rows; ++v) totals_[sides[v]] += weights[v];
  }

  // Least for a light separator between equal parts; an empty part makes it huge.
  double cost() const {
    const double balance = static_cast<double>(totals_[kLeft]) * totals_[kRight] + 1e-9;
    return (totals_[kSeparator] + 1) / (balance * std::sqrt(balance));
  }

  Side lighterPart() const { return totals_[kLeft] <= totals_[kRight] ? kLeft : kRight; }

  // Returns whether the cost fell.
  bool pass(Side to) {
    from_ = to == kLeft ? kRight : kLeft;
    queue_ = {};
    for (int v = 0; v < graph_.rows; ++v) {
      if (sides_[v] == kSeparator) enqueue(v);
    }
    const size_t patience = std::clamp<size_t>(2 * queue_.size(), 20, 400);
    const double start = cost();
    double best = start;
    for (size_t idle = 0; idle < patience && !queue_.empty();) {
      const auto [gain, age, v] = queue_.top();
      queue_.pop();
      if (sides_[v] != kSeparator || gain != gains_[v]) continue;
      move(v, to);
      ++idle;
      if (const double now = cost(); now < best) {
        best = now;
        idle = 0;
        log_.clear();
      }
    }
    for (; !log_.empty(); log_.pop_back()) assign(log_.back().first, log_.back().second);
    return best < start;
  }

 private:
  void assign(int v, Side side) {
    totals_[sides_[v]] -= weights_[v];
    totals_[sides_[v] = side] += weights_[v];
  }

  void change(int v, Side side) {
    log_.emplace_back(v, sides_[v]);
    assign(v, side);
  }

  void enqueue(int v) {
    gains_[v] = weights_[v];
    for (int u : graph_.row(v)) gains_[v] -= sides_[u] == from_ ? weights_[u] : 0;
    queue_.push({gains_[v], ++clock_, v});
  }

  void move(int v, Side to) {
    change(v, to);
    for (int pulled : graph_.row(v)) {
      if (sides_[pulled] != from_) continue;
      change(pulled, kSeparator);
      enqueue(pulled);
      for (int u : graph_.row(pulled)) {
        if (sides_[u] == kSeparator) queue_.push({gains_[u] += weights_[pulled], ++clock_, u});
      }
    }
  }

  const Graph& graph_;
  const std::vector<int>& weights_;
  std::vector<Side>& sides_;
  Side from_ = kLeft;
  std::array<int, 3> totals_{};
  std::vector<int> gains_;
  // Gain, age and vertex. Among equal gains the newest goes first, which keeps a run of moves in one place.
  std::priority_queue<std::array<int, 3>> queue_;
  int clock_ = 0;
  std::vector<std::pair<int, Side>> log_;  // the changes since the best state
};

}  // namespace

double refine(const Graph& graph, const std::vector<int>& weights, std::vector<Side>& sides) {
  Refiner refiner(graph, weights, sides);
  Side to = refiner.lighterPart();
  for (int pass = 0, failures = 0; pass < 10 && failures < 2; ++pass, to = to == kLeft ? kRight : kLeft) {
    failures = refiner.pass(to) ? 0 : failures + 1;
  }
  return refiner.cost();
}

}  // namespace eigenpack::factor
