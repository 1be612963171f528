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

// The cheapest of the fill-reducing orders that are worth trying for a real or a complex matrix.
EliminationTree chooseOrder(const Graph& graph, bool complex);

}  // namespace eigenpack::factor
