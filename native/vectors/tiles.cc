// Each kernel, for vectors of W doubles, works on a tile whose sums stay in registers.
//
// Complex data is read as interleaved doubles. A complex product then needs two real sums, one with the parts of a
// factor swapped, and these are put together once, outside the inner loop.
#include "vectors/tiles.h"

#include <algorithm>
#include <cstdint>

#include "core/scalar.h"
#include "vectors/simd.h"

namespace eigenpack::vectors {
namespace {

template <class T, int W>
class Tiles {
 public:
  EIGENPACK_INLINE static void addProducts(In<T> V, In<T> X, Out<T> C) { productsRows<4>(V, X, C); }

  EIGENPACK_INLINE static void combine(In<T> V, In<T> C, Out<T> Y, Update update) {
    // One or two results are bound by memory, and the prefetcher follows only so many columns at a time.
    const int group = Y.cols <= 2 ? 8 : 64;
    int j = 0;
    do {
      const int count = std::min(group, V.cols - j);
      const bool keep = update == Update::kSubtract || j > 0;
      combineRow<kWidth>(V.columns(j, count), C.rowRange(j, count), Y, keep, update == Update::kSubtract ? -1 : 1);
    } while ((j += group) < V.cols);
  }

 private:
  using Vector = typename Lanes<W>::Vector;
  static constexpr int kParts = kIsComplex<T> ? 2 : 1;
  static constexpr int kRows = W / kParts;                  // entries in a vector
  static constexpr int kWidth = (W == 8 ? 4 : 2) / kParts;  // AVX-512 has twice the registers

  EIGENPACK_INLINE static void load(Vector& x, const T* from) {
    x = *reinterpret_cast<const typename Lanes<W>::Unaligned*>(from);
  }

  EIGENPACK_INLINE static void store(const Vector& x, T* to) {
    *reinterpret_cast<typename Lanes<W>::Unaligned*>(to) = x;
  }

  EIGENPACK_INLINE static void fetchAhead(const T* entry, int bytes) {
    __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(entry) + bytes));
  }

  // y = i x
  EIGENPACK_INLINE static void rotate(Vector& y, const Vector& x) {
    if constexpr (W == 8) y = __builtin_shufflevector(-x, x, 1, 8, 3, 10, 5, 12, 7, 14);
    if constexpr (W == 4) y = __builtin_shufflevector(-x, x, 1, 4, 3, 6);
    if constexpr (W == 2) y = __builtin_shufflevector(-x, x, 1, 2);
  }

  EIGENPACK_INLINE static double total(const Vector& x) {
    if constexpr (W == 8) {
      const auto half = __builtin_shufflevector(x, x, 0, 1, 2, 3) + __builtin_shufflevector(x, x, 4, 5, 6, 7);
      return (half[0] + half[2]) + (half[1] + half[3]);
    } else if constexpr (W == 4) {
      return (x[0] + x[2]) + (x[1] + x[3]);
    } else {
      return x[0] + x[1];
    }
  }

  // All of V, A columns at a time and then fewer.
  template <int A>
  EIGENPACK_INLINE static void productsRows(In<T> V, In<T> X, Out<T> C) {
    int j = 0;
    for (; j + A <= V.cols; j += A) productsRow<A, kWidth>(V.columns(j, A), X, C.rowRange(j, A));
    if constexpr (A > 1) productsRows<A - 1>(V.columns(j, V.cols - j), X, C.rowRange(j, V.cols - j));
  }

  // A columns of V against all of X, B columns at a time and then fewer.
  template <int A, int B>
  EIGENPACK_INLINE static void productsRow(In<T> V, In<T> X, Out<T> C) {
    int k = 0;
    for (; k + B <= X.cols; k += B) productsTile<A, B>(V, X.columns(k, B), C.columns(k, B));
    if constexpr (B > 1) productsRow<A, B - 1>(V, X.columns(k, X.cols - k), C.columns(k, X.cols - k));
  }

