#include "factor/combination.h"

#include <algorithm>

#include "core/error.h"
#include "factor/sparse_lu.h"

namespace eigenpack::factor {
namespace {

// Whether the band factors would be hardly larger than the matrix itself.
bool fillsItsBand(const Pattern& pattern) {
  const auto [lower, upper] = bandwidths(pattern);
  return (2.0 * lower + upper + 1) * pattern.rows <= 3.0 * pattern.count();
}

template <class T>
void ensureFinite(std::span<T> values) {
  if (std::all_of(values.begin(), values.end(), [](T x) { return isFinite(x); })) return;
  throw Error("ERR_NOT_FINITE", "The shifted matrix must be finite; it overflowed. Scale the problem down.");
}

}  // namespace

Combination::Combination(int n, std::vector<std::shared_ptr<Matrix>> matrices) : n_(n), matrices_(std::move(matrices)) {
  require(n > 0, "a matrix that is not empty");
  bool dense = false, allBanded = true;
  for (const auto& matrix : matrices_) {
    if (!matrix) continue;
    require(matrix->rows() == n && matrix->cols() == n, "square matrices of one order");
    dense |= !matrix->pattern();
    allBanded &= matrix->isBanded();
  }
  if (dense) return;
  Pattern pattern = diagonalPattern(n);
  for (const auto& matrix : matrices_) {
    if (matrix) pattern = unite(pattern, *matrix->pattern());
  }
  banded_ = allBanded || fillsItsBand(pattern);
  pattern_ = std::make_shared<Pattern>(std::move(pattern));
}

template <class T>
OwnedMatrix<T> Combination::denseSum(const std::vector<T>& coefficients) const {
  OwnedMatrix<T> sum(n_, n_);
  for (size_t t = 0; t < matrices_.size(); ++t) {
    if (coefficients[t] == T{}) continue;
    if (matrices_[t]) {
      matrices_[t]->addTo(sum.data, coefficients[t]);
    } else {
      for (int i = 0; i < n_; ++i) sum(i, i) += coefficients[t];
    }
  }
  ensureFinite(sum.entries());
  return sum;
}

template <class T>
Csr<T> Combination::sparseSum(const std::vector<T>& coefficients) const {
  Csr<T> sum(pattern_);
  for (size_t t = 0; t < matrices_.size(); ++t) {
    if (coefficients[t] == T{}) continue;
    Cursor<T> entry(sum);
    const auto add = [&](int i, int j, auto value) {
      if constexpr (kIsComplex<T> || !kIsComplex<decltype(value)>) entry(i, j) += times(coefficients[t], value);
    };
    if (matrices_[t]) {
      matrices_[t]->visit([&](const auto& a) { a.forEach(add); });
    } else {
      for (int i = 0; i < n_; ++i) add(i, i, 1.0);
    }
  }
  ensureFinite(sum.entries());
  return sum;
}

template <class T>
std::shared_ptr<Inverse> Combination::factorSum(const std::vector<T>& coefficients, Budget budget) {
  if (!pattern_) {
    budget.ensure(static_cast<double>(n_) * n_ * sizeof(T));
    return invert(n_, denseLu(denseSum(coefficients)));
  }
  if (banded_) return invert(n_, bandLu(sparseSum(coefficients), budget));
  if (!plan_) plan_.emplace(*pattern_, budget, kIsComplex<T>);
  return invert(n_, sparseLu(*plan_, sparseSum(coefficients), budget));
}

std::shared_ptr<Inverse> Combination::factor(const std::vector<Complex>& coefficients, Budget budget) {
  require(coefficients.size() == matrices_.size(), "one coefficient a matrix");
  std::vector<double> real;
  for (size_t t = 0; t < matrices_.size(); ++t) {
    const Complex c = coefficients[t];
    if (c.imag() != 0 || (c.real() != 0 && matrices_[t] && matrices_[t]->isComplex())) {
      return factorSum(coefficients, budget);
    }
    real.push_back(c.real());
  }
  return factorSum(real, budget);
}

}  // namespace eigenpack::factor
