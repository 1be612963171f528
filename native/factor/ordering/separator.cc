// Multilevel bisection (Karypis and Kumar, 1998): merge pairs of neighbours until the graph is small, cut that, and
// refine the cut at each level on the way back.
#include "factor/ordering/separator.h"

#include <numeric>
#include <random>

namespace eigenpack::factor {
namespace {

constexpr int kCoarsest = 80;
constexpr int kStarts = 3;

// How many vertices and edges of the original graph each vertex and edge stands for.
struct Weights {
  std::vector<int> vertices;
  std::vector<int> edges;
};

// Pairs each vertex with the free neighbour that it is most strongly joined to, or with itself.
std::vector<int> match(const Graph& graph, const Weights& weights, int heaviest, std::minstd_rand& random) {
  std::vector<int> mates(graph.rows, -1), visits(graph.rows);
  // Shuffling only within short runs keeps the accesses local.
  std::iota(visits.begin(), visits.end(), 0);
  for (int v = 0; v < graph.rows; ++v) std::swap(visits[v], visits[v - random() % (v % 256 + 1)]);
  for (int k = 0; k < graph.rows; ++k) {
    const int v = visits[k];
    if (mates[v] >= 0) continue;
    int mate = v, strongest = 0;
    for (int p = graph.indptr[v]; p < graph.indptr[v + 1]; ++p) {
      const int u = graph.indices[p];
      if (mates[u] >= 0 || weights.edges[p] <= strongest || weights.vertices[v] + weights.vertices[u] > heaviest)
        continue;
      mate = u;
      strongest = weights.edges[p];
    }
    mates[v] = mate;
    mates[mate] = v;
  }
  return mates;
}

struct Coarse {
  Graph graph;  // Its rows are not sorted.
  Weights weights;
  std::vector<int> images;  // of the finer graph's vertices
};

Coarse merge(const Graph& graph, const Weights& weights, const std::vector<int>& mates) {
  Coarse coarse{{0, 0, {0}, std::vector<int>(graph.count())}, {{}, std::vector<int>(graph.count())}, mates};
  int n = 0, count = 0;
  for (int v = 0; v < graph.rows; ++v) coarse.images[v] = mates[v] < v ? coarse.images[mates[v]] : n++;
  std::vector<int> places(n, -1);
  for (int v = 0; v < graph.rows; ++v) {
    if (mates[v] < v) continue;
    const int start = count;
    int weight = 0;
    for (int member = v;; member = mates[v]) {
      weight += weights.vertices[member];
      for (int p = graph.indptr[member]; p < graph.indptr[member + 1]; ++p) {
        const int u = coarse.images[graph.indices[p]];
        if (u == coarse.images[v]) continue;
        if (places[u] < start) coarse.graph.indices[places[u] = count++] = u;
        coarse.weights.edges[places[u]] += weights.edges[p];
      }
      if (member == mates[v]) break;
    }
    coarse.weights.vertices.push_back(weight);
    coarse.graph.indptr.push_back(count);
  }
  coarse.graph.rows = coarse.graph.cols = n;
  coarse.graph.indices.resize(count);
  return coarse;
}

// Grows the left part outwards from a vertex until it has nearly half the weight. Its frontier is the separator.
std::vector<Side> grow(const Graph& graph, const std::vector<int>& weights, int total, int seed) {
  std::vector<Side> sides(graph.rows, kRight);
  std::vector<int> queue;
  const auto reach = [&](int v) {
    if (sides[v] != kRight) return;
    sides[v] = kSeparator;
    queue.push_back(v);
  };
  for (size_t head = 0, left = 0; left < 0.4 * total; ++head) {
    for (; head == queue.size(); seed = (seed + 1) % graph.rows) reach(seed);  // on to another component
    const int v = queue[head];
    sides[v] = kLeft;
    left += weights[v];
    for (int u : graph.row(v)) reach(u);
  }
  return sides;
}

std::vector<Side> cutDirectly(const Graph& graph, const std::vector<int>& weights, int total,
                              std::minstd_rand& random) {
  std::vector<Side> best;
  double least = INFINITY;
  for (int start = 0; start < kStarts; ++start) {
    std::vector<Side> sides = grow(graph, weights, total, static_cast<int>(random() % graph.rows));
    if (const double cost = refine(graph, weights, sides); cost < least) {
      least = cost;
      best = std::move(sides);
    }
  }
  return best;
}

std::vector<Side> cut(const Graph& graph, const Weights& weights, int total, std::minstd_rand& random) {
  if (graph.rows <= kCoarsest) return cutDirectly(graph, weights.vertices, total, random);
  const Coarse coarse = merge(graph, weights, match(graph, weights, 2 + total / (kCoarsest / 3), random));
  if (coarse.graph.rows > 0.9 * graph.rows) return cutDirectly(graph, weights.vertices, total, random);
  const std::vector<Side> coarseSides = cut(coarse.graph, coarse.weights, total, random);
  std::vector<Side> sides(graph.rows);
  for (int v = 0; v < graph.rows; ++v) sides[v] = coarseSides[coarse.images[v]];
  refine(graph, weights.vertices, sides);
  return sides;
}

}  // namespace

std::vector<Side> bisect(const Graph& graph) {
  std::minstd_rand random;
  return cut(graph, {std::vector<int>(graph.rows, 1), std::vector<int>(graph.count(), 1)}, graph.rows, random);
}

}  // namespace eigenpack::factor
