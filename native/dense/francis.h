// The parts of Francis's double step that the small and the large real QR algorithms share.
#pragma once

#include <array>
#include <span>

#include "dense/matrices.h"
#include "dense/small_schur.h"

namespace eigenpack::dense {

// I − τvvᵀ with v₀ = 1, which takes x to βe₀. A Length of 0 leaves the length to run time; others unroll the loops.
template <int Length>
class Reflector {
 public:
  explicit Reflector(const double* x, int length = Length) : length_(length), beta_(x[0]) {
    double tail = 0;
    for (int i = 1; i < size(); ++i) tail += x[i] * x[i];
    if (tail > 0x1p-900) {
      form(x, std::sqrt(x[0] * x[0] + tail));
    } else if (largestMagnitude(std::span(x + 1, size() - 1)) > 0) {  // Squares this small are inexact.
      const int exponent = std::ilogb(largestMagnitude(std::span(x, size())));
      for (int i = 0; i < size(); ++i) v_[i] = std::ldexp(x[i], -exponent);
      form(v_, norm2(size(), v_));
      beta_ = std::ldexp(beta_, exponent);
    }
  }

  // Overwrites x with what it is taken to.
  void reduce(double* x) const {
    x[0] = beta_;
    std::fill_n(x + 1, size() - 1, 0);
  }

  void applyToRows(DenseView<double> M, int first, Range cols) const {
    for (int j = cols.begin; j < cols.end && tau_ != 0; ++j) apply(&M(first, j), 1);
  }

  void applyToColumns(DenseView<double> M, int first, Range rows) const {
    if (tau_ == 0 || !isWanted(M)) return;
    double* const start = &M(0, first);
    for (int i = rows.begin; i < rows.end; ++i) apply(start + i, M.rows);
  }

 private:
  int size() const { return Length ? Length : length_; }

  void form(const double* x, double norm) {
    beta_ = -std::copysign(norm, x[0]);
    const double head = x[0] - beta_;
    tau_ = -head / beta_;
    for (int i = 1; i < size(); ++i) v_[i] = x[i] / head;
  }

  void apply(double* x, ptrdiff_t stride) const {
    double sum = x[0];
    for (int i = 1; i < size(); ++i) sum += v_[i] * x[i * stride];
    sum *= tau_;
    x[0] -= sum;
    for (int i = 1; i < size(); ++i) x[i * stride] -= sum * v_[i];
  }

  int length_;
  double beta_, tau_ = 0, v_[Length ? Length : kSmallHessenbergOrder];
};

// The test of Ahues and Tisseur: H(k, k − 1) is small, and so is its effect on the eigenvalue next to it.
inline bool isNegligible(DenseView<double> H, int k, Range active) {
  constexpr double kTiny = 0x1p-964;
  const double below = std::abs(H(k, k - 1));
  if (below <= kTiny) return true;
  double neighbours = std::abs(H(k - 1, k - 1)) + std::abs(H(k, k));
  if (neighbours == 0) {
    neighbours =
        (k - 2 >= active.begin ? std::abs(H(k - 1, k - 2)) : 0) + (k + 1 < active.end ? std::abs(H(k + 1, k)) : 0);
  }
  if (below > kEpsilon * neighbours) return false;
  const double above = std::abs(H(k - 1, k)), value = std::abs(H(k, k)), gap = std::abs(H(k - 1, k - 1) - H(k, k));
  const double size = std::max(below, above) + std::max(value, gap);
  return std::min(below, above) * (std::max(below, above) / size) <=
         std::max(kTiny, kEpsilon * std::min(value, gap) * (std::max(value, gap) / size));
}

// Sets a negligible subdiagonal entry to zero, and returns the first row of the unreduced block that ends at `end`.
inline int startOfBlock(DenseView<double> H, int end, Range active) {
  int begin = end - 1;
  while (begin > active.begin && !isNegligible(H, begin, active)) --begin;
  if (begin > active.begin) H(begin, begin - 1) = 0;
  return begin;
}

// A multiple of the first column of (H − σI)(H − τI), from row k on. The shifts are real, or conjugate.
inline std::array<double, 3> firstColumn(DenseView<double> H, int k, Complex sigma, Complex tau) {
  const double offset = H(k, k) - tau.real(), size = std::abs(offset) + std::abs(tau.imag()) + std::abs(H(k + 1, k));
  if (size == 0) return {};
  const double below = H(k + 1, k) / size;
  return {below * H(k, k + 1) + (H(k, k) - sigma.real()) * (offset / size) - sigma.imag() * (tau.imag() / size),
          below * (offset + (H(k + 1, k + 1) - sigma.real())), below * H(k + 2, k + 1)};
}

}  // namespace eigenpack::dense
