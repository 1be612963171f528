#include "dense/band_pencil.h"

#include <vector>

#include "core/job.h"
#include "dense/grading.h"
#include "dense/normalize.h"
#include "dense/symmetric_matching.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

using namespace octaves;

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

// Gaussian elimination on a Hermitian matrix of norm 1 that is meant to be singular: a pivot below ε is raised to it.
template <class T>
class ShiftedLu {
 public:
  ShiftedLu(int n, int width) : n_(n), width_(width), lu_(3 * width + 1, n), pivots_(n) {}

  // lower(k, j) is entry (j + k, j).
  template <class Lower>
  void factor(const Lower& lower) {
    std::fill_n(lu_.data, lu_.size(), T(0));
    for (int j = 0; j < n_; ++j) {
      for (int k = 0; k <= below(j); ++k) at(j, j + k) = conjugate(at(j + k, j) = lower(k, j));
    }
    for (int j = 0; j < n_; ++j) {
      T* const column = &at(j, j);
      const auto smaller = [](T a, T b) { return magnitude(a) < magnitude(b); };
      pivots_[j] = j + static_cast<int>(std::max_element(column, column + below(j) + 1, smaller) - column);
      const int last = std::min(n_ - 1, j + 2 * width_);
      for (int k = j; k <= last; ++k) std::swap(at(j, k), at(pivots_[j], k));
      column[0] = T(1) / (magnitude(column[0]) < kEpsilon ? T(kEpsilon) : column[0]);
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

// An upper bound on the 2-norm of the matrix with entries mᵢⱼ/√(wᵢwⱼ), which for a full band is within a small factor.
template <class T>
double bandNorm(DenseView<T> M, const std::vector<double>& w) {
  std::vector<double> sums(M.cols);
  forEachInBand(M, [&](int i, int j, T entry) {
    const double size = w.empty() ? std::abs(entry) : std::abs(entry) / std::sqrt(w[i]) / std::sqrt(w[j]);
    sums[j] += size;
    if (i != j) sums[i] += size;
  });
  return largestMagnitude(std::span(sums));
}

// The rows of |A| + modulus·|B|, as SymmetricMatching reads them.
template <class T>
auto rowsOf(DenseView<T> A, DenseView<T> B, double modulus) {
  return [=](int i, const auto& visit) {
    for (int j = std::max(0, i - A.rows + 1); j < std::min(A.cols, i + A.rows); ++j) {
      const int k = std::abs(i - j), column = std::min(i, j);
      const double size = magnitude(A(k, column)) + modulus * (k < B.rows ? magnitude(B(k, column)) : k == 0);
      if (size > 0) visit(j, logOf(size));
    }
  };
}

// The logarithms of 1/√(sizes[i] + extra).
std::vector<Log> logFactors(const std::vector<double>& sizes, double extra) {
  std::vector<Log> logs(sizes.size());
  std::ranges::transform(sizes, logs.begin(), [&](double size) { return -logOf(size + extra) / 2; });
  return logs;
}

}  // namespace

template <class T>
BandPencil<T>::BandPencil(DenseView<T> A, DenseView<T> B) : A_(A), B_(B), normB_(isWanted(B) ? bandNorm(B, {}) : 1) {
  require(A.rows > 0 && (!isWanted(B) || (B.cols == A.cols && B.rows <= A.rows)), "B within the band of A");
  sizes_ = gradingOf(A.cols, [&](const auto& visit) {
    forEachInBand(A, [&](int i, int j, T entry) { visit(i, j, magnitude(entry)); });
  });
  graded_ = !sizes_.empty();
  const double norm = bandNorm(A, sizes_);
  sizes_.resize(A.cols, 1);
  for (double& size : sizes_) size *= norm > 0 ? norm : 1;
  matched_ = restsOnSmallEntries();
  graded_ = graded_ || matched_;
}

template <class T>
bool BandPencil<T>::restsOnSmallEntries() const {
  const auto isSmall = [&](int i, int j) {
    const double size = magnitude(A_(std::abs(i - j), std::min(i, j)));
    return size * kGradedSpread < std::sqrt(sizes_[i]) * std::sqrt(sizes_[j]);
  };
  bool onDiagonal = false, anywhere = false;
  for (int i = 0; i < order() && !onDiagonal; ++i) onDiagonal = isSmall(i, i);
  if (onDiagonal)
    forEachInBand(A_, [&](int i, int j, T entry) { anywhere = anywhere || (entry != 0.0 && isSmall(i, j)); });
  if (!anywhere) return false;
  SymmetricMatching matching(logFactors(sizes_, 0), 2 * A_.size(), rowsOf(A_, B_, 0));
  matching.solve();
  for (int i = 0; i < order(); ++i) {
    if (matching.columnOf(i) >= 0 && isSmall(i, matching.columnOf(i))) return true;
  }
  return false;
}

template <class T>
std::vector<double> BandPencil<T>::matchedFactors(double modulus) const {
  const auto rows = rowsOf(A_, B_, modulus);
  const std::vector<Log> logs = SymmetricMatching(logFactors(sizes_, modulus * normB_), 2 * A_.size(), rows).solve();
  // No entry is above 1 now, and the norm is to be no more than that.
  const double shrink = 1 / std::sqrt(2.0 * A_.rows - 1);
  std::vector<double> factors(order());
  std::ranges::transform(logs, factors.begin(), [&](Log exact) { return shrink * powerOfTwo(exact); });
  return factors;
}

template <class T>
std::vector<double> BandPencil<T>::factorsAt(double value) const {
  if (matched_) {
    // The next power of four, within the range where the matching's sums are finite.
    const double modulus = value == 0 ? 0 : std::ldexp(1, (std::clamp(std::ilogb(value), -900, 900) | 1) + 1);
    if (modulus != lastModulus_) lastFactors_ = matchedFactors(modulus), lastModulus_ = modulus;
    return lastFactors_;
  }
  std::vector<double> factors(order());
  for (int i = 0; i < order(); ++i) factors[i] = 1 / std::sqrt(sizes_[i] + std::abs(value) * normB_);
  return factors;
}

// The changes of sign among the leading minors of A − xB. Each row in turn is eliminated against those before it, with
// interchanges, which gives every minor stably (Martin and Wilkinson, 1967).
template <class T>
int BandPencil<T>::signChanges(double x, double nudge, double& leastPivot) const {
  checkpoint();
  const int n = order(), width = A_.rows - 1, length = 2 * width + 1;
  const std::vector<double> s = factorsAt(x);
  const auto phase = [](T z) { return z / std::abs(z); };
  const OwnedMatrix<T> U(length, width + 1);  // the last rows of the triangle, each from its diagonal on
  std::vector<T> row(2 * length);
  int count = 0;
  for (int r = 0; r < n; ++r) {
    const int first = std::max(r - width, 0);
    std::ranges::fill(row, T(0));
    for (int j = first; j < std::min(n, r + width + 1); ++j) {
      row[j - first] = (j <= r ? shifted(r - j, j, x) : conjugate(shifted(j - r, r, x))) * s[r] * s[j];
    }
    row[r - first] += nudge;
    T ratio = 1;  // the phase of this minor over the one before
    for (int j = first; j < r; ++j) {
      T *const pivotRow = &U(0, j % U.cols), *const rest = &row[j - first];
      const int live = r + width + 1 - j;
      if (magnitude(rest[0]) > magnitude(pivotRow[0])) {
        ratio *= -phase(rest[0]) * conjugate(phase(pivotRow[0]));
        std::swap_ranges(rest, rest + live, pivotRow);
      }
      const T multiplier = rest[0] / pivotRow[0];
      for (int k = 1; k < live; ++k) rest[k] -= times(multiplier, pivotRow[k]);
    }
    T& pivot = row[r - first];
    if (r + 1 < n || pivot == 0.0) leastPivot = std::min(leastPivot, magnitude(pivot));
    if (magnitude(pivot) < DBL_MIN) pivot = DBL_MIN;
    count += std::real(ratio * pivot) < 0;
    std::copy_n(&pivot, length, &U(0, r % U.cols));
  }
  return count;
}

// Several minors in a row can vanish, as they do at round values of x on a regular grid, and their signs are then
// noise. A nudge of a few rounding errors to the diagonal restores them.
template <class T>
int BandPencil<T>::countBelow(double x, double tie) const {
  double leastPivot = INFINITY;
  const int count = signChanges(x, 0, leastPivot);
  return leastPivot > 4096 * kEpsilon ? count : signChanges(x, std::copysign(16 * kEpsilon, tie), leastPivot);
}

template <class T>
bool BandPencil<T>::vectors(std::span<const double> values, DenseView<T> X) const {
  const int n = order();
  require(X.rows == n && X.cols == std::ssize(values), "one vector a value");
  const DenseView<T> A = A_, B = B_;
  ShiftedLu<T> lu(n, A.rows - 1);
  const OwnedMatrix<T> work(n, 4);
  const auto Bx = work.column(0), residual = work.column(1), overlaps = work.column(2), scaled = work.column(3);

  for (int j = 0; j < X.cols; ++j) {
    checkpoint();
    const std::span<T> x = X.column(j);
    const std::vector<double> s = factorsAt(values[j]);
    lu.factor([&](int k, int i) { return shifted(k, i, values[j]) * s[i] * s[i + k]; });
    vectors::fillRandom(n, Bx.data(), j);
    // A small residual still allows other vectors a share of ε/gap. One more step removes it.
    for (int step = 0, passes = 0; passes < 2; ++step) {
      if (step == 10) return false;
      for (int i = 0; i < n; ++i) x[i] = Bx[i] * s[i];
      lu.solve(x);
      for (int i = 0; i < n; ++i) x[i] *= s[i];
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
      for (int i = 0; i < n; ++i) residual[i] = (residual[i] - values[j] * Bx[i]) * s[i], scaled[i] = x[i] / s[i];
      const bool small = norm2(n, residual.data()) <= roundingResidual(n) * norm2(n, scaled.data());
      passes = small && norm2(n, x.data()) > 0.5 ? passes + 1 : 0;
    }
    if (!isWanted(B)) continue;
    const double lengthSquared = std::real(vectors::dot(n, x.data(), Bx.data()));
    if (!(lengthSquared > 0)) return false;
    for (T& entry : x) entry /= std::sqrt(lengthSquared);
  }
  return true;
}

template class BandPencil<double>;
template class BandPencil<Complex>;

}  // namespace eigenpack::dense
