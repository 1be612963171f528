// Dense and banded LU, by LAPACK.
#include <algorithm>

#include "core/team.h"
#include "factor/solver.h"
#include "lapack/factorizations.h"
#include "lapack/split_blas.h"

namespace eigenpack::factor {
namespace {

// Of L U after LAPACK's interchanges, or of its inverse if the diagonal is inverted.
Determinant productOf(const Buffer<int>& pivots, const auto& diagonal) {
  Determinant product;
  for (int j = 0; j < std::ssize(pivots); ++j) product.multiply(pivots[j] - 1 == j ? diagonal(j) : -diagonal(j));
  return product;
}

template <class T>
class DenseLu final : public Solver<T> {
 public:
  explicit DenseLu(OwnedMatrix<T> a) : factors_(std::move(a)), pivots_(factors_.rows) {}

  bool factor() {
    const lapack::SplitBlas threads;
    return lapack::getrf(factors_.rows, factors_.data, pivots_.data());
  }

  void solve(Columns<T> B) const override {
    lapack::getrs(B.rows, B.cols, factors_.data, pivots_.data(), B.data, static_cast<int>(B.stride));
  }

  Determinant determinant() const override {
    return productOf(pivots_, [this](int j) { return factors_(j, j); });
  }

  size_t bytes() const override { return factors_.bytes() + pivots_.bytes(); }

 private:
  OwnedMatrix<T> factors_;
  Buffer<int> pivots_;
};

template <class T>
class BandLu final : public Solver<T> {
 public:
  // Row interchanges widen U by the lower bandwidth.
  BandLu(int n, Bandwidths widths)
      : n_(n), kl_(widths.lower), above_(widths.lower + widths.upper), band_(kl_ + above_ + 1, n), pivots_(n) {}

  bool factor(const Csr<T>& a) {
    a.forEach([&](int i, int j, T value) { diagonal(j)[i - j] = value; });
    if (!lapack::gbtrf(n_, kl_, above_ - kl_, band_.data, band_.rows, pivots_.data())) return false;
    for (int j = 0; j < n_; ++j) *diagonal(j) = T{1} / *diagonal(j);
    return true;
  }

  void solve(Columns<T> B) const override {
    parallelFor(B.cols,
                [&](int j) { kl_ == 1 && above_ == 2 ? solveTridiagonal(B.column(j)) : solveColumn(B.column(j)); });
  }

  Determinant determinant() const override {
    Determinant product = productOf(pivots_, [this](int j) { return *diagonal(j); });
    product.invert();
    return product;
  }

  size_t bytes() const override { return band_.bytes() + pivots_.bytes(); }

 private:
  // ?gbtrs makes two BLAS calls a column, which for a narrow band cost far more than the arithmetic.
  void solveColumn(T* b) const {
    for (int j = 0; j < n_; ++j) {
      std::swap(b[j], b[pivots_[j] - 1]);
      const T *column = diagonal(j), x = b[j];
      for (int i = 1, last = std::min(kl_, n_ - 1 - j); i <= last; ++i) b[j + i] -= times(column[i], x);
    }
    for (int j = n_ - 1; j >= 0; --j) {
      const T *column = diagonal(j), x = b[j] = times(b[j], *column);
      for (int i = -std::min(above_, j); i < 0; ++i) b[j + i] -= times(column[i], x);
    }
  }

  // The same arithmetic. Each step waits for the last, so what they hand on stays in registers.
  void solveTridiagonal(T* b) const {
    T x = b[0];
    for (int j = 0; j + 1 < n_; ++j) {
      T next = b[j + 1];
      if (pivots_[j] - 1 != j) std::swap(x, next);
      b[j] = x;
      x = next - times(diagonal(j)[1], x);
    }
    T above = b[n_ - 2];
    for (int j = n_ - 1; j > 0; --j) {
      const T *column = diagonal(j), solved = times(x, *column);
      b[j] = solved;
      x = above - times(column[-1], solved);
      if (j > 1) above = b[j - 2] - times(column[-2], solved);
    }
    b[0] = times(x, *diagonal(0));
  }

  T* diagonal(int j) const { return &band_(above_, j); }

  int n_;
  int kl_;
  int above_;
  OwnedMatrix<T> band_;  // once factored, with the reciprocals of U's diagonal
  Buffer<int> pivots_;
};

}  // namespace

template <class T>
std::unique_ptr<Solver<T>> denseLu(OwnedMatrix<T> a) {
  auto lu = std::make_unique<DenseLu<T>>(std::move(a));
  return lu->factor() ? std::move(lu) : nullptr;
}

template <class T>
std::unique_ptr<Solver<T>> bandLu(const Csr<T>& a, Budget budget) {
  const Bandwidths widths = bandwidths(*a.pattern);
  budget.ensure((2.0 * widths.lower + widths.upper + 1) * a.rows * sizeof(T));
  auto lu = std::make_unique<BandLu<T>>(a.rows, widths);
  return lu->factor(a) ? std::move(lu) : nullptr;
}

template std::unique_ptr<Solver<double>> denseLu(OwnedMatrix<double>);
template std::unique_ptr<Solver<Complex>> denseLu(OwnedMatrix<Complex>);
template std::unique_ptr<Solver<double>> bandLu(const Csr<double>&, Budget);
template std::unique_ptr<Solver<Complex>> bandLu(const Csr<Complex>&, Budget);

}  // namespace eigenpack::factor
