// The parts of Francis's double step that the small and the large QR algorithms share. Their loops are inlined, so that
// they take the instruction set of the sweep that calls them.
#pragma once

#include <array>
#include <span>

#include "dense/matrices.h"
#include "dense/small_schur.h"
#include "vectors/simd.h"

// The iterations of the next loop touch different entries.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"  // Where it is not vectorized, no harm is done.
#define EIGENPACK_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define EIGENPACK_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace eigenpack::dense {

// I − τvvᴴ with real τ and v₀ = 1, which takes x to βe₀. A Length of 0 leaves the length to run time; others unroll the
// loops.
template <class T, int Length>
class Reflector {
 public:
  EIGENPACK_INLINE explicit Reflector(const T* x, int length = Length) : length_(length), beta_(x[0]) {
    double tail = 0;
    for (int i = 1; i < size(); ++i) tail += absSquared(x[i]);
    if (tail > kLeastSquare) {
      form(x, std::sqrt(absSquared(x[0]) + tail));
    } else {
      formScaled(x);
    }
  }

  // Overwrites x with what it is taken to.
  EIGENPACK_INLINE void reduce(T* x) const {
    x[0] = beta_;
    std::fill_n(x + 1, size() - 1, 0);
  }

  EIGENPACK_INLINE void applyToRows(DenseView<T> M, int first, Range cols) const {
    if (tau_ == 0) return;
    const Reflector own = *this;  // A copy cannot alias M, and so stays in registers.
    T* x = &M(first, 0) + ptrdiff_t{M.rows} * cols.begin;
    for (int j = cols.begin; j < cols.end; ++j, x += M.rows) own.template apply<true>(x, 1);
  }

  EIGENPACK_INLINE void applyToColumns(DenseView<T> M, int first, Range rows) const {
    if (tau_ == 0 || !isWanted(M)) return;
    const Reflector own = *this;
    T* const start = &M(0, first);
    const ptrdiff_t stride = M.rows;
    EIGENPACK_INDEPENDENT
    for (int i = rows.begin; i < rows.end; ++i) own.template apply<false>(start + i, stride);
  }

 private:
  // Smaller squares are inexact, or leave too little room for a negligible x₀ to have an exact one.
  static constexpr double kLeastSquare = 0x1p-800;

  EIGENPACK_INLINE int size() const { return Length ? Length : length_; }

  EIGENPACK_INLINE void form(const T* x, double norm) {
    double head = magnitude(x[0]);
    T phase = std::copysign(1.0, std::real(x[0]));
    if constexpr (kIsComplex<T>) {
      if (head > 0x1p-500) phase = x[0] / (head = std::sqrt(absSquared(x[0])));
    }
    beta_ = -norm * phase;
    tau_ = (head + norm) / norm;
    for (int i = 1; i < size(); ++i) v_[i] = times(x[i], conjugate(phase)) / (head + norm);
  }

  void formScaled(const T* x) {
    if (largestMagnitude(std::span(x + 1, size() - 1)) == 0) return;
    const int exponent = std::ilogb(largestMagnitude(std::span(x, size())));
    for (int i = 0; i < size(); ++i) v_[i] = timesPowerOfTwo(x[i], -exponent);
    form(v_, norm2(size(), v_));
    beta_ = timesPowerOfTwo(beta_, exponent);
  }

  template <bool FromLeft>
  EIGENPACK_INLINE void apply(T* x, ptrdiff_t stride) const {
    T sum = x[0];
    for (int i = 1; i < size(); ++i) sum += times(FromLeft ? conjugate(v_[i]) : v_[i], x[i * stride]);
    sum *= tau_;
    x[0] -= sum;
    for (int i = 1; i < size(); ++i) x[i * stride] -= times(sum, FromLeft ? v_[i] : conjugate(v_[i]));
  }

  int length_;
  double tau_ = 0;
  T beta_, v_[Length ? Length : kSmallHessenbergOrder] = {};
};

// Entries below this are zero for any matrix in the safe range.
inline constexpr double kNegligible = 0x1p-964;

// The test of Ahues and Tisseur: H(k, k − 1) is small, and so is its effect on the eigenvalue next to it.
template <class T>
bool isNegligible(DenseView<T> H, int k, Range active) {
  const double below = magnitude(H(k, k - 1));
  if (below <= kNegligible) return true;
  double neighbours = magnitude(H(k - 1, k - 1)) + magnitude(H(k, k));
  if (neighbours == 0) {
    neighbours =
        (k - 2 >= active.begin ? magnitude(H(k - 1, k - 2)) : 0) + (k + 1 < active.end ? magnitude(H(k + 1, k)) : 0);
  }
  if (below > kEpsilon * neighbours) return false;
  const double above = magnitude(H(k - 1, k)), value = magnitude(H(k, k)), gap = magnitude(H(k - 1, k - 1) - H(k, k));
  const double size = std::max(below, above) + std::max(value, gap);
  return std::min(below, above) * (std::max(below, above) / size) <=
         std::max(kNegligible, kEpsilon * std::min(value, gap) * (std::max(value, gap) / size));
}

// Sets a negligible subdiagonal entry to zero, and returns the first row of the unreduced block that ends at `end`.
template <class T>
int startOfBlock(DenseView<T> H, int end, Range active) {
  int begin = end - 1;
  while (begin > active.begin && !isNegligible(H, begin, active)) --begin;
  if (begin > active.begin) H(begin, begin - 1) = 0;
  return begin;
}

// The two shifts of a double step. Those of a real matrix are real, or conjugate.
struct Shifts {
  Complex sigma, tau;
};

// A multiple of the first column of (H − σI)(H − τI), from row k on.
template <class T>
std::array<T, 3> firstColumn(DenseView<T> H, int k, Shifts shifts) {
  const Complex offset = H(k, k) - shifts.tau;
  const double size = magnitude(offset) + magnitude(H(k + 1, k));
  if (size == 0) return {};
  const T below = H(k + 1, k) / size;
  const Complex first = times(below, H(k, k + 1)) + times(H(k, k) - shifts.sigma, offset / size);
  const Complex second = times(below, offset + (H(k + 1, k + 1) - shifts.sigma));
  if constexpr (kIsComplex<T>) {
    return {first, second, times(below, H(k + 2, k + 1))};
  } else {
    return {first.real(), second.real(), below * H(k + 2, k + 1)};
  }
}

}  // namespace eigenpack::dense
