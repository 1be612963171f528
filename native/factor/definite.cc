#include "factor/definite.h"

#include <algorithm>

#include "core/error.h"
#include "factor/multifrontal/factorize.h"
#include "lapack/factorizations.h"

namespace eigenpack::factor {
namespace {

// An eigenvalue of the scaled matrix counts as zero within this much of its norm.
constexpr double kZero = 1e-14;

// Whether S A S has a Cholesky factor once its diagonal is set to `diagonal`, where S = diag(scales).
template <class T>
bool hasCholesky(const OwnedMatrix<T>& a, const std::vector<double>& scales, double diagonal, Budget budget) {
  budget.ensure(static_cast<double>(a.bytes()));
  OwnedMatrix<T> scaled(a.rows, a.rows);
  a.forEach([&](int i, int j, T value) { scaled(i, j) = i == j ? diagonal : value * scales[i] * scales[j]; });
  return lapack::potrf(a.rows, scaled.data);
}

template <class T>
bool hasCholesky(const Csr<T>& a, const std::vector<double>& scales, double diagonal, Budget budget) {
  const auto pattern = std::make_shared<Pattern>(unite(*a.pattern, diagonalPattern(a.rows)));
  Csr<T> scaled(pattern);
  Cursor<T> offDiagonal(scaled), onDiagonal(scaled);
  a.forEach([&](int i, int j, T value) { offDiagonal(i, j) = value * scales[i] * scales[j]; });
  for (int i = 0; i < a.rows; ++i) onDiagonal(i, i) = diagonal;
  return multifrontal::hasCholesky(multifrontal::Plan(*pattern, budget, kIsComplex<T>), scaled, budget);
}

template <class Storage>
const char* classify(const Storage& a, Budget budget) {
  std::vector<double> scales(a.rows), radii(a.rows);
  a.forEach([&](int i, int j, auto value) {
    if (i == j && std::real(value) > 0) scales[i] = 1 / std::sqrt(std::real(value));
  });
  // A row without a positive diagonal entry must be zero. It then stands apart, and is factored as a row of I.
  bool possible = true;
  a.forEach([&](int i, int j, auto value) {
    const double size = magnitude(value);
    if (size > 0 && scales[i] == 0) possible = false;
    if (i != j) radii[i] += size * scales[i] * scales[j];
  });
  const double radius = *std::max_element(radii.begin(), radii.end()), zero = kZero * (1 + radius);
  if (!possible || !(radius <= a.rows)) return "indefinite";

  // Gershgorin's discs settle most mass matrices without a factorization.
  const auto exceeds = [&](double bound) { return 1 - radius > bound || hasCholesky(a, scales, 1 - bound, budget); };
  if (std::count(scales.begin(), scales.end(), 0.0) == 0 && exceeds(zero)) return "definite";
  return exceeds(-zero) ? "semidefinite" : "indefinite";
}

}  // namespace

const char* definiteness(const Matrix& matrix, Budget budget) {
  require(matrix.rows() == matrix.cols() && matrix.rows() > 0, "a square matrix that is not empty");
  return matrix.visit([&](const auto& a) { return classify(a, budget); });
}

}  // namespace eigenpack::factor
