// The multifrontal method gives up some stability for sparsity, so a solve is tried out before the factors are used.
// One that is not accurate gets a step of iterative refinement. Where that is not enough, or the method gives up,
// SuperLU takes over with full partial pivoting.
#include "factor/sparse_lu.h"

#include <algorithm>
#include <optional>

#include "factor/factors.h"
#include "factor/multifrontal/factorize.h"
#include "lapack/blas.h"
#include "operators/product.h"

namespace eigenpack::factor {
namespace {

constexpr double kAccurate = 1e-14;

// R and C such that each row and column of R A C has its largest entry near 1. A pivot is judged against its column,
// which means little when the rows have different units. They are powers of two, which round nothing.
struct Scales {
  std::vector<double> rows;
  std::vector<double> columns;
};

// Ruiz's iteration, which keeps a symmetric matrix symmetric. Returns nothing for a matrix that needs no scaling.
template <class T>
std::optional<Scales> equilibrate(const Csr<T>& a) {
  const size_t n = a.rows;
  Scales scales{std::vector<double>(n, 1), std::vector<double>(n, 1)};
  for (int sweep = 0; sweep < 12; ++sweep) {
    std::vector<double> largest(2 * n);
    a.forEach([&](int i, int j, T value) {
      const double size = roughMagnitude(value) * scales.rows[i] * scales.columns[j];
      largest[i] = std::max(largest[i], size);
      largest[n + j] = std::max(largest[n + j], size);
    });
    const auto [least, most] = std::minmax_element(largest.begin(), largest.end());
    if (*least == 0 || *most <= 8 * *least || std::isinf(*most))
      return sweep > 0 ? std::optional(scales) : std::nullopt;
    for (size_t i = 0; i < 2 * n; ++i) {
      double& scale = i < n ? scales.rows[i] : scales.columns[i - n];
      scale = std::clamp(std::ldexp(scale, -std::ilogb(largest[i]) / 2), 0x1p-500, 0x1p500);
    }
  }
  return scales;
}

template <class T>
Csr<T> scaled(const Csr<T>& a, const Scales& scales) {
  Csr<T> result(a.pattern);
  T* next = result.values.data();
  a.forEach([&](int i, int j, T value) { *next++ = value * (scales.rows[i] * scales.columns[j]); });
  return result;
}

// Solves with A, from factors of R A C.
template <class T>
class Unscaled final : public Lu<T> {
 public:
  Unscaled(std::unique_ptr<Lu<T>> lu, Scales scales) : lu_(std::move(lu)), scales_(std::move(scales)) {}

  void solve(T* b) override {
    for (size_t i = 0; i < scales_.rows.size(); ++i) b[i] *= scales_.rows[i];
    lu_->solve(b);
    for (size_t j = 0; j < scales_.columns.size(); ++j) b[j] *= scales_.columns[j];
  }

  size_t bytes() const override { return lu_->bytes() + 2 * scales_.rows.size() * sizeof(double); }
  const char* method() const override { return lu_->method(); }

 private:
  std::unique_ptr<Lu<T>> lu_;
  Scales scales_;
};

// Follows each solve with x += A⁻¹(b − A x).
template <class T>
class Refined final : public Lu<T> {
 public:
  Refined(std::unique_ptr<Lu<T>> lu, std::shared_ptr<const Csr<T>> a)
      : lu_(std::move(lu)), a_(std::move(a)), x_(a_->rows), product_(a_->rows) {}

  void solve(T* b) override {
    std::copy_n(b, x_.size(), x_.data());
    lu_->solve(x_.data());
    multiply(*a_, x_.data(), product_.data());
    for (size_t i = 0; i < x_.size(); ++i) b[i] -= product_[i];
    lu_->solve(b);
    for (size_t i = 0; i < x_.size(); ++i) b[i] += x_[i];
  }

  size_t bytes() const override { return lu_->bytes() + a_->bytes() + 2 * x_.bytes(); }
  const char* method() const override { return "refined multifrontal"; }

 private:
  std::unique_ptr<Lu<T>> lu_;
  std::shared_ptr<const Csr<T>> a_;
  Buffer<T> x_;
  Buffer<T> product_;
};

// Whether one solve has a small backward error ‖b − A x‖₂ / (‖A‖∞ ‖x‖₂).
template <class T>
bool isAccurate(Lu<T>& lu, const Csr<T>& a) {
  const int n = a.rows;
  Buffer<T> x = probeVector<T>(n), residual = probeVector<T>(n);
  lu.solve(x.data());
  std::vector<double> rowSums(n);
  a.forEach([&](int i, int j, T value) {
    residual[i] -= times(value, x[j]);
    rowSums[i] += roughMagnitude(value);
  });
  const double norm = *std::max_element(rowSums.begin(), rowSums.end());
  return lapack::norm2(n, residual.data()) / lapack::norm2(n, x.data()) <= kAccurate * norm;
}

}  // namespace

template <class T>
std::unique_ptr<Lu<T>> sparseLu(const multifrontal::Plan& plan, Csr<T> matrix, Budget budget) {
  const auto a = std::make_shared<const Csr<T>>(std::move(matrix));
  const std::optional<Scales> scales = equilibrate(*a);
  const auto balanced = scales ? std::make_shared<const Csr<T>>(scaled(*a, *scales)) : a;
  const auto unscale = [&](std::unique_ptr<Lu<T>> lu) -> std::unique_ptr<Lu<T>> {
    if (!lu || !scales) return lu;
    return std::make_unique<Unscaled<T>>(std::move(lu), *scales);
  };

  auto [lu, singular] = multifrontal::factorize(plan, *balanced, budget);
  if (singular) return nullptr;
  if (lu) {
    lu = unscale(std::move(lu));
    if (isAccurate(*lu, *a)) return std::move(lu);
    lu = std::make_unique<Refined<T>>(std::move(lu), a);
    if (isAccurate(*lu, *a)) return std::move(lu);
    lu.reset();
  }
  return unscale(superLu(*balanced, budget));
}

template std::unique_ptr<Lu<double>> sparseLu(const multifrontal::Plan&, Csr<double>, Budget);
template std::unique_ptr<Lu<Complex>> sparseLu(const multifrontal::Plan&, Csr<Complex>, Budget);

}  // namespace eigenpack::factor
