// Fill-reducing orders. Minimum degree is quick and good on thin graphs; nested dissection is slower to find, and much
// the better on large meshes, above all in three dimensions.
#include <array>
#include <numeric>

#include "core/error.h"
#include "core/job.h"
#include "core/team.h"
#include "factor/ordering/separator.h"

extern "C" int amd_order(int n, const int* starts, const int* indices, int* order, double* control, double* info);

namespace eigenpack::factor {
namespace {

// What dissection takes for each edge and level, in real multiplications, over the share of them that it may save.
constexpr double kPriceOfDissection = 1000;
// The largest factor by which it cuts the work of minimum degree, on cubes of a million unknowns.
constexpr double kMostSaving = 10;
constexpr int kLeaf = 100;

Order minimumDegree(const Graph& graph) {
  Order order = naturalOrder(graph.rows);
  if (graph.indices.empty()) return order;
  const int status = amd_order(graph.rows, graph.indptr.data(), graph.indices.data(), order.data(), nullptr, nullptr);
  if (status == -1) throw std::bad_alloc();
  require(status >= 0, "AMD accepts the graph");
  return order;
}

// Some vertices that are to take the steps from `first` on, and the graph among them.
struct Piece {
  Graph graph;
  std::vector<int> vertices;
  int first = 0;
};

// Either orders the piece, or puts a separator last and returns the two parts.
std::array<Piece, 2> dissect(const Piece& piece, Order& order) {
  checkpoint();
  const Graph& graph = piece.graph;
  const std::vector<Side> sides = graph.rows > kLeaf ? bisect(graph) : std::vector<Side>(graph.rows, kSeparator);
  std::array<int, 3> sizes{};
  std::vector<int> numbers(graph.rows);
  for (int v = 0; v < graph.rows; ++v) numbers[v] = sizes[sides[v]]++;
  // Giving up on a lopsided cut also bounds the depth.
  if (std::min(sizes[kLeft], sizes[kRight]) <= graph.rows / 64) {
    int step = piece.first;
    for (int v : minimumDegree(graph)) order[step++] = piece.vertices[v];
    return {};
  }
  const auto empty = [&](Side side, int first) { return Piece{{sizes[side], sizes[side], {0}, {}}, {}, first}; };
  std::array<Piece, 2> parts{empty(kLeft, piece.first), empty(kRight, piece.first + sizes[kLeft])};
  for (int v = 0; v < graph.rows; ++v) {
    if (sides[v] == kSeparator) {
      order[piece.first + sizes[kLeft] + sizes[kRight] + numbers[v]] = piece.vertices[v];
      continue;
    }
    Piece& part = parts[sides[v]];
    part.vertices.push_back(piece.vertices[v]);
    for (int u : graph.row(v)) {
      if (sides[u] == sides[v]) part.graph.indices.push_back(numbers[u]);
    }
    part.graph.indptr.push_back(part.graph.count());
  }
  return parts;
}

// The pieces of one level are independent, so threads share them.
Order nestedDissection(const Graph& graph) {
  Order order(graph.rows);
  for (std::vector<Piece> level{{graph, naturalOrder(graph.rows)}}; !level.empty();) {
    std::vector<std::array<Piece, 2>> parts(level.size());
    parallelFor(static_cast<int>(level.size()), [&](int p) { parts[p] = dissect(level[p], order); });
    level.clear();
    for (auto& pair : parts) {
      for (Piece& part : pair) {
        if (part.graph.rows > 0) level.push_back(std::move(part));
      }
    }
  }
  return order;
}

}  // namespace

Orderings::Orderings(const Pattern& pattern)
    : graph_(graphOf(pattern)), groups_(groupAlike(graph_)), best_(expand(minimumDegree(ordered()))) {}

EliminationTree Orderings::expand(const Order& ofGroups) const {
  if (groups_.firsts.empty()) return eliminate(graph_, ofGroups);
  Order order;
  for (int group : ofGroups) {
    for (int v = groups_.firsts[group]; v >= 0; v = groups_.next[v]) order.push_back(v);
  }
  return eliminate(graph_, order);
}

const EliminationTree& Orderings::best(bool complex, double limit) {
  const Graph& graph = ordered();
  if (dissected_ || best_.work > kMostSaving * limit) return best_;
  if (best_.work * (complex ? 4 : 1) <= kPriceOfDissection * graph.count() * std::log2(graph.rows)) return best_;
  EliminationTree tree = expand(nestedDissection(graph));
  if (tree.work < best_.work) best_ = std::move(tree);
  dissected_ = true;
  return best_;
}

}  // namespace eigenpack::factor
