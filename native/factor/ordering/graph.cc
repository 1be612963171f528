#include "factor/ordering/graph.h"

#include <numeric>

namespace eigenpack::factor {
namespace {

// Liu's algorithm, with path compression.
std::vector<int> findParents(const Graph& graph, const Order& order) {
  const std::vector<int> steps = inverse(order);
  std::vector<int> parents(graph.rows, -1), ancestors(graph.rows, -1);
  for (int k = 0; k < graph.rows; ++k) {
    for (int neighbour : graph.row(order[k])) {
      for (int j = steps[neighbour]; j >= 0 && j < k; j = std::exchange(ancestors[j], k)) {
        if (ancestors[j] < 0) parents[j] = k;
      }
    }
  }
  return parents;
}

// Gilbert, Ng and Peyton's method. Row i of the factor is the union of the paths from i's earlier neighbours up to i.
// A weight of +1 on each of those, −1 on the common ancestor of each two in turn, and −1 on i, adds up over a subtree
// to 1 where its root is in the row, and to 0 elsewhere.
std::vector<int> countColumns(const Graph& graph, const EliminationTree& tree) {
  const std::vector<int> steps = inverse(tree.order);
  std::vector<int> weights(graph.rows), latest(graph.rows), links(graph.rows);
  std::iota(latest.begin(), latest.end(), 0);
  std::iota(links.begin(), links.end(), 0);
  for (int j = 0; j < graph.rows; ++j) {
    for (int neighbour : graph.row(tree.order[j])) {
      const int i = steps[neighbour];
      if (i < j) continue;
      int common = std::exchange(latest[i], j);  // i itself the first time
      while (links[common] != common) common = links[common] = links[links[common]];
      ++weights[j];
      --weights[common];
    }
    if (tree.parents[j] < 0) continue;
    links[j] = tree.parents[j];
    weights[tree.parents[j]] += weights[j];
  }
  return weights;
}

bool isSymmetric(const Pattern& pattern) {
  // Row j is asked for ascending columns i, so one cursor a row finds every mirror image.
  std::vector<int> cursors(pattern.indptr);
  for (int i = 0; i < pattern.rows; ++i) {
    for (int j : pattern.row(i)) {
      if (cursors[j] == pattern.indptr[j + 1] || pattern.indices[cursors[j]++] != i) return false;
    }
  }
  return true;
}

}  // namespace

Graph graphOf(const Pattern& pattern) {
  Graph graph = isSymmetric(pattern) ? pattern : unite(pattern, transpose(pattern));
  int kept = 0;
  for (int v = 0, p = 0; v < graph.rows; graph.indptr[++v] = kept) {
    for (; p < graph.indptr[v + 1]; ++p) {
      if (graph.indices[p] != v) graph.indices[kept++] = graph.indices[p];
    }
  }
  graph.indices.resize(kept);
  return graph;
}

Groups groupAlike(const Graph& graph) {
  // The orderings take every group to weigh the same, so none may be much larger than the others.
  constexpr int kLargest = 8;
  const int n = graph.rows;
  std::vector<int64_t> sums(n);
  for (int v = 0; v < n; ++v) sums[v] = std::accumulate(graph.row(v).begin(), graph.row(v).end(), int64_t{v});
  Groups groups{{0, 0, {0}, {}}, {}, std::vector<int>(n, -1)};
  std::vector<int> numbers(n, -1), seenBy(n, -1);
  for (int v = 0; v < n; ++v) {
    if (numbers[v] >= 0) continue;
    numbers[v] = static_cast<int>(groups.firsts.size());
    groups.firsts.push_back(v);
    seenBy[v] = v;
    for (int u : graph.row(v)) seenBy[u] = v;
    int last = v, size = 1;
    for (int u : graph.row(v)) {
      if (numbers[u] >= 0 || sums[u] != sums[v] || graph.row(u).size() != graph.row(v).size()) continue;
      if (!std::ranges::all_of(graph.row(u), [&](int w) { return seenBy[w] == v; })) continue;
      numbers[last = groups.next[last] = u] = numbers[v];
      if (++size == kLargest) break;
    }
  }
  if (groups.firsts.size() > 0.75 * n) return {};
  groups.graph.rows = groups.graph.cols = static_cast<int>(groups.firsts.size());
  for (int v : groups.firsts) {
    for (int u : graph.row(v)) {
      if (groups.firsts[numbers[u]] == u) groups.graph.indices.push_back(numbers[u]);
    }
    groups.graph.indptr.push_back(groups.graph.count());
  }
  return groups;
}

Order naturalOrder(int n) {
  Order order(n);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<int> inverse(const Order& order) {
  std::vector<int> steps(order.size());
  for (size_t k = 0; k < order.size(); ++k) steps[order[k]] = static_cast<int>(k);
  return steps;
}

Order postorder(const std::vector<int>& parents) {
  const int n = static_cast<int>(parents.size());
  std::vector<int> sizes(n, 1), ends(n);
  for (int v = 0; v < n; ++v) {
    if (parents[v] >= 0) sizes[parents[v]] += sizes[v];
  }
  // Each node takes the last free place of its parent's range, and leaves room before it for its descendants.
  Order order(n);
  for (int v = n - 1, forestEnd = n; v >= 0; --v) {
    int& end = parents[v] < 0 ? forestEnd : ends[parents[v]];
    order[ends[v] = end - 1] = v;
    end -= sizes[v];
  }
  return order;
}

EliminationTree eliminate(const Graph& graph, const Order& order) {
  const std::vector<int> parents = findParents(graph, order);
  const Order walk = postorder(parents);
  const std::vector<int> places = inverse(walk);
  EliminationTree tree;
  for (int step : walk) {
    tree.order.push_back(order[step]);
    tree.parents.push_back(parents[step] < 0 ? -1 : places[parents[step]]);
  }
  tree.counts = countColumns(graph, tree);
  for (double count : tree.counts) {
    tree.entries += count;
    tree.work += count * count;
  }
  return tree;
}

}  // namespace eigenpack::factor
