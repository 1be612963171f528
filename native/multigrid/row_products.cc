#include "multigrid/row_products.h"

#include <algorithm>
#include <cstddef>

#include "vectors/simd.h"

namespace eigenpack::multigrid {
namespace {

// The entries by which the rows of x are fetched early. That speeds up graphs, whose rows are anywhere in memory.
constexpr int kAhead = 128;

template <class Real, int Bytes>
struct Register {
  typedef Real Vector __attribute__((vector_size(Bytes)));
  typedef Real Unaligned __attribute__((vector_size(Bytes), aligned(sizeof(Real)), may_alias));
};

template <class Real, int Width, bool IsComplex>
struct Kernel {
  template <int W>
  EIGENPACK_INLINE static void run(SparseRows<Real> M, int first, int count, Multiple<Real> x, Real* y,
                                   Multiple<Real> u, Multiple<Real> v) {
    constexpr int kLanes = std::min<int>(Width, 8 * W / sizeof(Real)), kVectors = Width / kLanes;
    // Single precision is for multigrid, and so for meshes, which need no help.
    constexpr bool kFetches = sizeof(Real) == sizeof(double);
    using Vector = typename Register<Real, kLanes * sizeof(Real)>::Vector;
    using Loose = typename Register<Real, kLanes * sizeof(Real)>::Unaligned;
    for (int i = first; i < first + count; ++i, y += Width) {
      // Two sums: by the two parts of complex entries, or by real entries in turn, so that neither waits for the other.
      Vector sums[2][kVectors] = {};
      int p = M.indptr[i];
      const int end = M.indptr[i + 1];
      const int ahead = M.count - end > 4 * kAhead ? kAhead : 0;
      const auto fetch = [&](int place) {
        __builtin_prefetch(x.rows + size_t{Width} * M.indices[place + ahead], 0, 2);
      };
      for (; p < end - !IsComplex; p += IsComplex ? 1 : 2) {
        for (int s = 0; s < 2; ++s) {
          const Loose* row = reinterpret_cast<const Loose*>(x.rows + size_t{Width} * M.indices[IsComplex ? p : p + s]);
          if (kFetches && (!IsComplex || s == 0)) fetch(p + s);
          const Real entry = M.values[IsComplex ? 2 * static_cast<size_t>(p) + s : p + s];
          for (int k = 0; k < kVectors; ++k) sums[s][k] += row[k] * entry;
        }
      }
      if (!IsComplex && p < end) {
        if (kFetches) fetch(p);
        const Loose* row = reinterpret_cast<const Loose*>(x.rows + size_t{Width} * M.indices[p]);
        for (int k = 0; k < kVectors; ++k) sums[0][k] += row[k] * M.values[p];
      }
      if (kFetches) __builtin_prefetch(M.values + p + 2 * ahead), __builtin_prefetch(M.indices + p + 4 * ahead);
      for (int k = 0; k < kVectors; ++k) {
        Vector second = sums[1][k];
        for (int lane = 0; IsComplex && lane < kLanes; lane += 2) {
          second[lane] = -sums[1][k][lane + 1], second[lane + 1] = sums[1][k][lane];
        }
        Vector sum = (sums[0][k] + second) * x.factor;
        if (u.rows) sum += reinterpret_cast<const Loose*>(u.rows + size_t{Width} * i)[k] * u.factor;
        if (v.rows) sum += reinterpret_cast<const Loose*>(v.rows + size_t{Width} * i)[k] * v.factor;
        reinterpret_cast<Loose*>(y)[k] = sum;
      }
    }
  }
};

}  // namespace

template <class Real, int Width>
void multiplyRows(SparseRows<Real> M, int first, int count, Multiple<Real> x, Real* y, Multiple<Real> u,
                  Multiple<Real> v) {
  if (M.complex) return vectors::vectorized<Kernel<Real, Width, true>>(M, first, count, x, y, u, v);
  vectors::vectorized<Kernel<Real, Width, false>>(M, first, count, x, y, u, v);
}

#define EIGENPACK_INSTANTIATE(Real, Width)                                                                   \
  template void multiplyRows<Real, Width>(SparseRows<Real>, int, int, Multiple<Real>, Real*, Multiple<Real>, \
                                          Multiple<Real>)

EIGENPACK_INSTANTIATE(double, 8);
EIGENPACK_INSTANTIATE(float, 8);
EIGENPACK_INSTANTIATE(float, 16);

}  // namespace eigenpack::multigrid
