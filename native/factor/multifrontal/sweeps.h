// The loops of a solve over one panel. An unknown is a scalar, or a Bundle of its values for several right-hand sides,
// which then share each entry of the factors as it comes from memory.
#pragma once

#include "factor/multifrontal/store.h"
#include "vectors/lanes.h"

namespace eigenpack::factor::multifrontal {

template <class T, int Count>
struct Bundle {
  typename vectors::Lanes<Count>::Vector parts[kIsComplex<T> ? 2 : 1];  // real and imaginary

  T get(int lane) const {
    if constexpr (kIsComplex<T>) {
      return {parts[0][lane], parts[1][lane]};
    } else {
      return parts[0][lane];
    }
  }

  void set(int lane, T value) {
    parts[0][lane] = std::real(value);
    if constexpr (kIsComplex<T>) parts[1][lane] = value.imag();
  }
};

// y -= a x
template <class T>
EIGENPACK_INLINE void subtractTimes(T& y, T a, const T& x) {
  y -= times(a, x);
}

template <class T, int Count>
EIGENPACK_INLINE void subtractTimes(Bundle<T, Count>& y, T a, const Bundle<T, Count>& x) {
  y.parts[0] -= x.parts[0] * std::real(a);
  if constexpr (kIsComplex<T>) {
    y.parts[0] += x.parts[1] * a.imag();
    y.parts[1] -= x.parts[1] * a.real();
    y.parts[1] -= x.parts[0] * a.imag();
  }
}

// Some rows of a panel below its triangle, and where their unknowns are in x.
template <class T>
struct Rectangle {
  const T* entries;
  const int* places;
  int rows, width;
};

// Most panels of a thin mesh or a band are this narrow, and loops that are unrolled for them keep their unknowns in
// registers.
inline constexpr int kNarrow = 4;

// x[places] -= A pivots
template <int Width, class T, class V>
EIGENPACK_INLINE void scatter(Rectangle<T> A, const V* __restrict pivots, V* __restrict x) {
  const int width = Width > 0 ? Width : A.width;
  const T* row = A.entries;
  int i = 0;
  if constexpr (Width == 0 && std::is_same_v<T, V>) {
    for (; i + 4 <= A.rows; i += 4, row += 4 * width) {
      const std::array<T, 4> sums = vectors::fourSums(width, row, pivots);
      for (int k = 0; k < 4; ++k) x[A.places[i + k]] -= sums[k];
    }
    for (; i < A.rows; ++i, row += width) x[A.places[i]] -= vectors::sumProducts(width, row, pivots);
  } else if constexpr (Width == 0) {
    for (; i + 4 <= A.rows; i += 4, row += 4 * width) {
      V y0 = x[A.places[i]], y1 = x[A.places[i + 1]], y2 = x[A.places[i + 2]], y3 = x[A.places[i + 3]];
      for (int j = 0; j < width; ++j) {
        __builtin_prefetch(row + 4 * (width + j));
        subtractTimes(y0, row[j], pivots[j]), subtractTimes(y1, row[width + j], pivots[j]);
        subtractTimes(y2, row[2 * width + j], pivots[j]), subtractTimes(y3, row[3 * width + j], pivots[j]);
      }
      x[A.places[i]] = y0, x[A.places[i + 1]] = y1, x[A.places[i + 2]] = y2, x[A.places[i + 3]] = y3;
    }
  }
  for (; i < A.rows; ++i, row += width) {
    V y = x[A.places[i]];
    for (int j = 0; j < width; ++j) subtractTimes(y, row[j], pivots[j]);
    x[A.places[i]] = y;
  }
}

// pivots -= Aᵀ x[places]
template <int Width, class T, class V>
EIGENPACK_INLINE void gather(Rectangle<T> A, V* __restrict pivots, const V* __restrict x) {
  const int width = Width > 0 ? Width : A.width;
  const T* row = A.entries;
  int i = 0;
  for (; Width == 0 && i + 4 <= A.rows; i += 4, row += 4 * width) {
    const V x0 = x[A.places[i]], x1 = x[A.places[i + 1]], x2 = x[A.places[i + 2]], x3 = x[A.places[i + 3]];
    for (int j = 0; j < 4 * width; j += 64 / sizeof(T)) __builtin_prefetch(row + 4096 / sizeof(T) + j);
    int j = 0;
    if constexpr (std::is_same_v<T, V>) j = vectors::subtractFourMultiples<T>(width, row, {x0, x1, x2, x3}, pivots);
    for (; j < width; ++j) {
      V y = pivots[j];
      subtractTimes(y, row[j], x0), subtractTimes(y, row[width + j], x1);
      subtractTimes(y, row[2 * width + j], x2), subtractTimes(y, row[3 * width + j], x3);
      pivots[j] = y;
    }
  }
  for (; i < A.rows; ++i, row += width) {
    const V known = x[A.places[i]];
    for (int j = 0; j < width; ++j) subtractTimes(pivots[j], row[j], known);
  }
}

// pivots = L⁻¹ pivots
template <int Width, class T, class V>
EIGENPACK_INLINE void solveTriangle(const T* row, int width, V* __restrict pivots) {
  for (int i = 1; i < (Width > 0 ? Width : width); row += i++) {
    V y = pivots[i];
    int j = 0;
    if constexpr (Width == 0 && std::is_same_v<T, V>) {
      // The newest unknowns are read one at a time: a vector load would wait for their stores.
      if (i >= 16) y -= vectors::sumProducts(j = (i - 4) & ~7, row, pivots);
    }
    for (; j < i; ++j) subtractTimes(y, row[j], pivots[j]);
    pivots[i] = y;
  }
}

// pivots = L⁻ᵀ pivots, where `end` follows the last row of L.
template <int Width, class T, class V>
EIGENPACK_INLINE void solveTransposedTriangle(const T* end, int width, V* __restrict pivots) {
  for (int i = (Width > 0 ? Width : width) - 1; i > 0; --i) {
    const T* row = end -= i;
    const V known = pivots[i];
    for (int j = 0; j < i; ++j) subtractTimes(pivots[j], row[j], known);
  }
}

}  // namespace eigenpack::factor::multifrontal
