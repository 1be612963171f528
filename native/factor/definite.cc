#include "factor/definite.h"

#include <algorithm>

#include "core/error.h"
#include "core/job.h"
#include "factor/multifrontal/factorize.h"
#include "lapack/factorizations.h"
#include "operators/product.h"
#include "vectors/vectors.h"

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
  const multifrontal::Plan plan = [&] {
    Orderings orderings(*pattern);
    return multifrontal::Plan(orderings.graph(), orderings.best(kIsComplex<T>));
  }();
  // The factor is not kept, but one that could not be would take too long.
  budget.ensure(plan.entries / 2 * sizeof(T));
  return multifrontal::hasCholesky(plan, scaled, budget);
}

// Whether conjugate gradients show that S A S − shift·I is positive definite, as they soon do for a mass matrix.
//
// The residual is p(S A S − shift·I) b. While every curvature is positive, so are the roots of p, and then |p| ≥ 1 at
// an eigenvalue that is not. The residual therefore bounds the part of b along that eigenvector, and a random b with
// entries in (−1, 1) has a part below τ with a probability below √2 τ.
template <class Storage, class T = typename Storage::Scalar>
bool convergesAsDefinite(const Storage& a, const std::vector<double>& scales, double shift) {
  constexpr double kChance = 1e-12;
  constexpr int kSteps = 400;  // enough for a condition number of 500
  const int n = a.rows;
  Buffer<T> r(n), p(n), scaled(n), q(n);
  vectors::fillRandom(n, r.data(), kTrialSeed);
  std::ranges::copy(r, p.data());
  double residual = vectors::norm(n, r.data());
  // It gives up as soon as it falls behind the pace that would get there in time.
  const double rate = std::pow(kChance / residual, 1.0 / kSteps);
  for (double pace = 4 * residual; residual <= pace; pace *= rate) {
    if (residual < kChance) return true;
    checkpoint();
    for (int i = 0; i < n; ++i) scaled[i] = p[i] * scales[i];
    multiply(a, scaled.data(), q.data());
    for (int i = 0; i < n; ++i) q[i] = q[i] * scales[i] - shift * p[i];
    const double curvature = std::real(vectors::dot(n, p.data(), q.data())), alpha = residual * residual / curvature;
    if (!(curvature > 0)) return false;
    for (int i = 0; i < n; ++i) r[i] -= alpha * q[i];
    const double before = std::exchange(residual, vectors::norm(n, r.data())), beta = absSquared(residual / before);
    for (int i = 0; i < n; ++i) p[i] = r[i] + beta * p[i];
  }
  return false;
}

template <class Storage>
const char* classify(const Storage& a, Budget budget) {
  std::vector<double> scales(a.rows), radii(a.rows), givenRadii(a.rows), rowSums(a.rows);
  a.forEach([&](int i, int j, auto value) {
    if (i == j && std::real(value) > 0) scales[i] = 1 / std::sqrt(std::real(value));
  });
  // A row without a positive diagonal entry must be zero. It then stands apart, and is factored as a row of I.
  bool possible = true;
  a.forEach([&](int i, int j, auto value) {
    const double size = magnitude(value);
    if (size > 0 && scales[i] == 0) possible = false;
    rowSums[i] += std::real(value) * scales[i] * scales[i];
    if (i == j) return;
    radii[i] += size * scales[i] * scales[j];
    givenRadii[i] += size * scales[i] * scales[i];
  });
  const double radius = *std::max_element(radii.begin(), radii.end()), zero = kZero * (1 + radius);
  if (!possible || !(radius <= a.rows)) return "indefinite";

  // Gershgorin's discs, of S A S or of the similar S² A, settle lumped masses and graph Laplacians.
  const double floor = 1 - std::min(radius, std::ranges::max(givenRadii));
  const auto exceeds = [&](double bound) { return floor > bound || hasCholesky(a, scales, 1 - bound, budget); };
  // Where the rows add up to nothing, a vector of ones is in the null space.
  const bool singular =
      std::ranges::count(scales, 0.0) > 0 || std::ranges::all_of(rowSums, [&](double sum) { return sum <= zero; });
  if (!singular && (floor > zero || convergesAsDefinite(a, scales, zero) || exceeds(zero))) return "definite";
  return exceeds(-zero) ? "semidefinite" : "indefinite";
}

}  // namespace

const char* definiteness(const Matrix& matrix, Budget budget) {
  require(matrix.rows() == matrix.cols() && matrix.rows() > 0, "a square matrix that is not empty");
  return matrix.visit([&](const auto& a) { return classify(a, budget); });
}

}  // namespace eigenpack::factor
