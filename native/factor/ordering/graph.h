// The undirected graph of a square matrix, and what eliminating its vertices in some order costs.
#pragma once

#include "operators/storage.h"

namespace eigenpack::factor {

using namespace operators;

// The pattern of A + Aᵀ without its diagonal. Row v lists the neighbours of v.
using Graph = Pattern;

Graph graphOf(const Pattern& pattern);

// order[k] is the vertex that is eliminated at step k.
using Order = std::vector<int>;

Order naturalOrder(int n);
std::vector<int> inverse(const Order& order);

// The shape of the Cholesky factor, by steps. Steps are numbered so that each subtree is contiguous, root last.
struct EliminationTree {
  Order order;
  std::vector<int> parents;  // −1 at a root
  std::vector<int> counts;   // the entries below the diagonal in each column
  double entries = 0;        // Σ counts
  double work = 0;           // Σ counts²: the multiplications of an LU factorization
};

// Takes time nearly linear in the graph, however large the factor.
EliminationTree eliminate(const Graph& graph, const Order& order);

// The nodes of a forest, each after its descendants and with siblings in their own order. Parents follow children.
Order postorder(const std::vector<int>& parents);

// Vertices that have the same neighbours, and are each other's, as the unknowns at one node of a mesh do. Ordering the
// groups is several times quicker, and finds better separators.
struct Groups {
  Graph graph;              // empty where too few vertices are alike
  std::vector<int> firsts;  // a vertex of each group
  std::vector<int> next;    // of the same group, or −1
};

Groups groupAlike(const Graph& graph);

// Fill-reducing orders for a pattern, each found when it is first needed.
class Orderings {
 public:
  explicit Orderings(const Pattern& pattern);

  const Graph& graph() const { return graph_; }

  // The cheapest of those that are worth trying for a real or a complex matrix. No more are tried where the work is
  // sure to stay far above `limit`.
  const EliminationTree& best(bool complex, double limit = INFINITY);

 private:
  const Graph& ordered() const { return groups_.firsts.empty() ? graph_ : groups_.graph; }
  EliminationTree expand(const Order& ofGroups) const;

  Graph graph_;
  Groups groups_;
  EliminationTree best_;
  bool dissected_ = false;
};

}  // namespace eigenpack::factor
