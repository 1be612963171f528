// Balancing that forgets the units: a matrix comes out the same however its rows and columns were scaled. LAPACK's
// ?gebal stops once each row is about as large as its column, which along a chain of n unknowns can leave factors of
// 2ⁿ, and with them values that have no correct digit.
#pragma once

#include <bit>
#include <optional>
#include <vector>

#include "dense/matrices.h"

namespace eigenpack::dense {

// Scaling by a matrix of no larger condition number is not worth its while.
inline constexpr double kHarmlessSpread = 8;

// With exponents up to this, no entry of a matrix in the safe range overflows, and no component of a vector.
inline constexpr int kSafeExponent = 300;

// The problem has become diag(2^rows) (A, B) diag(2^cols).
struct Scaling {
  std::vector<int> rows, cols;

  // Whether the factors go beyond kSafeExponent, as those that symmetrize a long convective chain do.
  bool isWide() const {
    const auto wide = [](int exponent) { return std::abs(exponent) > kSafeExponent; };
    return std::ranges::any_of(rows, wide) || std::ranges::any_of(cols, wide);
  }

  // 2^exponent x. Most exponents need no call to ldexp.
  template <class T>
  static T scaled(T x, int exponent) {
    if (std::abs(exponent) > 1022) return timesPowerOfTwo(x, exponent);
    return x * std::bit_cast<double>(static_cast<uint64_t>(1023 + exponent) << 52);
  }

  template <class T>
  void apply(DenseView<T> M) const {
    M.forEach([&](int i, int j, T entry) { M(i, j) = scaled(entry, rows[i] + cols[j]); });
  }

  // The same for a block triangular matrix. An entry between blocks that would overflow is cut down, which changes no
  // value. The vectors are checked afterwards.
  template <class T>
  void applyWithinRange(DenseView<T> M) const {
    apply(M);
    if (!isWide()) return;
    for (T& entry : M.entries()) entry = magnitude(entry) <= 0x1p600 ? entry : 0x1p600;
  }

  // Turns left and right vectors of the scaled problem into those of the original. Given their values, it may change
  // their lengths to keep them in range.
  template <class T>
  void undo(DenseView<T> left, DenseView<T> right, std::span<const Complex> values = {}) const {
    const bool rescale = !values.empty() && isWide();
    for (const auto& [exponents, X] : {std::pair{&rows, left}, {&cols, right}}) {
      for (int j = 0, width; j < X.cols && X.rows > 0; j += width) {
        width = rescale && !kIsComplex<T> && values[j].imag() > 0 ? 2 : 1;
        const DenseView<T> x{&X(0, j), X.rows, width};
        std::optional<int> top;
        for (size_t p = 0; rescale && p < x.size(); ++p) {
          if (x.data[p] == 0.0 || !isFinite(x.data[p])) continue;
          top = std::max(top.value_or(INT_MIN), std::ilogb(magnitude(x.data[p])) + (*exponents)[p % x.rows]);
        }
        for (int k = 0; k < width; ++k) {
          for (int i = 0; i < x.rows; ++i) x(i, k) = scaled(x(i, k), (*exponents)[i] - top.value_or(0));
        }
      }
    }
  }
};

// Rounds the logarithms of factors to exponents of two, centred on 0. Returns the factors' spread.
double roundFactors(std::span<const double> logs, std::span<int> exponents);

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
