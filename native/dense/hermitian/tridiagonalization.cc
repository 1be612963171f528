// Step k makes the reflector u of column k, and turns the rest of the matrix into A − u wᴴ − w uᴴ, where w comes from
// the product A u. That update waits for the next step, whose product it shares one pass over the triangle with.
#include "dense/hermitian/tridiagonalization.h"

#include <bit>

#include "core/job.h"
#include "core/team.h"
#include "dense/matrices.h"
#include "lapack/hermitian.h"

namespace eigenpack::dense {
namespace {

constexpr int kMostParts = 16;
// The real multiplications that repay handing half of a pass to another thread.
constexpr double kLeastShared = 1.5e5;
// Beyond this order a triangle outgrows a cache of 32 MB, and LAPACK's blocked steps, which mostly only read it, are as
// fast or faster.
template <class T>
constexpr int kLargestOrder = kIsComplex<T> ? 2000 : 2800;

template <class T>
bool isRealTridiagonal(DenseView<T> A) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = j + 1; i < A.rows; ++i) {
      if (i == j + 1 ? std::imag(A(i, j)) != 0 : A(i, j) != 0.0) return false;
    }
  }
  return true;
}

// The threads that can share a pass over a triangle of order m. Each adds a vector to be summed afterwards.
template <class T>
int partsFor(int m) {
  const double work = (kIsComplex<T> ? 8.0 : 2.0) * m * m;
  if (work < kLeastShared) return 1;
  return std::clamp<int>(std::bit_floor(static_cast<unsigned>(std::sqrt(work / kLeastShared))), 2, kMostParts);
}

// The first column of one of the parts, of equal area, of the triangle that starts at column k.
template <class T>
int partStart(int k, int n, int part, int parts) {
  if (part == parts) return n;
  return (n - static_cast<int>((n - k) * std::sqrt(1 - 1.0 * part / parts))) & -Strips<T>::kWidth;
}

// The update by v and w is pending. All three vectors are zero in the rows that are finished.
template <class T>
struct Vectors {
  ChunkedColumn<T> u, v, w;
};

// For the columns [first, end): A −= v wᴴ + w vᴴ, and then y ← what they and their mirror image make of u.
template <class T>
struct Pass {
  static constexpr int kWidth = Strips<T>::kWidth;
  // From the middle on, for the rows around the diagonal: an entry on it is its own mirror image.
  static constexpr double kWeights[2 * kChunkRows - 1] = {0, 0, 0, 0, 0, 0, 0, 0.5, 1, 1, 1, 1, 1, 1, 1};

  struct Factors {
    T u[kWidth], v[kWidth], w[kWidth];
  };

  template <int W, bool AtDiagonal>
  EIGENPACK_INLINE static void rows(typename Strips<T>::Strip strip, int i, int j, const Vectors<T>& x,
                                    const Factors& factors, ChunkedColumn<T> y, LanesOf<T, W> (&sums)[kWidth]) {
    const auto u = x.u.template load<W>(i), v = x.v.template load<W>(i), w = x.w.template load<W>(i);
    auto product = y.template load<W>(i);
#pragma GCC unroll 4
    for (int c = 0; c < kWidth; ++c) {
      auto a = strip[c].template load<W>(i);
      addProduct(a, v, factors.w[c]);
      addProduct(a, w, factors.v[c]);
      strip[c].template store<W>(i, a);
      if constexpr (AtDiagonal) a = RealLanes<W>::load(kWeights + (kChunkRows - 1 + i - j - c)) * a;
      addProduct(product, a, factors.u[c]);
      addConjugateProduct(sums[c], a, u);
    }
    y.template store<W>(i, product);
  }

