// Magnitudes here are logarithms to base 2.
#include "cork/matching.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/job.h"
#include "operators/structure.h"

namespace eigenpack::cork {
namespace {

using operators::Scaling;

// Entries of an equilibrated matrix that are within this of each other have one size.
constexpr double kAlike = 4;

struct Entry {
  int column = -1;
  double size = -INFINITY;
};

template <class Visit>
void forEachSize(const Terms& terms, const std::vector<double>& weights, const Visit& visit) {
  for (size_t t = 0; t < terms.size(); ++t) {
    checkpoint();
    if (weights[t] == 0) continue;
    const double weight = std::log2(weights[t]);
    forEachEntry(terms[t],
                 [&](int i, int j, auto value) { visit(i, j, std::logb(operators::magnitude(value)) + weight); });
  }
}

// Whether the largest entry of each row is matched in size by the diagonal or by its own mirror image.
bool isInOrder(const Terms& terms, const std::vector<double>& weights, const std::optional<Scaling>& scaling) {
  const auto shift = [&](int i, int j) { return scaling ? 1.0 * scaling->rows[i] + scaling->cols[j] : 0; };
  std::vector<Entry> largest(orderOf(terms));
  forEachSize(terms, weights, [&](int i, int j, double size) {
    if (size + shift(i, j) > largest[i].size) largest[i] = {j, size + shift(i, j)};
  });
  const auto reaches = [&](int i, int j, double size) {
    for (size_t t = 0; t < terms.size(); ++t) {
      if (std::log2(std::abs(terms[t]->at(i, j))) + std::log2(weights[t]) + shift(i, j) >= size - kAlike) return true;
    }
    return false;
  };
  for (int i = 0; i < std::ssize(largest); ++i) {
    const auto [j, size] = largest[i];
    if (j >= 0 && j != i && !reaches(i, i, size) && !reaches(j, i, size)) return false;
  }
  return true;
}

// Each row's entries by ascending column, with the largest of those in one place.
std::vector<std::vector<Entry>> entriesOf(const Terms& terms, const std::vector<double>& weights) {
  std::vector<std::vector<Entry>> entries(orderOf(terms));
  forEachSize(terms, weights, [&](int i, int j, double size) {
    // Whole numbers keep the sums in the matching exact.
    if (std::isfinite(size)) entries[i].push_back({j, std::round(size)});
  });
  for (std::vector<Entry>& row : entries) {
    std::ranges::sort(row, {}, [](const Entry& entry) { return std::pair(entry.column, -entry.size); });
    row.erase(std::ranges::unique(row, {}, &Entry::column).begin(), row.end());
  }
  return entries;
}

}  // namespace

std::optional<Scaling> equilibrate(Terms terms, std::vector<double> weights) {
  require(weights.size() == terms.size(), "a weight a term");
  const int n = orderOf(terms);
  std::vector<operators::Term> weighted;
  for (size_t t = 0; t < terms.size(); ++t) weighted.push_back({terms[t].get(), weights[t], false});
  std::optional<Scaling> scaling = operators::equilibrate(n, weighted, false);
  if (isInOrder(terms, weights, scaling)) return scaling;

  const std::vector<std::vector<Entry>> entries = entriesOf(terms, weights);
  const operators::Digraph graph(n, [&](auto&& add) {
    for (int i = 0; i < n; ++i) {
      for (const auto& [j, size] : entries[i]) add(i, j, size);
    }
  });
  const operators::Matching m = *operators::match(graph, std::vector(n, 0.0), INFINITY);
  std::vector<int> rowOf(n);
  for (int i = 0; i < n; ++i) rowOf[m.columnOf[i]] = i;
  std::vector<int> indptr{0}, indices;
  std::vector<double> values;
  for (int i : rowOf) {
    for (const auto& [j, size] : entries[i]) {
      indices.push_back(j);
      values.push_back(std::exp2(std::min(size - m.rows[i] - m.cols[j], 0.0)));
    }
    indptr.push_back(static_cast<int>(indices.size()));
  }
  const auto ordered = operators::copyCsr<double>(n, n, indptr, indices, values);
  require(ordered != nullptr, "a well-formed matrix");
  const operators::Term whole{ordered.get(), 1, false};
  const std::optional<Scaling> rest = operators::equilibrate(n, {&whole, 1}, false);
  const auto exponent = [](double e) { return static_cast<int>(std::clamp(e, -1e9, 1e9)); };
  Scaling both{std::vector<int>(n), std::vector<int>(n), rest && rest->decouples};
  for (int j = 0; j < n; ++j) {
    both.rows[rowOf[j]] = exponent((rest ? rest->rows[j] : 0) - m.rows[rowOf[j]]);
    both.cols[j] = exponent((rest ? rest->cols[j] : 0) - m.cols[j]);
  }
  return both;
}

}  // namespace eigenpack::cork
