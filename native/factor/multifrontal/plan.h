// What a multifrontal factorization can work out from the pattern alone.
//
// The unknowns are eliminated in groups. A group's *front* is the dense matrix on its pivots and on its *border*, the
// later unknowns that they are coupled to. Eliminating the pivots leaves a Schur complement on the border, which is
// added into the parent front. (Duff and Reid, 1983; Liu, SIAM Review 34, 1992.)
#pragma once

#include "factor/ordering/graph.h"

namespace eigenpack::factor::multifrontal {

// Lists of varying length, end to end.
template <class Item>
struct Lists {
  std::vector<size_t> starts{0};
  std::vector<Item> items;

  void close() { starts.push_back(items.size()); }
  std::span<const Item> operator[](int i) const { return {items.data() + starts[i], items.data() + starts[i + 1]}; }
  std::span<Item> operator[](int i) { return {items.data() + starts[i], items.data() + starts[i + 1]}; }
  size_t bytes() const { return starts.size() * sizeof(size_t) + items.size() * sizeof(Item); }
};

// Fronts that one thread takes in turn.
struct Branch {
  std::vector<int> fronts;
  double entries = 0;
};

// The entries of L and U that a front yields.
inline double factorEntries(double pivots, double rest) { return pivots * (pivots + 2 * rest); }

// Unknowns are named by the step at which they are to be eliminated, and fronts are numbered children first.
struct Plan {
  Plan(const Graph& graph, const EliminationTree& tree);

  int pivots(int front) const { return firsts[front + 1] - firsts[front]; }
  double entriesOf(int front) const { return factorEntries(pivots(front), borders[front].size()); }
  size_t bytes() const;

  Order order;
  std::vector<int> steps;   // its inverse
  std::vector<int> firsts;  // each front's first pivot, and then n
  Lists<int> children;
  Lists<int> borders;              // ascending
  std::vector<Branch> branches;    // whole subtrees, which do not depend on each other
  std::vector<bool> leavesBranch;  // whether a front is in a branch and its parent is not
  Branch trunk;                    // the fronts above them
  size_t widest = 0;               // the order of the largest front
  double entries = 0;              // of L and U, if no pivot has to be put off
  double work = 0;                 // as in EliminationTree
};

}  // namespace eigenpack::factor::multifrontal
