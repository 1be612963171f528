// Short vector loops that are inlined into their callers, for rows and columns too brief to be worth a call.
#pragma once

#include <array>

#include "core/scalar.h"
#include "vectors/simd.h"

namespace eigenpack::vectors {

using Quad = Lanes<4>::Vector;
using LooseQuad = Lanes<4>::Unaligned;

template <class T>
inline constexpr int kPerQuad = sizeof(Quad) / sizeof(T);

// Adds up the lanes of Σ a·x, given for complex entries also those of Σ a·x with the parts of x swapped.
template <class T>
EIGENPACK_INLINE T total(const Quad& s, const Quad& c) {
  if constexpr (kIsComplex<T>) {
    return {(s[0] + s[2]) - (s[1] + s[3]), (c[0] + c[2]) + (c[1] + c[3])};
  } else {
    return (s[0] + s[2]) + (s[1] + s[3]);
  }
}

// y -= Σ factors[k]·aₖ for four vectors of length n that follow each other. It does the leading entries that fill whole
// registers, and returns their number.
template <class T>
EIGENPACK_INLINE int subtractFourMultiples(int n, const T* a, const std::array<T, 4>& factors, T* y) {
  int i = 0;
  for (; i + kPerQuad<T> <= n; i += kPerQuad<T>) {
    Quad straight = {}, crossed = {};
    for (int k = 0; k < 4; ++k) {
      const Quad entries = *reinterpret_cast<const LooseQuad*>(a + k * n + i);
      straight += entries * std::real(factors[k]);
      if constexpr (kIsComplex<T>) crossed += entries * factors[k].imag();
    }
    if constexpr (kIsComplex<T>) straight += __builtin_shufflevector(-crossed, crossed, 1, 4, 3, 6);
    *reinterpret_cast<LooseQuad*>(y + i) -= straight;
  }
  return i;
}

// Four sums Σ aₖ[i]·x[i] at once, for vectors of length n that follow each other.
template <class T>
EIGENPACK_INLINE std::array<T, 4> fourSums(int n, const T* a, const T* x) {
  Quad straight[4] = {}, crossed[4] = {};
  int i = 0;
  for (; i + kPerQuad<T> <= n; i += kPerQuad<T>) {
    __builtin_prefetch(reinterpret_cast<const char*>(a + 4 * i) + 4096);
    __builtin_prefetch(reinterpret_cast<const char*>(a + 4 * i) + 4096 + 64);
    const Quad known = *reinterpret_cast<const LooseQuad*>(x + i);
    for (int k = 0; k < 4; ++k) {
      const Quad entries = *reinterpret_cast<const LooseQuad*>(a + k * n + i);
      straight[k] += entries * known;
      if constexpr (kIsComplex<T>) crossed[k] += entries * __builtin_shufflevector(known, known, 1, 0, 3, 2);
    }
  }
  std::array<T, 4> sums;
  for (int k = 0; k < 4; ++k) {
    sums[k] = total<T>(straight[k], crossed[k]);
    for (int rest = i; rest < n; ++rest) sums[k] += times(a[k * n + rest], x[rest]);
  }
  return sums;
}

// Σ a[i]·x[i].
template <class T>
EIGENPACK_INLINE T sumProducts(int n, const T* a, const T* x) {
  constexpr int kStep = 2 * kPerQuad<T>;
  const int head = n & (kStep - 1);
  Quad straight[2] = {}, crossed[2] = {};
  for (int i = head; i < n; i += kStep) {
    __builtin_prefetch(reinterpret_cast<const char*>(a + i) + 2048);
    for (int u = 0; u < 2; ++u) {
      const Quad entries = reinterpret_cast<const LooseQuad*>(a + i)[u],
                 known = reinterpret_cast<const LooseQuad*>(x + i)[u];
      straight[u] += entries * known;
      if constexpr (kIsComplex<T>) crossed[u] += entries * __builtin_shufflevector(known, known, 1, 0, 3, 2);
    }
  }
  T sum = total<T>(straight[0] + straight[1], crossed[0] + crossed[1]);
  for (int i = head - 1; i >= 0; --i) sum += times(a[i], x[i]);
  return sum;
}

}  // namespace eigenpack::vectors
