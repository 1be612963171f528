#include "multigrid/multigrid.h"

#include <limits>
#include <numbers>

#include "core/error.h"
#include "dense/hermitian/hermitian.h"
#include "multigrid/aggregation.h"
#include "vectors/vectors.h"

namespace eigenpack::multigrid {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// A level of this order is solved by its eigenvectors.
constexpr int kCoarsest = 100;
// The smoother damps the eigenvalues from this share of the largest up. The coarse levels take the rest.
constexpr double kDamped = 1.0 / 8;
// Coarse vectors have more energy than the smooth ones that they stand for, so their corrections fall short. Those to
// the first levels are stretched; on all levels the factors would pile up. The cycle stays positive definite.
constexpr float kStretch = 1.3f;
constexpr size_t kStretched = 2;
// An energy within this factor of its rounding error is that of a null vector.
constexpr double kNull = 100;
// The smoother magnifies what lies this share of the largest eigenvalue below zero, and each level adds to that.
constexpr double kIndefinite = 0.01;
// Coarsening stops when all levels together have this many times the entries of the first.
constexpr double kMostEntries = 4;

template <class T>
Sparse<T> sumOf(const operators::Matrix& A, double a, const operators::Matrix* B, double b) {
  return assemble<T>(A.rows(), A.rows(), [&](int i, auto add) {
    const auto addRow = [&](const operators::Matrix& matrix, double factor) {
      matrix.visit([&]<class Storage>(const Storage& m) {
        if constexpr (requires { m.pattern; } && (kIsComplex<T> || !kIsComplex<typename Storage::Scalar>)) {
          const operators::Pattern& at = *m.pattern;
          for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) add(at.indices[p], m.values[p] * factor);
        }
      });
    };
    addRow(A, a);
    add(i, B ? 0 : b);
    if (B && b != 0) addRow(*B, b);
  });
}

template <class T>
std::vector<double> diagonalOf(const Sparse<T>& M) {
  std::vector<double> diagonal(M.rows);
  forEachRow(M.rows, [&](int i) {
    M.forRow(i, [&](int j, T value) { diagonal[i] += j == i ? std::abs(std::real(value)) : 0; });
  });
  return diagonal;
}

// Multiplies entry (i, j) by scales[j], and by scales[i] too if `rowsToo`.
template <class T>
void scale(Sparse<T>& M, const std::vector<double>& scales, bool rowsToo) {
  forEachRow(M.rows, [&](int i) {
    const double own = rowsToo ? scales[i] : 1;
    for (int p = M.indptr[i]; p < M.indptr[i + 1]; ++p) M.values[p] = M.values[p] * own * scales[M.indices[p]];
  });
}

// The lowest Ritz value of a few Lanczos steps, and an estimate from above of the largest eigenvalue: their highest
// with a margin, or Gershgorin's bound.
template <class T>
std::pair<double, double> rangeOf(const Sparse<T>& A) {
  constexpr size_t kSteps = 10;
  constexpr double kMargin = 1.1;
  const int n = A.rows;
  const Ranges ranges(n, 1024, 64);
  std::vector<double> bounds(ranges.parts()), alpha, beta;
  ranges.each([&](int part, int first, int end) {
    double most = 0;
    for (int i = first; i < end; ++i) {
      double sum = 0;
      A.forRow(i, [&](int, T value) { sum += operators::magnitude(value); });
      most = std::max(most, sum);
    }
    bounds[part] = most;
  });
  const double bound = std::ranges::max(bounds);
  const auto extremes = [&] {
    const int steps = static_cast<int>(alpha.size());
    OwnedMatrix<double> tridiagonal(steps, steps);
    for (int j = 0; j < steps; ++j) {
      tridiagonal(j, j) = alpha[j];
      if (j > 0) tridiagonal(j, j - 1) = beta[j - 1];
    }
    std::vector<double> values(steps);
    dense::hermitianEig<double>(tridiagonal, values, false);
    return std::pair(values.front(), std::max(1.0, std::min(bound, kMargin * values.back())));
  };

  std::vector<T> v(n), w(n);
  vectors::fillRandom(n, v.data(), 0);
  for (double length = vectors::norm(n, v.data()); alpha.size() < kSteps && length > 1e-8;) {
    vectors::divide(n, v.data(), length, v.data());
    forEachRow(n, [&](int i) { w[i] = A.rowTimes(i, v) - length * w[i]; });
    const double along = alpha.emplace_back(std::real(vectors::dot(n, v.data(), w.data())));
    forEachRow(n, [&](int i) { w[i] -= along * v[i]; });
    length = beta.emplace_back(vectors::norm(n, w.data()));
    std::swap(v, w);
    // A diagonal that dominates leaves no negative value to look for.
    if (bound < 2 + kIndefinite && extremes().second == bound) break;
  }
  return extremes();
}