  template <int A, int B>
  EIGENPACK_INLINE static void productsTile(In<T> V, In<T> X, Out<T> C) {
    // A small tile takes several vectors of rows at once, to have enough independent sums.
    constexpr int U = std::max(1, 4 / (A * B * kParts));
    Vector sums[A][B][kParts][U] = {};
    int i = 0;
    for (; i + U * kRows <= V.rows; i += U * kRows) {
      for (int u = 0; u < U; ++u) {
        Vector x[B][kParts], v;
        for (int b = 0; b < B; ++b) {
          load(x[b][0], &X(i + u * kRows, b));
          if constexpr (kIsComplex<T>) rotate(x[b][1], x[b][0]);
        }
        for (int a = 0; a < A; ++a) {
          load(v, &V(i + u * kRows, a));
          fetchAhead(&V(i + u * kRows, a), 1024);
          for (int b = 0; b < B; ++b) {
            for (int p = 0; p < kParts; ++p) sums[a][b][p][u] += v * x[b][p];
          }
        }
      }
    }
#pragma GCC unroll 16
    for (int entry = 0; entry < A * B; ++entry) {
      auto& sum = sums[entry % A][entry / A];
      for (int u = 1; u < U; ++u) {
        for (int p = 0; p < kParts; ++p) sum[p][0] += sum[p][u];
      }
      if constexpr (kIsComplex<T>) {
        C(entry % A, entry / A) += T(total(sum[0][0]), -total(sum[1][0]));
      } else {
        C(entry % A, entry / A) += total(sum[0][0]);
      }
    }
    for (; i < V.rows; ++i) {
      for (int entry = 0; entry < A * B; ++entry) {
        C(entry % A, entry / A) += times(conjugate(V(i, entry % A)), X(i, entry / A));
      }
    }
  }

  // Y = (keep ? Y : 0) + sign V C, B columns at a time and then fewer.
  template <int B>
  EIGENPACK_INLINE static void combineRow(In<T> V, In<T> C, Out<T> Y, bool keep, double sign) {
    const int whole = Y.cols - Y.cols % B;
    int i = 0;
    for (; whole > 0 && i + 4 * kRows <= V.rows; i += 4 * kRows) {
      for (int k = 0; k < whole; k += B) {
        // The tiles of a row take turns to fetch the cache lines of a later one.
        const int ahead = 512 + 64 * (k / B % 4);
        combineTile<4, B>(V, C.columns(k, B), Y.columns(k, B), i, ahead, whole == B, keep, sign);
      }
    }
    for (int k = 0; k < whole; ++k) {
      for (int row = i; row < V.rows; ++row) {
        T sum = 0;
        for (int j = 0; j < V.cols; ++j) sum += times(V(row, j), C(j, k));
        Y(row, k) = keep ? Y(row, k) + sign * sum : sign * sum;
      }
    }
    if constexpr (B > 1) {
      const int rest = Y.cols - whole;
      if (rest > 0) combineRow<B - 1>(V, C.columns(whole, rest), Y.columns(whole, rest), keep, sign);
    }
  }

  template <int U, int B>
  EIGENPACK_INLINE static void combineTile(In<T> V, In<T> C, Out<T> Y, int i, int ahead, bool alone, bool keep,
                                           double sign) {
    Vector sums[B][kParts][U] = {};
    for (int j = 0; j < V.cols; ++j) {
      Vector v[U];
      for (int u = 0; u < U; ++u) load(v[u], &V(i + u * kRows, j));
      // A tile that is alone in its row has to fetch all that it reads.
      for (int line = 0; line < (alone ? U * W / 8 : 1); ++line) fetchAhead(&V(i, j), ahead + 64 * line);
      for (int b = 0; b < B; ++b) {
        const double* c = reinterpret_cast<const double*>(&C(j, b));
        for (int p = 0; p < kParts; ++p) {
          for (int u = 0; u < U; ++u) sums[b][p][u] += v[u] * c[p];
        }
      }
    }
#pragma GCC unroll 16
    for (int entry = 0; entry < B * U; ++entry) {
      const int b = entry / U, u = entry % U;
      Vector sum = sums[b][0][u], y = {};
      if constexpr (kIsComplex<T>) {
        Vector rotated;
        rotate(rotated, sums[b][1][u]);
        sum += rotated;
      }
      if (keep) load(y, &Y(i + u * kRows, b));
      y += sum * sign;
      store(y, &Y(i + u * kRows, b));
    }
  }
};

template <class T>
struct Kernel {
  template <int W>
  EIGENPACK_INLINE static void run(In<T> V, In<T> X, Out<T> C) {
    Tiles<T, W>::addProducts(V, X, C);
  }
  template <int W>
  EIGENPACK_INLINE static void run(In<T> V, In<T> C, Out<T> Y, Update update) {
    Tiles<T, W>::combine(V, C, Y, update);
  }
};

}  // namespace

template <class T>
void addBlockProducts(In<T> V, In<T> X, Out<T> C) {
  vectorized<Kernel<T>>(V, X, C);
}

template <class T>
void combineBlock(In<T> V, In<T> C, Out<T> Y, Update update) {
  vectorized<Kernel<T>>(V, C, Y, update);
}

template void addBlockProducts<double>(In<double>, In<double>, Out<double>);
template void addBlockProducts<Complex>(In<Complex>, In<Complex>, Out<Complex>);
template void combineBlock<double>(In<double>, In<double>, Out<double>, Update);
template void combineBlock<Complex>(In<Complex>, In<Complex>, Out<Complex>, Update);

}  // namespace eigenpack::vectors
