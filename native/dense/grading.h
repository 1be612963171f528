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

// Whether the large entries alone have too low a rank, by their pattern, so that the small ones decide some values.
// Constraints with a large weight have that effect, although they may leave no row small.
template <class T>
bool restsOnSmallEntries(DenseView<T> A);

// As above. If the matrix is graded only in that sense, every row has the size of the least entry.
template <class T>
std::vector<double> gradingOf(DenseView<T> A);

// Parts moduli at the widest gap whose lower end is under `limit`, and returns its upper end: those from there up are
// the large ones. Values of equal modulus, such as a conjugate pair, stay together.
double upperEndOfGap(std::vector<double> moduli, double limit);

// Improves the Schur form A = Z T Zᴴ of a graded matrix, until each value is as accurate as the rows that its vector
// lives in allow.
template <class T>
void resolveLevels(DenseView<T> A, std::span<const double> sizes, DenseView<T> form, DenseView<T> Z);

// Solves a graded Hermitian matrix as accurately. Both triangles are read. The values ascend, and A ← the vectors.
template <class T>
void gradedHermitianEig(DenseView<T> A, std::span<const double> sizes, std::span<double> values);

}  // namespace eigenpack::dense
