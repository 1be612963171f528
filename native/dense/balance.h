// Balancing that forgets the units: a matrix comes out the same however its rows and columns were scaled. LAPACK's
// ?gebal stops once each row is about as large as its column, which along a chain of n unknowns can leave factors of
// 2ⁿ, and with them values that have no correct digit.
#pragma once

#include <optional>
#include <vector>

#include "dense/matrices.h"

namespace eigenpack::dense {

// Scaling by a matrix of no larger condition number is not worth its while.
inline constexpr double kHarmlessSpread = 8;

// The problem has become diag(rows) (A, B) diag(cols), with powers of two.
struct Scaling {
  std::vector<double> rows, cols;

  template <class T>
  void apply(DenseView<T> M) const {
    for (int j = 0; j < M.cols; ++j) {
      for (int i = 0; i < M.rows; ++i) M(i, j) *= rows[i] * cols[j];
    }
  }

  // Turns left and right vectors of the scaled problem into those of the original.
  template <class T>
  void undo(DenseView<T> left, DenseView<T> right) const {
    for (const auto& [factors, X] : {std::pair{&rows, left}, {&cols, right}}) {
      for (int j = 0; j < X.cols; ++j) {
        for (int i = 0; i < X.rows; ++i) X(i, j) *= (*factors)[i];
      }
    }
  }
};

// Rounds the logarithms of factors to powers of two, centred on 1 and few enough that no entry overflows. Returns the
// spread of the factors.
double roundFactors(std::span<const double> logs, std::span<double> factors);

// Whether most entries of each row and of each column are near the largest in size. Such a matrix is irreducible, and
// neither badly scaled nor graded.
template <class T>
bool isEven(DenseView<T> A) {
  const double floor = largestMagnitude(A.entries()) / 64;
  for (int k = 0; k < A.rows; ++k) {
    int inRow = 0, inColumn = 0;
    for (int i = 0; i < A.rows && 2 * std::min(inRow, inColumn) <= A.rows; ++i) {
      inRow += magnitude(A(k, i)) > floor;
      inColumn += magnitude(A(i, k)) > floor;
    }
    if (2 * std::min(inRow, inColumn) <= A.rows) return false;
  }
  return true;
}

// The order of rows and columns that makes M block upper triangular, with irreducible diagonal blocks.
struct BlockOrder {
  explicit BlockOrder(DenseView<const char> occupied);
  std::vector<int> order;
  std::vector<Range> blocks;
};

// For an irreducible M ≥ 0, which is overwritten: the x that minimizes the sum of the mᵢⱼ exp(xⱼ − xᵢ).
std::vector<double> balancingLogs(DenseView<double> M);

// For an irreducible M ≥ 0 with a heavy diagonal: adds to `rows` and `cols` the logarithms of the factors that make it
// doubly stochastic.
void addStochasticLogs(DenseView<double> M, std::span<double> rows, std::span<double> cols);

}  // namespace eigenpack::dense
