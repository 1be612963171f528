#include "dense/verify.h"

#include "core/job.h"
#include "dense/normalize.h"
#include "dense/schur.h"
#include "lapack/factorizations.h"
#include "lapack/qz.h"
#include "lapack/triangular.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

enum class Side { kLeft, kRight };

template <class T>
DenseView<T> vectorsOf(const Eigensystem<T>& system, Side side) {
  return side == Side::kLeft ? system.left : system.right;
}

// The multiple of (α, β) with β‖A‖ + |α|‖B‖ = 1. A standard problem has ‖B‖ = 0, since its B has no errors.
std::pair<Complex, double> weighted(Complex alpha, double beta, double normA, double normB) {
  const double size = std::max(std::abs(alpha), beta);
  const double weight = beta / size * normA + std::abs(alpha) / size * normB;
  return weight > 0 ? std::pair{alpha / size / weight, beta / size / weight} : std::pair{Complex(0), 0.0};
}

// Scales each vector to entries of about 1, so that products with it neither overflow nor vanish.
template <class T>
void scaleVectors(const Eigensystem<T>& system, DenseView<T> X) {
  for (int j = 0, width; j < X.cols; j += width) {
    width = j + 1 < X.cols && system.isSecondOfPair(j + 1) ? 2 : 1;
    const std::span<T> columns(&X(0, j), static_cast<size_t>(width) * X.rows);
    const double largest = largestMagnitude(columns);
    if (largest > 0 && std::isfinite(largest)) {
      for (T& entry : columns) entry /= largest;
    }
  }
}

// The values whose vectors have too large a backward error, less the second of each conjugate pair.
template <class T>
std::vector<int> failures(Problem<T> problem, const Eigensystem<T>& system, Side side) {
  const DenseView<T> X = vectorsOf(system, side);
  if (!isWanted(X)) return {};
  const int n = X.rows;
  scaleVectors(system, X);
  const auto timesX = [&](DenseView<const T> M) {
    OwnedMatrix<T> product(M.rows, n);
    gemm<T>(side == Side::kLeft ? 'C' : 'N', 'N', M.rows, n, n, 1, M.data, n, X.data, n, 0, product.data, n);
    return product;
  };
  const auto AX = timesX(problem.A), BX = timesX(problem.B);
  const double normA = frobeniusNorm(problem.A), normB = frobeniusNorm(problem.B);
  const double tolerance = roundingResidual(n);

  std::vector<int> failed;
  const OwnedMatrix<Complex> work(n, 3);
  const auto x = work.column(0), residual = work.column(1), Bx = work.column(2);
  for (int j = 0; j < n; ++j) {
    if (system.isSecondOfPair(j) || system.isIndeterminate(j)) continue;
    system.unpack(X, j, x);
    system.unpack(AX, j, residual);
    system.unpack(isWanted(BX) ? BX : X, j, Bx);
    auto [alpha, beta] = weighted(system.alpha[j], system.beta[j], normA, normB);
    if (side == Side::kLeft) alpha = std::conj(alpha);
    for (int i = 0; i < n; ++i) residual[i] = beta * residual[i] - times(alpha, Bx[i]);
    if (!(norm2(n, residual.data()) < tolerance * norm2(n, x.data()))) failed.push_back(j);
  }
  return failed;
}

// The complex Schur form of the problem as it was given, in which a step of inverse iteration costs n².
class InverseIteration {
 public:
  template <class T>
  explicit InverseIteration(Problem<T> problem)
      : n_(problem.A.rows), S_(problem.A), T_(problem.B), Q_(T_.rows, n_), Z_(n_, n_), shifted_(n_, n_) {
    std::vector<Complex> alpha(n_);
    std::vector<double> beta(n_);
    if (isWanted(T_)) {
      qz<Complex>({S_, T_, Q_, Z_}, {alpha, beta});
    } else {
      schur(S_, Z_, alpha);
    }
    normA_ = frobeniusNorm(S_);
    normB_ = frobeniusNorm(T_);
  }

  // Turns x towards the singular vector of βA − αB with the least singular value, which has the least residual.
  void improve(Complex givenAlpha, double givenBeta, Side side, std::span<Complex> x) {
    const auto [alpha, beta] = weighted(givenAlpha, givenBeta, normA_, normB_);
    for (int j = 0; j < n_; ++j) {
      for (int i = 0; i <= j; ++i) {
        shifted_(i, j) = beta * S_(i, j) - times(alpha, isWanted(T_) ? T_(i, j) : Complex(i == j));
      }
    }
    const bool left = side == Side::kLeft;
    const DenseView<Complex> basis = left && isWanted(Q_) ? Q_ : Z_;
    const OwnedMatrix<Complex> y(n_, 1);
    gemm<Complex>('C', 'N', n_, 1, n_, 1, basis.data, n_, x.data(), n_, 0, y.data, n_);
    if (!(frobeniusNorm(y) > 0) || !std::isfinite(frobeniusNorm(y))) vectors::fillRandom(n_, y.data, 0);
    for (const bool adjoint : {!left, left, !left, left}) {
      solveTriangularSafely(shifted_, adjoint, y.entries());
      normalizeVector(y.entries());
    }
    gemm<Complex>('N', 'N', n_, 1, n_, 1, basis.data, n_, y.data, n_, 0, x.data(), n_);
    normalizeVector(x);
  }

