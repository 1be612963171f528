// Finds a few vertices whose removal cuts a graph into two parts of similar size.
#pragma once

#include <cstdint>

#include "factor/ordering/graph.h"

namespace eigenpack::factor {

enum Side : uint8_t { kLeft, kRight, kSeparator };

// The side of each vertex. No edge joins the left to the right. The same graph always gives the same answer.
std::vector<Side> bisect(const Graph& graph);

// Makes a separator lighter, where vertex v weighs weights[v], and returns its cost: its weight, with a penalty for
// parts that differ.
double refine(const Graph& graph, const std::vector<int>& weights, std::vector<Side>& sides);

}  // namespace eigenpack::factor
