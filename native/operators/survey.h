// What a pass or two over a Hermitian matrix tell of the cost of each way to its lowest eigenvalues.
#pragma once

#include "operators/matrix.h"

namespace eigenpack::operators {

// The diagonals of the pencil (a·A, b·B). A null B is the identity.
struct Diagonals {
  double leastRatio = 0, meanRatio = 0, greatestRatio = 0;  // of aᵢᵢ/bᵢᵢ; the least is above an eigenvalue
  double floor = 0;                                         // Gershgorin's bound on those of a·A alone, from below

  void fields(auto visit) {
    visit("leastRatio", leastRatio), visit("meanRatio", meanRatio), visit("greatestRatio", greatestRatio);
    visit("floor", floor);
  }
};

// Also fills those of the arrays that are not empty: with aᵢᵢ − leastRatio·bᵢᵢ, with bᵢᵢ, and with the absolute sums
// of the rows of a·A.
Diagonals diagonalsOf(const Matrix& A, double a, const Matrix* B, double b, std::span<double> excess,
                      std::span<double> masses, std::span<double> sums);

// The level sets of a breadth-first search from the rim of each component of the graph. Each is a separator, so they
// bound the fill, and they take a small part of the time of an ordering.
struct Levels {
  double depth = 0;    // the number of them, averaged over the vertices
  double work = 0;     // about the operations of a Cholesky factorization by nested dissection
  double entries = 0;  // and the entries of its factor

  void fields(auto visit) { visit("depth", depth), visit("work", work), visit("entries", entries); }
};

Levels levelsOf(const Pattern& graph);

}  // namespace eigenpack::operators
