// Short vector loops that are inlined into their callers, for rows and columns too brief to be worth a call.
#pragma once

#include "core/scalar.h"
#include "vectors/simd.h"

namespace eigenpack::vectors {

using Quad = Lanes<4>::Vector;
using LooseQuad = Lanes<4>::Unaligned;

template <class T>
inline constexpr int kPerQuad = sizeof(Quad) / sizeof(T);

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
  const Quad s = straight[0] + straight[1], c = crossed[0] + crossed[1];
  T sum;
  if constexpr (kIsComplex<T>) {
    sum = {(s[0] + s[2]) - (s[1] + s[3]), (c[0] + c[2]) + (c[1] + c[3])};
  } else {
    sum = (s[0] + s[2]) + (s[1] + s[3]);
  }
  for (int i = head - 1; i >= 0; --i) sum += times(a[i], x[i]);
  return sum;
}

}  // namespace eigenpack::vectors
