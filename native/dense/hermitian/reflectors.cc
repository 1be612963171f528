// Applies the reflectors to a panel of vectors, which stays in the cache, stored by rows, while the strips go by.
// A strip U changes the panel X by −U C, where C follows from Uᴴ X. One pass makes that change and takes the next
// strip's sums.
#include <array>

#include "core/job.h"
#include "dense/hermitian/sharing.h"
#include "dense/hermitian/tridiagonalization.h"
#include "dense/matrices.h"

namespace eigenpack::dense {
namespace {

// The columns whose coefficients and sums fill the 32 registers of AVX-512.
template <class T>
constexpr int kPanel = kIsComplex<T> ? 16 : 24;
// Long sums are taken in runs of this many rows, which keeps their rounding errors down.
constexpr int kRun = 48;

// For each reflector, its products uⱼᴴuₗ with the later ones of its strip.
template <class T>
using Overlaps = std::array<T, Strips<T>::kWidth>;

template <class T>
struct FindOverlaps {
  template <int W>
  EIGENPACK_INLINE static void run(const Strips<T>& U, std::span<Overlaps<T>> overlaps) {
    constexpr int kWidth = Strips<T>::kWidth;
    for (int j = 0; j < U.rows(); ++j) {
      const auto strip = U.strip(j - j % kWidth);
      for (int later = j % kWidth + 1; later < kWidth; ++later) {
        LanesOf<T, W> sum{};
        for (int i = chunkStart(j); i < U.rows(); i += W) {
          addConjugateProduct(sum, strip[j % kWidth].template load<W>(i), strip[later].template load<W>(i));
        }
        overlaps[j][later] = total(sum);
      }
    }
  }
};

// The columns of a panel that the registers serve at once.
template <class T, int W>
struct Slab {
  static constexpr int kWidth = Strips<T>::kWidth, kVectors = W == 8 ? kPanel<T> / W : W == 4 ? 1 : 2;
  static constexpr int kColumns = kVectors * W;
  using Lanes = LanesOf<T, W>;
  using Row = std::array<Lanes, kVectors>;
  using Block = std::array<Row, kWidth>;
  using Strip = typename Strips<T>::Strip;

  EIGENPACK_INLINE static void addSums(Block& sums, Strip U, int i, const Row& x) {
#pragma GCC unroll 4
    for (int c = 0; c < kWidth; ++c) {
      const T u = conjugate(U[c].get(i));
      for (int b = 0; b < kVectors; ++b) addProduct(sums[c][b], x[b], u);
    }
  }

  // Adds `pending` times the coefficients to the rows from `middle` on, and returns Uᴴ X over those from `top` on.
  EIGENPACK_INLINE static Block pass(Row* X, int top, int middle, int n, Strip U, Strip pending, Block coefficients) {
    Block totals{};
    for (int i = top; i < middle; ++i) addSums(totals, U, i, X[i]);
    for (int first = middle; first < n; first += kRun) {
      Block sums{};
      for (int i = first, end = std::min(n, first + kRun); i < end; ++i) {
        Row x;
        for (int b = 0; b < kVectors; ++b) x[b] = X[i][b];
#pragma GCC unroll 4
        for (int c = 0; c < kWidth; ++c) {
          const T u = pending[c].get(i);
          for (int b = 0; b < kVectors; ++b) addProduct(x[b], coefficients[c][b], u);
        }
        for (int b = 0; b < kVectors; ++b) X[i][b] = x[b];
        addSums(sums, U, i, x);
      }
#pragma GCC unroll 4
      for (int c = 0; c < kWidth; ++c) {
        for (int b = 0; b < kVectors; ++b) totals[c][b] = totals[c][b] + sums[c][b];
      }
    }
    return totals;
  }

  // The last reflector acts first, and changes the sums of those before it.
  EIGENPACK_INLINE static Block coefficientsOf(Block sums, const T* tau, const Overlaps<T>* overlaps) {
    Block coefficients{};
#pragma GCC unroll 4
    for (int c = kWidth - 1; c >= 0; --c) {
      for (int b = 0; b < kVectors; ++b) {
        for (int l = c + 1; l < kWidth; ++l) addProduct(sums[c][b], coefficients[l][b], overlaps[c][l]);
        addProduct(coefficients[c][b], sums[c][b], -tau[c]);
      }
    }
    return coefficients;
  }
};

template <class T>
struct ApplyToPanel {
  template <int W>
  EIGENPACK_INLINE static void run(const Reflectors<T>& Q, const Overlaps<T>* overlaps, DenseView<const double> Z,
                                   DenseView<T> X) {
    using S = Slab<T, W>;
    const int n = X.rows, slabs = (X.cols + S::kColumns - 1) / S::kColumns;
    Buffer<typename S::Row> rows(size_t{1} * slabs * n);
    // The real part of the first entry of a column. Its imaginary part is W further on.
    constexpr size_t kStep = sizeof(typename S::Row) / sizeof(double);
    double* columns[kPanel<T>];
    for (int j = 0; j < X.cols; ++j) {
      columns[j] = reinterpret_cast<double*>(&rows[size_t{1} * (j / S::kColumns) * n][j % S::kColumns / W]) + j % W;
    }
    for (int top = 0; top < n; top += kChunkRows) {
      for (int j = 0, end = std::min(n, top + kChunkRows); j < X.cols; ++j) {
        for (int i = top; i < end; ++i) columns[j][i * kStep] = Z(i, j);
      }
    }

    typename S::Block coefficients[kPanel<T> / S::kColumns] = {};
    // The first pass has nothing pending, and the sums of the last are not needed.
    for (int last = (n - 1) & -S::kWidth, j = last; j >= -S::kWidth; j -= S::kWidth) {
      const int top = std::max(j, 0), middle = std::min(j + S::kWidth, n);
      const auto U = Q.u.strip(top), pending = Q.u.strip(std::min(middle, last));
      for (int s = 0; s < slabs; ++s) {
        const auto sums = S::pass(&rows[size_t{1} * s * n], top, middle, n, U, pending, coefficients[s]);
        coefficients[s] = S::coefficientsOf(sums, &Q.tau[top], overlaps + top);
      }
    }

    for (int top = 0; top < n; top += kChunkRows) {
      for (int j = 0, end = std::min(n, top + kChunkRows); j < X.cols; ++j) {
        for (int i = top; i < end; ++i) {
          X(i, j) = columns[j][i * kStep];
          if constexpr (kIsComplex<T>) X(i, j).imag(columns[j][i * kStep + W]);
        }
      }
    }
  }
};

}  // namespace

template <class T>
void Reflectors<T>::apply(DenseView<const double> Z, DenseView<T> X) const {
  require(Z.rows == X.rows && Z.cols == X.cols, "vectors of one shape");
  if (!isWanted(X)) return;
  if (tau.empty()) {
    if (static_cast<const void*>(Z.data) != X.data) std::copy_n(Z.data, Z.size(), X.data);
    return;
  }
  const int n = X.rows;
  require(chunkStart(n + kChunkRows - 1) == u.rows(), "vectors of the matrix's order");
  std::vector<Overlaps<T>> overlaps(u.rows());
  vectors::vectorized<FindOverlaps<T>>(u, std::span(overlaps));
  shareRanges(n, X.cols, kPanel<T>, [&](int first, int cols) {
    checkpoint();
    vectors::vectorized<ApplyToPanel<T>>(*this, overlaps.data(), DenseView<const double>{&Z(0, first), n, cols},
                                         DenseView<T>{&X(0, first), n, cols});
  });
}

template struct Reflectors<double>;
template struct Reflectors<Complex>;

}  // namespace eigenpack::dense