// V |Λ|^(−1/2) for the eigenpairs of a small matrix, null vectors apart. As a prolongator it leaves the identity.
template <class T>
Sparse<T> inverseRoot(const Sparse<T>& A, const std::vector<double>& noise) {
  const int n = A.rows;
  OwnedMatrix<T> V(n, n);
  for (int i = 0; i < n; ++i) A.forRow(i, [&](int j, T value) { V(i, j) = value; });
  std::vector<double> values(n);
  dense::hermitianEig<T>(V, values);
  for (int j = 0; j < n; ++j) {
    double error = kEpsilon;
    for (int i = 0; i < n; ++i) error += absSquared(V(i, j)) * noise[i];
    values[j] = std::abs(values[j]) > kNull * error ? 1 / std::sqrt(std::abs(values[j])) : 0;
  }
  return assemble<T>(n, n, [&](int i, auto add) {
    for (int j = 0; j < n; ++j) add(j, V(i, j) * values[j]);
  });
}

}  // namespace

template <class T>
Multigrid::Rounded::Rounded(Sparse<T> M) : complex(kIsComplex<T>) {
  Buffer<float> values(M.count() * (complex ? 2 : 1));
  const size_t width = complex ? 2 : 1;
  const double* exact = reinterpret_cast<const double*>(M.values.data());
  Ranges(M.rows, 4096, 16).each([&](int, int first, int end) {
    if (first < end)
      std::copy(exact + width * M.indptr[first], exact + width * M.indptr[end], &values[width * M.indptr[first]]);
  });
  parts = {M.rows, M.cols, std::move(M.indptr), std::move(M.indices), std::move(values)};
}

Multigrid::Multigrid(const operators::Matrix& A, double a, const operators::Matrix* B, double b,
                     std::span<const int> exponents) {
  const int n = A.rows();
  require(n > 0 && A.cols() == n && A.pattern(), "a square sparse matrix");
  require(!B || (B->rows() == n && B->cols() == n && B->pattern()), "sparse matrices of one order");
  require(exponents.empty() || std::cmp_equal(exponents.size(), n), "an exponent for each unknown");
  const double negligible = std::abs(a) * std::max(kEpsilon * A.typicalNorm(), kEpsilon * kEpsilon * A.norm1());
  if (A.isComplex() || (B && B->isComplex())) {
    build(sumOf<Complex>(A, a, B, b), negligible, exponents);
  } else {
    build(sumOf<double>(A, a, B, b), negligible, exponents);
  }
}

Multigrid::Level& Multigrid::addLevel(int rows) {
  Level& level = levels_.emplace_back();
  level.vectors = Buffer<float>(size_t{3 * 2 * kWidth} * rows);
  return level;
}

template <class T>
void Multigrid::build(Sparse<T> M, double negligible, std::span<const int> exponents) {
  // A negligible row, as an isolated vertex has, is scaled like the weakest of the others.
  scales_ = diagonalOf(M);
  double weakest = INFINITY;
  for (double entry : scales_) weakest = entry > negligible ? std::min(weakest, entry) : weakest;
  std::vector<T> constant(M.rows);
  for (int i = 0; i < M.rows; ++i) {
    const double root = std::sqrt(scales_[i] > negligible ? scales_[i] : weakest < INFINITY ? weakest : 1);
    constant[i] = exponents.empty() ? root : std::ldexp(root, -exponents[i]);
    scales_[i] = 1 / root;
  }
  scale(M, scales_, true);
  Unknowns<T> unknowns = examine(M, std::move(constant));
  // The rounding error of each diagonal entry. It grows from level to level, as smooth vectors cancel in M.
  std::vector<double> noise(M.rows, kEpsilon);

  for (double room = kMostEntries * M.count();;) {
    Level& level = addLevel(M.rows);
    const auto [lowest, radius] = rangeOf(M);
    level.radius = radius;
    if (levels_.size() == 1) isIndefinite_ = lowest < -kIndefinite * radius;
    room -= M.count();
    const bool isLast = M.rows <= kCoarsest;
    Sparse<T> P;
    if (isLast || room > 0)
      P = isLast ? inverseRoot(M, noise) : coarsen(M, level.radius, levels_.size() == 1, unknowns);
    Sparse<T> R = adjoint(P), coarse;
    if (!isLast && P.cols > 0) {
      coarse = product(R, M, P);
      std::vector<double> scales = diagonalOf(coarse), coarseNoise(coarse.rows);
      forEachRow(coarse.rows, [&](int a) {
        double error = 0;
        R.forRow(a, [&](int i, T value) { error += absSquared(value) * noise[i]; });
        // A whole component of a singular problem has shrunk to this unknown, which is then left out.
        const double energy = scales[a] > kNull * error ? scales[a] : 0;
        coarseNoise[a] = energy > 0 ? error / energy : 0;
        scales[a] = energy > 0 ? 1 / std::sqrt(energy) : 0;
        unknowns.smooth[a] *= std::sqrt(energy);
        for (int p = R.indptr[a]; p < R.indptr[a + 1]; ++p) R.values[p] *= scales[a];
      });
      scale(coarse, scales, true);
      scale(P, scales, false);
      noise = std::move(coarseNoise);
    }
    level.A = Rounded(std::exchange(M, std::move(coarse)));
    if (P.cols == 0) return;
    level.P = Rounded(std::move(P)), level.R = Rounded(std::move(R));
    if (isLast) return void(addLevel(level.P.parts.cols));
  }
}

