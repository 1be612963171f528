#include "factor/factors.h"

#include "core/error.h"
#include "vectors/rows.h"
#include "vectors/vectors.h"

namespace eigenpack::factor {
namespace {

template <class T>
class Factors final : public Inverse {
 public:
  Factors(std::unique_ptr<Solver<T>> solver, Scales scales)
      : n_(static_cast<int>(scales.rows.size())), solver_(std::move(solver)), scales_(std::move(scales)) {}

  int rows() const override { return n_; }
  int cols() const override { return n_; }
  bool isComplex() const override { return kIsComplex<T>; }
  size_t bytes() const override { return solver_->bytes() + 2 * sizeof(double) * n_; }

  void apply(const double* x, double* y) override { applyBlock(Columns(x, n_), Columns(y, n_)); }
  void apply(const Complex* x, Complex* y) override { applyBlock(Columns(x, n_), Columns(y, n_)); }

  void applyBlock(Columns<const double> X, Columns<double> Y) override {
    require(!kIsComplex<T>, "complex factors take complex vectors");
    if constexpr (!kIsComplex<T>) solve(X, Y);
  }

  void applyBlock(Columns<const Complex> X, Columns<Complex> Y) override {
    if constexpr (kIsComplex<T>) {
      solve(X, Y);
    } else {
      for (int j = 0; j < X.cols; j += kPairs) {
        const int count = std::min(kPairs, X.cols - j);
        solveParts(X.columns(j, count), Y.columns(j, count));
      }
    }
  }

  Complex logDeterminant() const override {
    Determinant product = solver_->determinant();
    product.invert();
    for (int i = 0; i < n_; ++i) product.multiply(scales_.rows[i]), product.multiply(scales_.columns[i]);
    product.invert();
    return product.log();
  }

 private:
  static constexpr int kPairs = 4;  // the complex columns whose parts fill the widest sweep

  void solve(Columns<const T> X, Columns<T> Y) const {
    const auto scale = [this](Columns<const T> from, const std::vector<double>& scales, Columns<T> to) {
      vectors::Rows<T>(n_, from.cols).each([&](int first, int count) {
        for (int j = 0; j < from.cols; ++j) {
          for (int i = first; i < first + count; ++i) to(i, j) = from(i, j) * scales[i];
        }
      });
    };
    scale(X, scales_.rows, Y);
    solver_->solve(Y);
    scale(Y, scales_.columns, Y);
  }

  // Real factors take the real and the imaginary parts as columns of their own.
  void solveParts(Columns<const Complex> X, Columns<Complex> Y) const {
    const OwnedMatrix<double> parts(n_, 2 * X.cols);
    bool real = true;
    for (int j = 0; j < X.cols; ++j) {
      for (int i = 0; i < n_; ++i) {
        parts(i, j) = X(i, j).real();
        real &= (parts(i, X.cols + j) = X(i, j).imag()) == 0;
      }
    }
    const Columns<double> needed(parts.data, n_, real ? X.cols : parts.cols);
    solve(needed, needed);
    for (int j = 0; j < X.cols; ++j) {
      for (int i = 0; i < n_; ++i) Y(i, j) = {parts(i, j), parts(i, X.cols + j)};
    }
  }

  int n_;
  std::unique_ptr<Solver<T>> solver_;
  Scales scales_;
};

}  // namespace

template <class T>
std::shared_ptr<Inverse> invert(std::unique_ptr<Solver<T>> solver, Scales scales, Description description) {
  if (!solver) return nullptr;
  const auto inverse = std::make_shared<Factors<T>>(std::move(solver), std::move(scales));
  inverse->description = description;
  // Two steps of inverse iteration.
  const int n = inverse->rows();
  Buffer<T> x(n);
  vectors::fillRandom(n, x.data(), kTrialSeed);
  double length = vectors::norm(n, x.data());
  for (int step = 0; step < 2; ++step) {
    vectors::divide(n, x.data(), length, x.data());
    inverse->apply(x.data(), x.data());
    length = vectors::norm(n, x.data());
    if (!std::isfinite(length)) return nullptr;
    inverse->norm = std::max(inverse->norm, length);
  }
  return inverse;
}

template std::shared_ptr<Inverse> invert(std::unique_ptr<Solver<double>>, Scales, Description);
template std::shared_ptr<Inverse> invert(std::unique_ptr<Solver<Complex>>, Scales, Description);

}  // namespace eigenpack::factor
