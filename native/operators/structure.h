// What the pattern of a matrix says before any scaling: which entries belong on its diagonal, and which diagonal blocks
// its eigenvalues come from.
#pragma once

#include <numeric>
#include <optional>
#include <span>
#include <vector>

namespace eigenpack::operators {

// The entries by rows, with the logarithms of their magnitudes. A place may occur more than once.
class Digraph {
 public:
  struct Arc {
    int to;
    float size;
  };

  // `list(add)` calls add(i, j, size), alike each time.
  template <class List>
  Digraph(int n, List&& list) : starts_(n + 2) {
    list([&](int i, int, double) { ++starts_[i + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    arcs_.resize(starts_.back());
    list([&](int i, int j, float size) { arcs_[starts_[i + 1]++] = {j, size}; });
  }

  int nodes() const { return static_cast<int>(starts_.size()) - 2; }
  size_t arcs() const { return arcs_.size(); }
  std::span<const Arc> from(int i) const { return {arcs_.data() + starts_[i], arcs_.data() + starts_[i + 1]}; }

 private:
  std::vector<size_t> starts_;
  std::vector<Arc> arcs_;
};

// The column for each row that makes the product of the chosen entries largest, which no scaling changes (Duff and
// Koster). Rows that cannot have one share the columns that are left.
struct Matching {
  std::vector<int> columnOf;
  // The duals: no size is above rows[i] + cols[j], and the matched ones equal it. An empty row has 0.
  std::vector<double> rows, cols;
};

// The duals are not unique, and those of the columns rise from `cols` only as they must. Returns nothing once it has
// looked at more arcs than `work`.
std::optional<Matching> match(const Digraph& graph, std::vector<double> cols, double work);

// A matching's `columnOf`, or nothing if it takes unreasonably long.
std::optional<std::vector<int>> matchRows(const Digraph& graph);

// The strongly connected component of each node (Tarjan). Arcs lead only to components with the same or a lower number.
std::vector<int> strongComponents(const Digraph& graph);

}  // namespace eigenpack::operators