size_t Multigrid::bytes() const {
  size_t total = scales_.size() * sizeof(double);
  for (const Level& level : levels_) {
    total += level.vectors.bytes();
    for (const Rounded* M : {&level.A, &level.P, &level.R}) {
      total += M->parts.indptr.size() * sizeof(int) + M->parts.indices.bytes() + M->parts.values.bytes();
    }
  }
  return total;
}

// Returns the solution for the level's b, or else gives it a few rows at a time to deliver(first, count, rows). The
// smoother is Chebyshev's of degree 2: two Jacobi steps, each weighted by the inverse of a root.
template <int Width>
const float* Multigrid::cycle(size_t depth, const Delivery& deliver) {
  Level& level = levels_[depth];
  const size_t length = size_t{Width} * level.A.parts.rows;
  float *b = level.vectors.data(), *x = b + length, *work = x + length;
  if (length == 0) return b;
  // y = M by + u + v, which is delivered if there is no y.
  const auto set = [&](float* y, const Rounded& M, Multiple<float> by, Multiple<float> u = {}, Multiple<float> v = {}) {
    const SparseRows<float> rows{M.parts.indptr.data(), M.parts.indices.data(), M.parts.values.data(),
                                 M.parts.indptr.back(), M.complex};
    constexpr size_t kGrain = 8000;
    const int least = static_cast<int>(kGrain * M.parts.rows / (M.parts.count() + 1)) + 1;
    Ranges(M.parts.rows, least, 64).each([&](int, int first, int end) {
      if (y) return multiplyRows<float, Width>(rows, first, end - first, by, y + size_t{Width} * first, u, v);
      constexpr int kRows = 64;
      alignas(64) float few[kRows * Width];
      for (int top = first, count; top < end; top += count) {
        count = std::min(kRows, end - top);
        multiplyRows<float, Width>(rows, top, count, by, few, u, v);
        deliver(top, count, few);
      }
    });
  };
  const double middle = level.radius * (1 + kDamped) / 2,
               reach = level.radius * (1 - kDamped) / 2 / std::numbers::sqrt2;
  const float first = 1 / (middle + reach), second = 1 / (middle - reach);

  set(x, level.A, {-first * second, b}, {first + second, b});
  if (level.P.parts.rows > 0) {
    set(work, level.A, {-1, x}, {1, b});
    set(levels_[depth + 1].vectors.data(), level.R, {1, work});
    set(x, level.P, {depth < kStretched ? kStretch : 1, cycle<Width>(depth + 1, {})}, {1, x});
  }
  set(work, level.A, {-second, x}, {second, b}, {1, x});
  set(deliver ? nullptr : x, level.A, {-first, work}, {first, b}, {1, work});
  return x;
}

template <int Width>
void Multigrid::applyTo(const double* const* in, double* const* out) {
  float* b = levels_[0].vectors.data();
  forEachRow(order(), [&](size_t i) {
    for (int block = 0; block < Width / kWidth; ++block) {
      const double *from = in[block] + kWidth * i, scale = scales_[i];
      for (int k = 0; k < kWidth; ++k) b[Width * i + kWidth * block + k] = from[k] * scale;
    }
  });
  cycle<Width>(0, [&](size_t first, int count, const float* x) {
    for (size_t i = first; i < first + count; ++i, x += Width) {
      for (int block = 0; block < Width / kWidth; ++block) {
        double *to = out[block] + kWidth * i, scale = scales_[i];
        for (int k = 0; k < kWidth; ++k) to[k] = x[kWidth * block + k] * scale;
      }
    }
  });
}

void Multigrid::apply(std::span<const double* const> in, std::span<double* const> out) {
  require(in.size() == out.size(), "a result for each block");
  // Two blocks in single precision fill a line of the cache.
  size_t done = 0;
  for (; done + 2 <= in.size(); done += 2) applyTo<2 * kWidth>(&in[done], &out[done]);
  if (done < in.size()) applyTo<kWidth>(&in[done], &out[done]);
}

}  // namespace eigenpack::multigrid
