#include "dense/band_vectors.h"

#include <vector>

#include "core/job.h"
#include "dense/matrices.h"
#include "dense/normalize.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

// y = M x, where an empty M is the identity.
template <class T>
void multiplyBand(DenseView<T> M, std::span<T> x, std::span<T> y) {
  const int n = static_cast<int>(x.size());
  for (int j = 0; j < n; ++j) y[j] = isWanted(M) ? times(M(0, j), x[j]) : x[j];
  for (int j = 0; j < M.cols; ++j) {
    for (int k = 1; k < std::min(M.rows, n - j); ++k) {
      y[j + k] += times(M(k, j), x[j]);
      y[j] += times(conjugate(M(k, j)), x[j + k]);
    }
  }
}

// Gaussian elimination on A − λB that is meant to be singular: a pivot below `floor` is raised to it.
template <class T>
class ShiftedLu {
 public:
  ShiftedLu(int n, int width) : n_(n), width_(width), lu_(3 * width + 1, n), pivots_(n) {}

  void factor(DenseView<T> A, DenseView<T> B, double value, double floor) {
    std::fill_n(lu_.data, lu_.size(), T(0));
    for (int j = 0; j < n_; ++j) {
      for (int k = 0; k <= below(j); ++k) {
        const T entry = A(k, j) - value * (k < B.rows ? B(k, j) : T(k == 0));
        at(j, j + k) = conjugate(at(j + k, j) = entry);
      }
    }
    for (int j = 0; j < n_; ++j) {
      T* const column = &at(j, j);
      const auto smaller = [](T a, T b) { return magnitude(a) < magnitude(b); };
      pivots_[j] = j + static_cast<int>(std::max_element(column, column + below(j) + 1, smaller) - column);
      const int last = std::min(n_ - 1, j + 2 * width_);
      for (int k = j; k <= last; ++k) std::swap(at(j, k), at(pivots_[j], k));
      column[0] = T(1) / (magnitude(column[0]) < floor ? T(floor) : column[0]);
      for (int i = 1; i <= below(j); ++i) column[i] = times(column[i], column[0]);
      for (int k = j + 1; k <= last; ++k) subtractMultiple(&at(j + 1, k), column + 1, below(j), at(j, k));
    }
  }

  void solve(std::span<T> x) {
    for (int j = 0; j < n_; ++j) {
      std::swap(x[j], x[pivots_[j]]);
      subtractMultiple(x.data() + j + 1, &at(j, j) + 1, below(j), x[j]);
    }
    for (int j = n_ - 1; j >= 0; --j) {
      const int above = std::min(j, 2 * width_);
      subtractMultiple(&x[j - above], &at(j - above, j), above, x[j] = times(x[j], at(j, j)));
    }
  }

 private:
  static void subtractMultiple(T* y, const T* x, int length, T factor) {
    for (int i = 0; i < length; ++i) y[i] -= times(x[i], factor);
  }
  int below(int j) const { return std::min(width_, n_ - 1 - j); }
  T& at(int i, int j) { return lu_(2 * width_ + i - j, j); }

  int n_, width_;
  OwnedMatrix<T> lu_;  // with the reciprocals of U's diagonal
  std::vector<int> pivots_;
};

// An upper bound on the 2-norm, which for a full band is within a small factor of it.
template <class T>
double bandNorm(DenseView<T> M) {
  std::vector<double> sums(M.cols);
  for (int j = 0; j < M.cols; ++j) {
    for (int k = 0; k < std::min(M.rows, M.cols - j); ++k) {
      sums[j] += std::abs(M(k, j));
      if (k > 0) sums[j + k] += std::abs(M(k, j));
    }
  }
  return largestMagnitude(std::span(sums));
}

}  // namespace

template <class T>
bool inverseIteration(DenseView<T> A, DenseView<T> B, std::span<const double> values, DenseView<T> X) {
  const int n = A.cols;
  require(A.rows > 0 && X.rows == n && X.cols == std::ssize(values), "one vector a value");
  require(!isWanted(B) || (B.cols == n && B.rows <= A.rows), "B within the band of A");
  const double normA = bandNorm(A), normB = bandNorm(B);
  ShiftedLu<T> lu(n, A.rows - 1);
  const OwnedMatrix<T> work(n, 3);
  const auto Bx = work.column(0), residual = work.column(1), overlaps = work.column(2);

  for (int j = 0; j < X.cols; ++j) {
    checkpoint();
    const std::span<T> x = X.column(j);
    const double size = normA == 0 ? 1 : normA + std::abs(values[j]) * normB;
    lu.factor(A, B, values[j], kEpsilon * size);
    vectors::fillRandom(n, Bx.data(), j);
    // A small residual still allows other vectors a share of ε/gap. One more step removes it.
    for (int step = 0, passes = 0; passes < 2; ++step) {
      if (step == 10) return false;
      std::copy(Bx.begin(), Bx.end(), x.begin());
      lu.solve(x);
      for (int pass = 0; pass < 2 && j > 0; ++pass) {
        normalizeVector(x);
        multiplyBand(B, x, Bx);
        const vectors::Columns<T> earlier(X.data, n, j), shares(overlaps.data(), j);
        vectors::innerProducts<T>(earlier, {Bx.data(), n}, shares);
        vectors::subtractProduct<T>(earlier, shares, {x.data(), n});
      }
      normalizeVector(x);
      multiplyBand(B, x, Bx);
      multiplyBand(A, x, residual);
      for (int i = 0; i < n; ++i) residual[i] -= values[j] * Bx[i];
      const bool small = norm2(n, residual.data()) <= roundingResidual(n) * size;
      passes = small && norm2(n, x.data()) > 0.5 ? passes + 1 : 0;
    }
    if (!isWanted(B)) continue;
    const double lengthSquared = std::real(vectors::dot(n, x.data(), Bx.data()));
    if (!(lengthSquared > 0)) return false;
    for (T& entry : x) entry /= std::sqrt(lengthSquared);
  }
  return true;
}

template bool inverseIteration(DenseView<double>, DenseView<double>, std::span<const double>, DenseView<double>);
template bool inverseIteration(DenseView<Complex>, DenseView<Complex>, std::span<const double>, DenseView<Complex>);

}  // namespace eigenpack::dense