  template <int W>
  EIGENPACK_INLINE static void run(const Strips<T>& A, Range columns, bool backwards, Vectors<T> x,
                                   ChunkedColumn<T> y) {
    const int end = A.rows(), count = (columns.size() + kWidth - 1) / kWidth;
    for (int i = chunkStart(columns.begin); i < end; i += W) y.template store<W>(i, LanesOf<T, W>{});
    for (int s = 0; s < count; ++s) {
      const int j = columns.begin + kWidth * (backwards ? count - 1 - s : s), below = chunkStart(j) + kChunkRows;
      const auto strip = A.strip(j);
      Factors factors;
      for (int c = 0; c < kWidth; ++c) {
        factors.u[c] = x.u.get(j + c);
        factors.v[c] = -conjugate(x.v.get(j + c));
        factors.w[c] = -conjugate(x.w.get(j + c));
      }
      LanesOf<T, W> sums[kWidth] = {};
      for (int i = chunkStart(j); i < below; i += W) rows<W, true>(strip, i, j, x, factors, y, sums);
      for (int i = below; i < end; i += W) rows<W, false>(strip, i, j, x, factors, y, sums);
#pragma GCC unroll 4
      for (int c = 0; c < kWidth; ++c) y.set(j + c, y.get(j + c) + total(sums[c]));
    }
  }
};

// Brings column k up to date, and replaces it by its reflector, which u gets too.
template <class T>
struct Reflect {
  template <int W>
  EIGENPACK_INLINE static double sumOfSquares(ChunkedColumn<T> x, int top, int end) {
    RealLanes<W> sum{};
    for (int i = top; i < end; i += W) sum = sum + squared(x.template load<W>(i));
    return total(sum);
  }

  template <int W>
  EIGENPACK_INLINE static void run(Tridiagonalization<T>& result, int k, Vectors<T> x) {
    const auto column = result.Q.u.column(k);
    const int top = chunkStart(k), end = result.Q.u.rows();
    const T byV = -conjugate(x.w.get(k)), byW = -conjugate(x.v.get(k));
    for (int i = top; i < end; i += W) {
      auto a = column.template load<W>(i);
      addProduct(a, x.v.template load<W>(i), byV);
      addProduct(a, x.w.template load<W>(i), byW);
      x.u.template store<W>(i, a);
    }
    x.v.set(k, 0), x.w.set(k, 0);
    result.diagonal[k] = std::real(x.u.get(k));
    if (k == std::ssize(result.offDiagonal)) return;
    T alpha = x.u.get(k + 1);
    for (int i = top; i <= k + 1; ++i) x.u.set(i, 0);

    // Squares must not underflow beside the largest. After this scaling not even that of the least double does.
    constexpr double kTinySquare = 0x1p-800, kLift = 0x1p600;
    double rest = sumOfSquares<W>(x.u, top, end), unit = 1;
    if (rest + absSquared(alpha) < kTinySquare) {
      for (int i = k + 2; i < end; ++i) x.u.set(i, kLift * x.u.get(i));
      rest = sumOfSquares<W>(x.u, top, end), alpha *= kLift, unit = 1 / kLift;
    }
    const bool isReduced = rest == 0 && std::imag(alpha) == 0;
    const double beta =
        isReduced ? std::real(alpha) : -std::copysign(std::sqrt(absSquared(alpha) + rest), std::real(alpha));
    result.offDiagonal[k] = beta * unit;
    result.Q.tau[k] = isReduced ? T(0) : (beta - alpha) / beta;
    const T factor = isReduced ? T(0) : conjugate(alpha - beta) / absSquared(alpha - beta);
    for (int i = top; i < end; i += W) {
      LanesOf<T, W> u{};
      addProduct(u, x.u.template load<W>(i), factor);
      x.u.template store<W>(i, u);
      column.template store<W>(i, u);
    }
    x.u.set(k + 1, 1), column.set(k + 1, 1);
  }
};

