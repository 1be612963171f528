#include "operators/structure.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>
#include <utility>

#include "core/job.h"

namespace eigenpack::operators {

// Shortest augmenting paths, with the costs u[i] + v[j] − size, which are never negative and are zero on the matching.
std::optional<Matching> match(const Digraph& graph, std::vector<double> cols, double work) {
  const int n = graph.nodes();
  std::vector<double> u(n), v = std::move(cols), distance(n, INFINITY);
  std::vector<int> columnOf(n, -1), rowOf(n, -1), parent(n), reached, settled;
  for (int first = 0; first < n; ++first) {
    checkpoint();
    if (!graph.from(first).empty()) u[first] = -INFINITY;
    for (const auto& [j, size] : graph.from(first)) u[first] = std::max(u[first], size - v[j]);
    // Of columns that are equally near, a free one comes first.
    using Candidate = std::tuple<double, bool, int>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
    int last = -1;
    double length = 0;
    for (int i = first; i >= 0; i = last < 0 ? -1 : rowOf[last]) {
      work -= static_cast<double>(graph.from(i).size());
      for (const auto& [j, size] : graph.from(i)) {
        const double through = length + std::max(u[i] + v[j] - size, 0.0);
        if (!(through < distance[j])) continue;
        if (distance[j] == INFINITY) reached.push_back(j);
        distance[j] = through, parent[j] = i;
        queue.emplace(through, rowOf[j] >= 0, j);
      }
      for (last = -1; last < 0 && !queue.empty(); queue.pop()) {
        const auto [near, isTaken, j] = queue.top();
        if (near == distance[j]) last = j, length = near, settled.push_back(j);
      }
    }
    if (work < 0) return std::nullopt;
    if (last >= 0) {
      u[first] -= length;
      for (const int j : settled) {
        v[j] += length - distance[j];
        if (rowOf[j] >= 0) u[rowOf[j]] -= length - distance[j];
      }
      for (int j = last; j >= 0; j = std::exchange(columnOf[parent[j]], j)) rowOf[j] = parent[j];
    }
    for (const int j : reached) distance[j] = INFINITY;
    reached.clear(), settled.clear();
  }
  for (int i = 0, j = 0; i < n; ++i) {
    if (columnOf[i] >= 0) continue;
    while (rowOf[j] >= 0) ++j;
    columnOf[i] = j++;
  }
  return Matching{std::move(columnOf), std::move(u), std::move(v)};
}

std::optional<std::vector<int>> matchRows(const Digraph& graph) {
  // The passes over the matrix that a short eigenvalue iteration takes.
  constexpr double kPasses = 500;
  std::vector<double> largest(graph.nodes(), -INFINITY);
  for (int i = 0; i < graph.nodes(); ++i) {
    for (const auto& [j, size] : graph.from(i)) largest[j] = std::max<double>(largest[j], size);
  }
  std::optional<Matching> matching = match(graph, std::move(largest), kPasses * static_cast<double>(graph.arcs()));
  if (!matching) return std::nullopt;
  return std::move(matching->columnOf);
}

std::vector<int> strongComponents(const Digraph& graph) {
  const int n = graph.nodes();
  std::vector<int> component(n, -1), order(n, -1), low(n), next(n), path, open;
  for (int root = 0, visited = 0, count = 0; root < n; ++root) {
    if (order[root] < 0) path.push_back(root);
    while (!path.empty()) {
      const int i = path.back();
      if (order[i] < 0) order[i] = low[i] = visited++, open.push_back(i);
      if (next[i] < std::ssize(graph.from(i))) {
        // An arc to a new node is looked at again on the way back.
        const int j = graph.from(i)[next[i]].to;
        if (order[j] < 0) path.push_back(j);
        if (order[j] >= 0) ++next[i], low[i] = component[j] < 0 ? std::min(low[i], low[j]) : low[i];
        continue;
      }
      path.pop_back();
      if (low[i] < order[i]) continue;
      for (; component[i] < 0; open.pop_back()) component[open.back()] = count;
      ++count;
    }
  }
  return component;
}

}  // namespace eigenpack::operators