 private:
  int n_;
  OwnedMatrix<Complex> S_, T_, Q_, Z_, shifted_;
  double normA_, normB_;
};

// A step of inverse iteration that keeps the small components of x accurate, in time n³: with the columns scaled by x
// and the rows then made equal, elimination is stable entry by entry (Skeel, 1979). Leaves x alone if it breaks down.
template <class T>
void refine(Problem<T> problem, Complex givenAlpha, double givenBeta, Side side, std::span<Complex> x) {
  const int n = problem.A.rows;
  const bool left = side == Side::kLeft;
  const double size = std::max(std::abs(givenAlpha), givenBeta), beta = givenBeta / size;
  const Complex alpha = (left ? std::conj(givenAlpha) : givenAlpha) / size;
  const auto at = [&](DenseView<const T> M, int i, int j) -> Complex {
    return !isWanted(M) ? T(i == j) : left ? conjugate(M(j, i)) : M(i, j);
  };
  const OwnedMatrix<Complex> M(n, n), y(n, 1);
  std::vector<double> cols(n), rows(n, std::numeric_limits<double>::min());
  for (int j = 0; j < n; ++j) cols[j] = std::max(magnitude(x[j]), 0x1p-300);
  M.forEach([&](int i, int j, Complex) {
    const Complex a = at(problem.A, i, j), b = at(problem.B, i, j);
    M(i, j) = (beta * a - times(alpha, b)) * cols[j];
    rows[i] += (beta * magnitude(a) + magnitude(alpha) * magnitude(b)) * cols[j];
    y(i, 0) += times(beta > 0 ? b : a, x[j]);
  });
  M.forEach([&](int i, int j, Complex) { M(i, j) /= rows[i]; });
  for (int i = 0; i < n; ++i) y(i, 0) /= rows[i];
  std::vector<int> pivots(n);
  getrf(n, M.data, pivots.data());
  for (int j = 0; j < n; ++j) M(j, j) = M(j, j) == 0.0 ? kEpsilon : M(j, j);
  if (!allFinite(M.entries()) || !allFinite(y.entries())) return;
  getrs(n, 1, M.data, pivots.data(), y.data, n);
  for (int j = 0; j < n; ++j) y(j, 0) *= cols[j];
  if (!allFinite(y.entries()) || largestMagnitude(y.entries()) == 0) return;
  std::ranges::copy(y.entries(), x.begin());
  normalizeVector(x);
}

// The reverse of Eigensystem::unpack.
template <class T>
void pack(std::span<const Complex> x, bool isPair, DenseView<T> packed, int j) {
  for (int i = 0; i < packed.rows; ++i) {
    if constexpr (kIsComplex<T>) {
      packed(i, j) = x[i];
    } else {
      packed(i, j) = x[i].real();
      if (isPair) packed(i, j + 1) = x[i].imag();
    }
  }
}

}  // namespace

template <class T>
bool isBackwardStable(Problem<T> problem, const Eigensystem<T>& system) {
  return failures(problem, system, Side::kRight).empty() && failures(problem, system, Side::kLeft).empty();
}

template <class T>
bool repairVectors(Problem<T> problem, Eigensystem<T>& system) {
  std::optional<InverseIteration> iteration;
  Buffer<Complex> storage(system.order());
  const std::span<Complex> x(storage.data(), storage.size());
  for (const Side side : {Side::kRight, Side::kLeft}) {
    const auto replace = [&](const std::vector<int>& failed, const auto& improve) {
      for (const int j : failed) {
        checkpoint();
        system.unpack(vectorsOf(system, side), j, x);
        improve(system.alpha[j], system.beta[j]);
        pack(x, system.alpha[j].imag() != 0, vectorsOf(system, side), j);
      }
    };
    std::vector<int> failed = failures(problem, system, side);
    // A Schur form costs as much as about 30 eliminations, and below 10⁸ operations neither is noticed.
    if (!failed.empty() && failed.size() <= std::max(30.0, 1e8 / std::pow(system.order(), 3))) {
      replace(failed, [&](Complex alpha, double beta) { refine(problem, alpha, beta, side, x); });
      failed = failures(problem, system, side);
    }
    if (failed.empty()) continue;
    if (!iteration) iteration.emplace(problem);
    replace(failed, [&](Complex alpha, double beta) { iteration->improve(alpha, beta, side, x); });
  }
  return !iteration || isBackwardStable(problem, system);
}

#define INSTANTIATE(T)                                               \
  template bool isBackwardStable(Problem<T>, const Eigensystem<T>&); \
  template bool repairVectors(Problem<T>, Eigensystem<T>&);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