// w ← τ y − ½|τ|² (uᴴy) u, where y = A u is the sum of the parts' products, each of which starts at a row of its own.
template <class T>
struct NextUpdate {
  template <int W>
  EIGENPACK_INLINE static void run(int k, int end, T tau, std::span<const int> starts, const ChunkedColumn<T>* products,
                                   Vectors<T> x) {
    const ChunkedColumn<T> y = products[0];
    const int top = chunkStart(k + 1);
    for (size_t part = 1; part < starts.size(); ++part) {
      for (int i = chunkStart(starts[part]); i < end; i += W) {
        y.template store<W>(i, y.template load<W>(i) + products[part].template load<W>(i));
      }
    }
    LanesOf<T, W> sum{};
    for (int i = top; i < end; i += W) addConjugateProduct(sum, x.u.template load<W>(i), y.template load<W>(i));
    const T byU = -0.5 * absSquared(tau) * total(real(sum));
    for (int i = top; i < end; i += W) {
      LanesOf<T, W> w{};
      addProduct(w, y.template load<W>(i), tau);
      addProduct(w, x.u.template load<W>(i), byU);
      x.w.template store<W>(i, w);
    }
    for (int i = top; i <= k; ++i) x.w.set(i, 0);
  }
};

}  // namespace

template <class T>
Tridiagonalization<T>::Tridiagonalization(DenseView<T> A) : diagonal(orderOf(A)), offDiagonal(std::max(A.rows - 1, 0)) {
  const int n = A.rows;
  if (isRealTridiagonal(A)) {
    for (int j = 0; j < n; ++j) diagonal[j] = std::real(A(j, j));
    for (int j = 0; j + 1 < n; ++j) offDiagonal[j] = std::real(A(j + 1, j));
    return;
  }
  Q.u = Strips<T>(n);
  Q.tau.resize(Q.u.rows());
  const int done = std::max(n - kLargestOrder<T>, 0) / kReductionBlock * kReductionBlock, mostParts = partsFor<T>(n);
  if (done > 0) reduceLeadingColumns(A, std::span(offDiagonal).first(done), std::span(Q.tau).first(done));
  for (int j = 0; j < done; ++j) diagonal[j] = std::real(std::exchange(A(j, j), 0));
  parallelFor(mostParts, [&](int part) {
    for (int j = partStart<T>(0, n, part, mostParts), end = partStart<T>(0, n, part + 1, mostParts); j < end; ++j) {
      const auto column = Q.u.column(j);
      for (int i = j; i < n; ++i) column.set(i, A(i, j));
    }
  });

  const size_t height = Q.u.rows() / kChunkRows;
  Buffer<Chunk<T>> chunks((3 + mostParts) * height);
  Vectors<T> x{{&chunks[0]}, {&chunks[height]}, {&chunks[2 * height]}};
  ChunkedColumn<T> products[kMostParts];
  for (int part = 0; part < mostParts; ++part) products[part] = {&chunks[(3 + part) * height]};
  for (int k = done; k < n; ++k) {
    vectors::vectorized<Reflect<T>>(*this, k, x);
    if (k + 1 == n) break;
    // With no update pending and none to come, w stays zero.
    if (Q.tau[k] == 0.0 && (k == done || Q.tau[k - 1] == 0.0)) continue;
    const int parts = partsFor<T>(n - k);
    int starts[kMostParts + 1];
    for (int part = 0; part <= parts; ++part) starts[part] = partStart<T>(k + 1, n, part, parts);
    if (parts > 1) checkpoint();
    // Every other pass goes backwards, and so starts with what the cache still holds.
    parallelFor(parts, [&](int part) {
      vectors::vectorized<Pass<T>>(Q.u, Range{starts[part], starts[part + 1]}, k % 2 == 1, x, products[part]);
    });
    vectors::vectorized<NextUpdate<T>>(k, Q.u.rows(), Q.tau[k], std::span<const int>(starts, parts), products, x);
    std::swap(x.u, x.v);
  }
}

template struct Tridiagonalization<double>;
template struct Tridiagonalization<Complex>;

}  // namespace eigenpack::dense
