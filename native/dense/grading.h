// Graded matrices, whose rows differ widely in size: penalty rows, large masses, stiff parts beside soft ones. A method
// that is backward stable in norm leaves errors of ε‖A‖ in every value, which swamp those that belong to the small
// rows.
#pragma once

#include <cfloat>
#include <vector>

#include "dense/balance.h"

namespace eigenpack::dense {

// A matrix is graded if its rows differ by more than this, so that some values could lose five digits.
inline constexpr double kGradedSpread = 0x1p16;

// Sizes w of the rows and columns, with |aᵢⱼ| ≤ √(wᵢwⱼ) and near equality somewhere in each, by Ruiz's iteration. Empty
// unless the matrix is graded. forEach(visit) calls visit(i, j, |aᵢⱼ|) for its entries.
template <class ForEach>
std::vector<double> gradingOf(int n, const ForEach& forEach) {
  std::vector<double> inverseRoots(n, 1.0), largest(n), sizes(n);
  for (int sweep = 0; sweep < 12; ++sweep) {  // Each sweep halves the error in the exponents.
    std::ranges::fill(largest, 0);
    forEach([&](int i, int j, double entry) {
      const double scaled = entry * inverseRoots[i] * inverseRoots[j];
      largest[i] = std::max(largest[i], scaled);
      largest[j] = std::max(largest[j], scaled);
    });
    double least = INFINITY, most = 0, change = 1;
    for (int i = 0; i < n; ++i) {
      if (largest[i] == 0) continue;
      sizes[i] = std::max(sweep == 0 ? largest[i] : sizes[i] * largest[i], DBL_MIN);
      inverseRoots[i] = 1 / std::sqrt(sizes[i]);
      least = std::min(least, sizes[i]);
      most = std::max(most, sizes[i]);
      change = std::min(change, largest[i]);
    }
    // The first sweep sees at least the square root of the spread.
    if (sweep == 0 && most <= std::sqrt(kGradedSpread) * least) return {};
    if (sweep == 0 || (change < 0.5 && sweep < 11)) continue;
    if (most <= kGradedSpread * least) return {};
    for (double& size : sizes) size = std::max(size, least);
    break;
  }
  return sizes;
}

template <class T>
std::vector<double> gradingOf(DenseView<T> A) {
  if (isEven(A)) return {};
  return gradingOf(A.rows, [&](const auto& visit) {
    for (int j = 0; j < A.cols; ++j) {
      for (int i = 0; i < A.rows; ++i) visit(i, j, magnitude(A(i, j)));
    }
  });
}

// Parts moduli at the widest gap whose lower end is under `limit`, and returns its upper end: those from there up are
// the large ones. Values of equal modulus, such as a conjugate pair, stay together.
double upperEndOfGap(std::vector<double> moduli, double limit);

// The Schur form A = Z T Zᴴ of a matrix, graded or not, with each value as accurate as the rows that its vector lives
// in allow. A ← T if Z is wanted, and is otherwise destroyed.
template <class T>
void gradedSchur(DenseView<T> A, DenseView<T> Z, std::span<Complex> values);

// The same for a graded Hermitian matrix, of which both triangles are read. The values ascend, and A ← the vectors.
template <class T>
void gradedHermitianEig(DenseView<T> A, std::span<const double> sizes, std::span<double> values);

}  // namespace eigenpack::dense
